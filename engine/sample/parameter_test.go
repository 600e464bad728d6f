package sample_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"sda/engine/cpu"
	"sda/engine/graph"
	"sda/engine/model"
	"sda/engine/observe"
	"sda/engine/sample"
	"sda/engine/state"
	"sda/internal/preset"
	"sda/internal/testkit/graphtest"
	"sda/internal/testkit/modeltest"
)

// withParameter returns an exact model of independent values on two cells: the logarithm of x has
// mean 1 and variance 4, and the parameter k is uniform from -2 to 4.
func withParameter() *model.Model {
	k := model.Unknown{Variable: 1}
	for i := range 101 {
		k.Quantiles = append(k.Quantiles, -2+0.06*float64(i))
	}
	m := modeltest.Untrained(model.Description{
		Layout: state.Layout{Variables: []string{"x", "k"}, Grid: []int{2}}, Window: 3, Stride: 2, ReadsPoints: true, Sampling: preset.Points(),
		Network:    model.Architecture{Kind: "gated", Channels: []int{2}, Blocks: []int{1}},
		Simulation: &model.Simulation{Runs: 1000, Steps: 3, Logarithms: []int{0}, Unknowns: []model.Unknown{k}},
	})
	// The states offer no evidence on k.
	bias := m.Tensors["pool.bias"].Data
	bias[len(bias)-1] = -30
	return m
}

func TestAParameterIsOneValueWithItsOwnPrior(t *testing.T) {
	for _, c := range []struct {
		name      string
		rows      []observe.Row
		mean, std float64
	}{
		{"unread", nil, 1, math.Sqrt(3)},
		{"read at two places", []observe.Row{{Step: 4, X: 1, Variable: "k", Value: 0, Std: 0.5}, {Variable: "k", Value: 1, Std: 0.5}}, 0.5, math.Sqrt(0.125)},
		{"read at its edge", []observe.Row{{Step: 2, Variable: "k", Value: 4, Std: 1}}, 4 - math.Sqrt(2/math.Pi), math.Sqrt(1 - 2/math.Pi)},
		{"through a formula", []observe.Row{{Step: 3, Variable: "2*k", Value: 1, Std: 0.6}}, 0.5, 0.3},
		{"fixed", []observe.Row{{Step: 1, Variable: "k", Value: 3, Std: 1e-4}}, 3, 1e-4},
	} {
		ensemble := draw(t, problemOf(t, withParameter(), 5, c.rows...), sample.Settings{Members: 2000}).Ensemble
		k := ensemble.Transpose(2, 0, 1, 3).At(1)
		if values := k.At(7).Data; slices.Min(values) != slices.Max(values) {
			t.Errorf("%s: a member has the values %v", c.name, values)
		}
		mean, std := stat.MeanStdDev(graphtest.Widen(k.Data), nil)
		if math.Abs(mean-c.mean) > 0.1*c.std || math.Abs(std/c.std-1) > 0.1 {
			t.Errorf("%s: got %.4g ± %.4g, want %.4g ± %.4g", c.name, mean, std, c.mean, c.std)
		}
	}
}

func TestReadingsOfAVariableLearnedAsALogarithm(t *testing.T) {
	// The posterior of log x, by quadrature.
	exact := func(misfit func(log float64) float64) (mean, std float64) {
		var logs, weights []float64
		for log := -9.0; log < 9; log += 0.001 {
			logs, weights = append(logs, log), append(weights, math.Exp(-math.Pow(misfit(log), 2)/2-(log-1)*(log-1)/8))
		}
		return stat.PopMeanStdDev(logs, weights)
	}
	for row, misfit := range map[observe.Row]func(float64) float64{
		{Variable: "log(x)", Value: 2, Std: 1}: func(log float64) float64 { return log - 2 },
		{Variable: "x", Value: 10, Std: 1.2}:   func(log float64) float64 { return (math.Exp(log) - 10) / 1.2 },
	} {
		// A second reading is absent, as are those with which the page pads a set.
		problem := problemOf(t, withParameter(), 3, row, row)
		problem.Observations.Std[1] = math.Inf(1)
		result := draw(t, problem, sample.Settings{Members: 2000})
		var logs []float64
		for member := range 2000 {
			logs = append(logs, math.Log(float64(result.Ensemble.At(member).Data[0])))
		}
		mean, std := stat.MeanStdDev(logs, nil)
		if wantMean, wantStd := exact(misfit); math.Abs(mean-wantMean) > 0.1*wantStd || math.Abs(std/wantStd-1) > 0.1 || result.Passes != 32 {
			t.Errorf("%s: got %.3f ± %.3f in %d passes, want %.3f ± %.3f in 32", row.Variable, mean, std, result.Passes, wantMean, wantStd)
		}
	}
}

// Each window offers the evidence that it was given here, of precision 1 where nothing else is known.
func TestEvidenceAddsUpOverTheWindows(t *testing.T) {
	m := withParameter()
	bias := m.Tensors["pool.bias"].Data
	bias[len(bias)-1] = 1
	for i := range m.Simulation.Unknowns[0].Quantiles {
		m.Simulation.Unknowns[0].Quantiles[i] = 1 + 2*distuv.UnitNormal.Quantile((float64(i)+0.1)/100.2)
	}
	denoiser, err := m.Denoiser(nil)
	if err != nil {
		t.Fatal(err)
	}
	for _, length := range []int{3, 8, 30} {
		_, expected := denoiser.GivenPoints(graph.Variable(1, length, 2, 1, 2), graph.Scalar(1e4), model.Points{Value: graph.Scalar(0), Precision: graph.Scalar(0)})
		kept := graph.Variable(expected.Shape...)
		program, err := cpu.New().Compile(graph.Update{Variable: kept, Value: expected})
		if err != nil {
			t.Fatal(err)
		}
		err = program.Run(t.Context())
		got, _ := program.Read(t.Context(), kept)
		if want := 1 / math.Sqrt(1+float64(length)/3); err != nil || math.Abs(float64(got[1])/want-1) > 0.04 {
			t.Errorf("over %d steps k has the deviation %v, want %.3f (%v)", length, got[1], want, err)
		}
	}
}
