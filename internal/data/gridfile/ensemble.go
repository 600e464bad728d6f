package gridfile

import (
	"errors"
	"math"
	"slices"

	"sda/engine/state"
	"sda/engine/tensor"
	"sda/internal/data/calendar"
	"sda/internal/data/grid"
	"sda/internal/data/series"
	"sda/internal/format/labelled"
)

// Ensemble is a model's result, to be written in the terms of its training files.
type Ensemble struct {
	Layout state.Layout
	Source series.Source
	// Members is [member, step, state...]. Summary is [part, step, state], and Suffixes names its parts.
	Members, Summary tensor.Dense
	Suffixes         []string
	Timeline         calendar.Timeline
	// Stamps, if not nil, has the times that the observations gave to the steps.
	Stamps     *grid.Stamps
	Attributes labelled.Attributes
}

// File returns each variable's members and their summary, with the coordinates,
// the projection and the attributes of the training files. Masked cells are NaN.
func (e Ensemble) File() (*labelled.File, error) {
	header, fields, err := e.header()
	if err != nil {
		return nil, err
	}
	out := &labelled.File{Attributes: labelled.Attributes{labelled.Text("Conventions", "CF-1.8")}.With(header.Attributes...).With(e.Attributes...)}
	t := times{timeline: e.Timeline, dimension: labelled.Dimension{Name: "time", Length: e.Members.Shape[1]}}
	if e.Timeline == calendar.Counting() {
		t.dimension.Name = "step"
	}
	templates := map[string]labelled.Variable{}
	for _, v := range header.Variables {
		isTimed := len(v.Dimensions) > 0 && v.Dimensions[0].Length == 0
		switch {
		case !isTimed:
			out.Variables = append(out.Variables, v)
		case slices.ContainsFunc(fields, func(f grid.Field) bool { return labelled.LegalName(f.Name) == v.Name }):
			templates[v.Name] = v
		case len(v.Dimensions) == 1:
			t.coordinate, t.dimension.Name = v, v.Dimensions[0].Name
		default:
			t.limits = v
		}
	}
	var span *grid.Span
	if e.Source.Files != nil {
		span = e.Source.Files.Span
	}
	if hasDates(textOf(t.coordinate, "units")) != e.Timeline.Dated() {
		t.coordinate, t.limits = labelled.Variable{}, labelled.Variable{}
	}
	t.setRows(grid.Count(t.dimension.Length), e.Stamps, span)
	t.encode()
	member := labelled.Dimension{Name: "member", Length: e.Members.Shape[0]}
	for slices.ContainsFunc(header.Variables, func(v labelled.Variable) bool { return indexOf(v, member.Name) >= 0 }) {
		member.Name += "_"
	}
	numbers := labelled.NewVariable(member.Name, []labelled.Dimension{member}, labelled.Of(labelled.Float64, grid.Count(member.Length)))
	out.Variables = slices.Concat([]labelled.Variable{numbers}, t.variables(), out.Variables)
	first, mask := 0, e.Source.Mask(e.Layout.Size())
	for _, f := range fields {
		v := templates[labelled.LegalName(f.Name)]
		places, ok := e.placesOf(v, f, first, mask)
		if !ok {
			return nil, errors.New("the model's description of its files does not fit its variables")
		}
		v.Dimensions, v.Attributes = append([]labelled.Dimension{t.dimension}, v.Dimensions[1:]...), withoutAbsent(v.Attributes, out)
		for i, suffix := range append([]string{""}, e.Suffixes...) {
			part, states := v, e.Members.Data
			if part.Name = labelled.LegalName(f.Name + suffix); i == 0 {
				part.Dimensions = append([]labelled.Dimension{member}, v.Dimensions...)
			} else {
				part.Attributes, states = v.Attributes.Without("long_name", "standard_name"), e.Summary.At(i-1).Data
			}
			for slices.ContainsFunc(out.Variables, func(other labelled.Variable) bool { return other.Name == part.Name }) {
				part.Name += "_"
			}
			part.Source = gather(part, states, places, e.Layout.Size())
			out.Variables = append(out.Variables, part)
		}
		first += f.Len()
	}
	return out, nil
}

// header returns the files' header, or makes one for a model that has none.
func (e Ensemble) header() (*labelled.File, []grid.Field, error) {
	if files := e.Source.Files; files != nil && len(files.Header) > 0 {
		header, err := openHeader(files.Header)
		return header, files.Fields, err
	}
	header, dimensions := &labelled.File{}, []labelled.Dimension{{}}
	for _, d := range (&Known{e.Layout, e.Source}).knownPlane() {
		own := labelled.Dimension{Name: labelled.LegalName(d.Name), Length: d.length}
		v := labelled.NewVariable(own.Name, []labelled.Dimension{own}, labelled.Of(labelled.Float64, (&axis{dimension: *d}).layer().Values))
		if d.Units != "" {
			v.Attributes = v.Attributes.With(labelled.Text("units", d.Units))
		}
		header.Variables, dimensions = append(header.Variables, v), append(dimensions, own)
	}
	if e.Source.YFirst {
		slices.Reverse(dimensions[1:])
	}
	var fields []grid.Field
	for i, name := range e.Layout.Variables {
		v := labelled.Variable{Name: labelled.LegalName(name), Type: labelled.Float32, Dimensions: dimensions, Attributes: labelled.Attributes{labelled.Text("long_name", name)}}
		for slices.ContainsFunc(header.Variables, func(other labelled.Variable) bool { return other.Name == v.Name }) {
			v.Name += "_"
		}
		if len(e.Layout.Units) > 0 && e.Layout.Units[i] != "" {
			v.Attributes = v.Attributes.With(labelled.Text("units", e.Layout.Units[i]))
		}
		header.Variables, fields = append(header.Variables, v), append(fields, grid.Field{Name: v.Name})
	}
	return header, fields, nil
}

// placesOf returns the place in a state of each value that a variable has at one time, or -1 if it is masked.
func (e Ensemble) placesOf(v labelled.Variable, f grid.Field, first int, mask []bool) (places []int32, ok bool) {
	if v.Type != labelled.Float32 || sizeOf(labelled.Variable{Dimensions: v.Dimensions[1:]}) != float64(f.Combinations()*e.Layout.Cells()) {
		return nil, false
	}
	plane, offsets := (&Known{e.Layout, e.Source}).knownPlane(), [][]int{}
	_, ny := e.Layout.Extent()
	for _, d := range v.Dimensions[1:] {
		cells := grid.Count(d.Length)
		side := slices.IndexFunc(plane, func(a *dimension) bool { return labelled.LegalName(a.Name) == d.Name && a.length == d.Length })
		layer := slices.IndexFunc(f.Layers, func(a grid.Axis) bool { return labelled.LegalName(a.Name) == d.Name && a.Len() == d.Length })
		switch {
		case side == 0 && e.Source.Files != nil:
			seam := d.Length - e.Source.Files.Seam
			cells = scaled(slices.Concat(cells[seam:], cells[:seam]), ny)
		case side >= 0:
			cells = scaled(cells, []int{ny, 1}[side])
		case layer >= 0:
			cells = scaled(cells, grid.Field{Layers: f.Layers[layer+1:]}.Len()*e.Layout.Cells())
		case d.Length > 1:
			return nil, false
		}
		offsets = append(offsets, cells)
	}
	places = sums(offsets)
	variables, cells := f.Variables(first), e.Layout.Cells()
	for i, offset := range places {
		if int(offset) >= len(variables)*cells {
			return nil, false
		}
		place := variables[int(offset)/cells]*cells + int(offset)%cells
		if place >= len(mask) {
			return nil, false
		} else if place < 0 || mask[place] {
			place = -1
		}
		places[i] = int32(place)
	}
	return places, true
}

// gather returns the source of a variable whose last dimensions are
// those of places, and whose first ones count flat states of a size.
func gather(v labelled.Variable, states []float32, places []int32, size int) labelled.Source {
	whole := labelled.Box{Start: make([]int, len(v.Dimensions)), Count: v.Shape()}
	return func(start, count []int) (labelled.Values, error) {
		values := labelled.Make(labelled.Float32, labelled.Size(count))
		for run := range labelled.Runs(labelled.Box{Start: start, Count: count}, whole) {
			for i := range run.Length {
				value, at := math.NaN(), run.From+i
				if place := places[at%len(places)]; place >= 0 {
					value = float64(states[at/len(places)*size+int(place)])
				}
				values.SetFloat(run.To+i, value)
			}
		}
		return values, nil
	}
}
