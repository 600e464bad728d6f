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
	// Stochasticity is η. The fresh noise that it adds lets a member find its observations.
	Stochasticity float64
	// Late, if positive, is η at the levels below about Focus. Each time that noise is
	// replaced, some of a member's own detail gives way to the network's bias.
	//
	// Deprecated: it is tuned for one network, whose model file sets it.
	Late float64
	// Dispersion is the variance that the steps would give a Gaussian, over its
	// true variance: 1, unless a model's own error scatters its samples.
	Dispersion float64
	// Inflation offsets a small network's drift towards calm flows. With n observations
	// a step, Inflation / (1 + (n/20)²) is added to Dispersion.
	//
	// Deprecated: it is tuned for one network, whose model file sets it.
	Inflation float64
	// Overshoot lengthens the guidance's pull by that share, under 1, at the levels above
	// about half of Focus. There the posterior is far from Gaussian, and moment
	// matching leaves members short of their observations.
	//
	// Deprecated: it is tuned for one network, whose model file sets it.
	Overshoot float64
	// Attempts, if 2 or more, spends half of the levels on that many quick
	// descents, from which a member takes one that fits the observations.
	//
	// Deprecated: it is tuned for one network, whose model file sets it.
	Attempts int
	// Iterations is the number of vector-Jacobian products at each level.
	Iterations int
	// Preconditioning is the number of iterations with the Gaussian prior's
	// covariance that prepare each of those. They run no network.
	Preconditioning int
	// Symmetric shows the network a flow shifted and mirrored in another way at each
	// level, which averages its errors. A network that reads points sees every other member
	// in its mirror image, and with the opposite noise of the one before. Models without those symmetries ignore it.
	Symmetric bool
	// PreciseStd, if positive, is the largest noise, in deviations of the data, with which
	// an observation counts fully in Inflation's n. A noisier one counts by its precision.
	//
	// Deprecated: it is tuned for one network, whose model file sets it.
	PreciseStd float64
	// Joint calibrates the weights w together, for these very levels. Without it each
	// is calibrated as if all steps had its length, and where the steps grow, the variance
	// comes out too large: by up to 6% at 64 levels, and 30% at 12 or with a narrow Breadth.
	//
	// Deprecated: it is tuning, which a model file sets.
	Joint bool
	// Refine meets an observation whose noise is below Lowest: the descent then goes on
	// to that noise, trades levels for one more iteration at each, in as many passes, and has Finishing.
	//
	// Deprecated: it is tuned for one network, whose model file sets it.
	Refine bool
	// Finishing is the number of iterations with the Gaussian prior's covariance that
	// remove the misfit which the network's iterations leave. They run no network.
	//
	// Deprecated: it is tuning, which a model file sets.
	Finishing int
}

// maxIterations bounds the graph that a model file can ask for.
const maxIterations = 1000

func (s Multistep) check() error {
	falling := s.Highest > s.Lowest && s.Lowest > 0 && s.Focus > 0 && s.Breadth > 0
	stable := s.Stochasticity >= 0 && s.Late >= 0 && s.Dispersion > 0 && s.Inflation >= 0 && s.Overshoot >= 0 && s.Overshoot < 1
	if s.Levels < 2 || s.Levels > maxSteps || !falling || !stable || s.Iterations < 1 || s.Iterations > maxIterations || max(s.Preconditioning, s.Finishing) > maxIterations {
		return errors.New("the fast sampler needs 2 to 100,000 falling noise levels, a positive dispersion, an overshoot under 1 and 1 to 1,000 iterations")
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

// multistepScalars are the formula's numbers: share is c, and extrapolation is w h / h'.
// NoisyShare is the share of the noisy x in the estimate that the step reports.
type multistepScalars struct{ share, extrapolation, overshoot, noisyShare float64 }

// descent returns the steps from Highest to Lowest.
func (s Multistep) descent(dispersion float64) (steps []step) {
	fresh, lastH := s.Highest, math.Inf(1)
	for i := range s.Levels - 1 {
		a, b := s.level(i), s.level(i+1)
		h, eta := math.Log(a/b), s.stochasticity(a)
		steps = append(steps, step{level: a, fresh: fresh, multistepScalars: multistepScalars{
			share: 1 - math.Exp(-h*(1+eta)), extrapolation: calibrate(h, eta, dispersion) * min(h/lastH, 1.5), overshoot: s.overshoot(a),
		}})
		fresh, lastH = b*math.Sqrt(1-math.Exp(-2*eta*h)), h
	}
	// At the last level, x has s² too much variance and D as much too little, so
	// the sample is halfway.
	steps = append(steps, step{level: s.Lowest, fresh: fresh, multistepScalars: multistepScalars{noisyShare: 0.5}})
	if s.Joint {
		calibrateJointly(steps, dispersion)
	}
	return steps
}

// dispersion returns Dispersion plus the inflation that the observations leave.
func (s Multistep) dispersion(p *posterior) float64 {
	const halving = 20 // observations a step
	count := 0.0
	for i, std := range p.std {
		if ratio := s.PreciseStd * p.unit[i] / std; s.PreciseStd > 0 && ratio < 1 {
			count += ratio * ratio
		} else if !math.IsInf(std, 1) {
			count++
		}
	}
	density := count / float64(p.Observations.Length) / halving
	return s.Dispersion + s.Inflation/(1+density*density)
}

// refined returns the sampler that Refine makes of s for these observations.
func (s Multistep) refined(p *posterior) Multistep {
	finest := s.Lowest
	for i, std := range p.std {
		finest = min(finest, std/p.unit[i])
	}
	if finest < s.Lowest {
		// A network is trained on few levels far below Lowest.
		s.Lowest = max(finest, s.Lowest/4)
		s.Levels, s.Iterations = max(2, s.Levels*(1+s.Iterations)/(2+s.Iterations)), s.Iterations+1
		// The steps grow so long down there that only a joint calibration keeps their variance.
		s.Finishing, s.Joint = max(s.Finishing, 8), true
	}
	return s
}

// guidance returns the form of moment matching that suits the network.
func (s Multistep) guidance(p *posterior) guidance {
	if p.points != nil && s.Iterations == 1 {
		return localMoments
	}
	return momentMatching(s.Iterations, s.Preconditioning, s.Finishing)
}

func (s Multistep) plan(c *chain) {
	p := c.posterior
	p.readPoints()
	if p.points != nil && p.observed() {
		s = s.guidingPoints(p)
	}
	if s.Symmetric {
		c.view = newView(p)
		c.mirror()
	}
	if s.Refine {
		s = s.refined(p)
	}
	if c.startLevel > 0 {
		// An attempt would forget the start.
		s.Highest, s.Lowest, s.Attempts = c.startLevel, min(s.Lowest, c.startLevel/2), 0
	}
	share := c.scalar(func(s step) float64 { return s.share })
	extrapolation := c.scalar(func(s step) float64 { return s.extrapolation })
	noisyShare := c.scalar(func(s step) float64 { return s.noisyShare })
	previous := graph.Variable(p.shape...)

	x, level := c.begin()
	prior := c.denoise(x, level)
	denoised := p.guided(s.guidance(p), x, prior, level)
	d := graph.Add(denoised, graph.Mul(extrapolation, graph.Sub(denoised, previous)))
	// The overshoot is kept out of the extrapolation, with which it would oscillate.
	if s.Overshoot > 0 {
		overshoot := c.scalar(func(s step) float64 { return s.overshoot })
		d = graph.Add(d, graph.Mul(overshoot, graph.Sub(denoised, prior)))
	}
	next, estimate := towards(x, d, share), towards(denoised, x, p.noisyShare(noisyShare, level))

	dispersion, last := s.dispersion(p), s
	var updates []graph.Update
	if levels := s.attemptLevels(p); levels > 0 {
		c.steps, last = s.attempts(levels, dispersion)
		next, estimate, updates = keepBest(c, prior, denoised, next, estimate)
	}
	c.steps = append(c.steps, last.descent(dispersion)...)
	c.finish(next, estimate, append(updates, graph.Update{Variable: previous, Value: denoised})...)
}

func towards(from, to, by *graph.Node) *graph.Node {
	return graph.Add(from, graph.Mul(by, graph.Sub(to, from)))
}
