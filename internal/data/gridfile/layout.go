package gridfile

import (
	"fmt"
	"slices"
	"strings"

	"sda/engine/state"
	"sda/internal/advice"
	"sda/internal/data/grid"
	"sda/internal/data/unit"
	"sda/internal/format/labelled"
	"sda/internal/limits"
)

// isVersions reports whether an axis is ERA5's expver, whose cells hold the final
// and the preliminary analysis. Each time has only one of them, so they are read as one.
func (a *axis) isVersions() bool { return isAmong(a.Name, "expver") }

// layerAxes returns the axes whose cells make separate variables of a field.
func (r *Record) layerAxes(f *field) []*axis {
	return slices.DeleteFunc(slices.Clone(f.axes), func(a *axis) bool {
		return slices.Contains(r.plane, a) || slices.Contains(r.runs, a) || a.isVersions() || a.length == 1 && a.Labels == nil && (a.Kind() != grid.Level || a.Values == nil)
	})
}

func (r *Record) describe(f *field) grid.Field {
	described := grid.Field{Name: f.Name, Standard: textOf(f.Variable, "standard_name"), Empty: f.empty}
	for _, a := range r.layerAxes(f) {
		described.Layers = append(described.Layers, a.layer())
	}
	for _, scalar := range f.scalars {
		if scalar.Kind() == grid.Level {
			described.Layers = append(described.Layers, scalar)
		}
	}
	return described
}

// layOut sets the layout, and gives each value of the fields its place.
func (r *Record) layOut() (err error) {
	if err := r.checkClaims(); err != nil {
		return r.errorf("%w", err)
	}
	var variables [][]int
	if r.options.Known != nil {
		variables, err = r.adoptKnown()
	} else {
		variables, err = r.makeLayout()
	}
	if err != nil {
		return err
	}
	runs := 1.0
	for _, a := range r.runs {
		runs *= float64(a.length)
	}
	if runs*float64(len(r.steps))*float64(r.Layout.Size()) > limits.Values {
		return r.errorf("%d steps of %.0f values are past the limit of %d values (4 GiB); choose a part with %s or %s",
			len(r.steps), runs*float64(r.Layout.Size()), limits.Values, advice.Setting("region"), advice.Setting("period"))
	}
	for i, f := range r.fields {
		if err := limits.Array(fmt.Sprintf("a step of %q", f.Name), f.shape()...); err != nil {
			return r.errorf("%w", err)
		}
		r.place(f, variables[i])
		for _, p := range r.pieces {
			if s := f.sources[p]; s != nil && s.toColumn != unit.Same() {
				r.note("%q is converted from %s to %s where the files differ", f.Name, textOf(s.Variable, "units"), textOf(f.Variable, "units"))
			}
		}
	}
	return nil
}

// checkClaims refuses fields, and leaves out other columns, whose chosen part is more than the files can hold.
func (r *Record) checkClaims() error {
	var all piece
	for _, p := range r.pieces {
		all.stored += p.stored
	}
	moments, read := float64(len(slices.Concat(r.steps...))), 0.0
	r.columns = slices.DeleteFunc(r.columns, func(c *column) bool {
		values := sizeOf(labelled.Variable{Dimensions: c.written()})
		if r.field(c.Name) != nil {
			read += moments * values
			return false
		}
		err := all.checkClaim(values)
		if err != nil {
			r.note("%q is left out: %v", c.Name, err)
		}
		return err != nil
	})
	return all.checkClaim(read)
}

func (r *Record) makeLayout() (variables [][]int, err error) {
	files, total := &grid.Files{Span: r.Span, Quality: r.options.Quality}, 0
	for _, f := range r.fields {
		if described := r.describe(f); described.Len() > 0 {
			files.Fields, total = append(files.Fields, described), total+described.Len()
		}
	}
	if total > limits.Variables {
		return nil, r.errorf("with each level or station as one there are %d variables, past the limit of %d; choose some with %s, %s or %s",
			total, limits.Variables, advice.Setting("variables"), advice.Setting("layer"), advice.Setting("region"))
	}
	r.Layout, r.Source.Axes = state.Layout{}, nil
	for i, own := range r.fields {
		f := r.describe(own)
		variables = append(variables, f.Variables(len(r.Layout.Variables)))
		for layer, name := range variableNames(f) {
			if variables[i][layer] < 0 {
				continue
			}
			if slices.Contains(r.Layout.Variables, name) {
				name = fmt.Sprintf("%s#%d", name, len(r.Layout.Variables))
			}
			if alias := strings.ToLower(layerName(f.Name, layer)); f.Combinations() > 1 && !strings.EqualFold(alias, name) {
				if r.Layout.Aliases == nil {
					r.Layout.Aliases = map[string]string{}
				}
				r.Layout.Aliases[alias] = name
			}
			r.Layout.Variables, r.Layout.Units = append(r.Layout.Variables, name), append(r.Layout.Units, textOf(own.Variable, "units"))
		}
	}
	r.Source.Files, r.Source.YFirst = files, r.Source.YFirst && len(r.plane) == 2
	return variables, r.makeGrid()
}

// variableNames names each combination of a field's layers, as in "sst_10m" and "Lisbon/tas".
func variableNames(f grid.Field) []string {
	names := []string{f.Name}
	for _, layer := range f.Layers {
		if layer.Len() == 1 {
			continue
		}
		units, isIndex := layer.Units, true
		for i, v := range layer.Values {
			isIndex = isIndex && v == float64(i)
		}
		if strings.ContainsAny(units, " _") || units == "1" {
			units = ""
		}
		var longer []string
		for _, name := range names {
			for i := range layer.Len() {
				switch {
				case len(layer.Labels) > 0:
					longer = append(longer, layer.Labels[i]+"/"+name)
				case units != "":
					longer = append(longer, fmt.Sprintf("%s_%.6g%s", name, layer.Values[i], units))
				case isIndex:
					longer = append(longer, layerName(name, i))
				default:
					longer = append(longer, fmt.Sprintf("%s_%s%.6g", name, baseName(layer.Name), layer.Values[i]))
				}
			}
		}
		names = longer
	}
	return names
}

func (r *Record) makeGrid() error {
	var described []string
	cells := 1
	for side, a := range r.plane {
		if cells *= min(a.length, limits.GridSide); cells > limits.GridCells {
			return r.errorf("the grid has more than %d cells, which is the limit; choose a part with %s, as west,east,south,north", limits.GridCells, advice.Setting("region"))
		}
		if a.length > limits.GridSide {
			return r.errorf("the grid has %d cells along %s, past the limit of %d; choose a part with %s, as west,east,south,north", a.length, a.Name, limits.GridSide, advice.Setting("region"))
		}
		order := grid.Count(a.length)
		if seam := a.Seam(); side == 0 && r.mesh == nil {
			order, r.Source.Files.Seam = slices.Concat(order[seam:], order[:seam]), seam
		}
		coordinate := a.Pick(order).Unwrapped()
		a.toState, coordinate.Labels = invert(order, a.length), nil
		r.Source.Axes, r.Layout.Grid = append(r.Source.Axes, coordinate), append(r.Layout.Grid, a.length)
		r.Layout.Periodic = append(r.Layout.Periodic, coordinate.CirclesTheGlobe())
		if coordinate.Values == nil {
			described = append(described, fmt.Sprintf("%s is %s, in %d cells", []string{"x", "y"}[side], a.Name, a.length))
		} else {
			described = append(described, fmt.Sprintf("%s is %s", []string{"x", "y"}[side], coordinate))
		}
	}
	if r.Source.Files.Mesh = r.mesh; r.mesh != nil {
		described = append(described, "each cell has its own longitude and latitude")
	}
	if len(described) > 0 {
		r.note("%s", strings.Join(described, "; "))
	}
	return nil
}

// place sets a field's places, given the variable of each combination of its layers.
func (r *Record) place(f *field, variables []int) {
	// Two sums over the axes give each value's layer, and its place within a variable.
	layers, cells := make([][]int, len(f.axes)), make([][]int, len(f.axes))
	layerAxes, layerStride, runStride := r.layerAxes(f), 1, r.Layout.Size()
	_, ny := r.Layout.Extent()
	for i, a := range slices.Backward(f.axes) {
		layers[i], cells[i] = make([]int, a.length), make([]int, a.length)
		if side := slices.Index(r.plane, a); side >= 0 {
			cells[i] = scaled(a.toState, []int{ny, 1}[side])
		} else if slices.Contains(layerAxes, a) {
			layers[i], layerStride = scaled(grid.Count(a.length), layerStride), layerStride*a.length
		}
	}
	for _, a := range slices.Backward(r.runs) {
		cells[slices.Index(f.axes, a)], runStride = scaled(grid.Count(a.length), runStride), runStride*a.length
	}
	f.places = sums(cells)
	size := r.Layout.Cells()
	for i, layer := range sums(layers) {
		if variables[layer] < 0 || f.places[i] < 0 {
			f.places[i] = -1
		} else {
			f.places[i] += int32(variables[layer] * size)
		}
	}
}

// scaled multiplies the indices that are not -1.
func scaled(indices []int, stride int) []int {
	products := make([]int, len(indices))
	for i, index := range indices {
		products[i] = max(index*stride, -1)
	}
	return products
}

// sums returns, in row-major order, every sum of one term from each list, or -1 if a term is.
func sums(lists [][]int) []int32 {
	totals := []int32{0}
	for _, terms := range lists {
		longer := make([]int32, 0, len(totals)*len(terms))
		for _, total := range totals {
			for _, term := range terms {
				if total < 0 || term < 0 {
					longer = append(longer, -1)
				} else {
					longer = append(longer, total+int32(term))
				}
			}
		}
		totals = longer
	}
	return totals
}
