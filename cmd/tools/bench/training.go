package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"sda/engine/graph"
	"sda/engine/model"
	"sda/engine/system"
	"sda/engine/tensor"
	"sda/internal/systems/recipe"
	"sda/internal/testkit/graphtest"
	"sda/train"
)

// training compares the trainer's median step, which includes drawing a batch and
// the optimiser, with the peer's on the same network and batch.
func (b bench) training(ctx context.Context) error {
	table("Training, in examples a second", "System", "Batch", "Backend", "sda", "PyTorch", "Speed over PyTorch's", "Difference")
	for _, name := range b.systems {
		m, err := b.model(name)
		if err != nil {
			return err
		}
		sys, err := system.Named(name)
		if err != nil {
			return err
		}
		options, steps := recipe.For(sys, "").Options, 200
		if name == "kolmogorov" {
			steps = 9
		}
		d, err := descent(ctx, m, options.Batch, steps)
		if err != nil {
			return err
		}
		v, err := b.askPeer(ctx, d)
		if err != nil {
			return err
		}
		batch := float64(options.Batch)
		for _, backend := range b.backends {
			if options.Executor, _, err = train.Backend(backend); err != nil {
				fmt.Printf("| %s | %.0f | %s | not available | | | |\n", name, batch, backend)
				continue
			}
			seconds, err := medianStep(ctx, m, options, steps)
			if err != nil {
				return err
			}
			fmt.Printf("| %s | %.0f | %s | %.1f | %.1f | %.2f | %.0e |\n",
				name, batch, backend, batch/seconds, batch/v.Median, v.Median/seconds, v.Difference)
		}
	}
	return nil
}

// descent describes the denoiser of a batch, as a function of its weights.
func descent(ctx context.Context, m *model.Model, batch, steps int) (*dossier, error) {
	nx, ny := m.Layout.Extent()
	x, level := graph.Variable(batch, m.Window, nx, ny, len(m.Layout.Variables)), graph.Variable(batch)
	values := map[*graph.Node][]float32{x: graphtest.Random(1, x.Size())}
	for i := range batch {
		values[level] = append(values[level], 0.3+2*float32(i)/float32(batch))
	}
	weights := map[string]*graph.Node{}
	var by []*graph.Node
	for _, p := range m.Parameters() {
		w := graph.Variable(p.Shape...)
		weights[p.Name], values[w], by = w, m.Tensors[p.Name].Data, append(by, w)
	}
	denoiser, err := m.Denoiser(weights)
	if err != nil {
		return nil, err
	}
	y, _ := denoiser.Local(x, level, nil)
	d := &dossier{}
	return d, d.add(ctx, y, values, by, steps, trainingStep)
}

// medianStep trains a model like the given one on noise, which is as much work as
// any data, and returns the seconds of a typical step.
func medianStep(ctx context.Context, like *model.Model, options train.Options, steps int) (float64, error) {
	m := &model.Model{Description: like.Description, Tensors: maps.Clone(like.Tensors)}
	m.Training = model.Training{}
	shape := append([]int{8 * m.Window}, m.Layout.Shape()...)
	data := train.Data{Series: []train.Series{{States: tensor.Of(graphtest.Random(1, tensor.Size(shape)), shape...)}}}

	running, stop := context.WithCancel(ctx)
	defer stop()
	var durations []time.Duration
	var before time.Duration
	options.Watch = func(p train.Progress) {
		if durations, before = append(durations, p.Elapsed-before), p.Elapsed; len(durations) == steps {
			stop()
		}
	}
	if err := train.Run(running, m, data, options); len(durations) < steps {
		return 0, errors.Join(errors.New("training ended early"), err)
	}
	return slices.Sorted(slices.Values(durations[:steps]))[steps/2].Seconds(), nil
}
