package fill

import (
	"context"
	"fmt"
	"slices"
	"time"

	"sda/engine/graph"
	"sda/engine/model"
	"sda/internal/data/dataset"
	"sda/internal/data/record"
	"sda/internal/fill/gaps"
	"sda/internal/learn"
	"sda/internal/learn/plan"
)

// A Session is [Fill] in steps, for someone who watches: the Gaussian fills first, the
// network follows, and the record may then be edited. With no early end and no edit, the
// last fill is the one that [Fill] gives. It keeps all its work in memory.
type Session struct {
	job  *job
	plan *plan.Plan
	// measured is the record as the files have it, and job.record is that with the edits.
	measured *gaps.Record
	edits    map[int]float64
	// unedited and fills hold each step's fills, without the edits and with them.
	unedited, fills [][]record.Fill
	report          Report
}

// Open fills a dataset that [Read] gave, by the options' model or else by a new Gaussian.
// The options' Deadline, Work and Shard do not apply.
func Open(ctx context.Context, d *dataset.Dataset, o Options) (*Session, error) {
	o.Deadline = time.Time{}
	return open(ctx, d, o)
}

// Glance is [Open] in the least time: its Gaussian is rough, and hardly tested.
func Glance(ctx context.Context, d *dataset.Dataset, o Options) (*Session, error) {
	o.Deadline, o.Gaussian, o.Members = time.Now(), true, learn.FewMembers
	if len(d.Layout.Grid) > 0 {
		o.Members = 6 // Each pair of them takes a solve.
	}
	return open(ctx, d, o)
}

func open(ctx context.Context, d *dataset.Dataset, o Options) (*Session, error) {
	s, adjust := &Session{}, o.Adjust
	o.KeepModel, o.Work = true, ""
	o.Adjust = func(p *plan.Plan) error {
		if s.plan = p; adjust != nil {
			return adjust(p)
		}
		return nil
	}
	j, err := begin(ctx, d, o)
	if err != nil {
		return nil, err
	}
	s.job, s.measured = j, j.record
	j.isAnnounced = true // Whoever watches sees the progress.
	return s, s.fill(ctx)
}

// fill fills the whole record with the student as it stands, and changes nothing if it fails.
func (s *Session) fill(ctx context.Context) (err error) {
	j := s.job
	m := j.Model
	if j.isLearning {
		if m, err = j.student.Export(); err != nil {
			return err
		}
	}
	result, err := j.fill(ctx)
	if err != nil {
		return err
	}
	fills := make([][]record.Fill, j.record.Steps)
	for step := range fills {
		if fills[step], err = result.Fills(step); err != nil {
			return err
		}
	}
	j.Model, s.unedited, s.fills, s.report = m, fills, fills, result.Report
	return nil
}

// CanTrain reports whether there is a network still to train. It must come before any edit.
func (s *Session) CanTrain() bool { return s.job.isLearning && !s.job.Gaussian && s.edits == nil }

// Training says where a session's network trains, and when that ends early.
type Training struct {
	Executor graph.Executor
	// Most, unless 0, bounds the time of the training. Its test is cut short at twice that.
	Most time.Duration
	// Enough may be nil. Once it returns true, the training ends, and its best weights so far are tested.
	Enough func() bool
}

// Train trains the network, tests it on the options' own executor, and fills again if that changed a method.
// After an error, such as the end of ctx, the session has the Gaussian's fill and model.
func (s *Session) Train(ctx context.Context, t Training) (err error) {
	if !s.CanTrain() {
		return nil
	}
	j, gaussian, drawer := s.job, *s.job.student, s.job.drawer
	gaussian.Model = j.Model // That is a copy, which training leaves alone.
	defer func() {
		if j.isLearning = false; j.Model == gaussian.Model {
			j.student, j.drawer = &gaussian, drawer
		}
	}()
	var tested time.Time
	if t.Most > 0 {
		tested = time.Now().Add(2 * t.Most)
	}
	s.plan.Options.Executor, s.plan.Options.Enough = t.Executor, t.Enough
	if err := j.student.Train(ctx, t.Most, tested); err != nil {
		return err
	}
	if kinds := j.record.Kinds; !slices.Equal(j.student.Evidence.Choices(kinds, true), gaussian.Evidence.Choices(kinds, true)) {
		return s.fill(ctx)
	}
	m, err := j.student.Export()
	if err == nil {
		j.Model, s.report = m, j.report(j.tallied)
	}
	return err
}

// Record returns the record as the files have it.
func (s *Session) Record() *gaps.Record { return s.measured }

// Masked marks the places of a state that are never filled.
func (s *Session) Masked() []bool { return s.job.student.Masked }

// Model returns the model of the present fill, as it should be kept.
func (s *Session) Model() *model.Model { return s.job.Model }

// Fills is the session's [record.Fills]. A value that was erased or set has a fill too.
func (s *Session) Fills(step int) ([]record.Fill, error) { return s.fills[step], nil }

// Report describes the present fill.
func (s *Session) Report() Report {
	r := s.report
	if len(s.edits) == 0 {
		return r
	}
	r.Filled = 0
	for _, fills := range s.fills {
		r.Filled += len(fills)
	}
	r.Notes = append(slices.Clip(r.Notes), fmt.Sprintf("values that were erased or set by hand, and are marked as filled: %d; the evidence is of the record without those edits", len(s.edits)))
	return r
}
