package network

import (
	"sda/engine/graph"
	"sda/engine/tensor"
)

// farthest is the most cells that a flow is taken to move in a step.
const farthest = 8

// Motion says where the fluid at each cell was one step before, and will be one
// step after. A flow moves several cells a step, which small convolutions learn
// slowly; looking the neighbouring steps up along the motion hands it to them.
type Motion struct {
	// back is the shift into step t from step t+1, and forth that into step t+1
	// from step t. Each has one step less than the flow.
	back, forth *graph.Node
	reach       int
}

// Trace follows a velocity field, in cells a step, by Heun's rule.
func Trace(velocity *graph.Node) *Motion {
	earlier, later := pairs(velocity)
	heun := func(here, there *graph.Node, sign float64) *graph.Node {
		return graph.Scale(graph.Add(here, graph.Warp(there, graph.Scale(here, sign), farthest)), sign/2)
	}
	return &Motion{back: heun(later, earlier, -1), forth: heun(earlier, later, 1), reach: farthest}
}

// Carry returns, at each step, the field of the step before and of the step
// after as the same fluid holds them. They are zero where there is no such step.
func (m *Motion) Carry(field *graph.Node) (before, after *graph.Node) {
	earlier, later := pairs(field)
	return graph.Pad(graph.Warp(earlier, m.back, m.reach), 1, 1, 0), graph.Pad(graph.Warp(later, m.forth, m.reach), 1, 0, 1)
}

func pairs(field *graph.Node) (earlier, later *graph.Node) {
	return graph.Slice(field, 1, 0, field.Dim(1)-1), graph.Slice(field, 1, 1, field.Dim(1))
}

// pyramid returns the motion at each of a network's resolutions, or nil for no motion.
func (m *Motion) pyramid(patch, resolutions int) []*Motion {
	if m == nil {
		return nil
	}
	motions := []*Motion{m.coarsen(patch)}
	for i := 1; i < resolutions; i++ {
		motions = append(motions, motions[i-1].coarsen(2))
	}
	return motions
}

// coarsen averages over squares, and counts the shifts in those squares.
func (m *Motion) coarsen(side int) *Motion {
	cells := side * side
	mean := tensor.Zeros(1, 2*cells, 2)
	for i := range 2 * cells {
		mean.Data[2*i+i%2] = 1 / float32(cells*side)
	}
	average := func(shift *graph.Node) *graph.Node {
		return graph.Conv(fold(shift, side), graph.Constant(mean), nil, graph.Pointwise())
	}
	return &Motion{back: average(m.back), forth: average(m.forth), reach: (m.reach + side - 1) / side}
}

// Curl returns ∂u/∂y - ∂v/∂x of each pair of channels (u, v) of a periodic field,
// by central differences in cells.
func Curl(field *graph.Node) *graph.Node {
	const left, below, above, right = 1, 3, 5, 7 // taps of a 3 by 3 footprint
	in, out := field.Dim(4), field.Dim(4)/2
	w := tensor.Zeros(9, in, out)
	for pair := range out {
		u, v := 2*pair*out+pair, (2*pair+1)*out+pair
		w.At(above).Data[u], w.At(below).Data[u] = 0.5, -0.5
		w.At(right).Data[v], w.At(left).Data[v] = -0.5, 0.5
	}
	taps := graph.Taps{Size: [3]int{1, 3, 3}, Dilation: [3]int{1, 1, 1}, Periodic: [3]bool{false, true, true}}
	return graph.Conv(field, graph.Constant(w), nil, taps)
}
