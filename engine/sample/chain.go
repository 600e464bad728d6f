package sample

import "sda/engine/graph"

// maxSteps bounds a sampler's levels.
const maxSteps = 100_000

// A Sampler is a [Multistep] or a [PredictorCorrector].
type Sampler interface {
	check() error
	// plan gives a new chain its graph and its steps.
	plan(c *chain)
}

// chain is a sampler made ready for a chunk of members: one graph, and the few
// numbers that change from step to step. The trajectories never leave the device.
type chain struct {
	posterior *posterior
	// x is the noisy trajectories. They start at zero or, if startLevel is positive,
	// at given members, which the first step covers with noise of that level.
	x          *graph.Node
	startLevel float64
	noise      noise
	// estimate holds the denoised trajectories in physical units, and after the
	// last step the samples.
	estimate *graph.Node
	updates  []graph.Update

	// scalars is a variable that takes the values of each step in turn. Columns
	// says where in it each of a step's numbers goes.
	scalars *graph.Node
	columns []func(step) float64
	steps   []step
	// view, if not nil, changes at each step too.
	view *view
}

// step is the numbers that change from one step of a sampler to the next.
type step struct {
	// level is the noise level that the step denoises, and fresh the deviation of the
	// noise that it adds first.
	level, fresh float64
	multistepScalars
	attemptScalars
	correctorScalars
}

func newChain(p *posterior, settings Settings) *chain {
	const mostScalars = 12
	c := &chain{posterior: p, x: graph.Variable(p.shape...), noise: newNoise(p, settings.Origin), scalars: graph.Variable(mostScalars)}
	if settings.Paired {
		c.noise.pair()
	}
	if settings.Start.Data != nil {
		c.startLevel = settings.StartLevel
	}
	settings.Sampler.plan(c)
	return c
}

// scalar returns a node that holds one of the current step's numbers.
func (c *chain) scalar(of func(step) float64) *graph.Node {
	c.columns = append(c.columns, of)
	return graph.Slice(c.scalars, 0, len(c.columns)-1, len(c.columns))
}

// begin returns the trajectories with the step's fresh noise added, and their noise level.
func (c *chain) begin() (x, level *graph.Node) {
	fresh := c.scalar(func(s step) float64 { return s.fresh })
	return graph.Add(c.x, graph.Mul(fresh, c.noise.values)), c.scalar(func(s step) float64 { return s.level })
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
	scalars := make([]float32, c.scalars.Size())
	for i, of := range c.columns {
		scalars[i] = float32(of(c.steps[step]))
	}
	program.Write(c.scalars, scalars)
	program.Write(c.noise.key, c.noise.keys(seed, first, step))
	if c.noise.sign != nil {
		program.Write(c.noise.sign, c.noise.signs(first))
	}
	if c.view != nil {
		c.view.write(program, step)
	}
}
