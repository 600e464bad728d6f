package gridfile

import (
	"fmt"
	"slices"

	"sda/internal/data/grid"
	"sda/internal/data/series"
	"sda/internal/data/unit"
)

// knownPlane returns the dimensions of a model's grid.
func (k *Known) knownPlane() []*dimension {
	var plane []*dimension
	for side, length := range k.Layout.Grid {
		d := &dimension{Axis: grid.Axis{Name: []string{"x", "y"}[side]}, length: length, side: side}
		if len(k.Source.Axes) > 0 {
			d.Axis = k.Source.Axes[side]
		}
		if k.Source.Files != nil {
			d.mesh = k.Source.Files.Mesh
		}
		plane = append(plane, d)
	}
	return plane
}

// keepKnown places the files' cells on the model's grid, and cuts off those beyond it and its levels.
func (r *Record) keepKnown() error {
	known := r.options.Known.knownPlane()
	if len(known) != len(r.plane) {
		var shape []int
		for _, a := range r.plane {
			shape = append(shape, a.length)
		}
		return r.errorf("its grid is %v, but the model's is %v", shape, r.options.Known.Layout.Grid)
	}
	if len(known) == 2 && len(r.options.Known.Source.Axes) > 0 && isCrossed(known, r.plane) {
		slices.Reverse(r.plane)
		if r.mesh != nil {
			r.mesh = r.mesh.Transposed()
		}
	}
	for side, a := range r.plane {
		own := a.dimension
		own.mesh, own.side = r.mesh, side
		cells, err := known[side].match(&own)
		if err != nil {
			return r.errorf("this is not the model's grid: %w; put the data on that grid first, or give it as a table of points", err)
		}
		a.toState = invert(cells, a.length)
	}
	for side, a := range r.plane {
		inside := cellsWhere(a.length, func(i int) bool { return a.toState[i] >= 0 })
		if len(inside) == 0 {
			return r.errorf("it has %s, all outside the model's %s", a.Axis, known[side].Axis)
		} else if len(inside) < a.length {
			r.note("%d of its %d cells along %s lie outside the model's grid, and are left out", a.length-len(inside), a.length, a.Name)
		}
		r.keep(a, inside)
	}
	r.keepKnownLevels()
	return nil
}

// isCrossed reports whether the model's x is the files' y.
func isCrossed(known []*dimension, plane []*axis) bool {
	same := func(d *dimension, a *axis) bool { return d.Name == a.Name || d.Kind() != "" && d.Kind() == a.Kind() }
	return !same(known[0], plane[0]) && !same(known[1], plane[1]) && (same(known[0], plane[1]) || same(known[1], plane[0]))
}

// invert turns each cell's cell in another axis of n cells into the reverse.
func invert(cells []int, n int) []int {
	inverse := slices.Repeat([]int{-1}, n)
	for i, cell := range slices.Backward(cells) {
		if cell >= 0 {
			inverse[cell] = i
		}
	}
	return inverse
}

func (r *Record) keepKnownLevels() {
	for _, a := range r.fieldAxes() {
		var used []int
		for _, f := range r.fields {
			known, _, _ := r.options.Known.Source.Files.Find(f.known)
			if at := counterpart(a.Axis, known.Layers); at >= 0 && a.Kind() == grid.Level && slices.Contains(f.axes, a) {
				cells, _ := known.Layers[at].Match(a.layer()) // A mismatch is reported with the field's name, later.
				used = append(used, slices.DeleteFunc(cells, func(cell int) bool { return cell < 0 })...)
			}
		}
		if slices.Sort(used); len(used) > 0 && len(slices.Compact(slices.Clone(used))) < a.length {
			r.note("the levels of %s that the model lacks are left out", a.Name)
			a.Axis = a.layer()
			r.keep(a, slices.Compact(used))
		}
	}
}

// counterpart returns the index of the axis with the name of a, or else its kind, or -1.
func counterpart(a grid.Axis, others []grid.Axis) int {
	if i := slices.IndexFunc(others, func(other grid.Axis) bool { return other.Name == a.Name }); i >= 0 {
		return i
	}
	return slices.IndexFunc(others, func(other grid.Axis) bool {
		return other.Kind() == a.Kind() && (a.Kind() != "" || len(a.Labels) > 0 && len(other.Labels) > 0)
	})
}

// knownVariables returns the model's variable for each combination of a field's layers, or -1.
func (r *Record) knownVariables(f *field, own grid.Field) ([]int, error) {
	layout, variables := r.options.Known.Layout, make([]int, own.Len())
	known, first, ok := r.options.Known.Source.Files.Find(f.known)
	if !ok { // The model remembers only the names of its variables.
		for i := range variables {
			name := f.Name
			if len(variables) > 1 {
				name = layerName(name, i)
			}
			if variables[i], _, ok = layout.Find(name); !ok {
				return nil, r.errorf("its %q has %d levels or stations, and the model has %s", f.Name, len(variables), layout.Names())
			}
		}
		return variables, nil
	}
	offsets, paired := make([][]int, len(own.Layers)), 1
	for i, layer := range own.Layers {
		at := counterpart(layer, known.Layers)
		if at < 0 && layer.Len() > 1 {
			return nil, r.errorf("its %q lies along %s, and the model's does not", f.Name, layer.Name)
		} else if offsets[i] = []int{0}; at < 0 {
			continue
		}
		cells, err := known.Layers[at].Match(layer)
		if err != nil || slices.Max(cells) < 0 {
			return nil, r.errorf("its %q has %s, and the model has %s", f.Name, describeLayer(layer), describeLayer(known.Layers[at]))
		}
		offsets[i], paired = scaled(invert(cells, layer.Len()), grid.Field{Layers: known.Layers[at+1:]}.Len()), paired*len(cells)
		if unknown := cellsWhere(layer.Len(), func(cell int) bool { return offsets[i][cell] < 0 }); len(unknown) > 0 {
			r.note("the model lacks %s, which is neither used nor filled", describeLayer(layer.Pick(unknown)))
		}
	}
	if paired != known.Combinations() {
		return nil, r.errorf("the model's %q has levels or stations, and nothing says which this one is", f.known)
	}
	byCombination := known.Variables(first)
	for i, offset := range sums(offsets) {
		variables[i] = -1
		if offset >= 0 {
			variables[i] = byCombination[offset]
		}
	}
	return variables, nil
}

func describeLayer(a grid.Axis) string {
	if len(a.Labels) > 0 {
		return a.Name + " " + series.Quote(a.Labels)
	}
	return a.String()
}

// adoptKnown gives the record the model's layout, and returns the variables of each field.
func (r *Record) adoptKnown() ([][]int, error) {
	known := r.options.Known
	r.Layout, r.Source = known.Layout, known.Source
	var variables [][]int
	for _, f := range r.fields {
		own, err := r.knownVariables(f, r.describe(f))
		if err != nil {
			return nil, err
		}
		if variables = append(variables, own); f.known != f.Name {
			r.note("%q is taken to be the model's %q", f.Name, f.known)
		}
		if len(known.Layout.Units) == 0 || slices.Max(own) < 0 {
			continue
		}
		units := known.Layout.Units[slices.Max(own)]
		if f.toModel, err = conversion(f.variable, units); err != nil {
			return nil, fmt.Errorf("%s does not match the model: %w", r.name(), err)
		} else if f.toModel != unit.Same() {
			r.note("%q is converted from %s to the model's %s", f.Name, textOf(f.Variable, "units"), units)
		}
	}
	used := slices.Concat(variables...)
	isAbsent := func(v int) bool {
		return !slices.Contains(used, v) && !r.namesParameter(known.Layout.Variables[v]) && !r.isHelping(known.Layout.Variables[v])
	}
	if absent := cellsWhere(len(known.Layout.Variables), isAbsent); len(absent) > 0 {
		r.note("variables that it lacks, so never observed: %s", series.Quote(grid.Pick(known.Layout.Variables, absent)))
	}
	return variables, nil
}
