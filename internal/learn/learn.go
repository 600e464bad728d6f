// Package learn turns a user's record into a model, and evidence of how well it
// fills that record's gaps. The command, the page and the Go API all learn through it.
//
// [Begin] fits and tests the Gaussian, which can already fill gaps. [Student.Train]
// then trains and tests the network. [Adopt] meets a record with a model that exists.
package learn

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"sda/engine/cpu"
	"sda/engine/graph"
	"sda/engine/model"
	"sda/internal/advice"
	"sda/internal/data/dataset"
	"sda/internal/data/series"
	"sda/internal/fill/evidence"
	"sda/internal/fill/gaps"
	"sda/internal/fill/trial"
	"sda/internal/learn/plan"
	"sda/internal/posterior/grid"
	"sda/internal/seeded"
	"sda/train"
)

// What to do with suspect readings.
const (
	// LeaveSuspects keeps them out of the fit and of their neighbours' fills, and in the output.
	LeaveSuspects = "leave"
	// FillSuspects treats them as gaps.
	FillSuspects = "fill"
	// TrustSuspects takes every reading as sound.
	TrustSuspects = "trust"
)

// Options says how to learn. Its zero value is sound.
type Options struct {
	// Options.Budget is only for sizing the model; [Student.Train] is told the time it has.
	plan.Options
	// Kinds overrides what is found of a measurement: see [kind.Find].
	Kinds map[string]string
	// Suspects says what to do with readings that look like faults: [LeaveSuspects] if empty.
	Suspects string
	// Screened, if not nil, is what [Screen] gave for the dataset, which is then not searched again.
	Screened []*gaps.Record
	// Gaussian leaves the network untrained, or a kept one unused.
	Gaussian bool
	// Executor runs the tests, and the training unless Adjust says otherwise.
	Executor graph.Executor
	// Members is the size of the ensembles that the model will draw, and Levels, unless
	// 0, their sampler's number of noise levels.
	Members, Levels int
	// Deadline, unless zero, cuts the tests short.
	Deadline time.Time
	// Adjust, if not nil, may change the plan before anything is fitted.
	Adjust func(*plan.Plan) error
	Events Events
}

// Events tell the user what is going on. Each may be nil.
type Events struct {
	// Note is something that was understood or decided, and Detail is for the curious.
	Note, Detail func(text string)
	// Progress is the share done of a phase, which has a name such as "training".
	Progress func(phase string, done float64)
}

// Notef sends a note.
func (e Events) Notef(format string, args ...any) {
	if e.Note != nil {
		e.Note(fmt.Sprintf(format, args...))
	}
}

// Phase returns the function that reports one phase's progress.
func (e Events) Phase(name string) func(done float64) {
	if e.Progress == nil {
		return func(float64) {}
	}
	return func(done float64) { e.Progress(name, done) }
}

// Student is a model and the record that it is to fill.
type Student struct {
	Model *model.Model
	// Source is the model's, decoded.
	Source   series.Source
	Records  []*gaps.Record
	Evidence *evidence.Evidence
	// Masked marks the places of a state that are never filled.
	Masked []bool
	// Pace holds, for each method that has been timed, the seconds that one member
	// takes for one step.
	Pace map[evidence.Method]float64

	options Options
	learner Learner
	plan    *plan.Plan
	// origins is that of the learner's split, and outside marks the places that its files leave out.
	origins   []trial.Stretch
	outside   []bool
	test      *trial.Test
	maybeSeen bool
}

// Learn is [Begin] and [Student.Train], for as long as the options' Budget says.
func Learn(ctx context.Context, d *dataset.Dataset, o Options) (*Student, error) {
	began := time.Now()
	o.Events.Notef("%s", Describe(d))
	if o.Budget > 0 && o.Deadline.IsZero() {
		o.Deadline = began.Add(o.Budget + max(o.Budget/3, 10*time.Second))
	}
	s, err := Begin(ctx, d, o)
	if err != nil {
		return nil, err
	}
	if text := DescribeSuspects(s.Records); text != "" {
		o.Events.Notef("%s; %s keeps them in", text, advice.Setting("suspects", TrustSuspects))
	}
	if o.Budget > 0 {
		o.Budget = max(o.Budget-time.Since(began), o.Budget/2)
	}
	return s, s.Train(ctx, o.Budget, o.Deadline)
}

// Begin designs a model for a dataset, and fits and tests its Gaussian.
func Begin(ctx context.Context, d *dataset.Dataset, o Options) (*Student, error) {
	s, err := newStudent(d, o.Kept, o)
	if err != nil {
		return nil, err
	}
	s.outside = outside(d, s.Records)
	s.Masked = withHelpers(s.outside, d)
	s.test = trial.Design(trial.Plan{Records: s.Records, Stretches: trial.Whole(s.Records), Masked: s.Masked, Shares: foldShares(d), Random: seeded.New("evidence", o.Seed, 0)})
	from, err := s.split(d, 0)
	if err != nil {
		return nil, err
	}
	o.Events.Phase("fitting the Gaussian")(0)
	if s.learner, s.plan, err = s.fit(ctx, from, o); err != nil {
		return nil, err
	}
	for _, note := range s.plan.Notes {
		o.Events.Notef("%s", note)
	}
	if err := s.use(s.plan.Model); err != nil {
		return nil, err
	}
	// An earlier training hid the same values only if it is resumed as this version began it.
	s.origins, s.maybeSeen = from.origins, o.Kept != nil && !s.plan.IsOfOtherData && (o.Kept.Training.Seed != o.Seed || o.Kept.FileVersion() < 3)
	s.test.InTiles(grid.TilesOf(s.Model))
	// The Gaussian leaves most of the time to the network.
	deadline := o.Deadline
	if !deadline.IsZero() {
		deadline = time.Now().Add(time.Until(deadline) / 10)
	}
	if err := s.assess(ctx, s.Model, evidence.Gaussian, 0, deadline); err != nil {
		return nil, err
	}
	return s, s.crossFit(ctx, d, deadline)
}

// CanTrain reports whether the record is long enough for a network.
func (s *Student) CanTrain() bool { return s.learner.CanTrain() }

// Train trains the network for at most a duration or, with 0, as the plan says. It
// then tests it, until the deadline unless that is zero.
//
// If ctx ends early, the model has the best weights so far, and there is no evidence.
func (s *Student) Train(ctx context.Context, duration time.Duration, deadline time.Time) error {
	o, events, v := &s.plan.Options, s.options.Events, &validator{Student: s}
	if duration > 0 {
		o.Duration = duration
	}
	progress, watch, enough := events.Phase("training"), o.Watch, o.Enough
	o.Watch = func(at train.Progress) {
		progress(at.Done)
		if at.Validation != nil && events.Detail != nil {
			events.Detail(DescribeValidation(at))
		}
		if watch != nil {
			watch(at)
		}
		v.watch(ctx, at)
	}
	o.Enough = func() bool { return v.stoppedAt > 0 || v.err != nil || enough != nil && enough() }
	notes := len(s.plan.Notes)
	err := s.learner.Train(ctx)
	for _, note := range s.plan.Notes[notes:] {
		events.Notef("%s", note)
	}
	if err = cmp.Or(err, v.err, s.use(s.plan.Model)); err == nil && !s.Model.Parts.GaussianOnly {
		err = s.judgeNetwork(ctx, v, deadline)
	}
	if err != nil {
		s.Evidence = nil
	}
	return err
}

// judgeNetwork tests a trained network, unless validation shows that it will not win.
func (s *Student) judgeNetwork(ctx context.Context, v *validator, deadline time.Time) error {
	judged := *s.Evidence
	judged.StoppedAt = v.stoppedAt
	if v.mixes() && v.stoppedAt == 0 {
		var err error
		if judged.Gain, err = v.chooseSampling(ctx); err != nil {
			return err
		}
	}
	if judged.StoppedAt > 0 || judged.Gain != nil {
		s.Evidence = &judged
		return nil
	}
	return s.assess(ctx, s.Model, evidence.Network, 0, deadline)
}

// DescribeValidation tells of a step of training that ended with a validation.
func DescribeValidation(at train.Progress) string {
	v := at.Validation
	return fmt.Sprintf("step %d: validation loss %.4f (from low to high noise: %.3f %.3f %.3f %.3f)", at.Step, (v[0]+v[1]+v[2]+v[3])/4, v[0], v[1], v[2], v[3])
}

func (s *Student) use(m *model.Model) (err error) {
	s.Model = m
	s.Source, err = series.DecodeSource(m.Source, m.Layout)
	return err
}

func (o Options) executor() graph.Executor { return cmp.Or[graph.Executor](o.Executor, cpu.New()) }
