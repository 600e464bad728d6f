package trial

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"sda/internal/data/kind"
	"sda/internal/fill/evidence"
)

// level is the share of the values that the band should hold.
const level = 0.9

// One method replaces another only if it leads by a share of the error, and so clearly that chance would seldom do that.
const (
	networkLead, networkChance             = 0.005, 0.025
	interpolationLead, interpolationChance = 0.03, 0.005
)

// samples is one variable's outcomes.
type samples struct {
	values, sums map[evidence.Method]sample
	// beside is the Gaussian on the network's values alone.
	beside            sample
	deeper, shallower float64
}

// samples sorts the outcomes by variable, for those that have gaps of their own and enough hidden values.
func (t *Test) samples() []samples {
	all := make([]samples, len(t.gaps))
	for v := range all {
		all[v].values, all[v].sums = map[evidence.Method]sample{}, map[evidence.Method]sample{}
	}
	for method, results := range t.results {
		values, sums := make([]sample, len(all)), make([]sample, len(all))
		for _, r := range results {
			for _, o := range r.values {
				values[o.variable].outcomes = append(values[o.variable].outcomes, o)
			}
			// A long gap's sum matters more, but is only one test.
			for _, o := range r.sums {
				s := &sums[o.variable]
				s.outcomes, s.weights = append(s.outcomes, o), append(s.weights, math.Sqrt(float64(o.length)))
			}
		}
		for v, s := range values {
			depths := t.census.variables[v].byDepth
			if distinct(s.outcomes) < leastTested || floats.Sum(depths[:]) == 0 {
				continue
			}
			deeper, shallower := s.weigh(depths)
			all[v].values[method], all[v].sums[method] = s, join(sums[v:v+1])
			if method == evidence.Gaussian {
				all[v].deeper, all[v].shallower = deeper, shallower
			}
		}
	}
	for v, s := range all {
		// The network's trials are the Gaussian's first ones.
		if network, ok := s.values[evidence.Network]; ok {
			all[v].beside = sample{s.values[evidence.Gaussian].outcomes[:len(network.outcomes)], network.weights}
		}
		if len(t.records) == 1 && t.records[0].Steps == 1 {
			delete(s.values, evidence.Interpolation)
		}
	}
	return all
}

func distinct(outcomes []outcome) int {
	seen := map[[3]int]bool{}
	for _, o := range outcomes {
		seen[[3]int{int(o.record), o.Step, o.Place}] = true
	}
	return len(seen)
}

// gains returns the network's sample, with each CRPS replaced by the share of the Gaussian's mean CRPS that it saves.
func (s samples) gains() sample {
	network := s.values[evidence.Network]
	// A variable that one method fills almost exactly must not outweigh the others.
	scale := max(s.beside.crps().Value, network.crps().Value/2, math.SmallestNonzeroFloat32)
	gains := sample{slices.Clone(network.outcomes), network.weights}
	for i, o := range s.beside.outcomes {
		gains.outcomes[i].crps = float32(float64(o.crps-network.outcomes[i].crps) / scale)
	}
	return gains
}

// Judge sums up the trials so far. Trusted is nil if the network draws all variables or none, and
// otherwise marks those that it may draw.
func (t *Test) Judge(trusted []bool) *evidence.Evidence {
	kinds, all := t.records[0].Kinds, t.samples()
	e := &evidence.Evidence{Version: evidence.Version, Invented: t.invented, Widening: map[evidence.Method]float64{}}
	byMethod := map[evidence.Method][]sample{}
	var gains []sample
	for v, s := range all {
		for method, values := range s.values {
			byMethod[method] = append(byMethod[method], values)
		}
		if s.beside.outcomes != nil && (trusted == nil || trusted[v]) {
			gains = append(gains, s.gains())
		}
	}
	for method, samples := range byMethod {
		e.Widening[method] = 1
		if pooled := join(samples); isTooNarrow(pooled.coverage(1)) {
			e.Widening[method] = pooled.widening()
		}
	}
	hasWon := false
	if len(gains) > 0 {
		pooled := join(gains)
		e.Gain = new(pooled.crps())
		hasWon = e.Gain.Value > networkLead && pooled.isClear(*e.Gain, networkChance)
	}
	for v, s := range all {
		one := evidence.Variable{Name: kinds.Layout.Variables[v], Gaps: t.gaps[v], Method: evidence.Gaussian, Deeper: s.deeper, Shallower: s.shallower}
		if len(kinds.Layout.Units) > 0 {
			one.Unit = kinds.Layout.Units[v]
		}
		if hasWon && (trusted == nil || trusted[v] && s.favoursNetwork()) {
			one.Method = evidence.Network
		}
		if len(s.values) > 0 {
			t.describe(&one, s, e.Widening, kinds.Kinds[v])
		}
		e.Variables = append(e.Variables, one)
	}
	return e
}

// favoursNetwork reports whether the network did better on this variable, without a clearly larger squared error.
func (s samples) favoursNetwork() bool {
	network, isTested := s.values[evidence.Network]
	if !isTested || s.gains().crps().Value <= networkLead {
		return false
	}
	loss := network.mean(func(i int) float64 { return network.square(i) - s.beside.square(i) })
	return loss.Value <= loss.Error
}

// isTooNarrow asks for only one standard error, since a band that is a little too
// wide does less harm than one that is too narrow.
func isTooNarrow(coverage evidence.Estimate) bool {
	return coverage.Value < level-max(coverage.Error, 0.02)
}

// describe scores a variable under each method, and hands it to interpolation if that clearly won.
func (t *Test) describe(v *evidence.Variable, s samples, pooled map[evidence.Method]float64, k kind.Kind) {
	gaussian := s.values[evidence.Gaussian]
	v.Tested, v.Independent, v.Scores = distinct(gaussian.outcomes), gaussian.independent(), map[evidence.Method]evidence.Score{}
	for method, values := range s.values {
		widening := values.widening()
		if !isTooNarrow(values.coverage(1)) {
			// What is unclear for this variable alone may be clear for all of them together.
			widening = min(widening, pooled[method])
		}
		v.Scores[method] = t.scoreOf(values, s.sums[method], widening)
	}
	if network, ok := v.Scores[evidence.Network]; ok && len(s.beside.outcomes) < len(gaussian.outcomes) {
		v.Scores[evidence.Network] = s.overWhole(network, v.Scores[evidence.Gaussian])
	}
	v.Telling = gaussian.telling()
	line, ok := s.values[evidence.Interpolation]
	if !ok {
		return
	}
	own, lineError := v.Scores[v.Method].RMSE.Value, v.Scores[evidence.Interpolation].RMSE.Value
	// The network's errors are taken to be the Gaussian's, times their ratio where both were tested.
	ratio := math.Pow(own/max(v.Scores[evidence.Gaussian].RMSE.Value, math.SmallestNonzeroFloat32), 2)
	lag := line.mean(func(i int) float64 { return ratio*gaussian.square(i) - line.square(i) })
	v.BeatsInterpolation = -lag.Value > lag.Error && own < 0.98*lineError
	if line.isClear(lag, interpolationChance) && lineError < (1-interpolationLead)*own && k.Form == kind.Plain && v.Shallower+v.Deeper < 0.5 {
		v.Method, v.Telling = evidence.Interpolation, line.telling()
	}
}

func (t *Test) scoreOf(s, sums sample, widening float64) evidence.Score {
	const leastSums = 10
	inTop := func(key func(outcome) float32) evidence.Estimate { return s.top(key).coverage(widening) }
	score := evidence.Score{
		RMSE: s.rmse(), CRPS: s.crps(), Coverage: s.coverage(1), Widening: widening, Worst: t.worst(s),
		Width:     widening * s.estimate(func(i int) float64 { return math.Pow(float64(s.outcomes[i].width), 2) }, root).Value,
		Longest:   inTop(func(o outcome) float32 { return float32(o.length) }),
		Highest:   inTop(func(o outcome) float32 { return o.mean }),
		Liveliest: inTop(func(o outcome) float32 { return o.width }),
	}
	if len(sums.outcomes) >= leastSums {
		score.Sums = evidence.Sums{Tested: len(sums.outcomes), Coverage: sums.coverage(widening), Widening: widening}
		if isTooNarrow(score.Sums.Coverage) {
			score.Sums.Widening = max(sums.widening(), widening)
		}
	}
	return score
}

// overWhole carries the network's score, from the part of the record that tested it, over to the whole.
// Its errors, and the widening that it needs, keep their ratio to the Gaussian's on the same values.
func (s samples) overWhole(network, gaussian evidence.Score) evidence.Score {
	own := s.values[evidence.Network]
	carry := func(part, beside, whole evidence.Estimate, of, ofBeside func(i int) float64, power float64) evidence.Estimate {
		if beside.Value <= 0 || part.Value <= 0 {
			return part
		}
		// This is the relative error of the ratio, to first order.
		doubt := own.mean(func(i int) float64 {
			return (of(i)/math.Pow(part.Value, power) - ofBeside(i)/math.Pow(beside.Value, power)) / power
		}).Error
		ratio := part.Value / beside.Value
		return evidence.Estimate{Value: ratio * whole.Value, Error: ratio * math.Hypot(whole.Error, doubt*whole.Value)}
	}
	crps := func(s sample) func(int) float64 { return func(i int) float64 { return float64(s.outcomes[i].crps) } }
	network.Width *= gaussian.RMSE.Value / max(s.beside.rmse().Value, math.SmallestNonzeroFloat32)
	network.RMSE = carry(network.RMSE, s.beside.rmse(), gaussian.RMSE, own.square, s.beside.square, 2)
	network.CRPS = carry(network.CRPS, s.beside.crps(), gaussian.CRPS, crps(own), crps(s.beside), 1)
	if gaussian.Widening > 1 {
		network.Widening = max(gaussian.Widening*own.widening()/s.beside.widening(), 1)
	}
	if gaussian.Sums.Tested > 2*network.Sums.Tested {
		network.Sums.Widening = max(gaussian.Sums.Widening/gaussian.Widening, 1) * network.Widening
	}
	return network
}

// worst returns the time of the hidden value that was missed by most, among those outside their band.
func (t *Test) worst(s sample) (label string) {
	farthest := 0.0
	for i, o := range s.outcomes {
		if o.need > 1 && s.square(i) > farthest {
			farthest, label = s.square(i), t.records[o.record].Timeline.Label(o.Step)
		}
	}
	return label
}
