// Package sample draws trajectories from the posterior of a model and observations.
//
// A sampler starts from pure noise and lowers the noise level step by step. At
// each level the model denoises the trajectories, and a guidance pulls that
// estimate towards the observations. Each sampler and each guidance has a file.
package sample

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"

	"sda/engine/graph"
	"sda/engine/tensor"
)

// ErrDiverged says that a run left the range of the model.
var ErrDiverged = errors.New("the sampler diverged")

// Settings says how to sample.
type Settings struct {
	// Sampler is [Fast] if nil.
	Sampler Sampler
	// Members are drawn, numbered from First. Each depends only on Seed and its
	// number, so an ensemble may be drawn in parts.
	Members, First int
	Seed           uint64
	// Paired gives each odd member the opposite of the noise of the one before it. Each is
	// as good a draw as before, and their mean is nearer the posterior's.
	Paired bool
	// Origin, if not nil, says that the trajectory is a piece of a larger record. The
	// noise then depends on the place in that record, so that pieces drawn with the same
	// seed and sampler see the same noise where they overlap.
	Origin *Origin
	// Start, if not empty, is Members trajectories [member, step, state...] in physical
	// units. The sampler covers them with noise of level StartLevel, in standard
	// deviations of the data, and spends all of its levels from there down.
	Start      tensor.Dense
	StartLevel float64
	// Watch, if not nil, is called after each step. An error from it ends the run.
	Watch func(Progress) error
}

// Progress is the state of a run. Members are drawn in chunks, one after another,
// when they would not fit in memory together.
type Progress struct {
	// Done of Total steps have been run, over all chunks.
	Done, Total int
	// The chunk holds Members members from First on, counted within this run.
	First, Members int
	// Level is the noise level just denoised, in standard deviations of the data.
	Level float64
	// Estimate is a variable of Program: the denoised trajectories
	// [member, step, state...] in physical units. In the last chunk it may have
	// spare members after the real ones.
	Program  graph.Program
	Estimate *graph.Node
}

// Result is an ensemble.
type Result struct {
	// Ensemble is [member, step, state...] in physical units.
	Ensemble tensor.Dense
	// Passes counts each member's evaluations of the network over the trajectory,
	// forward and backward.
	Passes int
}

// Run draws an ensemble on an executor.
func Run(ctx context.Context, on graph.Executor, problem Problem, settings Settings) (Result, error) {
	if settings.Sampler == nil {
		settings.Sampler = Fast(problem.Model)
	}
	if settings.Members < 1 {
		return Result{}, fmt.Errorf("members must be positive, not %d", settings.Members)
	}
	if err := errors.Join(problem.check(), settings.Sampler.check(), settings.checkStart(problem)); err != nil {
		return Result{}, err
	}
	chunk, err := chunkSize(problem, settings.Members)
	if err != nil {
		return Result{}, err
	}
	p, err := newPosterior(problem, chunk)
	if err != nil {
		return Result{}, err
	}
	c := newChain(p, settings)
	program, err := on.Compile(c.updates...)
	if err != nil {
		return Result{}, err
	}
	defer program.Release()

	ensemble := tensor.Zeros(append([]int{settings.Members}, c.estimate.Shape[1:]...)...)
	at := Progress{Total: len(c.steps) * ceilDiv(settings.Members, chunk), Program: program, Estimate: c.estimate}
	for ; at.First < settings.Members; at.First += chunk {
		at.Members = min(chunk, settings.Members-at.First)
		samples, err := c.run(ctx, settings, &at)
		if err != nil {
			return Result{}, err
		}
		copy(ensemble.Range(at.First, at.First+at.Members).Data, samples)
		if err := p.checkRange(ensemble, at.First, at.First+at.Members); err != nil {
			return Result{}, err
		}
	}
	if err := problem.checkReach(ensemble.At(0).Data); err != nil {
		return Result{}, err
	}
	if problem.Convert != nil {
		ensemble = problem.Convert(ensemble)
	}
	return Result{ensemble, p.passes * len(c.steps)}, nil
}

// run takes one chunk through every step.
func (c *chain) run(ctx context.Context, settings Settings, at *Progress) ([]float32, error) {
	if at.First > 0 {
		c.reset(at.Program)
		// The collector waits for garbage in proportion to the program's memory, which is large.
		runtime.GC()
	}
	if settings.Start.Data != nil {
		at.Program.Write(c.x, c.posterior.standardise(settings.Start, at.First))
	}
	for step := range c.steps {
		c.prepare(at.Program, step, settings.Seed, settings.First+at.First)
		if err := at.Program.Run(ctx); err != nil {
			return nil, err
		}
		at.Done, at.Level = at.Done+1, c.steps[step].level
		if settings.Watch != nil {
			if err := settings.Watch(*at); err != nil {
				return nil, err
			}
		}
	}
	return at.Program.Read(ctx, c.estimate)
}

// farthest is how many standard deviations from the data no sound run gets.
const farthest = 1e3

// checkReach looks for a reading that a member misses by so much that no guidance could have followed it.
func (p Problem) checkReach(member []float32) error {
	m, set := p.Model, p.Observations
	for i, y := range set.Predict(member) {
		column, isPoint := set.Point(i)
		if isPoint && math.Abs(set.Value[i]-y) > farthest*max(m.Deviation(column%m.Layout.Size()/m.Layout.Cells()), set.Std[i], math.Abs(y)) {
			return fmt.Errorf("%w at step %d: the observations may be in other units than the model", ErrDiverged, column/m.Layout.Size())
		}
	}
	return nil
}

// checkRange looks for NaN, and for values so far from the data that they can
// only come of a runaway.
func (p *posterior) checkRange(ensemble tensor.Dense, from, to int) error {
	m := p.Model
	size, cells := m.Layout.Size(), m.Layout.Cells()
	for member := from; member < to; member++ {
		for i, value := range ensemble.At(member).Data {
			v, w := i%size/cells, float64(value)
			if m.IsLogarithm(v) {
				w = math.Log(w)
			}
			if z := (w - m.Mean[v]) / m.Std[v]; !(z > -farthest && z < farthest) {
				return fmt.Errorf("%w at step %d of member %d: the observations may be in other units than the model, "+
					"or fit no plausible trajectory; try a larger std or more levels", ErrDiverged, i/size, member)
			}
		}
	}
	return nil
}
