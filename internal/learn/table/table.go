// Package table learns records without a grid: first their autoregression, and then one
// of two networks. See docs/table-model.md.
package table

import (
	"context"
	"math"
	"reflect"
	"time"

	"sda/engine/model"
	"sda/engine/tensor"
	"sda/internal/autoregression"
	"sda/internal/data/calendar"
	"sda/internal/data/dataset"
	"sda/internal/learn/plan"
	"sda/internal/posterior"
	"sda/internal/posterior/pieces"
	"sda/internal/posterior/table"
	"sda/internal/posterior/table/correction"
	"sda/internal/preset"
	"sda/internal/seeded"
	"sda/train"
)

const (
	// tableLevels is the usual number of levels from pure noise. Members that start from the Gaussian's take a third.
	tableLevels = 24
	// ampleTime is the budget from which a model may be one that is dearer to draw from.
	ampleTime = 10 * time.Minute
)

// Learner learns a table.
type Learner struct {
	*plan.Plan
	// record is empty until the autoregression has learned it.
	record *correction.Record
	// timelines has that of each of the dataset's runs.
	timelines []calendar.Timeline
}

// New designs a model for a dataset.
func New(d *dataset.Dataset, o plan.Options) (Learner, error) {
	// The window is as long as the prior's covariance can afford: a longer one carries more across a long gap.
	variables := len(d.Layout.Variables)
	designed, err := plan.New(d, min(max(288/variables, min(1024/variables, 4), 2), 96), o)
	if err != nil {
		return Learner{}, err
	}
	p := Learner{Plan: designed, record: &correction.Record{}}
	for _, run := range d.Runs {
		p.timelines = append(p.timelines, run.Timeline)
	}
	if o.Kept == nil {
		p.chooseTransforms()
		if err := p.findCycles(); err != nil {
			return Learner{}, err
		}
		p.Model.Network = p.denoiser()
		p.fitTrend()
	}
	p.schedule()
	return p, nil
}

func (p Learner) denoiser() model.Architecture {
	// Every level of the sampler runs it twice, so it stays narrow unless there is time to spare.
	most := 48
	if p.Budget >= ampleTime {
		most = 96
	}
	return model.Architecture{Kind: "gated", Channels: []int{p.Census.Width(2, 16, most)}, Blocks: []int{4}, Dilations: []int{1, 2, 4, 1}}
}

// corrects reports whether the network to train is a correction, and not the denoiser.
// A denoiser gives each column weights of its own, which a wide table cannot teach, and
// it runs many times for each member, which a huge table cannot afford.
func (p Learner) corrects() bool {
	const widest, largest = 24, 2_000_000
	m := p.Model
	if p.Kept != nil {
		return m.Parts.Correction
	}
	isOurs := m.Gaussian && reflect.DeepEqual(m.Network, p.denoiser())
	return isOurs && (len(m.Mean) > widest || len(m.Mean)*p.Census.Steps > largest)
}

// schedule passes over the data a modest number of times or, given a budget, as often as
// it bears: more passes only learn it by heart. Validation may end the training sooner.
func (p Learner) schedule() {
	m, o := p.Model, &p.Options
	o.Levels, o.Batch = train.Levels{Median: 0.45, Spread: 1.15}, min(max(1024/m.Window, 2), 64)
	length, modest, ample, most := m.Window, 150, 300, 3000
	if p.corrects() {
		length, modest, ample, most = p.exampleSteps(), 50, 150, 600
		o.Batch = min(max(8192/(length*len(m.Mean)), 2), 32)
	}
	pass := float64(p.Census.Steps) / float64(length*o.Batch)
	if o.Steps = min(max(int(float64(modest)*pass), 300), most); p.Budget > 0 {
		o.Steps = max(int(float64(ample)*pass), 300)
	}
	// A denoiser's weights fade within so many passes, unless the data renews them. A
	// correction needs no such help, since it meets new gaps at every pass.
	const memory = 22
	if !p.corrects() {
		o.Decay = min(1/(memory*pass*o.Rate), 1.2)
	}
}

// Fit learns the autoregression and its volatility, unless the model is a kept one.
func (p Learner) Fit(ctx context.Context) error {
	m := p.Model
	if p.Kept != nil {
		return nil
	}
	random := seeded.New("initialisation", p.Options.Seed, 0)
	if m.Initialise(random); !m.Gaussian {
		return nil
	}
	if err := p.learnRecord(ctx); err != nil {
		return err
	}
	r := p.record
	volatility, err := correction.FitVolatility(ctx, r)
	if err != nil {
		return err
	}
	if !p.corrects() {
		if err := p.learnSlowParts(ctx); err != nil {
			return err
		}
	}
	r.Process.Store(m.Tensors)
	covariance := r.Process.Covariance(m.Window)
	p.keepTotals(volatility, covariance)
	m.Tensors[model.CovarianceTensor], m.Tensors[correction.VolatilityTensor] = tensor.Of(covariance, 1, len(covariance)), tensor.Dense(volatility)
	m.Sampling = preset.Table()
	m.Sampling.Fast.Levels, m.Sampling.Fast.Lowest, m.Sampling.Fast.Focus = tableLevels, 0.03, 0.5
	m.Parts.Autoregression, m.Parts.Correction = true, p.corrects()
	if m.Parts.Correction {
		p.correction().Initialise(m.Tensors, random)
	}
	return nil
}

// keepTotals gives the columns with piles the spread that keeps their totals, given the process's covariance over a window.
func (p Learner) keepTotals(volatility correction.Volatility, covariance []float32) {
	m := p.Model
	for v := range m.Mean {
		// Each row of the upper triangle starts on the diagonal, and holds moments about zero.
		t, mean, squares := m.Transform(v), p.record.Process.Mean(v), float64(covariance[0])
		covariance = covariance[m.Window*len(m.Mean)-v:]
		if t.HasPiles() {
			volatility.KeepTotal(p.record, v, mean, math.Sqrt(squares-mean*mean), func(level, deviation float64) float64 {
				return t.Mean(m.Mean[v]+m.Std[v]*level, m.Std[v]*deviation)
			})
		}
	}
}

// stepsInADay is 0 unless a day is a whole number of steps.
func (p Learner) stepsInADay() int {
	t := p.Source.Next
	if steps := 1 / t.Days(); t.Dated() && math.Abs(steps-math.Round(steps)) < 1e-6 {
		return int(math.Round(steps))
	}
	return 0
}

// piece returns what a block holds.
func (p Learner) piece(b plan.Block) posterior.Problem {
	s, first := p.Series[b.Series].Range(b.From, b.To), p.Origins[b.Series].From+b.From
	piece := posterior.Problem{Steps: pieces.Range{To: b.To - b.From}, Values: s.States, Context: s.Context}
	for _, c := range p.Censored[p.Origins[b.Series].Run] {
		if c.Step -= first; c.Step >= 0 && c.Step < b.To-b.From {
			piece.Censored = append(piece.Censored, c)
		}
	}
	return piece
}

// Train trains the network as the plan's options say. If ctx ends early, the model has the best weights so far.
func (p Learner) Train(ctx context.Context) error {
	p.Options.KeepGaussian = true
	switch {
	case !p.CanTrain():
		p.Notef("the record is too short to train a network, so the model is its Gaussian")
		return nil
	case p.corrects():
		return p.trainCorrection(ctx)
	case !p.Model.Parts.Autoregression:
		// The trainer fills the gaps itself.
		return train.Run(ctx, p.Model, p.Data(), p.Options)
	}
	if err := p.complete(ctx); err != nil {
		return err
	}
	return train.Run(ctx, p.Model, p.Data(), p.Options)
}

// complete draws the gaps from the autoregression.
func (p Learner) complete(ctx context.Context) error {
	variables := len(p.Model.Mean)
	process, err := autoregression.Load(p.Model.Tensors, variables)
	if err != nil {
		return err
	}
	for i, s := range p.Series {
		p.Series[i].Completed = tensor.Zeros(s.States.Shape[0], variables)
	}
	for i, b := range p.Joined(plan.Training, plan.Validation) {
		piece := p.piece(b)
		completed, err := process.Complete(ctx, table.Standardise(p.Model, piece).Readings, seeded.New("completion", p.Options.Seed, i))
		if err != nil {
			return err
		}
		copy(p.Series[b.Series].Completed.Range(b.From, b.To).Data, table.AsMeasured(p.Model, piece, completed).Data)
	}
	return nil
}
