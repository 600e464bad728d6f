package cpu

import (
	"slices"

	"sda/engine/graph"
	"sda/engine/internal/kernel"
)

// norm lowers Norm and NormGrad. A unit is a position.
func (l *lowering) norm(n *graph.Node) *step {
	channels := n.Dim(4)
	rows := n.Size() / channels
	f, grains := l.kernels.Norm, []int{rows}
	if n.Op == graph.OpNormGrad {
		f, grains = l.kernels.NormGrad, []int{rows, rows}
	}
	gainAt, gains := len(grains), 1
	var ones []float32
	if len(n.In) > gainAt {
		gains = n.In[gainAt].Dim(0)
		grains = append(grains, gains)
	} else {
		ones = slices.Repeat([]float32{1}, channels)
	}
	each := rows / gains
	return &step{units: rows, grains: grains, cost: 2 * elementCost * float64(n.Size()), run: func(w *worker, from, to int) {
		runs(from, to, each, func(member, lo, hi int) {
			at, gain := (member*each+lo)*channels, kernel.Operand{Data: ones}
			if ones == nil {
				gain = w.in[gainAt].rows(member*channels, 0)
			}
			w.block.C = w.in[gainAt-1].rows(at, channels)
			w.combine(f, hi-lo, channels, w.out.rows(at, channels), w.in[0].rows(at, channels), gain)
		})
	}}
}

// gate lowers Gate and GateGrad. A unit is a position.
func (l *lowering) gate(n *graph.Node) *step {
	half, width, last := n.In[0].Dim(-1)/2, n.Dim(-1), len(n.In)-1
	rows, lastWidth, f := n.Size()/width, n.In[last].Dim(-1), l.kernels.Gate
	if n.Op == graph.OpGateGrad {
		f = l.kernels.GateGrad
	}
	return &step{units: rows, grains: []int{rows, rows}, cost: elementCost * float64(n.In[0].Size()), run: func(w *worker, from, to int) {
		x, g := w.in[0].rows(from*2*half, 2*half), w.in[last].rows(from*lastWidth, lastWidth)
		w.combine(f, to-from, half, w.out.rows(from*width, width), x, g)
	}}
}
