package gridfile

import (
	"cmp"
	"fmt"
	"slices"

	"sda/internal/data/grid"
	"sda/internal/data/series"
	"sda/internal/data/unit"
	"sda/internal/format/labelled"
)

// An axis is a dimension of the joined files.
type axis struct {
	dimension
	// links gives, for a file's dimension, its cell at each cell of the axis, or -1.
	links map[*dimension][]int
	// isExtended says that no one file has all the cells.
	isExtended bool
	// isCut says that some of the files' cells were left out.
	isCut bool
	// toState gives each cell's index along the state's grid, or -1.
	toState []int
}

// A column is a variable of the joined files. It is described as in the first file that has it.
type column struct {
	*variable
	axes    []*axis
	sources map[*piece]*source
	// isOnTimeline says that it has values at some step. A mask from a file of its
	// own has none, even if that file gives it a time.
	isOnTimeline bool
}

// A source is a column's variable in some files.
type source struct {
	*variable
	// along has the variable's dimension for each of the column's axes, or nil for an axis of one cell.
	along   []*dimension
	packing packing
	// toColumn takes its values to the column's units.
	toColumn unit.Conversion
}

func (c *column) shape() []int {
	shape := make([]int, len(c.axes))
	for i, a := range c.axes {
		shape[i] = a.length
	}
	return shape
}

// size returns the number of values at one time.
func (c *column) size() int { return labelled.Size(c.shape()) }

// isUniform reports whether every file stores the column alike.
func (c *column) isUniform() bool {
	own := packingOf(c.Variable)
	for _, s := range c.sources {
		if !s.packing.equal(own) || s.toColumn != unit.Same() {
			return false
		}
	}
	return true
}

func (r *Record) column(name string) *column {
	if i := slices.IndexFunc(r.columns, func(c *column) bool { return c.Name == name }); i >= 0 {
		return r.columns[i]
	}
	return nil
}

// join makes the axes and the columns. The fields must agree from file to file;
// any other variable that does not is left out.
func (r *Record) join() error {
	// The largest file gives the order of the cells, and the others may extend it.
	bySize := slices.Clone(r.pieces)
	slices.SortStableFunc(bySize, func(a, b *piece) int { return cmp.Compare(r.cellsIn(b), r.cellsIn(a)) })
	if err := r.makeAxes(bySize); err != nil {
		return err
	}
	all, homes := r.distinct()
	var dropped []string
	for _, v := range all {
		c, isField := &column{variable: v}, r.field(v.Name) != nil
		if isField {
			c = r.field(v.Name).column
		}
		for _, d := range v.dimensions {
			c.axes = append(c.axes, r.axisFor(homes[v], d))
		}
		if len(c.axes) == 1 && v.Name == v.dimensions[0].Name && c.axes[0].Name != v.Name {
			continue // Another file has this coordinate, under another name.
		}
		if err := r.link(c); err != nil && isField {
			return err
		} else if err != nil || cellsOf(v.dimensions) == 0 {
			dropped = append(dropped, v.Name)
			continue
		}
		r.columns = append(r.columns, c)
	}
	if len(dropped) > 0 && r.options.OneRun {
		r.note("variables that cannot be read, or differ from file to file, and are left out: %s", series.Quote(dropped))
	}
	return r.findPlane(bySize[0], homes)
}

func (r *Record) cellsIn(p *piece) (cells float64) {
	for _, f := range r.fields {
		if v := p.find(f.Name); v != nil {
			cells = max(cells, cellsOf(r.shapeOf(v).plane))
		}
	}
	return cells
}

// makeAxes makes the axes of the fields, with the cells of all the files.
func (r *Record) makeAxes(pieces []*piece) error {
	seen := map[*dimension]bool{}
	for _, p := range pieces {
		for _, v := range p.variables {
			if r.field(v.Name) == nil {
				continue
			}
			for _, d := range v.dimensions {
				a := r.axisFor(p, d)
				if !seen[d] && a.Len() > 0 && d.Len() > 0 && (a.mesh == nil || d.mesh == nil) {
					union, err := a.Union(d.Axis)
					if err != nil {
						return fmt.Errorf("%s is not on the grid of %s: %w", p.path, pieces[0].path, err)
					}
					if union.Len() > a.length {
						a.Axis, a.length, a.isExtended, a.lon, a.lat = union, union.Len(), true, nil, nil
					}
				}
				seen[d] = true
			}
		}
	}
	return nil
}

// axisFor returns the axis that has the name of a file's dimension or, failing
// that, its kind. It makes one if there is none.
func (r *Record) axisFor(p *piece, d *dimension) *axis {
	i := slices.IndexFunc(r.axes, func(a *axis) bool { return a.Name == d.Name })
	if i < 0 && (d.Kind() != "" || d.isStations) {
		i = slices.IndexFunc(r.axes, func(a *axis) bool {
			isOwn := slices.ContainsFunc(p.variables, func(v *variable) bool { return indexOf(v.Variable, a.Name) >= 0 })
			return a.Kind() == d.Kind() && a.isStations == d.isStations && !isOwn
		})
	}
	if i < 0 {
		i, r.axes = len(r.axes), append(r.axes, &axis{dimension: *d, links: map[*dimension][]int{}})
	}
	return r.axes[i]
}

// match returns the cell of other at each cell of d, or -1.
func (d *dimension) match(other *dimension) ([]int, error) {
	switch {
	case d.mesh != nil && other.mesh != nil:
		cells, ok := d.mesh.Match(other.mesh)
		if !ok || d.side != other.side {
			return nil, fmt.Errorf("the longitudes and latitudes of its %d by %d cells are those of another grid", other.mesh.NX, other.mesh.NY)
		}
		return cells[d.side], nil
	case d.Len() > 0 && other.Len() > 0 && (len(d.Values) > 0 && len(other.Values) > 0 || len(d.Labels) > 0 && len(other.Labels) > 0):
		return d.Match(other.Axis)
	case d.length != other.length:
		return nil, fmt.Errorf("it has %d cells along %s, not %d, and there are no coordinates to match them by", other.length, other.Name, d.length)
	case d.Kind() != other.Kind() && (d.mesh != nil && other.Len() > 0 || other.mesh != nil && d.Len() > 0):
		return nil, fmt.Errorf("its %s cannot be matched with %s, since only one of the grids is curvilinear", other.Name, d.Name)
	}
	return grid.Count(d.length), nil
}

// link matches a file's dimension with the axis, unless that has been done.
func (a *axis) link(d *dimension) error {
	if a.links[d] != nil {
		return nil
	}
	cells, err := a.match(d)
	if err != nil {
		return err
	}
	if shared := len(cellsWhere(len(cells), func(i int) bool { return cells[i] >= 0 })); d.mesh != nil && shared < d.length {
		return fmt.Errorf("its curvilinear grid reaches further along %s", d.Name)
	}
	a.links[d] = cells
	return nil
}

// link finds a column's source in each piece.
func (r *Record) link(c *column) error {
	c.sources = map[*piece]*source{}
	made := map[*variable]*source{}
	var first *piece
	for _, p := range r.pieces {
		v := p.find(c.Name)
		if v == nil {
			continue
		}
		if first = cmp.Or(first, p); made[v] == nil {
			s, err := r.sourceOf(c, p, v)
			if other := cmp.Or(r.pieces[0], first); err != nil && other != p {
				return fmt.Errorf("%s does not match %s: %w", p.path, other.path, err)
			} else if err != nil {
				return fmt.Errorf("%s does not match the other files: %w", p.path, err)
			}
			made[v] = s
		}
		c.sources[p] = made[v]
	}
	return nil
}

func (r *Record) sourceOf(c *column, p *piece, v *variable) (*source, error) {
	s := &source{variable: v, along: make([]*dimension, len(c.axes)), packing: packingOf(v.Variable)}
	switch {
	case v.Err != nil:
		return nil, v.Check(nil)
	case v.Type != c.Type && (!v.Type.IsNumeric() || !c.Type.IsNumeric()):
		return nil, fmt.Errorf("%q holds %v, not %v", v.Name, v.Type, c.Type)
	case !v.isTimed && c.isTimed && r.field(c.Name) != nil:
		return nil, fmt.Errorf("its %q has no time", v.Name)
	}
	for _, d := range v.dimensions {
		a := r.axisFor(p, d)
		at := slices.Index(c.axes, a)
		if at < 0 && d.length == 1 {
			continue
		} else if at < 0 || s.along[at] != nil {
			return nil, fmt.Errorf("its %q lies along %s as well", v.Name, d.Name)
		}
		s.along[at] = d
		if err := a.link(d); err != nil {
			return nil, err
		}
	}
	for i, a := range c.axes {
		if s.along[i] == nil && a.length > 1 {
			return nil, fmt.Errorf("its %q does not lie along %s", v.Name, a.Name)
		}
	}
	for _, mine := range c.scalars {
		for _, theirs := range v.scalars {
			if cells, err := mine.Match(theirs); mine.Kind() == theirs.Kind() && (err != nil || cells[0] < 0) {
				return nil, fmt.Errorf("its %q is at %s, not at %s", v.Name, theirs, mine)
			}
		}
	}
	var err error
	s.toColumn, err = conversion(v, textOf(c.Variable, "units"))
	return s, err
}

// conversion takes a variable's values to other units.
func conversion(v *variable, to string) (unit.Conversion, error) {
	from, system := textOf(v.Variable, "units"), textOf(v.Variable, "calendar")
	if from != to && hasDates(from) && hasDates(to) {
		a, errA := parseClock(from, system)
		b, errB := parseClock(to, system)
		if errA == nil && errB == nil && a.isLinear() && b.isLinear() {
			return unit.Conversion{Scale: a.unit.Step / b.unit.Step, Offset: b.count(a.origin)}, nil
		}
	}
	names := v.Name + " " + textOf(v.Variable, "standard_name") + " " + textOf(v.Variable, "long_name")
	c, ok := convertUnits(from, to, names)
	if !ok {
		return c, fmt.Errorf("its %q is in %q, which cannot be converted to %q", v.Name, from, to)
	}
	// A difference of a degree is one of a kelvin.
	if hasWord(names, "anom anomaly anomalies ssta difference bias error err uncertainty deviation rmsd") {
		c.Offset = 0
	}
	return c, nil
}

// convertUnits converts a quantity that goes by some names. Salinity has the same numbers in "1" and in "1e-3".
func convertUnits(from, to, names string) (unit.Conversion, bool) {
	if unit.AreSalinities(from, to) && hasWord(names, "salinity salt sal psal sss so sos vosaline") {
		return unit.Same(), true
	}
	return unit.Convert(from, to)
}

// findPlane finds the axes of the grid, which all the fields must share.
func (r *Record) findPlane(largest *piece, homes map[*variable]*piece) error {
	for _, f := range r.fields {
		v, home := f.variable, homes[f.variable]
		if own := largest.find(f.Name); own != nil {
			v, home = own, largest
		}
		s := r.shapeOf(v)
		var plane, runs []*axis
		for _, d := range s.plane {
			plane = append(plane, r.axisFor(home, d))
		}
		for _, d := range s.runs {
			runs = append(runs, r.axisFor(home, d))
		}
		if f == r.fields[0] {
			r.plane, r.runs, r.Source.YFirst = plane, runs, s.isYFirst
		} else if !slices.Equal(plane, r.plane) || !slices.Equal(runs, r.runs) {
			return r.errorf("%q and %q are not on the same grid, so they cannot be read together", r.fields[0].Name, f.Name)
		}
		if m := v.mesh; m != nil && len(plane) == 2 && m.NX == plane[0].length && m.NY == plane[1].length && (r.mesh == nil || home == largest) {
			r.mesh = m
		}
	}
	return nil
}
