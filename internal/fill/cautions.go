package fill

import (
	"fmt"
	"math"

	"sda/internal/advice"
	"sda/internal/data/kind"
	"sda/internal/data/series"
	"sda/internal/fill/evidence"
)

// tally is what filling did.
type tally struct {
	filled, passes int
	variables      []variableTally
}

type variableTally struct {
	// dry counts the fills whose members mostly lie at their lowest value, and damp those of them whose mean does not.
	fills, dry, damp float64
	// squaredWidths sums those of the bands.
	squaredWidths float64
}

// tally goes through a journal's fills.
func (j *job) tally(book *journal) (t tally, err error) {
	const visible = 0.01 // deviations
	cells := j.record.Kinds.Layout.Cells()
	t.variables = make([]variableTally, len(j.record.Kinds.Kinds))
	least := make([]float64, len(t.variables))
	for v := range least {
		least[v] = visible * j.student.Model.Deviation(v)
	}
	for part := range book.parts {
		fills, err := book.read(part)
		if err != nil {
			return t, err
		}
		t.filled, t.passes = t.filled+len(fills), max(t.passes, book.entries[part].passes)
		for _, f := range fills {
			v := &t.variables[f.Place/cells]
			v.fills, v.squaredWidths = v.fills+1, v.squaredWidths+(f.High-f.Low)*(f.High-f.Low)
			if f.Median-f.Low <= least[f.Place/cells]/100 {
				v.dry++
				if f.Mean-f.Median > least[f.Place/cells] {
					v.damp++
				}
			}
		}
	}
	return t, nil
}

// cautions warns of what only the fills themselves show.
func (j *job) cautions(t tally) (warnings []string) {
	const nearlyAll, many = 0.9, 0.2
	r := j.record
	open, cells := make([]int, len(r.Kinds.Kinds)), r.Kinds.Layout.Cells()
	for place, masked := range j.student.Masked {
		if !masked {
			open[place/cells]++
		}
	}
	var sparse, damp []string
	for v, one := range j.student.Evidence.Variables {
		if float64(one.Gaps) > nearlyAll*float64(open[v]*r.Steps) {
			sparse = append(sparse, one.Name)
		}
		own, score := t.variables[v], one.Scores[one.Method]
		if r.Kinds.Kinds[v].Form != kind.Plain || own.fills == 0 {
			continue
		}
		if own.dry > many*own.fills && own.damp > own.dry/2 {
			damp = append(damp, one.Name)
		}
		if wider := math.Sqrt(own.squaredWidths/own.fills) / score.Width; score.Width > 0 && wider > evidence.Misleading {
			warnings = append(warnings, fmt.Sprintf("%q: its gaps are harder than the hidden ones, with bands %.1f times as wide, so expect an error nearer %s", one.Name, wider, evidence.Rough(wider*score.RMSE.Value)))
		}
	}
	if len(sparse) > 0 {
		warnings = append(warnings, series.Quote(sparse)+": nearly all gaps (over 90%), so the fills rest on few measured values; read their band, not just their mean")
	}
	if len(damp) > 0 {
		warnings = append(warnings, fmt.Sprintf("%s: the mean is wet at most of the steps that are probably dry. It is right for totals; to count dry or wet steps, use the median (_q50) or the members (%s)",
			series.Quote(damp), advice.Setting("ensemble")))
	}
	return warnings
}
