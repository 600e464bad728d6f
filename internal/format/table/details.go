package table

import (
	"fmt"
	"slices"
	"strings"
)

// Detail is a line above a table's rows that gives something a value, as in "Start: 2006-01-01".
type Detail struct{ Name, Value string }

// detailOf reads a row as a detail.
func detailOf(cells []string) (d Detail, ok bool) {
	cells = slices.DeleteFunc(slices.Clone(uncomment(cells)), func(cell string) bool { return cell == "" })
	line := strings.Join(cells, " ")
	if i := strings.IndexAny(line, ":="); i > 0 && !hasDigit(line[:i]) {
		return Detail{Trim(line[:i]), Trim(line[i+1:])}, true
	}
	if len(cells) == 2 && !hasDigit(cells[0]) {
		return Detail{cells[0], cells[1]}, true
	}
	return d, false
}

// takeDetails keeps the details among the rows that are left out above the table.
func (t *Table) takeDetails(rows []extent) {
	const most = 200
	for _, row := range rows[:min(len(rows), most)] {
		if d, ok := detailOf(t.sheet.cells(row, nil)); ok {
			t.Details = append(t.Details, d)
		}
	}
}

// detailedUnit returns the last unit that the details give, or nothing.
func (t *Table) detailedUnit() string {
	for _, d := range slices.Backward(t.Details) {
		if strings.HasSuffix(strings.TrimSuffix(Fold(d.Name), "s"), "unit") {
			return d.Value
		}
	}
	return ""
}

// Step returns a row's place among the rows and the blank lines, which is its step in a table without times.
func (t *Table) Step(row int) int {
	blanks, _ := slices.BinarySearch(t.Blank, t.Line(row))
	return row + blanks
}

// WithFirstColumn returns the table with a further column before its own.
func (t *Table) WithFirstColumn(name string, cell func(row int) string) (*Table, error) {
	wider := *t
	wider.Header, wider.Added, wider.sheet, wider.votes = slices.Concat([]string{name}, t.Header), t.Added+1, &Sheet{}, nil
	if len(t.Units) > 0 {
		wider.Units = slices.Concat([]string{""}, t.Units)
	}
	if len(t.Types) > 0 {
		wider.Types = slices.Concat([]Column{{}}, t.Types)
	}
	var cells []string
	for row, own := range t.rows {
		cells = slices.Insert(t.sheet.cells(own, cells), 0, cell(row))
		if err := wider.sheet.Add(t.Line(row), cells...); err != nil {
			return nil, fmt.Errorf("%s: %w", t.Name, err)
		}
	}
	wider.rows = wider.sheet.rows
	return &wider, nil
}
