// Package simulation learns a user's complete runs of a simulator, as the built-in systems are learned:
// the model is sampled from noise, and may be asked anything, such as variables that nobody reads.
//
// [Is] says whether a dataset is such runs. [Learn] finds their parameters, designs a network from their
// time scales and their amount, trains it, and tests it by twin experiments on runs that it held out.
package simulation

import (
	"cmp"
	"context"
	"errors"
	"time"

	"sda/engine/cpu"
	"sda/engine/graph"
	"sda/engine/model"
	"sda/internal/data/dataset"
	"sda/internal/learn"
	"sda/internal/systems/recipe"
	"sda/train"
)

// Options says what the runs cannot tell. Its zero value is sound.
type Options struct {
	Name string
	Seed uint64
	// Budget is the time that learning may take. With 0 it takes a number of steps whatever
	// the clock says, so that a seed always gives the same model.
	Budget time.Duration
	// Window is chosen from the runs if it is 0.
	Window int
	// Kinds gives variables bounds, or makes them directions: see [kind.Find]. Signed names
	// variables that may be negative, though they never are in the runs.
	Kinds  map[string]string
	Signed []string
	// PeriodicAsGiven leaves the grid as the dataset has it. Otherwise it also wraps around where the runs show that it does.
	PeriodicAsGiven bool
	Physics
	// Kept, if not nil, is a model or a checkpoint of such runs, to be trained further. Its design stands.
	Kept *model.Model
	// Executor trains and tests. It is the Go executor if nil.
	Executor graph.Executor
	// Adjust, if not nil, may change the design before training.
	Adjust func(*recipe.Recipe) error
	Events learn.Events
}

// Result is a trained model, and the evidence of how good its posteriors are.
type Result struct {
	Model *model.Model
	// Evidence has one entry for each way in which the held-out runs were read.
	Evidence []Twins
}

// testingShare is the share of a budget that is left to the twin experiments.
const testingShare = 0.12

// Learn trains a model of a dataset's runs, and tests it.
//
// If ctx ends after training has begun, Learn returns that error with the best model so far, without evidence.
func Learn(ctx context.Context, d *dataset.Dataset, o Options) (*Result, error) {
	l := NewLearner(d, o)
	if err := l.Fit(ctx); err != nil {
		return nil, err
	}
	err := l.Train(ctx)
	if err != nil && (l.Model.Training.Steps == 0 || !errors.Is(err, ctx.Err())) {
		return nil, err
	}
	return &l.Result, err
}

// A Learner takes the two steps of [Learn] one at a time.
type Learner struct {
	// Result has its model after Fit, and its evidence after Train.
	Result

	data    *dataset.Dataset
	options Options
	began   time.Time
	lesson  *lesson
}

var _ learn.Learner = (*Learner)(nil)

// NewLearner returns a learner of a dataset's runs. Its budget counts from now.
func NewLearner(d *dataset.Dataset, o Options) *Learner {
	o.Executor = cmp.Or[graph.Executor](o.Executor, cpu.New())
	return &Learner{data: d, options: o, began: time.Now()}
}

// Fit finds the runs' parameters and scales, and designs the model. Unlike a record's, it cannot draw members yet.
func (l *Learner) Fit(ctx context.Context) (err error) {
	if l.lesson, err = newLesson(l.data, l.options); err != nil {
		return err
	}
	l.Model = l.lesson.Model
	return ctx.Err()
}

// CanTrain is always true: without its network, a simulation's model is of no use.
func (*Learner) CanTrain() bool { return true }

// Train follows Fit. It trains the network and then tests it.
func (l *Learner) Train(ctx context.Context) (err error) {
	o, lesson := l.options, l.lesson
	var deadline time.Time
	if o.Budget > 0 {
		deadline = l.began.Add(o.Budget)
		lesson.Options.Duration = max(time.Duration((1-testingShare)*float64(o.Budget)), 1)
	}
	progress := o.Events.Phase("training")
	lesson.Options.Watch = func(at train.Progress) {
		progress(at.Done)
		if at.Validation != nil && o.Events.Detail != nil {
			o.Events.Detail(learn.DescribeValidation(at))
		}
	}
	data := train.Data{Series: lesson.training.series(), Validation: lesson.heldOut.series(), Augment: lesson.Augment}
	if err := train.Run(ctx, l.Model, data, lesson.Options); err != nil {
		return err
	}
	lesson.keepHeldOut()
	l.Evidence, err = lesson.test(ctx, o, deadline)
	return err
}

func (r runs) series() []train.Series {
	series := make([]train.Series, len(r.all))
	for i, run := range r.all {
		series[i].States = run
	}
	return series
}
