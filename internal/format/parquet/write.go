package parquet

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/parquet-go/parquet-go"

	"sda/internal/format/table"
)

// groupCells is the size of a row group, which is held in memory until it is written.
const groupCells = 1 << 22

// Writer writes rows of text as typed columns. An empty cell is a null.
type Writer struct {
	file    *parquet.GenericWriter[any]
	names   []string
	natives []native
	row     parquet.Row
	err     error
}

// ordered is a group that keeps its fields in order, where the library's sorts them by name.
type ordered struct {
	parquet.Group
	fields []parquet.Field
}

func (o ordered) Fields() []parquet.Field { return o.fields }

// NewWriter starts a file, which [Writer.Finish] must end. A name that is repeated gets an underscore after it.
// If pandas is not empty, it is the [table.Table.Pandas] of the file that the columns came from.
func NewWriter(w io.Writer, columns []table.Column, pandas string) *Writer {
	root := ordered{Group: parquet.Group{}}
	var names, types []string
	var natives []native
	for i, c := range columns {
		if c.Native == "" || nativeOf(c.Native).parse == nil {
			c.Native = plainNames[c.Type]
		}
		if c.Name == "" {
			c.Name = table.Unnamed(i)
		}
		for root.Group[c.Name] != nil {
			c.Name += "_"
		}
		names, types, natives = append(names, c.Name), append(types, c.Native), append(natives, nativeOf(c.Native))
		root.Group[c.Name] = parquet.Optional(natives[i].node)
		root.fields = append(root.fields, parquet.Group{c.Name: root.Group[c.Name]}.Fields()...)
	}
	file := parquet.NewGenericWriter[any](w, parquet.NewSchema("table", root), parquet.Compression(&parquet.Snappy),
		parquet.MaxRowsPerRowGroup(int64(1+groupCells/len(columns))), parquet.PageBufferSize(64<<10), parquet.DataPageVersion(1))
	if pandas != "" {
		pandas = withTextNames(pandas)
		file.SetKeyValueMetadata(pandasKey, pandas)
	}
	if pandas != "" && slices.ContainsFunc(types, needsArrow) {
		file.SetKeyValueMetadata(arrowKey, arrowSchema(names, types, pandas))
	}
	return &Writer{file: file, names: names, natives: natives}
}

// Write adds a row. Errors wait for [Writer.Finish].
func (w *Writer) Write(cells ...string) {
	if w.err != nil {
		return
	}
	w.row = w.row[:0]
	for i, cell := range cells {
		v, level := parquet.NullValue(), 0
		if cell != "" {
			var ok bool
			if v, ok = w.natives[i].parse(cell); !ok {
				w.err = fmt.Errorf("%q does not fit the type of the column %q", cell, w.names[i])
				return
			}
			level = 1
		}
		w.row = append(w.row, v.Level(0, level, i))
	}
	_, w.err = w.file.WriteRows([]parquet.Row{w.row})
}

// Finish ends the file, and returns the first error of any write.
func (w *Writer) Finish() error { return errors.Join(w.err, w.file.Close()) }
