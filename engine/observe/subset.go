package observe

import "sda/engine/tensor"

// Select returns the set of the observations with the given indices.
func (s *Set) Select(indices []int) *Set { return s.subset(indices, 0, s.Length) }

// Slice returns the observations that depend only on the steps from to to-1, as a set
// over those steps.
func (s *Set) Slice(from, to int) *Set {
	var indices []int
	for i := range s.Len() {
		if first, last := s.Steps(i); first >= from && last < to {
			indices = append(indices, i)
		}
	}
	return s.subset(indices, from, to)
}

func (s *Set) subset(indices []int, from, to int) *Set {
	size := s.Operator.Columns / s.Length
	part := &Set{Length: to - from, Operator: tensor.NewSparse((to - from) * size)}
	var entries []tensor.Entry
	for _, i := range indices {
		entries = entries[:0]
		for _, e := range s.Operator.Row(i) {
			entries = append(entries, tensor.Entry{Column: e.Column - int32(from*size), Weight: e.Weight})
		}
		part.add(observation{
			entries: entries, response: s.Response[i], value: s.Value[i], std: s.Std[i],
			degrees: entryOrZero(s.Degrees, i), censored: entryOrZero(s.Censored, i),
			formula: entryOrZero(s.formulas, i), offset: entryOrZero(s.offsets, i),
		})
	}
	if len(part.offsets) > 0 {
		part.instruments = s.instruments
	}
	return part
}
