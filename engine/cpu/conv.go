package cpu

import (
	"sda/engine/graph"
	"sda/engine/internal/kernel"
)

// footprint says where a convolution reads. A frame is the positions that read
// only each other: one for a dense layer, a plane for a spatial convolution.
type footprint struct {
	frame int
	// span is the positions in the table, which is a whole number of frames.
	span int
	// offsets is [tap, span]: the index of the first channel read, or -1 for zeros.
	offsets []int32
}

type footprintKey struct {
	taps     graph.Taps
	grid     [3]int
	channels int
}

func (l *lowering) footprint(taps graph.Taps, grid [3]int, channels int) *footprint {
	for axis := 0; axis < 3 && taps.Size[axis] == 1; axis++ {
		grid[axis] = 1
	}
	key := footprintKey{taps, grid, channels}
	if f := l.footprints[key]; f != nil {
		return f
	}
	f := &footprint{frame: grid[0] * grid[1] * grid[2]}
	if f.span = f.frame; f.frame < rowBlock {
		f.span *= ceilDiv(rowBlock, f.frame) + 1
	}
	f.offsets = make([]int32, taps.Count()*f.span+kernel.Overrun)
	for tap := range taps.Count() {
		offset := taps.Offset(tap)
		for p := range f.span {
			f.offsets[tap*f.span+p] = int32(key.source(p, offset))
		}
	}
	l.footprints[key] = f
	return f
}

// source returns the index of what position p reads at an offset, or -1.
func (k footprintKey) source(p int, offset [3]int) int {
	index, stride := 0, k.channels
	for axis := 2; axis >= 0; axis-- {
		length := k.grid[axis]
		i := p%length + offset[axis]
		if i < 0 || i >= length {
			if !k.taps.Periodic[axis] {
				return -1
			}
			i = wrap(i, length)
		}
		index, stride, p = index+i*stride, stride*length, p/length
	}
	return index + p*stride
}

// block returns the start of the frame that holds a position, and how many
// positions from that one on, short of end, one look at the table covers.
func (f *footprint) block(position, end int) (base, rows int) {
	base = position - position%f.frame
	return base, min(end-position, rowBlock, base+f.span-position)
}

// conv lowers Conv to products that read the field in place. A unit is a position.
func (l *lowering) conv(n *graph.Node) *step {
	x, taps := n.In[0], n.Taps.Count()
	in, out := x.Dim(4), n.Dim(4)
	f, rows := l.footprint(n.Taps, [3]int(x.Shape[1:4]), in), n.Size()/out
	// The addend has a row for each position, or one for each run of period positions.
	grains, period, addendStride := []int{rows / f.frame, 1}, rows, 0
	if len(n.In) == 3 {
		grains = append(grains, n.In[2].Size()/out)
		if period = rows / grains[2]; period == 1 {
			period, addendStride = rows, out
		}
	}
	panels := l.panels(period, taps*in, out, n.In[1].Data)
	cost := 2 * float64(n.Size()) * float64(taps*in)
	return &step{units: rows, least: leastRows, grains: grains, cost: cost, run: func(w *worker, from, to int) {
		p := &w.product
		p.Taps, p.Depth, p.Step, p.TapStride = taps, in, 1, f.span
		for ; from < to; from += p.Rows {
			var base int
			base, p.Rows = f.block(from, min(to, from-from%period+period))
			p.A, p.Offsets = w.in[0].at(base * in)[:ceilDiv(from+p.Rows-base, f.frame)*f.frame*in], f.offsets[from-base:]
			var addend kernel.Operand
			if len(grains) == 3 {
				addend = w.in[2].rows(from/period*out+from*addendStride, addendStride)
			}
			w.multiply(panels, w.out.rows(from*out, out), w.in[1].rows(0, out), addend)
		}
	}}
}
