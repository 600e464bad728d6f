package series

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"sda/internal/advice"
	"sda/internal/data/calendar"
	"sda/internal/format/table"
	"sda/internal/limits"
)

// errRepeated is the cause when many rows share their times, and nothing tells them apart.
var errRepeated = errors.New("occurs twice")

// isLive reports whether a row holds any measurement.
func (r *reader) isLive(row int32) bool {
	for column, c := range r.Columns {
		if c.Role == Variable && !r.isBlank(row, column) {
			return true
		}
	}
	return false
}

// orderRows lists the rows that have a time. Any other must hold no measurement. Without times, each row is a step.
func (r *reader) orderRows() error {
	t := r.Table
	if !r.HasTime() {
		r.times, r.offsets = make([]float64, t.Len()), make([]float32, t.Len())
		for row := range r.times {
			r.times[row] = float64(t.Step(row))
		}
	}
	r.findPreamble()
	var timeless []int32
	for row, time := range r.times {
		switch {
		case row < len(r.preamble):
		case !math.IsNaN(time):
			r.byTime = append(r.byTime, int32(row))
		case r.isLive(int32(row)):
			return r.timeless(row)
		default:
			timeless = append(timeless, int32(row))
		}
	}
	if len(r.byTime) == 0 {
		return r.timeless(0)
	}
	r.noteRows("rows with neither a time nor a measurement, left out", timeless)
	r.sortRows()
	return nil
}

// findPreamble sets aside a few first rows that have numbers but no time, such as those of a device's settings.
func (r *reader) findPreamble() {
	count := slices.IndexFunc(r.times, func(t float64) bool { return !math.IsNaN(t) })
	var rows []int32
	for row := 0; row < count && count <= r.Table.Len()/fewRows; row++ {
		if !slices.ContainsFunc(r.clocks[0].columns(), func(column int) bool { return r.Table.IsGap(r.Table.Cell(row, column)) }) {
			return
		}
		rows = append(rows, int32(row))
	}
	if !slices.ContainsFunc(rows, r.isLive) {
		return
	}
	for _, column := range r.columns(Variable) {
		copy(r.Columns[column].numbers.values, slices.Repeat([]float64{math.NaN()}, count))
	}
	r.preamble = rows
	r.noteRows("first rows without a time, passed through unused", rows)
}

func (r *reader) sortRows() {
	slices.SortFunc(r.byTime, func(a, b int32) int { return cmp.Or(cmp.Compare(r.times[a], r.times[b]), int(a-b)) })
}

// timeless is the error for a row whose cells give no time.
func (r *reader) timeless(row int) error {
	c, place := r.clocks[0], r.Table.Place(row)
	var cells []string
	for _, p := range c.parts {
		cells = append(cells, r.Table.Cell(row, p.column))
	}
	names := r.names(c.columns())
	switch {
	case len(cells) > 1:
		return fmt.Errorf("%s: %s are %s, which is not a date and a time of day", place, Quote(names), Quote(cells))
	case r.Table.IsGap(cells[0]):
		return fmt.Errorf("%s: %s is missing, so the row has no time", place, names[0])
	case !slices.ContainsFunc(r.times, func(t float64) bool { return !math.IsNaN(t) }):
		return fmt.Errorf("%s: %w, or take the rows as steps with %s", place, calendar.NotDate(cells[0]), advice.Setting("time", "none"))
	case c.parts[0].notation == asNumber:
		return fmt.Errorf("%s: %s is %q, which is not a number", place, names[0], cells[0])
	}
	return fmt.Errorf("%s: %w", place, calendar.NotDate(cells[0]))
}

// isBackwards reports whether the table has its latest rows first.
func (f *Frame) isBackwards() bool {
	balance := 0
	for _, k := range f.tracks {
		for i := 1; i < len(k.rows); i++ {
			balance += cmp.Compare(f.times[k.rows[i]], f.times[k.rows[i-1]])
		}
	}
	return 10*balance < -9*(len(f.times)-len(f.tracks)) && balance < -1
}

// placement is where the rows lie on a timeline.
type placement struct {
	timeline calendar.Timeline
	steps    int
	// at, merged and aside are those of each track.
	tracks []track
	// These rows have the time of another: with the same cells, with the same measurements only, or with others.
	repeated, relabelled, clashing []int32
	// These are off their step: without a measurement, beside a nearer row, or standing for the step.
	dropped, between, shifted []int32
}

// placeRows finds the timeline, and the rows of each step.
func (r *reader) placeRows() error {
	if !r.HasTime() {
		if r.o.Spacing = (calendar.Spacing{}); r.o.Time != "none" {
			r.noteUntimed()
		}
		p, err := r.place(calendar.Counting(), r.byTime, r.Table.Len()+len(r.Table.Blank))
		if err == nil {
			r.settle(p, nil)
		}
		return err
	}
	r.undoSummerTime()
	if isDated := !r.clocks[0].isPlain; isDated != (r.o.Interval.Unit != calendar.Plain) && (!r.o.Snap || r.o.Earlier != nil) {
		r.o.Spacing = calendar.Spacing{}
	}
	if r.o.Snap {
		r.findNatures()
	}
	rows, strays := r.withoutStrays()
	p, err := r.fit(rows)
	if err != nil {
		return err
	}
	if few := len(rows) / 10; len(p.clashing) > few || len(p.clashing) > 0 && len(rows) < 2*fewRows {
		row := int(slices.Min(p.clashing))
		return fmt.Errorf("%s: the time %s %w, with other values; name the column that tells such rows apart with %s, or average them with %s",
			r.Table.Place(row), r.timeOf(row), errRepeated, advice.Setting("role", "COLUMN=site"), advice.Setting("interval", p.timeline.String()))
	}
	r.settle(p, strays)
	r.isAveraged, r.Reading.Averaged = r.o.Snap, r.o.Snap
	r.isRelabelled = r.needsLabels()
	if !slices.Contains(slices.Collect(maps.Values(r.Reading.Natures)), State) {
		r.findSeasons()
	}
	return nil
}

// timeOf names the time of a row.
func (r *reader) timeOf(row int) string {
	if r.clocks[0].isPlain {
		return spellNumber(r.times[row])
	}
	return r.o.Calendar.Date(r.times[row] + float64(r.offsets[row])).String()
}

// withoutStrays parts the rows from a few at either end that lie far from them, as after a logger's clock was reset.
func (r *reader) withoutStrays() (rows, strays []int32) {
	rows = r.byTime
	time := func(i int) float64 { return r.times[rows[i]] }
	for n := len(rows) / 100; n >= 0 && len(rows) >= 2*fewRows; n-- {
		if last := len(rows) - 1; time(n+1)-time(n) > 3*(time(last)-time(n+1)) && time(last) > time(n+1) {
			rows, strays = rows[n+1:], append(strays, rows[:n+1]...)
		} else if time(last-n)-time(last-n-1) > 3*(time(last-n-1)-time(0)) && time(last-n-1) > time(0) {
			rows, strays = rows[:last-n], append(strays, rows[last-n:]...)
		}
	}
	return rows, strays
}

func (r *reader) timesOf(rows []int32) calendar.Times {
	return calendar.Times{Values: distinct(pick(r.times, rows), 0), Dated: !r.clocks[0].isPlain, Calendar: r.o.Calendar}
}

// fit places rows on the timeline that they all lie on or, if there is none, on the one that most of them do.
func (r *reader) fit(rows []int32) (placement, error) {
	all, spacing := r.timesOf(rows), r.o.Spacing
	// The times of different sites may be a little apart, so the interval is that of the longest record.
	longest := slices.MaxFunc(r.tracks, func(a, b *track) int { return len(a.rows) - len(b.rows) })
	if spacing.Interval.Step == 0 && len(r.tracks) > 1 {
		if own := r.timesOf(longest.rows); len(own.Values) > 2 {
			spacing.Interval = usualInterval(own)
		}
	}
	timeline, _, err := calendar.Fit(all, spacing)
	if err == nil {
		return r.place(timeline, rows, 0)
	}
	cause, isCell := errors.AsType[*calendar.CellError](err)
	if !isCell {
		return placement{}, fmt.Errorf("%s: %w", r.Table.Name, err)
	}
	err = fmt.Errorf("%s: %w", r.Table.Place(slices.Index(r.times, all.Values[cause.Index])), cause.Cause)
	live := slices.DeleteFunc(slices.Clone(rows), func(row int32) bool { return !r.isLive(row) })
	times := r.timesOf(live)
	if len(times.Values) < 2 || spacing.Snap {
		return placement{}, err
	}
	if spacing.Interval.Step == 0 {
		spacing.Interval = usualInterval(times)
	}
	p, tooLong := r.place(times.Through(spacing.Interval), rows, 0)
	if tooLong != nil || len(p.between)+len(p.shifted) == 0 {
		return p, tooLong
	}
	isFew, span := 10*len(p.between) <= len(live), times.Values[len(times.Values)-1]-times.Values[0]
	finest := times.Finest()
	switch {
	case !isFew && r.o.Interval.Step == 0 && finest.Step > 0 && span/finest.Step <= 12*float64(len(times.Values)):
		return r.place(times.Through(finest), rows, 0)
	case len(live) < 2*fewRows:
		return p, err
	case isFew || 100*(len(live)-len(p.between)-len(p.shifted)) >= 55*len(live):
		return p, nil
	}
	if r.o.Interval.Step == 0 && times.Dated {
		spacing.Interval = calendar.Round(max(spacing.Interval.Step, span/float64(len(longest.rows))))
	}
	remedy := "to average the rows of each step, or sum them if they are amounts"
	if r.logsChanges() {
		remedy = "to hold each value until the next row, as in a log of changes, and average it over each step"
	}
	return p, fmt.Errorf("%s: the times are irregular: this row and %d more fall between steps of %s; use %s %s",
		r.Table.Place(int(slices.Min(p.between))), len(p.between)+len(p.shifted)-1, p.timeline.Interval, advice.Setting("interval", spacing.Interval.String()), remedy)
}

// usualInterval returns the interval that two or more times have, or come nearest to.
func usualInterval(times calendar.Times) calendar.Interval {
	if timeline, _, err := calendar.Fit(times, calendar.Spacing{}); err == nil {
		return timeline.Interval
	}
	return times.Usual()
}

// place gives each step of each track the row nearest to it. If steps is 0, the timeline is cut to the rows.
func (r *reader) place(timeline calendar.Timeline, rows []int32, steps int) (p placement, err error) {
	isUsed := func(row int32) bool {
		return r.o.Snap || calendar.OnStep(timeline.Position(r.times[row])) || r.isLive(row)
	}
	stepOf := r.stepFinder(timeline)
	first := 0.0
	if steps == 0 {
		from, to := slices.IndexFunc(rows, isUsed), len(rows)-1
		for !isUsed(rows[to]) {
			to--
		}
		first = stepOf(rows[from])
		if err := r.checkLength(timeline, rows[from], rows[to], stepOf(rows[to])-first+1); err != nil {
			return p, err
		}
		steps = int(stepOf(rows[to])-first) + 1
	}
	p = placement{timeline: timeline.From(int(first)), steps: steps, tracks: make([]track, len(r.tracks))}
	for i := range p.tracks {
		p.tracks[i] = track{at: slices.Repeat([]int32{-1}, steps), merged: map[int][]int32{}, aside: map[int][]int32{}}
	}
	for _, row := range rows {
		if isUsed(row) {
			r.claimStep(&p, int(stepOf(row)-first), row)
		} else {
			p.dropped = append(p.dropped, row)
		}
	}
	for _, k := range p.tracks {
		for _, row := range k.at {
			if row >= 0 && !r.o.Snap && !calendar.OnStep(timeline.Position(r.times[row])) {
				p.shifted = append(p.shifted, row)
			}
		}
	}
	return p, nil
}

// checkLength refuses a timeline that is nearly all gaps, or too long to hold.
func (r *reader) checkLength(timeline calendar.Timeline, first, last int32, steps float64) error {
	rows := float64(len(r.byTime))
	if (steps <= 1000 || steps <= 100*rows) && steps <= limits.Steps && steps*float64(len(r.tracks)) <= limits.Cells {
		return nil
	}
	longer := calendar.Interval{Step: (r.times[last] - r.times[first]) / rows * float64(len(r.tracks))}
	if timeline.Dated() {
		longer = calendar.Round(longer.Step)
	}
	return fmt.Errorf("%s: the %.0f rows span %.0f steps of %s, from %s to %s; correct a stray time, or use a longer step, as with %s",
		r.Table.Place(int(last)), rows, steps, timeline.Interval, r.timeOf(int(first)), r.timeOf(int(last)), advice.Setting("interval", longer.String()))
}

// claimStep gives a step to a row, unless a better one has it: one that holds a measurement, or else is nearer, or else came first.
func (r *reader) claimStep(p *placement, step int, row int32) {
	k := &p.tracks[r.trackOf[row]]
	holder := k.at[step]
	if holder < 0 {
		k.at[step] = row
		return
	}
	disagrees := func(other int32) bool { return !r.agree(other, row) }
	if r.o.Snap || r.times[row] == r.times[holder] && !disagrees(holder) && !slices.ContainsFunc(k.merged[step], disagrees) {
		// A row that adds nothing is not kept, so that many copies of one cost no more than two.
		if r.o.Snap || r.adds(row, append([]int32{holder}, k.merged[step]...)) {
			k.merged[step] = append(k.merged[step], row)
		}
		p.repeated = append(p.repeated, row)
		return
	}
	distance := func(row int32) float64 { return math.Abs(r.times[row] - p.timeline.At(step)) }
	losers := []int32{row}
	isHeld := r.isLive(holder) || slices.ContainsFunc(k.merged[step], r.isLive)
	if r.isLive(row) && (!isHeld || distance(row) < distance(holder)) {
		losers, k.at[step] = append([]int32{holder}, k.merged[step]...), row
		delete(k.merged, step)
	}
	for _, loser := range losers {
		switch {
		case !r.isLive(loser):
			p.dropped = append(p.dropped, loser)
			continue
		case r.times[row] == r.times[holder] && r.measureAlike(row, holder):
			p.relabelled = append(p.relabelled, loser)
		case r.times[row] == r.times[holder]:
			p.clashing = append(p.clashing, loser)
		default:
			p.between = append(p.between, loser)
		}
		k.aside[step] = append(k.aside[step], loser)
	}
}

// measureAlike reports whether two rows have the same measurements, and the same gaps.
func (r *reader) measureAlike(a, b int32) bool {
	return !slices.ContainsFunc(r.Columns, func(c Column) bool {
		return c.Role == Variable && cmp.Compare(c.numbers.values[a], c.numbers.values[b]) != 0
	})
}

// adds reports whether a row has a cell in a column in which some others have none.
func (r *reader) adds(row int32, others []int32) bool {
	for column, c := range r.Columns {
		has := func(row int32) bool {
			return c.Role == Variable && !r.isBlank(row, column) || c.Role != Variable && r.Table.Cell(int(row), column) != ""
		}
		if has(row) && !slices.ContainsFunc(others, has) {
			return true
		}
	}
	return false
}

// settle adopts a placement, and tells of the rows that are not simply one step each.
func (r *reader) settle(p placement, strays []int32) {
	r.Timeline, r.steps = p.timeline, p.steps
	for i, k := range r.tracks {
		k.at, k.merged, k.aside = p.tracks[i].at, p.tracks[i].merged, p.tracks[i].aside
		like := k.rows[0]
		if first := slices.IndexFunc(k.at, func(row int32) bool { return row >= 0 }); first >= 0 {
			like = k.at[first]
		}
		for step, row := range k.at {
			if row >= 0 {
				like = row
			} else {
				k.at[step] = ^like
			}
		}
	}
	for _, row := range strays {
		k, step := r.tracks[r.trackOf[row]], 0
		if r.times[row] > r.Timeline.Start {
			step = r.steps - 1
		}
		k.aside[step] = append(k.aside[step], row)
	}
	if !r.o.Snap {
		r.noteRows("rows that repeat the time of another and agree with it, merged with it", p.repeated)
	}
	r.noteRows("rows without a measurement between the steps, left out", p.dropped)
	r.noteRows("rows with the time of an earlier one but other values, passed through unused", append(p.clashing, p.relabelled...))
	r.noteRows("rows between the steps of "+p.timeline.String()+", passed through unused", p.between)
	r.noteRows("rows off their step of "+p.timeline.String()+", taken for the nearest", p.shifted)
	r.noteRows("rows whose time is far from all others, passed through unused", strays)
}

// nearest returns the row at a step, or else the nearest earlier one, or else the first. The step may be past the end.
func (k *track) nearest(step int) int32 {
	row := k.at[min(step, len(k.at)-1)]
	return max(row, ^row)
}

// Locate puts the file and the line before an error of package calendar.
func Locate(t *table.Table, err error) error {
	if cell, ok := errors.AsType[*calendar.CellError](err); ok {
		return fmt.Errorf("%s: %w", t.Place(cell.Index), cell.Cause)
	} else if err != nil {
		return fmt.Errorf("%s: %w", t.Name, err)
	}
	return nil
}
