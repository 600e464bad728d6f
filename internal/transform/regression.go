package transform

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"sda/internal/vector"
)

// Regression is a linear model of latent values with normal errors, some of which may be
// censored (Tobit's model). Inputs and latent values should be of about unit size.
type Regression struct {
	// Inputs has a row for each case, and Latent its latent value or its corner.
	Inputs [][]float64
	Latent []float64
	// Sides is nil if no case is censored.
	Sides []Side
	// Ridge draws each weight towards Prior, or towards zero if that is nil, as firmly as so many cases would.
	Ridge, Prior []float64
}

// Line is a fitted [Regression].
type Line struct {
	Weights []float64
	// Deviation is that of the errors.
	Deviation float64

	of *Regression
	// curvature is that of the log-likelihood, in the weights over the deviation and, if any
	// case is censored, then in the deviation's inverse.
	curvature mat.Cholesky
}

// Fit maximises the likelihood, by Newton's method. In the weights over the deviation and
// the inverse of the deviation its logarithm is concave (Olsen, 1978).
func (r *Regression) Fit() *Line {
	const mostRounds, settled = 25, 0.05
	n, l := len(r.Ridge), &Line{of: r}
	l.leastSquares()
	if !slices.ContainsFunc(r.Sides, func(s Side) bool { return s != Exact }) {
		return l
	}
	at := append(floats.ScaleTo(make([]float64, n), 1/l.Deviation, l.Weights), 1/l.Deviation)
	for range mostRounds {
		slope := l.expand(at)
		step := l.solve(slope)
		// The deviation must stay positive.
		floats.AddScaled(at, min(1, at[n]/2/math.Abs(min(step[n], -1e-300))), step)
		if floats.Dot(step, slope) < settled {
			break
		}
	}
	l.Deviation = 1 / at[n]
	floats.ScaleTo(l.Weights, l.Deviation, at[:n])
	return l
}

// leastSquares fits the line as if no case were censored.
func (l *Line) leastSquares() {
	r, n := l.of, len(l.of.Ridge)
	normal, pull := make([]float64, n*n), make([]float64, n)
	for i, inputs := range r.Inputs {
		addOuter(normal, 1, inputs)
		vector.AddScaled(pull, r.Latent[i], inputs)
	}
	for k, ridge := range r.Ridge {
		normal[k*n+k] += ridge
		pull[k] += ridge * r.prior(k)
	}
	l.factorise(normal, n)
	l.Weights = l.solve(pull)
	// A few cases would be fitted too well, so one of unit error is added.
	squares, count := 1.0, float64(len(r.Inputs))
	for i, inputs := range r.Inputs {
		miss := r.Latent[i] - vector.Dot(l.Weights, inputs)
		squares += miss * miss
	}
	l.Deviation = math.Sqrt(squares / (max(count-float64(n), count/4) + 1))
}

func (r *Regression) prior(k int) float64 {
	if r.Prior == nil {
		return 0
	}
	return r.Prior[k]
}

// expand sets the curvature of the log-likelihood at a point, and returns its slope.
func (l *Line) expand(at []float64) (slope []float64) {
	r, n := l.of, len(at)-1
	curvature, row := make([]float64, len(at)*len(at)), make([]float64, len(at))
	slope = make([]float64, len(at))
	exact := 1.0
	for i, inputs := range r.Inputs {
		copy(row, inputs)
		row[n] = -r.Latent[i]
		pull, weight := r.Sides[i].expected(-vector.Dot(at, row))
		vector.AddScaled(slope, pull, row)
		if weight > 1e-6 {
			addOuter(curvature, weight, row)
		}
		if r.Sides[i] == Exact {
			exact++
		}
	}
	for k, ridge := range r.Ridge {
		clear(row)
		row[k], row[n] = 1, -r.prior(k)
		vector.AddScaled(slope, -ridge*vector.Dot(at, row), row)
		addOuter(curvature, ridge, row)
	}
	// The case of unit error counts here too.
	slope[n] += exact/at[n] - at[n]
	curvature[len(curvature)-1] += exact/(at[n]*at[n]) + 1
	l.factorise(curvature, len(at))
	return slope
}

// Expected returns the mean of a standard normal value that lies on this side of a corner, or at it if [Exact].
func (s Side) Expected(corner float64) float64 {
	mean, _ := s.expected(corner)
	return mean
}

// expected returns a case's expected error in deviations, given how far its latent value or
// its corner lies above the line, and how much the case tells beside an exact one.
func (s Side) expected(above float64) (miss, information float64) {
	if s == Exact {
		return above, 1
	}
	z := float64(s) * above
	mean := tailMean(z)
	return float64(s) * mean, min(max(mean*(mean-z), 0), 1)
}

// addOuter adds weight · x xᵀ to the upper triangle of a square matrix.
func addOuter(matrix []float64, weight float64, x []float64) {
	for i, value := range x {
		if value != 0 {
			vector.AddScaled(matrix[i*len(x)+i:(i+1)*len(x)], weight*value, x[i:])
		}
	}
}

// factorise adds to the diagonal what it takes for the matrix to be positive definite.
func (l *Line) factorise(matrix []float64, n int) {
	for trace := 1e-9; trace < 1e9; trace *= 100 {
		for k := range n {
			matrix[k*n+k] += trace * (1 + matrix[k*n+k])
		}
		if l.curvature.Factorize(mat.NewSymDense(n, matrix)) {
			return
		}
	}
	// The inputs are not finite.
	l.curvature.Factorize(mat.NewDiagDense(n, slices.Repeat([]float64{1}, n)))
}

// solve divides by the curvature.
func (l *Line) solve(slope []float64) []float64 {
	x := mat.NewVecDense(len(slope), slices.Clone(slope))
	_ = l.curvature.SolveVecTo(x, x) // It errs only to warn of the condition.
	return x.RawVector().Data
}

// Error returns a case's latent value less the line's or, if it is censored, what that is expected to be.
func (l *Line) Error(i int) float64 {
	r, side := l.of, Exact
	if r.Sides != nil {
		side = r.Sides[i]
	}
	miss, _ := side.expected((r.Latent[i] - vector.Dot(l.Weights, r.Inputs[i])) / l.Deviation)
	return miss * l.Deviation
}

// Pull returns how far the cases from up to to have moved the weights. If the cases are cut
// into blocks whose errors are independent, then the sum of the blocks' pulls, each times a
// standard normal value, is a draw of the weights' own error (the wild block bootstrap).
func (l *Line) Pull(from, to int) []float64 {
	r, n := l.of, len(l.Weights)
	slope := make([]float64, l.curvature.SymmetricDim())
	for i := from; i < to; i++ {
		miss := l.Error(i)
		vector.AddScaled(slope[:n], miss, r.Inputs[i])
		if len(slope) > n {
			slope[n] -= miss * r.Latent[i]
			if r.Sides[i] == Exact {
				slope[n] += l.Deviation * l.Deviation
			}
		}
	}
	pull := l.solve(slope)
	if len(pull) > n {
		// With censored cases, the weights move with the deviation.
		vector.AddScaled(pull[:n], -pull[n], l.Weights)
	}
	return pull[:n]
}

// PriorError returns a draw of the error that the ridge gives the weights, if it is read as their prior.
func (l *Line) PriorError(random *rand.Rand) []float64 {
	slope := make([]float64, l.curvature.SymmetricDim())
	for k, ridge := range l.of.Ridge {
		slope[k] = l.Deviation * math.Sqrt(ridge) * random.NormFloat64()
	}
	return l.solve(slope)[:len(l.Weights)]
}
