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
func (o objective) givenPoints(m *model.Model, denoiser model.Denoiser, noisy *graph.Node) objective {
	examples := o.level.Size()
	o.points = model.Points{Value: graph.Variable(noisy.Shape...), Precision: graph.Variable(noisy.Shape...)}
	denoised, expected := denoiser.LocalGivenPoints(noisy, o.level, o.points, o.known)
	miss := graph.Sub(denoised, o.windows)
	loss := graph.Mul(graph.Add(graph.Div(graph.Mul(miss, miss), expected), expected), o.weights)
	if len(m.Unknowns()) > 0 {
		loss = graph.Mul(loss, variableWeights(m))
	}
	// The unit is the error of a prior of white noise, without the points.
	noise := graph.Reshape(graph.Mul(o.level, o.level), -1, 1)
	unit := graph.Sqrt(graph.Div(noise, graph.Shift(noise, 1)))
	o.perExample = graph.Div(graph.Mean(graph.Reshape(loss, examples, -1), 1), graph.Scale(unit, 2))
	return o
}

// variableWeights returns each variable's weight in the loss. A parameter is one value in a
// window, and its gradient is far noisier than that of a variable with a value at every step.
func variableWeights(m *model.Model) *graph.Node {
	const ofAParameter = 0.3
	weights := slices.Repeat([]float32{1}, len(m.Layout.Variables))
	for _, u := range m.Unknowns() {
		weights[u.Variable] = ofAParameter
	}
	total := 0.0
	for _, w := range weights {
		total += float64(w)
	}
	return graph.Scale(graph.Constant(tensor.Of(weights, len(weights))), float64(len(weights))/total)
}

// feedPoints observes a batch's windows, if the model reads points.
func (o objective) feedPoints(p graph.Program, windows []float32, random *rand.Rand) {
	if o.points.Value == nil {
		return
	}
	value, precision := make([]float32, len(windows)), tensor.Zeros(o.windows.Shape...)
	for example := range precision.Shape[0] {
		if random.Float64() >= unobservedShare {
			o.instruments.readStates(precision.At(example), random)
		}
		o.instruments.readParameters(precision.At(example), random)
	}
	for i, tau := range precision.Data {
		if tau > 0 {
			value[i] = windows[i] + float32(random.NormFloat64()/math.Sqrt(float64(tau)))
		}
	}
	p.Write(o.points.Value, value)
	p.Write(o.points.Precision, precision.Data)
}
