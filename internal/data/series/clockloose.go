package series

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"sda/internal/advice"
	"sda/internal/data/calendar"
	"sda/internal/format/stamp"
	"sda/internal/format/table"
)

// This file finds times that a table gives only in part: without a year, without a date, or only in the details above it.

// leapYear stands in for the year of a record that gives none but has a leap day. The next does for any other.
const leapYear = 1972

// wasUntimed reports whether a model took the rows of its files as steps, so that later ones must be too.
func (o Options) wasUntimed() bool {
	return o.Earlier != nil && len(o.Earlier.Roles) > 0 && !slices.ContainsFunc(o.Earlier.Roles, func(a Assignment) bool { return a.Role.isTime() })
}

// clockWithoutYear returns the clock of a month and a day, or of a day and a time of day, or nil.
func (r *reader) clockWithoutYear() *clock {
	c := &clock{table: r.Table, calendar: r.o.Calendar, firstYear: leapYear}
	if month, day := r.namedPart(Month, nil), r.namedPart(Day, nil); month != nil && day != nil {
		c.parts = []*timePart{month, day}
	} else if day := r.dayCount(); day != nil {
		c.parts = []*timePart{day}
	}
	if c.parts == nil || r.o.wasUntimed() {
		return nil
	}
	if r.addTimeOfDay(c); len(c.parts) < 2 || !r.findNewYears(c) {
		return nil
	}
	return c
}

// dayCount returns a column of days of the year or, if they do not fit one, of days since some start. It may return nil.
func (r *reader) dayCount() *timePart {
	for column, name := range r.Table.Header {
		role := r.Columns[column].Role
		if role != DayOfYear && (role != undecided || !namesTime(name, DayOfYear)) {
			continue
		}
		p, _ := r.asPart(column, DayOfYear)
		for row := 0; row < r.Table.Len() && !p.isCount; row++ {
			day := p.number(r.Table.Cell(row, column))
			p.isCount = day < 1 || day >= 367
		}
		if role == DayOfYear || !r.isConstant(column) {
			return p
		}
	}
	return nil
}

// findNewYears finds the rows at which a clock without a year starts another. It reports whether the
// times otherwise run forwards, which days of the month without their month do not.
func (r *reader) findNewYears(c *clock) bool {
	const mostOfYear = 300 * calendar.Day
	times, _, bad := c.readAll(r.Table.Len())
	var labels []int
	for column, name := range r.Table.Header {
		if surely, perhaps := namesSite(name); surely || perhaps || namesQuantity(name) || r.Columns[column].Role.isKey() {
			labels = append(labels, column)
		}
	}
	firstYear, last, forwards := leapYear+1, 0, 0
	for row, t := range times {
		if math.IsNaN(t) {
			continue
		}
		switch {
		case slices.ContainsFunc(labels, func(column int) bool { return r.Table.Cell(row, column) != r.Table.Cell(last, column) }) && t <= times[last]:
			forwards++
		case t < times[last]-mostOfYear:
			c.newYears = append(c.newYears, row)
		case t < times[last]-calendar.Day:
			return false
		case t > times[last]:
			forwards++
		}
		if d := c.calendar.Date(t); c.has(Month) && d.Month == 2 && d.Day == 29 || !c.has(Month) && d.Month == 12 && d.Day == 31 && d.Seconds > 0 {
			firstYear = leapYear - len(c.newYears)
		}
		last = row
	}
	c.firstYear = firstYear
	return 10*bad < len(times) && 2*forwards > len(times)
}

// clockOfDurations returns the clock of the first column of elapsed times, or of times of day that never pass midnight, or nil.
func (r *reader) clockOfDurations() *clock {
	for column := range r.Columns {
		if role := r.Columns[column].Role; role != Time && (role != undecided || len(r.columns(Time)) > 0 || r.o.wasUntimed()) {
			continue
		}
		row, last := 0, math.Inf(-1)
		for ; row < r.Table.Len() && stamp.Duration(r.Table.Cell(row, column)) > last; row++ {
			last = stamp.Duration(r.Table.Cell(row, column))
		}
		if row == r.Table.Len() {
			return &clock{table: r.Table, isPlain: true, parts: []*timePart{r.newPart(column, Time, asDuration, 1)}}
		}
	}
	return nil
}

// withDetailedTimes adds a column of times to a table that has none, if the details above it give its
// start and its step, and any end that they give agrees. It returns any other table as it is.
func withDetailedTimes(t *table.Table, o Options) (*table.Table, error) {
	start, end, step := math.NaN(), math.NaN(), calendar.Interval{}
	for _, d := range t.Details {
		interval, err := calendar.ParseInterval(d.Value)
		switch instant := instantOf(d.Value, o); {
		case hasWord(d.Name, "start begin first from") && !math.IsNaN(instant):
			start = instant
		case hasWord(d.Name, "end stop last to") && !math.IsNaN(instant):
			end = instant
		case hasWord(d.Name, "timestep step interval resolution") && err == nil && interval.Unit != calendar.Plain:
			step = interval
		}
	}
	if math.IsNaN(start) || step.Step == 0 || t.Len() == 0 || o.Time == "none" || o.wasUntimed() {
		return t, nil
	}
	if newReader(t, Options{Calendar: o.Calendar}).mainClock() != nil {
		return t, nil
	}
	timeline := calendar.Timeline{Interval: step, Start: start, Calendar: o.Calendar}
	// An end may be that of the last step, or only give its day.
	if past := end - timeline.At(t.Step(t.Len()-1)); past > timeline.At(1)-start || past <= -calendar.Day || past < 0 && math.Mod(end, calendar.Day) != 0 {
		return t, nil
	}
	timed, err := t.WithFirstColumn("time", func(row int) string { return timeline.Label(t.Step(row)) })
	if err == nil {
		timed.Notes = append(timed.Notes, fmt.Sprintf("%s: a column of times is added, from %s in steps of %s, as the details above the rows say", t.Name, timeline.Label(0), step))
	}
	return timed, err
}

// instantOf reads a date that leaves no doubt of its order, or returns NaN.
func instantOf(text string, o Options) float64 {
	instant := math.NaN()
	orders := []calendar.Order{o.Order}
	if o.Order == "" {
		orders = []calendar.Order{calendar.DayFirst, calendar.MonthFirst}
	}
	for _, order := range orders {
		s, ok := stamp.Parse(text, order)
		if !ok || !o.Calendar.Has(calendar.DateOf(s, 0)) {
			continue
		}
		own := o.Calendar.Instant(calendar.DateOf(s, 0))
		if own != instant && !math.IsNaN(instant) {
			return math.NaN()
		}
		instant = own
	}
	return instant
}

// noteUntimed says that the rows are the steps, and warns if the table seems to have times that could not be read.
func (r *reader) noteUntimed() {
	isStamp := func(cell string) bool {
		runs := strings.FieldsFunc(cell, func(c rune) bool { return c < '0' || c > '9' })
		return len(runs) >= 3 || len(runs) == 2 && strings.ContainsAny(cell, ":/W")
	}
	for column, name := range r.Table.Header {
		isNamed := namesCalendar(name) || len(bare(name)) > 1 && namesTime(name, Time) || hasWord(name, "date datetime timestamp")
		if role := r.Columns[column].Role; role != Constant && role != Empty && (isNamed || role == Text && r.share(column, isStamp) > 0.5) {
			r.note("warning: %q seems to give times, such as %q, but they were not understood; each row is taken as a step, so rows that are missing go unseen; rewrite them like 2024-01-31 18:30, or accept that with %s",
				r.uniqueNames()[column], r.Table.Cell(0, column), advice.Setting("time", "none"))
			return
		}
	}
	r.note("no time column, so each row is a step")
}
