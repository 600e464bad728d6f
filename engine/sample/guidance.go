package sample

import "sda/engine/graph"

// A guidance turns the prior's denoiser E[x | x + s z] into the posterior's,
// E[x | x + s z, y]. By Tweedie's formula, their difference is s² times the
// likelihood's score.
type guidance func(p *posterior, x, denoised, level *graph.Node) *graph.Node

// guided applies a guidance, if there are any observations.
func (p *posterior) guided(guide guidance, x, denoised, level *graph.Node) *graph.Node {
	if !p.observed() {
		return denoised
	}
	return guide(p, x, denoised, level)
}

// constantCovariance is the paper's Algorithm 3, with Γ in standardised units:
//
//	∇ log N(y | A(D(x)), Σy + s² Γ)
func constantCovariance(gamma float64) guidance {
	return func(p *posterior, x, denoised, level *graph.Node) *graph.Node {
		noise := graph.Mul(level, level)
		misfit := p.misfit(denoised)
		widening := p.perObservation(func(i int) float64 { return gamma * p.unit[i] * p.unit[i] / (p.std[i] * p.std[i]) })
		variance := graph.Mul(noise, widening)
		score := p.standIn(misfit, variance).score(variance)
		if set := p.Observations; len(set.Instruments()) > 0 {
			scale := graph.Div(graph.Scalar(1), graph.Sqrt(graph.Shift(variance, 1)))
			score = graph.Mul(scale, set.Whitened(set.Whitened(graph.Div(score, scale), scale), scale))
		}
		descent := p.backward(misfit, score, x)
		return graph.Sub(denoised, graph.Mul(noise, descent))
	}
}
