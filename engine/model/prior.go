package model

import (
	"context"
	"math/rand/v2"

	"sda/engine/graph"
	"sda/engine/internal/gaussian"
	"sda/engine/internal/network"
	"sda/engine/tensor"
)

// FitPrior sets the Gaussian prior's covariance from batches of standardised
// windows. Each call of next fills a field [batch, Window, x, y, variable].
func (m *Model) FitPrior(ctx context.Context, on graph.Executor, batch, batches int, next func([]float32)) error {
	covariance, err := gaussian.Fit(ctx, on, m.waves(), m.fieldShape(batch, m.Window), batches, next)
	if err == nil {
		m.Tensors[CovarianceTensor] = covariance
	}
	return err
}

func (d Description) waves() gaussian.Waves {
	nx, ny := d.Layout.Extent()
	return gaussian.NewWaves(nx, ny, d.periodic())
}

// gaussian returns the decomposed prior, or nil for white noise.
func (m *Model) gaussian() (*gaussian.Prior, error) {
	m.decompose.Do(func() {
		if m.Field != nil {
			nx, ny := m.Layout.Extent()
			m.prior = m.cosinePrior([3]int{m.Window, nx, ny})
		} else if m.Gaussian {
			m.prior, m.priorErr = gaussian.New(m.waves(), m.Window, len(m.Layout.Variables), m.Tensors[CovarianceTensor])
		}
	})
	return m.prior, m.priorErr
}

// Parameters lists the network's weights.
func (m *Model) Parameters() []Parameter {
	var list []Parameter
	d := m.denoiser(nil)
	d.weights = func(p Parameter) *graph.Node {
		list = append(list, p)
		return graph.Variable(p.Shape...)
	}
	x := graph.Variable(m.fieldShape(1, m.Window)...)
	in := network.Input{Features: x, Level: graph.Variable(1)}
	if m.ReadsPoints {
		d.GivenPoints(x, in.Level, noPoints())
		return list
	}
	if m.Gaussian {
		in = d.describe(x, x, in.Level)
	}
	var known *graph.Node
	if m.Context > 0 {
		known = graph.Variable(1, m.Window, m.Context)
	}
	d.correct(in, known)
	return list
}

// Initialise gives the network fresh weights, with which the model is exactly its prior.
func (m *Model) Initialise(random *rand.Rand) {
	for _, p := range m.Parameters() {
		w := tensor.Zeros(p.Shape...)
		for i := range w.Data {
			w.Data[i] = float32(p.Deviation * random.NormFloat64())
		}
		m.Tensors[p.Name] = w
	}
}
