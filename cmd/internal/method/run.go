package method

import (
	"context"
	"fmt"

	"sda/engine/classic"
	"sda/engine/observe"
	"sda/engine/system"
	"sda/engine/tensor"
	"sda/internal/limits"
	"sda/internal/seeded"
	"sda/internal/systems"
)

// A Runner runs methods on the problems of one model, one at a time.
type Runner struct {
	// Scenario chooses the tuning, and may be empty.
	Scenario string
	// Sample draws from the posterior with the network.
	Sample func(ctx context.Context, p classic.Problem, s Sampling) (Outcome, error)

	// runs are the last free runs, made for runsFor: so many states, and a length.
	runs     tensor.Dense
	runsFor  [2]int
	climates map[int]*classic.Climate // of those runs, by reach
}

// Outcome is what a method gives.
type Outcome struct {
	Ensemble tensor.Dense
	// Passes counts the network's evaluations for each member.
	Passes int
	// Warning is empty, or says why not to trust the ensemble.
	Warning string
}

// flowResolution is that of the solver inside the classical methods, which run
// it thousands of times.
const flowResolution = 128

// Run solves a problem. For a model of users' data, the problem's system has a
// layout and no name.
func (r *Runner) Run(ctx context.Context, m Method, p classic.Problem) (Outcome, error) {
	s, _, err := m.resolve(p.System.Name, r.Scenario)
	if err != nil {
		return Outcome{}, err
	}
	if m.Samples() {
		return r.Sample(ctx, p, s.sampling)
	}
	if p.System.Name == "" && m.Name != "oi" {
		return Outcome{}, fmt.Errorf("%w: %s needs the system's equations, and a model trained on data has none; use sda, dps or oi",
			classic.ErrInapplicable, m.Name)
	}
	if p.System.Name != "" {
		if p.System, err = systems.At(p.System.Name, flowResolution); err != nil {
			return Outcome{}, err
		}
	}
	var out Outcome
	switch m.Name {
	case "bpf":
		return filter(ctx, p, s.particles)
	case "4dvar":
		return r.variational(ctx, p, s)
	case "enks":
		out.Ensemble, err = s.smoother.Run(ctx, p)
	case "oi":
		out.Ensemble, err = r.interpolate(ctx, p, s)
	}
	return out, err
}

func filter(ctx context.Context, p classic.Problem, particles int) (Outcome, error) {
	ensemble, effective, err := classic.ParticleFilter(ctx, p, particles)
	out := Outcome{Ensemble: ensemble}
	if err == nil && effective < float64(min(p.Members, 32)) {
		out.Warning = fmt.Sprintf("the particle filter collapsed to %.0f effective particles; try more than bpf:particles=%d", effective, particles)
	}
	return out, err
}

func (r *Runner) variational(ctx context.Context, p classic.Problem, s *settings) (out Outcome, err error) {
	if err := s.variational.Check(p); err != nil {
		return out, err
	}
	first := p
	first.Progress, first.Seed = nil, seeded.New("starts", p.Seed, 0).Uint64()
	if s.start == "climate" {
		out.Ensemble, err = system.Simulate(ctx, p.System, 0, p.Members, p.Observations.Length, first.Seed, nil)
	} else {
		out, err = r.Run(ctx, Method{Name: s.start}, first)
	}
	if err == nil {
		out.Ensemble, err = s.variational.Run(ctx, p, out.Ensemble)
	}
	return out, err
}

func (r *Runner) interpolate(ctx context.Context, p classic.Problem, s *settings) (tensor.Dense, error) {
	if err := classic.CheckLinear(p.Observations); err != nil {
		return tensor.Dense{}, err
	}
	if wanted := [2]int{s.states, p.Observations.Length}; wanted != r.runsFor {
		runs, err := r.freeRuns(ctx, p, s.states)
		if err != nil {
			return tensor.Dense{}, err
		}
		r.runs, r.runsFor, r.climates = runs, wanted, map[int]*classic.Climate{}
	}
	if r.climates[s.reach] == nil {
		climate, err := classic.NewClimate(r.runs, p.System.Layout, s.reach)
		if err != nil {
			return tensor.Dense{}, err
		}
		r.climates[s.reach] = climate
	}
	return r.climates[s.reach].Interpolate(ctx, p)
}

// freeRuns returns about so many states in unobserved runs: the system's, or
// without one the model's. Their seed is fixed, as a climate is.
func (r *Runner) freeRuns(ctx context.Context, p classic.Problem, states int) (tensor.Dense, error) {
	const simulatedRuns, sampledStates = 4, 4096
	length := p.Observations.Length
	p.Seed = seeded.New("climate", 0, 0).Uint64()
	if err := limits.Array("the climate", max(states, 1), p.System.Layout.Size()); err != nil {
		return tensor.Dense{}, err
	}
	if p.System.Name != "" {
		return system.Simulate(ctx, p.System, 0, simulatedRuns, max(length, states/simulatedRuns), p.Seed, nil)
	}
	var err error
	if p.Observations, err = observe.Compile(nil, p.System.Layout, length); err != nil {
		return tensor.Dense{}, err
	}
	p.Members = max(p.Members, min(states, sampledStates)/length)
	prior, err := r.Sample(ctx, p, Sampling{Levels: -1, Corrections: -1})
	return prior.Ensemble, err
}
