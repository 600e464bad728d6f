package table

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"sda/internal/format/stamp"
)

// isGap reports whether a cell is one of the usual ways to write "no value".
func isGap(cell string) bool {
	if cell == "" {
		return true
	}
	if cell[0] >= '0' && cell[0] <= '9' || len(cell) > 8 {
		return false
	}
	switch strings.ToLower(cell) {
	case "nan", "-nan", "na", "n/a", "n.a.", "<na>", "nat", "null", "none", "nil", "missing", `\n`, "-", "--", "---", "–", "—", ".", "?",
		"#n/a", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!":
		return true
	}
	return false
}

func hasDigit(text string) bool {
	return strings.ContainsFunc(text, func(r rune) bool { return r >= '0' && r <= '9' || r >= '０' && r <= '９' })
}

// withoutMarks removes the sign of a detection limit, and the marks of a footnote.
func withoutMarks(cell string) string {
	return strings.TrimRight(strings.TrimLeft(cell, "<>=≤≥ "), "*#")
}

// isValue reports whether a cell is a number, a date, a time of day or a duration.
func isValue(cell string) bool {
	if !hasDigit(cell) {
		return false
	}
	_, isClock := stamp.ParseClock(cell)
	if start, _, isSpan := strings.Cut(cell, " - "); isSpan && isValue(start) && !isNumber(start) {
		return true
	}
	return isClock || isNumber(withoutMarks(cell)) || stamp.IsDate(cell) || strings.Contains(cell, ":") && !math.IsNaN(stamp.Duration(cell))
}

func isNumber(cell string) bool {
	if _, withPoint := ParseNumber(cell, '.'); withPoint {
		return true
	}
	_, withComma := ParseNumber(cell, ',')
	return withComma
}

// ParseNumber reads a finite number with the given decimal mark. It takes
// groups of thousands, full-width digits, and a minus sign written in the
// typographer's or the accountant's way.
func ParseNumber(cell string, mark byte) (float64, bool) {
	if mark == '.' {
		if v, ok := ParsePlain(cell); ok {
			return v, true
		}
	}
	return ParsePlain(Plain(cell, mark))
}

// Plain respells a number as programs read it, with the same digits. What it
// returns for any other cell is no number.
func Plain(cell string, mark byte) string {
	if _, ok := ParsePlain(cell); ok && (mark == '.' || !strings.Contains(cell, ".")) {
		return cell
	}
	cell = strings.Map(plainRune, cell)
	switch n := len(cell); {
	case n > 2 && cell[0] == '(' && cell[n-1] == ')':
		cell = "-" + cell[1:n-1]
	case n > 1 && cell[n-1] == '-':
		cell = "-" + cell[:n-1]
	}
	whole, fraction, _ := strings.Cut(cell, string(mark))
	if i := strings.IndexAny(whole, "., '"); i >= 0 {
		groups := strings.Split(whole, whole[i:i+1])
		first := strings.TrimLeft(groups[0], "+-")
		isShort := func(group string) bool { return len(group) != 3 || strings.Trim(group, "0123456789") != "" }
		if first == "" || first[0] == '0' || len(first) > 3 || slices.ContainsFunc(groups[1:], isShort) {
			return ""
		}
		whole = strings.Join(groups, "")
	}
	if fraction != "" {
		whole += "." + fraction
	}
	return strings.Replace(whole, "D", "e", 1) // Fortran writes 1.5D+02.
}

// ParsePlain reads a number as programs write it. It refuses what only Go would
// take for one, such as 0x1p4 and "infinity".
func ParsePlain(text string) (float64, bool) {
	for i := range len(text) {
		switch b := text[i]; {
		case b >= '0' && b <= '9', b == '.', b == 'e', b == 'E':
		case b != '+' && b != '-', i > 0 && text[i-1]|0x20 != 'e':
			return 0, false
		}
	}
	if text == "" {
		return 0, false
	}
	v, err := strconv.ParseFloat(text, 64)
	return v, err == nil
}

func plainRune(r rune) rune {
	switch {
	case r >= '！' && r <= '～':
		return r - '！' + '!'
	case r == '−' || r == '–':
		return '-'
	case r == '\u00a0' || r == '\u202f' || r == '\u2009':
		return ' '
	case r == '’':
		return '\''
	}
	return r
}
