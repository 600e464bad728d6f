package randomfield

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"sda/engine/graph"
	"sda/engine/tensor"
)

// The spectrum is fitted by maximum likelihood. Let α = (A C Aᵀ + R)⁻¹ y for the
// measured values y. The likelihood is stationary where α has, in each band, as much
// power as it has for values drawn from the model itself and seen through the same gaps.
// Each round multiplies the spectrum by the ratio of the two. Unlike
// expectation-maximisation, that does not slow down as the gaps grow.

const (
	// leastAmplitude lies well below the noise, where readings say nothing more.
	leastAmplitude = 0.3 * LeastNoise
	// widestRatio bounds a round's change of a variance.
	widestRatio = 30
)

// FirstSpectrum returns a power law in space and a memory of a few steps, of about
// unit variance.
func (g Grid) FirstSpectrum() tensor.Dense {
	const memory = 0.7
	k, spectrum := g.knots(), tensor.Zeros(g.SpectrumShape()...)
	lowest := math.Pow(2*math.Pi/float64(min(max(g.X, g.Y, 16), 96)), 2)
	curvature := func(axis, knot int) float64 { return 2 - 2*math.Cos(2*math.Pi*k[axis].frequency(knot)) }
	logs := make([]float32, 0, k[0].count*k[1].count*k[2].count)
	for t := range k[0].count {
		inTime := (1 - memory*memory) / ((1-memory)*(1-memory) + memory*curvature(0, t))
		for x := range k[1].count {
			for y := range k[2].count {
				inSpace := 4 * math.Pi * lowest / math.Pow(lowest+curvature(1, x)+curvature(2, y), 2)
				logs = append(logs, float32(math.Log(inTime*inSpace)/2))
			}
		}
	}
	for v := range g.Variables {
		copy(spectrum.At(v).At(logAmplitude).Data, logs)
	}
	return spectrum
}

// evidence sums what some parts of a record, all on one torus, say about a Gaussian.
type evidence struct {
	model *Gaussian
	torus torus
	// measured and drawn are [variable, part, mode]. For the amplitude they sum the
	// power of the whitened α, and for the coupling the likelihood's slope.
	measured, drawn tensor.Dense
	// These sum αᵀ C α over each pattern's share of C.
	measuredPatterns, drawnPatterns []float64
	// These sum it over the nugget's.
	measuredNugget, drawnNugget float64
	// work is what gathering it took, and iterations the longest solve.
	work, iterations int
	// isThinned says that some part had more readings than the field has use for.
	isThinned bool
}

func newEvidence(g *Gaussian, size [3]int) *evidence {
	t, k := g.torus(size), g.Patterns.Count()
	return &evidence{
		model: g, torus: t,
		measured: tensor.Zeros(g.Variables, spectrumParts, t.modes()), drawn: tensor.Zeros(g.Variables, spectrumParts, t.modes()),
		measuredPatterns: make([]float64, k), drawnPatterns: make([]float64, k),
	}
}

// add compares a part with a number of draws.
func (e *evidence) add(ctx context.Context, on graph.Executor, part Part, draws int, seed uint64) error {
	readings := part.Readings()
	if len(readings.Value) == 0 {
		return nil
	}
	p, err := e.model.Condition(ctx, on, part.Box, readings)
	if err != nil {
		return err
	}
	all := []Draw{{Kind: Mean}}
	for member := range draws {
		all = append(all, Draw{Deviation, seed, member})
	}
	weights, l := graph.Variable(len(p.readings.Value)), p.local
	white := l.whitened(p.spread(weights))
	nodes := []*graph.Node{white, l.filter.colour(white)}
	if l.maps != nil {
		pull := l.projected(p.spread(weights))
		nodes = append(nodes, graph.Sum(graph.Mul(pull, l.patterns.evolve(l.patterns.adjoint(pull))), 0))
	}
	p.Rough, e.isThinned = true, e.isThinned || len(p.readings.Value) < len(readings.Value)
	defer func() { e.work, e.iterations = e.work+p.work(len(all)), max(e.iterations, p.iterations) }()
	return p.Solve(ctx, all, func(i int, s Solution) error {
		out, err := graph.Evaluate(ctx, on, map[*graph.Node][]float32{weights: s.weights}, nodes...)
		if err != nil {
			return err
		}
		sums, patterns, nugget, share := e.measured, e.measuredPatterns, &e.measuredNugget, float32(1)
		if i > 0 {
			sums, patterns, nugget, share = e.drawn, e.drawnPatterns, &e.drawnNugget, 1/float32(draws)
		}
		for j, weight := range s.weights {
			*nugget += float64(share * weight * weight * nuggetOf(l.nugget, p.readings.Operator.Row(j)))
		}
		accumulate(sums, l.filter, out[0].At(0), out[1].At(0), share)
		for k := range patterns {
			patterns[k] += float64(share * out[2].Data[k])
		}
		return nil
	})
}

// accumulate adds one solution's white noise and field, [variable, part, mode], to sums.
func accumulate(sums tensor.Dense, f *filter, white, field tensor.Dense, share float32) {
	for v := range sums.Shape[0] {
		re, im, power := white.At(v).At(0).Data, white.At(v).At(1).Data, sums.At(v).At(logAmplitude).Data
		for i := range power {
			power[i] += share * (re[i]*re[i] + im[i]*im[i])
		}
		if v == 0 {
			continue
		}
		parentRe, parentIm := field.At(v-1).At(0).Data, field.At(v-1).At(1).Data
		slopeRe, slopeIm := sums.At(v).At(couplingReal).Data, sums.At(v).At(couplingImaginary).Data
		for i, a := range f.amplitude[v] {
			slopeRe[i] += share / a * (re[i]*parentRe[i] + im[i]*parentIm[i])
			slopeIm[i] += share / a * (im[i]*parentRe[i] - re[i]*parentIm[i])
		}
	}
}

// revised returns the spectrum moved a share of the way to what the evidence says. A
// knot is pooled with its neighbours unless it has doubt's worth of modes behind it.
func (e *evidence) revised(share, doubt float64) tensor.Dense {
	g := e.model
	spectrum := tensor.Of(slices.Clone(g.Spectrum.Data), g.Spectrum.Shape...)
	f := g.newFilter(g.Spectrum, e.torus)
	power := f.power()
	for v := range g.Variables {
		measured, drawn := e.measured.At(v), e.drawn.At(v)
		counts := e.atKnots(drawn.At(logAmplitude).Data, 1)
		logs := spectrum.At(v).At(logAmplitude).Data
		for i, ratio := range g.pooled(e.atKnots(measured.At(logAmplitude).Data, 1), counts, doubt, 1) {
			change := share * math.Log(min(max(ratio, 1.0/widestRatio), widestRatio)) / 2
			logs[i] = float32(max(float64(logs[i])+change, math.Log(leastAmplitude)))
		}
		if v == 0 {
			continue
		}
		curvature := make([]float32, e.torus.modes())
		for i, a := range f.amplitude[v] {
			curvature[i] = drawn.At(logAmplitude).Data[i] * power[v-1][i] / (a * a)
		}
		curvatures := e.atKnots(curvature, 1)
		for part, parity := range map[int]float64{couplingReal: 1, couplingImaginary: -1} {
			slopes := e.atKnots(measured.At(part).Data, parity)
			floats.Sub(slopes, e.atKnots(drawn.At(part).Data, parity))
			// A knot's own Newton step is weighed by its count, since curvatures differ
			// by orders of magnitude.
			for i := range slopes {
				slopes[i] *= counts[i] / (curvatures[i] + 1e-30)
			}
			for i, step := range g.pooled(slopes, counts, doubt, 0) {
				spectrum.At(v).At(part).Data[i] += float32(share * step)
			}
		}
		restrainCoupling(spectrum.At(v), spectrum.At(v-1))
	}
	return spectrum
}

// restrainCoupling lets its parent explain at most about half of a variable at each knot. A
// variable that is nearly a function of another, as one component of a current is, would
// leave the preconditioner too far from the covariance for a solve to converge.
func restrainCoupling(own, parent tensor.Dense) {
	const mostGain = 2
	re, im := own.At(couplingReal).Data, own.At(couplingImaginary).Data
	for i, log := range own.At(logAmplitude).Data {
		most := min(mostGain, math.Exp(float64(log-parent.At(logAmplitude).Data[i])))
		if gain := math.Hypot(float64(re[i]), float64(im[i])); gain > most {
			re[i], im[i] = re[i]*float32(most/gain), im[i]*float32(most/gain)
		}
	}
}

// atKnots sums values at the modes onto the knots. Each also counts, times parity, at
// the opposite frequency and wavenumber, since the field is real.
func (e *evidence) atKnots(values []float32, parity float64) []float64 {
	weights, k := e.model.interpolation(e.torus), e.model.knots()
	sums := alongAxes([3]*tensor.Sparse{weights[0].Transpose(), weights[1].Transpose(), weights[2].Transpose()}, values)
	out := make([]float64, len(sums))
	for i, sum := range sums {
		t, x, y := i/(k[1].count*k[2].count), i/k[2].count%k[1].count, i%k[2].count
		opposite := (k[0].opposite(t)*k[1].count+k[1].opposite(x))*k[2].count + k[2].opposite(y)
		out[i] = (float64(sum) + parity*float64(sums[opposite])) / 2
	}
	return out
}

func (k knots) opposite(knot int) int { return (k.count - knot) % k.count }

// pooled returns sums over counts at each knot. A knot's quotient leans on that of its
// neighbourhood as if that were doubt more counts, and so on outwards, to a default.
func (g Grid) pooled(sums, counts []float64, doubt, otherwise float64) []float64 {
	const widenings = 5
	var pool func(sums, counts []float64, depth int) []float64
	pool = func(sums, counts []float64, depth int) []float64 {
		wider := slices.Repeat([]float64{otherwise}, len(sums))
		if depth < widenings {
			wider = pool(g.widen(sums), g.widen(counts), depth+1)
		}
		for i := range wider {
			wider[i] = (sums[i] + doubt*wider[i]) / (counts[i] + doubt)
		}
		return wider
	}
	return pool(sums, counts, 0)
}

// widen adds to each knot a part of its neighbours along each axis in turn.
func (g Grid) widen(values []float64) []float64 {
	const part = 0.35
	stride := len(values)
	for _, k := range g.knots() {
		stride /= k.count
		out := make([]float64, len(values))
		for i, v := range values {
			at := i / stride % k.count
			out[i] = v + part*(values[i+((at+1)%k.count-at)*stride]+values[i+((at+k.count-1)%k.count-at)*stride])
		}
		values = out
	}
	return values
}

// reweigh moves the patterns' weights a share of the way to what the evidence says.
// The patterns of an octave, such as the 8th to the 15th, move together.
func (e *evidence) reweigh(weights []float64, share float64) {
	const doubt = 4
	for from, to := 0, 4; from < len(weights); from, to = to, 2*to {
		end := min(to, len(weights))
		measured, drawn := floats.Sum(e.measuredPatterns[from:end]), floats.Sum(e.drawnPatterns[from:end])
		ratio := min(max((max(measured, 0)+doubt)/(max(drawn, 0)+doubt), 0.2), 5)
		for k := from; k < end; k++ {
			weights[k] = min(weights[k]*math.Pow(ratio, share), 1.5)
		}
	}
}

// revisedNugget returns the nugget moved a share of the way to what the evidence says.
func (e *evidence) revisedNugget(share float64) tensor.Dense {
	const doubt = 4
	nugget := e.model.Nugget
	nugget.Data = slices.Clone(nugget.Data)
	ratio := min(max((e.measuredNugget+doubt)/(e.drawnNugget+doubt), 1.0/widestRatio), 2)
	for i := range nugget.Data {
		nugget.Data[i] *= float32(math.Pow(ratio, share/2))
	}
	return nugget
}
