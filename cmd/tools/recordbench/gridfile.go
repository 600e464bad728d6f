package main

import (
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"time"

	"sda/internal/atomicfile"
	"sda/internal/format/arrayfile"
	"sda/internal/format/labelled"
)

// gridSource says where a record is in a NetCDF file.
type gridSource struct {
	// names lists the variables, each over time, y and x.
	names    []string
	start    time.Time
	interval time.Duration
	// stride is a step in the file's unit of time.
	stride float64
}

// read unpacks the variables. A step that the file skips is all gaps.
func (s gridSource) read(path string) (record, error) {
	f, err := arrayfile.Open(os.DirFS(filepath.Dir(path)), filepath.Base(path))
	if err != nil {
		return record{}, err
	}
	defer f.Close()
	r := record{names: s.names, start: s.start, interval: s.interval, attributes: map[string][]labelled.Attribute{}}
	for v, name := range s.names {
		variable, ok := f.Find(name)
		if !ok || len(variable.Dimensions) != 3 {
			return r, fmt.Errorf("%s has no maps of %q", path, name)
		}
		for _, a := range variable.Attributes {
			if slices.Contains([]string{"units", "standard_name", "long_name"}, a.Name) {
				r.attributes[name] = append(r.attributes[name], a)
			}
		}
		var all [4][]float64
		for i, name := range []string{variable.Dimensions[0].Name, variable.Dimensions[1].Name, variable.Dimensions[2].Name, name} {
			if all[i], err = unpack(f, name); err != nil {
				return r, fmt.Errorf("%s: %w", path, err)
			}
		}
		times := all[0]
		stepOf := func(t float64) int { return int(math.Round((t - times[0]) / s.stride)) }
		r.y, r.x, r.projected = all[1], all[2], variable.Dimensions[1].Name == "y"
		if v == 0 {
			r.values = slices.Repeat([]float32{gap}, (stepOf(times[len(times)-1])+1)*r.size())
		}
		for i, value := range all[3] {
			r.values[stepOf(times[i/r.cells()])*r.size()+v*r.cells()+i%r.cells()] = float32(value)
		}
	}
	return r, nil
}

// unpack returns a variable's values, with NaN for its fill value.
func unpack(f *labelled.File, name string) ([]float64, error) {
	v, ok := f.Find(name)
	if !ok {
		return nil, fmt.Errorf("there is no variable %q", name)
	}
	stored, err := v.ReadAll()
	if err != nil {
		return nil, err
	}
	number := func(name string, otherwise float64) float64 {
		if v.Attributes.Has(name) {
			return v.Attributes.Get(name).Float(0)
		}
		return otherwise
	}
	values, fill := stored.Floats(), number("_FillValue", number("missing_value", math.NaN()))
	scale, offset := number("scale_factor", 1), number("add_offset", 0)
	for i, value := range values {
		if values[i] = scale*value + offset; value == fill {
			values[i] = math.NaN()
		}
	}
	return values, nil
}

// writeGrid saves the record as classic NetCDF, with its times in minutes from its start.
func (r record) writeGrid(path string) error {
	var file labelled.File
	var dimensions []labelled.Dimension
	axis := func(name, units string, values []float64) {
		d := labelled.Dimension{Name: name, Length: len(values)}
		dimensions = append(dimensions, d)
		file.Variables = append(file.Variables,
			labelled.NewVariable(name, []labelled.Dimension{d}, labelled.Of(labelled.Float64, values), labelled.Text("units", units)))
	}
	minutes := make([]float64, r.steps())
	for step := range minutes {
		minutes[step] = r.at(step).Sub(r.start).Minutes()
	}
	axis("time", "minutes since "+r.start.Format(time.DateTime), minutes)
	if r.projected {
		axis("y", "m", r.y)
		axis("x", "m", r.x)
	} else {
		axis("lat", "degrees_north", r.y)
		axis("lon", "degrees_east", r.x)
	}
	for v, name := range r.names {
		var values []float32
		for step := range r.steps() {
			values = append(values, r.values[step*r.size()+v*r.cells():][:r.cells()]...)
		}
		attributes := append(slices.Clone(r.attributes[name]), labelled.Numbers("_FillValue", labelled.Float32, math.NaN()))
		file.Variables = append(file.Variables, labelled.NewVariable(name, dimensions, labelled.Of(labelled.Float32, values), attributes...))
	}
	return atomicfile.Write(path, func(w io.Writer) error { return arrayfile.WriteNetCDF(w, &file) })
}
