package gaps

import "sda/internal/posterior"

// Lines returns what fills a gap linearly in time, in the record as it now stands: see [posterior.Neighbours.Line].
func (r *Record) Lines() func(step, place int) (value float64, depth int) {
	n := posterior.NewNeighbours(r.Steps, r.Size(), r.Value)
	return func(step, place int) (float64, int) { return n.Line(step, place, r.Kind(place).Difference) }
}
