package sample_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"sda/engine/classic"
	"sda/engine/model"
	"sda/engine/observe"
	"sda/engine/sample"
	"sda/engine/system"
	"sda/internal/preset"
	"sda/internal/systems/scenario"
	"sda/internal/testkit/graphtest"
	"sda/internal/testkit/modeltest"
)

// Both untrained models are the exact denoiser of independent values, of mean 1 and variance 4. Two readings
// with noise 1 and one offset of deviation 2 then have the covariance [9 4; 4 9], and a mean of two values the variance 2 + 1.
func TestMeansAndSharedOffsetsGiveTheExactPosterior(t *testing.T) {
	points := white(1).Description
	points.ReadsPoints, points.Sampling = true, preset.Points()
	for name, m := range map[string]*model.Model{"guided": white(1), "points": modeltest.Untrained(points)} {
		problem := problemOf(t, m, 2,
			observe.Row{Variable: "p", Value: 6, Std: 1, Instrument: "probe", OffsetStd: 2},
			observe.Row{Step: 1, Variable: "p", Value: 1, Std: 1, Instrument: "probe", OffsetStd: 2},
			observe.Row{Variable: "q", Steps: 2, Value: 4, Std: 1})
		sampler := withoutCorrections(m.WithDefaults().Sampling.Fast)
		values := draw(t, problem, sample.Settings{Sampler: sampler, Members: 3000}).Ensemble.Transpose(1, 2, 3, 0)
		for _, c := range []struct {
			step, variable int
			mean, variance float64
		}{{0, 0, 1 + 4*45.0/65, 4 - 16*9.0/65}, {1, 0, 1 - 4*20.0/65, 4 - 16*9.0/65}, {1, 1, 3, 4 - 4.0/3}} {
			mean, variance := stat.MeanVariance(graphtest.Widen(values.At(c.step).At(c.variable).Data), nil)
			if math.Abs(mean-c.mean) > 0.1*math.Sqrt(c.variance) || math.Abs(variance/c.variance-1) > 0.12 {
				t.Errorf("%s: got a mean of %.3f and a variance of %.3f; want %+v", name, mean, variance, c)
			}
		}
	}
}

func TestLorenzReadThroughAFormulaFitsAsAParticleFilterDoes(t *testing.T) {
	const length, members = 33, 16
	m := modeltest.Shipped("lorenz63")
	lorenz, err := system.Named("lorenz63")
	if err != nil {
		t.Fatal(err)
	}
	var rows []observe.Row
	for step := 0; step < length; step += 4 {
		rows = append(rows, observe.Row{Step: step, Variable: "a*b", Std: 8})
	}
	truth, err := system.Simulate(t.Context(), lorenz, 0, 1, length, 1, nil)
	if err == nil {
		rows, err = scenario.Measure(rows, m.Layout, length, truth.At(0), 1)
	}
	if err != nil {
		t.Fatal(err)
	}
	problem := problemOf(t, m, length, rows...)
	filter, _, err := classic.ParticleFilter(t.Context(), classic.Problem{System: lorenz, Observations: problem.Observations, Members: 64, Seed: 1}, 20000)
	if err != nil {
		t.Fatal(err)
	}
	drawn := draw(t, problem, sample.Settings{Members: members})
	if got, want := problem.Observations.Residual(drawn.Ensemble), problem.Observations.Residual(filter); drawn.Passes != 64 || math.Abs(got/want-1) > 0.25 {
		t.Errorf("after %d passes the residual is %.2f, and the filter's %.2f", drawn.Passes, got, want)
	}
	// Nothing reads c, and it is the same in both mirror images.
	got, want := drawn.Ensemble.Transpose(2, 1, 0).At(2), filter.Transpose(2, 1, 0).At(2)
	for step := range length {
		mean, deviation := stat.MeanStdDev(graphtest.Widen(want.At(step).Data), nil)
		if miss := (stat.Mean(graphtest.Widen(got.At(step).Data), nil) - mean) / deviation; math.Abs(miss) > 1 {
			t.Errorf("at step %d the mean of c is %.2f deviations from the filter's", step, miss)
		}
	}
}
