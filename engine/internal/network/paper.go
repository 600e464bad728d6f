package network

import "sda/engine/graph"

// plainBlock is the paper's residual block: layer normalisation without a learned
// scale, a layer that hears the noise level, SiLU, and a second layer.
func (l layers) plainBlock(name string, h *graph.Node, first, second graph.Taps) *graph.Node {
	inner := graph.SiLU(l.biased(name+".in", graph.Norm(h, nil), h.Dim(4), first))
	return l.residual(name+".out", h, inner, second)
}

// window is the fully connected network, for a window of fixed length.
func (s Spec) window(l layers, x *graph.Node, channels int) *graph.Node {
	dense := graph.Pointwise()
	h := l.biased("in", graph.Reshape(x, x.Dim(0), 1, 1, 1, -1), s.Channels[0], dense)
	h = s.pyramid(l, h, 0, func(name string, h *graph.Node, _ int) *graph.Node {
		return l.plainBlock(name, h, dense, dense)
	})
	out := l.last(h, x.Size()/x.Dim(0)/x.Dim(4)*channels, dense)
	return graph.Reshape(out, x.Dim(0), x.Dim(1), x.Dim(2), x.Dim(3), channels)
}

// conv is the fully convolutional network. Its first layer, each block and its
// last layer see one step further each way, so k is the number of blocks plus 2.
func (s Spec) conv(l layers, x *graph.Node, channels int) *graph.Node {
	taps := l.taps(x, true, true, 1)
	h := l.biased("in", x, s.Channels[0], taps)
	h = s.pyramid(l, h, 0, func(name string, h *graph.Node, _ int) *graph.Node {
		return l.plainBlock(name, h, taps, graph.Pointwise())
	})
	return l.last(h, channels, taps)
}

// unet is the U-Net, for a window of fixed length.
func (s Spec) unet(l layers, x *graph.Node, channels int) *graph.Node {
	batch, steps, nx, ny := x.Dim(0), x.Dim(1), x.Dim(2), x.Dim(3)
	stacked := graph.Reshape(graph.Transpose(x, 0, 2, 3, 1, 4), batch, 1, nx, ny, -1)
	taps := l.taps(x, false, true, 1)
	h := l.biased("in", stacked, s.Channels[0], taps)
	h = s.pyramid(l, h, 0, func(name string, h *graph.Node, _ int) *graph.Node {
		return l.plainBlock(name, h, taps, taps)
	})
	out := graph.Reshape(l.last(h, steps*channels, taps), batch, nx, ny, steps, channels)
	return graph.Transpose(out, 0, 3, 1, 2, 4)
}
