package gridfile

import (
	"fmt"
	"math"
	"slices"

	"sda/internal/data/grid"
	"sda/internal/data/obsfile"
	"sda/internal/data/unit"
	"sda/internal/format/labelled"
	"sda/internal/limits"
)

// pointFile is a file of stations, profiles or tracks, in any of the layouts that
// the CF conventions call discrete sampling geometries.
type pointFile struct {
	*Record
	file *labelled.File
	*cast
	// position is the longitude and the latitude if isGlobal, and otherwise x and y.
	position [2]labelled.Variable
	isGlobal bool
	// owners gives, for a dimension of ragged samples, the station or profile of each.
	owners map[string]owner
}

type owner struct {
	dimension string
	cells     []int
}

// ReadPoints returns the readings of the model's variables in a file of stations,
// profiles or tracks. It reports false for a file of another kind.
func ReadPoints(path string, o Options) (points []obsfile.Point, notes []string, ok bool, err error) {
	f, err := (&Record{options: o}).openAsStored(path)
	if err != nil {
		return nil, nil, false, err
	}
	defer f.Close()
	p := &pointFile{Record: &Record{options: o, pieces: []*piece{{path: path}}}, file: f}
	if !p.findPosition() {
		return nil, nil, false, nil
	}
	var all []*variable
	labels := labelsOf(f)
	for _, v := range f.Variables {
		all = append(all, &variable{Variable: v, isTimed: len(v.Dimensions) > 0, isCoordinate: labels[v.Name] || isPosition(v)})
	}
	p.cast = newCast(all)
	candidates := slices.DeleteFunc(slices.Clone(p.all), func(v *variable) bool { return !v.isTimed || !v.Type.IsNumeric() })
	chosen, err := p.wanted(candidates, p.roles)
	if err != nil {
		return nil, nil, true, err
	}
	err = p.findOwners()
	for i := 0; i < len(chosen) && err == nil; i++ {
		points, err = p.appendPoints(points, chosen[i], p.knownName(chosen[i], chosen))
	}
	if err != nil {
		return nil, nil, true, p.errorf("%w", err)
	}
	return points, p.Notes, true, nil
}

// HoldsPoints reports whether [ReadPoints] would take a file for one of its own.
func HoldsPoints(path string, o Options) bool {
	f, err := (&Record{options: o}).openAsStored(path)
	if err != nil {
		return false
	}
	defer f.Close()
	return (&pointFile{file: f}).findPosition()
}

// findPosition reports whether the file's positions are a list, and not a grid.
func (p *pointFile) findPosition() bool {
	find := func(kind grid.Kind) labelled.Variable {
		for _, v := range p.file.Variables {
			if kindOf(v) == kind && v.Type.IsNumeric() && (isPosition(v) || kind == grid.Easting || kind == grid.Northing) {
				return v
			}
		}
		return labelled.Variable{}
	}
	for _, kinds := range [][2]grid.Kind{{grid.Longitude, grid.Latitude}, {grid.Easting, grid.Northing}} {
		x, y := find(kinds[0]), find(kinds[1])
		if x.Name == "" || y.Name == "" {
			continue
		}
		p.position, p.isGlobal = [2]labelled.Variable{x, y}, kinds[0] == grid.Longitude
		feature := p.file.Attributes.Get("featureType").Text()
		isList := len(x.Dimensions) < 2 || isAmong(feature, "point timeseries trajectory profile timeseriesprofile trajectoryprofile")
		return slices.Equal(x.Dimensions, y.Dimensions) && isList || sizeOf(x) == 1 && sizeOf(y) == 1
	}
	return false
}

// findOwners reads the counts of a contiguous ragged array, and the indices of an indexed one.
func (p *pointFile) findOwners() error {
	p.owners = map[string]owner{}
	for _, v := range p.file.Variables {
		samples, instances := textOf(v, "sample_dimension"), textOf(v, "instance_dimension")
		if len(v.Dimensions) != 1 || samples == "" && instances == "" {
			continue
		}
		numbers, err := readAllNumbers(v)
		if err != nil {
			return err
		}
		var cells []int
		for i, n := range numbers {
			switch {
			case n > float64(limits.Observations-len(cells)):
				return fmt.Errorf("%q counts past the limit of %d observations", v.Name, limits.Observations)
			case instances != "" && n >= 0:
				cells = append(cells, int(n))
			case instances != "":
				cells = append(cells, -1)
			case n > 0:
				cells = append(cells, slices.Repeat([]int{i}, int(n))...)
			}
		}
		if instances != "" {
			p.owners[v.Dimensions[0].Name] = owner{instances, cells}
		} else {
			p.owners[samples] = owner{v.Dimensions[0].Name, cells}
		}
	}
	return nil
}

// beside returns a coordinate's value for each of a variable's, or nil if it does not label that variable.
func (p *pointFile) beside(v, coordinate labelled.Variable) ([]float64, error) {
	if !coordinate.Type.IsNumeric() {
		return nil, nil
	}
	shape, offsets, reached := coordinate.Shape(), make([][]int, len(v.Dimensions)), 1
	for i, d := range v.Dimensions {
		offsets[i] = make([]int, d.Length)
		// A sample belongs to a profile, and that to a station.
		name, cells := d.Name, grid.Count(d.Length)
		for range 3 {
			if at := indexOf(coordinate, name); at >= 0 {
				for k, cell := range cells {
					if offsets[i][k] = cell * labelled.Size(shape[at+1:]); cell < 0 || cell >= shape[at] {
						offsets[i][k] = -1
					}
				}
				reached *= shape[at]
				break
			}
			o := p.owners[name]
			for k, cell := range cells {
				if cells[k] = -1; cell >= 0 && cell < len(o.cells) {
					cells[k] = o.cells[cell]
				}
			}
			name = o.dimension
		}
	}
	if float64(reached) != sizeOf(coordinate) {
		return nil, nil
	}
	numbers, err := readAllNumbers(coordinate)
	values := gaps(int(sizeOf(v)))
	for i, at := range sums(offsets) {
		if at >= 0 && int(at) < len(numbers) {
			values[i] = numbers[at]
		}
	}
	return values, err
}

// first returns the first variable that passes a test and labels v, with its values beside v's.
func (p *pointFile) first(v labelled.Variable, candidates []*variable, test func(*variable) bool) (*variable, []float64, error) {
	for _, c := range candidates {
		if c.Name == v.Name || !test(c) {
			continue
		}
		if values, err := p.beside(v, c.Variable); values != nil || err != nil {
			return c, values, err
		}
	}
	return nil, gaps(int(sizeOf(v))), nil
}

func (p *pointFile) readTimes(v labelled.Variable) ([]float64, error) {
	candidates := slices.Clone(p.all)
	slices.SortStableFunc(candidates, func(a, b *variable) int { return int(sizeOf(b.Variable) - sizeOf(a.Variable)) })
	c, times, err := p.first(v, candidates, func(c *variable) bool { return hasDates(textOf(c.Variable, "units")) })
	model := p.options.Known.Source.Next
	if err != nil {
		return nil, err
	} else if c == nil || !model.Dated() {
		return nil, fmt.Errorf("%q is at points, which are placed by date, and either it or the model has no dates", v.Name)
	}
	own, err := parseClock(textOf(c.Variable, "units"), textOf(c.Variable, "calendar"))
	if err == nil {
		err = own.instants(times)
	}
	for i := 0; err == nil && own.calendar != model.Calendar && i < len(times); i++ {
		if !math.IsNaN(times[i]) {
			times[i] = model.Calendar.Instant(own.calendar.Date(times[i]))
		}
	}
	return times, err
}

// readLevels gives depths, and for a field with several levels any vertical coordinate in like units.
func (p *pointFile) readLevels(v labelled.Variable, name string) ([]float64, error) {
	known, _, _ := p.options.Known.Source.Files.Find(name)
	units := "m"
	if len(known.Layers) > 0 {
		units = known.Layers[0].Units
	}
	var conversion unit.Conversion
	c, levels, err := p.first(v, p.all, func(c *variable) (ok bool) {
		conversion, ok = unit.Convert(textOf(c.Variable, "units"), units)
		isDepth := hasWord(c.Name, "depth") || textOf(c.Variable, "positive") == "down"
		return ok && kindOf(c.Variable) == grid.Level && (known.Len() > 1 || isDepth)
	})
	for i := 0; c != nil && i < len(levels); i++ {
		levels[i] = conversion.Apply(levels[i])
	}
	return levels, err
}

func (p *pointFile) appendPoints(points []obsfile.Point, v *variable, name string) ([]obsfile.Point, error) {
	if sizeOf(v.Variable) > limits.Observations {
		return nil, fmt.Errorf("%q is past the limit of %d observations", v.Name, limits.Observations)
	}
	stored, err := v.ReadAll()
	if err != nil {
		return nil, err
	}
	var along [2][]float64
	for i, coordinate := range p.position {
		if along[i], err = p.beside(v.Variable, coordinate); err != nil {
			return nil, err
		} else if along[i] == nil {
			return nil, fmt.Errorf("%q does not lie along %q", v.Name, coordinate.Name)
		}
		if axes := p.options.Known.Source.Axes; !p.isGlobal && i < len(axes) {
			converted, ok := grid.Axis{Values: along[i], Units: textOf(coordinate, "units")}.In(axes[i])
			if along[i] = converted.Values; !ok {
				return nil, fmt.Errorf("%q is in %q, and the model's in %q", coordinate.Name, textOf(coordinate, "units"), axes[i].Units)
			}
		}
	}
	times, err := p.readTimes(v.Variable)
	if err != nil {
		return nil, err
	}
	levels, err := p.readLevels(v.Variable, name)
	if err != nil {
		return nil, err
	}
	threshold, _ := parseNumbers(p.options.Quality)
	var quality screen
	flagged, codes, err := p.first(v.Variable, p.companionsOf(v, flag), func(c *variable) bool {
		quality = screen{column: &column{variable: c}}
		return p.options.Quality != "any" && quality.setRule(v.Name, threshold)
	})
	if err != nil {
		return nil, err
	}
	errorField, errs, err := p.first(v.Variable, p.companionsOf(v, uncertainty), func(c *variable) bool { return deviationOf(c, v) != nil })
	if err != nil {
		return nil, err
	}
	deviation := func(number, _ float64) float64 { return number }
	if errorField != nil {
		deviation = deviationOf(errorField, v)
	}
	packed, markers := packingOf(v.Variable), p.markersOf(v.Name)
	for i := range stored.Len() {
		number := stored.Float(i)
		if packed.isMissing(number) || !packed.isValid(number) || math.IsNaN(times[i]) || isMarked(packed.unpack(number), markers) {
			continue
		} else if flagged != nil && quality.rejects(codes[i]) {
			quality.rejected++
			continue
		}
		point := obsfile.Point{Time: times[i], At: [2]float64{along[0][i], along[1][i]}, IsGlobal: p.isGlobal, Level: levels[i], Units: textOf(v.Variable, "units")}
		point.Variable, point.Value, point.Place = name, packed.unpack(number), fmt.Sprintf("%s: value %d of %s", p.name(), i, v.Name)
		if point.Std = deviation(errs[i], point.Value); !(point.Std > 0) {
			point.Std = math.NaN()
		}
		points = append(points, point)
	}
	if flagged != nil {
		p.noteRejected(v.Name, &quality)
	}
	return points, nil
}
