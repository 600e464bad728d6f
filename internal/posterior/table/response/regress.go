package response

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"sda/internal/vector"
)

// The record is cut into blocks, which take turns in the folds of cross-validation.
const folds, blocks = 4, 12

// moments holds, for each fold, the sums of products of the cases' inputs and, after them, their target.
type moments [folds]*mat.SymDense

// newMoments takes each fold's cases, one row of so many numbers after another.
func newMoments(cases [folds][]float64, width int) (m moments) {
	for fold, rows := range cases {
		m[fold] = mat.NewSymDense(width, nil)
		if len(rows) > 0 {
			blas64.Syrk(blas.Trans, 1, blas64.General{Rows: len(rows) / width, Cols: width, Stride: width, Data: rows}, 0, m[fold].RawSymmetric())
		}
	}
	return m
}

// among returns the moments of some of the inputs, and of the target.
func (m moments) among(inputs []int) (some moments) {
	for fold, all := range m {
		some[fold] = &mat.SymDense{}
		some[fold].SubsetSym(all, append(slices.Clone(inputs), all.SymmetricDim()-1))
	}
	return some
}

// fit returns the weights that all folds but one give, or all if that is -1. The ridge is in
// thousandths of each input's variance. The first input must be constant.
func (m moments) fit(without int, ridge float64) []float64 {
	n := m[0].SymmetricDim() - 1
	sum := mat.NewSymDense(n+1, nil)
	for fold, part := range m {
		if fold != without {
			floats.Add(sum.RawSymmetric().Data, part.RawSymmetric().Data)
		}
	}
	const trace = 1e-9
	count, pull := sum.At(0, 0)+trace, mat.NewVecDense(n, nil)
	for k := range n {
		variance := (sum.At(k, k) - sum.At(0, k)*sum.At(0, k)/count) / 1000
		sum.SetSym(k, k, sum.At(k, k)*(1+trace)+ridge*max(variance, 0)+trace*(1+count))
		pull.SetVec(k, sum.At(k, n))
	}
	var factor mat.Cholesky
	if !factor.Factorize(sum.SliceSym(0, n)) {
		return make([]float64, n)
	}
	_ = factor.SolveVecTo(pull, pull) // It errs only to warn of the condition.
	return pull.RawVector().Data
}

// heldOut returns the sum of squared errors of each fold under the weights of the others.
func (m moments) heldOut(ridge float64) (squares float64) {
	for fold, part := range m {
		weights := append(m.fit(fold, ridge), -1)
		var product mat.VecDense
		product.MulVec(part, mat.NewVecDense(len(weights), weights))
		squares += vector.Dot(weights, product.RawVector().Data)
	}
	return squares
}

// bestRidge returns the ridge with the least held-out error, and that error.
func (m moments) bestRidge() (best, lowest float64) {
	lowest = math.Inf(1)
	for _, ridge := range []float64{100, 30, 10, 3, 1, 0.1} {
		if squares := m.heldOut(ridge); squares < lowest {
			best, lowest = ridge, squares
		}
	}
	return best, lowest
}

// chooseDrivers adds, one at a time, the drivers that lower the held-out error most. Their terms follow
// so many inputs that are always read.
func (m moments) chooseDrivers(shared, drivers int) (chosen []int) {
	// The first driver must save a larger share of the squared error than each further one.
	const most, ridge, firstGain, laterGain = 3, 10, 0.1, 0.04
	from := func(first, count int) []int {
		inputs := make([]int, count)
		for k := range inputs {
			inputs[k] = first + k
		}
		return inputs
	}
	inputs := from(0, shared)
	needed := (1 - firstGain) * m.among(inputs).heldOut(ridge)
	for len(chosen) < most {
		best := -1
		for j := range drivers {
			if slices.Contains(chosen, j) {
				continue
			}
			if squares := m.among(slices.Concat(inputs, from(shared+j*termsEach, termsEach))).heldOut(ridge); squares < needed {
				best, needed = j, squares
			}
		}
		if best < 0 {
			break
		}
		chosen, inputs, needed = append(chosen, best), append(inputs, from(shared+best*termsEach, termsEach)...), (1-laterGain)*needed
	}
	return chosen
}
