package sample_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"sda/engine/observe"
	"sda/engine/sample"
	"sda/internal/preset"
	"sda/internal/testkit/graphtest"
	"sda/internal/testkit/modeltest"
)

// Untrained, a model that reads points is the exact denoiser of independent values,
// here of mean 1 and variance 4.
func TestPointsThatTheNetworkReadsGiveTheExactPosterior(t *testing.T) {
	d := white(2).Description
	d.ReadsPoints, d.Sampling = true, preset.Points()
	m := modeltest.Untrained(d)
	problem := problemOf(t, m, 2,
		observe.Row{Step: 1, Variable: "q", X: 1, Value: 5, Std: 2},
		observe.Row{Variable: "r", Value: 3, Std: 1}, observe.Row{Variable: "r", Value: -1, Std: 0.5},
		// The guidance takes this one, of a value that the network reads too.
		observe.Row{Variable: "p", X: 1, Value: 1, Std: 2}, observe.Row{Variable: "p", X: 1, Minus: new(1), Value: 5, Std: 2},
	)
	values := draw(t, problem, sample.Settings{Members: 3000}).Ensemble.Transpose(1, 2, 3, 0)
	for _, c := range []struct {
		step, variable, x int
		mean, variance    float64
	}{{0, 1, 1, 1, 4}, {1, 1, 1, 3, 2}, {0, 2, 0, -0.75 / 5.25, 1 / 5.25}, {0, 0, 1, 2, 1.6}, {1, 0, 1, -1, 2.4}} {
		mean, variance := stat.MeanVariance(graphtest.Widen(values.At(c.step).At(c.variable).At(c.x).Data), nil)
		if math.Abs(mean-c.mean) > 0.07*math.Sqrt(c.variance) || math.Abs(variance/c.variance-1) > 0.1 {
			t.Errorf("got a mean of %.3f and a variance of %.3f; want %+v", mean, variance, c)
		}
	}
}

// Observations as noisy as these say nothing, and so must leave the prior's inflation.
func TestInflationHeedsTheObservationsNoise(t *testing.T) {
	m := white(40)
	var vague []observe.Row
	for i := range 80 {
		vague = append(vague, observe.Row{Step: i % 2, Variable: "p", X: i / 2, Std: 1000})
	}
	for preciseStd, want := range map[float64]float64{0.5: 1.5, 0: 1.1} {
		sampler := sample.Fast(m)
		sampler.Attempts, sampler.Inflation, sampler.PreciseStd, sampler.Joint = 0, 0.5, preciseStd, true
		ensemble := draw(t, problemOf(t, m, 2, vague...), sample.Settings{Sampler: sampler, Members: 32}).Ensemble
		if got := stat.Variance(graphtest.Widen(ensemble.Data), nil) / 4; math.Abs(got-want) > 0.1 {
			t.Errorf("with a precise std of %v the variance is %.2f times the prior's; want %v", preciseStd, got, want)
		}
	}
}

// Readings of a variable that the mirror leaves alone cannot favour either sign of the others.
func TestMirroredMembersCancelANetworksPreference(t *testing.T) {
	d := white(2).Description
	d.ReadsPoints, d.Sampling, d.Symmetries.Negated = true, preset.Points(), []int{0}
	m := modeltest.Untrained(d)
	m.Mean[0] = 0
	// The network adds a constant to each estimate of the first variable.
	bias := m.Tensors["out.bias"]
	bias.Data[len(bias.Data)-bias.Shape[2]] = 0.2
	problem := problemOf(t, m, 2, observe.Row{Variable: "q", Value: 3, Std: 1}, observe.Row{Step: 1, Variable: "p", Value: 4, Std: 0.01})
	for symmetric, isBiased := range map[bool]bool{false: true, true: false} {
		sampler := sample.Fast(m)
		sampler.Symmetric = symmetric
		values := draw(t, problem, sample.Settings{Sampler: sampler, Members: 1000}).Ensemble.Transpose(1, 2, 3, 0)
		free, read := stat.Mean(graphtest.Widen(values.At(0).At(0).Data), nil), stat.Mean(graphtest.Widen(values.At(1).At(0).At(0).Data), nil)
		if math.Abs(free) > 0.25 != isBiased || math.Abs(read-4) > 0.1 {
			t.Errorf("symmetric %v: the free values have a mean of %.2f, and the one that was read as 4 of %.2f", symmetric, free, read)
		}
	}
}
