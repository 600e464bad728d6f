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

// moments returns the blocks whose products sum to those that the training blocks are expected
// to have: each with the posterior's mean in its gaps, and then a deviation from that mean.
// Patterns that were fitted to the sum of the two would later draw that very deviation into the gap.
func (f *fitter) moments() (blocks []Block) {
	for i, b := range f.training {
		blocks = append(blocks, b)
		if deviation, ok := f.deviations[i]; ok {
			blocks = append(blocks, Block{Values: deviation})
		}
	}
	return blocks
}

func (f *fitter) trainingSteps() (steps int) {
	for _, b := range f.training {
		steps += b.Steps()
	}
	return steps
}

// fitPatterns returns the leading empirical orthogonal functions of the completed
// blocks, found by subspace iteration, with an autoregression of their amplitudes.
func (f *fitter) fitPatterns(ctx context.Context, k int) (*Patterns, error) {
	const iterations = 3
	columns := 0
	for _, b := range f.moments() {
		columns += b.Steps()
	}
	amplitudes := mat.NewDense(k, columns, nil)
	for i := range k * columns {
		amplitudes.RawMatrix().Data[i] = f.random.NormFloat64()
	}
	for i := 0; ; i++ {
		orthonormalise(amplitudes)
		amplitudes.Scale(math.Sqrt(float64(f.trainingSteps())), amplitudes)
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
	k, steps := amplitudes.RawMatrix().Rows, f.trainingSteps()
	maps, first := tensor.Zeros(k, f.Variables, f.X, f.Y), 0
	for _, b := range f.moments() {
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
// in units of its scale, and one that was never measured, or has a nugget, does not count.
func (f *fitter) projectOn(ctx context.Context, maps tensor.Dense, amplitudes *mat.Dense) error {
	for k := range maps.Shape[0] {
		for i, seen := range f.seen {
			if s := f.model.Scale.Data[i]; seen && !f.isLoner(i) {
				maps.Data[k*len(f.seen)+i] /= s * s
			} else {
				maps.Data[k*len(f.seen)+i] = 0
			}
		}
	}
	columns, first := transposed(matrix(maps)), 0
	for _, b := range f.moments() {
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

// fitEvolution fits the amplitudes' autoregression.
func (f *fitter) fitEvolution(maps tensor.Dense, amplitudes *mat.Dense) (*Patterns, error) {
	k, _ := amplitudes.Dims()
	var triples []float64
	first := 0
	for _, b := range f.moments() {
		for t := first + 2; t < first+b.Steps(); t++ {
			for lag := 2; lag >= 0; lag-- {
				triples = append(triples, mat.Col(nil, t-lag, amplitudes)...)
			}
		}
		first += b.Steps()
	}
	n := len(triples) / (3 * k)
	products := func(from, to int) *mat.Dense {
		var sums mat.SymDense
		sums.SymOuterK(1, mat.NewDense(to-from, 3*k, triples[from*3*k:to*3*k]).T())
		return mat.DenseCopyOf(&sums)
	}
	halves, all := [2]*mat.Dense{products(0, n/2), products(n/2, n)}, mat.NewDense(3*k, 3*k, nil)
	all.Add(halves[0], halves[1])
	// The ridge is the one with which each half of the record best predicts the other.
	ridge, least := 0.0, math.Inf(1)
	for _, tried := range []float64{30, 150, 750, 3750} {
		left := 0.0
		for i, half := range halves {
			memory, err := memoryOf(half, tried)
			if err != nil {
				return nil, err
			}
			left += mat.Trace(shocksOf(halves[1-i], memory))
		}
		if left < least {
			ridge, least = tried, left
		}
	}
	memory, err := memoryOf(all, ridge)
	if err != nil {
		return nil, err
	}
	counted := f.trainingSteps() - 2*len(f.training)
	start, errStart := root(all.Slice(0, 2*k, 0, 2*k), counted)
	shock, errShock := root(shocksOf(all, memory), counted)
	return &Patterns{Maps: maps, Start: start, Memory: toTensor(memory), Shock: shock}, errors.Join(errStart, errShock)
}

// memoryOf fits each amplitude to its own last two values, and what that leaves to those of
// all, given the sums of products of three steps in a row. The ridge on the second fit grows
// with a pattern's rank.
func memoryOf(sums *mat.Dense, ridge float64) (*mat.Dense, error) {
	k := sums.RawMatrix().Rows / 3
	normal, right := mat.DenseCopyOf(sums.Slice(0, 2*k, 0, 2*k)), mat.DenseCopyOf(sums.Slice(0, 2*k, 2*k, 3*k))
	for i := range k {
		a, b, c, p, q := sums.At(i, i)+1e-3, sums.At(i, k+i), sums.At(k+i, k+i)+1e-3, sums.At(i, 2*k+i), sums.At(k+i, 2*k+i)
		own := [2]float64{(c*p - b*q) / (a*c - b*b), (a*q - b*p) / (a*c - b*b)}
		for lag, at := range [2]int{i, k + i} {
			firmness := ridge * float64(2-lag) * math.Pow(1+float64(i)/20, 2)
			normal.Set(at, at, normal.At(at, at)+firmness)
			right.Set(at, i, right.At(at, i)+firmness*own[lag])
		}
	}
	var memory mat.Dense
	err := memory.Solve(normal, right)
	return &memory, err
}

// shocksOf returns the sums of products of what a memory leaves unexplained.
func shocksOf(sums, memory *mat.Dense) *mat.Dense {
	_, k := memory.Dims()
	// The shocks are three steps in a row times this matrix.
	difference := mat.NewDense(3*k, k, nil)
	difference.Slice(0, 2*k, 0, k).(*mat.Dense).Scale(-1, memory)
	for i := range k {
		difference.Set(2*k+i, i, 1)
	}
	var shocks mat.Dense
	shocks.Product(difference.T(), sums, difference)
	return &shocks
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
