package table

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"sda/internal/advice"
	"sda/internal/format/stamp"
)

// longTable is the number of rows from which a few odd ones are taken for accidents.
const longTable = 20

// arrange finds the header and the rows of data among the rows of t's sheet.
func (t *Table) arrange() (*Table, error) {
	var rows, empty []extent
	var cells []string
	for _, row := range t.sheet.rows {
		if cells = t.sheet.cells(row, cells); isEmpty(cells) {
			empty = append(empty, row)
		} else {
			rows = append(rows, row)
		}
	}
	if t.sheet.rows = nil; len(rows) == 0 {
		return nil, fmt.Errorf("%s is empty", t.Name)
	}
	b := describeBody(t.sheet, rows, t.separator == blanks)
	rows, err := t.takeHeader(b, rows)
	if err != nil {
		return nil, err
	}
	rest := t.takeRows(b, rows)
	for _, row := range empty {
		// A single column's empty cell is a blank line, which counts only between values.
		isInside := len(t.rows) > 0 && row.line > t.rows[0].line && row.line < t.rows[len(t.rows)-1].line
		if int(row.line) > t.HeaderLine && int(row.count) == b.width && (b.width > 1 || isInside) {
			t.Blank = append(t.Blank, int(row.line))
		}
	}
	if len(rest) > 0 {
		return t.withSections(rest)
	}
	return t, t.square(b)
}

// takeHeader sets the names and the units, and returns the rows below them.
func (t *Table) takeHeader(b body, rows []extent) ([]extent, error) {
	at := -1
	switch line := t.options.HeaderLine; {
	case line == 0:
		at = b.findHeader(t.sheet, rows, t.options.Expected)
	case line > 0:
		if at = slices.IndexFunc(rows, func(row extent) bool { return int(row.line) == line }); at < 0 {
			return nil, fmt.Errorf("%s: no row starts on the line of %s", t.Name, advice.Setting("header", strconv.Itoa(line)))
		}
	}
	if at < 0 {
		for column := range b.width {
			t.Header = append(t.Header, Unnamed(column))
		}
		isData := func(row extent) bool {
			cells := t.sheet.cells(row, nil)
			values, words := b.count(cells)
			return !isComment(cells) && (b.isData(cells) || b.leads(cells) && values > words || len(cells) == b.width && words == 0)
		}
		first := max(0, slices.IndexFunc(rows, isData))
		if t.takeDetails(rows[:first]); b.width == 1 {
			t.Units = []string{t.detailedUnit()}
		}
		return rows[first:], nil
	}
	t.takeDetails(rows[:at])
	t.Header, t.HeaderLine = uncomment(t.sheet.cells(rows[at], nil)), int(rows[at].line)
	for i, name := range t.Header {
		if inner, rest, ok := cutSingleQuoted(name); ok && rest == "" {
			t.Header[i] = inner
		}
	}
	if b.isSpaced && len(t.Header) > b.width {
		t.mendNames(b, rows[at])
	}
	if at > 0 && repeats(t.Header) {
		if joined := joinNames(t.sheet.cells(rows[at-1], nil), t.Header); joined != nil {
			t.Header, at, rows = joined, at-1, rows[1:]
		}
	}
	if at > 0 && !isComment(t.sheet.cells(rows[at-1], nil)) {
		t.Notes = append(t.Notes, fmt.Sprintf("%s:%d: taken as the header; the lines above it are left out", t.Name, t.HeaderLine))
	}
	return t.takeUnits(b, rows[at+1:]), nil
}

// mendNames joins the words of names that only one blank parts, if that leaves a name for each column.
func (t *Table) mendNames(b body, header extent) {
	var names []string
	for column, word := range t.Header {
		from, _ := t.sheet.span(header, column)
		if _, end := t.sheet.span(header, max(0, column-1)); column > 0 && from == end+1 {
			names[len(names)-1] += " " + word
		} else {
			names = append(names, word)
		}
	}
	if len(names) == b.width || len(names) == b.width-1 {
		t.Header = names
	}
}

// takeUnits deals with the rows between the header and the data, and returns the data.
func (t *Table) takeUnits(b body, rows []extent) []extent {
	for ; len(rows) > 1; rows = rows[1:] {
		cells := uncomment(t.sheet.cells(rows[0], nil))
		if isRule(cells) && !looksLikeUnits(cells) || isFormats(cells) {
			continue
		} else if !b.isUnits(cells) {
			break
		}
		if b.isSpaced && len(cells) < len(t.Header) {
			if i := slices.IndexFunc(rows[1:], func(row extent) bool { return int(row.count) == len(t.Header) }); i >= 0 {
				cells = t.sheet.align(rows[0], rows[1+i])
			}
		}
		switch joined := joinNames(t.Header, cells); {
		case len(cells) != len(t.Header):
		case joined != nil && (repeats(t.Header) || repeats(cells) && t.Header[0]+cells[0] == "" && t.namesIndex(rows[1])):
			t.Header = joined
		case t.namesIndex(rows[0]) && (t.Header[0] == "" || mentionsTime(cells[0])):
			t.Header[0] = cells[0]
		case t.Units == nil:
			t.Units = cells
		}
	}
	return rows
}

// namesIndex reports whether a row has only its first cell, as pandas names its index under several rows of names.
func (t *Table) namesIndex(row extent) bool {
	cells := t.sheet.cells(row, nil)
	return filled(cells) == 1 && cells[0] != "" && !isValue(cells[0])
}

// takeRows keeps the rows of data. If another header starts a second table, it returns the rows from there on.
func (t *Table) takeRows(b body, rows []extent) (rest []extent) {
	var cells []string
	end := len(rows)
	for end > 0 {
		if cells = t.sheet.cells(rows[end-1], cells); !b.isFootnote(cells, len(rows) > longTable) && !b.isRemark(cells) {
			break
		}
		end--
	}
	if end < len(rows) && !isComment(t.sheet.cells(rows[end], nil)) {
		t.Notes = append(t.Notes, fmt.Sprintf("%s:%d: left out from here on, as totals or footnotes", t.Name, rows[end].line))
	}
	var remarks []extent
	rows = rows[:end]
	t.rows = rows[:0]
	for i := 0; i < len(rows); i++ {
		cells = t.sheet.cells(rows[i], cells)
		switch startsAlike := len(t.Header) > 1 && t.Header[0] != "" && uncomment(cells)[0] == t.Header[0]; {
		case slices.Equal(uncomment(cells), t.Header):
			for i+1 < len(rows) && b.isUnits(t.sheet.cells(rows[i+1], nil)) {
				i++
			}
		case startsAlike && len(cells) > 1 && len(t.rows) > 0 && !isComment(cells) && b.isUnits(cells):
			return rows[i:]
		case !b.isRemark(cells):
			t.rows = append(t.rows, rows[i])
		case !isComment(cells):
			remarks = append(remarks, rows[i])
		}
	}
	if len(remarks) > 0 {
		t.Notes = append(t.Notes, fmt.Sprintf("%s:%d: lines of words among the rows, left out: %d", t.Name, remarks[0].line, len(remarks)))
	}
	return nil
}

// withSections joins t with the tables that follow it in its file, each under its own header.
func (t *Table) withSections(rest []extent) (*Table, error) {
	sections := []*Table{t}
	for len(rest) > 0 {
		if len(sections) == mostColumns {
			return nil, fmt.Errorf("%s:%d: the file has more than %d headers", t.Name, rest[0].line, mostColumns)
		}
		next := &Table{Name: t.Name, sheet: t.sheet, options: t.options, separator: t.separator, doubtful: t.doubtful}
		next.options.HeaderLine = int(rest[0].line)
		b := describeBody(t.sheet, rest[:min(len(rest), longTable)], t.separator == blanks)
		rows, err := next.takeHeader(b, rest)
		if err != nil {
			return nil, err
		}
		sections, rest = append(sections, next), next.takeRows(b, rows)
	}
	for _, section := range sections {
		if section.Len() == 0 {
			continue
		}
		if err := section.square(describeBody(t.sheet, section.rows, t.separator == blanks)); err != nil {
			return nil, err
		}
	}
	return Join(sections, "")
}

// square checks that each cell of each row lies under a name, and mends the rows where it can.
func (t *Table) square(b body) error {
	if err := t.widenHeader(&b); err != nil {
		return err
	}
	width := len(t.Header)
	isUsed := func(row extent) bool { return t.sheet.cell(row, width-1) != "" }
	for width > 1 && t.Header[width-1] == "" && !slices.ContainsFunc(t.rows, isUsed) {
		width--
	}
	t.Header = t.Header[:width]
	var cells []string
	var short []int
	hasRemarks := false
	full := slices.IndexFunc(t.rows, func(row extent) bool { return int(row.count) == width })
	for i, row := range t.rows {
		if int(row.count) == width {
			full = i
			continue
		}
		cells = t.sheet.cells(row, cells)
		var mended []string
		_, words := b.count(cells)
		switch extra := cells[min(width, len(cells)):]; {
		case len(extra) > 0 && filled(extra) == 0:
			continue
		case len(extra) > 0 && b.leads(cells) && (b.isSpaced || words == 0) && !isValue(extra[0]) && !isGap(extra[0]):
			mended, hasRemarks = slices.Concat(cells[:width], []string{strings.Join(extra, string(t.separator))}), true
		case len(extra) > 0:
		case len(cells) >= b.width && (!b.isSpaced || len(cells) == width-1), !b.isSpaced && !slices.Contains(b.valued[min(len(cells), b.width):], true) && words == 0:
			continue
		case b.isSpaced && full >= 0:
			mended = t.sheet.align(row, t.rows[full])
		case !b.isSpaced && len(t.rows) >= longTable && words == 0:
			short = append(short, i)
			continue
		}
		if mended == nil {
			return fmt.Errorf("%s: this row has %d cells, but the header has %d", t.Place(i), len(cells), width)
		}
		var err error
		if t.rows[i], err = t.sheet.replace(row, mended); err != nil {
			return fmt.Errorf("%s: %w", t.Name, err)
		}
	}
	if hasRemarks {
		t.Header = append(t.Header, "remark")
	}
	if len(short) > 0 {
		t.Notes = append(t.Notes, fmt.Sprintf("%s: rows that end early, whose last cells are taken as empty: %d", t.Place(short[0]), len(short)))
	}
	return nil
}

// widenHeader deals with a header that has one name fewer than the rows have cells.
func (t *Table) widenHeader(b *body) error {
	if len(t.Header) != b.width-1 || len(t.rows) == 0 {
		return nil
	}
	date := slices.Index(b.dated, true)
	_, hasClock := stamp.ParseClock(t.Cell(0, date+1))
	if b.isSpaced && date >= 0 && hasClock {
		for i, row := range t.rows {
			cells := t.sheet.cells(row, nil)
			if len(cells) < date+2 || !strings.Contains(cells[date+1], ":") {
				continue
			}
			var err error
			if t.rows[i], err = t.sheet.replace(row, slices.Replace(cells, date, date+2, cells[date]+" "+cells[date+1])); err != nil {
				return fmt.Errorf("%s: %w", t.Name, err)
			}
		}
		*b = describeBody(t.sheet, t.rows, true)
		return nil
	}
	// R writes the names of its rows under no name.
	isLastUsed := slices.ContainsFunc(t.rows, func(row extent) bool { return t.sheet.cell(row, b.width-1) != "" })
	if isLastUsed && (t.Cell(0, 0) == "1" && (b.isSpaced || t.separator == '\t' || t.Len() > 1 && t.Cell(1, 0) == "2") || date == 0 && !mentionsTime(t.Header[0]) && b.isSpaced) {
		t.Header, t.Units = slices.Insert(t.Header, 0, ""), nil
	}
	return nil
}
