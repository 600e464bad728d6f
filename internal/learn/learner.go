package learn

import (
	"context"
	"errors"

	"sda/internal/data/dataset"
	"sda/internal/learn/grid"
	"sda/internal/learn/plan"
	"sda/internal/learn/table"
)

// A Learner is one way of learning a model. It is made from data that holds no test values.
// After either step, package drawers opens its model.
type Learner interface {
	// Fit learns the Gaussian, with which the model can already draw members.
	Fit(context.Context) error
	// CanTrain reports whether there is enough data for a network to pay.
	CanTrain() bool
	// Train then trains the network. If its context ends early, the model has the best weights so far.
	Train(context.Context) error
}

// newLearner returns the learner that suits a record, and its plan.
func newLearner(d *dataset.Dataset, o Options) (Learner, *plan.Plan, error) {
	var learner Learner
	var p *plan.Plan
	var err error
	if d.Layout.Cells() > 1 {
		var l grid.Learner
		l, err = grid.New(d, o.Options)
		learner, p = l, l.Plan
	} else {
		var l table.Learner
		l, err = table.New(d, o.Options)
		learner, p = l, l.Plan
	}
	if err != nil {
		return nil, nil, err
	}
	p.Options.Executor = o.executor()
	if o.Adjust != nil {
		err = o.Adjust(p)
	}
	if err == nil && p.Options.Resume && p.IsOfOtherData {
		err = errors.New("the checkpoint is of other data; resume as it was begun: " + p.Kept.Training.Command)
	}
	return learner, p, err
}
