package assimilation

import (
	"fmt"
	"math"
	"slices"

	"sda/engine/observe"
	"sda/engine/sample"
	"sda/internal/advice"
	"sda/internal/data/calendar"
	"sda/internal/data/kind"
	"sda/internal/data/obsfile"
	"sda/internal/limits"
)

// A Request says what was observed, and over how many steps to draw.
type Request struct {
	Model *Model
	// Read, if not nil, reads a file of observations with the options that the model implies.
	Read func(obsfile.Options) (*obsfile.File, error)
	// Name is that file's, for messages.
	Name string
	// Noise is for the values that Read finds without one.
	Noise Noise
	// Degrees, unless 0, gives heavy tails to the error of each observation that is not censored and has none of its own:
	// Student's t with so many degrees of freedom.
	Degrees float64
	// Suspects says what a model of users' data does with the file's readings that look like faults: "leave" them out,
	// as it does if this is empty, or "trust" them.
	Suspects string
	// Rows are observations besides the file's.
	Rows []observe.Row
	// Span is the number of steps over which Rows were taken, or 0 if that is not known.
	Span int
	// Start, if not empty, is the date of step 0 where the file gives none. Dates is the order of its parts, if that is in doubt.
	Start string
	Dates calendar.Order
	// Length is the number of steps. With 0 it is that of the file, or as many as the observations span, plus Horizon.
	Length int
	// Horizon is empty, or how far to forecast past the last observation: a number of steps, or a time such as "7d".
	Horizon string
}

// A Problem is a request that has been read and checked.
type Problem struct {
	Model *Model
	// Observed holds the observations as they were stated, their timeline and the layout of their file.
	Observed *obsfile.File
	Length   int
	// Notes tell the user what was assumed.
	Notes []string
	// Posterior is the problem as the sampler takes it, in the prior's variables.
	Posterior sample.Problem

	// kinds are the model's, less any bound that the observations pass.
	kinds *kind.Set
	// totals holds the readings of running totals, which the members are made to join.
	totals kind.Series
	limits []limit
	// stated gives, for each observation of Posterior, the row of Observed that it came from. It is nil if they are the same.
	stated []int
}

// Pose reads a request's observations, settles its length, and checks both against the model.
func Pose(r Request) (*Problem, error) {
	kinds := *r.Model.Kinds
	kinds.Kinds = slices.Clone(kinds.Kinds)
	p := &Problem{Model: r.Model, kinds: &kinds}
	if err := p.read(r); err != nil {
		return nil, err
	}
	var err error
	if p.Length, err = r.length(p.Observed); err != nil {
		return nil, err
	}
	prior := r.Model.Prior
	// The sampler extends a short trajectory to the model's window, and needs the known inputs of those steps too.
	drawn := max(p.Length, prior.Window)
	if err := limits.Array("a trajectory", drawn, prior.Layout.Size()); err != nil {
		return nil, err
	}
	// The rows are checked as they were stated, so that an error speaks of the measured variables.
	set, err := observe.Compile(p.Observed.Rows, r.Model.Layout, p.Length)
	if err != nil {
		return nil, err
	}
	// Models of version 1 have always taken every reading, and their posteriors must not change.
	if r.Read != nil && r.Suspects != "trust" && prior.System == "" && prior.Simulation == nil && prior.FileVersion() != 1 {
		p.leaveOutSuspects()
	}
	p.Notes = append(p.Notes, r.Model.noteNegatives(p.Observed.Rows)...)
	p.admit()
	p.limits = p.findLimits()
	rows := p.Observed.Rows
	if kinds.IsRecoded() {
		rows, err = p.encode()
	}
	if err == nil && (kinds.IsRecoded() || len(rows) != set.Len()) {
		set, err = observe.Compile(rows, prior.Layout, p.Length)
	}
	if err != nil {
		return nil, err
	}
	p.Posterior = sample.Problem{Model: prior, Observations: set, Context: p.Observed.Context(drawn)}
	return p, nil
}

func (p *Problem) read(r Request) error {
	if !slices.Contains([]string{"", "leave", "trust"}, r.Suspects) {
		return fmt.Errorf("%s: it must be leave or trust", advice.Setting("suspects", r.Suspects))
	}
	if r.Degrees != 0 && (!(r.Degrees >= 1) || math.IsInf(r.Degrees, 0)) {
		return fmt.Errorf("%s: it must be a finite number from 1 up", advice.Setting("degrees", fmt.Sprint(r.Degrees)))
	}
	std, err := r.Noise.perVariable(r.Model)
	if err != nil {
		return err
	}
	options := obsfile.Options{Layout: r.Model.Layout, Source: r.Model.Prior.Source, Std: std, StdIsDefault: r.Noise.isDefault(), Start: r.Start, IsParameter: r.Model.Prior.IsUnknown}
	options.Series.Order = r.Dates
	read := r.Read
	if read == nil {
		read = obsfile.Blank
	}
	if p.Observed, err = read(options); err != nil {
		return err
	}
	p.Observed.Rows, p.Observed.Length = append(p.Observed.Rows, r.Rows...), max(p.Observed.Length, r.Span)
	for i, row := range p.Observed.Rows {
		if row.Degrees == 0 && row.Censored == observe.Uncensored {
			p.Observed.Rows[i].Degrees = r.Degrees
		}
		if row.Std == 0 {
			r.Model.fix(&p.Observed.Rows[i])
		}
	}
	p.Notes = slices.Clone(p.Observed.Notes)
	if p.Observed.UsedStd && options.StdIsDefault {
		p.Notes = append(p.Notes, defaultNoiseNote(r.Name))
	}
	return nil
}

// fix takes a reading of a simulator's parameter that has no noise to fix that parameter. Any other is left to be refused.
func (m *Model) fix(r *observe.Row) {
	const resolved = 1e-6 // about what single precision tells apart
	if v, _, known := m.Layout.Find(r.Variable); known && m.Prior.IsUnknown(v) {
		r.Std, r.Degrees = resolved*max(math.Abs(r.Value-m.Kinds.Kinds[v].Offset), m.Prior.Deviation(v)), 0
	}
}

// CheckSize refuses an ensemble that is too large to hold, so that a run can fail before it starts.
func (m *Model) CheckSize(members, length int) error {
	if err := limits.Range("members", members, limits.Members); err != nil {
		return err
	}
	return limits.Array("an ensemble", members, length, m.Prior.Layout.Size())
}

// noteNegatives points out the first value that no member can reach.
func (m *Model) noteNegatives(rows []observe.Row) []string {
	for _, r := range rows {
		if r.Value >= -3*math.Hypot(r.Std, r.OffsetStd) || r.Minus != nil || r.Censored == observe.Above {
			continue
		}
		if v, _, ok := m.Layout.Find(r.Variable); ok && m.NonNegative[v] {
			return []string{fmt.Sprintf("warning: %s: %q is %.6g, but was never negative in training, so no member will be; use %s if that marks a gap, or train with %s",
				placeOf(r), r.Variable, r.Value, advice.Setting("missing"), advice.Setting("signed"))}
		}
	}
	return nil
}

// placeOf says where a row came from or, failing that, its step.
func placeOf(r observe.Row) string {
	if r.Place != "" {
		return r.Place
	}
	return fmt.Sprint("step ", r.Step)
}
