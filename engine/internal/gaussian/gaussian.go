// Package gaussian is the Gaussian prior over windows that a network corrects.
//
// Its covariance is one small matrix for each spatial mode, across a window's
// steps and channels. In that covariance's eigenbasis, the exact denoiser and its
// error are products with functions of the eigenvalues.
package gaussian

import (
	"errors"

	"gonum.org/v1/gonum/mat"

	"sda/engine/graph"
	"sda/engine/tensor"
)

// leastVariance keeps every direction possible. It is far below the lowest noise
// level that is trained.
const leastVariance = 1e-8

// Prior is a zero-mean Gaussian over windows.
type Prior struct {
	waves Waves
	steps int
	// vectors holds each mode's eigenvectors as columns, and inverse as rows.
	vectors, inverse *graph.Node
	// Variance is the eigenvalues, [mode, 1, step*channel].
	Variance *graph.Node
}

// Packed returns the number of entries in the upper triangle of an n by n matrix.
func Packed(n int) int { return n * (n + 1) / 2 }

// New decomposes a covariance [mode, Packed(steps*channels)], each mode's upper
// triangle by rows.
func New(waves Waves, steps, channels int, covariance tensor.Dense) (*Prior, error) {
	modes, n := covariance.Shape[0], steps*channels
	vectors, variance := tensor.Zeros(modes, n, n), tensor.Zeros(modes, 1, n)
	symmetric, columns, values := mat.NewSymDense(n, nil), mat.NewDense(n, n, nil), make([]float64, n)
	var eigen mat.EigenSym
	for mode := range modes {
		packed := covariance.At(mode).Data
		for i := range n {
			for j := i; j < n; j++ {
				symmetric.SetSym(i, j, float64(packed[0]))
				packed = packed[1:]
			}
		}
		if !eigen.Factorize(symmetric, true) {
			return nil, errors.New("the prior's covariance has no eigendecomposition")
		}
		eigen.VectorsTo(columns)
		for i, v := range columns.RawMatrix().Data {
			vectors.Data[mode*n*n+i] = float32(v)
		}
		for i, v := range eigen.Values(values) {
			variance.Data[mode*n+i] = float32(max(v, leastVariance))
		}
	}
	basis := graph.Constant(vectors)
	return &Prior{waves, steps, basis, graph.Transpose(basis, 0, 2, 1), graph.Constant(variance)}, nil
}

// Separable returns a prior whose eigenvectors are the same in every spatial mode:
// cosines in time, along each of some orthonormal axes [axis, channel]. The variances are [x, y, step, axis].
func Separable(waves Waves, axes, variance tensor.Dense) *Prior {
	steps, channels := variance.Shape[2], variance.Shape[3]
	cosines, n := line(steps, false).Data, steps*channels
	basis := matrix(n, n, func(row, column int) float64 {
		return float64(axes.Data[column%channels*channels+row%channels] * cosines[column/channels*steps+row/channels])
	})
	return &Prior{waves, steps, basis, graph.Transpose(basis, 0, 2, 1), graph.Reshape(graph.Constant(variance), -1, 1, n)}
}

// Analyse turns windows into their coordinates in the eigenbasis,
// [mode, batch, step*channel].
func (p *Prior) Analyse(windows *graph.Node) *graph.Node {
	return graph.MatMul(p.waves.Analyse(windows), p.vectors)
}

// Synthesise undoes Analyse.
func (p *Prior) Synthesise(coordinates *graph.Node) *graph.Node {
	return p.waves.Synthesise(graph.MatMul(coordinates, p.inverse), p.steps)
}

// Gain returns λ / (λ + s²), the share of each coordinate that the exact denoiser
// keeps at the noise levels s, [batch or 1]. Its error's variance is s² times that.
func (p *Prior) Gain(level *graph.Node) *graph.Node {
	s := graph.Reshape(level, 1, -1, 1)
	return graph.Div(p.Variance, graph.Add(p.Variance, graph.Mul(s, s)))
}
