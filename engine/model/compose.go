package model

import (
	"math"
	"slices"

	"sda/engine/graph"
	"sda/engine/tensor"
)

// Trajectory denoises trajectories x, [member, step, x, y, variable], of any
// length from the window up, at one noise level: the paper's Algorithm 2. Known
// is their inputs [step, Context], or nil.
func (d Denoiser) Trajectory(x, level, known *graph.Node) *graph.Node {
	if d.model.ReadsPoints {
		denoised, _ := d.GivenPoints(x, level, noPoints())
		return denoised
	}
	cut := d.model.cover(x.Dim(1))
	if known != nil {
		known = cut.windows(graph.Broadcast(known, x.Dim(0), x.Dim(1), known.Dim(-1)))
	}
	local, _ := d.Local(cut.windows(x), level, known)
	return cut.join(local, x)
}

// PriorCovariance multiplies trajectories v by the covariance of the error that
// the prior alone would make at this noise level. It runs no network, and it is
// symmetric and positive, as conjugate gradients need.
func (d Denoiser) PriorCovariance(v, level *graph.Node) *graph.Node {
	noise := graph.Mul(level, level)
	if d.prior == nil {
		return graph.Mul(v, graph.Div(noise, graph.Shift(noise, 1)))
	}
	cut := d.model.cover(v.Dim(1)).symmetric()
	z := graph.Mul(d.prior.Analyse(cut.windows(v)), graph.Mul(d.prior.Gain(level), noise))
	return cut.join(d.prior.Synthesise(z), v)
}

// cover is a trajectory's windows. Without matrices, one window is all of it.
type cover struct {
	window        int
	gather, blend *tensor.Sparse
}

func (d Description) cover(length int) cover {
	if d.Stride == 0 || length == d.Window {
		return cover{}
	}
	// The windows are spread evenly, at most a stride apart.
	slack := length - d.Window
	gaps := (slack + d.Stride - 1) / d.Stride
	gather := tensor.NewSparse(length)
	for w := range gaps + 1 {
		for i := range d.Window {
			gather.Append(tensor.Entry{Column: int32(w*slack/gaps + i), Weight: 1})
		}
	}
	holders := gather.Transpose()
	blend := tensor.NewSparse(gather.Rows())
	for step := range length {
		blend.Append(d.weigh(slices.Clone(holders.Row(step)))...)
	}
	return cover{d.Window, gather, blend}
}

// weigh shares a step among the windows that hold it. At a stride of 1 the most
// central one takes all, as in the paper. At longer strides they fade into each
// other, so that no seam shows.
func (d Description) weigh(holders []tensor.Entry) []tensor.Entry {
	var total float32
	best := 0
	for i, h := range holders {
		place := int(h.Column) % d.Window
		depth := float32(min(place, d.Window-1-place)) + 0.5
		holders[i].Weight = depth * depth
		total += depth * depth
		if holders[i].Weight > holders[best].Weight {
			best = i
		}
	}
	if d.Stride == 1 {
		return []tensor.Entry{{Column: holders[best].Column, Weight: 1}}
	}
	for i := range holders {
		holders[i].Weight /= total
	}
	return holders
}

// symmetric applies the square root of each weight on the way into the windows,
// and again on the way out.
func (c cover) symmetric() cover {
	if c.gather == nil {
		return c
	}
	root := &tensor.Sparse{Columns: c.blend.Columns, Start: c.blend.Start, Entries: slices.Clone(c.blend.Entries)}
	for i, e := range root.Entries {
		root.Entries[i].Weight = float32(math.Sqrt(float64(e.Weight)))
	}
	return cover{c.window, root.Transpose(), root}
}

// windows turns [member, step, rest...] into [member*windows, window, rest...].
func (c cover) windows(x *graph.Node) *graph.Node {
	if c.gather == nil {
		return x
	}
	steps := graph.Sparse(c.gather, graph.Reshape(x, x.Dim(0), x.Dim(1), -1))
	return graph.Reshape(steps, append([]int{-1, c.window}, x.Shape[2:]...)...)
}

// join blends windows into trajectories of like's shape.
func (c cover) join(windows, like *graph.Node) *graph.Node {
	if c.gather == nil {
		return windows
	}
	return graph.Reshape(graph.Sparse(c.blend, graph.Reshape(windows, like.Dim(0), c.blend.Columns, -1)), like.Shape...)
}
