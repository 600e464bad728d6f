package obsfile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"sda/engine/observe"
	"sda/internal/advice"
	"sda/internal/data/calendar"
	"sda/internal/data/grid"
	"sda/internal/data/unit"
	"sda/internal/format/table"
	"sda/internal/limits"
)

// A Point is a reading on a model's grid that is placed by its coordinates.
type Point struct {
	// Row has no cell yet. Its variable may be a field with levels, and its Std may be NaN.
	observe.Row
	// Time is the instant of the reading, or NaN if the row's step is already set.
	Time float64
	// At is the longitude and the latitude if IsGlobal, and otherwise the coordinates along the grid's axes.
	At       [2]float64
	IsGlobal bool
	// Level is the depth, height or pressure in the model's units, or NaN.
	Level float64
	// Units are those of the value, if the file gives them.
	Units string
}

// Fields returns the names under which a model's variables can be observed at points.
func (f *File) Fields(o Options) []grid.Field {
	if f.Source.Files != nil {
		return f.Source.Files.Fields
	}
	var fields []grid.Field
	for _, name := range o.Layout.Variables {
		fields = append(fields, grid.Field{Name: name})
	}
	return fields
}

// A placer turns points into rows, and counts those that it leaves out.
type placer struct {
	*File
	o    Options
	mask []bool
	// positions remembers where each pair of coordinates lies, in cells. NaN is outside.
	positions map[[2]float64][2]float64
	onMesh    func(lon, lat float64) (x, y float64, inside bool)
	// conversions remembers those between pairs of units.
	conversions map[[2]string]unit.Conversion
	// shallowest is the least level among the points.
	shallowest float64
	left       []*omission
	// subgrid is the largest error of representativeness that was added, by variable.
	subgrid []float64
}

// An omission counts the points that were left out for one reason.
type omission struct {
	reason, first string
	count         int
}

func (p *placer) leave(point Point, reason, format string, args ...any) {
	i := slices.IndexFunc(p.left, func(o *omission) bool { return o.reason == reason })
	if i < 0 {
		i, p.left = len(p.left), append(p.left, &omission{reason: reason, first: point.Place + ": " + fmt.Sprintf(format, args...)})
	}
	p.left[i].count++
}

// AddPoints adds a row for each point, interpolated between the cells around it.
// Points that lie outside the grid or on its mask, or whose values cannot be
// right, are counted in a note. It is an error if no point is left.
func (f *File) AddPoints(name string, points []Point, o Options) error {
	if len(f.Rows)+len(points) > limits.Observations {
		return fmt.Errorf("%s is past the limit of %d observations", name, limits.Observations)
	}
	p := &placer{
		File: f, o: o, mask: f.Source.Mask(o.Layout.Size()), shallowest: math.Inf(1), subgrid: make([]float64, len(o.Layout.Variables)),
		positions: map[[2]float64][2]float64{}, conversions: map[[2]string]unit.Conversion{},
	}
	for _, point := range points {
		if point.Level < p.shallowest {
			p.shallowest = point.Level
		}
	}
	var kept []Point
	for _, point := range points {
		ok, err := p.place(&point)
		if err != nil {
			return fmt.Errorf("%s: %w", point.Place, err)
		} else if ok {
			kept = append(kept, point)
		}
	}
	if len(kept) == 0 && len(p.left) > 0 {
		return fmt.Errorf("%s; no reading of the file can be used", slices.MaxFunc(p.left, func(a, b *omission) int { return a.count - b.count }).first)
	}
	for _, o := range p.left {
		f.Notes = append(f.Notes, fmt.Sprintf("%s: readings %s, left out: %d (the first, %s)", name, o.reason, o.count, o.first))
	}
	for v, std := range p.subgrid {
		if std > 0 {
			f.Notes = append(f.Notes, fmt.Sprintf("%s: a point differs from the cells around it, so an error of %.2g is added to the noise of %q", name, std, o.Layout.Variables[v]))
		}
	}
	if len(kept) > 0 && !math.IsNaN(kept[0].Time) {
		times := make([]float64, len(kept))
		for i, point := range kept {
			times[i] = point.Time
		}
		for i, step := range f.stepsOf(times, o) {
			kept[i].Step = step
		}
	}
	f.addMerged(name, kept)
	return nil
}

// place completes a point's row, and reports whether it is to be kept.
func (p *placer) place(point *Point) (bool, error) {
	if period := p.o.Period; period != nil && (point.Time < period[0] || point.Time >= period[1]) {
		p.leave(*point, "outside the period", "its time is outside %s", advice.Setting("period"))
		return false, nil
	}
	if formula, _ := point.Formula(p.o.Layout); formula != nil {
		return p.placeFormula(point, formula.Names)
	}
	variable, between, ok, err := p.variableOf(*point)
	if !ok || err != nil {
		return false, err
	}
	layout := p.o.Layout
	if point.Variable = layout.Variables[variable]; len(layout.Units) > 0 {
		units := [2]string{point.Units, layout.Units[variable]}
		c, ok := p.conversions[units]
		if !ok {
			if c, ok = unit.Convert(units[0], units[1]); !ok {
				return false, fmt.Errorf("%q is in %q, which cannot be converted to the model's %q", point.Variable, units[0], units[1])
			}
			p.conversions[units] = c
		}
		c.Offset *= totalWeight(point.Row)
		// A marker is known by its number as it was written.
		if spread, ok := p.spread(variable); !ok || !grid.IsMarker(point.Value) || !spread.Rejects(c.Apply(point.Value)) {
			point.Value, point.Std, point.OffsetStd = c.Apply(point.Value), point.Std*c.Scale, point.OffsetStd*c.Scale
		}
	}
	spread, isKnown := p.spread(variable)
	isPlain := point.Minus == nil && point.Response == observe.Linear && !point.Sum
	if isPlain && (isKnown && spread.Rejects(point.Value) || !isKnown && point.Value <= -999 && grid.IsMarker(point.Value)) {
		far := "marks a gap"
		if isKnown {
			far = fmt.Sprintf("is far from the model's %.4g to %.4g", spread.Low, spread.High)
		}
		p.leave(*point, "that look like markers, faults or other units", "%s %.6g %s", point.Variable, point.Value, far)
		return false, nil
	}
	stencil, ok, err := p.stencilOf(*point, variable)
	if !ok || err != nil {
		return false, err
	}
	if math.IsNaN(point.Std) && len(p.o.Std) == 0 {
		return false, fmt.Errorf("std is missing; fill it in, or use %s", advice.Setting("std"))
	} else if math.IsNaN(point.Std) {
		point.Std, p.UsedStd = p.o.Std[variable], true
	}
	point.X, point.Y = stencil.X, stencil.Y
	// A point at the very centre of a cell is taken to come from a grid, and to be that cell's value.
	if !stencil.IsCell() {
		point.Corners, p.subgrid[variable] = &stencil.Weights, spread.Subgrid
		between = math.Hypot(between, spread.Subgrid)
	}
	if point.Std >= 0 {
		point.Std = math.Hypot(point.Std, between)
	}
	return true, nil
}

// totalWeight returns by how much a row's reading rises if its variable rises by 1 at all times.
func totalWeight(r observe.Row) float64 {
	switch {
	case r.Minus != nil:
		return 0
	case r.Sum:
		return float64(max(r.Steps, 1))
	}
	return 1
}

// placeFormula is place for a point that reads a formula of the named variables, in the model's units.
func (p *placer) placeFormula(point *Point, names []string) (bool, error) {
	if math.IsNaN(point.Std) {
		return false, errors.New("std is missing, which a formula must have")
	}
	variable, _, _ := p.o.Layout.Find(names[0])
	stencil, ok, err := p.stencilOf(*point, variable)
	point.X, point.Y = stencil.X, stencil.Y
	if ok && !stencil.IsCell() {
		point.Corners = &stencil.Weights
	}
	return ok, err
}

func (p *placer) spread(variable int) (spread grid.Spread, isKnown bool) {
	if files := p.Source.Files; files != nil && variable < len(files.Spreads) {
		spread = files.Spreads[variable]
	}
	return spread, spread.Low < spread.High
}

// variableOf finds the model's variable at a point's level. For a point between
// levels it gives the nearest, and the error that this makes.
func (p *placer) variableOf(point Point) (variable int, between float64, ok bool, err error) {
	var field grid.Field
	isFound := false
	for _, field = range p.Fields(p.o) {
		if isFound = field.Name == point.Variable; isFound {
			break
		}
		variable += field.Len()
	}
	if !isFound {
		if variable, _, ok = p.o.Layout.Find(point.Variable); !ok {
			_, notAFormula := point.Formula(p.o.Layout)
			p.leave(point, "of other variables", "%v", cmp.Or(notAFormula, fmt.Errorf("%s cannot be read at a station", point.Variable)))
		}
		return variable, 0, ok, nil
	}
	field = field.WithoutEmpty()
	at := slices.IndexFunc(field.Layers, func(a grid.Axis) bool { return a.Len() == field.Len() && len(a.Values) > 0 })
	if field.Len() == 1 {
		level := p.shallowest
		if at >= 0 {
			level = math.Abs(field.Layers[at].Values[0])
		}
		// Buoys measure the surface some metres down.
		if ok = !(math.Abs(math.Abs(point.Level)-math.Abs(level)) > max(10, level/10)); !ok {
			p.leave(point, "at other levels", "the level %v is not that of %q, %v", point.Level, field.Name, level)
		}
		return variable, 0, ok, nil
	}
	if at < 0 || math.IsNaN(point.Level) {
		return 0, 0, false, fmt.Errorf("%q has several levels; give the level in a column %q, or name one of %s", field.Name, field.Layers[0].Name, p.o.Layout.Names())
	}
	position, inside := field.Layers[at].Locate(point.Level, false)
	if !inside {
		p.leave(point, "at other levels", "the level %v is outside the model's %s", point.Level, field.Layers[at])
		return 0, 0, false, nil
	}
	above, _ := p.spread(variable + int(math.Floor(position)))
	below, _ := p.spread(variable + int(math.Ceil(position)))
	contrast := max(math.Abs(above.Low-below.Low), math.Abs(above.High-below.High))
	return variable + int(math.Round(position)), contrast * math.Abs(position-math.Round(position)), true, nil
}

func (p *placer) stencilOf(point Point, variable int) (s grid.Stencil, ok bool, err error) {
	layout := p.o.Layout
	if math.IsNaN(point.At[0]) || len(layout.Grid) > 1 && math.IsNaN(point.At[1]) {
		p.leave(point, "without a position", "a coordinate is missing")
		return s, false, nil
	}
	position, isKnown := p.positions[point.At]
	if !isKnown {
		if position, err = p.locate(point); err != nil {
			return s, false, err
		}
		p.positions[point.At] = position
	}
	if math.IsNaN(position[0] + position[1]) {
		p.leave(point, "outside the grid", "%s", p.describeOutside(point))
		return s, false, nil
	}
	if point.Size > 1 { // A block is named by its lowest cell.
		position = [2]float64{math.Round(position[0]), math.Round(position[1])}
	}
	nx, ny := layout.Extent()
	s, ok = grid.Around(position[0], position[1], nx, ny, func(x, y int) bool { return point.Size > 1 || !p.mask[layout.Index(variable, x, y)] })
	if !ok {
		p.leave(point, "on masked cells", "%v, %v is masked: it never had a value in training", point.At[0], point.At[1])
	}
	return s, ok, nil
}

// coordinates returns a point's coordinate along each of the grid's axes, if it has them.
func (p *placer) coordinates(point Point) (along [2]float64, ok bool) {
	for i, a := range p.Source.Axes {
		at := i
		if point.IsGlobal {
			at = slices.Index([]grid.Kind{grid.Longitude, grid.Latitude}, a.Kind())
		}
		if at < 0 || len(a.Values) == 0 {
			return along, false
		}
		along[i] = point.At[at]
	}
	return along, len(p.Source.Axes) > 0
}

func (p *placer) locate(point Point) (position [2]float64, err error) {
	outside := [2]float64{math.NaN(), math.NaN()}
	if files := p.Source.Files; point.IsGlobal && files != nil && files.Mesh != nil {
		if p.onMesh == nil {
			p.onMesh = files.Mesh.Locator()
		}
		if x, y, inside := p.onMesh(point.At[0], point.At[1]); inside {
			return [2]float64{x, y}, nil
		}
		return outside, nil
	}
	along, ok := p.coordinates(point)
	if !ok {
		return position, fmt.Errorf("the model's grid has no such coordinates to place the point by; give %s", cmp.Or(p.axisNames(), "the cells x and y"))
	}
	for i, a := range p.Source.Axes {
		if position[i], ok = a.Locate(along[i], i < len(p.o.Layout.Periodic) && p.o.Layout.Periodic[i]); !ok {
			return outside, nil
		}
	}
	return position, nil
}

func (p *placer) axisNames() (names string) {
	for i, a := range p.Source.Axes {
		if len(a.Values) == 0 {
			return ""
		}
		names += []string{"its ", " and "}[i] + a.Name
	}
	return names
}

func (p *placer) describeOutside(point Point) string {
	if along, ok := p.coordinates(point); ok {
		for i, a := range p.Source.Axes {
			if _, inside := a.Locate(along[i], false); !inside {
				return fmt.Sprintf("%s %v is outside the model's %s", a.Name, along[i], a)
			}
		}
	}
	return fmt.Sprintf("longitude %v, latitude %v is outside the model's grid", point.At[0], point.At[1])
}

// addMerged adds the points' rows. A station's readings at several times of one
// step become one: their mean if a step is a mean, and otherwise the nearest in time.
func (f *File) addMerged(name string, points []Point) {
	type key struct {
		step     int
		variable string
		at       [2]float64
	}
	type group struct {
		row, count int
		time       float64
	}
	groups, merged := map[key]*group{}, 0
	for _, point := range points {
		k := key{point.Step, point.Variable, point.At}
		g := groups[k]
		switch isPlain := point.Size <= 1 && point.IsInstant() && point.Censored == ""; {
		case !isPlain || math.IsNaN(point.Time) || g != nil && g.time == point.Time:
			f.Rows = append(f.Rows, point.Row)
			continue
		case g == nil:
			groups[k], f.Rows = &group{len(f.Rows), 1, point.Time}, append(f.Rows, point.Row)
			continue
		case f.span() != nil || f.Timeline.Unit == calendar.Months:
			g.count++
			f.Rows[g.row].Value += (point.Value - f.Rows[g.row].Value) / float64(g.count)
		case math.Abs(point.Time-f.Timeline.At(k.step)) < math.Abs(g.time-f.Timeline.At(k.step)):
			f.Rows[g.row], g.time = point.Row, point.Time
		}
		merged++
	}
	if how := "only the nearest in time is used"; merged > 0 {
		if f.span() != nil || f.Timeline.Unit == calendar.Months {
			how = "their mean is used"
		}
		f.Notes = append(f.Notes, fmt.Sprintf("%s: where a station has several readings in a step of %s, %s", name, f.Timeline.Interval, how))
	}
}

// fieldNamed returns the model's name for a variable in any case, or the name itself.
func (f *File) fieldNamed(name string, o Options) (string, bool) {
	if _, _, ok := f.Source.Files.Find(name); ok || slices.Contains(o.Layout.Variables, name) {
		return name, true
	}
	if isFormula(observe.Row{Variable: name}, o) {
		return name, false
	}
	folded := table.Fold(name)
	for _, field := range f.Fields(o) {
		if table.Fold(field.Name) == folded || field.Standard != "" && table.Fold(field.Standard) == folded && len(f.Fields(o)) == 1 {
			return field.Name, true
		}
	}
	if v, _, ok := o.Layout.Find(name); ok {
		return o.Layout.Variables[v], true
	}
	return name, false
}
