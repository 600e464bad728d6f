package xlsx

import (
	"math"
	"strings"
	"time"

	"sda/internal/format/stamp"
	"sda/internal/format/table"
)

// display is what a style shows a number as. A date is a number of days, which only its style tells from any other.
type display int

const (
	asNumber display = iota
	asDate
	// asClock shows only the time of day, and asElapsed counts the hours on past a day, as [h]:mm does.
	asClock
	asElapsed
)

const (
	daySeconds = 86400
	// leapSerial is the number of 29 February 1900, a day that spreadsheets count although there was none.
	leapSerial = 60
	// The first and the last number are about those of the years 1 and 9999.
	firstSerial, lastSerial = -693_000, 2_900_000
)

var (
	epoch1900 = time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	epoch1904 = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
)

// standardDisplay knows the number formats that the standard reserves for dates and times.
func standardDisplay(id int) display {
	switch {
	case id == 46:
		return asElapsed
	case id >= 18 && id <= 21, id == 45, id == 47:
		return asClock
	case id >= 14 && id <= 22, id >= 27 && id <= 36, id >= 50 && id <= 58:
		return asDate
	}
	return asNumber
}

// displayOf judges a number format by the letters outside its quotes, brackets and escapes.
func displayOf(format string) display {
	format, _, _ = strings.Cut(strings.ToLower(format), ";")
	var letters []byte
	for i := 0; i < len(format); i++ {
		switch format[i] {
		case '\\', '_', '*':
			i++
		case '"':
			i += 1 + strings.IndexByte(format[i+1:]+`"`, '"')
		case '[':
			length := strings.IndexByte(format[i:]+"]", ']')
			if length > 1 && strings.Trim(format[i+1:i+length], "hms") == "" {
				return asElapsed
			}
			i += length
		default:
			letters = append(letters, format[i])
		}
	}
	switch shown := string(letters); {
	case shown == "standard":
	case strings.ContainsAny(shown, "yd"):
		return asDate
	case strings.Contains(shown, "h"), strings.Contains(shown, "m:s"):
		return asClock
	case strings.Contains(shown, "m") && !strings.ContainsAny(shown, "0#?"):
		return asDate
	}
	return asNumber
}

// millisOf returns the milliseconds in a number of days. A sum of steps drifts, so what is near a whole second is taken as one.
func millisOf(days float64) int64 {
	const drift = 0.005
	seconds := days * daySeconds
	if math.Abs(math.Remainder(seconds, 1)) < drift {
		seconds = math.Round(seconds)
	}
	return int64(math.Round(seconds * 1000))
}

// serialOf returns the number of days that stands for a time, if any is read back as exactly that by every spreadsheet.
func serialOf(t time.Time) (days float64, ok bool) {
	millis := t.UnixMilli() - epoch1900.UnixMilli()
	days = float64(millis) / (1000 * daySeconds)
	return days, days > leapSerial+1 && days < lastSerial && t.Nanosecond()%1e6 == 0 && millisOf(days) == millis
}

// spellTime returns the text of a number of days that a style shows as a time, or cell if it can be none.
func (s *worksheet) spellTime(cell string, shown display, epoch time.Time, row, column int) string {
	days, ok := table.ParsePlain(cell)
	switch {
	case !ok || days < firstSerial || days > lastSerial || days < 0 && shown != asDate:
		return cell
	case shown == asElapsed, shown == asClock && days < leapSerial, days >= 0 && days < 1 && epoch.Equal(epoch1900) && !s.isEarly[column]:
		return stamp.SpellDuration(float64(millisOf(days))/1000, "00:00:00")
	case days < 0:
		s.isEarly[column] = true
	case days >= 1 && days < leapSerial && epoch.Equal(epoch1900):
		days++
	}
	t := time.UnixMilli(epoch.UnixMilli() + millisOf(days)).UTC()
	if t.Hour()+t.Minute()+t.Second()+t.Nanosecond() == 0 {
		s.midnights[column] = append(s.midnights[column], row)
		return table.Date.Format(t)
	}
	s.hasClock[column] = true
	return table.Time.Format(t)
}
