package model

import (
	"sda/engine/graph"
	"sda/engine/internal/network"
	"sda/engine/tensor"
)

// pool returns what lets the network infer the parameters of trajectories, which it sees cut
// into windows, or nil if there are none. Mean and deviation are fields that hold what is known beforehand.
//
// A step's evidence counts once, however many windows hold it: they share it as they share its state.
func (m *Model) pool(mean, deviation *graph.Node, cut cover) *network.Pool {
	if len(m.Unknowns()) == 0 {
		return nil
	}
	members := mean.Dim(0)
	windows := 1
	if cut.gather != nil {
		windows = cut.blend.Columns / cut.window
	}
	known := func(field *graph.Node) *graph.Node {
		picked := graph.Conv(first(field), graph.Constant(m.selection()), nil, graph.Pointwise())
		return graph.Broadcast(picked, members, 1, 1, 1, picked.Dim(4))
	}
	return &network.Pool{
		Mean: known(mean), Deviation: known(deviation),
		Sum: func(evidence *graph.Node) *graph.Node {
			channels, cells := evidence.Dim(4), evidence.Dim(2)*evidence.Dim(3)
			if cut.gather != nil {
				evidence = graph.Mul(graph.Reshape(evidence, members, cut.blend.Columns, -1), graph.Reshape(graph.Constant(cut.shares()), -1, 1))
			}
			sum := graph.Sum(graph.Reshape(evidence, members, -1, channels), 1)
			return graph.Reshape(graph.Scale(sum, 1/float64(m.Window*cells)), members, 1, 1, 1, channels)
		},
		Spread: func(pooled *graph.Node) *graph.Node {
			channels := pooled.Dim(4)
			return graph.Reshape(graph.Broadcast(pooled, members, windows, 1, 1, channels), -1, 1, 1, 1, channels)
		},
	}
}

// selection is the matrix [1, variable, parameter] that picks the parameters from a state.
func (m *Model) selection() tensor.Dense {
	unknowns := m.Unknowns()
	t := tensor.Zeros(1, len(m.Layout.Variables), len(unknowns))
	for i, u := range unknowns {
		t.Data[u.Variable*len(unknowns)+i] = 1
	}
	return t
}

// amongVariables puts parameters [member, 1, 1, 1, parameter] in their places in a state, with zeros between.
func (m *Model) amongVariables(parameters *graph.Node) *graph.Node {
	return graph.Conv(parameters, graph.Transpose(graph.Constant(m.selection()), 0, 2, 1), nil, graph.Pointwise())
}

// clockOver returns the clock of each window of some trajectories, [member * window, step, input], or nil if the
// model has none. Past the end of the runs that were learned, a window takes the clock of their last one.
func (m *Model) clockOver(cut cover, members, length int) *graph.Node {
	clock := m.Clock()
	if clock.Data == nil {
		return nil
	}
	steps, inputs := clock.Shape[0], clock.Shape[1]
	var rows []float32
	for step := 0; cut.gather == nil && step < length; step++ {
		rows = append(rows, clock.At(min(step, steps-1)).Data...)
	}
	for row := 0; cut.gather != nil && row < cut.gather.Rows(); row += cut.window {
		start := min(int(cut.gather.Row(row)[0].Column), steps-cut.window)
		rows = append(rows, clock.Range(start, start+cut.window).Data...)
	}
	if cut.gather != nil {
		length = cut.window
	}
	all := graph.Broadcast(graph.Constant(tensor.Of(rows, 1, len(rows))), members, len(rows))
	return graph.Reshape(all, -1, length, inputs)
}
