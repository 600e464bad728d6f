package xlsx

import (
	"encoding/xml"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"sda/internal/format/table"
	"sda/internal/limits"
)

var errTooLarge = fmt.Errorf("it is past the limit of %d cells", limits.Cells)

// worksheet is the text of a sheet's cells. A row ends at its last cell that has any.
type worksheet struct {
	name  string
	rows  [][]string
	width int
	// midnights lists each column's rows that hold a date without a time of day, and hasClock marks the columns that also have others.
	midnights map[int][]int
	hasClock  map[int]bool
	// isEarly marks the columns that have had a date before the epoch.
	isEarly map[int]bool
	// text counts the bytes of all cells.
	text int
}

func (b *book) readSheet(entry sheetEntry) (*worksheet, error) {
	s := &worksheet{name: entry.name, midnights: map[int][]int{}, hasClock: map[int]bool{}, isEarly: map[int]bool{}}
	// Rows and cells need not say where they are, and then follow the one before.
	row, column, kind, shown := 0, 0, "", asNumber
	var merged []string
	err := b.scan(entry.part, func(e xml.StartElement) (err error) {
		switch place := attribute(e, "r"); e.Name.Local {
		case "row":
			if row, column = row+1, 0; place != "" {
				row, err = strconv.Atoi(place)
			}
		case "c":
			if column++; place != "" {
				column, row, err = parsePlace(place)
			}
			kind, shown = attribute(e, "t"), b.displayOf(attribute(e, "s"))
		case "mergeCell":
			merged = append(merged, attribute(e, "ref"))
		}
		return err
	}, func(name string, text []byte) (bool, error) {
		if name != "c" || len(text) == 0 {
			return false, nil
		}
		cell := b.spell(string(text), kind)
		if shown != asNumber && (kind == "" || kind == "n") {
			cell = s.spellTime(cell, shown, b.epoch, row-1, column-1)
		}
		return true, s.set(row-1, column-1, cell)
	})
	if err != nil {
		return nil, err
	}
	// The dates of a column all get a time of day if one has it.
	for column := range s.hasClock {
		for _, row := range s.midnights[column] {
			s.rows[row][column] += " 00:00:00"
		}
	}
	return s, s.fillMerged(merged)
}

func (b *book) displayOf(style string) display {
	if i, _ := strconv.Atoi(style); i >= 0 && i < len(b.styles) {
		return b.styles[i]
	}
	return asNumber
}

// spell returns the text of a cell of some kind.
func (b *book) spell(text, kind string) string {
	switch kind {
	case "s":
		if i, err := strconv.Atoi(strings.TrimSpace(text)); err == nil && i >= 0 && i < len(b.texts) {
			return b.texts[i]
		}
		return "#REF!"
	case "", "n":
		// Excel writes 1.1 as 1.1000000000000001.
		if v, ok := table.ParsePlain(text); ok && len(text) > 15 && math.Abs(v) < 1e15 {
			return spellNumber(v)
		}
		return text
	}
	return unescape(text)
}

// spellNumber returns the shortest text that gives a number exactly.
func spellNumber(v float64) string {
	if size := math.Abs(v); size >= 1e15 || size < 1e-9 && size > 0 {
		return strconv.FormatFloat(v, 'E', -1, 64)
	}
	return strconv.FormatFloat(v, 'f', -1, 64)
}

// fillMerged copies each label that is merged downwards into the rows of data that it spans, as pandas writes the levels of an
// index. A number counts as one only in the first columns, since a measurement that spans rows is not that of each.
func (s *worksheet) fillMerged(ranges []string) error {
	type span struct{ column, from, to int }
	var spans []span
	isLevel, cells := map[int]bool{-1: true}, 0
	for _, text := range ranges {
		first, last, _ := strings.Cut(text, ":")
		column, from, errFirst := parsePlace(first)
		_, to, errLast := parsePlace(last)
		if to = min(to, len(s.rows)); errFirst == nil && errLast == nil && from < to && column <= len(s.rows[from-1]) {
			spans, cells = append(spans, span{column - 1, from - 1, to}), cells+to-from
		}
	}
	if cells > limits.Cells {
		return errTooLarge
	}
	slices.SortStableFunc(spans, func(a, b span) int { return a.column - b.column })
	isNumber := func(cell string) bool { _, ok := table.ParsePlain(cell); return ok }
	for _, merged := range spans {
		label := s.rows[merged.from][merged.column]
		if isNumber(label) && !isLevel[merged.column-1] || !slices.ContainsFunc(s.rows[merged.from:merged.to], func(row []string) bool { return slices.ContainsFunc(row, isNumber) }) {
			continue
		}
		isLevel[merged.column] = isLevel[merged.column-1]
		for row := merged.from + 1; row < merged.to; row++ {
			if err := s.set(row, merged.column, label); err != nil {
				return err
			}
		}
	}
	return nil
}

// set puts a cell in its place, which counts from 0.
func (s *worksheet) set(row, column int, cell string) error {
	if row < 0 || row >= mostRows || column >= mostColumns || column < 0 {
		return errors.New("a cell lies outside the sheet")
	}
	if cell == "" {
		return nil
	}
	if s.width = max(s.width, column+1); int64(max(len(s.rows), row+1))*int64(s.width) > limits.Cells {
		return errTooLarge
	}
	if s.text += len(cell); s.text > limits.TextBytes {
		return table.ErrTooMuchText
	}
	for len(s.rows) <= row {
		s.rows = append(s.rows, nil)
	}
	if s.rows[row] == nil {
		s.rows[row] = make([]string, 0, s.width)
	}
	for len(s.rows[row]) <= column {
		s.rows[row] = append(s.rows[row], "")
	}
	s.rows[row][column] = cell
	return nil
}
