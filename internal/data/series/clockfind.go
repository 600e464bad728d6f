package series

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"sda/internal/advice"
	"sda/internal/data/calendar"
	"sda/internal/format/stamp"
	"sda/internal/format/table"
)

// spreadsheetEpoch is the instant from which a spreadsheet counts days.
const spreadsheetEpoch = -25569 * calendar.Day

// findTime finds the columns that give the time, and reads it.
func (r *reader) findTime() error {
	if r.o.Time != "none" {
		if c := r.mainClock(); c != nil {
			r.adopt(c)
			if err := r.readTimes(c); err != nil {
				return err
			}
			r.keepTimesInStep()
			if c.firstYear != 0 {
				r.note("the table gives no year, so messages and plots use %d", c.firstYear)
			}
		}
	}
	for column, c := range r.Columns {
		if r.HasTime() && (!r.isGiven[column] || slices.Contains(r.clocks[0].columns(), column)) {
			continue
		}
		if c.Role.isTime() && r.o.Time != "none" && !r.HasTime() {
			return fmt.Errorf("%s: %q has the role %s, but no column gives a date or a year to go with it; use %s",
				r.Table.Name, r.Table.Header[column], c.Role, advice.Setting("role", "COLUMN=year", "COLUMN=time"))
		} else if c.Role.isTime() {
			r.Columns[column].Role = Text
		}
	}
	return nil
}

func (r *reader) adopt(c *clock) {
	r.clocks = append(r.clocks, c)
	for _, p := range c.parts {
		r.claim(p)
	}
}

func (r *reader) claim(p *timePart) {
	c := &r.Columns[p.column]
	if c.Role, c.numbers, c.isCopied = p.role, nil, false; p.notation == asNumber || p.notation == asDigits {
		c.numbers = &numbers{mark: p.mark}
	}
}

// mainClock returns the columns that give the table's time, or nil. Dates come before
// a year and its parts, and those before plain numbers and the guesses for unnamed columns.
func (r *reader) mainClock() *clock {
	if given := r.columns(Time); len(given) > 0 {
		return cmp.Or(r.clockOfDurations(), r.clockAt(given[0]))
	}
	byParts := r.clockOfParts(r.namedPart(Year, nil))
	if len(r.columns(Year)) > 0 {
		return byParts
	}
	if c := r.finestDates(); c != nil && (byParts == nil || 2*r.countTimes(c) > r.countTimes(byParts)) {
		return c
	}
	if byParts != nil && len(byParts.parts) == 1 && r.Table.Find("week", "quarter", "season") >= 0 && r.repeats(byParts) {
		byParts = nil // Weeks and seasons are numbered in too many ways, so the rows are the steps.
	}
	if byParts == nil {
		byParts = r.clockWithoutYear()
	}
	named := -1
	for column, name := range slices.Backward(r.Table.Header) {
		if r.Columns[column].Role == undecided && namesTime(name, Time) && r.mayBeTime(column) {
			named = column
		}
	}
	switch {
	case byParts != nil && (named < 0 || len(byParts.parts) > 1):
		return byParts
	case named >= 0 && r.share(named, func(cell string) bool { return math.IsNaN(stamp.Duration(cell)) }) > 0:
		return r.clockAt(named)
	}
	for column, name := range r.Table.Header {
		isUnit := among(strings.TrimSuffix(bare(name), "s"), "second minute hour day week month year") || mentionsTime(name)
		if r.Columns[column].Role == undecided && isUnit && r.increases(column) {
			return r.clockAt(column)
		}
	}
	c := cmp.Or(r.clockOfUnnamedParts(), r.clockOfDurations())
	if c == nil && named >= 0 {
		return r.clockAt(named)
	}
	return c
}

// mayBeTime reports whether a column with the name of a time is one, though it holds no dates.
func (r *reader) mayBeTime(column int) bool {
	if len(bare(r.Table.Header[column])) == 1 {
		return r.increases(column)
	}
	return r.share(column, isClockText) < 0.5 && len(r.sample(column)) > 0
}

// finestDates returns the clock of dates that tells most rows apart, or nil. Among equals, one named as a time comes first.
func (r *reader) finestDates() (best *clock) {
	most, isBestNamed := 0, false
	for column, name := range r.Table.Header {
		if r.Columns[column].Role != undecided || r.datePart(column) == nil {
			continue
		}
		c, isNamed := r.clockAt(column), namesTime(name, Time)
		if count := r.countTimes(c); best == nil || 2*count > 3*most || isNamed && !isBestNamed && 3*count > 2*most {
			best, most, isBestNamed = c, count, isNamed
		}
	}
	return best
}

// sample returns up to some hundreds of a column's cells that are not gaps, from its start and from all of it.
func (r *reader) sample(column int) (cells []string) {
	n := r.Table.Len()
	for row := 0; row < n; row++ {
		if cell := r.Table.Cell(row, column); !r.Table.IsGap(cell) {
			cells = append(cells, cell)
		}
		if row >= 100 {
			row += n / 1200 * 6 // The stride is odd, so that it meets every hour.
		}
	}
	return cells
}

// share returns the share of a column's sample that passes a test.
func (r *reader) share(column int, test func(string) bool) float64 {
	cells, passed := r.sample(column), 0
	for i, cell := range cells {
		if test(cell) {
			passed++
		} else if i == 30 && passed == 0 {
			break
		}
	}
	return float64(passed) / float64(max(1, len(cells)))
}

// head is the number of first rows in which times are counted.
func (r *reader) head() int { return min(r.Table.Len(), 5000) }

// countTimes counts the distinct times that a clock spells in the first rows.
func (r *reader) countTimes(c *clock) int {
	seen := map[string]bool{}
	for row := range r.head() {
		var key strings.Builder
		for _, p := range c.parts {
			key.WriteString(r.Table.Cell(row, p.column) + "\n")
		}
		seen[key.String()] = true
	}
	return len(seen)
}

func (r *reader) repeats(c *clock) bool { return 10*r.countTimes(c) < 9*r.head() }

func (r *reader) newPart(column int, role Role, how notation, scale float64) *timePart {
	mark, _ := r.Table.DecimalMark(column)
	if mark == 0 {
		mark = '.'
	}
	return &timePart{column: column, role: role, notation: how, scale: scale, mark: mark}
}

// increases reports whether a column's numbers rise from each row to the next.
func (r *reader) increases(column int) bool {
	p, last := r.newPart(column, Time, asNumber, 1), math.Inf(-1)
	for row := range r.Table.Len() {
		v := p.number(r.Table.Cell(row, column))
		if !(v > last) {
			return false
		}
		last = v
	}
	return true
}

func isClockText(cell string) bool {
	_, ok := stamp.ParseClock(cell)
	return ok
}

// datePart returns a column as a part if it holds dates, and otherwise nil.
func (r *reader) datePart(column int) *timePart {
	p, name := r.newPart(column, Time, asText, 1), r.Table.Header[column]
	isNumber := func(cell string) bool { return !math.IsNaN(p.number(cell)) }
	if r.share(column, isNumber) <= 0.5 {
		for _, p.joint = range []string{"", " - ", "/"} {
			if r.share(column, func(cell string) bool {
				_, end, _ := strings.Cut(cell, p.joint)
				return stamp.IsDate(p.start(cell)) && (p.joint == "" || stamp.IsDate(end))
			}) > 0.5 {
				return p
			}
		}
		return nil
	}
	isNamed := r.Columns[column].Role == Time || namesTime(name, Time) || mentionsTime(name)
	isCompact := func(cell string) bool {
		digits := p.start(cell)
		return (len(digits) >= 8 || isNamed && len(digits) == 6) && digits[:4] >= "1700" && digits[:4] <= "2300" && !strings.ContainsAny(digits, ".,") && calendar.IsDate(digits)
	}
	if r.share(column, isCompact) > 0.99 && (isNamed || !r.isConstant(column)) {
		return p
	}
	for _, p.layout = range []string{"2006002", "060102"} {
		if isNamed && (r.Table.Len() >= fewRows || among(bare(name), "date yymmdd")) && !rises(r.sampleNumbers(p), true) && r.share(column, func(cell string) bool {
			day, err := time.Parse(p.layout, cell)
			return err == nil && day.Year() >= 1900 && day.Year() < 2100
		}) == 1 {
			p.notation = asLayout
			return p
		}
	}
	return nil
}

func (r *reader) sampleNumbers(p *timePart) (values []float64) {
	for _, cell := range r.sample(p.column) {
		values = append(values, p.number(cell))
	}
	return values
}

// clockAt returns the clock of a column of whole times, with any columns that add the time of day.
func (r *reader) clockAt(column int) *clock {
	c := &clock{table: r.Table, calendar: r.o.Calendar}
	p := r.datePart(column)
	if p == nil {
		p = r.newPart(column, Time, asText, 1)
		if values := distinct(r.sampleNumbers(p), 0); 2*r.share(column, func(cell string) bool { return !math.IsNaN(p.number(cell)) }) > 1 {
			p.notation = asNumber
			c.isPlain = !r.scaleNumbers(p, values[0], values[len(values)-1])
		}
	}
	c.parts = []*timePart{p}
	hasClock := r.share(column, func(cell string) bool {
		if p.notation == asNumber {
			return math.Mod(p.seconds(cell), calendar.Day) != 0
		}
		s, _ := stamp.Parse(p.start(cell), calendar.DayFirst)
		other, _ := stamp.Parse(p.start(cell), calendar.MonthFirst)
		return s.Seconds+other.Seconds != 0
	}) > 0
	if !c.isPlain && !hasClock {
		r.addTimeOfDay(c)
	}
	if !c.isPlain {
		r.addZone(c)
	}
	return c
}

// scaleNumbers recognises Unix times, and a spreadsheet's days since the end of
// 1899 in a column that is named as a date or expected to hold dates.
func (r *reader) scaleNumbers(p *timePart, low, high float64) (isDated bool) {
	name := table.Fold(r.Table.Header[p.column])
	if name == "step" || p.column < len(r.Table.Types) && r.Table.Types[p.column].IsDuration() {
		return false
	}
	for _, unit := range []float64{1, 1e-3, 1e-6, 1e-9} {
		if low*unit > 1e8 && high*unit < 1e10 {
			p.scale = unit
			return true
		}
	}
	if low > 3000 && high < 80000 && (r.o.Interval.Unit != calendar.Plain || strings.Contains(name, "dat") || name == "timestamp") {
		p.scale, p.shift = calendar.Day, spreadsheetEpoch
		return true
	}
	return false
}
