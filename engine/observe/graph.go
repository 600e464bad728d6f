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
	y := graph.Reshape(graph.Sparse(s.Operator, graph.Reshape(x, members, -1, 1)), members, -1)
	if slices.Contains(s.Response, Saturate) {
		y = graph.Div(y, graph.Shift(graph.Mul(s.mask(Saturate), graph.Abs(y)), 1))
	}
	if slices.Contains(s.Response, Absolute) {
		y = graph.Add(y, graph.Mul(s.mask(Absolute), graph.Sub(graph.Abs(y), y)))
	}
	return y
}

// mask is 1 for the observations with response f.
func (s *Set) mask(f Response) *graph.Node {
	mask := tensor.Zeros(s.Len())
	for i, response := range s.Response {
		if response == f {
			mask.Data[i] = 1
		}
	}
	return graph.Constant(mask)
}
