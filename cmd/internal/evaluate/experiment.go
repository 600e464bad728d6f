// Package evaluate runs twin experiments: it hides a true trajectory, observes
// it with noise, lets each method recover it, and scores the ensembles.
//
// A case depends only on the seed and its number, so cases can be resumed,
// split between machines, and shared by different runs.
package evaluate

import (
	"context"
	"fmt"
	"time"

	"sda/cmd/internal/method"
	"sda/engine/classic"
	"sda/engine/observe"
	"sda/engine/system"
	"sda/engine/tensor"
	"sda/internal/learn/simulation"
	"sda/internal/seeded"
	"sda/internal/systems/scenario"
)

// An Experiment compares methods on cases of one scenario.
type Experiment struct {
	// System has a layout and no name for a model of users' data.
	System   system.System
	Scenario scenario.Scenario
	Methods  []method.Method
	Runner   *method.Runner
	Members  int
	Seed     uint64
	// Truths is [case, step, state...], or empty to simulate them.
	Truths tensor.Dense
	// Particles is the size of the filter that stands for the exact posterior
	// of a system with noise; 0 does without it.
	Particles int
	// Judge, if not nil, also scores each variable of a simulation, beside a Gaussian.
	Judge *simulation.Judge

	Store Store
	// Identify returns what else decides a method's result, such as the model's
	// weights. Results are kept under it.
	Identify func(m method.Method) (string, error)
	// Progress is told the share of the work that is done.
	Progress func(done float64)
	// Show, if not nil, is given each ensemble that is computed.
	Show func(c *Case, m method.Method, ensemble tensor.Dense) error
}

// A Case is one truth and its observations.
type Case struct {
	Number int
	// Truth is flat, and empty if the scenario is imposed.
	Truth        []float32
	Rows         []observe.Row
	Observations *observe.Set

	run        tensor.Dense // the truth, at its full length
	seed       uint64
	key        string
	references []tensor.Dense
}

// Run returns the records of cases first to first+count−1.
func (e *Experiment) Run(ctx context.Context, first, count int) ([][]Record, error) {
	var cases [][]Record
	for i := range count {
		c, err := e.Case(ctx, first+i)
		if err != nil {
			return nil, err
		}
		var records []Record
		for j, m := range e.Methods {
			progress := func(done, total int) {
				e.Progress((float64(i*len(e.Methods)+j) + float64(done)/float64(total)) / float64(count*len(e.Methods)))
			}
			record, err := e.record(ctx, c, m, progress)
			if err != nil {
				return nil, fmt.Errorf("case %d, method %s: %w", c.Number, m, err)
			}
			records = append(records, record)
		}
		cases = append(cases, records)
	}
	return cases, nil
}

// Case makes one case.
func (e *Experiment) Case(ctx context.Context, number int) (c *Case, err error) {
	c = &Case{Number: number}
	if !e.Scenario.Imposed {
		if c.run, err = e.truth(ctx, number); err != nil {
			return nil, err
		}
		c.Truth = c.run.Range(0, e.Scenario.Length).Data
	}
	seed := seeded.New("case", e.Seed, number).Uint64()
	rows, err := e.Scenario.Observe(e.System.Layout, c.run, seed)
	if err != nil {
		return nil, err
	}
	set, err := observe.Compile(rows, e.System.Layout, e.Scenario.Length)
	if err != nil {
		return nil, err
	}
	e.Observe(c, rows, set, seed)
	return c, nil
}

// Given returns the case of a truth [step, state...] that the user brings.
func Given(truth tensor.Dense) *Case { return &Case{Truth: truth.Data, run: truth} }

// Observe gives a case its observations, and the seed of its methods.
func (e *Experiment) Observe(c *Case, rows []observe.Row, set *observe.Set, seed uint64) {
	c.Rows, c.Observations, c.seed = rows, set, seed
	c.key = Digest(e.System, e.Scenario.Name, set.Length, e.Members, seed, rows, c.Truth, c.run.Shape)
}

func (e *Experiment) truth(ctx context.Context, number int) (tensor.Dense, error) {
	if len(e.Truths.Data) > 0 {
		return e.Truths.At(number), nil
	}
	return e.Store.array(Digest("truth", e.System, e.Seed, number, e.Scenario.Length), func() (tensor.Dense, error) {
		runs, err := system.Simulate(ctx, e.System, number, 1, e.Scenario.Length, e.Seed, nil)
		if err != nil {
			return tensor.Dense{}, err
		}
		return runs.At(0), nil
	})
}

// Problem returns what a method is asked in a case.
func (e *Experiment) Problem(c *Case) classic.Problem {
	return classic.Problem{System: e.System, Observations: c.Observations, Members: e.Members, Seed: c.seed}
}

func (e *Experiment) record(ctx context.Context, c *Case, m method.Method, progress func(done, total int)) (Record, error) {
	identity, err := e.Identify(m)
	if err != nil {
		return Record{}, err
	}
	settings := m.Describe(e.System.Name, e.Scenario.Name)
	return e.Store.record(Digest(c.key, m.String(), settings, identity, e.Particles), func() (Record, error) {
		p, began := e.Problem(c), time.Now()
		p.Progress = progress
		out, err := e.Runner.Run(ctx, m, p)
		if err != nil {
			return Record{}, err
		}
		elapsed := time.Since(began).Seconds()
		record, err := e.Score(ctx, c, out.Ensemble)
		record.Method, record.Settings, record.Warning = m.String(), settings, out.Warning
		record.Scores[seconds] = elapsed
		if out.Passes > 0 {
			record.Scores[passes] = float64(out.Passes)
		}
		if err == nil && e.Show != nil {
			err = e.Show(c, m, out.Ensemble)
		}
		return record, err
	})
}

// references returns two independent runs of the particle filter.
func (e *Experiment) references(ctx context.Context, c *Case) ([]tensor.Dense, error) {
	for run := len(c.references); run < 2; run++ {
		ensemble, err := e.Store.array(Digest("filter", c.key, e.Particles, run), func() (tensor.Dense, error) {
			p := e.Problem(c)
			p.Seed = seeded.New("reference", c.seed, run).Uint64()
			ensemble, _, err := classic.ParticleFilter(ctx, p, e.Particles)
			return ensemble, err
		})
		if err != nil {
			return nil, fmt.Errorf("the reference filter (--particles 0 does without): %w", err)
		}
		c.references = append(c.references, ensemble)
	}
	return c.references, nil
}
