package correction

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"sda/engine/tensor"
	"sda/internal/seeded"
	"sda/internal/vector"
)

// Volatility scales the posterior's spread by how unruly the values near a gap are, by
// their level and by the time of day and year. It is [column, cue]: the logarithm of
// the scale is linear in the cues.
type Volatility tensor.Dense

// cueFeatures are the cues that follow a constant, and come before the known inputs.
var cueFeatures = []int{level, nearZero, logDeviation, nearUnrest, middleUnrest, farUnrest, nearUnrestOfAll, middleUnrestOfAll, sparseness}

func cueCount(inputs int) int { return 1 + len(cueFeatures) + inputs }

func (g *Gaps) cues(dst []float64, index int) []float64 {
	dst = append(dst, 1)
	for _, feature := range cueFeatures {
		dst = append(dst, float64(g.cell(index)[feature]))
	}
	inputs := g.Known.Shape[1]
	for _, input := range g.Known.Data[index/len(g.Columns)*inputs:][:inputs] {
		dst = append(dst, float64(input))
	}
	return dst
}

// scaleOf keeps an extrapolation within reason.
func scaleOf(logarithm float64) float64 { return math.Exp(min(max(logarithm, -3), 2)) }

// scales returns the factor for each unknown.
func (v Volatility) scales(g *Gaps) []float64 {
	scales := make([]float64, len(g.Unknown))
	var cues []float64
	for a, i := range g.Unknown {
		cues = g.cues(cues[:0], i)
		scales[a] = v.scale(cues, i%len(g.Columns))
	}
	return scales
}

func (v Volatility) scale(cues []float64, column int) float64 {
	sum := 0.0
	for k, weight := range v.Data[column*len(cues):][:len(cues)] {
		sum += float64(weight) * cues[k]
	}
	return scaleOf(sum)
}

// misses holds hidden values' cues, one after another, and the sizes of their errors
// over those that the Gaussian expects.
type misses struct{ cues, sizes []float64 }

// FitVolatility fits the scale to the errors at hidden values: first of all columns
// together, and then of each, as far as its own errors speak against the others'.
func FitVolatility(ctx context.Context, r *Record) (Volatility, error) {
	const cellsEach, leastCells, mostCells = 12_000, 40_000, 160_000
	spans, columns := slices.Concat(r.Training, r.Validation), r.Process.Variables()
	steps := totalSteps(spans)
	length := min(r.trialSteps(), steps/len(spans)+1)
	// A short record is tried under several sets of gaps.
	wanted := min(min(max(cellsEach*columns, leastCells), mostCells)/columns, 4*steps)
	count, all, each := min(wanted/length+1, 256), misses{}, make([]misses, columns)
	for number := range count {
		t, err := r.newTrial(ctx, spans, (float64(number)+0.5)/float64(count), seeded.New("volatility", r.Seed, number))
		if err != nil {
			return Volatility{}, err
		}
		for k, a := range t.hidden {
			size := math.Abs(t.truth[k]-t.Mean[a]) / t.deviations[a] / normalSize
			for _, m := range []*misses{&all, &each[t.Unknown[a]%columns]} {
				m.cues, m.sizes = t.cues(m.cues, t.Unknown[a]), append(m.sizes, size)
			}
		}
	}
	// Errors in one gap are alike, and a value may be hidden many times, so a prior
	// must be firm to count for much.
	firmness := 40 * max(1, float64(count*length)/float64(steps))
	n := cueCount(r.Parts[0].Known.Shape[1])
	v, shared := tensor.Zeros(columns, n), all.fit(make([]float64, n), firmness)
	for column, m := range each {
		weights := m.fit(shared, firmness)
		for k, weight := range weights {
			v.Data[column*n+k] = float32(weight)
		}
	}
	return Volatility(v), nil
}

// fit is a gamma regression with a logarithmic link, by Fisher scoring, with a ridge towards prior.
func (m misses) fit(prior []float64, firmness float64) []float64 {
	const rounds, largest = 12, 8
	n := len(prior)
	normal := mat.NewSymDense(n, nil)
	for cues := range slices.Chunk(m.cues, n) {
		blas64.Implementation().Dsyr(blas.Upper, n, 1, cues, 1, normal.RawSymmetric().Data, n)
	}
	for i := range n {
		normal.SetSym(i, i, normal.At(i, i)+firmness)
	}
	var factor mat.Cholesky
	weights, slope := slices.Clone(prior), make([]float64, n)
	if !factor.Factorize(normal) {
		return weights
	}
	for range rounds {
		floats.Scale(firmness, floats.SubTo(slope, prior, weights))
		for k, size := range m.sizes {
			cues := m.cues[k*n:][:n]
			vector.AddScaled(slope, min(size/scaleOf(vector.Dot(cues, weights)), largest)-1, cues)
		}
		step := mat.NewVecDense(n, slope)
		_ = factor.SolveVecTo(step, step) // It errs only to warn of the condition.
		vector.AddScaled(weights, 0.8, slope)
	}
	return weights
}
