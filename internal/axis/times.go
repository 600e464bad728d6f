package axis

import (
	"fmt"
	"strconv"
	"time"

	"sda/internal/data/calendar"
)

// A Time is a tick of a time axis.
type Time struct {
	// Step need not be whole.
	Step float64
	// Label names the time and Rest the remainder of its date, at the first tick and wherever that
	// changes. Alone stands for both where there is room for one short line.
	Label, Rest, Alone string
}

// Times marks at most about count round times in the steps [from, to), and at least two. Where
// the steps hold no two round times, it marks the first and the last.
func Times(t calendar.Timeline, from, to int, count float64) []Time {
	first, last := t.At(from), t.At(to-1)
	finest := 0.9 * (t.At(from+1) - first)
	for least := max((last-first)/count, finest); first < last && least >= finer*finest; least *= finer {
		var ticks []Time
		add := func(at float64, tick Time) {
			step := t.Nearest(at)
			tick.Step = float64(step) + (at-t.At(step))/(t.At(step+1)-t.At(step))
			ticks = append(ticks, tick)
		}
		roundTimes(t, first, last, max(least, finest), add)
		for i := len(ticks) - 1; i > 0; i-- {
			if ticks[i].Rest == ticks[i-1].Rest {
				ticks[i].Rest = ""
			}
		}
		if len(ticks) > 1 {
			return ticks
		}
	}
	end := func(step int) Time { return Time{Step: float64(step), Label: t.Label(step), Alone: t.Label(step)} }
	if to-from < 2 {
		return []Time{end(from)}
	}
	return []Time{end(from), end(to - 1)}
}

// roundTimes adds the round times from first to last that are at least about least apart.
func roundTimes(t calendar.Timeline, first, last, least float64, add func(at float64, tick Time)) {
	const minute, hour = 60, 3600
	seconds := AtLeast(least, 1, 2, 5, 10, 15, 30, minute, 2*minute, 5*minute, 10*minute, 15*minute, 30*minute, hour, 2*hour, 3*hour, 6*hour, 12*hour)
	if !t.Dated() || least < 0.5 {
		seconds = Spacing(least)
	}
	if seconds == 0 {
		roundDays(t.Calendar, first, last, least, add)
		return
	}
	for _, at := range Multiples(seconds, first, last) {
		if !t.Dated() {
			add(at, Time{Label: Label(at, seconds), Alone: Label(at, seconds)})
			continue
		}
		d := t.Calendar.Date(at)
		clock := d.Clock()
		if seconds >= minute {
			clock = clock[:len("00:00")]
		}
		tick := Time{Label: clock, Rest: fmt.Sprint(dayName(d), " ", d.Year), Alone: clock}
		if d.Seconds == 0 {
			tick.Alone = dayName(d)
		}
		add(at, tick)
	}
}

// roundDays adds round days of the month, or first days of round months or years.
func roundDays(c calendar.Calendar, first, last, least float64, add func(at float64, tick Time)) {
	days := int(AtLeast(least/calendar.Day, 1, 2, 3, 5, 10, 15))
	months := int(AtLeast(least/(31*calendar.Day), 1, 2, 3, 6))
	if months == 0 {
		months = 12 * int(max(1, Spacing(least/(366*calendar.Day))))
	}
	addDay := func(d calendar.Date, label, rest, alone string) {
		if at := c.Instant(d); at >= first && at <= last {
			add(at, Time{Label: label, Rest: rest, Alone: alone})
		}
	}
	start, end := c.Date(first), c.Date(last)
	for m := max(start.Year*12+start.Month-1, 0) / months * months; m < end.Year*12+end.Month; m += months {
		d, year := calendar.Date{Year: m / 12, Month: m%12 + 1, Day: 1}, strconv.Itoa(m/12)
		switch {
		case days > 0:
			for ; d.Day+days/2 <= c.MonthDays(d.Year, d.Month); d.Day += days {
				addDay(d, dayName(d), year, dayName(d))
			}
		case months < 12:
			addDay(d, monthName(d), year, monthName(d)+" "+year)
		default:
			addDay(d, year, "", year)
		}
	}
}

func monthName(d calendar.Date) string { return time.Month(d.Month).String()[:3] }

func dayName(d calendar.Date) string { return fmt.Sprint(d.Day, " ", monthName(d)) }

// AtLeast returns the first choice that reaches least, or 0.
func AtLeast(least float64, choices ...float64) float64 {
	for _, choice := range choices {
		if choice >= least {
			return choice
		}
	}
	return 0
}
