package sampletest

import (
	"context"

	"sda/engine/graph"
	"sda/engine/observe"
	"sda/engine/state"
	"sda/engine/tensor"
	"sda/internal/posterior"
	"sda/internal/posterior/grid"
	"sda/internal/posterior/pieces"
	"sda/internal/testkit/graphtest"
	"sda/internal/testkit/modeltest"
)

// randomField solves for a grid's Gaussian posterior, and denoises a pair of its members.
func randomField() graphtest.Case {
	const length = 4
	m := modeltest.RandomField(state.Layout{Variables: []string{"p", "q"}, Grid: []int{5, 3}}, [3]int{8, 5, 3})
	modeltest.Stir(m)
	m.Field.Sampler.Preconditioning, m.Field.Sampler.Finishing = 1, 1
	// With two readings, conjugate gradients end exactly, whatever the rounding.
	rows := []observe.Row{
		{Step: 1, Variable: "p", X: 1, Value: 11, Std: 0.5},
		{Step: 2, Variable: "q", X: 2, Corners: &[4]float64{0.1, 0.2, 0.3, 0.4}, Value: 18, Std: 0.5},
	}
	return graphtest.Case{Name: "a random field", Run: func(ctx context.Context, on graph.Executor) ([][]float32, error) {
		set, err := observe.Compile(rows, m.Layout, length)
		if err != nil {
			return nil, err
		}
		problem := posterior.Problem{Steps: pieces.Range{To: length}, Observations: set, Context: tensor.Zeros(length, 1)}
		members, err := grid.Drawer{Model: m, Network: true}.Draw(ctx, problem, posterior.Settings{Executor: on, Members: 2})
		return [][]float32{members.Values.Data}, err
	}}
}
