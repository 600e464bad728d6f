package series

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"sda/internal/format/table"
)

// settleWords decides what ND and T mean in a column. Nothing that can be negative has a
// detection limit, and a series that moves slowly does not drop to one from far above.
func (n *numbers) settleWords() {
	if !slices.ContainsFunc(n.bounds, func(b bound) bool { return b.content == notDetected }) {
		return
	}
	lowest, moves, last := math.Inf(1), mean{}, math.NaN()
	for _, v := range n.values {
		if !math.IsNaN(v) {
			moves.add(math.Abs(v - last))
			lowest, last = min(lowest, v), v
		}
	}
	var beside mean
	for _, b := range n.bounds {
		for _, row := range []int{b.row - 1, b.row + 1} {
			if b.content == notDetected && row >= 0 && row < len(n.values) {
				beside.add(n.values[row] - lowest)
			}
		}
	}
	if lowest < 0 || beside.value > 3*moves.value {
		n.bounds = slices.DeleteFunc(n.bounds, func(b bound) bool { return b.content == notDetected })
		n.words = append(n.words, "ND")
	}
}

// mean is a running mean that skips NaN. That of equal values is exact.
type mean struct{ value, count float64 }

func (m *mean) add(v float64) {
	if !math.IsNaN(v) {
		m.count++
		m.value += (v - m.value) / m.count
	}
}

// remarkIn returns what a cell of a column of remarks says of a limit, or gap if nothing.
func remarkIn(cell string, isNamed, isCensorFlag bool) content {
	switch {
	case cell == "":
		return gap
	case isCensorFlag && among(strings.ToLower(cell), "1 true t yes y left"):
		return below
	case limitSign(cell) != gap && len(cell) <= len("<= LOQ") && !strings.ContainsAny(cell, "0123456789"):
		return limitSign(cell)
	case isNamed && (among(cell, "U UJ LT") || len(cell) > 2 && limitWord(cell) == below && bare(cell) != "trace" || among(cell, "ND nd n.d.")):
		return below
	case isNamed && cell == "GT":
		return above
	}
	return gap
}

// readRemarks finds the columns that say in which rows a measurement is a detection limit, and applies them.
func (r *reader) readRemarks() {
	for column, c := range r.Columns {
		name := r.Table.Header[column]
		isCensorFlag := hasWord(name, censorWords)
		if c.Role != Text && c.Role != Flag && c.Role != Constant || c.numbers != nil && !isCensorFlag {
			continue
		}
		isNamed := hasWord(name, "remark remarks rmk qualifier qual censor censoring detection condition sign operator")
		var bounds []bound
		last, says := "", gap
		for row := range r.Table.Len() {
			if cell := r.Table.Cell(row, column); cell != last {
				last, says = cell, remarkIn(cell, isNamed, isCensorFlag)
			}
			if says != gap {
				bounds = append(bounds, bound{row: row, content: says})
			}
		}
		if of := r.remarked(column, bounds); of >= 0 {
			r.Columns[column].Role, r.Columns[column].isCopied = Flag, false
			r.Columns[of].numbers.censor(bounds)
		}
	}
}

// remarked returns the measurement that a column of remarks speaks of, or -1. That is the one whose name it
// includes or else, of the nearest on either side, the one whose values are the more extreme in the remarked rows.
func (r *reader) remarked(column int, bounds []bound) int {
	measurements := r.columns(Variable)
	if len(bounds) == 0 || len(measurements) == 0 {
		return -1
	}
	if named := r.namedBy(column); named >= 0 {
		return named
	}
	// insideness is the mean share of the values that lie beyond the remarked ones.
	insideness := func(m int) float64 {
		values := r.Columns[m].numbers.values
		sorted, share := distinct(values, 0), mean{}
		for _, b := range bounds {
			rank, _ := slices.BinarySearch(sorted, values[b.row])
			if b.content == above && !math.IsNaN(values[b.row]) {
				rank = len(sorted) - 1 - rank
			}
			share.add(float64(rank) / float64(len(sorted)))
		}
		return share.value
	}
	next, _ := slices.BinarySearch(measurements, column)
	return slices.MinFunc(measurements[max(0, next-1):min(len(measurements), next+1)], func(a, b int) int { return cmp.Compare(insideness(a), insideness(b)) })
}

// namedBy returns the measurement with the longest name that a column's own starts or ends with, or -1.
func (r *reader) namedBy(column int) int {
	best, name := -1, table.Fold(r.Table.Header[column])
	for _, m := range r.columns(Variable) {
		if own := bare(r.Table.Header[m]); len(own) > 1 && (strings.HasPrefix(name, own) || strings.HasSuffix(name, own)) &&
			(best < 0 || len(own) > len(bare(r.Table.Header[best]))) {
			best = m
		}
	}
	return best
}

// censor takes the values of some rows as their limits. A zero stands for a limit that is not given.
func (n *numbers) censor(bounds []bound) {
	for _, b := range bounds {
		if b.limit, n.values[b.row] = n.values[b.row], math.NaN(); b.limit == 0 && b.content == below {
			b.limit = math.NaN()
		}
		n.bounds = append(n.bounds, b)
	}
	slices.SortStableFunc(n.bounds, func(a, b bound) int { return a.row - b.row })
	n.bounds = slices.CompactFunc(n.bounds, func(a, b bound) bool { return a.row == b.row })
}

// boundAt returns the bound in a row, if it has one.
func (n *numbers) boundAt(row int) (bound, bool) {
	i, found := slices.BinarySearchFunc(n.bounds, row, func(b bound, row int) int { return b.row - row })
	if !found {
		return bound{}, false
	}
	return n.bounds[i], true
}

// usualLimits returns the limits that stand in for those which a track's cells do not give: the
// lowest and highest that other cells give, or else the lowest positive and the highest value measured.
func (n *numbers) usualLimits(rows []int32) (lower, upper float64) {
	lower, upper = math.Inf(1), math.Inf(-1)
	least, most := lower, upper
	for _, row := range rows {
		if v := n.values[row]; v > 0 || v < 0 && n.hasLow {
			least, most = min(least, v), max(most, v)
		} else if b, ok := n.boundAt(int(row)); !ok || math.IsNaN(b.limit) {
			continue
		} else if b.content == above {
			upper = max(upper, b.limit)
		} else {
			lower = min(lower, b.limit)
		}
	}
	if math.IsInf(lower, 0) {
		lower = least
	}
	if math.IsInf(upper, 0) {
		upper = most
	}
	return lower, upper
}

// limitColumn returns the values of a column of detection limits, if the table has one and only one measurement.
func (r *reader) limitColumn() []float64 {
	for column, c := range r.Columns {
		if c.Role != Variable && c.numbers != nil && namesLimit(r.Table.Header[column]) && len(r.columns(Variable)) == 1 {
			return c.numbers.values
		}
	}
	return nil
}
