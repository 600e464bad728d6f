package table

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"
)

// file is one of those that a table was joined from.
type file struct {
	name     string
	firstRow int
}

// Join returns the rows of several tables, one after another, under all of their columns.
// Columns are matched by name, and numbers are respelled with a decimal point. If
// fileColumn is not empty, a last column of that name tells which file each row is from.
func Join(tables []*Table, fileColumn string) (*Table, error) {
	first := tables[0]
	all := &Table{Name: first.Name, HeaderLine: first.HeaderLine, Added: first.Added, sheet: &Sheet{}, options: first.options}
	all.options.Decimal = '.'
	places, isMixed := make([][]int, len(tables)), false
	for i, t := range tables {
		var err error
		if places[i], err = all.addColumns(t); err != nil {
			return nil, err
		}
		for column, kind := range t.Types {
			if own := &all.Types[places[i][column]]; kind != *own {
				isMixed, own.Native = isMixed || kind.Type != own.Type, ""
			}
		}
		all.Notes, all.doubtful = append(all.Notes, t.Notes...), cmp.Or(all.doubtful, t.doubtful)
	}
	if fileColumn != "" {
		all.Header, all.Types = append(all.Header, fileColumn), append(all.Types, Column{})
	}
	if isMixed || slices.ContainsFunc(tables, func(t *Table) bool { return len(t.Types) == 0 }) {
		all.Types = nil
	} else if !slices.ContainsFunc(tables, func(t *Table) bool { return !slices.Equal(t.Header, first.Header) }) {
		all.Pandas = first.Pandas
	}
	labels := labelsOf(tables)
	for i, t := range tables {
		all.files = append(all.files, file{t.Name, len(all.sheet.rows)})
		cells := make([]string, len(all.Header))
		if fileColumn != "" {
			cells[len(cells)-1] = labels[i]
		}
		if err := t.copyRows(all.sheet, places[i], cells); err != nil {
			return nil, err
		}
	}
	if all.rows = all.sheet.rows; first.Name != tables[len(tables)-1].Name {
		all.Name = fmt.Sprintf("%s and %d more", first.Name, len(tables)-1)
	}
	return all, nil
}

// addColumns adds those of another table's columns that t lacks, and returns the place of each.
func (t *Table) addColumns(other *Table) (places []int, err error) {
	for column, name := range other.Header {
		place := -1
		for i, mine := range t.Header {
			if !slices.Contains(places, i) && (mine == name || place < 0 && Fold(mine) == Fold(name) && !slices.Contains(other.Header, mine)) {
				if place = i; mine == name {
					break
				}
			}
		}
		unit, kind := "", Column{}
		if column < len(other.Units) {
			unit = other.Units[column]
		}
		if column < len(other.Types) {
			kind = other.Types[column]
		}
		switch {
		case place < 0 && len(t.Header) == mostColumns:
			return nil, fmt.Errorf("%s: %w", other.Name, errTooWide(other.HeaderLine))
		case place < 0:
			place, t.Header, t.Units, t.Types = len(t.Header), append(t.Header, name), append(t.Units, unit), append(t.Types, kind)
		case unit != "" && t.Units[place] != "" && Fold(unit) != Fold(t.Units[place]):
			return nil, fmt.Errorf("%s has %q in %s, but an earlier file has it in %s; convert one of them", other.Name, name, unit, t.Units[place])
		}
		places = append(places, place)
	}
	return places, nil
}

// copyRows adds t's rows to a sheet, each column at its place among cells.
func (t *Table) copyRows(sheet *Sheet, places []int, cells []string) error {
	marks := make([]byte, len(places))
	for column := range marks {
		var err error
		if marks[column], err = t.DecimalMark(column); err != nil {
			return err
		}
	}
	for row := range t.Len() {
		for column, place := range places {
			cell := t.Cell(row, column)
			if cells[place] = cell; marks[column] == '.' {
				continue
			}
			number := withoutMarks(cell)
			if _, ok := ParseNumber(number, ','); ok {
				cells[place] = strings.Replace(cell, number, Plain(number, ','), 1)
			}
		}
		if err := sheet.Add(t.Line(row), cells...); err != nil {
			return fmt.Errorf("%s: together with the files before it, %w", t.Name, err)
		}
	}
	return nil
}

// labelsOf names tables by their files, without folders and extensions if that tells them apart.
func labelsOf(tables []*Table) (labels []string) {
	var full []string
	for _, t := range tables {
		base := path.Base(strings.ReplaceAll(t.Name, `\`, "/"))
		labels, full = append(labels, strings.TrimSuffix(base, path.Ext(base))), append(full, t.Name)
	}
	if repeats(labels) {
		return full
	}
	return labels
}
