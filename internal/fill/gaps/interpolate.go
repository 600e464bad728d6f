package gaps

import "math"

// An Interpolator fills gaps linearly in time, each place on its own.
type Interpolator struct {
	record *Record
	// around holds, for each place, the measured steps around the last gap that was
	// asked for. They are -1 and the record's length where there are none.
	around [][2]int
}

// Interpolator returns one for the record as it now stands.
func (r *Record) Interpolator() *Interpolator {
	return &Interpolator{r, make([][2]int, r.Size())}
}

// At returns the value for a gap, and its depth: how many steps it lies from the
// nearest measured value. Before the first and after the last value, that value is
// held. A place with no value at all gets NaN.
func (in *Interpolator) At(step, place int) (value float64, depth int) {
	r, around := in.record, &in.around[place]
	if step <= around[0] || step >= around[1] {
		*around = [2]int{step - 1, step + 1}
		for around[0] >= 0 && math.IsNaN(r.Value(around[0], place)) {
			around[0]--
		}
		for around[1] < r.Steps && math.IsNaN(r.Value(around[1], place)) {
			around[1]++
		}
	}
	before, after := around[0], around[1]
	switch {
	case before < 0 && after == r.Steps:
		return math.NaN(), r.Steps
	case before < 0:
		return r.Value(after, place), after - step
	case after == r.Steps:
		return r.Value(before, place), step - before
	}
	k, start := r.Kinds.Kinds[place/r.Kinds.Layout.Cells()], r.Value(before, place)
	rise := k.Difference(r.Value(after, place), start)
	return start + rise*float64(step-before)/float64(after-before), min(step-before, after-step)
}
