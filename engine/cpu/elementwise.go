package cpu

import (
	"sda/engine/graph"
	"sda/engine/internal/kernel"
)

func (l *lowering) unary(n *graph.Node) *step {
	k := l.kernels
	return elementwise(map[graph.Op]kernel.Func{
		graph.OpSqrt: k.Sqrt, graph.OpExp: k.Exp, graph.OpSin: k.Sin, graph.OpSign: k.Sign,
		graph.OpSigmoid: k.Sigmoid, graph.OpSiLU: k.SiLU, graph.OpSiLUSlope: k.SiLUSlope,
	}[n.Op], n.Size())
}

func elementwise(f kernel.Func, size int) *step {
	return &step{units: size, grains: []int{size}, run: func(w *worker, from, to int) {
		w.apply(f, 1, to-from, w.out.rows(from, 0), w.in[0].rows(from, 0))
	}}
}

func (l *lowering) binary(n *graph.Node) *step {
	k := l.kernels
	forms := map[graph.Op]kernel.Binary{graph.OpAdd: k.Add, graph.OpSub: k.Sub, graph.OpMul: k.Mul, graph.OpDiv: k.Div}[n.Op]
	a, b := n.In[0].Shape, n.In[1].Shape
	walk := newWalk(n.Shape, strides(a), strides(b))
	f := forms.Full
	switch {
	case walk.isColumn(0):
		f = forms.ColumnA
	case walk.isColumn(1):
		f = forms.ColumnB
	}
	return &step{units: n.Size(), grains: []int{leading(a, n.Shape), leading(b, n.Shape)}, run: func(w *worker, from, to int) {
		for from < to {
			rows, width, at := walk.block(from, to)
			w.combine(f, rows, width, w.out.rows(from, width), w.in[0].rows(at[0], walk.down[0]), w.in[1].rows(at[1], walk.down[1]))
			from += rows * width
		}
	}}
}

func noise(n *graph.Node) *step {
	const flops = 1000 // a logarithm and a sine in float64, for every two
	each := n.Size() / n.Dim(0)
	return &step{units: n.Size(), grains: []int{1}, cost: flops * float64(n.Size()), run: func(w *worker, from, to int) {
		runs(from, to, each, func(member, lo, hi int) {
			key, out := [graph.KeySize]float32(w.in[0].at(member*graph.KeySize)), w.out.at(member*each+lo)
			for i := lo &^ 1; i < hi; i += 2 {
				even, odd := graph.Normal(key, i/2)
				if i >= lo {
					out[i-lo] = even
				}
				if i+1 < hi {
					out[i+1-lo] = odd
				}
			}
		})
	}}
}
