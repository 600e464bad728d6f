// Package gaps draws a record's missing values in the terms of its measurements.
// It stands between the record and package posterior, which sees only a model's
// variables.
package gaps

import (
	"math"
	"slices"
	"sort"

	"sda/engine/observe"
	"sda/engine/tensor"
	"sda/internal/data/dataset"
	"sda/internal/data/kind"
	"sda/internal/data/record"
	"sda/internal/posterior/pieces"
)

// Record is one run of measurements, without its suspect readings.
type Record struct {
	kind.Series
	Kinds *kind.Set
	Steps int
	// Suspects holds the sorted flat indices of the readings that were left out.
	Suspects []int
	Censored []record.Censored
	// Hidden, if not nil, has for each step nil, or marks the places whose values count as gaps.
	Hidden [][]bool

	noise   tensor.Dense
	skipped [][2]int
	// left is like Hidden, and marks the gaps that are to stay empty.
	left   [][]bool
	points []observe.Row
}

// Screen returns the runs of a dataset as records. Their kinds are at first as given.
func Screen(d *dataset.Dataset, keepSuspects bool) []*Record {
	records := make([]*Record, len(d.Runs))
	for i, run := range d.Runs {
		r := &Record{
			Series: kind.Series{Values: run.States.Data, Exact: run.Exact, Timeline: run.Timeline},
			Kinds:  kind.AsGiven(d.Layout), Steps: run.States.Shape[0], Censored: run.Censored, noise: run.Noise, skipped: run.Skipped, points: run.Points,
		}
		if !keepSuspects {
			r.Suspects = kind.Suspects(r.Series, d.Layout)
		}
		records[i] = r
	}
	return records
}

// Size returns the number of places in a state.
func (r *Record) Size() int { return r.Len() / r.Steps }

// IsGap reports whether the files have no value at a step and a place.
func (r *Record) IsGap(step, place int) bool { return math.IsNaN(r.At(step*r.Size() + place)) }

// Kind returns that of a place's variable.
func (r *Record) Kind(place int) kind.Kind { return r.Kinds.Kinds[place/r.Kinds.Layout.Cells()] }

// IsOut reports whether a variable has no value at all at a step.
func (r *Record) IsOut(step, variable int) bool {
	cells := r.Kinds.Layout.Cells()
	for place := variable * cells; place < (variable+1)*cells; place++ {
		if !math.IsNaN(r.Value(step, place)) {
			return false
		}
	}
	return true
}

// IsSkipped reports whether a step is no part of the record, like the summers of one of winters.
func (r *Record) IsSkipped(step int) bool {
	return slices.ContainsFunc(r.skipped, func(steps [2]int) bool { return step >= steps[0] && step < steps[1] })
}

// Noise returns the deviation of a reading's error if the files give one, and otherwise 0.
func (r *Record) Noise(step, place int) float64 {
	if r.noise.Data == nil || !(r.noise.Data[step*r.Size()+place] > 0) {
		return 0
	}
	return float64(r.noise.Data[step*r.Size()+place])
}

// IsSuspect reports whether the reading at a step and a place was left out.
func (r *Record) IsSuspect(step, place int) bool {
	_, found := slices.BinarySearch(r.Suspects, step*r.Size()+place)
	return found
}

// Value returns a reading, or NaN if it is missing, suspect or hidden.
func (r *Record) Value(step, place int) float64 {
	value := r.At(step*r.Size() + place)
	if math.IsNaN(value) || r.IsSuspect(step, place) || r.Hidden != nil && r.Hidden[step] != nil && r.Hidden[step][place] {
		return math.NaN()
	}
	return value
}

// Read returns [Record.Value] over some steps. It may share the record's memory.
func (r *Record) Read(steps pieces.Range) kind.Series {
	size, s := r.Size(), kind.Series{Timeline: r.Timeline.From(steps.From)}
	from, to := steps.From*size, steps.To*size
	suspects := r.Suspects[sort.SearchInts(r.Suspects, from):sort.SearchInts(r.Suspects, to)]
	var hidden [][]bool
	if r.Hides(steps) {
		hidden = r.Hidden[steps.From:steps.To]
	}
	if r.Exact != nil {
		s.Exact = without(r.Exact[from:to], from, suspects, hidden)
	} else {
		s.Values = without(r.Values[from:to], from, suspects, hidden)
	}
	return s
}

// Hides reports whether any of some steps has a hidden value.
func (r *Record) Hides(steps pieces.Range) bool {
	return r.Hidden != nil && slices.ContainsFunc(r.Hidden[steps.From:steps.To], func(marks []bool) bool { return marks != nil })
}

// without returns values, whose first has the given index, with NaN for suspect and hidden ones.
func without[T float32 | float64](values []T, first int, suspects []int, hidden [][]bool) []T {
	if len(suspects) == 0 && hidden == nil {
		return values
	}
	values = slices.Clone(values)
	for _, i := range suspects {
		values[i-first] = T(math.NaN())
	}
	for step, marks := range hidden {
		for place, isHidden := range marks {
			if isHidden {
				values[step*len(marks)+place] = T(math.NaN())
			}
		}
	}
	return values
}

// Encode returns some steps in the model's variables.
func (r *Record) Encode(steps pieces.Range) dataset.Run {
	measured := r.Read(steps)
	run := dataset.Run{States: r.Kinds.Encode(measured), Timeline: measured.Timeline}
	size, cells := r.Size(), r.Kinds.Layout.Cells()
	for _, c := range r.censoredIn(steps) {
		if k := r.Kinds.Kinds[c.Place/cells]; k.Form == kind.Plain {
			c.Step, c.Limit = c.Step-steps.From, c.Limit-k.Offset
			run.Censored = append(run.Censored, c)
		}
	}
	first := sort.Search(len(r.points), func(i int) bool { return r.points[i].Step >= steps.From })
	for i := first; i < len(r.points) && r.points[i].Step < steps.To; i++ {
		p := r.points[i]
		if v, _, _ := r.Kinds.Layout.Find(p.Variable); r.Kinds.Kinds[v].Form == kind.Plain {
			p.Step, p.Value = p.Step-steps.From, p.Value-r.Kinds.Kinds[v].Offset
			run.Points = append(run.Points, p)
		}
	}
	if r.noise.Data == nil {
		return run
	}
	run.Noise = r.noise.Range(steps.From, steps.To)
	if r.Kinds.IsRecoded() {
		noise := tensor.Of(slices.Repeat([]float32{float32(math.NaN())}, len(run.States.Data)), run.States.Shape...)
		for i, std := range run.Noise.Data {
			if r.Kinds.Kinds[i%size/cells].Form == kind.Plain {
				noise.At(i / size).Data[i%size] = std
			}
		}
		run.Noise = noise
	}
	return run
}

func (r *Record) censoredIn(steps pieces.Range) []record.Censored {
	first := func(step int) int {
		return sort.Search(len(r.Censored), func(i int) bool { return r.Censored[i].Step >= step })
	}
	return r.Censored[first(steps.From):first(steps.To)]
}

// Bounds returns the range that a value lies in: that of its kind, or the far side
// of its detection limit if it is censored.
func (r *Record) Bounds(step, place int) (floor, ceiling float64, censored bool) {
	floor, ceiling = r.Kinds.Kinds[place/r.Kinds.Layout.Cells()].Bounds()
	for _, c := range r.censoredIn(pieces.Range{From: step, To: step + 1}) {
		switch {
		case c.Place != place:
		case c.Above && c.Limit >= ceiling:
			return c.Limit, math.Inf(1), true
		case c.Above:
			return c.Limit, ceiling, true
		case c.Limit <= floor && c.Limit > 0:
			// The readings pile up at the limit, which is therefore no floor.
			return 0, c.Limit, true
		case c.Limit <= floor:
			return math.Inf(-1), c.Limit, true
		default:
			return floor, c.Limit, true
		}
	}
	return floor, ceiling, false
}

// CanCut reports whether the steps before this one can be drawn apart from the
// rest. That is not so within a gap of a running total, whose two ends constrain it.
func (r *Record) CanCut(step int) bool {
	cells := r.Kinds.Layout.Cells()
	for v, k := range r.Kinds.Kinds {
		for place := v * cells; k.Form == kind.Total && step > 0 && step < r.Steps && place < (v+1)*cells; place++ {
			if math.IsNaN(r.Value(step-1, place)) {
				return false
			}
		}
	}
	return true
}
