package dataset

import (
	"cmp"
	"io"
	"math"
	"slices"

	"sda/internal/atomicfile"
	"sda/internal/data/grid"
	"sda/internal/data/result"
	"sda/internal/format/table"
)

// WriteRows writes any table in the output's format, whole or not at all.
func (o Output) WriteRows(rows func(result.RowWriter) error) error {
	return atomicfile.Write(o.Path, func(w io.Writer) error { return o.encodeRows(w, rows) })
}

// A Column is one of a table's columns of numbers that is no measurement, such as a constant or a flag.
type Column struct {
	// Position is its place among the columns of numbers.
	Position int
	// Values has an entry for each step, which is NaN where the table has no number.
	Values []float64
}

// Carried returns the columns that an array of a joined table holds besides its measurements, in order.
func (d *Dataset) Carried() (columns []Column) {
	w, isTable := d.Writer.(tableWriter)
	if !isTable || d.Reading == nil {
		return nil
	}
	for _, c := range d.Reading.Carried {
		values, at := slices.Repeat([]float64{math.NaN()}, d.Runs[0].States.Shape[0]), w.frame.Table.Find(c.Name)
		for step := 0; at >= 0 && step < min(len(values), w.frame.Steps()); step++ {
			if value, ok := table.ParsePlain(w.frame.Cell(step, at)); ok {
				values[step] = value
			}
		}
		columns = append(columns, Column{max(c.Position, 0), values})
	}
	return columns
}

// Areas returns each cell's relative area. Cells differ only if their latitudes are known.
func (d *Dataset) Areas() []float64 {
	areas := slices.Repeat([]float64{1}, d.Layout.Cells())
	_, ny := d.Layout.Extent()
	if d.Files != nil && d.Files.Mesh != nil && len(d.Files.Mesh.Lat) == len(areas) {
		return meshAreas(d.Files.Mesh)
	}
	for i, axis := range d.Axes {
		for cell := 0; axis.Kind() == grid.Latitude && len(axis.Values) > 0 && cell < len(areas); cell++ {
			areas[cell] = max(math.Cos(axis.Values[[2]int{cell / ny, cell % ny}[i]]*math.Pi/180), 0)
		}
	}
	return areas
}

// meshAreas are those of the parallelograms that reach to each cell's neighbours. A cell that is nowhere gets the mean.
func meshAreas(m *grid.Mesh) []float64 {
	side := func(from, to, cell int) (east, north float64) {
		return grid.Turn(float64(m.Lon[to]-m.Lon[from])) * math.Cos(float64(m.Lat[cell])*math.Pi/180), float64(m.Lat[to] - m.Lat[from])
	}
	areas, sum, count := make([]float64, len(m.Lat)), 0.0, 0.0
	for cell := range areas {
		x, y := cell/m.NY, cell%m.NY
		x0, x1, y0, y1 := max(x-1, 0), min(x+1, m.NX-1), max(y-1, 0), min(y+1, m.NY-1)
		a, b := side(x0*m.NY+y, x1*m.NY+y, cell)
		c, d := side(x*m.NY+y0, x*m.NY+y1, cell)
		areas[cell] = math.Abs(a*d-b*c) / float64((x1-x0)*(y1-y0))
		if areas[cell] > 0 {
			sum, count = sum+areas[cell], count+1
		}
	}
	for cell, area := range areas {
		if !(area > 0) {
			areas[cell] = cmp.Or(sum/max(count, 1), 1)
		}
	}
	return areas
}
