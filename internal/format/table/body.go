package table

import (
	"slices"
	"strings"

	"sda/internal/format/stamp"
)

// body knows what the rows of data look like, and so what does not belong to them.
type body struct {
	width int
	// valued marks the columns that mostly hold numbers or times, and dated those of dates.
	valued, dated []bool
	// first is the first valued column, or -1.
	first int
	// isSpaced says that blanks part the cells, so that prose has cells too.
	isSpaced bool
	// hasDetails says that a single column stands under several lines such as "Country: Germany".
	hasDetails bool
}

// describeBody looks at rows from the later half, which is the furthest from any title.
func describeBody(sheet *Sheet, rows []extent, isSpaced bool) body {
	var sample [][]string
	from := max(0, min(len(rows)-100, len(rows)/2))
	for i := from; i < len(rows); i += 1 + (len(rows)-from)/200 {
		sample = append(sample, sheet.cells(rows[i], nil))
	}
	b := body{width: usualWidth(sample), isSpaced: isSpaced}
	if isSpaced {
		// Rows are shorter where cells are blank, so the longest that are all values set the width.
		for _, cells := range sample {
			if len(cells) > b.width && !slices.ContainsFunc(cells, func(cell string) bool { return !isValue(cell) }) {
				b.width = len(cells)
			}
		}
	}
	b.valued, b.dated = make([]bool, b.width), make([]bool, b.width)
	for column := range b.valued {
		values, dates, words := 0, 0, 0
		for _, cells := range sample {
			switch {
			case len(cells) != b.width || isComment(cells) || isGap(cells[column]):
			case isDate(cells[column]):
				values, dates = values+1, dates+1
			case isValue(cells[column]):
				values++
			case values > 0:
				words++
			}
		}
		b.valued[column], b.dated[column] = values > words, values > words && 2*dates > values
	}
	b.first = slices.Index(b.valued, true)
	return b
}

// count returns how many of a row's cells in the valued columns are values, and how many are words.
func (b body) count(cells []string) (values, words int) {
	for column, cell := range cells[:min(len(cells), b.width)] {
		switch {
		case !b.valued[column] || isGap(cell):
		case isValue(cell):
			values++
		default:
			words++
		}
	}
	return values, words
}

// leads reports whether a row has a value in the first valued column.
func (b body) leads(cells []string) bool {
	return b.first >= 0 && b.first < len(cells) && isValue(cells[b.first])
}

// isData reports whether a row has the values of a row of data.
func (b body) isData(cells []string) bool {
	values, words := b.count(cells)
	if column := slices.Index(b.dated, true); column >= 0 && column < len(cells) {
		return isDate(cells[column]) && (len(cells) >= b.width || words == 0) || words == 0 && values > 0 && column > 0
	}
	return words == 0 && values > 0 && len(cells) >= b.width
}

// isUnits reports whether a row under the header says more of the columns, rather than give data.
func (b body) isUnits(cells []string) bool {
	values, words := b.count(cells)
	return !b.leads(cells) && (words > 0 && words >= values || values == 0 && slices.Contains(cells, "-"))
}

// isFootnote reports whether a row at the end is a sum or a remark. In a long table any
// row that starts with words in place of a value is one.
func (b body) isFootnote(cells []string, isLong bool) bool {
	sums := []string{"total", "totals", "grandtotal", "sum", "summe", "gesamt", "mean", "average", "avg", "min", "minimum", "max", "maximum", "合计", "合計", "итого"}
	isSum := slices.ContainsFunc(cells, func(cell string) bool { return slices.Contains(sums, strings.TrimSuffix(Fold(cell), ":")) })
	startsWithWord := b.first == 0 && !isValue(cells[0])
	values, _ := b.count(cells)
	return isSum && (startsWithWord || filled(cells) < b.width && !b.leads(cells)) ||
		startsWithWord && isLong && !isGap(cells[0]) && !hasDigit(cells[0]) && b.width > 1 ||
		values == 0 && b.width > 1 && filled(cells) == 1 && cells[0] != "" && b.first >= 0
}

// isRemark reports whether a row among the data is a comment, or words that fit no columns.
func (b body) isRemark(cells []string) bool {
	if isComment(cells) {
		return b.first == 0 || len(cells) != b.width
	}
	if len(cells) == b.width || b.first < 0 {
		return false
	}
	values, words := b.count(cells)
	return values == 0 && (words > 0 || !hasDigit(cells[0]))
}

func isDate(cell string) bool { return hasDigit(cell) && !isNumber(cell) && stamp.IsDate(cell) }

func isComment(cells []string) bool {
	first := cells[0]
	return strings.HasPrefix(first, "#") && !isGap(first) || strings.HasPrefix(first, "% ") || strings.HasPrefix(first, "// ") || first == "%" && len(cells) == 1
}

// uncomment removes the mark that numpy.savetxt and others put before a header.
func uncomment(cells []string) []string {
	if !isComment(cells) || cells[0][0] == '%' && len(cells) > 1 && !strings.HasPrefix(cells[0], "% ") {
		return cells
	}
	cells = slices.Clone(cells)
	if first := Trim(strings.TrimLeft(cells[0], cells[0][:1])); first != "" {
		cells[0] = first
	}
	return cells
}

func filled(cells []string) int {
	n := 0
	for _, cell := range cells {
		if cell != "" {
			n++
		}
	}
	return n
}

// isEmpty reports whether a row holds nothing but separators, or is the fence of a Markdown block.
func isEmpty(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return strings.Trim(cell, ",;") != "" }) || strings.HasPrefix(cells[0], "```")
}

// isRule reports whether a row is a line drawn under a header.
func isRule(cells []string) bool {
	text := strings.Join(cells, "")
	return len(text) >= 3 && strings.Trim(text, "#-=_:+ ") == "" && slices.ContainsFunc(cells, func(cell string) bool { return len(cell) >= 3 })
}
