package fill

import (
	"context"
	"errors"
	"math"
	"slices"

	"sda/internal/data/record"
	"sda/internal/fill/gaps"
	"sda/internal/fill/trial"
	"sda/internal/posterior/pieces"
)

// Edit replaces all earlier edits, and fills again around those that changed. An edit
// maps an index in the flat record to the value that it is to have, or to NaN for a gap.
// A value that is set is its own fill, so that no output passes it off as measured.
func (s *Session) Edit(ctx context.Context, edits map[int]float64) error {
	edits, size := s.admit(edits), s.measured.Size()
	if len(edits) == 0 {
		s.job.record, s.edits, s.fills = s.measured, nil, s.unedited
		return nil
	}
	changed := slices.Concat(differing(edits, s.edits), differing(s.edits, edits))
	j, fills := *s.job, slices.Clone(s.fills)
	j.record = edited(s.measured, edits)
	for _, steps := range j.around(changed) {
		drawn, err := j.drawPart(ctx, steps, j.drawer, j.Events.Phase("filling"))
		if err != nil {
			return err
		}
		clear(fills[steps.From:steps.To])
		for _, f := range drawn.fills {
			fills[f.step] = append(fills[f.step], f.Fill)
		}
		for i, value := range edits {
			if step := i / size; step >= steps.From && step < steps.To && !math.IsNaN(value) {
				fills[step] = append(fills[step], record.Fill{Place: i % size, Mean: value, Low: value, Median: value, High: value})
				slices.SortFunc(fills[step], func(a, b record.Fill) int { return a.Place - b.Place })
			}
		}
	}
	s.job.record, s.edits, s.fills = j.record, edits, fills
	return nil
}

// admit returns the edits that mean something, with their values within their kind's bounds.
func (s *Session) admit(edits map[int]float64) map[int]float64 {
	r, admitted := s.measured, map[int]float64{}
	for i, value := range edits {
		switch place := i % r.Size(); {
		case i < 0 || i >= r.Len() || s.Masked()[place] || r.IsSkipped(i/r.Size()) || math.IsInf(value, 0):
		case !math.IsNaN(value):
			admitted[i] = r.Kinds.Kinds[place/r.Kinds.Layout.Cells()].Confine(value)
		case !math.IsNaN(r.At(i)):
			admitted[i] = value
		}
	}
	return admitted
}

// differing lists the edits of a that b does not have.
func differing(a, b map[int]float64) (indices []int) {
	for i, value := range a {
		if other, ok := b[i]; !ok || math.Float64bits(other) != math.Float64bits(value) {
			indices = append(indices, i)
		}
	}
	return indices
}

// edited returns a copy of a record with some edits. What is edited is no longer suspect or censored.
func edited(r *gaps.Record, edits map[int]float64) *gaps.Record {
	c := *r
	c.Values, c.Exact = slices.Clone(r.Values), slices.Clone(r.Exact)
	for i, value := range edits {
		if c.Values != nil {
			c.Values[i] = float32(value)
		}
		if c.Exact != nil {
			c.Exact[i] = value
		}
	}
	isEdited := func(i int) bool { _, ok := edits[i]; return ok }
	c.Suspects = slices.DeleteFunc(slices.Clone(r.Suspects), isEdited)
	c.Censored = slices.DeleteFunc(slices.Clone(r.Censored), func(one record.Censored) bool { return isEdited(one.Step*r.Size() + one.Place) })
	return &c
}

// around returns the steps whose fills depend on the values at some flat indices: those
// of the gaps that touch them, and the model's margin to either side.
func (j *job) around(indices []int) (ranges []pieces.Range) {
	r, d := j.record, j.drawer
	_, margin := d.Reach()
	reached := make([]bool, r.Steps)
	ends := map[int]int{} // For each place, the end of the last gap that was followed.
	for _, i := range slices.Sorted(slices.Values(indices)) {
		place, from, to := i%r.Size(), i/r.Size(), i/r.Size()+1
		if from < ends[place] {
			continue
		}
		for from > 0 && math.IsNaN(r.Value(from-1, place)) {
			from--
		}
		for to < r.Steps && math.IsNaN(r.Value(to, place)) {
			to++
		}
		ends[place], from, to = to, max(from-margin, 0), min(to+margin, r.Steps)
		for !r.CanCut(from) {
			from--
		}
		for !r.CanCut(to) {
			to++
		}
		for step := from; step < to; step++ {
			reached[step] = true
		}
	}
	for step, isReached := range reached {
		if isReached && step > 0 && reached[step-1] {
			ranges[len(ranges)-1].To++
		} else if isReached {
			ranges = append(ranges, pieces.Range{From: step, To: step + 1})
		}
	}
	return ranges
}

// A Trial is how some measured values were filled while they were hidden.
type Trial struct {
	// Indices are in the flat record, in order, and Fills has an entry for each.
	Indices []int
	Fills   []record.Fill
	// RMSE is that of the fills' means, and Interpolation that of straight lines in time,
	// which is NaN on a single map. Coverage is the share within the band.
	RMSE, Interpolation, Coverage float64
}

// Try hides the measured values among some flat indices, which should be of one variable,
// and fills them. It changes nothing. Unlike those of the evidence, the model may have learned from them.
func (s *Session) Try(ctx context.Context, indices []int) (t Trial, err error) {
	r, d := s.job.record, s.job.drawer
	var cells []gaps.Cell
	for _, i := range slices.Compact(slices.Sorted(slices.Values(indices))) {
		if _, isEdited := s.edits[i]; i >= 0 && i < r.Len() && !isEdited && !math.IsNaN(r.Value(i/r.Size(), i%r.Size())) {
			t.Indices, cells = append(t.Indices, i), append(cells, gaps.Cell{Step: i / r.Size(), Place: i % r.Size()})
		}
	}
	if len(cells) == 0 {
		return t, errors.New("there is no measured value there to hide")
	}
	d.Progress = s.job.Events.Phase("filling")
	fills, own, line, err := trial.Try(ctx, d, r, cells)
	t.Fills, t.RMSE, t.Interpolation, t.Coverage = fills, own.RMSE.Value, line.RMSE.Value, own.Coverage.Value
	if r.Steps == 1 {
		t.Interpolation = math.NaN()
	}
	return t, err
}
