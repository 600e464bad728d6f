package obsfile

import (
	"fmt"
	"math"
	"slices"

	"sda/engine/observe"
	"sda/internal/data/grid"
	"sda/internal/limits"
)

// Add adds the observations of another file of the same model. If both have dates,
// the timeline grows to hold them all. Otherwise both count from the same step 0.
func (f *File) Add(name string, other *File, haveDates bool) error {
	if offset := f.Timeline.Nearest(other.Timeline.Start); haveDates {
		if max(offset, -offset) > limits.Length {
			return fmt.Errorf("%s starts at %s, and the other observations at %s: more than %d steps apart", name, other.Timeline.Label(0), f.Timeline.Label(0), limits.Length)
		}
		f.delay(max(-offset, 0))
		other.delay(max(offset, 0))
	}
	if len(f.Rows)+len(other.Rows) > limits.Observations {
		return fmt.Errorf("%s is past the limit of %d observations", name, limits.Observations)
	}
	f.Rows, f.Notes, f.UsedStd = append(f.Rows, other.Rows...), append(f.Notes, other.Notes...), f.UsedStd || other.UsedStd
	if f.Length = max(f.Length, other.Length); f.Length > 0 {
		f.Length = max(f.Length, observe.Span(f.Rows))
	}
	if other.Frame != nil {
		f.Frame = nil // No one table has the layout of the whole.
	}
	return nil
}

// delay makes the timeline start some steps earlier.
func (f *File) delay(steps int) {
	if steps == 0 {
		return
	}
	f.Timeline, f.Frame = f.Timeline.From(-steps), nil
	for i, r := range f.Rows {
		if f.Rows[i].Step += steps; r.Minus != nil {
			f.Rows[i].Minus = new(*r.Minus + steps)
		}
	}
	if f.Length > 0 {
		f.Length += steps
	}
	if s := f.Stamps; s != nil {
		f.Stamps = &grid.Stamps{Times: append(slices.Repeat([]float64{math.NaN()}, steps), s.Times...)}
		if s.Bounds != nil {
			f.Stamps.Bounds = append(slices.Repeat([][2]float64{{math.NaN(), math.NaN()}}, steps), s.Bounds...)
		}
	}
}
