package sample

import (
	"cmp"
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
	// LastTau, if positive, replaces Tau at the last level. A network that was hardly trained
	// there has too weak a score, and full corrections would leave its trajectories rough.
	//
	// Deprecated: it is tuned for one network, whose model file sets it.
	LastTau float64
}

// leastSignal is μ at the end of the paper's cosine schedule, and σ at its start.
const leastSignal = 1e-3

// paperLevel returns s = σ/μ at a time t in [0, 1] of that schedule.
func paperLevel(t float64) float64 {
	mu := math.Pow(math.Cos(math.Acos(math.Sqrt(leastSignal))*t), 2)
	return math.Sqrt(1-mu*mu+leastSignal*leastSignal) / mu
}

// paperTime is the inverse of paperLevel, for levels that the schedule reaches.
func paperTime(level float64) float64 {
	mu := min(math.Sqrt((1+leastSignal*leastSignal)/(1+level*level)), 1)
	return min(math.Acos(math.Sqrt(mu))/math.Acos(math.Sqrt(leastSignal)), 1)
}

func (s PredictorCorrector) check() error {
	if s.Levels < 1 || s.Levels > maxSteps || s.Corrections < 0 || s.Corrections > 1000 || !(s.Tau > 0 && s.Tau <= 1 && s.Gamma >= 0 && s.Zeta >= 0 && s.LastTau >= 0 && s.LastTau <= 1) {
		return errors.New("the paper's sampler needs 1 to 100,000 levels, 0 to 1,000 corrections, a tau above 0 and at most 1, and no negative gamma or zeta")
	}
	return nil
}

// correctorScalars lets one graph make both kinds of step. A predictor has a
// stride b - a and no τ, and a corrector a τ and no stride. Last is 1 at the last step.
type correctorScalars struct{ stride, tau, last float64 }

func (s PredictorCorrector) plan(c *chain) {
	p, guide := c.posterior, constantCovariance(s.Gamma)
	if s.Zeta > 0 {
		guide = dps(s.Zeta)
	}
	stride := c.scalar(func(s step) float64 { return s.stride })
	tau := c.scalar(func(s step) float64 { return s.tau })
	last := c.scalar(func(s step) float64 { return s.last })

	x, level := c.begin()
	denoised := p.guided(guide, x, p.denoise(x, level), level)
	epsilon := graph.Div(graph.Sub(x, denoised), level)
	delta := graph.Div(graph.Scale(tau, float64(x.Size()/x.Dim(0))), graph.Shift(dot(epsilon, epsilon), tiny))
	drift := graph.Mul(epsilon, graph.Sub(stride, graph.Mul(delta, level)))
	variance := graph.Mul(delta, graph.Shift(graph.Scale(last, -1/(2-s.Tau)), 2))
	next := graph.Add(graph.Add(x, drift), graph.Mul(c.noise.values, graph.Mul(graph.Sqrt(variance), level)))
	c.finish(next, towards(denoised, next, last))

	start := 1.0
	if c.startLevel > 0 {
		start = paperTime(c.startLevel)
	}
	for i := s.Levels; i > 0; i-- {
		a, b := paperLevel(start*float64(i)/float64(s.Levels)), paperLevel(start*float64(i-1)/float64(s.Levels))
		c.steps = append(c.steps, step{level: a, correctorScalars: correctorScalars{stride: b - a}})
		corrector := correctorScalars{tau: s.Tau}
		if i == 1 {
			corrector.tau = cmp.Or(s.LastTau, s.Tau)
		}
		for range s.Corrections {
			c.steps = append(c.steps, step{level: b, correctorScalars: corrector})
		}
	}
	c.steps[0].fresh, c.steps[len(c.steps)-1].last = paperLevel(start), 1
}
