package dataset

import (
	"fmt"
	"math"
	"slices"

	"sda/engine/tensor"
	"sda/internal/data/gridfile"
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
	for _, p := range slices.Backward(d.parameters) {
		differs := slices.ContainsFunc(p.Values, func(v float64) bool { return v < p.Values[0] || v > p.Values[0] })
		if differs || slices.Contains(d.Layout.Variables, p.Name) {
			d.setParameter(p)
		} else if len(d.Runs) > 1 && !math.IsNaN(p.Values[0]) {
			d.Notes = append(d.Notes, fmt.Sprintf("%q is %.6g in every run, so it is not learned", p.Name, p.Values[0]))
		}
	}
	d.parameters = nil
}

// setParameter gives a parameter's value to every step and cell of each run.
func (d *Dataset) setParameter(p gridfile.Parameter) {
	at, replaced := slices.Index(d.Layout.Variables, p.Name), 1
	size, cells := d.Layout.Size(), d.Layout.Cells()
	if at < 0 {
		at, replaced = min(p.After, len(d.Layout.Variables)), 0
		d.Layout.Variables = slices.Insert(slices.Clone(d.Layout.Variables), at, p.Name)
		if len(d.Layout.Units) > 0 {
			d.Layout.Units = slices.Insert(slices.Clone(d.Layout.Units), at, p.Units)
		}
		if d.Domain != nil {
			d.Domain = slices.Insert(d.Domain, at*cells, make([]bool, cells)...)
		}
		d.Files = nil // It lists the files' variables in the layout's order, which no longer holds.
	}
	for i, run := range d.Runs {
		steps, constant := run.States.Shape[0], slices.Repeat([]float32{float32(p.Values[i])}, cells)
		states := make([]float32, 0, steps*d.Layout.Size())
		for state := range slices.Chunk(run.States.Data, size) {
			states = append(append(append(states, state[:at*cells]...), constant...), state[(at+replaced)*cells:]...)
		}
		d.Runs[i] = Run{States: tensor.Of(states, steps, d.Layout.Size()), Timeline: run.Timeline, Skipped: run.Skipped}
	}
}
