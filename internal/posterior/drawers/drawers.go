// Package drawers says which [posterior.Drawer] values a model has. It is the one place
// that asks what kind of model it is.
package drawers

import (
	"maps"

	"sda/engine/model"
	"sda/internal/posterior"
	"sda/internal/posterior/diffusion"
	"sda/internal/posterior/grid"
	"sda/internal/posterior/table"
	"sda/internal/seeded"
)

// Open returns the drawers of a model's Gaussian alone, and of its network. They are
// the same if the network is not used. Each takes a problem of any length.
func Open(m *model.Model) (gaussian, network posterior.Drawer, err error) {
	if gaussian, err = open(m, nil); err != nil || m.Parts.GaussianOnly {
		return gaussian, gaussian, err
	}
	every := make([]bool, len(m.Layout.Variables))
	for v := range every {
		every[v] = true
	}
	network, err = open(m, every)
	return gaussian, network, err
}

// open returns the drawer that uses the network for the marked variables, or with nil for none.
// Only a table's can use it for some and not for others.
func open(m *model.Model, byNetwork []bool) (posterior.Drawer, error) {
	switch {
	case m.Parts.Autoregression:
		d, err := table.Open(m, byNetwork)
		return posterior.InPieces{Drawer: d, Layout: m.Layout}, err
	case m.Field != nil:
		return grid.Drawer{Model: m, Network: byNetwork != nil}, nil
	case byNetwork == nil:
		m = Silenced(m)
	}
	return FromNoise(diffusion.Drawer{Model: m}), nil
}

// FromNoise returns a sampler's drawer for trajectories of any length.
func FromNoise(d diffusion.Drawer) posterior.Drawer {
	_, margin := d.Reach()
	return posterior.InPieces{Drawer: d, Layout: d.Model.Layout, Fade: margin / 2}
}

// Silenced returns a copy of a model whose network corrects nothing.
func Silenced(m *model.Model) *model.Model {
	silenced := &model.Model{Description: m.Description, Tensors: maps.Clone(m.Tensors)}
	silenced.Initialise(seeded.New("silence", 0, 0))
	silenced.Parts.GaussianOnly = true
	return silenced
}

// StartsFromGaussian reports whether a model has a Gaussian whose posterior is solved for.
func StartsFromGaussian(m *model.Model) bool { return m.Parts.Autoregression || m.Field != nil }

// Kept returns the drawer that a model's own evidence chose.
func Kept(m *model.Model) (posterior.Drawer, error) {
	_, network, err := Open(m)
	return network, err
}
