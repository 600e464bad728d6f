package stamp

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Style holds what one stamp cannot show of a column's spelling: whether small
// numbers get a leading zero, and how the other months are named.
type Style struct {
	bare, padded [parts]bool
	months       [13]string
	// hasFraction says that some stamp has a fraction of a second, which others may leave out.
	hasFraction bool
}

// Learn takes note of a stamp of the column.
func (y *Style) Learn(s Stamp) {
	for _, f := range s.fields[:s.count] {
		y.bare[f.part] = y.bare[f.part] || f.width() == 1
		y.padded[f.part] = y.padded[f.part] || s.text[f.from] == '0' && f.width() > 1
		y.hasFraction = y.hasFraction || f.part == fraction
		if f.part == monthName {
			y.months[s.Month] = s.text[f.from:f.to]
		}
	}
}

// Spell returns the text of like with another date and time on the clock. Its zone,
// its marks and its words stay. Seconds may reach a full day, for 24:00.
func (y *Style) Spell(like Stamp, fullYear, monthNumber, dayNumber int, seconds float64) string {
	fields := like.fields[:like.count]
	slices.SortFunc(fields, func(a, b field) int { return int(a.from) - int(b.from) })
	nanos := int(math.Round(seconds * 1e9))
	whole, decimals := nanos/1e9, strings.TrimRight(fmt.Sprintf("%09d", nanos%1e9), "0")
	hasFraction := slices.ContainsFunc(fields, func(f field) bool { return f.part == fraction })
	numbers := [...]int{fullYear, monthNumber, dayNumber, whole / 3600, whole / 60 % 60, whole % 60}
	if slices.ContainsFunc(fields, func(f field) bool { return f.part == halfDay }) {
		numbers[hour] = (numbers[hour]+11)%12 + 1
	}
	var out strings.Builder
	end := 0
	for _, f := range fields {
		old := like.text[f.from:f.to]
		out.WriteString(like.text[end:f.from])
		end = int(f.to)
		switch f.part {
		case year:
			out.WriteString(fmt.Sprintf("%04d", fullYear%10000)[4-len(old):])
		case fraction:
			out.WriteString(decimals + strings.Repeat("0", max(0, len(old)-len(decimals))))
		case monthName:
			out.WriteString(y.monthName(monthNumber, old, like.Month))
		case quarter:
			out.WriteString(strconv.Itoa((monthNumber + 2) / 3))
		case weekday:
			name := time.Date(fullYear, time.Month(monthNumber), dayNumber, 0, 0, 0, 0, time.UTC).Weekday().String()
			out.WriteString(spellLike(name, old, len(old) == 3))
		case ordinal:
			out.WriteString(ordinalOf(dayNumber))
		case halfDay:
			out.WriteString(spellLike([]string{"A", "P"}[whole/(12*3600)%2], old, false))
		default:
			if numbers[f.part] < 10 && !y.isBare(f.part) {
				out.WriteByte('0')
			}
			out.WriteString(strconv.Itoa(numbers[f.part]))
		}
		if f.part == second && y.hasFraction && !hasFraction && decimals != "" {
			out.WriteString("." + decimals)
		}
	}
	out.WriteString(like.text[end:])
	return out.String()
}

// isBare reports whether a part goes without a leading zero. A day and a month
// follow each other where the column has no small one.
func (y *Style) isBare(p part) bool {
	if (p == day || p == month) && !y.bare[p] && !y.padded[p] {
		return y.bare[day] || y.bare[month]
	}
	return y.bare[p]
}

func (y *Style) monthName(number int, old string, oldNumber int) string {
	if y.months[number] != "" {
		return y.months[number]
	}
	isFull := len(old) > 3 || oldNumber == 5 && slices.ContainsFunc(y.months[:], func(name string) bool { return len(name) > 3 })
	return spellLike(time.Month(number).String(), old, !isFull)
}

// spellLike gives a name the case of another, and cuts it to three letters if asked.
func spellLike(name, other string, short bool) string {
	if short {
		name = name[:3]
	}
	switch other {
	case strings.ToUpper(other):
		return strings.ToUpper(name)
	case strings.ToLower(other):
		return strings.ToLower(name)
	}
	return name
}

func ordinalOf(n int) string {
	if n%10 > 3 || n/10 == 1 {
		return "th"
	}
	return []string{"th", "st", "nd", "rd"}[n%10]
}
