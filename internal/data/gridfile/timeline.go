package gridfile

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"sda/internal/advice"
	"sda/internal/data/calendar"
	"sda/internal/data/grid"
	"sda/internal/limits"
)

// A moment is a time, and the records that the files have for it.
type moment struct {
	time    float64
	records []fileRecord
}

type fileRecord struct {
	*piece
	index int
}

// stretch returns the moment's bounds, if it has any that are apart.
func (m *moment) stretch() (bounds [2]float64, ok bool) {
	if first := m.records[0]; first.bounds != nil {
		bounds = first.bounds[first.index]
	}
	return bounds, bounds[0] < bounds[1]
}

// timed returns the pieces that hold a field.
func (r *Record) timed() []*piece {
	return slices.DeleteFunc(slices.Clone(r.pieces), func(p *piece) bool { return !r.holdsField(p) })
}

func (r *Record) holdsField(p *piece) bool {
	return p.records > 0 && slices.ContainsFunc(r.fields, func(f *field) bool { return f.sources[p] != nil })
}

// holdsCompanion reports whether a piece has a variable that changes from file to file.
func (r *Record) holdsCompanion(p *piece) bool {
	return slices.ContainsFunc(r.columns, func(c *column) bool { return c.isTimed && c.sources[p] != nil && len(c.sources) > 1 })
}

// apart marks an error that would go away if each file were a trajectory of its own.
func (r *Record) apart(err error) error {
	if pieces := r.timed(); len(pieces) > 1 && !slices.ContainsFunc(pieces, func(p *piece) bool { return p.records < 2 }) {
		return fmt.Errorf("%w: %w", ErrApart, err)
	}
	return err
}

// fitTimeline puts the files' times on regular steps.
func (r *Record) fitTimeline() error {
	moments, err := r.gatherMoments()
	if err != nil {
		return err
	}
	first := moments[0].records[0]
	times := calendar.Times{Dated: first.isDated, Calendar: first.clock.calendar}
	for _, m := range moments {
		times.Values = append(times.Values, m.time)
	}
	r.spacing = typicalGap(times.Values)
	isAligned := times.Dated && r.alignToBounds(times.Values, moments)
	steps, err := r.fit(times, moments)
	if err != nil {
		return r.apart(r.errorf("%w", err))
	}
	length := steps[len(steps)-1] + 1
	if length > max(1000, 100*len(steps)) || length > limits.Steps {
		return r.apart(r.errorf("the %d times span %d steps of %s, from %s to %s, so one of them is astray; %s can leave it out",
			len(steps), length, r.Timeline.Interval, r.Timeline.Label(0), r.Timeline.Label(length-1), advice.Setting("period")))
	}
	r.steps = make([][]*moment, length)
	for _, p := range r.pieces {
		p.first, p.last = length, -1
	}
	for i, m := range moments {
		r.steps[steps[i]] = append(r.steps[steps[i]], m)
		r.isAveraged = r.isAveraged || len(r.steps[steps[i]]) > 1
		for _, at := range m.records {
			at.first, at.last = min(at.first, steps[i]), max(at.last, steps[i])
		}
	}
	for _, c := range r.columns {
		for p := range c.sources {
			c.isOnTimeline = c.isOnTimeline || c.isTimed && (p.last >= 0 || p.records > 1 || r.field(c.Name) != nil)
		}
	}
	if r.isAveraged {
		r.note("the %d times are averaged into steps of %s; a variable that is not learned keeps the first of each step", len(moments), r.Timeline.Interval)
	}
	if first.origin != "" {
		r.note("the times are taken from the files' %s", first.origin)
	}
	r.findSpan(moments[0])
	if isAligned && r.isAveraged {
		r.Span = &grid.Span{}
	}
	r.findSkipped()
	return nil
}

// gatherMoments returns the distinct times of the chosen period, in order.
func (r *Record) gatherMoments() ([]*moment, error) {
	pieces := r.timed()
	first := pieces[0]
	from, to, err := r.options.Times(first.isDated, first.clock.calendar)
	if err != nil {
		return nil, err
	} else if r.between != nil {
		from, to = r.between[0], r.between[1]
	}
	byTime, counted, lost := map[float64]*moment{}, map[string]int{}, 0
	for _, p := range pieces {
		if p.isDated != first.isDated || p.clock.calendar != first.clock.calendar {
			return nil, r.apart(fmt.Errorf("%s has %s, but %s has %s", p.path, p.describeTimes(), first.path, first.describeTimes()))
		}
		if err := limits.Range("the number of times", p.records, limits.Steps); err != nil {
			return nil, fmt.Errorf("%s: %w", p.path, err)
		}
		// Without times, a file follows the last one that had its variable.
		name := r.fields[slices.IndexFunc(r.fields, func(f *field) bool { return f.sources[p] != nil })].Name
		if p.times == nil && counted[name] > 0 {
			if !r.options.OneRun && p.records > 1 {
				return nil, r.apart(r.errorf("there are no times to put the files in order"))
			}
			r.note("there are no times, so the files follow each other in the order given")
		}
		for i := range p.records {
			time := float64(counted[name] + i)
			if p.times != nil {
				time = p.times[i]
			}
			if math.IsNaN(time) {
				lost++
			} else if time >= from && time < to {
				byTime[time] = cmp.Or(byTime[time], &moment{time: time})
				byTime[time].records = append(byTime[time].records, fileRecord{p, i})
			}
		}
		counted[name] += p.records
	}
	r.addCompanions(byTime, first.isDated)
	if lost > 0 {
		r.note("records without a time, left out: %d", lost)
	}
	moments := slices.Collect(maps.Values(byTime))
	if len(moments) == 0 {
		return nil, r.noTimes()
	}
	slices.SortFunc(moments, func(a, b *moment) int { return cmp.Compare(a.time, b.time) })
	return moments, nil
}

// noTimes says why no record is left.
func (r *Record) noTimes() error {
	switch {
	case r.options.Period != "":
		return r.errorf("no time lies in %s", advice.Setting("period", r.options.Period))
	case r.between != nil:
		return errors.New("none of its times is near those")
	}
	return r.errorf("no record has a time")
}

// addCompanions adds the records of files without a field, such as one of flags, to the moments that there are.
func (r *Record) addCompanions(byTime map[float64]*moment, isDated bool) {
	for _, p := range slices.DeleteFunc(slices.Clone(r.pieces), r.holdsField) {
		for i, time := range p.times {
			if m := byTime[time]; m != nil && p.isDated == isDated && (p.records > 1 || r.holdsCompanion(p)) {
				m.records = append(m.records, fileRecord{p, i})
			}
		}
	}
}

func (t timing) describeTimes() string {
	if !t.isDated {
		return "no dates"
	}
	return "dates in the " + cmp.Or(string(t.clock.calendar), "standard") + " calendar"
}

// findSpan finds which stretch of time a step stands for.
func (r *Record) findSpan(first *moment) {
	t := r.Timeline
	length := t.Days() * calendar.Day
	bounds, hasBounds := first.stretch()
	isMean := first.records[0].isPeriod || slices.ContainsFunc(r.fields, func(f *field) bool { return strings.Contains(textOf(f.Variable, "cell_methods"), "time: mean") })
	switch {
	case !t.Dated():
	case hasBounds && !r.isAveraged && math.Abs((bounds[1]-bounds[0])/length-1) < 0.5:
		r.Span = &grid.Span{Lead: min(max((t.Start-bounds[0])/length, 0), 1)}
	case t.Unit == calendar.Months && t.Step == 12 && t.Calendar.Date(t.Start).Month == 12:
		r.Span = &grid.Span{Lead: 1}
	case length >= calendar.Day && t.Start == midnight(t.Start) && (isMean || r.isAveraged) && (t.Unit != calendar.Months || t.Calendar.Date(t.Start).Day == 1):
		r.Span = &grid.Span{}
	}
}

// findSkipped finds the absences of over a month that are too long to fill: those
// of more than 30 maps, and those at a time of year that the record never covers.
func (r *Record) findSkipped() {
	t, absent, skipped := r.Timeline, 0, 0
	monthOf := func(step int) int { return t.Calendar.Date(t.At(step)).Month }
	var isCovered [13]bool
	for step, moments := range r.steps {
		if len(moments) > 0 && t.Dated() {
			isCovered[monthOf(step)] = true
		}
	}
	isRaster := r.isRaster() // It is written back with the bands that it has.
	isLong := float64(len(r.steps))*t.Days() > 2*t.Calendar.YearDays()
	for from := 0; from < len(r.steps); from++ {
		to := from
		for len(r.steps[to]) == 0 { // The last step has a moment.
			to++
		}
		n := to - from
		if n > 0 && isRaster || float64(n)*t.Days() > 31 && (n > 30 && len(r.plane) > 0 || isLong && !isCovered[monthOf(from+n/2)]) {
			r.Skipped, skipped = append(r.Skipped, [2]int{from, to}), skipped+n
		} else {
			absent += n
		}
		from = to
	}
	if absent > 0 {
		r.note("steps that no file has, which count as gaps: %d", absent)
	}
	if skipped > 0 && isRaster {
		r.note("steps of %s that no band has, which are neither filled nor written: %d", t.Interval, skipped)
	} else if skipped > 0 {
		first := r.Skipped[0]
		r.note("long breaks in the times, which are not filled: %d, the first from %s to %s", len(r.Skipped), t.Label(first[0]), t.Label(first[1]-1))
	}
}

// Stamps returns the files' own times and bounds.
func (r *Record) Stamps() *grid.Stamps {
	s := &grid.Stamps{Times: gaps(len(r.steps))}
	for step, moments := range r.steps {
		if len(moments) == 0 || r.isAveraged {
			continue
		}
		s.Times[step] = moments[0].time
		if at := moments[0].records[0]; at.bounds != nil {
			if s.Bounds == nil {
				s.Bounds = slices.Repeat([][2]float64{{math.NaN(), math.NaN()}}, len(r.steps))
			}
			s.Bounds[step] = at.bounds[at.index]
		}
	}
	return s
}
