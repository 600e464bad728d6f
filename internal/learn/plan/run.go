package plan

import (
	"context"
	"errors"

	"sda/train"
)

// A learner is what differs between a table and a grid.
type learner interface {
	// window returns the window that it would like, if the record is long enough.
	window() int
	// design standardises a new model and chooses its network. The model has its
	// window, links and known inputs by then, and the record is split.
	design() error
	// schedule sets the training's batch, noise levels and steps, for a kept model too.
	schedule()
	// fitGaussian leaves a kept model's Gaussian as it is.
	fitGaussian(context.Context) error
	train(context.Context) error
}

// FitGaussian fits the Gaussian prior. The model can then fill gaps, with a
// network that corrects nothing.
func (p *Plan) FitGaussian(ctx context.Context) error {
	if p.Options.Executor == nil {
		var err error
		if p.Options.Executor, _, err = train.Backend("native"); err != nil {
			return err
		}
	}
	if p.Options.Resume && p.otherData {
		return errors.New("the checkpoint is of other data; resume as it was begun: " + p.kept.Training.Command)
	}
	p.fitted = true
	return p.learner.fitGaussian(ctx)
}

// Train trains the network as p.Options says, after [Plan.FitGaussian], which it
// calls if need be. If ctx ends early, the model has the best weights so far.
func (p *Plan) Train(ctx context.Context) error {
	if !p.fitted {
		if err := p.FitGaussian(ctx); err != nil {
			return err
		}
	}
	return p.learner.train(ctx)
}

// data returns the series that train the network and that choose its weights.
func (p *Plan) data() train.Data {
	return train.Data{Series: p.part(training), Validation: p.part(validation)}
}
