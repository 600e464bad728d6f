package table

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"sda/internal/data/calendar"
	"sda/internal/learn/plan"
	"sda/internal/periodogram"
	"sda/internal/vector"
)

const (
	// mostWaves bounds the cycles that are found, and mostSearched the values of all the columns that are searched.
	mostWaves, mostSearched = 60, 1 << 21
	// A note names a few waves, whose amplitude is at least this share of what the calendar leaves.
	mostNamed, leastNamed = 4, 0.1
	// highestOvertone is the most turns a day that are taken to be part of the daily cycle, and so not named.
	highestOvertone = 12.5
)

// findCycles adds to the known inputs the waves that stand out in what the calendar's cycles leave,
// whatever their periods. Only a record with dates gets them: elsewhere, a phase would mean nothing in another file.
func (p Learner) findCycles() (err error) {
	const mostColumns, mostWork = 12, 1 << 23
	m, t := p.Model, p.timeline(0)
	if t.Unit != calendar.Seconds {
		return nil
	}
	last := len(p.Series) - 1
	steps := min(t.Nearest(p.timeline(last).Start)+p.Series[last].States.Shape[0], mostSearched)
	searched, before := min(len(m.Mean), mostColumns, mostSearched/max(steps, 1)), len(p.Source.Cycles)
	if steps > 8*p.Census.Steps {
		return nil // Runs so far apart cannot tell how many turns lie between them.
	}
	cycles, named := slices.Clone(p.Source.Cycles), []string(nil)
	for k := range searched {
		var known []float64
		for _, c := range cycles {
			known = append(known, c.Frequency(t.Calendar)*t.Days())
		}
		room := min(mostWaves-len(cycles)+before, mostWork/steps)
		for _, wave := range periodogram.Find(p.departures(k*len(m.Mean)/searched, steps), known, room) {
			frequency, isOwn := toTheCalendar(wave.Frequency/t.Days(), wave.Amplitude(), float64(steps)*t.Days())
			cycles = append(cycles, calendar.Cycle{Period: calendar.Found, Harmonic: 1, Days: 1 / frequency})
			if wave.Amplitude() >= leastNamed && isOwn {
				named = append(named, spellPeriod(1/frequency))
			}
		}
	}
	if len(cycles) == before {
		return nil
	}
	p.Source.Cycles, m.Context = cycles, 2*len(cycles)
	for i, s := range p.Series {
		p.Series[i].Context = p.timeline(i).Context(cycles, s.States.Shape[0])
	}
	if len(named) > 0 {
		p.Notef("%s", describeCycles(named[:min(len(named), mostNamed)], len(cycles)-before))
	}
	m.Source, err = p.Source.Encode()
	return err
}

// timeline returns that of one of the plan's series.
func (p Learner) timeline(series int) calendar.Timeline {
	origin := p.Origins[series]
	return p.timelines[origin.Run].From(origin.From)
}

// departures returns a column's latent departures from its trend over so many steps of the
// record's time, with NaN for gaps. In a pile, a departure is the expected one.
func (p Learner) departures(v, steps int) []float64 {
	m, left := p.Model, slices.Repeat([]float64{math.NaN()}, steps)
	line, known := p.regressColumn(p.Part(plan.Training, plan.Validation), v), make([]float64, 1+p.Model.Context)
	known[0] = 1
	for i, s := range p.Series {
		first := p.timeline(0).Nearest(p.timeline(i).Start)
		for step := max(-first, 0); step < min(s.States.Shape[0], steps-first); step++ {
			state := s.States.Data[step*len(m.Mean):]
			if vector.IsGap(state[v]) {
				continue
			}
			for k, input := range s.Context.Data[step*m.Context:][:m.Context] {
				known[1+k] = float64(input)
			}
			above := (p.scaled(state, v) - vector.Dot(line.Weights, known)) / line.Deviation
			left[first+step] = m.Transform(v).Side(float64(state[v])).Expected(above)
		}
	}
	return left
}

// toTheCalendar takes so many turns a day to be an overtone of the week or the day, if a record of so many days
// cannot tell them from one. IsOwn is false for those, and for the waves by which the seasons change a daily cycle.
func toTheCalendar(frequency, amplitude, days float64) (_ float64, isOwn bool) {
	// A fitted frequency is good to a share of a turn over the record, which is smaller for a stronger wave.
	const ofAWeakWave, ofAUnitWave, mostSeasons = 0.1, 0.01, 4.5
	tolerance := min(ofAWeakWave, ofAUnitWave/amplitude)
	if off := math.Remainder(frequency, 1/calendar.Weekly.Days("")); math.Abs(off)*days < tolerance {
		return frequency - off, frequency > highestOvertone
	}
	return frequency, frequency < 0.5 || frequency > highestOvertone || math.Abs(math.Remainder(frequency, 1)) > mostSeasons/calendar.Yearly.Days("")
}

// describeCycles names some periods, of so many that were found.
func describeCycles(periods []string, found int) string {
	text := "cycles found in the record: " + strings.Join(periods, ", ")
	if found > len(periods) {
		text += fmt.Sprintf(" and %d more", found-len(periods))
	}
	return text
}

func spellPeriod(days float64) string {
	switch seconds := days * calendar.Day; {
	case days >= 2:
		return fmt.Sprintf("%.4g days", days)
	case seconds >= 2*3600:
		return fmt.Sprintf("%.4g hours", seconds/3600)
	case seconds >= 2*60:
		return fmt.Sprintf("%.4g minutes", seconds/60)
	default:
		return fmt.Sprintf("%.4g seconds", seconds)
	}
}
