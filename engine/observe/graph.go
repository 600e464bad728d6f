package observe

import (
	"slices"

	"sda/engine/graph"
	"sda/engine/tensor"
)

// Apply is the twin of [Set.Predict] in a graph: trajectories
// [member, step, state...] give readings [member, observation]. The set may not
// be empty.
func (s *Set) Apply(x *graph.Node) *graph.Node {
	members := x.Dim(0)
	x = graph.Reshape(x, members, -1, 1)
	y := graph.Sparse(s.Operator, x)
	if len(s.formulas) > 0 {
		y = s.applyFormulas(x, y)
	}
	y = graph.Reshape(y, members, -1)
	if saturates := s.mask(Saturate); slices.Contains(saturates.Data, 1) {
		y = graph.Div(y, graph.Shift(graph.Mul(saturates, graph.Abs(y)), 1))
	}
	if isAbsolute := s.mask(Absolute); slices.Contains(isAbsolute.Data, 1) {
		y = graph.Add(y, graph.Mul(isAbsolute, graph.Sub(graph.Abs(y), y)))
	}
	return y
}

// mask is 1 for the observations with response f.
func (s *Set) mask(f Response) *graph.Node {
	return s.column(func(i int) bool {
		return s.Response[i] == f || s.Response[i] == OfFormula && s.formulas[i].response == f
	})
}

// column is 1 for the observations that pass a test.
func (s *Set) column(test func(i int) bool) *graph.Node {
	column := tensor.Zeros(s.Len())
	for i := range column.Data {
		if test(i) {
			column.Data[i] = 1
		}
	}
	return graph.Constant(column)
}
