package sample_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/distuv"

	"sda/engine/observe"
	"sda/engine/sample"
	"sda/internal/seeded"
	"sda/internal/testkit/graphtest"
)

// density is a row's likelihood, up to a factor.
func density(r observe.Row, z float64) float64 {
	misfit := (z - r.Value) / r.Std
	switch {
	case r.Degrees > 0:
		return math.Pow(1+misfit*misfit/r.Degrees, -(r.Degrees+1)/2)
	case r.Censored != observe.Uncensored:
		return distuv.UnitNormal.CDF(r.Censored.Sign() * misfit)
	}
	return math.Exp(-misfit * misfit / 2)
}

// The reference is importance sampling from the Kalman smoother of the other observations.
func TestCensoredAndHeavyTailedErrorsGiveTheirPosterior(t *testing.T) {
	const draws = 2000
	plain := func(step int, value float64) observe.Row {
		return observe.Row{Step: step, Variable: "p", Value: value, Std: 0.1}
	}
	below := func(step int, limit float64) observe.Row {
		return observe.Row{Step: step, Variable: "p", Value: limit, Std: 0.05, Censored: observe.Below}
	}
	heavy := func(step int, value, std float64) observe.Row {
		return observe.Row{Step: step, Variable: "p", Value: value, Std: std, Degrees: 4}
	}
	around := []observe.Row{plain(1, 0.5), plain(3, 0.3)}
	m := exactModel()
	for name, c := range map[string]struct{ gaussian, others []observe.Row }{
		"below":            {nil, []observe.Row{below(2, -0.5)}},
		"far above":        {around, []observe.Row{{Step: 2, Variable: "p", Value: 1, Std: 0.1, Censored: observe.Above}}},
		"a limit met":      {around, []observe.Row{below(2, 3)}},
		"a run below":      {[]observe.Row{plain(0, 0.5)}, []observe.Row{below(1, 0), below(2, 0), below(3, 0), below(4, 0)}},
		"a sound reading":  {around, []observe.Row{heavy(2, 0.9, 0.1)}},
		"a vague reading":  {nil, []observe.Row{heavy(2, 2, 0.7)}},
		"a spike":          {around, []observe.Row{heavy(2, 5, 0.05)}},
		"a huge spike":     {around, []observe.Row{heavy(2, -9999, 0.01)}},
		"both, and spikes": {around, []observe.Row{heavy(0, 0.2, 0.2), heavy(2, 8, 0.1), below(5, -0.5)}},
	} {
		mean, covariance := smooth(t, c.gaussian)
		proposal, _ := distmv.NewNormal(mean.RawMatrix().Data, mat.NewSymDense(2*linearLength, covariance.RawMatrix().Data), seeded.New("proposal", 1, 0))
		reference, weights := mat.NewDense(25*draws, 2*linearLength, nil), make([]float64, 25*draws)
		for i := range weights {
			weights[i] = 1
			x := proposal.Rand(reference.RawRowView(i))
			for _, r := range c.others {
				weights[i] *= density(r, x[2*r.Step])
			}
		}
		ensemble := draw(t, problemOf(t, m, linearLength, append(c.others, c.gaussian...)...), sample.Settings{Members: draws, Seed: 1}).Ensemble
		samples := mat.NewDense(draws, 2*linearLength, graphtest.Widen(ensemble.Data))
		var worstMean, worstRatio float64
		for i := range 2 * linearLength {
			wantMean, wantStd := stat.PopMeanStdDev(mat.Col(nil, i, reference), weights)
			gotMean, gotStd := stat.MeanStdDev(mat.Col(nil, i, samples), nil)
			worstMean, worstRatio = max(worstMean, math.Abs(gotMean-wantMean)/wantStd), max(worstRatio, math.Abs(gotStd/wantStd-1))
		}
		t.Logf("%s: means are off by up to %.3f deviations, and deviations by %.1f%%", name, worstMean, 100*worstRatio)
		if !(worstMean < 0.12 && worstRatio < 0.1) {
			t.Errorf("%s: want 0.12 and 10%%", name)
		}
	}
}

func TestAnObservationOfInfiniteStdIsAbsent(t *testing.T) {
	row := observe.Row{Step: 1, Variable: "p", Value: 3, Std: 0.2}
	m := white()
	inflated, dps := sample.Fast(m), sample.PredictorCorrector{Levels: 16, Tau: 0.25, Zeta: 0.01}
	inflated.Inflation = 0.5
	for _, sampler := range []sample.Sampler{inflated, dps, sample.PredictorCorrector{Levels: 16, Tau: 0.25, Gamma: 1}} {
		padded := problemOf(t, m, 2, row, row, row, row)
		padded.Observations.Std = []float64{row.Std, math.Inf(1), math.Inf(1), math.Inf(1)}
		settings := sample.Settings{Sampler: sampler, Members: 16}
		if err := graphtest.Close(draw(t, padded, settings).Ensemble.Data, draw(t, problemOf(t, m, 2, row), settings).Ensemble.Data); err != nil {
			t.Errorf("%+v: %v", sampler, err)
		}
	}
}
