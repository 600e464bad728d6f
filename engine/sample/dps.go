package sample

import (
	"math"

	"sda/engine/graph"
)

// dps is diffusion posterior sampling (Chung et al. 2023), the paper's baseline.
// It ignores the observations' noise, and takes for the likelihood's score
//
//	-ζ ∇‖y - A(D(x))‖² / ‖y - A(D(x))‖
func dps(zeta float64) guidance {
	return func(p *posterior, x, denoised, level *graph.Node) *graph.Node {
		misfit := p.independentMisfit(denoised)
		// An absent observation has no misfit, but an infinite std.
		std := p.perObservation(func(i int) float64 { return min(p.std[i]/p.unit[i], math.MaxFloat32) })
		readings := p.certain(misfit)
		miss := graph.Mul(readings.weigh(readings.misfit), std)
		direction := graph.Div(miss, graph.Sqrt(graph.Shift(dot(miss, miss), tiny)))
		descent := p.backward(graph.Mul(misfit, std), direction, x)
		return graph.Sub(denoised, graph.Mul(graph.Scale(graph.Mul(level, level), 2*zeta), descent))
	}
}
