package evidence

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"sda/internal/data/kind"
)

// level is the share of the values that the band should hold.
const level = 0.9

// Judge sums up the trials so far.
func (t *Test) Judge() *Evidence {
	kinds := t.records[0].Kinds
	e := &Evidence{Version: version, Invented: t.invented, Widening: map[Method]float64{}}
	samples := t.samples()
	for v, name := range kinds.Layout.Variables {
		one := Variable{Name: name, Gaps: t.gaps[v]}
		if len(kinds.Layout.Units) > 0 {
			one.Unit = kinds.Layout.Units[v]
		}
		if n := len(samples[v].outcomes[Gaussian]); n >= leastTested {
			one.Tested = n
			one.Deeper, one.Shallower = samples[v].weigh(t.census.variables[v].byDepth)
		}
		e.Variables = append(e.Variables, one)
	}
	for method := range t.outcomes {
		all, scales := pool(samples, method)
		if len(all.weights) == 0 {
			continue
		}
		if e.Widening[method] = 1; isTooNarrow(all.coverage(method)) {
			e.Widening[method] = all.widening(method)
		}
		if method == Network {
			e.Gain = new(all.mean(func(i int) float64 {
				return float64(all.outcomes[Gaussian][i].crps-all.outcomes[Network][i].crps) / scales[i]
			}))
		}
	}
	for v, s := range samples {
		e.decide(&e.Variables[v], s, kinds.Kinds[v])
		for method, score := range e.Variables[v].Scores {
			score.Worst = t.worst(v, method)
			e.Variables[v].Scores[method] = score
		}
	}
	return e
}

// samples sorts the outcomes by variable, for those that have gaps of their own. Methods
// are compared on the same values. So if time cut the network's test short, a variable
// has only the trials that the network went through or, if those say too little, only
// the other methods.
func (t *Test) samples() []sample {
	const enough = 30
	samples := make([]sample, len(t.gaps))
	for v := range samples {
		samples[v].outcomes = map[Method][]outcome{}
	}
	for method, trials := range t.outcomes {
		for _, outcomes := range trials {
			for _, o := range outcomes {
				if floats.Sum(t.census.variables[o.variable].byDepth[:]) > 0 {
					samples[o.variable].outcomes[method] = append(samples[o.variable].outcomes[method], o)
				}
			}
		}
	}
	for _, s := range samples {
		n := len(s.outcomes[Network])
		if n == 0 || n < min(enough, len(s.outcomes[Gaussian])) {
			delete(s.outcomes, Network)
			continue
		}
		s.outcomes[Gaussian], s.outcomes[Interpolation] = s.outcomes[Gaussian][:n], s.outcomes[Interpolation][:n]
	}
	return samples
}

// pool joins the samples that were weighed and have a method, so that each variable counts
// the same. It also returns, for each value, its variable's CRPS under the Gaussian.
func pool(samples []sample, having Method) (all sample, scales []float64) {
	all.outcomes = map[Method][]outcome{}
	for _, s := range samples {
		if len(s.weights) == 0 || len(s.outcomes[having]) == 0 {
			continue
		}
		for method, outcomes := range s.outcomes {
			all.outcomes[method] = append(all.outcomes[method], outcomes...)
		}
		// A variable that one method fills almost exactly must not outweigh the others.
		scale := max(s.crps(Gaussian).Value, math.SmallestNonzeroFloat32)
		if len(s.outcomes[Network]) > 0 {
			scale = max(scale, s.crps(Network).Value/2)
		}
		for _, w := range s.weights {
			all.weights, scales = append(all.weights, w), append(scales, scale)
		}
	}
	total := floats.Sum(all.weights)
	for i := range all.weights {
		all.weights[i] /= total
	}
	return all, scales
}

// isTooNarrow asks for only one standard error, since a band that is a little too
// wide does less harm than one that is too narrow.
func isTooNarrow(coverage Estimate) bool {
	return coverage.Value < level-max(coverage.Error, 0.02)
}

// decide scores a variable and chooses its method. The network must win both on this
// variable and overall. Interpolation must win clearly, since it has no band of its own.
func (e *Evidence) decide(v *Variable, s sample, k kind.Kind) {
	if v.Method = Gaussian; e.NetworkWon() {
		v.Method = Network
	}
	if len(s.weights) == 0 {
		return
	}
	v.Scores = map[Method]Score{}
	for method := range s.outcomes {
		score := Score{RMSE: s.rmse(method), CRPS: s.crps(method), Coverage: s.coverage(method), Widening: s.widening(method)}
		if !isTooNarrow(score.Coverage) {
			// What is unclear for this variable alone may be clear for all of them together.
			score.Widening = min(score.Widening, e.Widening[method])
		}
		v.Scores[method] = score
	}
	network, isTested := v.Scores[Network]
	if gaussian := v.Scores[Gaussian]; !isTested || network.CRPS.Value > gaussian.CRPS.Value || network.RMSE.Value > gaussian.RMSE.Value {
		v.Method = Gaussian
	}
	lead := s.mean(func(i int) float64 {
		return square(s.outcomes[Interpolation][i].miss) - square(s.outcomes[v.Method][i].miss)
	})
	v.BeatsInterpolation = lead.Value > lead.Error && v.Scores[v.Method].RMSE.Value < 0.98*v.Scores[Interpolation].RMSE.Value
	if lead.Value < -2*lead.Error && k.Form == kind.Plain && v.Shallower+v.Deeper < 0.5 {
		v.Method = Interpolation
	}
}

// worst returns the time of the variable's hidden value that a method missed by most,
// among those outside its band.
func (t *Test) worst(variable int, method Method) (label string) {
	farthest := 0.0
	for i, outcomes := range t.outcomes[method] {
		for _, o := range outcomes {
			if int(o.variable) == variable && o.need > 1 && square(o.miss) > farthest {
				farthest, label = square(o.miss), t.trials[i].Record.Timeline.Label(int(o.step))
			}
		}
	}
	return label
}
