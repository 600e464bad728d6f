package autoregression

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"sda/internal/vector"
)

// The weights are A(k) = D(k) + C(k). D is diagonal, each variable's own memory, and
// has few entries to learn. C has many, and is shrunk towards zero by the penalty
// ridge · k² · tr(C(k) Q C(k)ᵀ), as far as cross-validation asks.

// shrinkage says how little the data is trusted.
type shrinkage struct {
	ridge float64
	// diagonal is the share by which Q is drawn to its diagonal, and inflation scales Q.
	diagonal, inflation float64
}

// regression predicts the state from the first spans of a ladder.
type regression struct {
	ladder
	variables int
	// own is [I, -D(1), -D(2), ...], and penalty the Q that it leaves.
	own     *mat.Dense
	penalty *mat.SymDense
}

func (r *regression) size() int { return len(r.ladder) * r.variables }

// newRegression fits D by generalised least squares. That attends to what the other
// variables cannot tell, such as the drift of one sensor against its neighbours.
func newRegression(l ladder, variables int, m moments) (*regression, error) {
	r := &regression{ladder: l, variables: variables}
	r.own = mat.NewDense(variables, r.size(), nil)
	for i := range variables {
		r.own.Set(i, i, 1)
	}
	// The first rounds take the variables' errors to be independent.
	few := float64(variables) / (float64(variables) + m.count)
	for _, diagonal := range []float64{1, 1, few} {
		r.penalty = shrink(r.errors(r.own, m), diagonal, 1/m.count)
		if len(l) > 1 && !r.fitOwn(m) {
			return nil, errSingular
		}
	}
	r.penalty = shrink(r.errors(r.own, m), few, 1/m.count)
	return r, nil
}

func (r *regression) fitOwn(m moments) bool {
	v, n := r.variables, r.size()-r.variables
	var factor mat.Cholesky
	var weight mat.SymDense
	if !factor.Factorize(r.penalty) {
		return false
	}
	_ = factor.InverseTo(&weight) // Here and below, it errs only to warn of the condition.
	normal, pull := mat.NewSymDense(n, nil), mat.NewVecDense(n, nil)
	for i := range n {
		for j := i; j < n; j++ {
			normal.SetSym(i, j, weight.At(i%v, j%v)*m.sum.At(v+i, v+j))
		}
		// A weak prior, which matters for a few dozen steps only: the last value persists.
		firmness, sum := 2*min(math.Pow(float64(1+i/v), 2), 16), 0.0
		if i < v {
			sum = 0.7 * firmness
		}
		for j := range v {
			sum += weight.At(i%v, j) * m.sum.At(v+i, j)
		}
		normal.SetSym(i, i, normal.At(i, i)+firmness)
		pull.SetVec(i, sum)
	}
	if !factor.Factorize(normal) {
		return false
	}
	_ = factor.SolveVecTo(pull, pull)
	for i := range n {
		r.own.Set(i%v, v+i, -pull.AtVec(i))
	}
	return true
}

// block returns the moments of the regression's spans. Both of their triangles are valid.
func (r *regression) block(m moments) *mat.Dense {
	n := m.sum.SymmetricDim()
	return mat.NewDense(n, n, m.sum.RawSymmetric().Data).Slice(0, r.size(), 0, r.size()).(*mat.Dense)
}

// errors returns the sum of e eᵀ for the weights [I, -A(1), ...].
func (r *regression) errors(weights *mat.Dense, m moments) *mat.Dense {
	var half, sum mat.Dense
	half.Mul(weights, r.block(m))
	sum.Mul(&half, weights.T())
	return &sum
}

// shrink scales a matrix that is symmetric but for rounding, and draws it to its diagonal.
func shrink(q *mat.Dense, diagonal, scale float64) *mat.SymDense {
	v, _ := q.Dims()
	s := mat.NewSymDense(v, nil)
	for i := range v {
		s.SetSym(i, i, scale*max(q.At(i, i), 0)*(1+1e-6)+1e-12)
		for j := i + 1; j < v; j++ {
			s.SetSym(i, j, scale*(1-diagonal)*(q.At(i, j)+q.At(j, i))/2)
		}
	}
	return s
}

// fit returns [I, -A(1), -A(2), ...].
func (r *regression) fit(m moments, ridge float64) (*mat.Dense, bool) {
	v, n, weights := r.variables, r.size()-r.variables, mat.DenseCopyOf(r.own)
	if n == 0 {
		return weights, true
	}
	normal := mat.NewSymDense(n, nil)
	normal.CopySym(m.sum.SliceSym(v, v+n))
	for i := range n {
		for j, k := i, float64(1+i/v); j/v == i/v; j++ {
			normal.SetSym(i, j, normal.At(i, j)+ridge*k*k*r.penalty.At(i%v, j%v))
		}
	}
	var factor mat.Cholesky
	if !factor.Factorize(normal) {
		return nil, false
	}
	var pull, c mat.Dense
	pull.Mul(r.own, r.block(m).Slice(0, v+n, v, v+n))
	_ = factor.SolveTo(&c, pull.T())
	past := weights.Slice(0, v, v, v+n).(*mat.Dense)
	past.Sub(past, c.T())
	return weights, true
}

// crossValidate returns the shrinkage under which each fold is most likely, given the others.
func (r *regression) crossValidate(total moments, parts [folds]moments) shrinkage {
	best, lowest := shrinkage{ridge: 1e4, diagonal: 0.5, inflation: 1.5}, math.Inf(1)
	if total.count < 2*folds {
		return best
	}
	for _, ridge := range []float64{3e4, 3000, 500, 100, 20, 3, 0.2} {
		s, loss := r.score(total, parts, ridge)
		if loss > lowest+1e-3 {
			break
		}
		if loss < lowest {
			best, lowest = s, loss
		}
	}
	// The folds were fitted to less data, so they overstate the error.
	best.inflation = 1 + (best.inflation-1)*(folds-1)/folds
	return best
}

// score returns the best shrinkage that has the given ridge, and its -2 ln(likelihood).
func (r *regression) score(total moments, parts [folds]moments, ridge float64) (best shrinkage, lowest float64) {
	diagonals, v := []float64{0, 0.003, 0.02, 0.08, 0.25, 0.6, 1}, float64(r.variables)
	logDets, traces := make([]float64, len(diagonals)), make([]float64, len(diagonals))
	for _, part := range parts {
		var rest moments
		rest.add(1, total)
		rest.add(-1, part)
		weights, ok := r.fit(rest, ridge)
		if !ok {
			return best, math.Inf(1)
		}
		fitted, missed := r.errors(weights, rest), r.errors(weights, part)
		for j, diagonal := range diagonals {
			var q mat.Cholesky
			var scaled mat.Dense
			if !q.Factorize(shrink(fitted, diagonal, 1/rest.count)) {
				logDets[j] = math.Inf(1)
				continue
			}
			_ = q.SolveTo(&scaled, missed)
			logDets[j] += q.LogDet() * part.count / total.count
			traces[j] += scaled.Trace() / (total.count * v)
		}
	}
	lowest = math.Inf(1)
	for j, diagonal := range diagonals {
		scale := min(max(traces[j], 0.8), 4)
		if loss := logDets[j] + v*(math.Log(scale)+traces[j]/scale); loss < lowest {
			best, lowest = shrinkage{ridge, diagonal, scale}, loss
		}
	}
	return best, lowest
}

// negligibleError is the deviation below which a better prediction is worth nothing. A column without
// noise would otherwise ask for the longest reach, in which all others fit their noise.
const negligibleError = 0.003

// filter returns the fitted filter, and ln det Q with a negligible error added to each variable's.
func (r *regression) filter(m moments, s shrinkage) (*filter, float64, error) {
	weights, ok := r.fit(m, s.ridge)
	if !ok {
		return nil, 0, errSingular
	}
	r.stabilise(weights)
	var q mat.Cholesky
	if !q.Factorize(shrink(r.errors(weights, m), s.diagonal, s.inflation/m.count)) {
		return nil, 0, errSingular
	}
	var root, inverse mat.TriDense
	q.LTo(&root)
	_ = inverse.InverseTri(&root)
	f := &filter{ladder: r.ladder, weights: &mat.Dense{}}
	f.weights.Mul(&inverse, weights)
	logDet := 0.0
	for i := range r.variables {
		logDet += math.Log(root.At(i, i)*root.At(i, i) + negligibleError*negligibleError)
	}
	return f, logDet, nil
}

// stabilise damps weights whose forecasts would grow without bound, as those of a
// short or a trending record may.
func (r *regression) stabilise(weights *mat.Dense) {
	for range 8 {
		growth := r.growth(weights)
		if growth <= 1 {
			return
		}
		weights.Apply(func(_, j int, w float64) float64 {
			span := j / r.variables
			return w * math.Pow(growth*growth, -float64(r.first(span)+r.ladder[span])/2)
		}, weights)
	}
}

// growth returns the factor by which a forecast from an arbitrary past grows at each step, in the long run.
func (r *regression) growth(weights *mat.Dense) float64 {
	v, reach := r.variables, r.reach()
	steps := 4 * min(max(2e7/(v*r.size()), 30), 200+4*reach)
	x, sums := make([]float64, (reach+steps)*v), make([]float64, r.size())
	for i := range reach * v {
		x[i] = 0.5 + math.Sin(float64(i*i))
	}
	var sizes [4]float64
	for step := reach; step < reach+steps; step++ {
		clear(sums)
		for span := 1; span < len(r.ladder); span++ {
			for lag := r.first(span); lag <= r.ladder[span]; lag++ {
				vector.AddScaled(sums[span*v:][:v], 1/float64(r.width(span)), x[(step-lag)*v:][:v])
			}
		}
		state := x[step*v:][:v]
		for i := range state {
			state[i] = -vector.Dot(weights.RawRowView(i), sums)
		}
		size := floats.Norm(state, 2)
		if size < 1e-30 {
			return 0
		} else if size > 1e30 {
			return math.Pow(size, 1/float64(step-reach+1))
		}
		quarter := (step - reach) * 4 / steps
		sizes[quarter] = max(sizes[quarter], size)
	}
	return math.Pow(sizes[3]/sizes[2], 4/float64(steps))
}
