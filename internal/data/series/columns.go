package series

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"sda/internal/format/table"
)

// fewRows is the number of rows below which values say nothing of a column's role.
const fewRows = 10

// readColumns reads the columns that give no time, and finds their roles.
func (r *reader) readColumns() error {
	t := r.Table
	for column := range r.Columns {
		c, name := &r.Columns[column], t.Header[column]
		if c.Role.isTime() || c.Role == Band {
			continue
		}
		n, err := readNumbers(t, column, r.markersOf(name))
		if err != nil && (c.Role == undecided || c.Role == Variable) {
			return err
		}
		if c.Role == Variable && !n.isNumeric() && n.counts[word] > 0 && len(n.words) > 3 {
			row := slices.Index(t.Column(column), n.words[0])
			return fmt.Errorf("%s: %s is %q, and the column holds more text than numbers", t.Place(row), name, n.words[0])
		}
		if n.isNumeric() || c.Role == Variable {
			c.numbers = n
			r.refilled += r.forgetFills(column)
		}
		if c.Role == undecided {
			c.Role = r.roleByName(column, n)
		}
		if c.Role == undecided || c.Role == Variable {
			r.dropMarkers(n, name, nil)
			n.settleWords()
		}
		if c.Role == undecided {
			c.Role = r.roleByValues(column)
		}
		c.isCopied = c.Role == Constant && (r.isGiven[column] || r.isLabel(column))
	}
	r.readRemarks()
	return nil
}

// roleByName decides the roles of text, and of numbers whose name shows that they are no measurement.
func (r *reader) roleByName(column int, n *numbers) Role {
	name := r.Table.Header[column]
	isSite, mayBeSite := namesSite(name)
	isCode := mayNameCode(name) || namesCodeList(name)
	switch {
	case n.counts[gap] == r.Table.Len():
		return Empty
	case (!n.isNumeric() || isCode || mayBeSite) && !namesGrade(name) && r.isConstant(column):
		return Constant
	case !n.isNumeric() && isCode && !isSite:
		return Flag
	case !n.isNumeric():
		return Text
	case namesIndex(name) && rises(n.values, false):
		return Counter
	case namesFlag(name):
		return Flag
	case namesLimit(name) && len(distinct(n.values, 20)) <= 20:
		return Constant
	case !isWhole(n.values):
		return undecided
	case isSite || mayBeSite && hasWord(name, "id"):
		return Constant
	case namesCodeList(name), isCode && len(distinct(n.values, 16)) <= 16:
		return Flag
	case namesCalendar(name) && r.Table.Len() >= fewRows:
		return Counter
	}
	return undecided
}

// roleByValues decides the role of any other column of numbers.
func (r *reader) roleByValues(column int) Role {
	n, name := r.Columns[column].numbers, r.Table.Header[column]
	levels := distinct(n.values, 6)
	isAmount := namesAmount(name) || r.unit(column) != "" || len(n.bounds) > 0
	switch {
	case len(levels) == 0:
		return Empty
	case r.Table.Len() < fewRows:
		return Variable
	case len(levels) == 1 && len(n.bounds) == 0:
		return Constant
	case rises(n.values, true):
		return Counter
	case (namesPosition(name) && !namesAmount(name) || !isAmount && !slices.Contains(levels, 0)) && changes(n.values) <= 2 && n.counts[gap] == 0 && r.Table.Len() >= 5*fewRows:
		return Constant // A station that was moved, or a logger whose program was changed.
	case !isAmount && (looksLikeCodes(n.values, levels) || r.gradesUnnamed(column, levels)):
		return Flag
	}
	return Variable
}

// gradesUnnamed reports whether a column without a name follows a measurement with decimals, and has a few grades from 0 up, nearly always the same.
func (r *reader) gradesUnnamed(column int, levels []float64) bool {
	const mostGrades = 4
	if column == 0 || r.Table.Header[column] != table.Unnamed(column) || len(levels) > mostGrades || !isWhole(levels) || levels[0] < 0 {
		return false
	}
	before, values := r.Columns[column-1], r.Columns[column].numbers.values
	return before.Role == Variable && !isWhole(before.numbers.values) && 10*changes(values) < len(values)
}

// looksLikeCodes reports whether a column has two whole values, or a few that are common and unevenly spaced.
// A count or an amount in whole numbers has its neighbouring values too.
func looksLikeCodes(values, levels []float64) bool {
	if len(levels) > 6 || !isWhole(levels) || levels[len(levels)-1] > 1<<16 || levels[0] < -1 {
		return false
	}
	if len(levels) <= 2 {
		return true
	}
	counts, step := make([]int, len(levels)), 0
	for _, v := range values {
		if i := slices.Index(levels, v); i >= 0 {
			counts[i]++
		}
	}
	for _, level := range levels {
		for rest := int(level - levels[0]); rest != 0; {
			step, rest = rest, step%rest
		}
	}
	return slices.Min(counts) >= 5 && int(levels[len(levels)-1]-levels[0])/step >= 2*len(levels)
}

// rises reports whether whole numbers go up from nearly each row to the next, or down, and if asked by ones.
func rises(values []float64, byOnes bool) bool {
	up, down, pairs, last := 0, 0, 0, math.NaN()
	for _, v := range values {
		if math.IsNaN(v) {
			continue
		}
		switch change := v - last; {
		case change == 1 || change > 0 && !byOnes:
			up++
		case change == -1 || change < 0 && !byOnes:
			down++
		}
		if last = v; v != math.Trunc(v) {
			return false
		}
		pairs++
	}
	pairs--
	return 10*max(up, down) >= 9*pairs && (pairs >= fewRows-1 || !byOnes && down == 0)
}

// changes counts the values that differ from the one before, across gaps.
func changes(values []float64) (count int) {
	last := math.NaN()
	for _, v := range values {
		if !math.IsNaN(v) {
			if v != last && !math.IsNaN(last) {
				count++
			}
			last = v
		}
	}
	return count
}

// isConstant reports whether all of a column's cells are the same, in a table of some rows.
func (r *reader) isConstant(column int) bool {
	for row := 1; row < r.Table.Len(); row++ {
		if r.Table.Cell(row, column) != r.Table.Cell(0, column) {
			return false
		}
	}
	return r.Table.Len() > 1
}

// isLabel tells a constant that is true of any row from a reading that happens not to change, such as no rain.
func (r *reader) isLabel(column int) bool {
	n, name := r.Columns[column].numbers, r.Table.Header[column]
	isSite, _ := namesSite(name)
	return n == nil || isSite || namesPosition(name) && !namesAmount(name) || namesCodeList(name) || hasWord(name, "id station site") && isWhole(n.values) ||
		!namesAmount(name) && r.unit(column) == "" && !slices.ContainsFunc(n.values, func(v float64) bool { return v == 0 || math.IsNaN(v) })
}

// unit returns that of the row of units, or of the cells, or of the name.
func (r *reader) unit(column int) string {
	t := r.Table
	if column < len(t.Units) && !t.IsGap(t.Units[column]) && !among(strings.ToLower(t.Units[column]), "1 unitless rn") {
		if unit := t.Units[column]; strings.Count(unit, "(")+strings.Count(unit, "[") == 1 && strings.ContainsAny(unit[:1], "([") {
			return strings.Trim(unit, "[]()")
		}
		return t.Units[column]
	}
	if n := r.Columns[column].numbers; n != nil && n.unit != "" {
		return n.unit
	}
	return unitIn(t.Header[column])
}

// uniqueNames returns the columns' names, with a number for one that is empty or repeated.
func (r *reader) uniqueNames() []string {
	if r.unique != nil {
		return r.unique
	}
	taken, seen := map[string]bool{}, map[string]int{}
	for _, name := range r.Table.Header {
		taken[name] = true
	}
	for column, name := range r.Table.Header {
		unique := name
		if seen[name]++; name == "" {
			unique = table.Unnamed(column)
		} else if seen[name] > 1 {
			unique += "_" + strconv.Itoa(seen[name])
		}
		for unique != name && taken[unique] {
			unique += "_"
		}
		r.unique, taken[unique] = append(r.unique, unique), true
	}
	return r.unique
}
