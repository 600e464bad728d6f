package cpu

import (
	"sda/engine/graph"
	"sda/engine/internal/kernel"
)

// matMul lowers MatMul. A unit is a row of the result, or a panel if rows are very long.
func (l *lowering) matMul(n *graph.Node) *step {
	const longRow = 512
	a, b := n.In[0], n.In[1]
	batch, rows, depth, columns := n.Dim(0), n.Dim(1), a.Dim(2), n.Dim(2)
	leftBatch, rightBatch := a.Dim(0), b.Dim(0)
	var constant []float32
	if rightBatch == 1 {
		batch, leftBatch, rows, constant = 1, 1, batch*rows, b.Data
	}
	panels := l.panels(rows, depth, columns, constant)
	offsets := l.footprint(graph.Pointwise(), [3]int{1, 1, 1}, depth).offsets
	block := func(w *worker, member, lo, hi int, panels []panel) {
		p, right := &w.product, w.in[1].rows(member%rightBatch*depth*columns, columns)
		p.Taps, p.Depth, p.Step, p.Offsets = 1, depth, 1, offsets
		for ; lo < hi; lo += rowBlock {
			p.Rows = min(rowBlock, hi-lo)
			p.A = w.in[0].at((member%leftBatch*rows + lo) * depth)[:p.Rows*depth]
			w.multiply(panels, w.out.rows((member*rows+lo)*columns, columns), right, kernel.Operand{})
		}
	}

	s := &step{grains: []int{leftBatch, rightBatch}, cost: 2 * float64(n.Size()) * float64(depth)}
	if columns > longRow {
		s.units, s.outGrain = batch*len(panels), batch
		s.run = func(w *worker, from, to int) {
			runs(from, to, len(panels), func(member, lo, hi int) { block(w, member, 0, rows, panels[lo:hi]) })
		}
		return s
	}
	if leftBatch == batch {
		s.grains[0] *= rows
	}
	s.units, s.least = batch*rows, min(rows, leastRows)
	s.run = func(w *worker, from, to int) {
		runs(from, to, rows, func(member, lo, hi int) { block(w, member, lo, hi, panels) })
	}
	return s
}
