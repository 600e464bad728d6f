package cpu

import "sda/engine/graph"

// sparse lowers Sparse. A unit is a row of the result.
func (l *lowering) sparse(n *graph.Node) *step {
	matrix, outer, rows, inner := n.Matrix, n.Dim(0), n.Dim(1), n.Dim(2)
	cost := elementCost * float64(rows+len(matrix.Entries)) * float64(outer*max(inner, 4))
	return &step{units: outer * rows, grains: []int{outer}, cost: cost, run: func(w *worker, from, to int) {
		runs(from, to, rows, func(o, lo, hi int) {
			w.block.Start, w.block.Entries = matrix.Start[lo:], matrix.Entries
			w.apply(w.kernels.Gather, hi-lo, inner, w.out.rows((o*rows+lo)*inner, inner), w.in[0].rows(o*matrix.Columns*inner, inner))
		})
	}}
}
