// Package observe says what was measured.
//
// Every observation has the form
//
//	y = f(a · x) + std · noise
//
// where a is a sparse combination of a trajectory's values, in physical units,
// and f a [Response]. Points, blocks, vorticity, and means, sums and differences in
// time are all choices of a, so they compose, and one small graph differentiates them
// on every executor. A formula of several combinations may stand in place of a · x.
// The noise is Gaussian and independent, unless it is heavy-tailed, the value is
// censored, or one instrument's readings share an offset.
//
// People state observations as [Row] values; [Compile] checks them against a model
// and gives the [Set] that the methods read.
package observe

import (
	"math"

	"sda/engine/tensor"
)

// Response is what an instrument does to the quantity that it measures.
type Response string

// The responses.
const (
	Linear   Response = ""         // z
	Saturate Response = "saturate" // z / (1 + |z|)
	Absolute Response = "abs"      // |z|
	// OfFormula occurs only in a [Set]. It marks an observation that is no function of
	// one combination z, and that only the set's methods can evaluate.
	OfFormula Response = "formula"
)

// At returns f(z) and its slope.
func (f Response) At(z float64) (value, slope float64) {
	switch f {
	case Saturate:
		d := 1 + math.Abs(z)
		return z / d, 1 / (d * d)
	case Absolute:
		return math.Abs(z), math.Copysign(1, z)
	case OfFormula:
		return math.NaN(), math.NaN()
	}
	return z, 1
}

// Set is a list of observations of a trajectory.
type Set struct {
	// Length is the trajectory's number of steps.
	Length int
	// Operator has a row a for each observation, over the flat trajectory. The row
	// of a formula lists the values that it reads, but is no combination.
	Operator *tensor.Sparse
	// These have an entry for each observation. One of infinite Std counts as absent.
	Response   []Response
	Value, Std []float64
	// These are as in [Row]. They may end early, or be empty: the observations that
	// they do not reach have Gaussian errors.
	Degrees  []float64
	Censored []Side

	// These too may end early.
	formulas []*formulaReading
	offsets  []offset

	instruments []string
}

// An observation is one of a set.
type observation struct {
	entries             []tensor.Entry
	response            Response
	value, std, degrees float64
	censored            Side
	formula             *formulaReading
	offset              offset
}

func (s *Set) add(o observation) {
	i := s.Len()
	s.Degrees, s.Censored = withEntry(s.Degrees, i, o.degrees), withEntry(s.Censored, i, o.censored)
	s.formulas, s.offsets = withEntry(s.formulas, i, o.formula), withEntry(s.offsets, i, o.offset)
	s.Operator.Append(o.entries...)
	s.Response, s.Value, s.Std = append(s.Response, o.response), append(s.Value, o.value), append(s.Std, o.std)
}

// Len returns the number of observations.
func (s *Set) Len() int { return len(s.Value) }

// Steps returns the first and the last step on which observation i depends.
func (s *Set) Steps(i int) (first, last int) {
	size := s.Operator.Columns / s.Length
	first = s.Length
	for _, e := range s.Operator.Row(i) {
		first, last = min(first, int(e.Column)/size), max(last, int(e.Column)/size)
	}
	return first, last
}

// IsAffine reports whether observation i is a weighted sum of the trajectory's values, plus a constant.
func (s *Set) IsAffine(i int) bool {
	if f := entryOrZero(s.formulas, i); f != nil {
		return f.response == Linear && f.IsAffine()
	}
	return s.Response[i] == Linear
}

// Read returns what instrument i would read without noise, given the trajectory's value for each
// entry of its row of the operator. If slopes is not nil, it receives the derivative by each value.
func (s *Set) Read(i int, values, slopes []float64) float64 {
	row := s.Operator.Row(i)
	if f := entryOrZero(s.formulas, i); f != nil {
		return f.read(row, values, slopes)
	}
	y, slope := s.Response[i].At(combine(row, values))
	for k := range slopes {
		slopes[k] = slope * float64(row[k].Weight)
	}
	return y
}

// combine weighs one value for each entry.
func combine(entries []tensor.Entry, values []float64) (sum float64) {
	for k, e := range entries {
		sum += float64(e.Weight) * values[k]
	}
	return sum
}

// Predict returns what the instruments would read on a flat trajectory, without noise.
func (s *Set) Predict(trajectory []float32) []float64 {
	y := make([]float64, s.Len())
	var values []float64
	for i := range y {
		values = values[:0]
		for _, e := range s.Operator.Row(i) {
			values = append(values, float64(trajectory[e.Column]))
		}
		y[i] = s.Read(i, values, nil)
	}
	return y
}

// Misfits returns each observation's [Set.Misfit] on a flat trajectory, after [Set.Whiten].
func (s *Set) Misfits(trajectory []float32) []float64 {
	misfits := s.Predict(trajectory)
	for i, y := range misfits {
		misfits[i] = s.Misfit(i, y)
	}
	s.Whiten(misfits)
	return misfits
}

// Residual returns the root mean square of [Set.Misfits], across an
// ensemble. It is near 1 for a sound posterior, and 0 without observations.
func (s *Set) Residual(ensemble tensor.Dense) float64 {
	sum, count := 0.0, 0
	for member := range ensemble.Shape[0] {
		for i, misfit := range s.Misfits(ensemble.At(member).Data) {
			if !math.IsInf(s.Std[i], 1) {
				sum, count = sum+misfit*misfit, count+1
			}
		}
	}
	return math.Sqrt(sum / float64(max(1, count)))
}

// Deviation returns roughly how much the quantity of observation i varies, if each
// variable has the given mean and deviation.
//
// Deprecated: it is plumbing between sda's own packages.
func (s *Set) Deviation(i int, mean, std []float64) float64 {
	row, size := s.Operator.Row(i), s.Operator.Columns/s.Length
	variableOf := func(e tensor.Entry) int { return int(e.Column) % size / (size / len(std)) }
	if f := entryOrZero(s.formulas, i); f != nil {
		return f.deviation(row, func(e tensor.Entry, z float64) float64 { return mean[variableOf(e)] + z*std[variableOf(e)] })
	}
	// A sum varies as much more than one value as it has terms.
	terms := 0.0
	for _, e := range row {
		terms += max(float64(e.Weight), 0)
	}
	return std[variableOf(row[0])] * max(1, math.Round(terms))
}
