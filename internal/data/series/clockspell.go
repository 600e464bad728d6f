package series

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"sda/internal/data/calendar"
	"sda/internal/format/stamp"
	"sda/internal/format/table"
)

// spelling is what a column of times shows of the way to write another.
type spelling struct {
	style stamp.Style
	// timed and untimed are stamps with and without a time of day, for a column that leaves it out at midnight.
	timed, untimed stamp.Stamp
	months         [13]string
	// A number is padded with zeros to width, and has from fewest to most decimals.
	width, fewest, most int
	isWhole             bool
}

// learn looks at the cells of each column, once.
func (c *clock) learn() {
	for _, p := range slices.Concat(c.parts, c.echoes) {
		if p.spelling != nil {
			continue
		}
		p.spelling = &spelling{fewest: math.MaxInt, isWhole: true}
		ends, starts := false, false
		// An odd stride meets every hour and every day of a long table.
		for row := 0; row < c.table.Len(); row += c.table.Len()/5000*6 + 1 {
			seconds := p.learn(p.start(c.table.Cell(row, p.column)), c.order)
			ends, starts = ends || seconds == calendar.Day, starts || seconds == 0
		}
		c.endsDay = c.endsDay || ends && !starts
	}
}

// learn takes note of a cell, and returns its time of day, or NaN.
func (p *timePart) learn(cell string, order calendar.Order) float64 {
	y := p.spelling
	if s, ok := p.stamp(cell, order); ok {
		if y.style.Learn(s); s.HasClock {
			y.timed = s
			return s.Seconds
		}
		y.untimed = s
		return math.NaN()
	}
	v := p.number(cell)
	if _, isNumber := table.ParseNumber(cell, p.mark); !isNumber {
		if p.role == Month && !math.IsNaN(v) {
			y.months[int(v)] = cell
		}
		return math.NaN()
	}
	whole, decimals, _ := strings.Cut(table.Plain(cell, p.mark), ".")
	if len(whole) > 1 && whole[0] == '0' {
		y.width = len(whole)
	}
	y.fewest, y.most, y.isWhole = min(y.fewest, len(decimals)), max(y.most, len(decimals)), y.isWhole && v == math.Trunc(v)
	if p.role == Hour || p.role == Clock {
		return p.seconds(cell)
	}
	return math.NaN()
}

func (p *timePart) stamp(cell string, order calendar.Order) (stamp.Stamp, bool) {
	switch {
	case p.notation != asText:
	case p.role == Time:
		return stamp.Parse(cell, order)
	case p.role == Clock:
		return stamp.ParseClock(cell)
	}
	return stamp.Stamp{}, false
}

// spell puts a time on the clock in the cells of its columns, in the spelling of another row.
func (c *clock) spell(local float64, like int, cells []string) {
	c.learn()
	for _, p := range slices.Concat(c.parts, c.echoes) {
		old := c.table.Cell(like, p.column)
		cells[p.column] = c.spellPart(p, local, p.start(old))
		if _, end, isSpan := strings.Cut(old, p.joint); isSpan && p.joint != "" {
			from, _ := p.stamp(p.start(old), c.order)
			to, _ := p.stamp(end, c.order)
			length := math.Mod(to.Seconds-from.Seconds+calendar.Day, calendar.Day)
			if p.role == Time {
				length = c.calendar.Instant(calendar.DateOf(to, 0)) - c.calendar.Instant(calendar.DateOf(from, 0))
			}
			cells[p.column] += p.joint + c.spellPart(p, local+length, end)
		}
	}
}

func (c *clock) spellPart(p *timePart, local float64, old string) string {
	y := p.spelling
	if p.role == Time && p.notation == asNumber {
		return y.number((local-p.shift)/p.scale, c.isPlain || p.shift == spreadsheetEpoch)
	}
	if p.notation == asDuration {
		return stamp.SpellDuration(local, old)
	}
	d := c.calendar.Date(local)
	if c.endsDay && d.Seconds == 0 {
		d = c.calendar.Date(local - calendar.Day)
		d.Seconds = calendar.Day
	}
	if s, ok := p.stamp(old, c.order); ok {
		if c.exact != nil && p == c.parts[0] {
			// Half a day from the exact midnight lies surely within the right day.
			d = c.calendar.Date(local - *c.exact + calendar.Day/2)
			d.Seconds = *c.exact
		}
		switch {
		case p.role == Time && slices.Contains(c.parts, p) && (c.has(Clock) || c.has(Hour)):
			d.Seconds = 0
		case !s.HasClock && y.timed.HasClock && d.Seconds != 0:
			s = y.timed
		case y.untimed.Day != 0 && d.Seconds == 0:
			s = y.untimed
		}
		return y.style.Spell(s, d.Year, d.Month, d.Day, d.Seconds)
	}
	hours, minutes, seconds := math.Floor(d.Seconds/3600), math.Mod(math.Floor(d.Seconds/60), 60), math.Mod(d.Seconds, 60)
	switch {
	case p.role == Zone, p.notation == asText && p.role != Month:
		return old
	case p.notation == asLayout:
		return time.Date(d.Year, time.Month(d.Month), d.Day, 0, 0, 0, 0, time.UTC).Format(p.layout)
	case p.notation == asDigits:
		return y.number((hours*1e4+minutes*100+seconds)/p.scale, false)
	case p.role == Month && stamp.Month(strings.TrimSuffix(old, ".")) != 0:
		return cmp.Or(y.months[d.Month], time.Month(d.Month).String()[:3])
	}
	v := d.Seconds / p.scale
	switch p.role {
	case Year:
		if v = float64(d.Year); p.scale == shortYears {
			return strconv.Itoa(100 + d.Year%100)[1:]
		}
	case Month:
		v = float64(d.Month)
	case Day:
		v = float64(d.Day)
	case DayOfYear:
		day := calendar.Date{Year: d.Year, Month: d.Month, Day: d.Day}
		if p.isCount {
			d.Year = c.firstYear
		}
		v = 1 + (c.calendar.Instant(day)-c.calendar.Instant(calendar.Date{Year: d.Year, Month: 1, Day: 1})+min(d.Seconds, calendar.Day-1e-3))/calendar.Day
	case Minute:
		v = minutes
	case Second:
		v = seconds
	}
	if y.isWhole {
		v = math.Floor(v)
	}
	return y.number(v, false)
}

// number spells a number like those of the column. If it must be exact, it may get more decimals.
func (y *spelling) number(v float64, isExact bool) string {
	most := y.most
	for isExact && y.isWhole && most < 6 && math.Abs(math.Remainder(v*math.Pow10(most), 1)) > 1e-3 {
		most++
	}
	whole, decimals, _ := strings.Cut(strconv.FormatFloat(v, 'f', most, 64), ".")
	whole = strings.Repeat("0", max(0, y.width-len(whole))) + whole
	if decimals = decimals[:max(min(y.fewest, len(decimals)), len(strings.TrimRight(decimals, "0")))]; decimals != "" {
		return whole + "." + decimals
	}
	return whole
}

// spellTimes puts the time of a step in the cells of every column of times, in the spelling of a row.
func (f *Frame) spellTimes(step, like int, cells []string) {
	instant := f.Timeline.At(step)
	// Local midnights that are given in UTC move by an hour in summer.
	if shift := f.times[like] - f.Timeline.At(f.Timeline.Nearest(f.times[like])); math.Abs(shift) == hour && f.Timeline.Days() >= 1 && !f.isAveraged {
		instant += shift
	}
	for i, c := range f.clocks {
		if i == 0 {
			c.exact = f.exactSeconds(step, like)
			c.spell(instant+float64(f.offsets[like]), like, cells)
			c.exact = nil
			continue
		}
		near := f.Timeline.Calendar.Date(f.times[like]).Year
		local, _ := c.read(like, &near)
		switch {
		case math.IsNaN(local):
			continue
		case f.Timeline.Unit == calendar.Months:
			own := calendar.Timeline{Interval: f.Timeline.Interval, Start: local, Calendar: c.calendar}
			d := c.calendar.Date(local)
			own.MonthEnd = d.Day == c.calendar.MonthDays(d.Year, d.Month)
			local = own.At(step - int(math.Floor(f.Timeline.Position(f.times[like]))))
		default:
			local += instant - f.times[like]
		}
		c.spell(local, like, cells)
	}
}

// exactSeconds returns the time of day of a step to the nanosecond, which an instant in double precision cannot hold.
// It returns nil unless the table's times have fractions of a second, and a row near the step keeps exactly to the pace of all.
func (f *Frame) exactSeconds(step, like int) *float64 {
	c, k := f.clocks[0], f.tracks[0]
	if len(c.parts) > 1 || f.isAveraged || f.Timeline.Unit != calendar.Seconds {
		return nil
	}
	// Each row is at some seconds from the midnight before the first, and at some step.
	var seconds, steps [3]float64
	midnight := 0.0
	for i, row := range []int32{k.nearest(0), k.nearest(f.steps - 1), int32(like)} {
		s, ok := c.parts[0].stamp(f.Table.Cell(int(row), c.parts[0].column), c.order)
		if !ok {
			return nil
		}
		day := math.Round(f.times[row] + float64(f.offsets[row]) - s.Seconds)
		if i == 0 {
			midnight = day
		}
		seconds[i], steps[i] = day-midnight+s.Seconds, math.Round(f.Timeline.Position(f.times[row]))
	}
	pace := (seconds[1] - seconds[0]) / (steps[1] - steps[0])
	at := func(step float64) float64 { return seconds[0] + (step-steps[0])*pace }
	if seconds[0] == math.Trunc(seconds[0]) && pace == math.Trunc(pace) || !(math.Abs(at(steps[2])-seconds[2]) < 2e-9) || math.Abs(at(float64(step))+midnight-f.Timeline.At(step)-float64(f.offsets[like])) > 0.1*pace {
		return nil
	}
	// The nearest row gives the fraction, which a long record's seconds would blur.
	own, _ := c.parts[0].stamp(f.Table.Cell(like, c.parts[0].column), c.order)
	exact := math.Round((own.Seconds+math.Mod((float64(step)-steps[2])*pace, calendar.Day))*1e9) / 1e9
	return new(math.Mod(exact+calendar.Day, calendar.Day))
}

// needsLabels reports whether the steps are finer than the table's column of dates can show.
func (f *Frame) needsLabels() bool {
	if !f.HasTime() || !f.Timeline.Dated() || len(f.clocks[0].parts) > 1 || f.clocks[0].parts[0].notation != asText || f.Timeline.Unit == calendar.Months {
		return false
	}
	c, cells := f.clocks[0], make([]string, len(f.Columns))
	like := int(f.tracks[0].nearest(0))
	for step := range 3 {
		want := f.Timeline.At(step) + float64(f.offsets[like])
		c.spell(want, like, cells)
		s, _ := c.parts[0].stamp(c.parts[0].start(cells[c.parts[0].column]), c.order)
		if got := c.calendar.Instant(calendar.DateOf(s, c.calendar.Date(want).Year)); math.Abs(got-want) > 0.1*f.Timeline.Step {
			return true
		}
	}
	return false
}
