package series

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"sda/internal/format/table"
)

// content is what a cell of a column of numbers holds.
type content int

const (
	gap content = iota
	number
	// starred and lettered are numbers with the mark of a footnote, as in 2.8* and 0.05s.
	starred
	lettered
	// below and above are beyond a detection limit, which is NaN if the cell does not give it.
	below
	above
	// notDetected is a word such as ND, which may also mean "no data".
	notDetected
	word
)

func (c content) isMeasured() bool { return c >= number && c <= lettered }

// numbers is a column of numbers, and the way to read its cells.
type numbers struct {
	mark byte
	// hasPlain says that some cell is a number as programs write it.
	hasPlain bool
	// hasLow says that some cell is under the instrument's range, which unlike a detection limit may be negative.
	hasLow bool
	// unit follows every number, as in "45%".
	unit string
	// markerWords and markers are the spellings and the values that stand for gaps.
	markerWords []string
	markers     []float64

	// values holds each row's measured value, or NaN.
	values []float64
	// bounds holds the rows that are beyond a detection limit, in order.
	bounds []bound
	counts [word + 1]int
	// words holds the first of the distinct words.
	words []string
}

// bound is a detection limit in a row.
type bound struct {
	row     int
	content content
	limit   float64
}

// mostWords is the number of distinct words that are kept for a note.
const mostWords = 30

// readNumbers reads a column, which may turn out to be text.
func readNumbers(t *table.Table, column int, markers []string) (*numbers, error) {
	mark, err := t.DecimalMark(column)
	n := &numbers{mark: max(mark, ','), values: make([]float64, t.Len())}
	n.addMarkers(markers)
	n.findUnit(t, column)
	for row := 0; row < t.Len() && !n.hasPlain; row++ {
		_, n.hasPlain = table.ParsePlain(t.Cell(row, column))
	}
	last, v, c := "", math.NaN(), gap
	for row := range n.values {
		if cell := t.Cell(row, column); cell != last {
			last = cell
			v, c = n.read(t, cell)
		}
		n.counts[c]++
		switch n.values[row] = math.NaN(); {
		case c.isMeasured():
			n.values[row] = v
		case c == word && len(n.words) < mostWords && !slices.Contains(n.words, last):
			n.words = append(n.words, last)
		case c != word && c != gap:
			n.bounds = append(n.bounds, bound{row, c, v})
		}
	}
	if n.isNumeric() {
		return n, err
	}
	return n, nil
}

func (n *numbers) addMarkers(markers []string) {
	for _, marker := range markers {
		if v, ok := table.ParsePlain(marker); ok {
			n.markers = append(n.markers, v)
		} else {
			n.markerWords = append(n.markerWords, marker)
		}
	}
}

// isNumeric tells a column of numbers with some words from one of text with some numbers.
// An instrument that is mostly out of order writes the same few words again and again.
func (n *numbers) isNumeric() bool {
	measured := n.counts[number] + n.counts[starred]
	return measured > 0 && measured >= n.counts[lettered] &&
		(measured+n.counts[lettered]+len(n.bounds) > n.counts[word] || len(n.words) <= 3 && len(distinct(n.values, 5)) > 5)
}

// findUnit looks for a unit that follows nearly every number.
func (n *numbers) findUnit(t *table.Table, column int) {
	units, seen := map[string]int{}, 0
	for row := 0; row < t.Len() && seen < 100; row++ {
		if text, suffix := cutNumber(t.Cell(row, column)); text != "" {
			units[suffix]++
			seen++
		}
	}
	for unit, count := range units {
		if 10*count > 9*seen && count >= 3 && len(unit) <= 8 && strings.Trim(unit, footnoteMarks) != "" && unit[0] != ':' {
			n.unit = unit
		}
	}
}

const footnoteMarks = "*#?!†‡~"

// cutNumber parts a cell after the number that it starts with.
func cutNumber(cell string) (text, suffix string) {
	end := len(cell) - len(strings.TrimLeft(cell, "+-−0123456789.,' "))
	text = strings.TrimRight(cell[:end], "+-.,' ")
	return text, strings.TrimSpace(cell[len(text):])
}

// parse reads a number with the column's decimal mark or, if it can only have the other, with that.
func (n *numbers) parse(text string) (float64, bool) {
	if v, ok := table.ParseNumber(text, n.mark); ok || !strings.ContainsAny(text, ".,") {
		return v, ok
	}
	if n.mark == ',' {
		return table.ParsePlain(text)
	}
	if !n.hasPlain {
		return 0, false // The commas part values from their codes, as in +0123,1.
	}
	return table.ParseNumber(text, ',')
}

// read returns the value or the limit that a cell holds.
func (n *numbers) read(t *table.Table, cell string) (float64, content) {
	v, ok := n.parse(cell)
	c := number
	if !ok {
		if t.IsGap(cell) || slices.ContainsFunc(n.markerWords, func(m string) bool { return strings.EqualFold(m, cell) }) {
			return math.NaN(), gap
		}
		v, c = n.readMarked(strings.TrimSpace(strings.TrimSuffix(cell, n.unit)))
	}
	if slices.Contains(n.markers, v) {
		return math.NaN(), gap
	}
	return v, c
}

// readMarked reads a cell that is neither a plain number nor a gap.
func (n *numbers) readMarked(cell string) (float64, content) {
	if v, ok := n.parse(cell); ok {
		return v, number
	}
	if len(cell) > 40 {
		return math.NaN(), word
	}
	if c := limitSign(cell); c != gap {
		// What follows may be a number, a word such as LOD, or both.
		text, _ := cutNumber(strings.TrimLeftFunc(cell, func(r rune) bool { return r != '-' && r != '.' && (r < '0' || r > '9') }))
		if v, ok := n.parse(strings.TrimLeft(cell, "<>=≤≥＜＞ ")); ok {
			return v, c
		} else if v, ok := n.parse(text); ok {
			return v, c
		}
		return math.NaN(), c
	}
	if c := limitWord(cell); c != gap {
		return math.NaN(), c
	}
	if c := rangeWord(cell); c != gap {
		n.hasLow = n.hasLow || c == below
		return math.NaN(), c
	}
	for _, about := range []string{"", "ca.", "ca", "approx.", "approx", "about"} {
		if v, ok := n.parse(strings.Trim(strings.TrimPrefix(cell, about), footnoteMarks+" ")); ok {
			return v, starred
		}
	}
	if v, ok := n.parse(strings.TrimSpace(strings.TrimLeft(cell, "Ee"))); ok {
		return v, lettered // Estimated.
	}
	text, suffix := cutNumber(cell)
	v, ok := n.parse(text)
	switch suffix = strings.Trim(suffix, "()[]"); {
	case !ok:
	case suffix == "":
		return v, starred
	case suffix == "U":
		return v, below
	case suffix == "+":
		return v, above
	case utf8.RuneCountInString(suffix) == 1 && strings.ContainsFunc(suffix, unicode.IsLetter) && !among(suffix, "k K M m G µ u"): // Those multiply.
		return v, lettered
	}
	return math.NaN(), word
}

// limitSign returns below or above for a cell that starts with such a sign, and otherwise gap.
func limitSign(cell string) content {
	r, size := utf8.DecodeRuneInString(cell)
	if strings.ContainsAny(cell[size:], "<>") {
		return gap // Markup, as in <b>.
	}
	switch r {
	case '<', '≤', '＜':
		return below
	case '>', '≥', '＞':
		return above
	}
	return gap
}

// limitWord returns what a word says of a detection limit, or gap if nothing.
func limitWord(cell string) content {
	switch folded := bare(cell); {
	case among(folded, "nd nn"):
		return notDetected
	case among(folded, "bdl bql blq bld bmdl lod loq nondetect notdetected belowdetection belowdetectionlimit t tr trace"):
		return below
	}
	return gap
}

// rangeWord returns below or above for a word with which an instrument says that it is out of its range, and otherwise gap.
func rangeWord(cell string) content {
	switch folded := bare(cell); {
	case among(folded, "low lo under underrange belowrange toolow"):
		return below
	case among(folded, "high hi over overrange aboverange toohigh overload saturated"):
		return above
	}
	return gap
}

// plain returns a number as programs read it, and any other cell as it is.
func (n *numbers) plain(cell string) string {
	if _, ok := table.ParsePlain(cell); ok && n.mark == '.' {
		return cell
	}
	if _, ok := table.ParseNumber(cell, n.mark); ok {
		return table.Plain(cell, n.mark)
	}
	return cell
}

// distinct returns the distinct values in order. If most is not 0, it stops at one more than that.
func distinct(values []float64, most int) (found []float64) {
	for i, v := range values {
		if math.IsNaN(v) || i > 0 && v == values[i-1] || most > 0 && slices.Contains(found, v) {
			continue
		}
		if found = append(found, v); most > 0 && len(found) > most {
			break
		}
	}
	slices.Sort(found)
	return slices.Compact(found)
}

func isWhole(values []float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return v != math.Trunc(v) && !math.IsNaN(v) })
}

// pick returns the values of some rows.
func pick(values []float64, rows []int32) []float64 {
	picked := make([]float64, len(rows))
	for i, row := range rows {
		picked[i] = values[row]
	}
	return picked
}

// spell returns the cell of a measured value as programs read it.
func (n *numbers) spell(cell string, v float64) string {
	if own, ok := table.ParsePlain(cell); ok && own == v {
		return cell
	}
	text, _ := cutNumber(cell)
	for _, text := range []string{cell, text} {
		if own, ok := table.ParsePlain(n.plain(text)); ok && own == v {
			return n.plain(text)
		}
	}
	return spellNumber(v)
}

// spellNumber returns the shortest text of a number, with an exponent only if it is very large or small.
func spellNumber(v float64) string {
	if size := math.Abs(v); size >= 1e15 || size < 1e-9 && size > 0 {
		return strconv.FormatFloat(v, 'g', -1, 64)
	}
	return strconv.FormatFloat(v, 'f', -1, 64)
}
