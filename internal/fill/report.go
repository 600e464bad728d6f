package fill

import (
	"encoding/json"
	"fmt"
	"io"
	"time"

	"sda/internal/data/series"
	"sda/internal/fill/evidence"
	"sda/internal/fill/gaps"
	"sda/internal/learn"
)

// Report is what a fill did, and how far it can be trusted.
type Report struct {
	Version int    `json:"version"`
	Backend string `json:"backend"`
	Seed    uint64 `json:"seed"`
	Members int    `json:"members"`
	// Length is the record's steps, and Filled counts the values that were filled.
	Length int `json:"length"`
	Filled int `json:"filled"`
	// Passes is the network's evaluations for each member, near a gap.
	Passes        int     `json:"passes"`
	TrainingSteps int     `json:"training_steps"`
	Seconds       float64 `json:"seconds"`
	// Residual is always 0, since measured values come back as they are.
	Residual float64 `json:"residual"`
	// Evidence is nil if there was nothing to fill.
	Evidence *evidence.Evidence `json:"evidence,omitempty"`
	// Suspects lists the first thousand of SuspectCount readings.
	Suspects     []learn.Suspect `json:"suspects,omitempty"`
	SuspectCount int             `json:"suspect_count"`
	Notes        []string        `json:"notes,omitempty"`
	Warnings     []string        `json:"warnings,omitempty"`
}

func (j *job) report(t tally) Report {
	r := Report{
		Version: 1, Backend: "native", Seed: j.Seed, Members: j.Members, Length: j.data.Runs[0].States.Shape[0],
		Filled: t.filled, Passes: t.passes, Seconds: time.Since(j.began).Seconds(), Notes: j.notes, Warnings: j.warnings,
	}
	if j.Executor != nil {
		r.Backend = j.Executor.Name()
	}
	r.Suspects, r.SuspectCount = learn.Suspects([]*gaps.Record{j.record}, 1000)
	if s := j.student; s != nil {
		r.Evidence, r.TrainingSteps = s.Evidence, s.Model.Training.Steps
		r.Warnings = append(append(r.Warnings, j.sparse()...), s.Evidence.Warnings()...)
	}
	return r
}

// sparse warns of variables that are nearly all gaps.
func (j *job) sparse() []string {
	r := j.record
	open, cells := make([]int, len(r.Kinds.Kinds)), r.Kinds.Layout.Cells()
	for place, masked := range j.student.Masked {
		if !masked {
			open[place/cells]++
		}
	}
	var names []string
	for v, one := range j.student.Evidence.Variables {
		if float64(one.Gaps) > 0.9*float64(open[v]*r.Steps) {
			names = append(names, one.Name)
		}
	}
	if len(names) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("%s: nearly all gaps (over 90%%), so the fills rest on few measured values; read their band, not just their mean", series.Quote(names))}
}

// Encode writes the report as JSON.
func (r Report) Encode(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(r)
}
