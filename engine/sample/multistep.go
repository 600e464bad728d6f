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
	// Levels is the number of noise levels, from Highest to Lowest. They are
	// closest together at Focus, and twice as far apart at Breadth from it in ln s.
	Levels                          int
	Highest, Lowest, Focus, Breadth float64
	// Stochasticity is η.
	Stochasticity float64
	// Iterations is the number of vector-Jacobian products at each level.
	Iterations int
	// Preconditioning is the number of iterations with the Gaussian prior's
	// covariance that prepare each of those. They run no network.
	Preconditioning int
}

func (s Multistep) check() error {
	if s.Levels < 2 || s.Levels > maxSteps || !(s.Highest > s.Lowest && s.Lowest > 0 && s.Focus > 0 && s.Breadth > 0 && s.Stochasticity >= 0) ||
		s.Iterations < 0 || s.Preconditioning < 0 || s.Iterations+s.Preconditioning == 0 {
		return errors.New("the fast sampler needs 2 to 100,000 falling noise levels, and at least one iteration")
	}
	return nil
}

func (s Multistep) level(i int) float64 {
	top, bottom := math.Atan(math.Log(s.Highest/s.Focus)/s.Breadth), math.Atan(math.Log(s.Lowest/s.Focus)/s.Breadth)
	return s.Focus * math.Exp(s.Breadth*math.Tan(top+(bottom-top)*float64(i)/float64(s.Levels-1)))
}

func (s Multistep) plan(p *posterior) *chain {
	c := newChain(p)
	level, fresh, share, extrapolation, left := c.scalar(), c.scalar(), c.scalar(), c.scalar(), c.scalar()
	previous := graph.Variable(p.shape...)

	x := graph.Add(c.x, graph.Mul(fresh, c.noise))
	denoised := p.guided(momentMatching(s.Iterations, s.Preconditioning), x, level)
	d := graph.Add(denoised, graph.Mul(extrapolation, graph.Sub(denoised, previous)))
	c.finish(graph.Add(x, graph.Mul(share, graph.Sub(d, x))), graph.Add(denoised, graph.Mul(left, graph.Sub(x, denoised))), graph.Update{Variable: previous, Value: denoised})

	eta, noise, lastH := s.Stochasticity, s.Highest, math.Inf(1)
	for i := range s.Levels {
		// The step after the last level is never used: that level's estimate is the sample.
		a, b := s.level(i), s.level(min(i+1, s.Levels-1))
		h := max(math.Log(a/b), 1e-6)
		kept := 1 - math.Exp(-h*(1+eta))
		c.steps = append(c.steps, []float64{a, noise, kept, knob("ORD", 1) * calibrate(h, eta) * h / lastH, 0})
		noise, lastH = b*math.Sqrt(1-math.Exp(-2*eta*h)), h
	}
	c.steps[s.Levels-1][4] = knob("LEFT", 0.5)
	c.passes = s.Levels
	if p.observed() {
		c.passes *= 1 + s.Iterations
	}
	return c
}

// calibrate returns the weight w of the extrapolation with which steps of size h
// give a Gaussian exactly its variance, whatever that is. The textbook weight is
// its limit for small steps; with long, noisy steps that one spreads the samples
// too far, and a weight of zero too little.
func calibrate(h, eta float64) float64 {
	h = min(max(h, 0.02), 1)
	low, high := 0.0, 1.0
	for range 20 {
		if w := (low + high) / 2; unitVariance(h, eta, w) < 1 {
			low = w
		} else {
			high = w
		}
	}
	return low
}

// unitVariance returns the variance that the steps give to a standard normal,
// whose exact denoiser is x / (1 + s²).
func unitVariance(h, eta, w float64) float64 {
	const highest = 300.0
	share, fresh := 1-math.Exp(-h*(1+eta)), 1-math.Exp(-2*eta*h)
	// The second moments of x and of the previous estimate d.
	xx, xd, dd := highest*highest, 0.0, 0.0
	for s := highest; s > 1/highest; {
		gain := 1 / (1 + s*s)
		onX, onD := 1-share+share*(1+w)*gain, -share*w
		s *= math.Exp(-h)
		xx, xd, dd = onX*onX*xx+2*onX*onD*xd+onD*onD*dd+s*s*fresh, gain*(onX*xx+onD*xd), gain*gain*xx
	}
	return xx
}
