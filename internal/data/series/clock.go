package series

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"time"

	"sda/internal/data/calendar"
	"sda/internal/format/stamp"
	"sda/internal/format/table"
)

// clock is a set of columns that together give a time.
type clock struct {
	table    *table.Table
	calendar calendar.Calendar
	// parts are read. Echoes only repeat what the parts say, as a year beside a date does.
	parts, echoes []*timePart
	order         calendar.Order
	// isPlain says that the time is a number that belongs to no calendar.
	isPlain bool
	// endsDay says that midnight is 24:00 of the day before.
	endsDay bool
	// firstYear, if not 0, stands in for a year that the table does not give. Another starts at each of the rows in newYears.
	firstYear int
	newYears  []int
	// exact, if not nil, is the time of day that is being spelled, more precisely than its instant gives it.
	exact *float64
}

// notation is the way in which a column writes its part of a time.
type notation int

const (
	// asText is a date, a time of day, a month or a zone in words and digits.
	asText notation = iota
	// asNumber counts units of some seconds.
	asNumber
	// asDigits runs hours, minutes and perhaps seconds together, as in 1830 or 18.30.
	asDigits
	// asLayout is a date that package time knows by a layout.
	asLayout
	// asDuration is an elapsed time, as in 26:30:00.
	asDuration
)

// timePart is a column that gives a time, or a part of one.
type timePart struct {
	column   int
	role     Role
	notation notation
	// A number times scale, plus shift, is seconds. For digits, it is hhmmss.
	scale, shift float64
	layout       string
	// joint parts the start from the end, if each cell gives both.
	joint string
	mark  byte
	// isCount says that days are counted from some start, and not within a year.
	isCount bool

	spelling *spelling
}

func (c *clock) part(role Role) *timePart {
	if i := slices.IndexFunc(c.parts, func(p *timePart) bool { return p.role == role }); i >= 0 {
		return c.parts[i]
	}
	return nil
}

func (c *clock) has(role Role) bool { return c.part(role) != nil }

func (c *clock) columns() (columns []int) {
	for _, p := range c.parts {
		columns = append(columns, p.column)
	}
	return columns
}

// start returns a cell's text, or its start if it gives a span.
func (p *timePart) start(cell string) string {
	if p.joint != "" {
		cell, _, _ = strings.Cut(cell, p.joint)
	}
	if digits, found := strings.CutSuffix(cell, ".0"); found && p.notation == asText && len(digits) >= 6 && strings.Trim(digits, "0123456789") == "" {
		return digits // pandas writes 20240131.0 in a column with gaps.
	}
	return cell
}

// number reads a part that is a number, or a month's name. It is NaN if the cell is neither.
func (p *timePart) number(cell string) float64 {
	if v, ok := table.ParseNumber(cell, p.mark); ok {
		return v
	}
	if month := stamp.Month(strings.TrimSuffix(cell, ".")); p.role == Month && month != 0 {
		return float64(month)
	}
	return math.NaN()
}

// seconds reads a number as seconds. A decimal hour or day, or a spreadsheet's
// date, is a rounded number, and so is taken to the nearest minute or second.
func (p *timePart) seconds(cell string) float64 {
	v := p.number(cell)
	if p.notation == asDigits {
		digits := math.Round(v * p.scale)
		hours, minutes, seconds := math.Floor(digits/1e4), math.Mod(math.Floor(digits/100), 100), math.Mod(digits, 100)
		if hours > 24 || minutes > 59 || seconds > 60 || digits < 0 || math.Abs(digits-v*p.scale) > 1e-6 {
			return math.NaN()
		}
		return hours*3600 + minutes*60 + seconds
	}
	seconds := v*p.scale + p.shift
	if p.scale < 3600 {
		return seconds
	}
	_, decimals, _ := strings.Cut(cell, string(rune(p.mark)))
	if minute := 60 * math.Round(seconds/60); math.Abs(minute-seconds) <= p.scale*math.Pow10(-len(decimals)) {
		return minute
	}
	return math.Round(seconds)
}

// read returns the time on the clock in a row, which is NaN if its cells give none, and how far that is ahead of UTC.
// See [calendar.FullYear] for near, which is updated.
func (c *clock) read(row int, near *int) (local, offset float64) {
	years, _ := slices.BinarySearch(c.newYears, row+1)
	d := calendar.Date{Year: cmp.Or(c.firstYear, 1970) + years, Month: 1, Day: 1}
	for _, p := range c.parts {
		cell := p.start(c.table.Cell(row, p.column))
		switch {
		case p.role == Zone:
			offset, _ = stamp.Zone(cell)
		case p.notation == asDuration:
			d.Seconds = stamp.Duration(cell)
		case p.notation == asLayout:
			day, err := time.Parse(p.layout, cell)
			if err != nil {
				return math.NaN(), 0
			}
			d.Year, d.Month, d.Day = day.Year(), int(day.Month()), day.Day()
		case p.role == Time && p.notation == asText:
			s, ok := stamp.Parse(cell, c.order)
			if !ok {
				return math.NaN(), 0
			}
			d, offset = calendar.DateOf(s, *near), s.Offset
		case p.role == Clock && p.notation == asText:
			s, ok := stamp.ParseClock(cell)
			if !ok {
				return math.NaN(), 0
			}
			d.Seconds, offset = d.Seconds+s.Seconds, offset+s.Offset
		case p.role == Year || p.role == Month || p.role == Day:
			d = p.setDate(d, p.number(cell), *near)
		case !p.admits(p.number(cell)):
			return math.NaN(), 0
		case p.role == DayOfYear && (c.has(Clock) || c.has(Hour)):
			d.Seconds += (math.Floor(p.number(cell)) - 1) * calendar.Day
		default:
			d.Seconds += p.seconds(cell)
		}
	}
	if !c.calendar.Has(d) {
		return math.NaN(), 0
	}
	*near = d.Year
	return c.calendar.Instant(d), offset
}

// setDate gives a date its year, month or day, or one that does not exist.
func (p *timePart) setDate(d calendar.Date, v float64, near int) calendar.Date {
	n := -1
	if p.admits(v) {
		n = int(v)
	}
	switch {
	case p.role == Month:
		d.Month = n
	case p.role == Day:
		d.Day = n
	case n >= 0 && n < 100 && p.scale == shortYears:
		d.Year = calendar.FullYear(n, near)
	default:
		d.Year = n
	}
	return d
}

// shortYears is the scale of a year that is written with two digits.
const shortYears = 100

// admits reports whether a number is in the range of its part.
func (p *timePart) admits(v float64) bool {
	isWhole := v == math.Trunc(v)
	switch p.role {
	case Year:
		return isWhole && v >= 0 && v <= 9999
	case Month:
		return isWhole && v >= 1 && v <= 12
	case Day:
		return isWhole && v >= 1 && v <= 31
	case DayOfYear:
		return v >= 1 && v < 368 || p.isCount && v >= 0
	case Minute:
		return isWhole && v >= 0 && v <= 59
	case Second:
		return v >= 0 && v <= 60
	case Hour, Clock:
		return v >= 0 && (p.notation == asDigits || v*p.scale <= calendar.Day)
	}
	return !math.IsNaN(v)
}

// readAll returns each row's time and offset, and the number of rows without one. It gives up past most of those.
func (c *clock) readAll(most int) (times []float64, offsets []float32, bad int) {
	times, offsets = make([]float64, c.table.Len()), make([]float32, c.table.Len())
	near := 0
	for row := range times {
		local, offset := c.read(row, &near)
		if times[row], offsets[row] = local-offset, float32(offset); math.IsNaN(local) {
			if bad++; bad > most {
				break
			}
		}
	}
	return times, offsets, bad
}
