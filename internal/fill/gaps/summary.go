package gaps

import (
	"math"
	"slices"

	"sda/internal/data/kind"
	"sda/internal/data/record"
)

// Adjustment corrects a cell's members before they are summarised. The zero value
// leaves them as they are.
type Adjustment struct {
	// Centre, if not nil, is where their mean is moved to.
	Centre *float64
	// Widening, if above 1, stretches them about their median.
	Widening float64
}

// Summarise returns a cell's fill. It leaves the members adjusted, within their
// bounds and sorted. A direction's are unwrapped around their mean, and its band is
// narrower than a circle.
func (r *Record) Summarise(c Cell, members []float64, a Adjustment) record.Fill {
	k := r.Kinds.Kinds[c.Place/r.Kinds.Layout.Cells()]
	floor, ceiling, _ := r.Bounds(c.Step, c.Place)
	mean := k.Centre(members)
	if k.Form == kind.Direction {
		reach := 0.497 * (ceiling - floor)
		floor, ceiling = mean-reach, mean+reach
	}
	shift := 0.0
	if a.Centre != nil && !math.IsNaN(*a.Centre) {
		shift = *a.Centre - mean
	}
	confine := func(move func(float64) float64) {
		for i, m := range members {
			members[i] = min(max(move(m), floor), ceiling)
		}
	}
	confine(func(m float64) float64 { return m + shift })
	if k.Form != kind.Direction {
		mean = k.Centre(members)
	}
	median := kind.Quantile(members, 0.5)
	if a.Widening > 1 {
		if k.Form == kind.Total {
			floor, ceiling = r.between(c, slices.Min(members), slices.Max(members))
		}
		confine(func(m float64) float64 { return median + a.Widening*(m-median) })
	}
	f := record.Fill{Place: c.Place, Mean: mean, Low: kind.Quantile(members, 0.05), Median: median, High: kind.Quantile(members, 0.95)}
	if k.Form == kind.Direction {
		f.Low, f.Median, f.High = k.Confine(f.Low), k.Confine(f.Median), k.Confine(f.High)
	}
	return f
}

// between returns the range of a running total in a gap, whose members run from
// least to most: the values measured to either side, unless a reset lies between.
func (r *Record) between(c Cell, least, most float64) (floor, ceiling float64) {
	const reach = 1024
	floor, ceiling = 0, math.Inf(1)
	nearest := func(direction int) float64 {
		for step := c.Step; step >= max(c.Step-reach, 0) && step < min(c.Step+reach, r.Steps); step += direction {
			if value := r.Value(step, c.Place); !math.IsNaN(value) {
				return value
			}
		}
		return math.NaN()
	}
	if before := nearest(-1); before <= least {
		floor = before
	}
	if after := nearest(1); after >= most {
		ceiling = after
	}
	return floor, ceiling
}
