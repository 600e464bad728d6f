package cpu

import (
	"sda/engine/graph"
	"sda/engine/internal/kernel"
)

const (
	// bandRows is the most rows of a weight gradient, taps times inputs, in a unit.
	bandRows = 96
	// bandDepth is the most positions that one product sums over.
	bandDepth = 128
)

// weightGrad lowers ConvWeightGrad to the gradients of some groups of positions,
// which remain to be summed. The groups depend on the shapes alone, and so does
// the rounding. A unit is a band of rows of one group's gradient.
func (l *lowering) weightGrad(n *graph.Node) (s *step, groups int) {
	const mostGroups, leastPositions = 8, 512
	x, in, out := n.In[0], n.Dim(1), n.Dim(2)
	f, positions, rows := l.footprint(n.Taps, [3]int(x.Shape[1:4]), in), x.Size()/in, n.Size()/out
	groups = max(1, min(mostGroups, positions/leastPositions))
	for positions%groups != 0 {
		groups--
	}
	each, bands := positions/groups, ceilDiv(rows, bandRows)
	panels := l.panels(min(rows, bandRows), bandDepth, out, nil)
	offsets := l.footprint(graph.Pointwise(), [3]int{1, 1, 1}, 1).offsets
	l.needs.scratch = max(l.needs.scratch, bandDepth*bandRows+kernel.Overrun)

	s = &step{units: groups * bands, outGrain: groups, grains: []int{gcd(groups, positions/f.frame), groups}}
	s.cost = 2 * float64(n.Size()) * float64(positions)
	s.run = func(w *worker, from, to int) {
		runs(from, to, bands, func(group, lo, hi int) {
			p := &w.product
			p.Taps, p.Offsets = 1, offsets
			for at, end := group*each, (group+1)*each; at < end; at += p.Depth {
				base, depth := f.block(at, min(end, at+bandDepth))
				for first := lo * bandRows; first < min(rows, hi*bandRows); first += bandRows {
					p.Rows = min(bandRows, rows-first)
					p.A, p.Depth, p.Step = w.scratch[:depth*p.Rows], depth, p.Rows
					w.unroll(f, w.in[0].at(base*in), in, at-base, first)
					sum, sofar := w.out.rows((group*rows+first)*out, out), kernel.Operand{}
					if at > group*each {
						sofar = sum
					}
					w.multiply(panels, sum, w.in[1].rows(at*out, out), sofar)
				}
			}
		})
	}
	return s, groups
}

// unroll fills the left factor of w.product, [position, row], with what the
// positions from position on read for the weights' rows from first on.
func (w *worker) unroll(f *footprint, x []float32, channels, position, first int) {
	p := &w.product
	runs(first, first+p.Rows, channels, func(tap, lo, hi int) {
		offsets, column := f.offsets[tap*f.span+position:][:p.Depth], tap*channels+lo-first
		for k := 0; k < len(offsets); {
			// Neighbouring positions mostly read neighbouring ones, and are copied together.
			source, count := kernel.Operand{Data: w.zeros}, 1
			if offsets[k] >= 0 {
				source = kernel.Operand{Data: x[int(offsets[k])+lo:], Stride: channels}
			}
			for k+count < len(offsets) && int(offsets[k+count]-offsets[k]) == count*source.Stride {
				count++
			}
			w.apply(w.kernels.Copy, count, hi-lo, kernel.Operand{Data: p.A[k*p.Rows+column:], Stride: p.Rows}, source)
			k += count
		}
	})
}
