// Package sampletest gives short runs of the sampler, on which every executor must agree.
package sampletest

import (
	"context"

	"sda/engine/graph"
	"sda/engine/model"
	"sda/engine/observe"
	"sda/engine/sample"
	"sda/engine/state"
	"sda/engine/tensor"
	"sda/internal/testkit/graphtest"
	"sda/internal/testkit/modeltest"
)

// Cases returns runs that between them use every kind of observation error, a formula, both
// samplers, a network that reads points, padding, placed noise and given starts.
func Cases() []graphtest.Case {
	const length, members = 3, 2
	rows := []observe.Row{
		{Step: 0, Variable: "p", Value: 2, Std: 0.3},
		{Step: 1, Variable: "p", Value: 900, Std: 0.1, Degrees: 4},
		{Step: 1, Variable: "q", Value: 1.5, Std: 0.3, Degrees: 3},
		{Step: 2, Variable: "p", Value: -1, Std: 0.3, Censored: observe.Below},
		{Step: 2, Variable: "q", Value: -40, Std: 0.1, Censored: observe.Above},
		{Step: 0, Fraction: 0.5, Steps: 2, Variable: "p*q + log(1+q^2)", Value: 1, Std: 1, Instrument: "probe", OffsetStd: 1},
		{Step: 0, Steps: 3, Sum: true, Variable: "q", Value: 2, Std: 1, Instrument: "probe", OffsetStd: 1},
	}
	run := func(name string, d model.Description, settings sample.Settings) graphtest.Case {
		d.Layout.Variables, d.Window = []string{"p", "q"}, 4
		d.Network = model.Architecture{Kind: "gated", Channels: []int{4}, Blocks: []int{1}}
		m := modeltest.Untrained(d)
		for i, v := range graphtest.Random(1, len(m.Tensors["out.weight"].Data)) {
			m.Tensors["out.weight"].Data[i] = 0.01 * v
		}
		settings.Members = members
		return graphtest.Case{Name: name, Run: func(ctx context.Context, on graph.Executor) ([][]float32, error) {
			set, err := observe.Compile(rows, m.Layout, length)
			if err != nil {
				return nil, err
			}
			result, err := sample.Run(ctx, on, sample.Problem{Model: m, Observations: set}, settings)
			return [][]float32{result.Ensemble.Data}, err
		}}
	}
	fast := sample.Multistep{Levels: 6, Highest: 3, Lowest: 0.1, Focus: 1, Breadth: 3, Stochasticity: 100, Dispersion: 1, Iterations: 1, Preconditioning: 1}
	paper := sample.PredictorCorrector{Levels: 6, Corrections: 1, Tau: 0.1, Gamma: 1}
	plane := state.Layout{Grid: []int{5, 3}}
	return []graphtest.Case{
		randomField(),
		run("fast", model.Description{Gaussian: true, Stride: 2}, sample.Settings{Sampler: fast}),
		run("paper, from given members", model.Description{}, sample.Settings{Sampler: paper, Start: tensor.Zeros(members, length, 2), StartLevel: 1}),
		run("points on a tile", model.Description{ReadsPoints: true, Layout: plane}, sample.Settings{Sampler: fast, Origin: &sample.Origin{Step: 7, X: 6, Y: 7}}),
	}
}
