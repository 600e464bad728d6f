package randomfield

import (
	"sda/engine/graph"
	"sda/engine/tensor"
)

// Patterns is the part of a field that is tied to places. The amplitudes z of its
// maps are row vectors, and come of white noise ξ:
//
//	(z_0, z_1) = (ξ_0, ξ_1) Start
//	z_t = (z_(t-2), z_(t-1)) Memory + ξ_t Shock
type Patterns struct {
	// Maps is [pattern, variable, x, y].
	Maps tensor.Dense
	// With K patterns these are [2K, 2K], [2K, K] and [K, K].
	Start, Memory, Shock tensor.Dense
}

// Count returns the number of patterns.
func (p *Patterns) Count() int {
	if p == nil {
		return 0
	}
	return p.Maps.Shape[0]
}

// evolve turns white noise [step, batch, pattern] into amplitudes. There are at
// least two steps.
func (p *Patterns) evolve(white *graph.Node) *graph.Node {
	k, steps := p.Count(), white.Dim(0)
	first := graph.MatMul(graph.Concat(2, stepOf(white, 0), stepOf(white, 1)), matrix(p.Start))
	z := []*graph.Node{graph.Slice(first, 2, 0, k), graph.Slice(first, 2, k, 2*k)}
	shocks, memory := graph.MatMul(white, matrix(p.Shock)), matrix(p.Memory)
	for t := 2; t < steps; t++ {
		z = append(z, graph.Add(stepOf(shocks, t), graph.MatMul(graph.Concat(2, z[t-2], z[t-1]), memory)))
	}
	return graph.Concat(0, z...)
}

// adjoint is the transpose of evolve.
func (p *Patterns) adjoint(z *graph.Node) *graph.Node {
	k, steps := p.Count(), z.Dim(0)
	pull := make([]*graph.Node, steps)
	for t := range pull {
		pull[t] = stepOf(z, t)
	}
	memory := transposed(matrix(p.Memory))
	for t := steps - 1; t >= 2; t-- {
		back := graph.MatMul(pull[t], memory)
		pull[t-2], pull[t-1] = graph.Add(pull[t-2], graph.Slice(back, 2, 0, k)), graph.Add(pull[t-1], graph.Slice(back, 2, k, 2*k))
	}
	first := graph.MatMul(graph.Concat(2, pull[0], pull[1]), transposed(matrix(p.Start)))
	white := []*graph.Node{graph.Slice(first, 2, 0, k), graph.Slice(first, 2, k, 2*k)}
	if steps > 2 {
		white = append(white, graph.MatMul(graph.Concat(0, pull[2:]...), transposed(matrix(p.Shock))))
	}
	return graph.Concat(0, white...)
}

func stepOf(x *graph.Node, t int) *graph.Node { return graph.Slice(x, 0, t, t+1) }

func matrix(m tensor.Dense) *graph.Node { return graph.Reshape(graph.Constant(m), 1, m.Shape[0], -1) }

func transposed(m *graph.Node) *graph.Node { return graph.Transpose(m, 0, 2, 1) }
