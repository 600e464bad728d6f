package sample

import (
	"slices"

	"sda/engine/graph"
	"sda/engine/tensor"
)

// mirror shows every odd member to a network that reads points with the signs of some variables
// changed, and changes those of the answer back. That would not change an exact denoiser. A network
// slightly prefers one of two mirror images, and without this, so would the ensemble.
//
// Such members also come in pairs with opposite noise. Where the observations cannot tell mirror
// images apart, the two then nearly always take one each.
//
// A user's simulation may have such a symmetry without saying so, so its members are paired in any case.
// Other models are left alone unless they read points and have that symmetry.
func (c *chain) mirror() {
	p, m := c.posterior, c.posterior.Model
	isSkewed := func(v int) bool { return m.Mean[v] != 0 || len(m.Softness) > 0 && m.Softness[v] > 0 }
	isMirrored := p.points != nil && len(m.Symmetries.Negated) > 0 && !slices.ContainsFunc(m.Symmetries.Negated, isSkewed)
	if c.noise.sign == nil && (isMirrored || m.Simulation != nil) {
		c.noise.pair()
	}
	if !isMirrored {
		return
	}
	isNegated := tensor.Zeros(p.shape[4])
	for _, v := range m.Symmetries.Negated {
		isNegated.Data[v] = 1
	}
	p.signs = towards(graph.Scalar(1), c.noise.sign, graph.Constant(isNegated))
}

// reflect returns x with the mirror's signs, if there is a mirror.
func (p *posterior) reflect(x *graph.Node) *graph.Node {
	if p.signs == nil {
		return x
	}
	return graph.Mul(x, p.signs)
}
