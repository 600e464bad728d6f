package randomfield

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"sda/engine/graph"
	"sda/engine/tensor"
)

// patternCount returns how many patterns the record supports and a model file affords.
func (f *fitter) patternCount() int {
	const most, least, stepsEach, mostStored = 128, 4, 6, 1 << 22
	triples := 0
	for _, b := range f.training {
		triples += max(b.Steps()-2, 0)
	}
	k := min(most, triples/stepsEach, count(f.seen)/2, mostStored/f.Size())
	if k < least || len(f.heldOut) == 0 {
		return 0
	}
	return k
}

// fitPatterns returns the leading empirical orthogonal functions of the completed
// blocks, found by subspace iteration, with an autoregression of their amplitudes.
func (f *fitter) fitPatterns(ctx context.Context, k int) (*Patterns, error) {
	const iterations = 3
	steps := 0
	for _, b := range f.training {
		steps += b.Steps()
	}
	amplitudes := mat.NewDense(k, steps, nil)
	for i := range k * steps {
		amplitudes.RawMatrix().Data[i] = f.random.NormFloat64()
	}
	for i := 0; ; i++ {
		orthonormalise(amplitudes)
		amplitudes.Scale(math.Sqrt(float64(steps)), amplitudes)
		maps, err := f.regressOn(ctx, amplitudes)
		if err != nil {
			return nil, err
		}
		if i == iterations {
			return f.fitEvolution(maps, amplitudes)
		}
		if err := f.projectOn(ctx, maps, amplitudes); err != nil {
			return nil, err
		}
	}
}

// orthonormalise applies the Gram-Schmidt process to the rows.
func orthonormalise(m *mat.Dense) {
	rows, _ := m.Dims()
	for i := range rows {
		row := m.RawRowView(i)
		for j := range i {
			floats.AddScaled(row, -floats.Dot(row, m.RawRowView(j)), m.RawRowView(j))
		}
		floats.Scale(1/(math.Sqrt(floats.Dot(row, row))+1e-100), row)
	}
}

// regressOn returns the maps that go with amplitudes [pattern, step] of unit variance.
func (f *fitter) regressOn(ctx context.Context, amplitudes *mat.Dense) (tensor.Dense, error) {
	k, steps := amplitudes.Dims()
	maps, first := tensor.Zeros(k, f.Variables, f.X, f.Y), 0
	for _, b := range f.training {
		z := toTensor(amplitudes.Slice(0, k, first, first+b.Steps()))
		out, err := graph.Evaluate(ctx, f.Executor, nil, graph.MatMul(matrix(z), matrix(b.Values)))
		if err != nil {
			return maps, err
		}
		for i, v := range out[0].Data {
			maps.Data[i] += v / float32(steps)
		}
		first += b.Steps()
	}
	return maps, nil
}

// projectOn sets amplitudes to the blocks' products with the maps. Each cell counts
// in units of its scale, and one that was never measured does not count.
func (f *fitter) projectOn(ctx context.Context, maps tensor.Dense, amplitudes *mat.Dense) error {
	for k := range maps.Shape[0] {
		for i, seen := range f.seen {
			if s := f.model.Scale.Data[i]; seen {
				maps.Data[k*len(f.seen)+i] /= s * s
			} else {
				maps.Data[k*len(f.seen)+i] = 0
			}
		}
	}
	columns, first := transposed(matrix(maps)), 0
	for _, b := range f.training {
		out, err := graph.Evaluate(ctx, f.Executor, nil, graph.MatMul(matrix(b.Values), columns))
		if err != nil {
			return err
		}
		for i, v := range out[0].Data {
			amplitudes.Set(i%maps.Shape[0], first+i/maps.Shape[0], float64(v))
		}
		first += b.Steps()
	}
	return nil
}

// fitEvolution fits each amplitude to its own last two values, and what that leaves to
// those of all. The ridge on the second fit grows with a pattern's rank.
func (f *fitter) fitEvolution(maps tensor.Dense, amplitudes *mat.Dense) (*Patterns, error) {
	k, _ := amplitudes.Dims()
	var triples []float64
	first := 0
	for _, b := range f.training {
		for t := first + 2; t < first+b.Steps(); t++ {
			for lag := 2; lag >= 0; lag-- {
				triples = append(triples, mat.Col(nil, t-lag, amplitudes)...)
			}
		}
		first += b.Steps()
	}
	n := len(triples) / (3 * k)
	var sums mat.SymDense
	sums.SymOuterK(1, mat.NewDense(n, 3*k, triples).T())
	all := mat.DenseCopyOf(&sums)

	normal, right := mat.DenseCopyOf(all.Slice(0, 2*k, 0, 2*k)), mat.DenseCopyOf(all.Slice(0, 2*k, 2*k, 3*k))
	for i := range k {
		a, b, c, p, q := all.At(i, i)+1e-3, all.At(i, k+i), all.At(k+i, k+i)+1e-3, all.At(i, 2*k+i), all.At(k+i, 2*k+i)
		own := [2]float64{(c*p - b*q) / (a*c - b*b), (a*q - b*p) / (a*c - b*b)}
		for lag, at := range [2]int{i, k + i} {
			ridge := 30 * float64(2-lag) * math.Pow(1+float64(i)/20, 2)
			normal.Set(at, at, normal.At(at, at)+ridge)
			right.Set(at, i, right.At(at, i)+ridge*own[lag])
		}
	}
	var memory, shocks mat.Dense
	if err := memory.Solve(normal, right); err != nil {
		return nil, err
	}
	// The shocks are the triples times this matrix.
	difference := mat.NewDense(3*k, k, nil)
	difference.Slice(0, 2*k, 0, k).(*mat.Dense).Scale(-1, &memory)
	for i := range k {
		difference.Set(2*k+i, i, 1)
	}
	shocks.Product(difference.T(), all, difference)
	start, errStart := root(all.Slice(0, 2*k, 0, 2*k), n)
	shock, errShock := root(&shocks, n)
	return &Patterns{Maps: maps, Start: start, Memory: toTensor(&memory), Shock: shock}, errors.Join(errStart, errShock)
}

// root returns the upper triangle U for which UᵀU is sums over n.
func root(sums mat.Matrix, n int) (tensor.Dense, error) {
	size, _ := sums.Dims()
	covariance := mat.NewSymDense(size, nil)
	for i := range size {
		for j := i; j < size; j++ {
			covariance.SetSym(i, j, sums.At(i, j)/float64(n))
		}
		covariance.SetSym(i, i, covariance.At(i, i)+1e-6)
	}
	var factor mat.Cholesky
	if !factor.Factorize(covariance) {
		return tensor.Dense{}, errors.New("the patterns' covariance is not positive")
	}
	return toTensor(factor.RawU()), nil
}

func toTensor(m mat.Matrix) tensor.Dense {
	rows, columns := m.Dims()
	t := tensor.Zeros(rows, columns)
	for i := range t.Data {
		t.Data[i] = float32(m.At(i/columns, i%columns))
	}
	return t
}

// weighted returns the patterns with each one's variance multiplied by a weight.
func (p *Patterns) weighted(weights []float64) *Patterns {
	out := *p
	out.Maps = tensor.Zeros(p.Maps.Shape...)
	for k, w := range weights {
		scaled, root := out.Maps.At(k).Data, float32(math.Sqrt(w))
		for i, v := range p.Maps.At(k).Data {
			scaled[i] = root * v
		}
	}
	return &out
}
