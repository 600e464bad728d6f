package main

import (
	"context"
	"fmt"

	"sda/cmd/internal/evaluate"
	"sda/engine/classic"
	"sda/engine/model"
	"sda/engine/observe"
	"sda/engine/tensor"
	"sda/internal/learn/simulation"
	"sda/internal/seeded"
)

// prepareSimulation gives an experiment on a model of a simulation its truths, unless it has some, and the
// judge of each variable. The truths are the runs that training held out or, if those are too few or too
// short, the model's own draws.
func prepareSimulation(ctx context.Context, e *evaluate.Experiment, m *model.Model, cases int, note func(format string, arguments ...any)) (err error) {
	length := e.Scenario.Length
	switch held := m.HeldOut(); {
	case e.Truths.Data != nil:
	case held.Data != nil && held.Shape[0] >= cases && held.Shape[1] >= length:
		e.Truths = held
		note("the truths are runs that training held out")
	default:
		if e.Truths, err = drawPrior(ctx, e, cases, "truths"); err != nil {
			return err
		}
		note("the model keeps no %d runs of %d steps, so the truths are its own draws: they show what the observations can tell, but not the model's faults; --truth gives real runs", cases, length)
	}
	pattern, err := observe.Compile(e.Scenario.Rows(), e.System.Layout, length)
	if err != nil || pattern.Len() == 0 || e.Members < 2 {
		return err
	}
	// The Gaussian is fitted to the model's own draws, so many unless they would hold too many values.
	const climateSize, leastClimate, mostValues = 256, 16, 1 << 18
	drawn, err := drawPrior(ctx, e, min(max(mostValues/pattern.Operator.Columns, leastClimate), climateSize), "climate")
	if err != nil {
		return err
	}
	climate := make([]tensor.Dense, drawn.Shape[0])
	for i := range climate {
		climate[i] = drawn.At(i)
	}
	e.Judge, err = simulation.NewJudge(m.Simulation, e.System.Layout, pattern, climate)
	return err
}

// drawPrior draws trajectories of the experiment's length without observations.
func drawPrior(ctx context.Context, e *evaluate.Experiment, count int, purpose string) (tensor.Dense, error) {
	nothing, err := observe.Compile(nil, e.System.Layout, e.Scenario.Length)
	if err != nil {
		return tensor.Dense{}, err
	}
	network, err := parseMethod("sda:preset=fast")
	if err != nil {
		return tensor.Dense{}, err
	}
	drawn, err := e.Runner.Run(ctx, network, classic.Problem{System: e.System, Observations: nothing, Members: count, Seed: seeded.New(purpose, e.Seed, 0).Uint64()})
	if err != nil {
		return tensor.Dense{}, fmt.Errorf("drawing the %s: %w", purpose, err)
	}
	return drawn.Ensemble, nil
}
