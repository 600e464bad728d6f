package kind

import (
	"math"

	"sda/internal/data/calendar"
	"sda/internal/seeded"
)

// Schedule is the first step of each period of a total: a time of day, on every
// day or on one day of each month or year. Zero stands for every day or month.
type Schedule struct {
	Month   int     `json:"month,omitempty"`
	Day     int     `json:"day,omitempty"`
	Seconds float64 `json:"seconds"`
}

func (s *Schedule) resetsAt(t calendar.Timeline, step int) bool {
	if s == nil || !t.Dated() {
		return false
	}
	d := t.Calendar.Date(t.At(step))
	return math.Abs(d.Seconds-s.Seconds) < 0.5 && (s.Day == 0 || s.Day == d.Day) && (s.Month == 0 || s.Month == d.Month)
}

// isTotal reports whether the values only ever rise, but for rare returns to about zero.
func (c column) isTotal() bool {
	var rises, onTop, held, resets int
	for i := 1; i < len(c.track); i++ {
		switch before, now := c.track[i-1], c.track[i]; {
		case now > before:
			rises++
			if before > 0 {
				onTop++
			}
		case now < before && now > before/2 && !c.schedule.resetsAt(c.timeline, i):
			return false
		case now < before:
			resets++
		case now == before && now > 0:
			held++
		}
	}
	// Showers and switches also fall to zero, but do not build on what went before.
	return c.least >= 0 && onTop >= 12 && 3*onTop >= rises && 6*resets <= onTop+held
}

// findSchedule returns the one that accounts for nearly all falls, and at whose
// times a total above zero does not simply stay as it was.
func (c column) findSchedule() *Schedule {
	if !c.timeline.Dated() {
		return nil
	}
	var falls []int
	for i := 1; i < len(c.track); i++ {
		if c.track[i] < c.track[i-1] {
			falls = append(falls, i)
		}
	}
	if len(falls) < 2 {
		return nil
	}
	d := c.timeline.Calendar.Date(c.timeline.At(falls[len(falls)/2]))
	for _, s := range []*Schedule{{d.Month, d.Day, d.Seconds}, {0, d.Day, d.Seconds}, {0, 0, d.Seconds}} {
		kept, missed := 0, 0
		for _, i := range falls {
			if s.resetsAt(c.timeline, i) {
				kept++
			}
		}
		if 10*kept < 9*len(falls) {
			continue
		}
		for i := 1; i < len(c.track); i++ {
			if c.track[i] >= c.track[i-1] && c.track[i-1] > 0 && s.resetsAt(c.timeline, i) {
				missed++
			}
		}
		if 4*missed <= kept {
			return s
		}
	}
	return nil
}

// Resets reports whether a total starts again from zero at a step, by its schedule.
func (k Kind) Resets(t calendar.Timeline, step int) bool { return k.Reset.resetsAt(t, step) }

// increment returns what a total gained in a step, or NaN if that is unknown.
func (k Kind) increment(measured Series, size, step, place int) float64 {
	now := measured.At(step*size + place)
	if k.Resets(measured.Timeline, step) {
		return now
	}
	if step == 0 || now < measured.At((step-1)*size+place) {
		return math.NaN()
	}
	return now - measured.At((step-1)*size+place)
}

// accumulate replaces one place's increments in x by the total.
func (k Kind) accumulate(x []float64, measured Series, size, place, member int) {
	steps := len(x) / size
	g := gapOfTotal{x: x[place:], size: size, member: member, start: math.NaN()}
	for step := range steps {
		if k.Resets(measured.Timeline, step) {
			g.forward(g.from, step, g.start)
			g.from, g.start = step, 0
		}
		if i := step*size + place; i < measured.Len() && !math.IsNaN(measured.At(i)) {
			g.join(step, measured.At(i))
			g.from, g.start = step+1, measured.At(i)
		}
	}
	g.forward(g.from, steps, g.start)
}

// gapOfTotal is the steps since a total was last known to be start, which is NaN
// if it never was. They hold increments, every size entries of x.
type gapOfTotal struct {
	x                  []float64
	size, member, from int
	start              float64
}

// join turns the increments up to a step into totals that end at a measured value.
func (g gapOfTotal) join(step int, end float64) {
	switch {
	case step == g.from:
	case math.IsNaN(g.start):
		g.backward(g.from, step, end)
	case end < g.start:
		// The total was reset, at a time that nothing tells.
		reset := g.from + seeded.New("reset", uint64(g.member), step-g.from).IntN(step-g.from+1)
		g.forward(g.from, reset, g.start)
		g.backward(reset, step, end)
	default:
		sum := 0.0
		for i := g.from; i <= step; i++ {
			sum += g.x[i*g.size]
		}
		if sum == 0 {
			// The member drew no gain at all, so any one step takes it.
			sum, g.x[(g.from+seeded.New("gain", uint64(g.member), step-g.from).IntN(step-g.from+1))*g.size] = 1, 1
		}
		gained := 0.0
		for i := g.from; i < step; i++ {
			gained += g.x[i*g.size]
			g.x[i*g.size] = min(g.start+(end-g.start)*gained/sum, end)
		}
	}
	g.x[step*g.size] = end
}

func (g gapOfTotal) forward(from, to int, total float64) {
	if math.IsNaN(total) {
		total = 0
	}
	for i := from; i < to; i++ {
		total += g.x[i*g.size]
		g.x[i*g.size] = total
	}
}

func (g gapOfTotal) backward(from, last int, total float64) {
	for i := last; i >= from; i-- {
		g.x[i*g.size], total = total, max(total-g.x[i*g.size], 0)
	}
}
