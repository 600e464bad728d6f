package gridfile

import (
	"errors"
	"math"
	"slices"
	"strings"

	"sda/internal/format/geotiff"
	"sda/internal/format/labelled"
)

// isRaster reports whether the fields all come from GeoTIFFs.
func (r *Record) isRaster() bool {
	return !slices.ContainsFunc(r.timed(), func(p *piece) bool { return r.rasters[p.path] == nil })
}

// RasterPlace returns the georeferencing of the record as a GeoTIFF, or says why it cannot be one.
func (r *Record) RasterPlace() (geotiff.Place, error) {
	if !r.isRaster() || len(r.fields[0].axes) != 2 {
		return geotiff.Place{}, errors.New("only a GeoTIFF is written back as one")
	}
	f := r.fields[0]
	for _, p := range r.timed() {
		if s := f.sources[p]; s != nil {
			row, hasRow := firstCell(f.axes[0].links[s.along[0]])
			column, hasColumn := firstCell(f.axes[1].links[s.along[1]])
			if hasRow && hasColumn {
				return r.rasters[p.path].Place.From(column, row), nil
			}
		}
	}
	return geotiff.Place{}, errors.New("the chosen cells are not one rectangle of the image")
}

// firstCell returns the cell of a file at which an axis begins, if the axis has the file's cells one after another.
func firstCell(links []int) (first int, ok bool) {
	for i, cell := range links {
		if cell >= 0 && ok && cell-i != first {
			return 0, false
		} else if cell >= 0 {
			first, ok = cell-i, true
		}
	}
	return first, ok
}

// An outputBand is a band of the files, and the variable and the row of the filled file that have its values.
type outputBand struct {
	geotiff.Band
	name string
	row  int
}

// outputBands lists the bands of the fields' files, in order of those files' times. Tiles, and times that are averaged, make one band.
func (r *Record) outputBands() (bands []outputBand) {
	type key struct {
		name string
		row  int
	}
	rows, isListed, pieces := map[fileRecord]int{}, map[key]bool{}, r.timed()
	steps, stamps := r.writer().rows, r.Stamps()
	for row, step := range steps {
		for _, m := range r.steps[step] {
			for _, at := range m.records {
				rows[at] = row
			}
		}
	}
	for _, p := range pieces {
		own := r.rasters[p.path]
		for i, b := range own.bands() {
			name := own.names[i]
			row, isChosen := rows[fileRecord{p, own.records[i]}]
			if !isChosen || isListed[key{name, row}] || r.column(name) == nil {
				continue
			}
			b.Metadata = slices.DeleteFunc(slices.Clone(b.Metadata), func(item geotiff.Item) bool { return r.isAveraged || strings.HasPrefix(item.Name, "STATISTICS_") })
			if time := stamps.Times[steps[row]]; r.isAveraged {
				b.Description = name + " " + r.Timeline.Label(steps[row])
			} else if len(pieces) > 1 && own.times == nil && r.Timeline.Dated() {
				b.Description = name + " " + strings.Replace(r.Timeline.Calendar.Date(time).String(), " ", "T", 1)
			}
			bands, isListed[key{name, row}] = append(bands, outputBand{b, name, row}), true
		}
	}
	return bands
}

// Raster returns the bands of the files from what [Record.Filled] gave or, for one of
// the suffixes of a fill, that companion of each band that was filled.
func (r *Record) Raster(filled *labelled.File, suffix string) (*geotiff.Image, error) {
	place, err := r.RasterPlace()
	if err != nil {
		return nil, err
	}
	bands := slices.DeleteFunc(r.outputBands(), func(b outputBand) bool { return suffix != "" && r.field(b.name) == nil })
	variables := make([]labelled.Variable, len(bands))
	for i, b := range bands {
		variables[i], _ = filled.Find(b.name + suffix)
	}
	image := &geotiff.Image{Place: place, Metadata: r.rasters[r.firstPiece().path].Metadata}
	t, noData, isPacked := commonForm(variables)
	image.NoData = noData
	for i, b := range bands {
		b.Scale, b.Offset, b.Units = 1, 0, textOf(variables[i], "units")
		if p := packingOf(variables[i]); isPacked {
			b.Scale, b.Offset = p.scale, p.offset
		} else {
			// These would tell a reader to unpack the values again.
			b.Metadata = slices.DeleteFunc(b.Metadata, func(item geotiff.Item) bool { return slices.Contains(packingAttributes, item.Name) })
		}
		image.Bands = append(image.Bands, b.Band)
	}
	image.Values = labelled.Variable{Name: bands[0].name + suffix, Type: t, Dimensions: slices.Insert(r.fields[0].written(), 0, labelled.Dimension{Length: len(bands)})}
	image.Values.Source = func(start, count []int) (labelled.Values, error) {
		values := labelled.Values{Type: t}
		for i := start[0]; i < start[0]+count[0]; i++ {
			part, err := readBand(variables[i], labelled.Box{Start: []int{bands[i].row, start[1], start[2]}, Count: []int{1, count[1], count[2]}}, t, isPacked)
			if err != nil {
				return values, err
			}
			values.Bytes = append(values.Bytes, part.Bytes...)
		}
		return values, nil
	}
	return image, nil
}

// commonForm returns one type and one mark for gaps for all the bands, as a GeoTIFF must have:
// the variables' own if they agree, and otherwise those of their unpacked values.
func commonForm(variables []labelled.Variable) (t labelled.Type, noData []float64, isPacked bool) {
	first, mark := variables[0], variables[0].Attributes.Get("_FillValue")
	if !slices.ContainsFunc(variables, func(v labelled.Variable) bool {
		return v.Type != first.Type || !slices.Equal(v.Attributes.Get("_FillValue").Bytes, mark.Bytes)
	}) {
		return first.Type, mark.Floats(), true
	}
	if slices.ContainsFunc(variables, func(v labelled.Variable) bool { return !packingOf(v).isSingle }) {
		return labelled.Float64, []float64{math.NaN()}, false
	}
	return labelled.Float32, []float64{math.NaN()}, false
}

// readBand reads a box [row, y, x] of a variable, which has no rows if it is fixed.
func readBand(v labelled.Variable, box labelled.Box, t labelled.Type, isPacked bool) (labelled.Values, error) {
	start, count := box.Start[3-len(v.Dimensions):], box.Count[3-len(v.Dimensions):]
	if isPacked {
		return v.Read(start, count)
	}
	numbers, err := readNumbers(v, start, count)
	return labelled.Of(t, numbers), err
}
