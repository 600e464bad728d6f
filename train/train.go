// Package train fits a model to trajectories, on any executor.
package train

import (
	"context"
	"fmt"
	"math"
	"time"

	"sda/engine/cpu"
	"sda/engine/graph"
	"sda/engine/model"
	"sda/engine/tensor"
	"sda/internal/seeded"
)

// validationShare is the share of the data that is held out.
const validationShare = 0.1

// Run trains m, whose description is complete and whose only tensors, if any, are
// its trend, its known fields and, with [Options.KeepGaussian], its Gaussian prior.
// It leaves in m the averaged weights that did best on the validation split. That
// holds too when ctx ends early, in which case Run checkpoints and returns ctx's error.
func Run(ctx context.Context, m *model.Model, data Data, options Options) error {
	if err := options.check(); err != nil {
		return err
	}
	if err := m.Check(); err != nil {
		return err
	}
	t := &trainer{model: m, options: options, saved: time.Now()}
	defer t.release()
	// Only a checkpoint keeps the time spent, so that a seed gives a model the same bytes.
	defer func() { m.Training.Seconds = 0 }()
	if err := t.start(ctx, data); err != nil {
		return err
	}
	return t.loop(ctx)
}

type trainer struct {
	model     *model.Model
	options   Options
	objective Objective
	optimiser optimiser
	program   graph.Program
	validator *validator
	saved     time.Time
}

// denoise prepares the data for denoising. Unless the weights come from a file, it
// also fits the Gaussian prior and draws the first weights.
func (t *trainer) denoise(ctx context.Context, data Data) (task denoising, err error) {
	m, o := t.model, t.options
	// The examples are cut for, and denoised by, a twin whose window is the segment.
	cut := m
	if m.Stride == 0 && o.Segment > m.Window {
		cut = &model.Model{Description: m.Description, Tensors: m.Tensors}
		cut.Window = o.Segment
	}
	training, validation := data.Split(cut.Window)
	if task.training, err = newSource(cut, training, data.Augment); err != nil {
		return task, err
	}
	if task.validation, err = newSource(cut, validation, nil); err != nil {
		return task, err
	}
	task.levels, task.training.masked, task.validation.masked = o.Levels, data.Masked, data.Masked
	covariance, err := complete(ctx, &task.training, &task.validation, seeded.New("gaps", o.Seed, 0))
	if err == nil && !o.Resume && o.From == "" {
		err = t.initialise(ctx, task.training, covariance)
	}
	return task, err
}

// start prepares the data, the model and the programs.
func (t *trainer) start(ctx context.Context, data Data) (err error) {
	m, task := t.model, data.Task
	if task == nil {
		if task, err = t.denoise(ctx, data); err != nil {
			return err
		}
	}
	t.optimiser = newOptimiser(task.Parameters())
	t.optimiser.decay += t.options.Decay
	var arrays map[string]tensor.Dense
	switch {
	case t.options.Resume:
		arrays, err = load(m, t.optimiser, t.options.Checkpoint)
	case t.options.From != "":
		err = inherit(m, t.optimiser, t.options.From)
		arrays = t.optimiser.startingAt(m.Tensors)
	default:
		arrays = t.optimiser.startingAt(m.Tensors)
	}
	if err != nil {
		return err
	}
	m.Parts.GaussianOnly = false
	m.Training.Backend, m.Training.Seed, m.Training.Batch = t.options.Executor.Name(), t.options.Seed, t.options.Batch

	if t.objective, err = task.Objective(t.optimiser.live(), t.options.Batch, false); err != nil {
		return err
	}
	if t.program, err = t.options.Executor.Compile(t.optimiser.descend(graph.Mean(graph.Reshape(t.objective.Losses, -1, 1), 0))...); err != nil {
		return err
	}
	for _, s := range t.optimiser.slots {
		for name, variable := range s.arrays() {
			if array, ok := arrays[name]; ok {
				t.program.Write(variable, array.Data)
			}
		}
	}
	if t.validator, err = newValidator(task, t.options); err != nil {
		return err
	}
	// A checkpoint is scored again too, since it may have been validated on other steps.
	quarters, err := t.validator.score(ctx, m.Tensors)
	m.Training.Loss = mean(quarters)
	if t.options.From == "" && !t.options.Resume {
		m.Training.Untrained = m.Training.Loss
	}
	return err
}

// initialise fits the Gaussian prior, unless its covariance is given, and draws the first weights.
func (t *trainer) initialise(ctx context.Context, from source, covariance []float32) error {
	m := t.model
	if m.Tensors == nil {
		m.Tensors = map[string]tensor.Dense{}
	}
	random := seeded.New("initialisation", t.options.Seed, 0)
	switch {
	case t.options.KeepGaussian:
	case covariance != nil:
		m.Tensors[model.CovarianceTensor] = tensor.Of(covariance, 1, len(covariance))
	case m.Gaussian:
		const batch, values = 32, 1 << 27
		windows := from.ends[len(from.ends)-1]
		batches := min(max(min(values/(m.Window*m.Layout.Size()), 4*windows)/batch, 32), 1024)
		err := m.FitPrior(ctx, cpu.New(), batch, batches, func(windows []float32) { copy(windows, from.draw(batch, random).windows) })
		if err != nil {
			return err
		}
	}
	m.Initialise(random)
	return nil
}

func (t *trainer) loop(interruptible context.Context) error {
	// A step that has begun is finished, so that the checkpoint is of a whole one.
	ctx := context.WithoutCancel(interruptible)
	record, o := &t.model.Training, t.options
	began := time.Now().Add(-time.Duration(record.Seconds * float64(time.Second)))
	at := Progress{Step: record.Steps, Elapsed: time.Since(began)}
	at.Done = o.done(at.Step, at.Elapsed)
	schedule := reviews{last: at}
	batches := prefetcher{prepare: func(step int, to graph.Program) error {
		return t.objective.Feed(to, step, seeded.New("training", o.Seed, step))
	}}
	defer batches.drop()

	for at.Done < 1 && !schedule.exhausted(o.Patience) {
		at.Step++
		if err := batches.feed(at.Step, t.program); err != nil {
			return err
		}
		t.optimiser.prepare(t.program, at.Step, o.rate(at.Step, at.Done))
		if err := t.program.Run(ctx); err != nil {
			return err
		}
		at.Elapsed, at.Validation = time.Since(began), nil
		if at.Done = min(o.done(at.Step, at.Elapsed), 1); o.Enough != nil && o.Enough() {
			at.Done = 1
		}
		record.Steps, record.Seconds = at.Step, at.Elapsed.Seconds()

		interrupted := interruptible.Err()
		if interrupted != nil || schedule.due(at) {
			batches.drop()
			quarters, improved, err := t.review(ctx)
			if err != nil {
				return err
			}
			schedule.record(at, improved)
			at.Validation = quarters[:]
		} else if time.Since(t.saved) > checkpointEvery {
			if err := t.save(ctx); err != nil {
				return err
			}
		}
		if o.Watch != nil {
			o.Watch(at)
		}
		if interrupted != nil {
			return interrupted
		}
	}
	return nil
}

// review validates the averaged weights, keeps them if they are the best so far,
// and checkpoints.
func (t *trainer) review(ctx context.Context) (quarters [4]float64, improved bool, err error) {
	averaged := map[string]tensor.Dense{}
	for _, s := range t.optimiser.slots {
		data, err := t.program.Read(ctx, s.average)
		if err != nil {
			return quarters, false, err
		}
		averaged[s.Name] = tensor.Of(data, s.Shape...)
	}
	if quarters, err = t.validator.score(ctx, averaged); err == nil && t.options.tempers() {
		averaged, quarters, err = t.temper(ctx, averaged, quarters)
	}
	if err != nil {
		return quarters, false, err
	}
	loss := mean(quarters)
	if math.IsNaN(loss) || math.IsInf(loss, 0) {
		return quarters, false, fmt.Errorf("training diverged by step %d; try a lower learning rate", t.model.Training.Steps)
	}
	if improved = loss < t.model.Training.Loss; improved {
		t.model.Training.Loss = loss
		for name, w := range averaged {
			t.model.Tensors[name] = w
		}
	}
	return quarters, improved, t.save(ctx)
}

func (t *trainer) release() {
	if t.program != nil {
		t.program.Release()
	}
	if t.validator != nil && t.validator.program != nil {
		t.validator.program.Release()
	}
}

func mean(quarters [4]float64) float64 {
	return (quarters[0] + quarters[1] + quarters[2] + quarters[3]) / 4
}
