package gaps

import (
	"slices"

	"sda/internal/data/kind"
	"sda/internal/data/record"
)

// Confine brings a cell's members within its bounds.
func (r *Record) Confine(c Cell, members []float64) {
	floor, ceiling, _ := r.Bounds(c.Step, c.Place)
	for i := 0; r.Kind(c.Place).Form != kind.Direction && i < len(members); i++ {
		members[i] = min(max(members[i], floor), ceiling)
	}
}

// Summarise returns a cell's fill. It also returns the members in order, in the memory of sorted.
// A direction's are unwrapped around their mean.
func (r *Record) Summarise(c Cell, members, sorted []float64) (record.Fill, []float64) {
	k := r.Kind(c.Place)
	sorted = append(slices.Grow(sorted[:0], len(members)), members...)
	f := record.Fill{Place: c.Place, Mean: k.Centre(sorted)}
	f.Low, f.Median, f.High = kind.Quantile(sorted, 0.05), kind.Quantile(sorted, 0.5), kind.Quantile(sorted, 0.95)
	if k.Form == kind.Direction {
		f.Low, f.Median, f.High = k.Confine(f.Low), k.Confine(f.Median), k.Confine(f.High)
	}
	return f, sorted
}
