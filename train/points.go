package train

import (
	"math"
	"math/rand/v2"
	"slices"

	"sda/engine/graph"
	"sda/engine/model"
	"sda/engine/tensor"
)

// A model that reads points is trained on windows that have been observed in random
// patterns, and on some that have not been observed at all, which keep it a prior.

// unobservedShare is the share of the examples without observations.
const unobservedShare = 0.2

// givenPoints completes an objective for such a model. Well observed values have far smaller
// errors than the others, and would count for almost nothing in a mean square. A value's
// loss is therefore (miss²/e + e)/2, where e is the error that the network expects of it. That is
// least where e is the true root mean square error, and then equals it. Since e depends on the
// inputs alone, the best denoiser is still the posterior's mean. The root of the miss itself
// would ask for a median, which favours the likelier of two modes.
func (o objective) givenPoints(denoiser model.Denoiser, noisy *graph.Node) objective {
	examples := o.level.Size()
	o.points = model.Points{Value: graph.Variable(noisy.Shape...), Precision: graph.Variable(noisy.Shape...)}
	denoised, expected := denoiser.GivenPoints(noisy, o.level, o.points)
	miss := graph.Sub(denoised, o.windows)
	loss := graph.Mul(graph.Add(graph.Div(graph.Mul(miss, miss), expected), expected), o.weights)
	// The unit is the error of a prior of white noise, without the points.
	noise := graph.Reshape(graph.Mul(o.level, o.level), -1, 1)
	unit := graph.Sqrt(graph.Div(noise, graph.Shift(noise, 1)))
	o.perExample = graph.Div(graph.Mean(graph.Reshape(loss, examples, -1), 1), graph.Scale(unit, 2))
	return o
}

// feedPoints observes a batch's windows, if the model reads points.
func (o objective) feedPoints(p graph.Program, windows []float32, random *rand.Rand) {
	if o.points.Value == nil {
		return
	}
	value, precision := make([]float32, len(windows)), tensor.Zeros(o.windows.Shape...)
	for example := range precision.Shape[0] {
		if random.Float64() >= unobservedShare {
			drawPrecisions(precision.At(example), o.watched, random)
		}
	}
	for i, tau := range precision.Data {
		if tau > 0 {
			value[i] = windows[i] + float32(random.NormFloat64()/math.Sqrt(float64(tau)))
		}
	}
	p.Write(o.points.Value, value)
	p.Write(o.points.Precision, precision.Data)
}

// watchedEntries lists the entries of a state that an instrument may watch. A variable that
// a mirror image shares is listed twice: its readings leave several modes, whose weights
// take the most examples to learn.
func watchedEntries(m *model.Model) (entries []int) {
	for entry := range m.Layout.Size() {
		entries = append(entries, entry)
		if negated := m.Symmetries.Negated; len(negated) > 0 && !slices.Contains(negated, entry%len(m.Layout.Variables)) {
			entries = append(entries, entry)
		}
	}
	return entries
}

// drawPrecisions gives a window [step, state...] the precisions of one or more
// instruments. Each watches one variable, on a grid at every cell to every tenth, with a noise
// from about a hundredth of the data's deviation to all of it.
func drawPrecisions(window tensor.Dense, watched []int, random *rand.Rand) {
	steps, size, variables := window.Shape[0], len(window.Data)/window.Shape[0], window.Shape[len(window.Shape)-1]
	instruments := 1
	if random.IntN(4) == 0 {
		instruments += 1 + random.IntN(variables)
	}
	for range instruments {
		entry, std := watched[random.IntN(len(watched))], 0.1*math.Exp(random.NormFloat64())
		reads, spacing := drawSchedule(steps, random), size
		if variables < size {
			spacing = variables * int(math.Pow(11, random.Float64()))
		}
		for step := range steps {
			for at, isRead := entry%spacing, reads(step); isRead && at < size; at += spacing {
				window.Data[step*size+at] += float32(1 / (std * std))
			}
		}
	}
}

// drawSchedule returns when an instrument reads: regularly or at random, mostly every
// step to every twentieth, and now and then only within or only outside one stretch.
func drawSchedule(steps int, random *rand.Rand) func(step int) bool {
	period := int(math.Pow(21, random.Float64()))
	if random.IntN(8) == 0 {
		period = 1 + random.IntN(steps)
	}
	phase, regular := random.IntN(period), random.IntN(3) > 0
	a, b := random.IntN(steps), random.IntN(steps)
	limited, within := random.IntN(4) == 0, random.IntN(2) == 0
	return func(step int) bool {
		switch {
		case limited && within != (min(a, b) <= step && step <= max(a, b)):
			return false
		case regular:
			return step%period == phase
		}
		return random.IntN(period) == 0
	}
}
