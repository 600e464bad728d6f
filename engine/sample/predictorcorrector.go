package sample

import (
	"errors"
	"math"

	"sda/engine/graph"
)

// PredictorCorrector is the paper's Algorithm 4. With ε = (x - D) / s, it steps
// from level a to level b, and then corrects by Langevin steps at b:
//
//	x ← x + (b - a) ε
//	x ← x - δ b ε + sqrt(2δ) b z,   δ = τ / mean(ε²)
//
// The mean is over one member, so that members stay independent.
//
// It departs from the paper once. On a Gaussian, Langevin steps settle with
// δ/(2 - τ) too much variance, which makes trajectories too rough even under an
// exact score. The very last step's noise has that much less than 2δ.
type PredictorCorrector struct {
	// Levels is the number of even steps in diffusion time.
	Levels      int
	Corrections int
	Tau         float64
	// Gamma is Γ of Algorithm 3, in standardised units.
	Gamma float64
	// Zeta, if positive, replaces Algorithm 3 by DPS guidance of that strength.
	Zeta float64
}

// paperLevel returns s = σ/μ at a time t in [0, 1] of the paper's cosine schedule.
func paperLevel(t float64) float64 {
	const floor = 1e-3
	mu := math.Pow(math.Cos(math.Acos(math.Sqrt(floor))*t), 2)
	return math.Sqrt(1-mu*mu+floor*floor) / mu
}

func (s PredictorCorrector) check() error {
	if s.Levels < 1 || s.Levels > maxSteps || s.Corrections < 0 || s.Corrections > 1000 || !(s.Tau > 0 && s.Tau <= 1 && s.Gamma >= 0 && s.Zeta >= 0) {
		return errors.New("the paper's sampler needs 1 to 100,000 levels, 0 to 1,000 corrections, a tau above 0 and at most 1, and no negative gamma or zeta")
	}
	return nil
}

// plan has one graph for both kinds of step: a predictor's τ is 0, and so is a
// corrector's stride.
func (s PredictorCorrector) plan(p *posterior) *chain {
	guide := likelihood(s.Gamma)
	if s.Zeta > 0 {
		guide = dps(s.Zeta)
	}
	c := newChain(p)
	level, start, stride, tau, isLast := c.scalar(), c.scalar(), c.scalar(), c.scalar(), c.scalar()

	x := graph.Add(c.x, graph.Mul(start, c.noise))
	denoised := p.guided(guide, x, p.denoise(x, level), level)
	epsilon := graph.Div(graph.Sub(x, denoised), level)
	delta := graph.Div(graph.Scale(tau, float64(x.Size()/x.Dim(0))), graph.Shift(dot(epsilon, epsilon), tiny))
	drift := graph.Mul(epsilon, graph.Sub(stride, graph.Mul(delta, level)))
	next := graph.Add(graph.Add(x, drift), graph.Mul(c.noise, graph.Mul(graph.Sqrt(graph.Mul(delta, graph.Shift(graph.Scale(isLast, -1/(2-s.Tau)), 2))), level)))
	c.finish(next, graph.Add(denoised, graph.Mul(isLast, graph.Sub(next, denoised))))

	for i := s.Levels; i > 0; i-- {
		a, b := paperLevel(float64(i)/float64(s.Levels)), paperLevel(float64(i-1)/float64(s.Levels))
		c.steps = append(c.steps, []float64{a, 0, b - a, 0, 0})
		for range s.Corrections {
			c.steps = append(c.steps, []float64{b, 0, 0, s.Tau, 0})
		}
	}
	c.steps[0][1], c.steps[len(c.steps)-1][4] = paperLevel(1), 1
	c.passes = len(c.steps)
	if p.observed() {
		c.passes *= 2
	}
	return c
}
