package obsfile

import (
	"io"
	"slices"
	"strconv"

	"sda/engine/observe"
	"sda/internal/format/table"
)

// A column is one of a list's, and the cell that it has in a row.
type column struct {
	name string
	cell func(r observe.Row) string
}

func number(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }

// The columns that say where on a grid a row lies, and the others that only some rows need.
var (
	cellColumns = []column{
		{"x", func(r observe.Row) string { return strconv.Itoa(r.X) }},
		{"y", func(r observe.Row) string { return strconv.Itoa(r.Y) }},
		{"size", func(r observe.Row) string { return strconv.Itoa(max(r.Size, 1)) }},
	}
	optionalColumns = []column{
		{"steps", func(r observe.Row) string { return strconv.Itoa(max(r.Steps, 1)) }},
		{"aggregate", func(r observe.Row) string { return map[bool]string{false: "mean", true: "sum"}[r.Sum] }},
		{"coarse", func(r observe.Row) string { return strconv.FormatBool(r.Coarse) }},
		{"minus", func(r observe.Row) string {
			if r.Minus == nil {
				return ""
			}
			return strconv.Itoa(*r.Minus)
		}},
		{"response", func(r observe.Row) string { return string(r.Response) }},
		{"degrees", func(r observe.Row) string { return number(r.Degrees) }},
		{"censored", func(r observe.Row) string { return string(r.Censored) }},
		{"instrument", func(r observe.Row) string { return r.Instrument }},
		{"offset_std", func(r observe.Row) string { return number(r.OffsetStd) }},
	}
)

// Write writes a list, with only those optional columns that some row needs.
// Set grid if the rows belong to a grid, whose cells are then always given.
func Write(w io.Writer, rows []observe.Row, grid bool) error {
	isNeeded := func(c column) bool {
		usual := c.cell(observe.Row{})
		return slices.ContainsFunc(rows, func(r observe.Row) bool { return c.cell(r) != usual })
	}
	columns := []column{
		{"step", func(r observe.Row) string { return strconv.FormatFloat(float64(r.Step)+r.Fraction, 'f', -1, 64) }},
		{"variable", func(r observe.Row) string { return r.Variable }},
	}
	if grid || slices.ContainsFunc(cellColumns, isNeeded) {
		columns = append(columns, cellColumns...)
	}
	for _, c := range optionalColumns {
		if isNeeded(c) {
			columns = append(columns, c)
		}
	}
	columns = append(columns,
		column{"value", func(r observe.Row) string { return number(r.Value) }},
		column{"std", func(r observe.Row) string { return number(r.Std) }})

	out, cells := table.NewWriter(w, ','), make([]string, len(columns))
	for i, c := range columns {
		cells[i] = c.name
	}
	out.Write(cells...)
	for _, r := range rows {
		if c := r.Corners; c != nil { // A list names cells, so a point between them gets the nearest.
			nearest := slices.Index(c[:], slices.Max(c[:]))
			r.X, r.Y = r.X+nearest%2, r.Y+nearest/2
		}
		for i, c := range columns {
			cells[i] = c.cell(r)
		}
		out.Write(cells...)
	}
	return out.Flush()
}
