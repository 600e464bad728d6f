package gridfile

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"sda/internal/data/calendar"
)

// clock says what the numbers of a time coordinate count.
type clock struct {
	calendar calendar.Calendar
	// unit is zero if the numbers are plain, or are dates in digits.
	unit   calendar.Interval
	origin float64
	// isDigits marks CDO's absolute times, such as 20200131.5.
	isDigits bool
}

func (c clock) isDated() bool { return c.unit.Step != 0 || c.isDigits }

var (
	sincePattern  = regexp.MustCompile(`(?i)^\s*(\S.*?)\s+(?:since|after|from)\s+(-?\d.*?)\s*$`)
	originPattern = regexp.MustCompile(`(?i)^(-?\d{1,4})-(\d\d?)(?:-(\d\d?))?` +
		`(?:[ T_,]+(\d\d?)(?::(\d\d?)(?::(\d+\.?\d*))?)?)?` + `\s*(?:z|utc|gmt)?\s*(?:([+-]?)(\d\d?)(?::?(\d\d))?)?\s*(?:z|utc|gmt)?$`)
)

func hasDates(units string) bool {
	return sincePattern.MatchString(units) || strings.HasPrefix(units, "day as %Y%m%d")
}

// parseClock reads units such as "days since 1950-01-01". Any others give plain numbers.
func parseClock(units, calendarName string) (c clock, err error) {
	if !hasDates(units) {
		return c, nil
	}
	name := strings.TrimSuffix(strings.ToLower(strings.TrimSpace(calendarName)), "s")
	alias := map[string]string{
		"julian": "standard", "gregorian_proleptic": "standard", "no_leap": "noleap", "365": "noleap", "360": "360_day", "none": "standard",
		// Leap seconds are not counted, so a time in UTC may be read as up to half a minute late.
		"utc": "standard", "tai": "standard",
	}
	if c.calendar, err = calendar.Named(cmp.Or(alias[name], name)); err != nil {
		return c, err
	}
	parts := sincePattern.FindStringSubmatch(units)
	if c.isDigits = parts == nil; c.isDigits {
		return c, nil
	}
	if c.unit, err = parseTimeUnit(parts[1], c.calendar); err != nil || c.unit.Unit == calendar.Plain {
		return c, fmt.Errorf("%q is not a unit of time", parts[1])
	}
	d, err := parseOrigin(parts[2], c.calendar)
	c.origin = c.calendar.Instant(d)
	switch isMixed := c.calendar == calendar.Gregorian && !strings.Contains(name, "proleptic") && c.unit.Unit != calendar.Months; {
	case isMixed && name == "julian":
		// Dates keep their names from March 1900 to February 2100, when the calendars are 13 days apart.
		c.origin = julianInstant(d) - 13*calendar.Day
	case isMixed && d.Year != 0 && d.Year*10000+d.Month*100+d.Day < 15821015:
		c.origin = julianInstant(d) // The standard calendar is Julian until 4 October 1582.
	}
	return c, err
}

// parseTimeUnit knows the spellings of UDUNITS and cftime, besides those of an interval.
func parseTimeUnit(text string, system calendar.Calendar) (calendar.Interval, error) {
	text = strings.TrimPrefix(strings.ToLower(text), "calendar_")
	spelled := map[string]string{
		"msec": "ms", "millisec": "ms", "us": "microsecond", "usec": "microsecond", "microsec": "microsecond", "ns": "nanosecond", "nsec": "nanosecond",
		"common_year": "365 days", "leap_year": "366 days", "julian_year": "365.25 days",
	}
	if system == calendar.NoLeap {
		spelled["common_year"] = "year"
	}
	return calendar.ParseInterval(cmp.Or(spelled[text], spelled[strings.TrimSuffix(text, "s")], text))
}

func parseOrigin(text string, system calendar.Calendar) (calendar.Date, error) {
	parts := originPattern.FindStringSubmatch(text)
	if parts == nil {
		dates, err := system.ParseColumn([]string{text}, calendar.YearFirst)
		if err != nil {
			return calendar.Date{}, err
		}
		return dates[0], nil
	}
	n := func(i int) float64 {
		number, _ := strconv.ParseFloat(parts[i], 64) // A part that is absent counts as 0.
		return number
	}
	zone := 3600*n(8) + 60*n(9)
	if parts[7] == "-" {
		zone = -zone
	}
	d := calendar.Date{Year: int(n(1)), Month: int(n(2)), Day: max(1, int(n(3))), Seconds: 3600*n(4) + 60*n(5) + n(6) - zone}
	if d.Month < 1 || d.Month > 12 || d.Day > 31 {
		return d, fmt.Errorf("%q is not a date", text)
	}
	return d, nil
}

// julianInstant returns the instant of a date in the Julian calendar, which has no year 0.
func julianInstant(d calendar.Date) float64 {
	year, month := d.Year, d.Month
	if year < 0 {
		year++
	}
	if month <= 2 { // Years that begin in March end with their leap day.
		year, month = year-1, month+12
	}
	const daysTo1970 = 719470
	days := math.Floor(365.25*float64(year)) + float64((153*(month-3)+2)/5+d.Day-1) - daysTo1970
	return days*calendar.Day + d.Seconds
}

// instants decodes counts in place. NaN stays NaN.
func (c clock) instants(counts []float64) error {
	months := calendar.Timeline{Interval: c.unit, Start: c.origin, Calendar: c.calendar}
	for i, count := range counts {
		switch {
		case !c.isDated() || math.IsNaN(count):
			continue
		case c.isDigits:
			day, share := math.Modf(count)
			d := calendar.Date{Year: int(day / 1e4), Month: int(day/100) % 100, Day: int(day) % 100, Seconds: math.Round(share * calendar.Day)}
			if !c.calendar.Has(d) {
				return fmt.Errorf("%v is not a date", count)
			}
			counts[i] = c.calendar.Instant(d)
		case c.unit.Unit == calendar.Months && math.Abs(count*c.unit.Step) < 1e6:
			months.Step = 1
			counts[i] = months.At(int(math.Floor(count*c.unit.Step + 1e-3)))
		default:
			counts[i] = math.Round((c.origin+count*c.unit.Step)*1e3) / 1e3
		}
		if year := 1970 + counts[i]/calendar.Day/c.calendar.YearDays(); !(year > -1 && year < 10000) || c.unit.Unit == calendar.Months && math.Abs(count*c.unit.Step) >= 1e6 {
			return fmt.Errorf("the time %v lies outside the years 0 to 9999", count)
		}
	}
	return nil
}

// count is the inverse of instants, for a clock that counts days or parts of them.
func (c clock) count(instant float64) float64 {
	if !c.isDated() {
		return instant
	}
	return (instant - c.origin) / c.unit.Step
}

// clockFor returns a clock, and its units, in which some instants are whole numbers if they can be.
func clockFor(system calendar.Calendar, instants []float64) (clock, string) {
	c := clock{calendar: system, unit: calendar.Interval{Unit: calendar.Seconds, Step: calendar.Day}, origin: midnight(instants[0])}
	name := "days"
	for _, t := range instants {
		if t != midnight(t) && !math.IsNaN(t) {
			c.unit.Step, name = 1, "seconds"
		}
	}
	return c, name + " since " + system.Date(c.origin).String()
}

func midnight(instant float64) float64 { return calendar.Day * math.Floor(instant/calendar.Day) }

// isLinear reports whether the clock counts a fixed length of time.
func (c clock) isLinear() bool { return c.unit.Unit == calendar.Seconds }
