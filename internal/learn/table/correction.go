package table

import (
	"context"
	"math/rand/v2"
	"time"

	"sda/engine/cpu"
	"sda/engine/graph"
	"sda/internal/autoregression"
	"sda/internal/learn/plan"
	"sda/internal/posterior/table"
	"sda/internal/posterior/table/correction"
	"sda/internal/seeded"
	"sda/train"
)

// learnRecord fits the autoregression to the record, unless that has been done.
func (p Learner) learnRecord(ctx context.Context) (err error) {
	r := p.record
	if r.Process != nil {
		return nil
	}
	*r = correction.Record{Seed: p.Options.Seed}
	var readings []autoregression.Readings
	for i, whole := range p.Joined(plan.Training, plan.Validation) {
		r.Parts = append(r.Parts, table.Standardise(p.Model, p.piece(whole)))
		readings = append(readings, r.Parts[i].Readings)
		for _, b := range p.Blocks {
			if b.Series != whole.Series || b.From < whole.From || b.To > whole.To {
				continue
			}
			if span := (correction.Span{Part: i, From: b.From - whole.From, To: b.To - whole.From}); b.Role == plan.Training {
				r.Training = append(r.Training, span)
			} else {
				r.Validation = append(r.Validation, span)
			}
		}
	}
	r.Process, err = autoregression.Learn(ctx, readings, p.processOptions(seeded.New("gaps", r.Seed, 0)))
	return err
}

func (p Learner) processOptions(random *rand.Rand) autoregression.Options {
	o := autoregression.Options{Executor: cpu.New(), Period: p.stepsInADay(), Random: random}
	// A long reach takes some seconds, and makes every gap dearer.
	const haste, shortReach = 3 * time.Second, 4
	if p.Budget > 0 && p.Budget < haste {
		o.Reach = shortReach
	}
	return o
}

// correcting is the task of a network that corrects the Gaussian posterior.
type correcting struct {
	correction.Network
	record     *correction.Record
	volatility correction.Volatility
	steps      int
}

func (c correcting) Objective(weights map[string]*graph.Node, examples int, heldOut bool) (train.Objective, error) {
	lesson := correction.NewLesson(c.record, c.volatility, c.Network, weights, examples, c.steps, heldOut)
	return train.Objective{Losses: lesson.Losses, Batches: lesson.Batches, Feed: func(to graph.Program, number int, random *rand.Rand) error {
		// A step that has begun is finished.
		return lesson.Feed(context.Background(), to, number, random)
	}}, nil
}

func (p Learner) correction() correction.Network {
	return correction.Network{Columns: len(p.Model.Mean), Inputs: len(table.MainInputs(p.Model)), Channels: 24, Blocks: 3}
}

// exampleSteps is the length of a correction's examples.
func (p Learner) exampleSteps() int { return min(max(1024/len(p.Model.Mean), 32), 96) }

func (p Learner) trainCorrection(ctx context.Context) error {
	m := p.Model
	c, err := correction.Load(m.Tensors, len(m.Mean), len(table.MainInputs(m)), true)
	if err != nil {
		return err
	}
	// A kept model does not hold the processes of the folds.
	if err := p.learnRecord(ctx); err != nil {
		return err
	}
	return train.Run(ctx, m, train.Data{Task: correcting{*c.Network, p.record, c.Volatility, p.exampleSteps()}}, p.Options)
}
