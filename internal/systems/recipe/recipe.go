// Package recipe turns a built-in system's set-up into a model that is ready to train.
package recipe

import (
	"fmt"
	"math/rand/v2"

	"sda/engine/model"
	"sda/engine/system"
	"sda/engine/tensor"
	"sda/internal/systems"
	"sda/train"
)

// A Recipe is an untrained model and the defaults for training it.
type Recipe struct {
	Model   *model.Model
	Options train.Options
	Augment func(window tensor.Dense, random *rand.Rand)
	// Trajectories of Length states are simulated when no data is given.
	Trajectories, Length int
}

// For returns a system's recipe with the given kind of network: "gated", which
// is ours and the default, or one of the paper's at the paper's size.
func For(sys system.System, kind string) Recipe {
	return build(sys, systems.Named(sys.Name).Recipe, kind)
}

// ForPoints returns a system's recipe for a network that reads points.
func ForPoints(sys system.System) (Recipe, error) {
	points := systems.Named(sys.Name).Points
	if points == nil {
		return Recipe{}, fmt.Errorf("%s has no recipe for a network that reads points", sys.Name)
	}
	return build(sys, *points, ""), nil
}

func build(sys system.System, from systems.Recipe, kind string) Recipe {
	builtin := systems.Named(sys.Name)
	r := Recipe{
		Model: &model.Model{
			Description: model.Description{
				Name: sys.Name, System: sys.Name, Layout: sys.Layout, TimeStep: sys.Interval, Mean: sys.Mean, Std: sys.Std,
				Symmetries: builtin.Symmetries, Window: from.Window, Stride: from.Stride, Gaussian: from.Gaussian,
				ReadsPoints: from.ReadsPoints, Network: from.Network,
			},
			Tensors: map[string]tensor.Dense{},
		},
		Options: train.Options{
			Steps: from.Steps, Batch: from.Batch, Segment: from.Segment, Rate: from.Rate,
			Levels: train.Levels{Median: from.LevelMedian, Spread: from.LevelSpread},
		},
		Augment: builtin.Symmetries.Augment(sys.Layout), Trajectories: from.Trajectories, Length: from.Length,
	}
	r.Model.Advection = sys.Interval * sys.Std[0] * from.Advection
	if builtin.Symmetries.ForcingPeriods > 0 {
		r.Model.Tensors[model.FieldsTensor] = builtin.Symmetries.Forcing(sys.Layout.Extent())
	}
	if kind != "" && kind != r.Model.Network.Kind {
		r.paper(kind)
	}
	r.Model.Sampling = builtin.SamplingFor(r.Model.Description)
	return r
}

// paper swaps in one of the paper's networks, which have no Gaussian prior and
// compose their windows at a stride of 1.
func (r *Recipe) paper(kind string) {
	m := r.Model
	m.Gaussian, m.Advection = false, 0
	m.Network = model.Architecture{Kind: kind, Channels: []int{64}, Blocks: []int{6}}
	m.Stride = 0
	if r.Options.Segment > 0 {
		r.Options.Batch, r.Options.Segment = 32, 0
	}
	switch kind {
	case "window":
		m.Network.Channels, m.Network.Blocks = []int{256}, []int{5}
		m.Window, m.Stride, r.Options.Batch, r.Options.Rate = 9, 1, 256, 0.002
	case "unet":
		m.Network.Channels, m.Network.Blocks = []int{96, 192, 384}, []int{3, 3, 3, 3, 3}
		m.Window, m.Stride, r.Options.Batch, r.Options.Rate = 5, 1, 32, 0.0005
	}
}
