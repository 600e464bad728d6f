package dataset

import (
	"fmt"
	"slices"

	"sda/engine/tensor"
	"sda/internal/data/gridfile"
	"sda/internal/data/series"
)

// joinParameters adds the values of further runs, and keeps the parameters that both sets of runs have.
func (d *Dataset) joinParameters(other *Dataset) {
	var shared []gridfile.Parameter
	for _, p := range d.parameters {
		if i := slices.IndexFunc(other.parameters, func(q gridfile.Parameter) bool { return q.Name == p.Name }); i >= 0 {
			p.Values = append(p.Values, other.parameters[i].Values...)
			shared = append(shared, p)
		} else {
			d.Notes = append(d.Notes, fmt.Sprintf("%q is not used, since some runs lack it", p.Name))
		}
	}
	d.parameters = shared
}

// addParameters makes a variable, constant along each run, of each parameter that
// differs between the runs or that the layout already names.
func (d *Dataset) addParameters() {
	var unused []string
	for _, p := range slices.Backward(d.parameters) {
		differs := slices.ContainsFunc(p.Values, func(v float64) bool { return v < p.Values[0] || v > p.Values[0] })
		switch {
		case len(d.Layout.Grid) == 0 && (differs || slices.Contains(d.Layout.Variables, p.Name)):
			d.setParameter(p)
		case differs:
			unused = slices.Insert(unused, 0, p.Name)
		case len(d.Runs) > 1 && len(d.Layout.Grid) == 0:
			d.Notes = append(d.Notes, fmt.Sprintf("%q is %.6g in every run, so it is not learned", p.Name, p.Values[0]))
		}
	}
	if len(unused) > 0 {
		d.Notes = append(d.Notes, "parameters that are not learned, since the runs are on a grid: "+series.Quote(unused))
	}
	d.parameters = nil
}

func (d *Dataset) setParameter(p gridfile.Parameter) {
	at, width, replaced := slices.Index(d.Layout.Variables, p.Name), len(d.Layout.Variables), 1
	if at < 0 {
		at, replaced = min(p.After, width), 0
		d.Layout.Variables = slices.Insert(slices.Clone(d.Layout.Variables), at, p.Name)
		if len(d.Layout.Units) > 0 {
			d.Layout.Units = slices.Insert(slices.Clone(d.Layout.Units), at, p.Units)
		}
		d.Files = nil // It lists the files' variables in the layout's order, which no longer holds.
	}
	for i, run := range d.Runs {
		steps := run.States.Shape[0]
		states := make([]float32, 0, steps*len(d.Layout.Variables))
		for row := range slices.Chunk(run.States.Data, width) {
			states = append(append(append(states, row[:at]...), float32(p.Values[i])), row[at+replaced:]...)
		}
		d.Runs[i] = Run{States: tensor.Of(states, steps, len(d.Layout.Variables)), Timeline: run.Timeline, Skipped: run.Skipped}
	}
}
