package cpu

import (
	"slices"

	"sda/engine/graph"
	"sda/engine/internal/kernel"
	"sda/engine/tensor"
)

// strided copies the elements that the strides select, from element first on.
func (l *lowering) strided(shape, stride []int, first, grain int) *step {
	walk, f := newWalk(shape, stride, stride), l.kernels.Copy
	if walk.isColumn(0) {
		f = l.kernels.Fill
	}
	return &step{units: tensor.Size(shape), grains: []int{grain}, run: func(w *worker, from, to int) {
		for from < to {
			rows, width, at := walk.block(from, to)
			w.apply(f, rows, width, w.out.rows(from, width), w.in[0].rows(first+at[0], walk.down[0]))
			from += rows * width
		}
	}}
}

func (l *lowering) broadcast(n *graph.Node) *step {
	return l.strided(n.Shape, strides(n.In[0].Shape), 0, leading(n.In[0].Shape, n.Shape))
}

func (l *lowering) slice(n *graph.Node) *step {
	outer, _, inner := around(n.Shape, n.Axis)
	return l.strided(n.Shape, strides(n.In[0].Shape), n.From*inner, outer)
}

func (l *lowering) concat(n *graph.Node) *step {
	outer := tensor.Size(n.Shape[:n.Axis])
	total, widths := n.Size()/outer, make([]int, len(n.In))
	for i, part := range n.In {
		widths[i] = part.Size() / outer
	}
	return &step{units: outer, grains: slices.Repeat([]int{outer}, len(n.In)), run: func(w *worker, from, to int) {
		at := from * total
		for i, width := range widths {
			w.apply(w.kernels.Copy, to-from, width, w.out.rows(at, total), w.in[i].rows(from*width, width))
			at += width
		}
	}}
}

// sumBlock is the most terms that are added one after the other. Longer sums are
// made of such blocks, which keeps their rounding error small.
const sumBlock = 512

// sum adds along the middle axis of [outer, length, inner].
func (l *lowering) sum(outer, length, inner int) *step {
	s := &step{units: outer * inner, grains: []int{outer}, cost: elementCost * float64(outer*length*inner)}
	if inner == 1 {
		s.run = func(w *worker, from, to int) { w.sumRows(from, to, length) }
		return s
	}
	l.needs.scratch = max(l.needs.scratch, inner)
	s.run = func(w *worker, from, to int) {
		runs(from, to, inner, func(o, lo, hi int) {
			out, partial := w.out.rows(o*inner+lo, 0), kernel.Operand{Data: w.scratch}
			for first := 0; first < length; first += sumBlock {
				terms, rows := w.in[0].rows((o*length+first)*inner+lo, inner), min(sumBlock, length-first)
				if first == 0 {
					w.sumColumns(out, terms, rows, hi-lo)
					continue
				}
				w.sumColumns(partial, terms, rows, hi-lo)
				w.combine(w.kernels.Add.Full, 1, hi-lo, out, out, partial)
			}
		})
	}
	return s
}

func (w *worker) sumColumns(out, terms kernel.Operand, rows, width int) {
	clear(out.Data[:width])
	w.combine(w.kernels.Add.Full, rows, width, out, out, terms)
}

func (w *worker) sumRows(from, to, length int) {
	if length <= sumBlock {
		w.apply(w.kernels.Sum, to-from, length, w.out.rows(from, 1), w.in[0].rows(from*length, length))
		return
	}
	for row := from; row < to; row++ {
		out, total := w.out.rows(row, 1), 0.0
		for first := 0; first < length; first += sumBlock {
			w.apply(w.kernels.Sum, 1, min(sumBlock, length-first), out, w.in[0].rows(row*length+first, 0))
			total += float64(out.Data[0])
		}
		out.Data[0] = float32(total)
	}
}
