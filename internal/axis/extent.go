package axis

import (
	"math"
	"slices"
)

// An Extent is all that shows of some consecutive values within one pixel's width.
type Extent struct {
	Count                  int
	First, Low, High, Last float64
}

// Add takes in a value, unless it is not finite.
func (e *Extent) Add(v float64) {
	if !IsFinite(v) {
		return
	}
	if e.Count == 0 {
		e.First, e.Low, e.High = v, v, v
	}
	e.Count, e.Low, e.High, e.Last = e.Count+1, min(e.Low, v), max(e.High, v), v
}

// Cover takes in the ends of other extents.
func (e *Extent) Cover(others ...Extent) {
	for _, other := range others {
		if other.Count > 0 {
			e.Add(other.Low)
			e.Add(other.High)
		}
	}
}

// IsFinite reports whether a value is neither NaN nor infinite.
func IsFinite(v float64) bool { return v-v == 0 }

// ColourRange returns the range of all but the lowest and highest 0.5% of the values. It is never empty.
func ColourRange[F float32 | float64](values []F) (low, high float64) {
	sorted := slices.DeleteFunc(slices.Clone(values), func(v F) bool { return !IsFinite(float64(v)) })
	if len(sorted) == 0 {
		sorted = []F{0}
	}
	slices.Sort(sorted)
	tail := len(sorted) / 200
	if sorted[tail] == sorted[len(sorted)-1-tail] {
		tail = 0
	}
	low, high = float64(sorted[tail]), float64(sorted[len(sorted)-1-tail])
	if low == high {
		return low - max(1, math.Abs(low)), high + max(1, math.Abs(high))
	}
	return low, high
}
