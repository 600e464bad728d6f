package fit

import (
	"context"
	"fmt"
	"os"
	"time"

	"sda/engine"
	"sda/engine/model"
	"sda/internal/fill"
)

// Report is what sda fill --report writes: the notes, the warnings, and the evidence
// on each variable.
type Report = fill.Report

// FillOptions says how to fill. Its zero value does what sda fill does without flags.
// Where an error or a note names a setting, it is the field of that name, here or in Reading.
type FillOptions struct {
	// Minutes, if positive, bounds the whole call, and is used for a better model.
	// Otherwise the work is modest and fixed, and a Seed always gives the same file.
	Minutes float64
	// Gaussian uses the Gaussian alone, without a network, which is far quicker.
	Gaussian bool
	Members  int
	Seed     uint64
	// Model, if not nil, is used in place of one learned from the files.
	Model   *model.Model
	Reading engine.Reading
	// Kind maps a measurement's name to "plain", "direction", "total", or bounds such as "0..100".
	Kind map[string]string
	// Suspects is "leave", the default, "fill" or "trust".
	Suspects string
	// MaxGap leaves longer gaps empty: a time such as "6h", or a number of steps. With Ends "leave",
	// nothing is filled before a series' first reading or after its last.
	MaxGap, Ends string
	// Ensemble names a file for the members, and Summary one for their means, sums and extremes
	// By "day", "month", "year" or "all".
	Ensemble, Summary, By string
}

// Fill learns the record in some files, tests what it learned, and writes the record to
// out with its gaps filled. It also returns the model, which is nil if there were no
// gaps. If ctx ends early, out is left as it was, and the same call continues the work.
func Fill(ctx context.Context, out string, o FillOptions, paths ...string) (Report, *model.Model, error) {
	t := fill.Task{Inputs: paths, Out: out, Stdout: os.Stdout}
	t.Members, t.Seed, t.Model, t.Kinds, t.Suspects = o.Members, o.Seed, o.Model, o.Kind, o.Suspects
	t.Gaussian, t.Ensemble, t.Summary, t.By, t.MaxGap, t.Ends = o.Gaussian, o.Ensemble, o.Summary, o.By, o.MaxGap, o.Ends
	var err error
	if t.Reading, err = o.Reading.Options(); err != nil {
		return Report{}, nil, err
	}
	if !(o.Minutes >= 0 && o.Minutes < 1e7) {
		return Report{}, nil, fmt.Errorf("the minutes must be positive, not %v", o.Minutes)
	} else if o.Minutes > 0 {
		t.Deadline = time.Now().Add(time.Duration(o.Minutes * float64(time.Minute)))
	}
	result, err := t.Run(ctx)
	if err != nil {
		return Report{}, nil, err
	}
	return result.Report, result.Model, nil
}
