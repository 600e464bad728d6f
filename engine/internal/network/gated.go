package network

import "sda/engine/graph"

// gated is our network. A gate multiplies two linear maps of its input, which
// suits dynamics made of products, such as advection and the Lorenz systems.
//
// On a plane, a block first mixes each step with its two neighbours and then
// convolves in space. Otherwise one convolution does both.
func (s Spec) gated(l layers, in Input, channels int) (out Output) {
	x, patch := in.Features, max(s.Patch, 1)
	isPlane := x.Dim(2) > 1 && x.Dim(3) > 1
	motions := in.Motion.pyramid(patch, len(s.Channels))

	blocks := 0
	apply := func(name string, h *graph.Node, resolution int) *graph.Node {
		dilation := 1
		if len(s.Dilations) > 0 {
			dilation = s.Dilations[blocks%len(s.Dilations)]
		}
		h = in.Pool.share(l, blocks, h)
		blocks++
		switch {
		case motions != nil:
			own := l.norm(name+".time", h)
			before, after := motions[resolution].Carry(own)
			h = l.gate(name+".time", h, graph.Concat(4, own, before, after), graph.Pointwise())
		case isPlane:
			h = l.gate(name+".time", h, l.norm(name+".time", h), l.taps(h, true, false, dilation))
		}
		return l.gate(name, h, l.norm(name, h), l.taps(h, !isPlane, true, dilation))
	}

	edge := l.taps(x, !isPlane, false, 1)
	h := s.pyramid(l, l.biased("in", fold(x, patch), s.Channels[0], edge), 0, apply)
	scaled := graph.Mul(h, l.byLevel("out.gain", h.Dim(4), 1, 0))
	out.Field = unfold(l.last(scaled, channels*folded(x, patch), edge), x, patch)
	if in.Pool != nil {
		out.Mean, out.Deviation = in.Pool.conclude(l, h)
	}
	return out
}

// gate adds to h a gated convolution of x.
func (l layers) gate(name string, h, x *graph.Node, taps graph.Taps) *graph.Node {
	return l.residual(name+".out", h, graph.Gate(l.biased(name+".in", x, 2*h.Dim(4), taps)), graph.Pointwise())
}
