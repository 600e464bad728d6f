package main

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"sda/engine/observe"
	"sda/engine/state"
	"sda/engine/tensor"
	"sda/internal/systems"
)

// The pelts were counted over so many years, and a count's logarithm has this noise.
const years, countNoise = 21, 0.25

// A point holds the logarithms of the first populations and of the four rates.
type point [6]float64

// priorOfPredators returns the means and deviations of the Gaussian prior of a point.
func priorOfPredators() (mean, deviation point) {
	for i, median := range []float64{20, 12, 0.7, 0.03, 0.7, 0.03} {
		mean[i] = math.Log(median)
	}
	return mean, point{0.7, 0.7, 0.35, 0.4, 0.35, 0.4}
}

func drawPoint(random *rand.Rand) (p point) {
	mean, deviation := priorOfPredators()
	for i := range p {
		p[i] = mean[i] + deviation[i]*random.NormFloat64()
	}
	return p
}

func (p point) state() []float64 {
	x := make([]float64, len(p))
	for i, log := range p {
		x[i] = math.Exp(log)
	}
	return x
}

// predators is Lotka and Volterra's hare′ = (α − β lynx) hare and lynx′ = (δ hare − γ) lynx, yearly, in thousands.
func predators() simulator {
	hare, lynx := observe.Row{Variable: "log(hare)", Std: countNoise}, observe.Row{Variable: "log(lynx)", Std: countNoise}
	rates := func(name string, of func(mean, deviation, referenceMean, referenceDeviation float64) float64) score {
		return score{name: name, measure: func(o outcome, ensemble tensor.Dense) (average float64) {
			for rate := 2; rate < 6; rate++ {
				mean, deviation := logMoments(ensemble, rate)
				referenceMean, referenceDeviation := logMoments(o.reference, rate)
				average += of(mean, deviation, referenceMean, referenceDeviation) / 4
			}
			return average
		}}
	}
	s := simulator{
		name: "predators", layout: state.Layout{Variables: []string{"hare", "lynx", "alpha", "beta", "gamma", "delta"}}, parameters: 4, runs: 20000, steps: years,
		start: func(random *rand.Rand) []float64 { return drawPoint(random).state() }, advance: hunt,
		regimes: []regime{
			{title: "the pelts", length: years, rows: pelts(every(1, years, hare, lynx)), isReal: true},
			{title: "both, invented", length: years, rows: every(1, years, hare, lynx)},
			{title: "lynx alone, invented", length: years, rows: every(1, years, lynx)},
			{title: "both, over 63 years", length: 3 * years, rows: every(1, 3*years, hare, lynx)},
		},
		referenceName: "MCMC", hasFloor: true,
		scores: []score{
			rates("Rates' error, in posterior deviations", func(mean, _, want, deviation float64) float64 { return math.Abs(mean-want) / deviation }),
			rates("Their spread over MCMC's", func(_, deviation, _, want float64) float64 { return deviation / want }),
		},
	}
	s.reference = func(_ context.Context, c twin, members int, random *rand.Rand) (tensor.Dense, error) {
		ensemble, points := tensor.Zeros(members, c.set.Length, len(point{})), temper(c, random)
		for member := range members {
			s.start = func(*rand.Rand) []float64 { return points[member*len(points)/members].state() }
			copy(ensemble.At(member).Data, s.simulate(c.set.Length, nil).Data)
		}
		return ensemble, nil
	}
	return s
}

// pelts gives rows of hare and lynx in turn the real counts.
func pelts(rows []observe.Row) []observe.Row {
	hare, lynx := systems.Pelts()
	for i := range rows {
		rows[i].Value = math.Log([][]float64{hare, lynx}[i%2][i/2])
	}
	return rows
}

// hunt advances the populations by a year, in Runge-Kutta steps.
func hunt(x []float64, _ *rand.Rand) {
	const substeps = 16
	const h = 1.0 / substeps
	hare, lynx := x[0], x[1]
	rate := func(hare, lynx float64) (float64, float64) {
		return (x[2] - x[3]*lynx) * hare, (x[5]*hare - x[4]) * lynx
	}
	for range substeps {
		h1, l1 := rate(hare, lynx)
		h2, l2 := rate(hare+h/2*h1, lynx+h/2*l1)
		h3, l3 := rate(hare+h/2*h2, lynx+h/2*l2)
		h4, l4 := rate(hare+h*h3, lynx+h*l3)
		hare, lynx = hare+h/6*(h1+2*h2+2*h3+h4), lynx+h/6*(l1+2*l2+2*l3+l4)
	}
	x[0], x[1] = hare, lynx
}

func logMoments(ensemble tensor.Dense, variable int) (mean, deviation float64) {
	logs := make([]float64, ensemble.Shape[0])
	for member := range logs {
		logs[member] = math.Log(float64(ensemble.At(member).Data[variable]))
	}
	return stat.MeanStdDev(logs, nil)
}

// misfit returns the sum of a point's squared misfits to a case's counts, which are in order of time.
func (p point) misfit(c twin) (sum float64) {
	x, step := p.state(), 0
	for _, row := range c.rows {
		for ; step < row.Step; step++ {
			hunt(x, nil)
		}
		miss := (math.Log(x[slices.Index([]string{"log(hare)", "log(lynx)"}, row.Variable)]) - row.Value) / row.Std
		sum += miss * miss
	}
	if math.IsNaN(sum) {
		return math.Inf(1)
	}
	return sum
}

// surprise returns a point's squared distance from the prior's mean, in its deviations.
func (p point) surprise() (sum float64) {
	mean, deviation := priorOfPredators()
	for i := range p {
		z := (p[i] - mean[i]) / deviation[i]
		sum += z * z
	}
	return sum
}

// temper draws from a case's posterior by many Metropolis chains, which start in the prior and feel the likelihood
// more at each stage. Between stages they are resampled, so that none stays on a wrong period.
func temper(c twin, random *rand.Rand) []point {
	const chains, stages, moves, firstPower = 1024, 20, 10, 1e-3
	points, misfits := make([]point, chains), make([]float64, chains)
	for i := range points {
		points[i] = drawPoint(random)
		misfits[i] = points[i].misfit(c)
	}
	last := 0.0
	for stage := range stages {
		// The last stages stay at the posterior.
		power := math.Pow(firstPower, max(1-float64(stage)/(stages-4), 0))
		added := make([]float64, chains)
		for i := range added {
			added[i] = (power - last) * min(misfits[i], math.MaxFloat32)
		}
		before, misfitsBefore := slices.Clone(points), slices.Clone(misfits)
		for i, from := range resample(added, random) {
			points[i], misfits[i] = before[from], misfitsBefore[from]
		}
		for move := range moves * chains {
			// A step is a part of the difference between two other chains, which gives it the posterior's shape.
			i, a, b, part := move%chains, points[random.IntN(chains)], points[random.IntN(chains)], 0.7*random.Float64()
			proposal := points[i]
			for k := range proposal {
				proposal[k] += part * (a[k] - b[k])
			}
			misfit := proposal.misfit(c)
			if power*(misfit-misfits[i])+proposal.surprise()-points[i].surprise() < 2*random.ExpFloat64() {
				points[i], misfits[i] = proposal, misfit
			}
		}
		last = power
	}
	return points
}
