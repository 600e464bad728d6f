package table

import (
	"slices"
	"strconv"
	"strings"
)

// headerSearch is the number of rows in which the header is sought.
const headerSearch = 20_000

// candidate is a row that may be the header.
type candidate struct {
	index, line int
	cells       []string
	isComment   bool
	// score counts the names that it has for columns of values.
	score int
}

// findHeader returns the index of the header, or -1 if there is none. It is the row with
// the most expected names; failing that, the one that has words where the data has values.
func (b body) findHeader(sheet *Sheet, rows []extent, expected []string) int {
	known := map[string]bool{}
	for _, name := range expected {
		known[Fold(name)] = true
	}
	labelled := func(i int) bool { return isLabelled(sheet.cells(rows[i], nil)) }
	b.hasDetails = b.width == 1 && b.first == 0 && len(rows) > 2 && labelled(1) && (labelled(0) || labelled(2))
	best, run, isApart := candidate{index: -1}, 0, false
	for i, row := range rows[:min(len(rows), headerSearch)] {
		cells := sheet.cells(row, nil)
		c := candidate{index: i, line: int(row.line), cells: uncomment(cells), isComment: isComment(cells)}
		if !c.isComment && (b.isData(cells) && (i > 0 || !countsFromZero(cells)) || run > 0 && b.leads(cells)) {
			isApart = true
			if run++; run == 20 || run == 3 && len(expected) == 0 && len(best.cells) == b.width && best.score >= b.fullScore() && len(cells) == b.width {
				break
			}
			continue
		}
		c.score, run = b.score(c, known), 0
		isApart = isApart || c.line > best.line+i-best.index
		if c.score > best.score || c.score > 0 && c.score == best.score && b.prefers(c, best, isApart) {
			best, isApart = c, false
		} else if 2*len(cells) <= b.width {
			isApart = true
		}
	}
	if b.isSpaced && best.isComment && !best.isExpected(known) && !b.touchesData(sheet, rows[best.index+1:]) {
		return -1
	}
	return best.index
}

// fullScore is that of a header with a word for each column of values.
func (b body) fullScore() (score int) {
	for _, isValued := range b.valued {
		if isValued {
			score += 2
		}
	}
	return score
}

// touchesData reports whether the data starts with these rows, after nothing but units and rules.
func (b body) touchesData(sheet *Sheet, rows []extent) bool {
	for _, row := range rows {
		if cells := sheet.cells(row, nil); !isComment(cells) {
			break
		} else if len(cells) != b.width && cells[0] != "#" && !isRule(cells) && !looksLikeUnits(uncomment(cells)) {
			return false
		}
	}
	return true
}

// isExpected reports whether a row has only expected names, and so is the header whatever it looks like.
func (c candidate) isExpected(known map[string]bool) bool {
	return !slices.ContainsFunc(c.cells, func(cell string) bool { return !known[Fold(cell)] })
}

func (b body) score(c candidate, known map[string]bool) int {
	values, words := b.count(c.cells)
	score := 2*words + values
	switch {
	case len(c.cells) == b.width && words > 0 && c.isExpected(known):
	case c.cells[0] == "TOA5" || c.cells[0] == "TOACI1": // A Campbell logger's first line describes the logger.
		return 0
	case b.describesStation(c.cells):
		return 0
	case c.isComment && (words == 0 || 2*len(c.cells) <= b.width):
		return 0
	case b.isSpaced && (isProse(c.cells) || len(c.cells) != b.width && (c.isComment || !b.mayName(c.cells))):
		return 0
	case b.first < 0:
		score = filled(c.cells)
	}
	if values <= words {
		for _, cell := range c.cells {
			if known[Fold(cell)] {
				score += 4
			}
		}
	}
	return score
}

// describesStation reports whether a row gives details of a record, rather than name its columns: it is like
// "Country: Germany" above a single column, or has several decimal numbers and a length that fits no row.
func (b body) describesStation(cells []string) bool {
	decimals := 0
	for _, cell := range cells {
		if isNumber(cell) && strings.Contains(cell, ".") {
			decimals++
		}
	}
	return b.hasDetails && isLabelled(cells) || decimals >= 2 && max(filled(cells)-b.width, b.width-len(cells)) > 1
}

func isLabelled(cells []string) bool { return strings.Contains(strings.Join(cells, " ")+" ", ": ") }

// mayName reports whether words that blanks part could name the columns, though there are not as many.
// One name may be missing, for a time of day or R's row names, and names may hold blanks.
func (b body) mayName(cells []string) bool { return len(cells) >= b.width-1 && len(cells) <= 3*b.width }

// isProse knows a sentence by its small words.
func isProse(cells []string) bool {
	small := []string{"the", "is", "are", "was", "were", "please", "this", "these", "with", "from", "by", "for", "and", "und", "der", "von"}
	return slices.ContainsFunc(cells, func(cell string) bool {
		return len(cell) > 1 && cell != strings.ToUpper(cell) && slices.Contains(small, strings.ToLower(cell))
	})
}

func mentionsTime(name string) bool {
	return slices.ContainsFunc([]string{"date", "datum", "time", "zeit", "fecha"}, func(word string) bool { return strings.Contains(strings.ToLower(name), word) })
}

// prefers reports whether a later row is a better header than an earlier one with as many names.
func (b body) prefers(later, earlier candidate, isApart bool) bool {
	namesTime := func(c candidate) bool {
		column := slices.Index(b.dated, true)
		return column >= 0 && column < len(c.cells) && mentionsTime(c.cells[column])
	}
	switch fits := len(later.cells) == b.width; {
	case slices.Equal(later.cells, earlier.cells) || later.isComment && !earlier.isComment && !isApart:
		return false
	case isApart && !b.isSpaced:
		return namesTime(later) || !namesTime(earlier) || !looksLikeUnits(later.cells)
	case fits != (len(earlier.cells) == b.width):
		return fits
	case namesTime(later) != namesTime(earlier):
		return namesTime(later)
	}
	return (isApart || earlier.isComment || repeats(earlier.cells)) && !slices.ContainsFunc(later.cells, isUnit) && !repeats(later.cells)
}

func isUnit(cell string) bool {
	above, below, isRatio := strings.Cut(cell, "/")
	return slices.Contains([]string{"-", "%", "hPa", "kPa", "ppm", "ppb", "UTC", "mm"}, cell) ||
		cell != "" && strings.ContainsAny(cell[:1], "([") && strings.ContainsAny(cell[len(cell)-1:], ")]") ||
		(strings.HasPrefix(cell, "°") || strings.HasPrefix(cell, "deg")) && len(cell) <= 13 ||
		isRatio && len(above) > 0 && len(above) <= 4 && len(below) <= 3 && !hasDigit(above)
}

func looksLikeUnits(cells []string) bool {
	units := 0
	for _, cell := range cells {
		if isUnit(cell) {
			units++
		}
	}
	return units > 0 && 3*units >= filled(cells)
}

// isFormats recognises the row of field widths and types, such as 14n, in the RDB files of the US Geological Survey.
func isFormats(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool {
		return len(cell) < 2 || !slices.Contains([]string{"s", "d", "n"}, strings.TrimLeft(cell, "0123456789"))
	})
}

// countsFromZero recognises the header that pandas gives to unnamed columns.
func countsFromZero(cells []string) bool {
	if cells[0] == "" {
		cells = cells[1:]
	}
	for i, cell := range cells {
		if cell != strconv.Itoa(i) {
			return false
		}
	}
	return len(cells) > 2
}

func repeats(cells []string) bool {
	names := slices.DeleteFunc(slices.Sorted(slices.Values(cells)), func(cell string) bool { return cell == "" })
	return len(slices.Compact(names)) < len(names)
}

// joinNames puts the names of groups before those of their columns, and returns nil unless
// that tells all columns apart. An empty cell continues a group, as merged cells do.
func joinNames(groups, names []string) []string {
	if len(groups) != len(names) {
		return nil
	}
	joined, group := slices.Clone(names), ""
	for i, name := range names {
		if groups[i] != "" {
			group = groups[i]
		}
		if name == "" {
			joined[i] = groups[i]
		} else if group != "" && (i > 0 || !mentionsTime(name)) {
			joined[i] = group + "_" + name
		}
	}
	if repeats(joined) {
		return nil
	}
	return joined
}
