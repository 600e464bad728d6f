package gridfile

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"sda/internal/advice"
	"sda/internal/data/grid"
	"sda/internal/data/series"
	"sda/internal/data/unit"
)

// A field is a variable of the files that is part of the state.
type field struct {
	*column
	// known is its name in the model, and toModel takes its values to the model's units.
	known   string
	toModel unit.Conversion
	// places has for each value of a step its index in [run, state], or -1.
	places  []int32
	screens []*screen
	noise   *noise
	// markers are values that stand for gaps, though no attribute says so.
	markers []float64
	// decimals is the number that its values have, or -1 if they have every digit.
	decimals int
	// empty lists the combinations of its layers that have no value, and are left out of the layout.
	empty []int
	// extremes spans its values.
	extremes grid.Spread
	// hasWrongRange says that the valid range could not be believed.
	hasWrongRange bool
}

// mostComponents is the longest dimension that counts a simulator's variables, and not the cells of a line.
const mostComponents = 16

// shape sorts the dimensions of a variable.
type shape struct {
	// plane is in the order x, y. Each cell of the layers is a variable of its own.
	plane, runs, layers []*dimension
	isYFirst            bool
}

func (r *Record) shapeOf(v *variable) (s shape) {
	sides, known := 2, r.options.Known
	if known != nil {
		sides = len(known.Layout.Grid)
	}
	var horizontal, others []*dimension
	for _, d := range v.dimensions {
		kind := d.Kind()
		isMember := isRunDimension(d.Name)
		switch {
		case isMember && d.length > 1 && !r.options.OneRun:
			s.runs = append(s.runs, d)
		case isMember || d.isStations && (known == nil || sides != 1) || d.Labels != nil && !d.isStations || isAmong(d.Name, "variable channel expver"):
		case (kind.IsX() || kind.IsY() || d.mesh != nil) && (d.length > 1 || known != nil && sides == 2):
			horizontal = append(horizontal, d)
		case d.length > 1:
			others = append(others, d)
		}
	}
	// The depths of a mooring are better filled as a table's columns than as a line.
	if len(horizontal) == 0 && len(others) == 1 && others[0].Kind() == grid.Level && (known == nil && r.options.OneRun || sides == 0) {
		others = nil
	}
	if known != nil && len(horizontal) >= sides || r.areComponents(horizontal, others) {
		others = nil
	}
	candidates := slices.Concat(others, horizontal)
	candidates = candidates[max(0, len(candidates)-2):]
	for _, d := range v.dimensions {
		if slices.Contains(candidates, d) {
			s.plane = append(s.plane, d)
		} else if !slices.Contains(s.runs, d) {
			s.layers = append(s.layers, d)
		}
	}
	if len(s.plane) == 2 {
		s.isYFirst = s.plane[0].Kind().IsY() || s.plane[1].Kind().IsX()
		if v.mesh != nil && s.plane[0].mesh != nil && s.plane[1].mesh != nil {
			s.isYFirst = s.plane[0].side == 1
		}
	}
	if s.isYFirst {
		slices.Reverse(s.plane)
	}
	return s
}

// areComponents reports whether a variable's one further dimension counts the variables of a simulator that has parameters.
func (r *Record) areComponents(horizontal, others []*dimension) bool {
	return r.options.Known == nil && r.hasParameters && len(horizontal) == 0 && len(others) == 1 && others[0].length <= mostComponents
}

func cellsOf(dimensions []*dimension) float64 {
	n := 1.0
	for _, d := range dimensions {
		n *= float64(d.length)
	}
	return n
}

// distinct returns the first variable of each name, and the piece that has it.
func (r *Record) distinct() (all []*variable, homes map[*variable]*piece) {
	seen, homes := map[string]bool{}, map[*variable]*piece{}
	for _, p := range r.pieces {
		for _, v := range p.variables {
			if !seen[v.Name] {
				seen[v.Name], homes[v], all = true, p, append(all, v)
			}
		}
	}
	return all, homes
}

// choose makes the fields: the variables that were asked for, or the model's, or
// else the measurements that lie on the main grid.
func (r *Record) choose() error {
	all, homes := r.distinct()
	candidates := slices.DeleteFunc(slices.Clone(all), func(v *variable) bool {
		return !v.isTimed || !v.Type.IsNumeric() && v.Err == nil || cellsOf(v.dimensions) == 0 || homes[v].records == 0
	})
	if !slices.ContainsFunc(candidates, func(v *variable) bool { return !v.isCoordinate }) {
		if r.pieces[0].dimension != "" {
			return r.errorf("no variable has values along %q", r.pieces[0].dimension)
		}
		return r.errorf("there is no time in a dimension, a coordinate, the attributes or the name; if a dimension is time, name it with %s", advice.Setting("time"))
	}
	r.hasParameters = slices.ContainsFunc(all, func(v *variable) bool { return cellsOf(v.dimensions) > 1 && r.isParameter(v) })
	chosen, err := r.wanted(candidates, newCast(all).roles)
	if err != nil {
		return err
	}
	if r.part != nil && len(r.options.Variables) == 0 && slices.ContainsFunc(chosen, func(v *variable) bool { return slices.Contains(r.part.names, v.Name) }) {
		chosen = slices.DeleteFunc(chosen, func(v *variable) bool { return !slices.Contains(r.part.names, v.Name) })
	}
	// On a staggered grid, the cells' centres have the most variables.
	planes, company := map[*variable][2]*dimension{}, map[[2]*dimension]int{}
	for _, v := range chosen {
		var plane [2]*dimension
		copy(plane[:], r.shapeOf(v).plane)
		planes[v], company[plane] = plane, company[plane]+1
	}
	largest := slices.MaxFunc(chosen, func(a, b *variable) int {
		return cmp.Or(len(r.shapeOf(a).plane)-len(r.shapeOf(b).plane), company[planes[a]]-company[planes[b]], cmp.Compare(cellsOf(a.dimensions), cellsOf(b.dimensions)))
	})
	main := r.shapeOf(largest)
	for _, v := range chosen {
		s := r.shapeOf(v)
		// The grids of other files are compared by their coordinates, when the files are joined.
		isAlike := len(s.plane) == len(main.plane) && cellsOf(s.runs) == cellsOf(main.runs) &&
			(homes[largest].find(v.Name) == nil || !slices.ContainsFunc(s.plane, func(d *dimension) bool {
				return !slices.ContainsFunc(main.plane, func(m *dimension) bool { return m.Name == d.Name })
			}))
		switch {
		case !isAlike && len(r.options.Variables) > 0:
			return r.errorf("%q and %q are not on the same grid, so they cannot be read together", v.Name, largest.Name)
		case !isAlike:
		case v.Err != nil:
			return fmt.Errorf("%s: %w", homes[v].path, v.Check(nil))
		default:
			r.fields = append(r.fields, &field{column: &column{variable: v}, known: r.knownName(v, chosen), toModel: unit.Same()})
		}
	}
	var unused []string
	for _, v := range candidates {
		if !v.isCoordinate && r.field(v.Name) == nil && !r.isHelping(v.Name) {
			unused = append(unused, v.Name)
		}
	}
	if len(unused) > 0 && r.options.Known == nil && len(r.options.Variables) == 0 {
		r.note("variables that are not learned: %s; %s chooses others", series.Quote(unused), advice.Setting("variables"))
	}
	return nil
}

func (r *Record) field(name string) *field {
	if i := slices.IndexFunc(r.fields, func(f *field) bool { return f.Name == name }); i >= 0 {
		return r.fields[i]
	}
	return nil
}

func (r *Record) wanted(candidates []*variable, roles map[*variable]role) (chosen []*variable, err error) {
	var names []string
	var measurements []*variable
	for _, v := range candidates {
		if !v.isCoordinate {
			names = append(names, v.Name)
		}
		if !v.isCoordinate && roles[v] == measurement {
			measurements = append(measurements, v)
		}
	}
	isNamed := func(v *variable, name string) bool {
		return v.Name == name || isNamed(v.Name, name) && !slices.Contains(names, name)
	}
	for _, name := range r.options.Variables {
		if !slices.ContainsFunc(candidates, func(v *variable) bool { return isNamed(v, name) }) && !r.namesParameter(name) {
			return nil, r.errorf("there is no variable %q with values in time; there are %s", name, series.Quote(names))
		}
	}
	switch {
	case len(r.options.Variables) > 0:
		chosen = slices.DeleteFunc(slices.Clone(candidates), func(v *variable) bool {
			return !slices.ContainsFunc(r.options.Variables, func(name string) bool { return isNamed(v, name) })
		})
		if len(chosen) == 0 {
			return nil, r.errorf("%s do not change with time; name also some of %s", series.Quote(r.options.Variables), series.Quote(names))
		}
	case r.options.Known != nil:
		chosen = slices.DeleteFunc(slices.Clone(candidates), func(v *variable) bool { return v.isCoordinate || r.knownName(v, nil) == "" })
		if len(chosen) == 0 {
			chosen = slices.DeleteFunc(measurements, func(v *variable) bool { return r.knownName(v, measurements) == "" })
		}
	case len(names) == 1 && len(r.rasters) > 0: // A raster is named after its file, which may have any word in its name.
		chosen = slices.DeleteFunc(slices.Clone(candidates), func(v *variable) bool { return v.isCoordinate })
	case len(measurements) == 0: // An error or a bias that is alone is a file's subject.
		if chosen = slices.DeleteFunc(slices.Clone(candidates), func(v *variable) bool { return v.isCoordinate || roles[v] == flag }); len(chosen) == 0 {
			return nil, r.errorf("%s all look like flags; name those to read with %s", series.Quote(names), advice.Setting("variables"))
		}
	default:
		chosen = measurements
	}
	if known := r.options.Known; known != nil && (len(chosen) == 0 || slices.ContainsFunc(chosen, func(v *variable) bool { return r.knownName(v, chosen) == "" })) {
		return nil, r.errorf("unknown variables %s; the model has %s", series.Quote(names), known.Layout.Names())
	}
	return chosen, nil
}

// knownName returns the name that the model has for a variable, or "". A model of
// one variable also takes another name, if that variable is alone among others
// in having its standard name, or was the one asked for.
func (r *Record) knownName(v *variable, others []*variable) string {
	known := r.options.Known
	if known == nil {
		return v.Name
	}
	if known.Source.Files == nil {
		for _, name := range []string{v.Name, layerName(v.Name, 0)} {
			if _, _, ok := known.Layout.Find(name); ok {
				return v.Name
			}
		}
		return ""
	}
	fields := known.Source.Files.Fields
	if _, _, ok := known.Source.Files.Find(v.Name); ok {
		return v.Name
	}
	if i := slices.IndexFunc(fields, func(f grid.Field) bool { return strings.EqualFold(baseName(f.Name), baseName(v.Name)) }); i >= 0 {
		return fields[i].Name
	}
	if len(fields) != 1 {
		return ""
	}
	same := slices.DeleteFunc(slices.Clone(others), func(other *variable) bool {
		return len(r.options.Variables) == 0 && (fields[0].Standard == "" || textOf(other.Variable, "standard_name") != fields[0].Standard)
	})
	if len(same) == 1 && same[0] == v {
		return fields[0].Name
	}
	return ""
}

// layerName is how the layers of a variable are named by their index.
func layerName(name string, index int) string { return name + "_" + strconv.Itoa(index) }
