// Package diffusion draws from any model as the paper does: from noise, guided by the observations.
package diffusion

import (
	"cmp"
	"context"

	"sda/engine/model"
	"sda/engine/sample"
	"sda/engine/tensor"
	"sda/internal/posterior"
)

// ExactNoise is the noise, in deviations of a variable, with which a sampler reads a measured value.
const ExactNoise = 0.02

// Drawer is a [posterior.Drawer] that runs a sampler.
type Drawer struct {
	Model *model.Model
	// Sampler is the model's fast one if nil.
	Sampler sample.Sampler
}

// Accepts is true of every problem.
func (Drawer) Accepts(posterior.Problem) bool { return true }

// Reach is in whole strides, so that neighbouring pieces have the same windows where they overlap.
func (d Drawer) Reach() (length, margin int) {
	const valuesInAPiece = 16384
	m, stride := d.Model, max(d.Model.Stride, 1)
	inStrides := func(steps int) int { return (steps + stride - 1) / stride * stride }
	length = max(4*m.Window, valuesInAPiece/m.Layout.Size())
	// A piece may have no readings near its ends to hold it in place.
	margin = inStrides(max(m.Window, length/16))
	return inStrides(max(length, 5*margin)), margin
}

// Draw implements [posterior.Drawer].
func (d Drawer) Draw(ctx context.Context, p posterior.Problem, s posterior.Settings) (posterior.Members, error) {
	return d.Redraw(ctx, p, s, tensor.Dense{}, 0)
}

// Redraw is Draw from some trajectories, if they are not empty, after covering them with noise of a level.
func (d Drawer) Redraw(ctx context.Context, p posterior.Problem, s posterior.Settings, start tensor.Dense, level float64) (posterior.Members, error) {
	m := d.Model
	settings := sample.Settings{Sampler: d.Sampler, Members: s.Members, First: s.First, Seed: s.Seed, Start: start, StartLevel: level, Watch: s.Watch}
	settings.Paired = m.Parts.Paired && start.Data != nil
	if d.Sampler == nil {
		fast := sample.Fast(m)
		fast.Levels = cmp.Or(s.Levels, fast.Levels)
		settings.Sampler = fast
	}
	if p.IsPiece {
		settings.Origin = &sample.Origin{Step: p.Steps.From}
	}
	drawn, err := sample.Run(ctx, s.Executor, sample.Problem{Model: m, Observations: p.Set(m, ExactNoise), Custom: p.Custom, Context: p.Context}, settings)
	if err != nil {
		return posterior.Members{}, err
	}
	values := drawn.Ensemble.Data
	if p.Wanted != nil {
		values = values[:0]
		for i, value := range drawn.Ensemble.Data {
			if p.Wanted[i%len(p.Wanted)] {
				values = append(values, value)
			}
		}
	}
	members := tensor.Of(values, s.Members, len(values)/s.Members)
	p.KeepMeasured(members)
	return posterior.Members{Values: members, Passes: drawn.Passes}, nil
}
