// Package network defines the neural networks, each once, as a graph.
//
// A network maps a field of features [batch, step, x, y, feature] and a noise
// level to a field of corrections. Its last layer starts at zero.
package network

import (
	"fmt"
	"slices"

	"sda/engine/graph"
)

// The kinds of network.
const (
	// Window is the paper's fully connected network over a whole window.
	Window = "window"
	// Conv is the paper's fully convolutional network along time.
	Conv = "conv"
	// UNet is the paper's U-Net, which takes a window's steps as channels.
	UNet = "unet"
	// Gated is ours: gated convolutions whose weights all steps share.
	Gated = "gated"
)

// Spec is an architecture.
type Spec struct {
	Kind string `json:"kind"`
	// Channels is the width at each resolution, from the finest. Each further one
	// halves the grid.
	Channels []int `json:"channels"`
	// Blocks counts the residual blocks at each resolution, on the way down and
	// then on the way up: 2*len(Channels) - 1 numbers.
	Blocks []int `json:"blocks"`
	// Dilations is the spacing in time of successive gated blocks, repeated as needed.
	Dilations []int `json:"dilations,omitempty"`
	// Patch is the side of the squares of cells that enter as one position.
	Patch int `json:"patch,omitempty"`
}

// Check reports whether the architecture is well formed.
func (s Spec) Check() error {
	outside := func(low, high int) func(int) bool { return func(v int) bool { return v < low || v > high } }
	switch {
	case !slices.Contains([]string{Window, Conv, UNet, Gated}, s.Kind):
		return fmt.Errorf("unknown network %q; there are %s, %s, %s and %s", s.Kind, Gated, Window, Conv, UNet)
	case len(s.Channels) < 1 || len(s.Channels) > 6 || slices.ContainsFunc(s.Channels, outside(2, 4096)):
		return fmt.Errorf("channels %v: give 1 to 6 widths, each from 2 to 4096", s.Channels)
	case len(s.Channels) > 1 && (s.Kind == Window || s.Kind == Conv):
		return fmt.Errorf("channels %v: a %s network has one width", s.Channels, s.Kind)
	case len(s.Blocks) != 2*len(s.Channels)-1 || slices.ContainsFunc(s.Blocks, outside(0, 64)):
		return fmt.Errorf("blocks %v: channels %v need %d counts, each from 0 to 64", s.Blocks, s.Channels, 2*len(s.Channels)-1)
	case slices.ContainsFunc(s.Dilations, outside(1, 1024)):
		return fmt.Errorf("dilations %v: each must be from 1 to 1024", s.Dilations)
	case s.Patch < 0 || s.Patch > 16:
		return fmt.Errorf("patch %d: it must be from 1 to 16", s.Patch)
	}
	return nil
}

// Input is what a network reads.
type Input struct {
	// Features is a field.
	Features *graph.Node
	// Level is the noise level, [batch or 1].
	Level *graph.Node
	// Periodic says which of x and y wrap around.
	Periodic [2]bool
	// Motion, if not nil, aligns neighbouring steps before they are mixed.
	Motion *Motion
	// Pool, if not nil, makes a gated network infer parameters too.
	Pool *Pool
}

// Output is what a network gives.
type Output struct {
	Field *graph.Node
	// Mean and Deviation are the parameters', if the input had a [Pool].
	Mean, Deviation *graph.Node
}

// Apply returns the network's field of the given number of channels.
func (s Spec) Apply(weights Weights, in Input, channels int) *graph.Node {
	return Run(s, weights, in, channels).Field
}

// Run is [Spec.Apply] with all of the network's output.
func Run(s Spec, weights Weights, in Input, channels int) Output {
	l := layers{weights: weights, level: embed(in.Level), periodic: in.Periodic}
	switch s.Kind {
	case Window:
		return Output{Field: s.window(l, in.Features, channels)}
	case Conv:
		return Output{Field: s.conv(l, in.Features, channels)}
	case UNet:
		return Output{Field: s.unet(l, in.Features, channels)}
	}
	return s.gated(l, in, channels)
}
