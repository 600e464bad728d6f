package network

import (
	"math"

	"sda/engine/graph"
	"sda/engine/tensor"
)

// Parameter describes one array of weights.
type Parameter struct {
	Name  string
	Shape []int
	// Deviation is that of its normal initial values.
	Deviation float64
	// Hidden marks a matrix between two hidden layers.
	Hidden bool
}

// Weights returns the node that stands for a parameter: a constant when
// sampling, a variable when training.
type Weights func(Parameter) *graph.Node

// layers builds the layers of one network.
type layers struct {
	weights  Weights
	level    *graph.Node // the embedded noise level
	periodic [2]bool
}

// embed describes the noise level s by a constant and by bumps that are evenly
// spaced in ln s. Beyond the levels seen in training only the constant is left.
func embed(level *graph.Node) *graph.Node {
	const bumps, lowest = 11, -5.5
	centres := tensor.Zeros(bumps)
	for i := range centres.Data {
		centres.Data[i] = float32(math.Exp(lowest + float64(i)))
	}
	ratio := graph.Div(graph.Reshape(level, -1, 1, 1, 1, 1), graph.Constant(centres))
	bump := graph.Div(graph.Scale(ratio, 2), graph.Shift(graph.Mul(ratio, ratio), 1))
	return graph.Concat(4, bump, graph.Broadcast(graph.Scalar(1), level.Size(), 1, 1, 1, 1))
}

// byLevel returns offset plus a learned function of the noise level, for each channel.
func (l layers) byLevel(name string, channels int, offset float64, deviation float64) *graph.Node {
	w := l.weights(Parameter{Name: name, Shape: []int{1, l.level.Dim(4), channels}, Deviation: deviation})
	var start *graph.Node
	if offset != 0 {
		start = graph.Constant(tensor.Zeros(channels))
		for i := range start.Data {
			start.Data[i] = float32(offset)
		}
	}
	return graph.Conv(l.level, w, start, graph.Pointwise())
}

// taps returns a footprint that has three taps along the chosen axes of x,
// unless they have length 1.
func (l layers) taps(x *graph.Node, time, space bool, dilation int) graph.Taps {
	t := graph.Pointwise()
	t.Periodic = [3]bool{false, l.periodic[0], l.periodic[1]}
	if time {
		t.Size[0], t.Dilation[0] = 3, dilation
	}
	for axis := 1; space && axis < 3; axis++ {
		if x.Dim(axis+1) > 1 {
			t.Size[axis] = 3
		}
	}
	return t
}

// linear is a convolution whose weights start at gain / sqrt(fan-in).
func (l layers) linear(name string, x, addend *graph.Node, channels int, taps graph.Taps, gain float64, hidden bool) *graph.Node {
	deviation := gain / math.Sqrt(float64(taps.Count()*x.Dim(4)))
	w := l.weights(Parameter{Name: name, Shape: []int{taps.Count(), x.Dim(4), channels}, Deviation: deviation, Hidden: hidden})
	return graph.Conv(x, w, addend, taps)
}

// biased is a hidden convolution with a bias that depends on the noise level.
func (l layers) biased(name string, x *graph.Node, channels int, taps graph.Taps) *graph.Node {
	return l.linear(name+".weight", x, l.byLevel(name+".bias", channels, 0, 0.1), channels, taps, 1, true)
}

// residual adds a convolution of x to h.
func (l layers) residual(name string, h, x *graph.Node, taps graph.Taps) *graph.Node {
	return l.linear(name+".weight", x, h, h.Dim(4), taps, 0.5, true)
}

// norm is layer normalisation with a gain that depends on the noise level.
func (l layers) norm(name string, x *graph.Node) *graph.Node {
	return graph.Norm(x, l.byLevel(name+".gain", x.Dim(4), 1, 0))
}

// last is the output layer, which starts at zero.
func (l layers) last(x *graph.Node, channels int, taps graph.Taps) *graph.Node {
	return l.linear("out.weight", x, l.byLevel("out.bias", channels, 0, 0), channels, taps, 0, false)
}
