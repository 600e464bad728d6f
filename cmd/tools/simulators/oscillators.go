package main

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"sda/engine/metric"
	"sda/engine/observe"
	"sda/engine/state"
	"sda/engine/tensor"
	"sda/internal/seeded"
	"sda/internal/vector"
)

// Both oscillators are written at steps of 0.4, in 200 runs of 64 steps, and read with this noise.
const interval, oscillatorSteps, readingNoise = 0.4, 64, 0.1

// doubleWell is x″ = x − x³ − 0.3 x′ + 0.25 dW.
func doubleWell() simulator {
	s := oscillator("doublewell", []string{"x", "v"}, 0.25, func(x, v, _ float64) float64 { return x - x*x*x - 0.3*v }, nil)
	s.regimes = append(threeWays(12), reading("v every 3 steps", oscillatorSteps, 3, observe.Row{Variable: "v"}), regime{title: "nothing", length: oscillatorSteps})
	share := func(name string, holds func(x float32) bool) score {
		return againstTruth(name, 0, 1, false, func(ensemble tensor.Dense, _ []float32) float64 {
			return 1 - float64(len(slices.DeleteFunc(ensemble.Data, holds)))/float64(tensor.Size(ensemble.Shape))
		})
	}
	s.scores = append(s.scores, share("In the right well", func(x float32) bool { return x > 0 }), share("On the barrier", func(x float32) bool { return x*x < 0.25 }))
	return s
}

// vanDerPol is x″ = μ (1 − x²) x′ − x + 0.15 dW, with μ uniform from 0.3 to 2.5.
func vanDerPol() simulator {
	s := oscillator("vanderpol", []string{"x", "v", "mu"}, 0.15, func(x, v, mu float64) float64 { return mu*(1-x*x)*v - x },
		func(random *rand.Rand) float64 { return 0.3 + 2.2*random.Float64() })
	// So many resamplings would leave the smoother only a few values of μ.
	long := reading("x every 3 of 256 steps", 4*oscillatorSteps, 3, observe.Row{Variable: "x"})
	long.noReference = true
	s.regimes = append(threeWays(3), long)
	s.scores = append(s.scores, againstTruth("μ's error", 2, 3, true, squaredError), againstTruth("μ's spread", 2, 3, true, variance))
	return s
}

// threeWays reads an oscillator at points so many steps apart, as means over time, and through a formula.
func threeWays(apart int) []regime {
	return []regime{
		reading("x at points", oscillatorSteps, apart, observe.Row{Variable: "x"}),
		reading("means of x over 4 steps", oscillatorSteps, 4, observe.Row{Variable: "x", Steps: 4}),
		reading("x*v every 3 steps", oscillatorSteps, 3, observe.Row{Variable: "x*v"}),
		reading("x^2 every 3 steps", oscillatorSteps, 3, observe.Row{Variable: "x^2"}),
	}
}

func reading(title string, length, period int, row observe.Row) regime {
	row.Std = readingNoise
	return regime{title: title, length: length, rows: every(period, length, row)}
}

// oscillator returns the system x″ = force(x, x′, parameter) + noise dW, whose runs start from its
// stationary law. Prior draws the parameter, and is nil if there is none.
func oscillator(name string, variables []string, noise float64, force func(x, v, parameter float64) float64, prior func(*rand.Rand) float64) simulator {
	const substeps, burnIn = 8, 100
	const h = interval / substeps
	s := simulator{name: name, layout: state.Layout{Variables: variables}, parameters: len(variables) - 2, runs: 200, steps: oscillatorSteps}
	// Heun's method, with the same noise in both of its stages.
	s.advance = func(z []float64, random *rand.Rand) {
		x, v, parameter := z[0], z[1], z[len(z)-1]
		for range substeps {
			kick := 0.0
			if random != nil {
				kick = noise * math.Sqrt(h) * random.NormFloat64()
			}
			a := force(x, v, parameter)
			nextX, nextV := x+h*v, v+h*a+kick
			x, v = x+h*(v+nextV)/2, v+h*(a+force(nextX, nextV, parameter))/2+kick
		}
		z[0], z[1] = x, v
	}
	s.start = func(random *rand.Rand) []float64 {
		z := []float64{random.NormFloat64(), random.NormFloat64()}
		if prior != nil {
			z = append(z, prior(random))
		}
		for range burnIn {
			s.advance(z, random)
		}
		return z
	}
	pool := sync.OnceValue(func() (states []float64) {
		random := seeded.New("particles", 0, 0)
		for range particles {
			states = append(states, s.start(random)...)
		}
		return states
	})
	s.referenceName = "particle smoother"
	s.reference = func(_ context.Context, c twin, members int, random *rand.Rand) (tensor.Dense, error) {
		return s.smooth(pool(), c, members, random), nil
	}
	s.scores = []score{
		againstTruth("CRPS", 0, 2, false, metric.CRPS),
		{name: "Defect", isSquare: true, measure: func(_ outcome, ensemble tensor.Dense) float64 { return math.Pow(s.defect(ensemble), 2) }},
	}
	return s
}

// instrument returns what a row's variable is of an oscillator's state. The smoother shares no code with the sampler's operators.
func instrument(variable string) func(z []float64) float64 {
	return map[string]func(z []float64) float64{
		"x": func(z []float64) float64 { return z[0] }, "v": func(z []float64) float64 { return z[1] },
		"x*v": func(z []float64) float64 { return z[0] * z[1] }, "x^2": func(z []float64) float64 { return z[0] * z[0] },
	}[variable]
}

// smooth is the bootstrap particle smoother, from first states that are given one after another. Members
// are the ancestral lines of some of the last particles. No two of the case's rows may overlap in time.
func (s simulator) smooth(first []float64, c twin, members int, random *rand.Rand) tensor.Dense {
	size, length := s.layout.Size(), c.set.Length
	count := len(first) / size
	// The particles at each step, and for each of them the number of its parent at the step before.
	states, parents := make([][]float64, length), make([][]int, length)
	survivors, readings, rows := resample(make([]float64, count), random), make([]float64, count), c.rows
	for step := range length {
		states[step], parents[step] = slices.Clone(first), survivors
		for i := 0; step > 0 && i < count; i++ {
			z := states[step][i*size:][:size]
			copy(z, states[step-1][survivors[i]*size:])
			s.advance(z, random)
		}
		misfits := make([]float64, count)
		if len(rows) > 0 && step >= rows[0].Step {
			row, span, read := rows[0], max(rows[0].Steps, 1), instrument(rows[0].Variable)
			for i := range readings {
				readings[i] += read(states[step][i*size:]) / float64(span)
			}
			if step == row.Step+span-1 {
				for i, y := range readings {
					miss := (y - row.Value) / row.Std
					misfits[i] = miss * miss
				}
				readings, rows = make([]float64, count), rows[1:]
			}
		}
		// With equal weights every particle survives in its place, and so keeps its reading so far.
		survivors = resample(misfits, random)
	}
	ensemble := tensor.Zeros(members, length, size)
	for member := range members {
		i := survivors[random.IntN(count)]
		for step := length - 1; step >= 0; step-- {
			vector.Narrow(ensemble.At(member).At(step).Data, states[step][i*size:][:size])
			i = parents[step][i]
		}
	}
	return ensemble
}

// resample returns as many indices as there are squared misfits, in proportion to their likelihoods, by systematic resampling.
func resample(misfits []float64, random *rand.Rand) []int {
	weights, least, total := make([]float64, len(misfits)), slices.Min(misfits), 0.0
	for i, misfit := range misfits {
		weights[i] = math.Exp((least - misfit) / 2)
		total += weights[i]
	}
	chosen, offset, i, passed := make([]int, len(weights)), random.Float64(), 0, weights[0]
	for k := range chosen {
		for passed <= (float64(k)+offset)*total/float64(len(weights)) && i < len(weights)-1 {
			i++
			passed += weights[i]
		}
		chosen[k] = i
	}
	return chosen
}
