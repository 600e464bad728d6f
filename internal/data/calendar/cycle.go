package calendar

import (
	"math"

	"sda/engine/tensor"
)

// Period is the span after which a cycle repeats.
type Period string

// The periods.
const (
	Yearly Period = "year"
	Weekly Period = "week"
	Daily  Period = "day"
	// Found is the period of a cycle that keeps to no calendar, such as a tide.
	Found Period = "found"
)

// Cycle is a wave that goes round Harmonic times in a period.
type Cycle struct {
	Period   Period `json:"period"`
	Harmonic int    `json:"harmonic"`
	// Seasons is the turns that it gains on that in a year. Two such waves, one ahead
	// and one behind, let a daily cycle change with the season.
	Seasons int `json:"seasons,omitempty"`
	// Days is the length of a [Found] period.
	Days float64 `json:"days,omitempty"`
}

// Frequency returns the turns in a day.
func (c Cycle) Frequency(calendar Calendar) float64 {
	return float64(c.Harmonic)/c.length(calendar) + float64(c.Seasons)/calendar.YearDays()
}

// length returns the cycle's period in days.
func (c Cycle) length(calendar Calendar) float64 {
	if c.Period == Found && c.Days > 0 {
		return c.Days
	}
	return c.Period.Days(calendar)
}

// Days returns the length of a period of the calendar.
func (p Period) Days(c Calendar) float64 {
	switch p {
	case Yearly:
		return c.YearDays()
	case Weekly:
		return 7
	}
	return 1
}

// Context returns [step, 2·len(cycles)]: the cosine and the sine of each cycle's
// phase. Without cycles it returns the zero array.
func (t Timeline) Context(cycles []Cycle, length int) tensor.Dense {
	if len(cycles) == 0 {
		return tensor.Dense{}
	}
	context := tensor.Zeros(length, 2*len(cycles))
	for step := range length {
		days := t.At(step) / Day
		if t.Unit == Months {
			// The middle of the month, whichever of its days a file labels it by.
			days = (float64(t.Calendar.Date(t.At(step)).Month) - 0.5) * t.Calendar.YearDays() / 12
		}
		row := context.At(step).Data
		for i, c := range cycles {
			turns := days*float64(c.Harmonic)/c.length(t.Calendar) + days*float64(c.Seasons)/t.Calendar.YearDays()
			sin, cos := math.Sincos(2 * math.Pi * (turns - math.Trunc(turns)))
			row[2*i], row[2*i+1] = float32(cos), float32(sin)
		}
	}
	return context
}
