package table

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// Two separators stand for more than themselves.
const (
	blanks      = ' '  // any run of spaces and tabs
	noSeparator = '\n' // a single column
)

// split cuts text, whose lines end in \n, into rows. It is more lenient than
// encoding/csv: blanks may surround a quoted cell, and a quote that nothing
// closes is an ordinary character.
func split(text string, separator byte) (*Sheet, error) {
	sheet := &Sheet{}
	sheet.text.Grow(len(text))
	var cells []string
	for line, first, place := 1, 1, 0; text != "" || len(cells) > 0; {
		cell, rest := nextCell(text, separator)
		line += strings.Count(cell, "\n")
		cell = Trim(cell)
		if separator != blanks {
			cells = append(cells, cell)
		} else {
			if n := len(cells); n > 0 && belongTogether(cells[n-1], cell, n == 1) {
				cell, cells, sheet.places = cells[n-1]+" "+cell, cells[:n-1], sheet.places[:len(sheet.places)-1]
			}
			place += utf8.RuneCountInString(text[:len(text)-len(rest)])
			cells, sheet.places = append(cells, cell), append(sheet.places, uint16(place))
			next := strings.TrimLeft(rest, " \t")
			place, rest = place+len(rest)-len(next), next
		}
		if rest == "" || rest[0] == '\n' || len(cells) > mostColumns {
			if err := sheet.Add(first, cells...); err != nil {
				return nil, err
			} else if len(cells) > mostColumns {
				return nil, errTooWide(first)
			}
			line++
			cells, first, place = cells[:0], line, 0
		}
		if text = rest; rest != "" && (separator != blanks || rest[0] == '\n') {
			text = rest[1:]
		}
	}
	return sheet, nil
}

// belongTogether reports whether a blank lies within a cell rather than between two: after
// a comment's mark or the sign of a detection limit, before AM or PM, or before a unit.
func belongTogether(cell, next string, isFirst bool) bool {
	switch {
	case next == "" || cell == "":
		return false
	case cell == "<" || cell == ">" || isFirst && (cell == "#" || cell == "%"):
		return true
	case next[0] == '(' || next[0] == '[':
		return !hasDigit(cell[:1]) && !isValue(cell) && !isValue(next) && !isGap(cell) && cell[0] != next[0]
	}
	return (strings.EqualFold(next, "am") || strings.EqualFold(next, "pm")) && strings.Contains(cell, ":")
}

// nextCell returns a cell, and the text from the mark that ends it.
func nextCell(text string, separator byte) (cell, rest string) {
	padding := " \t"
	if separator == '\t' {
		padding = " "
	}
	ends := func(b byte) bool { return b == separator || b == '\n' || b == '\t' && separator == blanks }
	if text != "" && text[0] <= ' ' {
		text = strings.TrimLeft(text, padding)
	}
	if cell, rest, ok := unquote(text); ok {
		if separator != blanks {
			rest = strings.TrimLeft(rest, padding)
		}
		if rest == "" || ends(rest[0]) {
			return cell, rest
		}
	}
	end := 0
	for end < len(text) && !ends(text[end]) {
		end++
	}
	return text[:end], text[end:]
}

// cutSingleQuoted returns what stands in single quotes at the start of a text, and what follows.
func cutSingleQuoted(text string) (inner, rest string, ok bool) {
	if !strings.HasPrefix(text, "'") {
		return "", "", false
	}
	end := 1 + strings.IndexAny(text[1:], "'\n")
	if end == 0 || text[end] != '\'' {
		return "", "", false
	}
	return text[1:end], text[end+1:], true
}

// unquote reads a cell in double quotes, or a number or a time in single ones. Around other text those are part of it.
func unquote(text string) (cell, rest string, ok bool) {
	if cell, rest, ok := cutSingleQuoted(text); ok && (isValue(cell) || isGap(cell)) {
		return cell, rest, true
	}
	if text == "" || text[0] != '"' {
		return "", "", false
	}
	for i := 1; i < len(text); i++ {
		switch {
		case text[i] != '"':
		case strings.HasPrefix(text[i:], `""`):
			i++
		default:
			return strings.ReplaceAll(text[1:i], `""`, `"`), text[i+1:], true
		}
	}
	return "", "", false
}

// Trim removes blanks and invisible padding around a cell, and the apostrophe
// that keeps a spreadsheet from running it as a formula or from respelling a date.
func Trim(cell string) string {
	if n := len(cell); n == 0 || cell[0] > '\'' && cell[0] < 0x7f && cell[n-1] > ' ' && cell[n-1] < 0x7f {
		return cell
	}
	cell = strings.TrimFunc(cell, func(r rune) bool {
		return unicode.IsSpace(r) || r == 0 || r == 0x1a || r == '\ufeff' || r == '\u200b'
	})
	if rest, found := strings.CutPrefix(cell, "'"); found && (isFormula(rest) || isDate(rest)) {
		return rest
	}
	return cell
}

// findSeparator returns the separator that cuts most lines into equally many
// cells, leaving the fewest broken ones.
func findSeparator(text string) byte {
	// Of a long file, the start may be all comments and the end all notes.
	const piece = 1 << 15
	if middle := len(text) / 2; middle > 2*piece {
		_, lines, _ := strings.Cut(text[middle:middle+piece], "\n")
		text = text[:piece] + "\n" + lines
	}
	best, bestScore := byte(noSeparator), 0.0
	for _, separator := range []byte{'\t', ';', ',', '|', blanks} {
		sheet, err := split(text, separator)
		if err != nil {
			return separator
		}
		var rows [][]string
		for _, row := range sheet.rows {
			if cells := sheet.cells(row, nil); !isEmpty(cells) {
				rows = append(rows, cells)
			}
		}
		width, score := usualWidth(rows), 0.0
		for _, cells := range rows {
			if len(cells) == width && width > 1 {
				score += float64(weightOf(cells)) / (1 + 2*float64(countBroken(cells)))
			}
		}
		// Blanks part the words of any prose, and so must do clearly better than a separator.
		if separator == blanks {
			score *= 0.8
		}
		if score > bestScore {
			best, bestScore = separator, score
		}
	}
	return best
}

// countBroken counts the cells that a wrong separator would leave: those that
// hold a separator, yet are neither a number nor a date.
func countBroken(cells []string) int {
	n := 0
	for _, cell := range cells {
		startsWithDigit := cell != "" && hasDigit(cell[:1])
		if (strings.ContainsAny(cell, "\t;,|") || startsWithDigit && strings.Contains(cell, " ")) && !isValue(cell) {
			n++
		}
	}
	return n
}

// weightOf makes a row that holds a digit count for more than a title, and a comment for less.
func weightOf(cells []string) int {
	switch {
	case isComment(cells):
		return 1
	case len(cells) == 1 && !isValue(cells[0]):
		return 2
	}
	for _, cell := range cells {
		if hasDigit(cell) {
			return 100
		}
	}
	return 10
}

// usualWidth returns the commonest number of cells, the larger on a tie. Rows
// that start or end with a value count the most.
func usualWidth(rows [][]string) int {
	weights, best := map[int]int{}, 0
	for _, cells := range rows {
		width, weight := len(cells), weightOf(cells)
		if !isValue(cells[0]) && !isValue(cells[width-1]) {
			weight = min(weight, 10)
		}
		weights[width] += weight
		if weights[width] > weights[best] || weights[width] == weights[best] && width > best {
			best = width
		}
	}
	return best
}
