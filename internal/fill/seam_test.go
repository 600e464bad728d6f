package fill

import (
	"math"
	"testing"
)

// A gap lies across the join of two parts in one fill. In another, the record begins
// earlier, so that the same gap lies well inside a part.
func TestAGapAcrossAJoinIsFilledAsOneWithinAPart(t *testing.T) {
	const steps, shift, half = 34000, 240, 15
	kept := keptModel(t)
	fill := func(m mix) (*Result, map[string][]string) {
		task := quickTask(t, m)
		task.Model, task.Gaussian, task.Members = kept, true, 400
		result, _ := run(t, task)
		return result, readColumns(t, "out.csv")
	}
	probe, _ := fill(pair(steps, 12, func(step, _ int) bool { return step == 9 }))
	join := probe.journal.parts[0].To
	if join > steps-2*shift {
		t.Fatalf("the record is one part of %d steps", join)
	}
	// The shift is whole days, so that the times of day stay as they are.
	within := pair(steps, 12, func(step, _ int) bool { return step >= join+shift-half && step < join+shift+half })
	across := mix{sensors: within.sensors}
	for _, cells := range within.cells {
		across.cells = append(across.cells, cells[shift:])
	}
	_, want := fill(within)
	_, got := fill(across)
	for step := join - half; step < join+half; step++ {
		at := func(columns map[string][]string, suffix string, step int) float64 {
			return number(columns["temp"+suffix][step])
		}
		other := step + shift
		width := at(want, "_q95", other) - at(want, "_q05", other)
		if !(math.Abs(at(got, "", step)-at(want, "", other)) < 0.1*width && math.Abs((at(got, "_q95", step)-at(got, "_q05", step))/width-1) < 0.25) {
			t.Errorf("%d steps from the join, the fill is %v (%v to %v), and otherwise %v (%v to %v)", step-join,
				at(got, "", step), at(got, "_q05", step), at(got, "_q95", step), at(want, "", other), at(want, "_q05", other), at(want, "_q95", other))
		}
	}
}
