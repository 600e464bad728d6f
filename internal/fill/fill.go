// Package fill is the road from a gappy record to a filled one: it learns from the
// record, tests what it learned, and fills each gap by the method that did best.
// The command, the page and the Go API all call it.
package fill

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"sda/engine/model"
	"sda/internal/advice"
	"sda/internal/data/dataset"
	"sda/internal/data/record"
	"sda/internal/data/shard"
	"sda/internal/fill/gaps"
	"sda/internal/learn"
	"sda/internal/limits"
)

// Options says how to fill. Its zero value is sound.
type Options struct {
	// Options.Deadline bounds the whole job, and the model is as good as that affords.
	// Without one the work is modest and fixed, so that a seed always gives the same result.
	learn.Options
	// Model, if not nil, is used in place of one learned from the record.
	Model *model.Model
	// Steps, unless 0, is the number of training steps.
	Steps int
	// KeepModel learns a model even if there is nothing to fill.
	KeepModel bool
	// KeepMembers keeps the members too, and not only what they give each gap.
	KeepMembers bool
	// MaxGap, unless empty, is the longest gap to fill: a number of steps, or a time such as "6h".
	MaxGap string
	// Ends is "leave" to fill nothing before a series' first reading or after its last, and otherwise "fill" or empty.
	Ends string
	// Work, if not empty, is a folder for the work so far, from which the same job continues.
	Work string
	// Shard, if split, fills only its share of the record, into Work. The same job
	// without it then finds that done.
	Shard shard.Shard
}

// Result is a filled record.
type Result struct {
	Name string
	Data *dataset.Dataset
	// Record is Data with its measurements' kinds and its suspect readings.
	Record *gaps.Record
	// Model is nil if there was nothing to fill.
	Model  *model.Model
	Report Report

	journal *journal
	// masked marks the places that are never filled.
	masked []bool
}

// Fills is the result's [record.Fills].
func (r *Result) Fills(step int) ([]record.Fill, error) {
	if r.journal == nil {
		return nil, nil
	}
	return r.journal.fills(step)
}

// Close releases the result's files. Its work stays in its folder.
func (r *Result) Close() error {
	if r.journal == nil {
		return nil
	}
	return r.journal.close()
}

// Read reads the files of one record, for a kept model if m is not nil.
func Read(paths []string, o dataset.Options, m *model.Model) (*dataset.Dataset, error) {
	if m != nil && m.System != "" {
		return nil, fmt.Errorf("model %q is of a built-in system, not of a record; leave out %s to learn from the file itself", m.Name, advice.Setting("model"))
	}
	o.Join = true
	d, err := learn.Read(paths, o, m)
	if err == nil && (len(d.Runs) != 1 || d.Writer == nil) {
		err = fmt.Errorf("%s holds %d trajectories, and only one record can be filled at a time", paths[0], len(d.Runs))
	}
	return d, err
}

// Fill fills a dataset that [Read] gave.
func Fill(ctx context.Context, d *dataset.Dataset, o Options) (*Result, error) {
	j, err := begin(ctx, d, o)
	if err != nil {
		return nil, err
	}
	if err := j.train(ctx); err != nil {
		return nil, err
	}
	return j.fill(ctx)
}

// job is one record on its way.
type job struct {
	Options
	data    *dataset.Dataset
	record  *gaps.Record
	student *learn.Student
	drawer  gaps.Drawer
	folder  folder
	state   state
	tallied tally
	// left counts the values that the options keep empty.
	left  int
	began time.Time
	// isLearning says that the student's network is still to be trained.
	isLearning bool
	// isMembersOpen says that the user left their number to the job.
	isMembersOpen bool
	// expected, if not nil, is told how long training should still take.
	expected    func(training time.Duration)
	isAnnounced bool
	// say tells the user what is not worth a place among the report's notes.
	say             func(format string, args ...any)
	notes, warnings []string
}

// begin takes the job as far as a model that can fill: a kept one, or else a Gaussian.
func begin(ctx context.Context, d *dataset.Dataset, o Options) (*job, error) {
	j := &job{Options: o, data: d, began: time.Now(), isMembersOpen: o.Members == 0, say: o.Events.Notef}
	j.Events.Note = func(text string) {
		j.notes = append(j.notes, text)
		o.Events.Notef("%s", text)
	}
	for _, note := range d.Notes {
		j.Events.Note(note)
	}
	if o.Shard.IsSplit() && (o.Model == nil || o.Work == "" || !o.Deadline.IsZero()) {
		return nil, fmt.Errorf("shards must all use one model and no clock: train it first, use %s, and leave out %s", advice.Setting("model"), advice.Setting("minutes"))
	}
	records, err := learn.Screen(d, o.Options)
	if err != nil {
		return nil, err
	}
	r := records[0]
	j.record, j.Screened = r, records
	j.Events.Notef("%s", learn.Describe(d))
	if text := learn.DescribeSuspects(records); text != "" && o.Suspects == learn.FillSuspects {
		j.Events.Notef("%s; they are filled like gaps", text)
	} else if text != "" {
		j.Events.Notef("%s; they stay in the output unless you use %s", text, advice.Setting("suspects", learn.FillSuspects))
	}
	if err := j.leaveGaps(); err != nil {
		return nil, err
	}
	gappySteps, left := j.survey()
	j.left = left
	j.Members = cmp.Or(o.Members, defaultMembers(gappySteps*r.Size(), d.Layout.Cells() > 1))
	if err := limits.Range("the number of members", j.Members, limits.Members); err != nil {
		return nil, err
	}
	if gappySteps == 0 && !o.KeepModel {
		return j, nil
	}
	if j.Members < learn.FewestMembers {
		j.warnings = append(j.warnings, fmt.Sprintf("%d members are too few for a sound 90%% band, which needs %d", j.Members, learn.FewestMembers))
	}
	if err := j.findWork(defaultMembers(gappySteps*r.Size(), false)); err != nil {
		return nil, err
	}
	if err := j.meet(ctx); err != nil {
		return nil, err
	}
	return j, j.choose()
}

// defaultMembers is as many as a modest amount of work affords. A grid needs half as many,
// since its band is pooled over cells.
func defaultMembers(values int, isGrid bool) int {
	affordable, most := 24_000_000/max(values, 1), 64
	if isGrid {
		affordable, most = affordable/2, most/2
	}
	return min(max(affordable&^1, learn.FewMembers), most)
}

// meet finds the job a model: the user's, the one that an earlier run left, or a new one.
func (j *job) meet(ctx context.Context) (err error) {
	m := j.Model
	if m == nil {
		if m = j.folder.load(modelSuffix); m != nil {
			j.say("continuing with the model that an earlier run left in %s", j.Work)
		}
	}
	if j.Model = m; m != nil {
		j.student, err = learn.Adopt(ctx, j.data, m, j.Options.Options)
		return err
	}
	o := j.Options.Options
	if !j.Deadline.IsZero() {
		o.Budget = max(time.Until(j.Deadline)*6/10, time.Millisecond)
	}
	if o.Kept = j.folder.load(checkpointSuffix); o.Kept != nil {
		j.say("continuing the training that an earlier run left in %s", j.Work)
	}
	o.Adjust = j.adjust(o.Kept != nil)
	j.student, err = learn.Begin(ctx, j.data, o)
	j.isLearning = true
	return err
}

// train trains and tests the network, in the time that filling will leave.
func (j *job) train(ctx context.Context) error {
	if !j.isLearning {
		return nil
	}
	j.isLearning = false
	err := j.trainInTime(ctx)
	if errors.Is(err, errNoTime) {
		j.Events.Notef("there is no time for a network, so the Gaussian alone is used; %s gives more", advice.Setting("minutes"))
	} else if err != nil {
		return err
	}
	if j.Model, err = j.student.Export(); err != nil {
		return err
	}
	j.state.Members = j.Members
	if !j.Deadline.IsZero() {
		err = j.folder.saveState(j.state)
	}
	return cmp.Or(err, j.folder.save(j.Model))
}

// fill draws the gaps with the student as it stands.
func (j *job) fill(ctx context.Context) (*Result, error) {
	result := &Result{Name: j.Name, Data: j.data, Record: j.record, Model: j.Model}
	if j.student == nil {
		result.masked = learn.Unfilled(j.data, j.Screened)
	} else {
		err := j.choose()
		if err != nil {
			return nil, err
		}
		result.masked, j.state.Members = j.student.Masked, j.Members
		if result.journal, err = openJournal(j.folder, j.parts(), j.Shard); err != nil {
			return nil, err
		}
		if err = j.drawParts(ctx, result.journal); err == nil {
			j.tallied, err = j.tally(result.journal)
		}
		if err != nil {
			return nil, errors.Join(err, result.Close())
		}
	}
	result.Report = j.report(j.tallied)
	return result, nil
}
