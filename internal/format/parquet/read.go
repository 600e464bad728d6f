// Package parquet reads and writes flat tables in Parquet files.
package parquet

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/parquet-go/parquet-go"

	"sda/internal/format/table"
	"sda/internal/limits"
)

// Magic starts and ends a Parquet file.
const Magic = "PAR1"

// Read returns a file's table, with its cells as text that loses nothing.
func Read(name string, data []byte, options table.Options) (t *table.Table, err error) {
	// The library panics on some damaged files.
	defer func() {
		if cause := recover(); cause != nil {
			t, err = nil, fmt.Errorf("%s is a damaged Parquet file: %v", name, cause)
		}
	}()
	if err := checkFooter(data); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	file, err := open(data)
	if err != nil {
		return nil, fmt.Errorf("%s is a damaged Parquet file: %w", name, err)
	}
	pandas, _ := file.Lookup(pandasKey)
	var columns []table.Column
	r, types := &reader{}, pandasTypes(pandas)
	for i, field := range file.Schema().Fields() {
		if !field.Leaf() || field.Repeated() {
			return nil, fmt.Errorf("%s: the column %q holds lists or records; only flat tables are read", name, field.Name())
		}
		own := nameOf(field.Type(), file.Metadata().Schema[1+i], types[field.Name()])
		r.natives = append(r.natives, nativeOf(own))
		columns = append(columns, table.Column{Name: field.Name(), Type: r.natives[i].kind, Native: own})
	}
	if err := r.read(file, data); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	options.Decimal = '.'
	t = table.FromColumns(name, columns, &r.sheet, options)
	t.Pandas = pandas
	return t, nil
}

func open(data []byte) (*parquet.File, error) {
	return parquet.OpenFile(bytes.NewReader(data), int64(len(data)), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
}

// reader spells a file's rows.
type reader struct {
	natives []native
	sheet   table.Sheet
	// text counts the bytes in columns of text.
	lines, text int
}

func (r *reader) read(file *parquet.File, data []byte) error {
	err := checkSize(file.Metadata(), data, len(r.natives))
	if err == nil && hasPaddedTimes(file.Metadata()) {
		if data, err = unpadTimes(file.Metadata(), data); err == nil {
			file, err = open(data)
		}
	}
	if err != nil {
		return err
	}
	for _, group := range file.RowGroups() {
		if err := r.readGroup(group); err != nil {
			return err
		}
	}
	return nil
}

func (r *reader) readGroup(group parquet.RowGroup) error {
	rows := group.Rows()
	defer rows.Close()
	batch, cells := make([]parquet.Row, 256), make([]string, len(r.natives))
	for {
		n, err := rows.ReadRows(batch)
		for _, row := range batch[:n] {
			if err := r.add(row, cells); err != nil {
				return err
			}
		}
		if errors.Is(err, io.EOF) || err == nil && n == 0 {
			return nil
		} else if err != nil {
			return err
		}
	}
}

func (r *reader) add(row parquet.Row, cells []string) error {
	clear(cells)
	for _, v := range row {
		if v.IsNull() {
			continue
		}
		own := r.natives[v.Column()]
		if cells[v.Column()] = own.spell(v); own.kind == table.Text {
			r.text += len(cells[v.Column()])
		}
		if r.text > limits.TextBytes {
			return table.ErrTooMuchText
		}
	}
	r.lines++
	return r.sheet.Add(r.lines, cells...)
}
