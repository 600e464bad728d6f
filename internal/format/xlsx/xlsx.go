// Package xlsx reads and writes the tables of Excel workbooks.
//
// Both are done here, as streams. The usual library, excelize, only tells a date from a number once it holds
// the whole sheet, at some 500 bytes a cell, and writes no more than 15 digits, which changes measured values.
package xlsx

import (
	"fmt"
	"slices"
	"strings"

	"sda/internal/advice"
	"sda/internal/format/table"
)

// Read returns the table on the named sheet or, if sheet is empty, on the visible one with most cells.
func Read(name string, data []byte, sheet string, options table.Options) (*table.Table, error) {
	b, err := openBook(data)
	if err != nil {
		return nil, fmt.Errorf("%s: not a workbook that can be read: %w", name, err)
	}
	chosen, err := b.choose(sheet)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	rows, padded := &table.Sheet{}, make([]string, chosen.width)
	for i, row := range chosen.rows {
		clear(padded)
		for j, cell := range row {
			if options.Normalize != nil {
				cell = options.Normalize(cell)
			}
			padded[j] = table.Trim(cell)
		}
		if err := rows.Add(i+1, padded...); err != nil {
			return nil, fmt.Errorf("%s: sheet %q: %w", name, chosen.name, err)
		}
		chosen.rows[i] = nil
	}
	t, err := table.FromSheet(name, rows, options)
	if err == nil && sheet == "" && len(b.sheets) > 1 {
		t.Notes = append(t.Notes, fmt.Sprintf("%s: read the largest visible sheet, %q; %s chooses another", name, chosen.name, advice.Setting("sheet")))
	}
	return t, err
}

func (b *book) choose(wanted string) (chosen *worksheet, err error) {
	var names []string
	hasVisible := slices.ContainsFunc(b.sheets, func(entry sheetEntry) bool { return !entry.isHidden })
	for _, entry := range b.sheets {
		names = append(names, entry.name)
		if wanted != "" && !strings.EqualFold(entry.name, wanted) || wanted == "" && entry.isHidden && hasVisible {
			continue
		}
		s, err := b.readSheet(entry)
		if err != nil {
			return nil, fmt.Errorf("sheet %q: %w", entry.name, err)
		}
		if chosen == nil || len(s.rows)*s.width > len(chosen.rows)*chosen.width {
			chosen = s
		}
	}
	if chosen == nil {
		return nil, fmt.Errorf("there is no sheet %q; the sheets are %q", wanted, names)
	}
	return chosen, nil
}
