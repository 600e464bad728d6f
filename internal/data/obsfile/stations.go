package obsfile

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"sda/engine/observe"
	"sda/internal/data/calendar"
	"sda/internal/data/grid"
	"sda/internal/data/series"
	"sda/internal/data/unit"
	"sda/internal/data/words"
	"sda/internal/format/table"
)

// stations reads a table whose rows are placed by coordinates. It has a row for
// each reading, as a list has, or a column for each variable.
type stations struct {
	*list
	f *File
	o Options
	// names and units are the header's, taken apart.
	names, units []string
	used         []bool
	position     [2]int
	isGlobal     bool
}

var unitsInName = regexp.MustCompile(`^(.*?)\s*[(\[](.*)[)\]]$`)

// findStations returns nil if the rows are not placed by coordinates.
func (f *File) findStations(l *list, o Options) *stations {
	if len(o.Layout.Grid) == 0 || len(o.Source) == 0 {
		return nil
	}
	s := &stations{list: l, f: f, o: o, names: slices.Clone(l.Header), units: make([]string, len(l.Header)), used: make([]bool, len(l.Header))}
	copy(s.units, l.Units)
	for i, name := range s.names {
		if parts := unitsInName.FindStringSubmatch(name); parts != nil && parts[1] != "" {
			if _, isField := f.fieldNamed(name, o); !isField {
				s.names[i], s.units[i] = parts[1], parts[2]
			}
		}
	}
	if s.hasCells() {
		return nil
	}
	byKind := func(kind grid.Kind, others ...string) int {
		return slices.IndexFunc(s.names, func(name string) bool {
			parts := words.Split(name)
			return grid.KindOf(strings.Join(parts, "_"), "") == kind || len(parts) > 0 && slices.Contains(others, parts[len(parts)-1])
		})
	}
	global := [2]int{byKind(grid.Longitude, "lon", "longitude", "decimallongitude", "longitud", "länge"), byKind(grid.Latitude, "lat", "latitude", "decimallatitude", "latitud", "breite")}
	own := [2]int{s.find("x", "easting"), s.find("y", "northing")}
	hasDegrees := f.Source.Files != nil && f.Source.Files.Mesh != nil
	for i, a := range f.Source.Axes {
		if column := s.find(a.Name); column >= 0 {
			own[i] = column
		}
		hasDegrees = hasDegrees || a.Kind() == grid.Longitude || a.Kind() == grid.Latitude
	}
	hasOwn := own[0] >= 0 && (own[1] >= 0 || len(o.Layout.Grid) == 1)
	switch {
	case global[0] >= 0 && global[1] >= 0 && (hasDegrees || !hasOwn):
		s.position, s.isGlobal = global, true
	case hasOwn && len(f.Source.Axes) > 0 && len(f.Source.Axes[0].Values) > 0:
		s.position = own
	default:
		return nil
	}
	return s
}

// hasCells reports whether x and y count cells: they are whole numbers within the
// grid's sides, or else are not within its coordinates either.
func (s *stations) hasCells() bool {
	areCells, areCoordinates := true, true
	for i, side := range s.o.Layout.Grid {
		column := s.find([]string{"x", "y"}[i])
		if column < 0 {
			return false
		}
		values, err := s.Numbers(column)
		values = slices.DeleteFunc(values, math.IsNaN)
		areCells = areCells && (err != nil || s.units[column] == "" && !slices.ContainsFunc(values, func(v float64) bool { return v != math.Trunc(v) || v < 0 || v >= float64(side) }))
		areCoordinates = areCoordinates && i < len(s.f.Source.Axes) && (s.units[column] != "" || slices.ContainsFunc(values, func(v float64) bool {
			_, inside := s.f.Source.Axes[i].Locate(v, false)
			return inside
		}))
	}
	if areCells && areCoordinates && slices.ContainsFunc(s.f.Source.Axes, func(a grid.Axis) bool { return a.Kind() == grid.Easting && (a.Values[0] != 0 || a.Spacing() != 1) }) {
		s.f.Notes = append(s.f.Notes, s.Name+": x and y are taken to count cells; if they are coordinates, name them easting and northing")
	}
	hasDegrees := slices.ContainsFunc(s.names, func(name string) bool { return grid.KindOf(name, "") == grid.Longitude })
	return areCells || !areCoordinates && !hasDegrees
}

func (s *stations) find(names ...string) int {
	for _, name := range names {
		if i := slices.IndexFunc(s.names, func(own string) bool { return table.Fold(own) == table.Fold(name) }); i >= 0 {
			return i
		}
	}
	return -1
}

// take returns a column's numbers, which are all gaps if there is no such column.
func (s *stations) take(column int) []float64 {
	if column >= 0 {
		s.used[column] = true
	}
	return s.column(column)
}

// takeIn is take for a coordinate, which it brings to the units of an axis.
func (s *stations) takeIn(column int, a grid.Axis) []float64 {
	values := s.take(column)
	if column < 0 || a.Kind() == grid.Longitude || a.Kind() == grid.Latitude {
		return values
	}
	c, ok := unit.Convert(s.units[column], a.Units)
	if !ok && s.err == nil {
		s.err = fmt.Errorf("%s: %q is in %q, which cannot be converted to the model's %q", s.Name, s.names[column], s.units[column], a.Units)
	}
	for i, v := range values {
		values[i] = c.Apply(v)
	}
	return values
}

func (s *stations) read() error {
	template, err := s.readPlaces()
	if err != nil {
		return err
	}
	var points []Point
	if value := s.find("value"); value >= 0 {
		points = s.readLong(template, value)
	} else if points, err = s.readWide(template); err != nil {
		return err
	}
	if s.err != nil {
		return s.err
	}
	var ignored []string
	for i, name := range s.Header {
		if !s.used[i] {
			ignored = append(ignored, name)
		}
	}
	if len(ignored) > 0 {
		s.f.Notes = append(s.f.Notes, fmt.Sprintf("%s: columns that are ignored: %s", s.Name, series.Quote(ignored)))
	}
	return s.f.AddPoints(s.Name, points, s.o)
}

// readPlaces returns a point for each row, with its time and position.
func (s *stations) readPlaces() ([]Point, error) {
	var along [2][]float64
	for i, column := range s.position {
		a := grid.Axis{Declared: grid.Longitude}
		if !s.isGlobal && i < len(s.f.Source.Axes) {
			a = s.f.Source.Axes[i]
		}
		along[i] = s.takeIn(column, a)
	}
	level, layer := s.find("depth"), grid.Axis{Units: "m"}
	for _, field := range s.f.Fields(s.o) {
		for _, a := range field.Layers {
			// A station's height above the sea is not the level of a field at 2 m.
			if column := s.find(a.Name, "level", "depth", "pressure"); column >= 0 && (a.Len() > 1 || column == level) {
				level, layer = column, a
			}
		}
	}
	levels, steps, times := s.takeIn(level, layer), s.take(-1), s.take(-1)
	if step := s.find("step"); step >= 0 {
		s.used[step], steps = true, s.f.steps(s.list, s.o)
	} else if s.Len() > 0 {
		var err error
		if times, err = s.readTimes(); err != nil {
			return nil, err
		}
	}
	points := make([]Point, s.Len())
	for i := range points {
		points[i] = Point{Time: times[i], At: [2]float64{along[0][i], along[1][i]}, IsGlobal: s.isGlobal, Level: levels[i]}
		points[i].Step, points[i].Fraction = splitStep(steps[i])
		points[i].Place = s.Place(i)
		if math.IsNaN(steps[i]) && math.IsNaN(times[i]) {
			points[i].Step = -1
		}
		if len(s.o.Layout.Grid) == 1 && !s.isGlobal {
			points[i].At[1] = 0
		}
	}
	return points, nil
}

// readTimes returns each row's instant.
func (s *stations) readTimes() ([]float64, error) {
	if !s.f.Timeline.Dated() {
		return nil, fmt.Errorf(`%s:%d: the column "step" is missing, and the model was trained without dates`, s.Name, max(1, s.HeaderLine))
	}
	options := s.o.Series
	options.Calendar, options.Spacing = s.f.Timeline.Calendar, calendar.Spacing{}
	times, columns, err := series.RowTimes(s.Table, options)
	if err == nil && (len(columns) == 0 || !times.Dated) {
		err = fmt.Errorf("%s:%d: there is no column of dates or of steps among %s", s.Name, max(1, s.HeaderLine), series.Quote(s.Header))
	}
	for _, column := range columns {
		s.used[column] = true
	}
	return times.Values, err
}

// readings returns a column of measurements, in which words and markers are gaps,
// and the side of each that is only a limit, such as "<0.5".
func (s *stations) readings(column int) ([]float64, map[int]observe.Side) {
	values, censored, notes, err := series.RowValues(s.Table, column, s.o.Series)
	if s.used[column] = true; err != nil {
		s.err = cmp.Or(s.err, err)
		return s.column(-1), nil
	}
	sides := map[int]observe.Side{}
	for _, c := range censored {
		values[c.Step], sides[c.Step] = c.Limit, map[bool]observe.Side{false: observe.Below, true: observe.Above}[c.Above]
	}
	s.f.Notes = append(s.f.Notes, notes...)
	return values, sides
}

// add completes a row's point, if it has a value.
func (s *stations) add(points []Point, point Point, row int) []Point {
	if math.IsNaN(point.Value) {
		return points
	}
	if point.Step < 0 && math.IsNaN(point.Time) {
		s.fail(row, "the time or the step is missing, or negative")
	}
	return append(points, point)
}

func (s *stations) readLong(template []Point, value int) (points []Point) {
	fields, variable, units := s.f.Fields(s.o), s.find("variable", "parameter", "element"), s.find("units", "unit")
	if variable < 0 && len(fields) > 1 && s.err == nil {
		s.err = fmt.Errorf(`%s:%d: the column "variable" is missing; the model has %s`, s.Name, max(1, s.HeaderLine), s.o.Layout.Names())
	}
	columns := []int{variable, units}
	for _, name := range operatorColumns {
		columns = append(columns, s.Find(name))
	}
	if s.usesInstruments() {
		columns = append(columns, s.Find("instrument"))
	}
	for _, column := range columns {
		if column >= 0 {
			s.used[column] = true
		}
	}
	values, sides := s.readings(value)
	stds, rows := s.take(s.find("std", "sd", "sigma", "error", "uncertainty")), s.operators()
	for i, point := range template {
		row := rows(i)
		row.Step, row.Fraction, row.Place = point.Step, point.Fraction, point.Place
		row.Value, row.Std, row.Variable = values[i], stds[i], fields[0].Name
		row.Censored = cmp.Or(sides[i], row.Censored)
		if point.Row, point.Units = row, s.units[value]; variable >= 0 {
			point.Variable, _ = s.f.fieldNamed(s.Cell(i, variable), s.o)
		}
		if units >= 0 {
			point.Units = s.Cell(i, units)
		}
		points = s.add(points, point, i)
	}
	return points
}

func (s *stations) readWide(template []Point) (points []Point, err error) {
	fields, columns := map[int]string{}, []int{}
	for i, name := range s.names {
		if field, ok := s.f.fieldNamed(name, s.o); ok && !s.used[i] {
			fields[i], columns = field, append(columns, i)
		}
	}
	if len(columns) == 0 {
		column, err := s.loneColumn()
		if err != nil {
			return nil, err
		}
		fields[column], columns = s.f.Fields(s.o)[0].Name, []int{column}
		s.f.Notes = append(s.f.Notes, fmt.Sprintf("%s: %q is taken to be the model's %q", s.Name, s.Header[column], fields[column]))
	}
	for _, column := range columns {
		name := s.names[column]
		values, sides := s.readings(column)
		stds := s.take(s.find(name+"_std", name+"_sd", name+"_error", name+"_err", name+"_uncertainty", "std"))
		for i, point := range template {
			point.Variable, point.Value, point.Std, point.Units, point.Censored = fields[column], values[i], stds[i], s.units[column], sides[i]
			points = s.add(points, point, i)
		}
	}
	return points, nil
}

// loneColumn returns the one column that can hold the variable of a model that has only one.
func (s *stations) loneColumn() (int, error) {
	var candidates []int
	for i, name := range s.names {
		isLabel := slices.ContainsFunc(words.Split(name), func(word string) bool {
			return slices.Contains(strings.Fields("id station site buoy platform number code index wmo elevation elev altitude alt height std sd error flag qc quality"), word)
		})
		if values, err := s.Numbers(i); !s.used[i] && !isLabel && err == nil && slices.ContainsFunc(values, func(v float64) bool { return !math.IsNaN(v) }) {
			candidates = append(candidates, i)
		}
	}
	if len(candidates) != 1 || len(s.f.Fields(s.o)) != 1 {
		return 0, fmt.Errorf("%s:%d: no column is named \"value\", or as one of the model's variables, %s; the header has %s",
			s.Name, max(1, s.HeaderLine), s.o.Layout.Names(), series.Quote(s.Header))
	}
	return candidates[0], nil
}
