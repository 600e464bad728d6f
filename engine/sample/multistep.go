package sample

import (
	"errors"
	"math"

	"sda/engine/graph"
)

// Multistep is the fast sampler: a stochastic second-order multistep method,
// guided by moment matching. From level a to level b, with h = ln(a/b) and
// c = 1 - exp(-h (1 + η)):
//
//	d = D + (1/c - 1/(h (1 + η))) (h / h') (D - D')
//	x ← (1 - c) x + c d + b sqrt(1 - exp(-2 η h)) z
//
// where primes mark the previous step. The fresh noise does the work of the
// paper's corrector.
type Multistep struct {
	// Levels is the number of noise levels, from Highest to Lowest. Their Bend-th
	// roots are evenly spaced.
	Levels                int
	Highest, Lowest, Bend float64
	// Stochasticity is η.
	Stochasticity float64
	// Iterations is the number of vector-Jacobian products at each level.
	Iterations int
	// Preconditioning is the number of iterations with the Gaussian prior's
	// covariance that prepare each of those. They run no network.
	Preconditioning int
}

func (s Multistep) check() error {
	if s.Levels < 2 || s.Levels > maxSteps || !(s.Highest > s.Lowest && s.Lowest > 0 && s.Bend > 0 && s.Stochasticity >= 0) ||
		s.Iterations < 0 || s.Preconditioning < 0 || s.Iterations+s.Preconditioning == 0 {
		return errors.New("the fast sampler needs 2 to 100,000 falling noise levels, and at least one iteration")
	}
	return nil
}

func (s Multistep) level(i int) float64 {
	top, bottom := math.Pow(s.Highest, 1/s.Bend), math.Pow(s.Lowest, 1/s.Bend)
	return math.Pow(top+(bottom-top)*float64(i)/float64(s.Levels-1), s.Bend)
}

func (s Multistep) plan(p *posterior) *chain {
	c := newChain(p)
	level, fresh, share, extrapolation := c.scalar(), c.scalar(), c.scalar(), c.scalar()
	previous := graph.Variable(p.shape...)

	x := graph.Add(c.x, graph.Mul(fresh, c.noise))
	denoised := p.guided(momentMatching(s.Iterations, s.Preconditioning), x, level)
	d := graph.Add(denoised, graph.Mul(extrapolation, graph.Sub(denoised, previous)))
	c.finish(graph.Add(x, graph.Mul(share, graph.Sub(d, x))), denoised, graph.Update{Variable: previous, Value: denoised})

	eta, noise, lastH := s.Stochasticity, s.Highest, math.Inf(1)
	for i := range s.Levels {
		// The step after the last level is never used: that level's estimate is the sample.
		a, b := s.level(i), s.level(min(i+1, s.Levels-1))
		h := max(math.Log(a/b), 1e-6)
		kept := 1 - math.Exp(-h*(1+eta))
		c.steps = append(c.steps, []float64{a, noise, kept, knob("ORD", 1) * (1/kept - 1/(h*(1+eta))) * h / lastH})
		noise, lastH = b*math.Sqrt(1-math.Exp(-2*eta*h)), h
	}
	c.passes = s.Levels
	if p.observed() {
		c.passes *= 1 + s.Iterations
	}
	return c
}
