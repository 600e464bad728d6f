// Package drawers says which [posterior.Drawer] values a model has. It is the one place
// that asks what kind of model it is.
package drawers

import (
	"maps"
	"slices"

	"sda/engine/model"
	"sda/internal/posterior"
	"sda/internal/posterior/diffusion"
	"sda/internal/posterior/grid"
	"sda/internal/posterior/relation"
	"sda/internal/posterior/table"
	"sda/internal/seeded"
)

// Choice says how one of a model's variables is drawn. The zero value is the Gaussian as it is.
type Choice struct {
	// ByNetwork uses the network, if the model has one. Unless the model is of a
	// table, that then holds for all of its variables.
	ByNetwork bool
	posterior.Calibration
}

// Open returns the drawers of a model's Gaussian alone, and of its network, without calibration.
// They draw alike if the network is not used.
func Open(m *model.Model) (gaussian, network posterior.Drawer, err error) {
	if gaussian, err = Choose(m, make([]Choice, len(m.Mean))); err != nil {
		return nil, nil, err
	}
	network, err = Choose(m, slices.Repeat([]Choice{{ByNetwork: true}}, len(m.Mean)))
	return gaussian, network, err
}

// Choose returns the drawer that follows a choice for each variable. It takes a problem of any length.
func Choose(m *model.Model, choices []Choice) (posterior.Drawer, error) {
	calibrated, byNetwork := posterior.Calibrated{Model: m}, make([]bool, len(choices))
	for v, c := range choices {
		calibrated.Variables, byNetwork[v] = append(calibrated.Variables, c.Calibration), c.ByNetwork && !m.Parts.GaussianOnly
	}
	if !slices.Contains(byNetwork, true) {
		byNetwork = nil
	}
	switch {
	case m.Parts.Autoregression:
		d, err := table.Open(m, byNetwork)
		if err != nil {
			return nil, err
		}
		calibrated.Drawer = posterior.InPieces{Drawer: d, Layout: m.Layout}
	case m.Field != nil:
		calibrated.Drawer = grid.Drawer{Model: m, Network: byNetwork != nil}
	case byNetwork == nil:
		calibrated.Drawer = FromNoise(diffusion.Drawer{Model: Silenced(m)})
	default:
		calibrated.Drawer = FromNoise(diffusion.Drawer{Model: m})
	}
	return relation.Keeping(calibrated, m)
}

// StartsFromGaussian reports whether a model has a Gaussian whose posterior is solved for.
func StartsFromGaussian(m *model.Model) bool { return m.Parts.Autoregression || m.Field != nil }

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
