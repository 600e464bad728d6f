package simulation

import (
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"sda/engine/tensor"
)

// A mirror is a set of variables whose signs may all be changed together, with a bit for each variable.
//
// If runs have such a symmetry, any quantity that the mirror negates has a mean of zero. The test takes the
// odd products of up to three variables, over the runs and at their starts. Those are slow to show a slight
// asymmetry, so it also fits each variable's next value by the products that the mirror allows it, and
// takes the residual times each product that it forbids. Independent runs give each mean its standard error.
type mirror uint

const (
	// Mirrors are sought among so many variables at most, and in so many runs at least.
	mostMirrored, leastRunsForMirror = 6, 50
	// falseAlarms is the chance that the test rejects a true mirror. It is high, since that costs only some accuracy.
	falseAlarms = 0.05
)

// findMirror returns the variables of the largest mirror that the runs of a table pass, or nil. A variable
// is driven if its mean over the runs changes with the step, which a mean over all steps would not show.
func (r runs) findMirror(isDriven func(variable int) bool) []int {
	variables := len(r.layout.Variables)
	if r.layout.Cells() > 1 || variables > mostMirrored || len(r.all) < leastRunsForMirror {
		return nil
	}
	var candidates, best mirror
	scales := make([]float64, variables)
	for v := range variables {
		values, _ := r.sample(v)
		mean, std := stat.PopMeanStdDev(values, nil)
		scales[v] = math.Hypot(mean, std)
		if math.Abs(mean) < std/3 && !isDriven(v) {
			candidates |= 1 << v
		}
	}
	if candidates == 0 {
		return nil
	}
	p := r.products(scales)
	for m := candidates; m > 0; m = (m - 1) & candidates {
		if bits.OnesCount(uint(m)) > bits.OnesCount(uint(best)) && p.pass(m) {
			best = m
		}
	}
	var negated []int
	for v := range variables {
		if best>>v&1 == 1 {
			negated = append(negated, v)
		}
	}
	return negated
}

// products holds, for a sample of each run's steps, the products of up to three variables and the next state.
type products struct {
	// odd has, for each product, the variables of which it holds an odd power.
	odd []mirror
	// values is [sample, product] and next [sample, variable]. Each run has as many samples, of which the first is its start.
	values, next *mat.Dense
	runs         int
}

func (r runs) products(scales []float64) products {
	const mostRuns, mostSamples = 1000, 1 << 14
	factors := [][]int{nil}
	for i := 0; len(factors[i]) < 3; i++ {
		for v := slices.Max(append([]int{0}, factors[i]...)); v < len(scales); v++ {
			factors = append(factors, append(slices.Clone(factors[i]), v))
		}
	}
	p := products{runs: min(len(r.all), mostRuns), odd: make([]mirror, len(factors))}
	for k, product := range factors {
		for _, v := range product {
			p.odd[k] ^= 1 << v
		}
	}
	each := min(r.lengths()[0]-1, mostSamples/p.runs)
	p.values, p.next = mat.NewDense(p.runs*each, len(factors), nil), mat.NewDense(p.runs*each, len(scales), nil)
	scaled := func(run tensor.Dense, step, v int) float64 {
		return float64(run.Data[step*len(scales)+v]) / max(scales[v], math.SmallestNonzeroFloat32)
	}
	for row := range p.runs * each {
		run := r.all[row/each*len(r.all)/p.runs]
		step := row % each * (run.Shape[0] - 1) / each
		for k, product := range factors {
			value := 1.0
			for _, v := range product {
				value *= scaled(run, step, v)
			}
			p.values.Set(row, k, value)
		}
		for v := range scales {
			p.next.Set(row, v, scaled(run, step+1, v))
		}
	}
	return p
}

// pass reports whether every quantity that a mirror negates has a mean of zero, as far as can be told.
func (p products) pass(m mirror) bool {
	isNegated := func(odd mirror) bool { return bits.OnesCount(uint(odd&m))%2 == 1 }
	samples, variables := p.next.Dims()
	each := samples / p.runs
	var scores []float64
	// test takes the mean of a quantity over the first so many samples of each run.
	test := func(first int, quantity func(row int) float64) {
		means := make([]float64, p.runs)
		for row := range samples {
			if row%each < first {
				means[row/each] += quantity(row)
			}
		}
		if mean, std := stat.MeanStdDev(means, nil); mean != 0 {
			scores = append(scores, math.Abs(mean)/std*math.Sqrt(float64(p.runs)))
		}
	}
	for k, odd := range p.odd {
		if isNegated(odd) {
			test(1, func(row int) float64 { return p.values.At(row, k) })
			test(each, func(row int) float64 { return p.values.At(row, k) })
		}
	}
	for v := range variables {
		isAllowed := func(k int) bool { return isNegated(p.odd[k]) == isNegated(1<<v) }
		residuals := p.residuals(v, isAllowed)
		for k := range p.odd {
			if !isAllowed(k) {
				test(each, func(row int) float64 { return residuals[row] * p.values.At(row, k) })
			}
		}
	}
	limit := distuv.UnitNormal.Quantile(1 - falseAlarms/float64(2*max(len(scores), 1)))
	return !slices.ContainsFunc(scores, func(score float64) bool { return !(score < limit) })
}

// residuals returns what is left of a variable's next value after its regression on some of the products.
func (p products) residuals(variable int, isUsed func(product int) bool) []float64 {
	// The ridge, for each sample, only settles products that repeat each other.
	const ridge = 1e-9
	var used mat.Dense
	used.Apply(func(_, k int, value float64) float64 {
		if isUsed(k) {
			return value
		}
		return 0
	}, p.values)
	samples, count := used.Dims()
	var gram mat.SymDense
	gram.SymOuterK(1, used.T())
	for k := range count {
		gram.SetSym(k, k, gram.At(k, k)+ridge*float64(samples))
	}
	left := mat.VecDenseCopyOf(p.next.ColView(variable))
	var projected, weights, fitted mat.VecDense
	projected.MulVec(used.T(), left)
	// Any weights leave a valid test, so a poor condition number does not matter.
	_ = weights.SolveVec(&gram, &projected)
	fitted.MulVec(&used, &weights)
	left.SubVec(left, &fitted)
	return left.RawVector().Data
}
