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
//	d = D + w (h / h') (D - D')
//	x ← (1 - c) x + c d + b sqrt(1 - exp(-2 η h)) z
//
// where primes mark the previous step. The fresh noise does the work of the
// paper's corrector. The weight w is calibrated for each h.
type Multistep struct {
	// Levels is the number of noise levels, from Highest to Lowest. They are
	// closest together at Focus, and twice as far apart at Breadth from it in ln s.
	Levels                          int
	Highest, Lowest, Focus, Breadth float64
	// Stochasticity is η. Late, if positive, takes its place at the levels below about
	// Focus. Fresh noise lets a member find its observations, but it also trades
	// the member's own details for the model's bias.
	Stochasticity, Late float64
	// Dispersion is the variance that the steps would give a Gaussian, over its
	// true variance: 1, unless a model's own error scatters its samples.
	Dispersion float64
	// Inflation is added to Dispersion where there are no observations, and half
	// of it at 20 a step. It offsets a small network's drift towards calm flows.
	Inflation float64
	// Overshoot lengthens the guidance's pull by that share, under 1, at the levels above
	// about half of Focus. There the posterior is far from Gaussian, and moment
	// matching leaves members short of their observations.
	Overshoot float64
	// Attempts, if 2 or more, spends half of the levels on that many quick
	// descents, from which a member takes one that fits the observations.
	Attempts int
	// Iterations is the number of vector-Jacobian products at each level.
	Iterations int
	// Preconditioning is the number of iterations with the Gaussian prior's
	// covariance that prepare each of those. They run no network.
	Preconditioning int
	// Symmetric shows a model of the Kolmogorov flow each level shifted and
	// mirrored in another way, which averages its errors. Other models ignore it.
	Symmetric bool
}

func (s Multistep) check() error {
	falling := s.Highest > s.Lowest && s.Lowest > 0 && s.Focus > 0 && s.Breadth > 0
	stable := s.Stochasticity >= 0 && s.Late >= 0 && s.Dispersion > 0 && s.Inflation >= 0 && s.Overshoot >= 0 && s.Overshoot < 1
	if s.Levels < 2 || s.Levels > maxSteps || !falling || !stable || s.Iterations < 1 {
		return errors.New("the fast sampler needs 2 to 100,000 falling noise levels, a positive dispersion, an overshoot under 1 and at least one iteration")
	}
	return nil
}

func (s Multistep) level(i int) float64 {
	top, bottom := math.Atan(math.Log(s.Highest/s.Focus)/s.Breadth), math.Atan(math.Log(s.Lowest/s.Focus)/s.Breadth)
	return s.Focus * math.Exp(s.Breadth*math.Tan(top+(bottom-top)*float64(i)/float64(s.Levels-1)))
}

func (s Multistep) overshoot(level float64) float64 {
	return s.Overshoot / (1 + math.Pow(s.Focus/2/level, 4))
}

func (s Multistep) stochasticity(level float64) float64 {
	if s.Late == 0 {
		return s.Stochasticity
	}
	late := 1 / (1 + math.Pow(level/s.Focus, 4))
	return math.Pow(s.Stochasticity, 1-late) * math.Pow(s.Late, late)
}

// step is what changes from one step to the next. Noise is the deviation of the
// fresh noise, share is c, and rough is the share of x in the estimate.
type step struct {
	level, overshoot, noise, share, extrapolation, rough float64
	// An attempt is judged at its end, and hidden if it is not the first. After
	// the last, the best is resumed.
	judged, resumed, hidden bool
}

func (s step) scalars() []float64 {
	one := map[bool]float64{true: 1}
	return []float64{s.level, s.overshoot, s.noise, s.share, s.extrapolation, s.rough, one[s.judged], one[s.resumed], one[s.hidden]}
}

// descent returns the steps from Highest to Lowest.
func (s Multistep) descent(dispersion float64) (steps []step) {
	noise, lastH := s.Highest, math.Inf(1)
	for i := range s.Levels - 1 {
		a, b := s.level(i), s.level(i+1)
		h, eta := math.Log(a/b), s.stochasticity(a)
		steps = append(steps, step{
			level: a, overshoot: s.overshoot(a), noise: noise,
			share: 1 - math.Exp(-h*(1+eta)), extrapolation: calibrate(h, eta, dispersion) * min(h/lastH, 1.5),
		})
		noise, lastH = b*math.Sqrt(1-math.Exp(-2*eta*h)), h
	}
	// At the last level, x has s² too much variance and D as much too little, so
	// the sample is halfway.
	return append(steps, step{level: s.Lowest, noise: noise, rough: 0.5})
}

func (s Multistep) plan(p *posterior) *chain {
	c := newChain(p)
	if s.Symmetric && isKolmogorov(p.Model) {
		c.view = newView(p)
	}
	level, overshoot, fresh, share, extrapolation, rough := c.scalar(), c.scalar(), c.scalar(), c.scalar(), c.scalar(), c.scalar()
	previous := graph.Variable(p.shape...)

	x := graph.Add(c.x, graph.Mul(fresh, c.noise))
	prior := c.denoise(x, level)
	denoised := p.guided(momentMatching(s.Iterations, s.Preconditioning), x, prior, level)
	d := graph.Add(denoised, graph.Mul(extrapolation, graph.Sub(denoised, previous)))
	// The overshoot is kept out of the extrapolation, with which it would oscillate.
	if s.Overshoot > 0 {
		d = graph.Add(d, graph.Mul(overshoot, graph.Sub(denoised, prior)))
	}
	next, estimate := towards(x, d, share), towards(denoised, x, rough)

	density := float64(len(p.value)) / float64(p.Observations.Length) / 20
	dispersion := s.Dispersion + s.Inflation/(1+density*density)
	var steps []step
	var updates []graph.Update
	last := s
	if levels := s.attemptLevels(p); levels > 0 {
		steps, last = s.attempts(levels, dispersion)
		next, estimate, updates = keepBest(c, prior, denoised, next, estimate)
	}
	c.finish(next, estimate, append(updates, graph.Update{Variable: previous, Value: denoised})...)
	for _, one := range append(steps, last.descent(dispersion)...) {
		c.steps = append(c.steps, one.scalars())
	}
	c.passes = s.Levels
	if p.observed() {
		c.passes *= 1 + s.Iterations
	}
	return c
}

func towards(from, to, by *graph.Node) *graph.Node {
	return graph.Add(from, graph.Mul(by, graph.Sub(to, from)))
}
