package model

import (
	"sda/engine/graph"
	"sda/engine/internal/gaussian"
	"sda/engine/internal/network"
)

// Denoiser builds the graphs of a model.
type Denoiser struct {
	model   *Model
	prior   *gaussian.Prior
	weights network.Weights
	// maps is nil or the known fields.
	maps *graph.Node
}

// Denoiser returns the model's denoiser. The nodes in weights, by parameter name,
// stand in for the model's own tensors; it may be nil.
func (m *Model) Denoiser(weights map[string]*graph.Node) (Denoiser, error) {
	d := m.denoiser(weights)
	var err error
	d.prior, err = m.gaussian()
	return d, err
}

// denoiser returns one that has no prior yet.
func (m *Model) denoiser(weights map[string]*graph.Node) Denoiser {
	d := Denoiser{model: m, weights: func(p Parameter) *graph.Node {
		if w, ok := weights[p.Name]; ok {
			return w
		}
		return graph.Constant(m.Tensors[p.Name])
	}}
	if fields, ok := m.Tensors[FieldsTensor]; ok {
		d.maps = graph.Constant(fields)
	}
	return d
}

// Local denoises windows x, [batch, step, x, y, variable], at the noise levels
// [batch or 1]. Known is their inputs [batch, step, Context], or nil.
//
// The network predicts only what the prior's exact denoiser G misses:
//
//	D(x, s) = G(x, s) + V(s)^½ network(features of x, s)
//
// where V is the covariance of G's error. The correction thus keeps to the scales
// that are uncertain at this level, and to the data's linear constraints, such as
// zero divergence. The second result, [batch or 1], is G's mean squared error.
func (d Denoiser) Local(x, level, known *graph.Node) (denoised, priorError *graph.Node) {
	if d.model.ReadsPoints {
		denoised, _ = d.LocalGivenPoints(x, level, noPoints(), known)
		noise := graph.Mul(level, level)
		return denoised, graph.Div(noise, graph.Shift(noise, 1))
	}
	if d.prior == nil {
		return d.overWhite(x, level, known)
	}
	s := graph.Reshape(level, 1, -1, 1)
	gain := d.prior.Gain(level)
	root := graph.Sqrt(gain)
	resolved := graph.Mean(graph.Mean(gain, 0), 2)
	// The network reads and writes only the resolved share of the coordinates, so
	// this brings both to about unit size.
	size := graph.Sqrt(graph.Shift(resolved, 2e-3))

	z := d.prior.Analyse(x)
	estimate := graph.Mul(z, gain)
	// What G discards, V^½ (x - G) / s², written without that difference.
	band := graph.Mul(z, graph.Div(graph.Mul(root, graph.Div(s, size)), graph.Add(d.prior.Variance, graph.Mul(s, s))))

	out := d.correct(d.describe(d.prior.Synthesise(estimate), d.prior.Synthesise(band), level), known).Field
	correction := graph.Mul(d.prior.Analyse(out), graph.Mul(root, graph.Mul(s, size)))
	return d.prior.Synthesise(graph.Add(estimate, correction)), graph.Reshape(graph.Mul(resolved, graph.Mul(s, s)), -1)
}

// overWhite is Local for a prior of unit white noise: G = x / (1 + s²).
func (d Denoiser) overWhite(x, level, known *graph.Node) (denoised, priorError *graph.Node) {
	s := graph.Reshape(level, -1, 1, 1, 1, 1)
	noise := graph.Mul(s, s)
	total := graph.Shift(noise, 1)
	// The input has unit size up to s = 5. It then fades as the true denoiser's
	// dependence on x does, so that s² ∂D/∂x stays bounded.
	size := graph.Sqrt(graph.Mul(total, graph.Shift(graph.Scale(noise, 1.0/25), 1)))
	out := d.correct(network.Input{Features: graph.Div(x, size), Level: level}, known).Field
	priorError = graph.Div(noise, total)
	return graph.Add(graph.Div(x, total), graph.Mul(out, graph.Sqrt(priorError))), graph.Reshape(priorError, -1)
}

// describe makes a network's input of the Gaussian's estimate and of what it discards.
func (d Denoiser) describe(estimate, band, level *graph.Node) network.Input {
	in := network.Input{Features: graph.Concat(4, estimate, band), Level: level}
	if d.model.Advection != 0 {
		const toUnitSize = 2.5
		in.Motion = network.Trace(graph.Scale(estimate, d.model.Advection))
		curl := graph.Scale(network.Curl(in.Features), toUnitSize)
		before, after := in.Motion.Carry(curl)
		in.Features = graph.Concat(4, in.Features, curl, before, after)
	}
	return in
}

// correct runs the network, which also sees all that is known beforehand.
func (d Denoiser) correct(in network.Input, known *graph.Node) network.Output {
	x := in.Features
	spread := func(n *graph.Node) *graph.Node {
		return graph.Broadcast(n, x.Dim(0), x.Dim(1), x.Dim(2), x.Dim(3), n.Dim(-1))
	}
	parts := []*graph.Node{x}
	if d.maps != nil {
		parts = append(parts, spread(d.maps))
	}
	if known != nil {
		parts = append(parts, spread(graph.Reshape(known, known.Dim(0), known.Dim(1), 1, 1, -1)))
	}
	in.Features, in.Periodic = graph.Concat(4, parts...), d.model.periodic()
	outputs := len(d.model.Layout.Variables)
	if d.model.ReadsPoints {
		outputs *= 2
	}
	return network.Run(d.model.Network, d.weights, in, outputs)
}
