package systems_test

import (
	"testing"

	"sda/engine/cpu"
	"sda/engine/metric"
	"sda/engine/observe"
	"sda/engine/sample"
	"sda/engine/system"
	"sda/internal/preset"
	"sda/internal/systems"
	"sda/internal/systems/recipe"
	"sda/internal/systems/scenario"
	"sda/internal/testkit/modeltest"
)

func TestEverySystemHasASetUpThatItsShippedModelFollows(t *testing.T) {
	for i, name := range system.Names() {
		b, m := systems.All()[i], modeltest.Shipped(name)
		want := b.SamplingFor(m.Description)
		if b.Shipped != nil {
			b.Shipped(&want)
		}
		if b.Name != name || m.Sampling != want || m.Symmetries.IsZero() {
			t.Errorf("%s, set up as %s: the shipped file has %+v and %+v; want %+v", name, b.Name, m.Sampling, m.Symmetries, want)
		}
	}
}

func TestARetrainedFlowHasNoneOfTheShippedCorrections(t *testing.T) {
	flow, err := systems.At("Kolmogorov", 64)
	if err != nil {
		t.Fatal(err)
	}
	got := preset.Fast(sample.Fast(recipe.For(flow, "").Model))
	if got.Overshoot != 0 || got.Inflation != 0 || got.Late != 0 || got.Dispersion != 1 || !got.Symmetric {
		t.Errorf("its settings are %+v", got)
	}
}

func TestTheShippedLorenzModelFollowsFrequentReadingsIn32Passes(t *testing.T) {
	m := modeltest.Shipped("lorenz63")
	lorenz, setting := sure(system.Named("lorenz63")), sure(scenario.Named("lorenz63", "high-frequency"))
	truth := sure(system.Simulate(t.Context(), lorenz, 0, 1, setting.Length, 3, nil)).At(0)
	set := sure(observe.Compile(sure(setting.Observe(lorenz.Layout, truth, 3)), lorenz.Layout, setting.Length))
	result := sure(sample.Run(t.Context(), cpu.New(), sample.Problem{Model: m, Observations: set}, sample.Settings{Members: 16}))
	// The readings' noise is 2, and true trajectories have a log-prior of 82 ± 10.
	rmse, logPrior := metric.RMSE(result.Ensemble, truth.Data), metric.LogPrior(result.Ensemble, lorenz)
	if result.Passes != 32 || rmse > 1.2 || logPrior < 74 || logPrior > 90 {
		t.Errorf("%d passes give an error of %.2f and a log-prior of %.1f", result.Passes, rmse, logPrior)
	}
}

func TestTheShippedLorenzModelSplitsEvenlyBetweenMirrorImages(t *testing.T) {
	const members = 32
	lorenz, setting := sure(system.Named("lorenz63")), sure(scenario.Named("lorenz63", "multimodal"))
	truth := sure(system.Simulate(t.Context(), lorenz, 0, 1, setting.Length, 3, nil)).At(0)
	set := sure(observe.Compile(sure(setting.Observe(lorenz.Layout, truth, 3)), lorenz.Layout, setting.Length))
	ensemble := sure(sample.Run(t.Context(), cpu.New(), sample.Problem{Model: modeltest.Shipped("lorenz63"), Observations: set}, sample.Settings{Members: members})).Ensemble
	for step := range setting.Length {
		positive := 0
		for member := range members {
			if ensemble.At(member).At(step).Data[0] > 0 {
				positive++
			}
		}
		if positive < members/2-3 || positive > members/2+3 {
			t.Errorf("at step %d, a is positive in %d of %d members", step, positive, members)
		}
	}
	// True trajectories have a log-prior of 61 ± 8.
	if logPrior := metric.LogPrior(ensemble, lorenz); logPrior < 55 || logPrior > 67 {
		t.Errorf("the log-prior is %.1f", logPrior)
	}
}

// A network that is hardly trained at the schedule's last level leaves trajectories rough there, with a log-prior of 45.
func TestThePapersSamplerKeepsTheShippedLorenzModelsDynamics(t *testing.T) {
	m, lorenz := modeltest.Shipped("lorenz63"), sure(system.Named("lorenz63"))
	set := sure(observe.Compile(nil, lorenz.Layout, 65))
	result := sure(sample.Run(t.Context(), cpu.New(), sample.Problem{Model: m, Observations: set}, sample.Settings{Sampler: sample.Paper(m), Members: 8}))
	if logPrior := metric.LogPrior(result.Ensemble, lorenz); logPrior < 72 || logPrior > 92 {
		t.Errorf("the log-prior is %.1f, and that of true trajectories 82 ± 10", logPrior)
	}
}

func sure[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
