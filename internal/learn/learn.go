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
	"sda/internal/learn/plan"
	"sda/internal/posterior"
	"sda/internal/posterior/drawers"
	"sda/internal/posterior/grid"
	"sda/internal/posterior/pieces"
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

	options           Options
	learner           Learner
	plan              *plan.Plan
	gaussian, network posterior.Drawer
	test              *evidence.Test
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
	variables, signed, err := s.encode(d)
	if err != nil {
		return nil, err
	}
	o.Signed = signed
	if s.learner, s.plan, err = newLearner(variables, o); err != nil {
		return nil, err
	}
	for _, note := range s.plan.Notes {
		o.Events.Notef("%s", note)
	}
	o.Events.Phase("fitting the Gaussian")(0)
	if err := s.learner.Fit(ctx); err != nil {
		return nil, err
	}
	if err := s.use(s.plan.Model); err != nil {
		return nil, err
	}
	var stretches []evidence.Stretch
	for _, t := range s.plan.Tests {
		stretches = append(stretches, evidence.Stretch{Record: s.Records[t.Run], Range: pieces.Range{From: t.From, To: t.To}})
	}
	const rounds = 8
	s.test = evidence.Design(s.Records, stretches, s.Masked, grid.TilesOf(s.Model), rounds, o.Seed)
	// The Gaussian leaves most of the time to the network.
	deadline := o.Deadline
	if !deadline.IsZero() {
		deadline = time.Now().Add(time.Until(deadline) / 10)
	}
	return s, s.assess(ctx, evidence.Gaussian, deadline)
}

// Train trains the network for at most a duration or, with 0, as the plan says. It
// then tests it, until the deadline unless that is zero.
//
// If ctx ends early, the model has the best weights so far, and there is no evidence.
func (s *Student) Train(ctx context.Context, duration time.Duration, deadline time.Time) error {
	o, events := &s.plan.Options, s.options.Events
	if duration > 0 {
		o.Duration = duration
	}
	progress, watch := events.Phase("training"), o.Watch
	o.Watch = func(at train.Progress) {
		if progress(at.Done); at.Validation != nil && events.Detail != nil {
			events.Detail(DescribeValidation(at))
		}
		if watch != nil {
			watch(at)
		}
	}
	notes := len(s.plan.Notes)
	err := s.learner.Train(ctx)
	for _, note := range s.plan.Notes[notes:] {
		events.Notef("%s", note)
	}
	if err = cmp.Or(err, s.use(s.plan.Model)); err == nil && !s.Model.Parts.GaussianOnly {
		err = s.assess(ctx, evidence.Network, deadline)
	}
	if err != nil {
		s.Evidence = nil
	}
	return err
}

// DescribeValidation tells of a step of training that ended with a validation.
func DescribeValidation(at train.Progress) string {
	v := at.Validation
	return fmt.Sprintf("step %d: validation loss %.4f (from low to high noise: %.3f %.3f %.3f %.3f)", at.Step, (v[0]+v[1]+v[2]+v[3])/4, v[0], v[1], v[2], v[3])
}

func (s *Student) use(m *model.Model) (err error) {
	s.Model = m
	if s.Source, err = series.DecodeSource(m.Source, m.Layout); err != nil {
		return err
	}
	s.Masked = s.Source.Mask(m.Layout.Size())[:s.Records[0].Size()]
	s.gaussian, s.network, err = drawers.Open(m)
	return err
}

func (o Options) executor() graph.Executor { return cmp.Or[graph.Executor](o.Executor, cpu.New()) }

// Drawer returns what draws the gaps by a method.
func (s *Student) Drawer(method evidence.Method, members int) gaps.Drawer {
	o, d := s.options, s.gaussian
	if method == evidence.Network {
		d = s.network
	}
	return gaps.Drawer{Drawer: d, Model: s.Model, Cycles: s.Source.Cycles, Settings: posterior.Settings{Executor: o.executor(), Members: members, Seed: o.Seed, Levels: o.Levels}}
}
