package fill

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"time"

	"sda/internal/advice"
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
	// Left counts the missing values that stay empty, at the user's wish or since their place never has a value.
	Left int `json:"left_empty,omitzero"`
	// Untimed says that no times were found in a table, so that missing rows could not be seen.
	Untimed bool `json:"untimed,omitzero"`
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
	r.Left, r.Untimed = j.left+j.data.Unseen*r.Length, j.data.Untimed()
	if j.left > 0 {
		r.Notes = append(slices.Clip(r.Notes), fmt.Sprintf("%d missing values stay empty, as %s or %s asks", j.left, advice.Setting("max-gap"), advice.Setting("ends")))
	}
	if j.Executor != nil {
		r.Backend = j.Executor.Name()
	}
	r.Suspects, r.SuspectCount = learn.Suspects([]*gaps.Record{j.record}, 1000)
	if r.SuspectCount > 0 && j.KeepMembers && j.Suspects != learn.FillSuspects {
		r.Warnings = append(r.Warnings, "the suspect readings count in the members and their totals, unless you use "+advice.Setting("suspects", learn.FillSuspects))
	}
	if s := j.student; s != nil {
		r.Evidence, r.TrainingSteps = s.Evidence, s.Model.Training.Steps
		r.Warnings = append(append(r.Warnings, j.cautions(t)...), s.Evidence.Warnings()...)
	}
	return r
}

// Encode writes the report as JSON.
func (r Report) Encode(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(r)
}
