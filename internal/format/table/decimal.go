package table

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"sda/internal/advice"
)

// isPacked recognises a value and its quality code in one cell, as NOAA's Integrated
// Surface Database has them. Its comma is no decimal mark.
func isPacked(cell string) bool {
	return len(cell) == 7 && cell[5] == ',' && slices.Contains([]string{"+0", "-0", "+9"}, cell[:2])
}

// vote is positive if more cells of a column read only with a decimal point
// than only with a decimal comma, and negative in the opposite case.
func (t *Table) vote(column int) (votes int) {
	for row := 0; row < t.Len() && max(votes, -votes) <= 100; row++ {
		if cell := t.Cell(row, column); strings.ContainsAny(cell, ".,") {
			cell = strings.TrimRightFunc(withoutMarks(cell), func(r rune) bool { return r < '0' || r > '9' })
			if _, ok := ParseNumber(cell, '.'); ok {
				votes++
			}
			if _, ok := ParseNumber(cell, ','); ok {
				votes--
			}
		}
	}
	return votes
}

// countVotes weighs each column's evidence of a decimal mark, once.
func (t *Table) countVotes() {
	if t.votes != nil {
		return
	}
	hasPacked := false
	for c := range t.Header {
		t.votes = append(t.votes, t.vote(c))
		hasPacked = hasPacked || t.separator == ',' && t.Len() > 0 && isPacked(t.Cell(0, c))
	}
	if hasPacked {
		t.votes = slices.Repeat([]int{1}, len(t.Header))
	}
}

// DecimalMark decides from the column's own cells, failing that from the other
// columns, and failing that from the separator. It fails if nothing tells.
func (t *Table) DecimalMark(column int) (byte, error) {
	if t.options.Decimal != 0 {
		return t.options.Decimal, nil
	}
	t.countVotes()
	votes := t.votes[column]
	for other := 0; votes == 0 && other < len(t.votes); other++ {
		votes = t.votes[other]
	}
	switch {
	case votes > 0:
		return '.', nil
	case votes < 0:
		return ',', nil
	}
	for row := range t.Len() {
		switch cell := t.Cell(row, column); {
		case !strings.Contains(cell, ",") || !isNumber(cell):
		case t.separator == ';':
			return ',', nil
		default:
			return 0, fmt.Errorf("%s: the number %q is ambiguous: its comma may mark decimals or thousands; use %s", t.Place(row), cell, advice.Setting("decimal", "comma", "point"))
		}
	}
	return '.', nil
}

// IsGap reports whether a cell has no value.
func (t *Table) IsGap(cell string) bool {
	return isGap(cell) || slices.ContainsFunc(t.options.Missing, func(m string) bool { return strings.EqualFold(m, cell) })
}

// Numbers returns a column's values, with NaN for each gap. Any other cell is an error.
func (t *Table) Numbers(column int) ([]float64, error) {
	var missing []float64
	for _, text := range t.options.Missing {
		if v, ok := ParsePlain(text); ok {
			missing = append(missing, v)
		}
	}
	mark, err := t.DecimalMark(column)
	if err != nil {
		return nil, err
	}
	values := make([]float64, t.Len())
	for row := range values {
		cell := t.Cell(row, column)
		v, ok := ParseNumber(cell, mark)
		switch {
		case t.IsGap(cell) || ok && slices.Contains(missing, v):
			v = math.NaN()
		case !ok:
			return nil, fmt.Errorf("%s: %s is %q, which is not a finite number; correct it, or use %s if it marks a gap", t.Place(row), t.Header[column], cell, advice.Setting("missing", cell))
		case math.Abs(v) > math.MaxFloat32:
			return nil, fmt.Errorf("%s: %s is %s, which is too large for single precision", t.Place(row), t.Header[column], cell)
		}
		values[row] = v
	}
	return values, nil
}
