// Package grid draws the posterior of a model whose Gaussian is a random field,
// given linear observations with Gaussian errors.
//
// In each tile it solves for members of the Gaussian's posterior. The sampler then covers
// them with moderate noise and denoises them with the network, in a few levels. Members
// come in pairs, 0 with 1 and so on, whose noise is opposite. A pair thus costs one
// solve, and the mean of an even ensemble has little sampling error.
package grid

import (
	"sda/engine/model"
	"sda/internal/posterior"
)

// Drawer is a [posterior.Drawer]. It skips the tiles in which nothing is wanted.
type Drawer struct {
	Model *model.Model
	// Network has the network redraw the Gaussian's members.
	Network bool
	// Rough solves for the Gaussian only as exactly as learning needs.
	Rough bool
}

// Accepts implements [posterior.Drawer].
func (d Drawer) Accepts(p posterior.Problem) bool {
	return len(p.Custom) == 0 && len(p.Censored) == 0 && (p.Observations == nil || suits(d.Model, p.Observations))
}

// Reach is a tile's own steps, with the margins that a bridge across an outage needs.
func (d Drawer) Reach() (length, margin int) {
	g, _ := d.Model.RandomField()
	return g.Tile[0] + 2*(g.BridgeSteps()-g.Margin()), g.BridgeSteps()
}
