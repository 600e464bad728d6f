package sample

import "sda/engine/graph"

// maxSteps bounds a sampler's levels.
const maxSteps = 100_000

// A Sampler is a [Multistep] or a [PredictorCorrector].
type Sampler interface {
	check() error
	plan(p *posterior) *chain
}

// chain is a sampler made ready for a chunk of members: one graph, and the few
// numbers that change from step to step. The trajectories never leave the device.
type chain struct {
	posterior *posterior
	// x is the noisy trajectories, which start at zero, and noise is drawn afresh
	// from key at each step.
	x, key, noise *graph.Node
	// estimate holds the denoised trajectories in physical units, and after the
	// last step the samples.
	estimate *graph.Node
	updates  []graph.Update

	// scalars is a variable that takes each row of steps in turn. The first
	// column is the noise level.
	scalars *graph.Node
	used    int
	steps   [][]float64
	passes  int
	// view, if not nil, changes at each step too.
	view *view
}

func newChain(p *posterior) *chain {
	key := graph.Variable(p.shape[0], graph.KeySize)
	return &chain{posterior: p, x: graph.Variable(p.shape...), key: key, noise: graph.Noise(key, p.shape[1:]...), scalars: graph.Variable(12)}
}

// scalar returns the next column of steps.
func (c *chain) scalar() *graph.Node {
	c.used++
	return graph.Slice(c.scalars, 0, c.used-1, c.used)
}

// denoise applies the model, through the view if there is one.
func (c *chain) denoise(x, level *graph.Node) *graph.Node {
	if c.view == nil {
		return c.posterior.denoise(x, level)
	}
	return c.view.denoise(c.posterior, x, level)
}

// finish states a step's results.
func (c *chain) finish(next, estimate *graph.Node, others ...graph.Update) {
	physical := c.posterior.physical(estimate)
	c.estimate = graph.Variable(physical.Shape...)
	c.updates = append([]graph.Update{{Variable: c.x, Value: next}, {Variable: c.estimate, Value: physical}}, others...)
}

// reset clears what an earlier chunk left.
func (c *chain) reset(program graph.Program) {
	for _, u := range c.updates {
		program.Write(u.Variable, make([]float32, u.Variable.Size()))
	}
}

// prepare writes what a step needs, for the members from first on.
func (c *chain) prepare(program graph.Program, step int, seed uint64, first int) {
	scalars, keys := make([]float32, c.scalars.Size()), make([]float32, 0, c.key.Size())
	for i, v := range c.steps[step] {
		scalars[i] = float32(v)
	}
	for member := range c.key.Dim(0) {
		key := graph.NoiseKey(seed, first+member, step)
		keys = append(keys, key[:]...)
	}
	program.Write(c.scalars, scalars)
	program.Write(c.key, keys)
	if c.view != nil {
		c.view.write(program, step)
	}
}
