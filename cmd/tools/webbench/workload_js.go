package main

import (
	"sda/engine/graph"
	"sda/engine/model"
	"sda/engine/tensor"
	"sda/internal/testkit/graphtest"
)

// A workload is one pass of a denoiser. Its inputs are the trajectories and the noise level.
type workload struct {
	name   string
	inputs []*graph.Node
	values [][]float32
	output *graph.Node
}

// newWorkload takes one window of a field, and otherwise 16 members of 65 steps.
func newWorkload(name string, file []byte) (workload, error) {
	m, err := model.Decode(name, file)
	if err != nil {
		return workload{}, err
	}
	denoiser, err := m.Denoiser(nil)
	if err != nil {
		return workload{}, err
	}
	nx, ny := m.Layout.Extent()
	members, steps := 16, 65
	if nx*ny > 1 {
		members, steps = 1, m.Window
	}
	x, level := graph.Variable(members, steps, nx, ny, len(m.Layout.Variables)), graph.Variable(1)
	var known *graph.Node
	if m.Context > 0 {
		known = graph.Constant(tensor.Zeros(steps, m.Context))
	}
	return workload{
		name:   name,
		inputs: []*graph.Node{x, level},
		values: [][]float32{graphtest.Random(1, x.Size()), {1}},
		output: denoiser.Trajectory(x, level, known),
	}, nil
}
