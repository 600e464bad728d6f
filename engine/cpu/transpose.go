package cpu

import (
	"sda/engine/graph"
	"sda/engine/tensor"
)

func (l *lowering) transpose(n *graph.Node) *step {
	source, stride := strides(n.In[0].Shape), make([]int, len(n.Order))
	for i, axis := range n.Order {
		stride[i] = source[axis]
	}
	fixed := 0
	for n.Order[fixed] == fixed {
		fixed++
	}
	walk, grain := newWalk(n.Shape, stride, stride), tensor.Size(n.Shape[:fixed])
	if walk.width > 2 {
		return l.strided(n.Shape, stride, 0, grain)
	}
	return narrowTranspose(walk, n.Size(), grain)
}

// narrowTranspose moves single values or pairs. A unit is one of the walk's blocks.
// It fills several blocks side by side, so that it uses all of each cache line
// that it reads: as many as a cache set holds, or more if they are small.
func narrowTranspose(walk *walk, size, grain int) *step {
	block, next, band := walk.rows*walk.width, walk.outer[0], 8
	if block <= 16 {
		band = 256
	}
	return &step{units: size / block, least: 2 * band, grains: []int{grain}, run: func(w *worker, from, to int) {
		for from < to {
			_, _, at := walk.block(from*block, size)
			count := min(band, to-from, next.length-from%next.length)
			out, in := w.out.at(from*block), w.in[0].at(at[0])
			for row := range walk.rows {
				spread(out[row*walk.width:], in[row*walk.down[0]:], count, block, next.stride[0], walk.width == 2)
			}
			from += count
		}
	}}
}

// spread copies values, or pairs of them, from one stride to another.
func spread(out, in []float32, count, outStride, inStride int, pairs bool) {
	if !pairs {
		for i := range count {
			out[i*outStride] = in[i*inStride]
		}
		return
	}
	for to, from := 0, 0; count > 0; to, from, count = to+outStride, from+inStride, count-1 {
		*(*[2]float32)(out[to : to+2 : to+2]) = [2]float32(in[from : from+2 : from+2])
	}
}
