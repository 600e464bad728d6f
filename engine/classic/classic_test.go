package classic

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"

	"sda/engine/metric"
	"sda/engine/observe"
	"sda/engine/state"
	"sda/engine/system"
	"sda/engine/tensor"
	"sda/internal/systems/scenario"
	"sda/internal/vector"
)

func twin(t *testing.T, s system.System, name string, length, members int) (Problem, []float32) {
	t.Helper()
	setting := must(scenario.Named(s.Name, name))
	setting.Length = length
	truth := must(system.Simulate(t.Context(), s, 0, 1, length, 7, nil)).At(0)
	set := must(observe.Compile(must(setting.Observe(s.Layout, truth, 7)), s.Layout, length))
	return Problem{System: s, Observations: set, Members: members, Seed: 7}, truth.Data
}

func TestFilterMembersAreRunsOfTheSystem(t *testing.T) {
	p, truth := twin(t, must(system.Named("lorenz63")), "low-frequency", 65, 64)
	ensemble, effective, err := ParticleFilter(t.Context(), p, 16384)
	if err != nil || effective < 64 {
		t.Fatal(effective, err)
	}
	// 192 normal draws of variance 0.025 have a log-density of 81.7 on average.
	if prior, rmse := metric.LogPrior(ensemble, p.System), metric.RMSE(ensemble, truth); math.Abs(prior-81.7) > 5 || rmse > 1 {
		t.Errorf("log-prior %v, RMSE %v", prior, rmse)
	}
	p.Observations.Value[4] = 1e30
	if _, effective, _ = ParticleFilter(t.Context(), p, 1024); effective > 10 {
		t.Errorf("%v particles survive an impossible reading", effective)
	}
}

func TestLocalisationRescuesASmallEnsemble(t *testing.T) {
	p, truth := twin(t, must(system.Named("lorenz96")), "standard", 100, 10)
	global := metric.RMSE(must(Smoother{Inflation: 1.04, Lag: 4}.Run(t.Context(), p)), truth)
	local := metric.RMSE(must(Smoother{Inflation: 1.04, Lag: 4, Radius: 10}.Run(t.Context(), p)), truth)
	if local > 0.4 || global < 1 {
		t.Errorf("RMSE is %v with localisation and %v without", local, global)
	}
}

func TestLocaliseWrapsRoundTheGrid(t *testing.T) {
	layout := state.Layout{Variables: []string{"u", "v"}, Grid: []int{8, 6}, Periodic: []bool{true, false}}
	set := must(observe.Compile([]observe.Row{{Step: 1, Variable: "v", X: 7, Size: 3, Std: 1}}, layout, 2))
	weights := make([]float64, 48)
	localise(weights, layout, set.Operator.Row(0), 4)
	for cell, want := range map[[2]int]float64{{0, 1}: 1, {6, 1}: 5.0 / 24, {0, 3}: 5.0 / 24, {0, 5}: 0, {4, 1}: 0} {
		if got := weights[cell[0]*6+cell[1]]; math.Abs(got-want) > 1e-9 {
			t.Errorf("cell %v has weight %v, want %v", cell, got, want)
		}
	}
}

func TestFlowMethodsHalveTheClimatesError(t *testing.T) {
	p, truth := twin(t, must(system.Kolmogorov(64)), "subsample-8", 3, 4)
	runs := must(system.Simulate(t.Context(), p.System, 0, 1, 100, 8, nil))
	interpolated := must(must(NewClimate(runs, p.System.Layout, 6)).Interpolate(t.Context(), p))
	smoothed := must(Smoother{Size: 12, Inflation: 1.05, Radius: 12, Lag: 2}.Run(t.Context(), p))
	// Four members that ignored the readings would miss by sqrt(1 + 1/4).
	if a, b := metric.RMSE(interpolated, truth), metric.RMSE(smoothed, truth); max(a, b) > math.Sqrt(1.25)/2 {
		t.Errorf("RMSE is %v by interpolation and %v by the smoother", a, b)
	}
}

func TestCostGradientMatchesFiniteDifferences(t *testing.T) {
	p, truth := twin(t, must(system.Named("lorenz96")), "absolute", 3, 1)
	c, x := newCost(p, true, rand.New(rand.NewPCG(1, 1))), vector.Widen(truth)
	c.q = 0.5
	got, scratch := make([]float64, len(x)), make([]float64, len(x))
	c.evaluate(got, x)
	want := fd.Gradient(nil, func(x []float64) float64 { return c.evaluate(scratch, x) }, x, &fd.Settings{Formula: fd.Central})
	if !floats.EqualApprox(got, want, 1e-5) {
		t.Errorf("got %v\nwant %v", got, want)
	}
}

func TestMethodsSayWhenTheyDoNotApply(t *testing.T) {
	p, _ := twin(t, must(system.Named("lorenz96")), "absolute", 3, 2)
	_, _, filter := ParticleFilter(t.Context(), p, 100)
	_, interpolation := must(NewClimate(tensor.Zeros(1, 9, 40), p.System.Layout, 2)).Interpolate(t.Context(), p)
	p.System = must(system.Named("kolmogorov"))
	for i, err := range []error{filter, interpolation, Variational{Iterations: 1}.Check(p)} {
		if !errors.Is(err, ErrInapplicable) {
			t.Errorf("method %d: %v", i, err)
		}
	}
}

func TestMethodsRepeatAndStop(t *testing.T) {
	p := linearProblem(4)
	climate := must(NewClimate(must(system.Simulate(t.Context(), p.System, 0, 1, 99, 1, nil)), p.System.Layout, 4))
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for name, run := range map[string]func(context.Context, Problem) (tensor.Dense, error){
		"filter": func(ctx context.Context, p Problem) (tensor.Dense, error) {
			ensemble, _, err := ParticleFilter(ctx, p, 100)
			return ensemble, err
		},
		"4D-Var": func(ctx context.Context, p Problem) (tensor.Dense, error) {
			return Variational{Iterations: 9, Perturb: true}.Run(ctx, p, p.newEnsemble())
		},
		"smoother":      Smoother{Inflation: 1, Perturb: true}.Run,
		"interpolation": climate.Interpolate,
	} {
		if !slices.Equal(must(run(t.Context(), p)).Data, must(run(t.Context(), p)).Data) {
			t.Errorf("%s: one seed gave two results", name)
		}
		if _, err := run(cancelled, p); !errors.Is(err, context.Canceled) {
			t.Errorf("%s, cancelled: %v", name, err)
		}
	}
}
