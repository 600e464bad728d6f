package series

import (
	"math"
	"slices"
	"strings"

	"sda/internal/data/calendar"
	"sda/internal/format/stamp"
)

// isFree reports whether a column may become a part of a clock, which may be nil.
func (r *reader) isFree(column int, c *clock) bool {
	return column < len(r.Columns) && r.Columns[column].Role == undecided && (c == nil || !slices.Contains(c.columns(), column))
}

// namedPart returns the column that was given a role, or else the first that has the name and the values of one, or nil.
func (r *reader) namedPart(role Role, c *clock) *timePart {
	if given := r.columns(role); len(given) > 0 && r.isGiven[given[0]] {
		p, _ := r.asPart(given[0], role)
		return p
	}
	for column, name := range r.Table.Header {
		isExtreme := bare(name) == "min" && r.Table.Find("max") >= 0
		if !r.isFree(column, c) || !namesTime(name, role) || isExtreme {
			continue
		}
		if p, fits := r.asPart(column, role); fits {
			return p
		}
	}
	return nil
}

// asPart reads a column in a role, and reports whether its values fit. A few may not, so that an error can name them.
func (r *reader) asPart(column int, role Role) (p *timePart, fits bool) {
	p = r.newPart(column, role, asNumber, map[Role]float64{DayOfYear: calendar.Day, Hour: 3600, Minute: 60, Second: 1}[role])
	values := distinct(r.sampleNumbers(p), 0)
	switch {
	case role == Zone:
		p.notation = asText
		return p, r.share(column, func(cell string) bool { _, ok := stamp.Zone(cell); return ok }) > 0.8
	case role == Clock && r.asClockText(p):
		return p, true
	case len(values) == 0:
		return p, false
	case role == Clock:
		return p, r.asClockNumber(p, values)
	case role == DayOfYear:
		p.shift = -calendar.Day
	case role == Year && values[len(values)-1] < 100:
		p.scale = shortYears
	case role == Hour && isHoursDotMinutes(values):
		p.notation, p.scale = asDigits, 1e4
	}
	return p, r.share(column, func(cell string) bool { return p.admits(p.number(cell)) }) >= 0.8
}

// isHoursDotMinutes tells 18.30 for half past six from a decimal hour.
func isHoursDotMinutes(values []float64) bool {
	minutes := func(v float64) float64 { return math.Round(100 * (v - math.Floor(v))) }
	return !slices.ContainsFunc(values, func(v float64) bool { return minutes(v) >= 60 || math.Mod(minutes(v), 5) != 0 }) &&
		slices.ContainsFunc(values, func(v float64) bool { return minutes(v) == 30 })
}

// asClockText reports whether a column holds times of day, or spans between them as in 18:00-18:30.
func (r *reader) asClockText(p *timePart) bool {
	for _, joint := range []string{" - ", "-", "–"} {
		if r.share(p.column, func(cell string) bool {
			start, end, _ := strings.Cut(cell, joint)
			from, isFrom := stamp.ParseClock(start)
			to, isTo := stamp.ParseClock(end)
			return isFrom && isTo && math.Mod(to.Seconds-from.Seconds+calendar.Day, calendar.Day) <= 6*3600
		}) > 0.9 {
			p.notation, p.joint = asText, joint
			return true
		}
	}
	if r.share(p.column, isClockText) > 0.5 {
		p.notation = asText
	}
	return p.notation == asText
}

// asClockNumber reports whether numbers are times of day other than hours: 1830, 183000, minutes or seconds since midnight, or shares of a day.
func (r *reader) asClockNumber(p *timePart, values []float64) bool {
	high := values[len(values)-1]
	if values[0] < 0 || !isWhole(values) {
		p.scale = calendar.Day
		return values[0] >= 0 && high <= 1 && len(values) > 2
	}
	p.notation = asDigits
	for _, p.scale = range []float64{100, 1} {
		if r.share(p.column, func(cell string) bool { return !math.IsNaN(p.seconds(cell)) }) == 1 && (high > 24 || len(r.sample(p.column)[0]) == 4) {
			return true
		}
	}
	if p.notation, p.scale = asNumber, 60; high > 1440 {
		p.scale = 1
	}
	return high*p.scale > calendar.Day/2 && high*p.scale <= calendar.Day
}

// clockOfParts returns the clock that starts with a year, or nil if that is nil.
func (r *reader) clockOfParts(year *timePart) *clock {
	if year == nil {
		return nil
	}
	c := &clock{table: r.Table, calendar: r.o.Calendar, parts: []*timePart{year}}
	switch {
	case r.addPart(c, Month) && r.addPart(c, Day):
	case c.has(Month) && r.namedPart(DayOfYear, c) == nil:
		return c
	case r.addPart(c, DayOfYear):
		c.parts = slices.DeleteFunc(c.parts, func(p *timePart) bool { return p.role == Month })
	default:
		return c
	}
	r.addTimeOfDay(c)
	r.addZone(c)
	return c
}

// clockOfUnnamedParts looks for a year, and what follows it, among the first columns by their values alone.
func (r *reader) clockOfUnnamedParts() *clock {
	for column := range min(len(r.Columns), 4) {
		if !r.isFree(column, nil) || r.Table.Len() < fewRows {
			continue
		}
		p, fits := r.asPart(column, Year)
		years := r.sampleNumbers(p)
		if !fits || !isWhole(years) || 10*changes(years) > len(years) && !slices.IsSorted(years) {
			continue
		}
		c, sorted := r.clockOfParts(p), distinct(years, 0)
		isFull := sorted[0] >= 1700 && sorted[len(sorted)-1] <= 2200
		isYearly := r.increases(column) && sorted[1]-sorted[0] == 1 && r.Table.HeaderLine == 0 && column == 0
		if isFull && (len(c.parts) > 1 || isYearly) || p.scale == shortYears && c.has(Day) {
			return c
		}
	}
	return nil
}

// addPart adds the column that is named for a role. Failing that, while the times repeat, it
// adds the next column if that runs through the values of the role and tells the rows apart.
func (r *reader) addPart(c *clock, role Role) bool {
	if p := r.namedPart(role, c); p != nil {
		c.parts = append(c.parts, p)
		return true
	}
	next := slices.Max(c.columns()) + 1
	if !r.isFree(next, c) {
		return false
	}
	name := r.Table.Header[next]
	isSite, mayBeSite := namesSite(name)
	p, fits := r.asPart(next, role)
	isOtherPart := slices.ContainsFunc(timeRoles(), func(other Role) bool { return other != Time && namesTime(name, other) })
	if !fits || isSite || mayBeSite || namesPosition(name) || namesCalendar(name) || isOtherPart || !r.runsThrough(p, c) || !r.repeats(c) {
		return false
	}
	c.parts = append(c.parts, p)
	return true
}

// runsThrough reports whether a column has no gap, and mostly moves one way between rows that a clock does not tell apart.
func (r *reader) runsThrough(p *timePart, c *clock) bool {
	if p.notation == asText {
		return true
	}
	var values []float64
	up, down := 0, 0
	for row := range r.head() {
		values = append(values, p.number(r.Table.Cell(row, p.column)))
		if !p.admits(values[row]) {
			return false
		}
		if row == 0 || slices.ContainsFunc(c.parts, func(q *timePart) bool { return r.Table.Cell(row, q.column) != r.Table.Cell(row-1, q.column) }) {
			continue
		}
		if values[row] > values[row-1] {
			up++
		} else if values[row] < values[row-1] {
			down++
		}
	}
	high := slices.Max(append(values, r.sampleNumbers(p)...))
	isOneWay := 20*min(up, down) <= max(up, down)
	switch p.role {
	case Month:
		// A short record stays within a month, which its days then show.
		_, hasDay := r.asPart(min(p.column+1, len(r.Columns)-1), Day)
		return isOneWay && (high == 12 && up+down > 0 || hasDay && p.column+1 < len(r.Columns) && 20*changes(values) < len(values))
	case Day:
		return isOneWay && up+down > 0 && (high >= 28 || 5*changes(values) < len(values))
	case DayOfYear:
		return isOneWay && up+down > 0 && (high > 53 || high > 12 && 5*changes(values) < len(values))
	case Hour:
		return isOneWay && up+down > 0 && high >= 18 && slices.Min(values) <= 6
	case Minute:
		return isOneWay && up+down > 0 && high >= 30 && slices.Min(values) <= 30
	}
	return isOneWay && up+down > 0 && p.role == Clock && p.notation == asDigits && high*p.scale >= 18e4
}

// addTimeOfDay adds the columns that give the time of day to a clock of days.
func (r *reader) addTimeOfDay(c *clock) {
	isGiven := len(r.columns(Clock))+len(r.columns(Hour)) > 0 && len(r.clocks) == 0
	isFine := r.o.Interval.Unit == calendar.Seconds && r.o.Interval.Step < calendar.Day
	if !isGiven && !isFine && r.Table.Len() >= 2*fewRows && r.countTimes(c) == r.head() {
		return // A row a day needs no time of day, which may well be that of a daily extreme.
	}
	// The column beside the date is its own, where there are several.
	if next := slices.Max(c.columns()) + 1; r.isFree(next, c) && !isGiven {
		if p, fits := r.asPart(next, Clock); fits && (p.notation == asText || namesTime(r.Table.Header[next], Clock) || r.runsThrough(p, c)) {
			c.parts = append(c.parts, p)
			return
		}
	}
	if len(r.clocks) > 0 {
		return
	}
	if len(r.columns(Hour)) == 0 && r.addPart(c, Clock) {
		return
	}
	if r.addPart(c, Hour) {
		_ = r.addPart(c, Minute) && r.addPart(c, Second)
		return
	}
	for column := range r.Columns {
		if p := r.newPart(column, Clock, asNumber, 1); r.isFree(column, c) && r.asClockText(p) && r.repeats(c) {
			c.parts = append(c.parts, p)
			return
		}
	}
}

// addZone adds a column of zones such as EST and EDT, if it follows the time of day. A model that was
// trained without one knows the hours as they are on the clock.
func (r *reader) addZone(c *clock) {
	if p := r.namedPart(Zone, c); p != nil && len(r.clocks) == 0 && (r.isGiven[p.column] || r.o.Earlier == nil && p.column == slices.Max(c.columns())+1) {
		c.parts = append(c.parts, p)
	}
}
