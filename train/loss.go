package train

import (
	"math"
	"math/rand/v2"

	"sda/engine/graph"
	"sda/engine/model"
)

// objective is the paper's Algorithm 1 for one batch: add noise of level s to each
// window, denoise it, and take the squared error. The error is counted in units
// of the prior's own, so that an untrained model scores about 1 at every level.
type objective struct {
	windows, weights, known, level, key *graph.Node
	// points and instruments are empty unless the model reads points.
	points      model.Points
	instruments instruments
	// perExample is [example, 1].
	perExample *graph.Node
}

func newObjective(m *model.Model, parameters map[string]*graph.Node, examples int) (objective, error) {
	nx, ny := m.Layout.Extent()
	shape := []int{examples, m.Window, nx, ny, len(m.Layout.Variables)}
	o := objective{
		windows: graph.Variable(shape...), weights: graph.Variable(shape...),
		level: graph.Variable(examples), key: graph.Variable(examples, graph.KeySize),
	}
	if m.Context > 0 {
		o.known = graph.Variable(examples, m.Window, m.Context)
	}
	if clock := m.Clock(); clock.Data != nil {
		o.known = graph.Variable(examples, m.Window, clock.Shape[1])
	}
	denoiser, err := m.Denoiser(parameters)
	if err != nil {
		return o, err
	}
	noise := graph.Mul(graph.Reshape(o.level, -1, 1, 1, 1, 1), graph.Noise(o.key, shape[1:]...))
	if m.ReadsPoints {
		o.instruments = instrumentsFor(m)
		return o.givenPoints(m, denoiser, graph.Add(o.windows, noise)), nil
	}
	denoised, priorError := denoiser.Local(graph.Add(o.windows, noise), o.level, o.known)
	miss := graph.Mul(graph.Sub(denoised, o.windows), o.weights)
	o.perExample = graph.Div(graph.Mean(graph.Reshape(graph.Mul(miss, miss), examples, -1), 1), graph.Reshape(priorError, -1, 1))
	return o, nil
}

// feed writes a batch, with a noise level for each example. The levels are
// log-normal. Each example takes its own slice of the quantiles from first to
// last, which lowers the gradient's variance.
func (o objective) feed(p graph.Program, b batch, levels Levels, first, last float64, random *rand.Rand) {
	examples := o.level.Size()
	level, key := make([]float32, examples), make([]float32, 0, examples*graph.KeySize)
	for i := range level {
		quantile := first + (last-first)*(float64(i)+random.Float64())/float64(examples)
		level[i] = float32(levels.Median * math.Exp(levels.Spread*math.Sqrt2*math.Erfinv(0.9998*(2*quantile-1))))
		k := graph.NoiseKey(random.Uint64(), 0, 0)
		key = append(key, k[:]...)
	}
	p.Write(o.windows, b.windows)
	p.Write(o.weights, b.weights)
	p.Write(o.level, level)
	p.Write(o.key, key)
	o.feedPoints(p, b.windows, random)
	if o.known != nil {
		p.Write(o.known, b.known)
	}
}
