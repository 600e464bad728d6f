package gridfile

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"sda/internal/data/grid"
	"sda/internal/format/labelled"
	"sda/internal/limits"
)

// samples is a file's list of readings, in which each station has times of its own.
type samples struct {
	*pointFile
	// time lies along the dimensions of the list.
	time    labelled.Variable
	station labelled.Dimension
	// stations gives each reading's station. If the file has no dimension of
	// stations, firsts has the first reading of each.
	stations []float64
	firsts   []int
}

// open opens a file. Stations that each have their own times, in one of CF's ragged or
// padded layouts or in a flat list, are given as a table of stations by times.
func (r *Record) open(path string) (*labelled.File, error) {
	f, err := r.openAsStored(path)
	if err != nil {
		return nil, err
	}
	s := &samples{pointFile: &pointFile{file: f}}
	ok, err := s.find()
	if ok && err == nil {
		err = s.tabulate()
	}
	if err != nil {
		_ = f.Close() // It was only read.
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return f, nil
}

// find reports whether the file is a list of the readings of several stations.
func (s *samples) find() (ok bool, err error) {
	var name labelled.Variable
	for _, v := range s.file.Variables {
		if v.Type.IsNumeric() && hasDates(textOf(v, "units")) && len(v.Dimensions) > 0 && !labelsBounds(s.file, v) && sizeOf(v) > sizeOf(s.time) {
			s.time = v
		}
		if textOf(v, "cf_role") == "timeseries_id" && len(v.Dimensions) > map[bool]int{true: 1}[v.Type == labelled.Char] {
			name = v
		}
	}
	if s.time.Name == "" || sizeOf(s.time) > limits.Observations {
		return false, nil
	}
	if err := s.findOwners(); err != nil {
		return false, err
	}
	along := s.time.Dimensions[0]
	switch o, isRagged := s.owners[along.Name]; {
	case isRagged && len(s.time.Dimensions) == 1:
		for _, v := range s.file.Variables {
			if at := indexOf(v, o.dimension); at >= 0 {
				s.station = v.Dimensions[at]
			}
		}
	case len(s.time.Dimensions) == 2 && (name.Name != "" || isAmong(s.file.Attributes.Get("featureType").Text(), "timeseries")):
		if s.station = along; name.Name != "" {
			s.station = name.Dimensions[0]
		}
	case name.Name != "" && name.Dimensions[0] == along && len(s.time.Dimensions) == 1:
		return true, s.group(name)
	}
	if s.station.Length == 0 || s.station.Length > limits.Observations {
		return false, nil
	}
	s.stations, err = s.beside(s.time, labelled.NewVariable("", []labelled.Dimension{s.station}, labelled.Of(labelled.Float64, grid.Count(s.station.Length))))
	return s.stations != nil, err
}

func labelsBounds(f *labelled.File, v labelled.Variable) bool {
	return slices.ContainsFunc(f.Variables, func(other labelled.Variable) bool { return textOf(other, "bounds") == v.Name })
}

// group finds the stations of a flat list by the name in each row.
func (s *samples) group(name labelled.Variable) error {
	names, err := readTexts(name)
	if name.Type.IsNumeric() {
		var numbers []float64
		numbers, err = readAllNumbers(name)
		names = strings.Fields(strings.Trim(fmt.Sprint(numbers), "[]"))
	}
	if err == nil && float64(len(names)) != sizeOf(s.time) {
		err = fmt.Errorf("%q does not name the station of each reading", name.Name)
	}
	index := map[string]int{}
	for row, text := range names {
		if _, ok := index[text]; !ok {
			index[text], s.firsts = len(index), append(s.firsts, row)
		}
		s.stations = append(s.stations, float64(index[text]))
	}
	s.station = labelled.Dimension{Name: "station", Length: len(index)}
	if own, ok := s.file.Find("station"); ok && own.Name != name.Name {
		s.station.Name = "stations"
	}
	return err
}

// tabulate replaces the variables of the list by tables of stations by times.
func (s *samples) tabulate() error {
	times, err := readAllNumbers(s.time)
	if err != nil {
		return err
	}
	distinct := slices.Compact(slices.DeleteFunc(slices.Sorted(slices.Values(times)), math.IsNaN))
	time := labelled.Dimension{Name: s.time.Name, Length: len(distinct)}
	if _, ok := limits.Product([]int{time.Length, s.station.Length}, min(limits.Cells, 1000*len(times))); !ok {
		return fmt.Errorf("its %d stations have %d different times, too many to make one table of", s.station.Length, time.Length)
	}
	rows := slices.Repeat([]int{-1}, s.station.Length*time.Length)
	for row, t := range times {
		if at, ok := slices.BinarySearch(distinct, t); ok && !math.IsNaN(s.stations[row]) {
			if rows[int(s.stations[row])*time.Length+at] >= 0 {
				return fmt.Errorf("a station has several readings at the time %v, as for profiles; only one series at each station can be learned or filled", t)
			}
			rows[int(s.stations[row])*time.Length+at] = row
		}
	}
	variables := []labelled.Variable{labelled.NewVariable(time.Name, []labelled.Dimension{time}, labelled.Of(s.time.Type, distinct), s.time.Attributes.Without("bounds")...)}
	for _, v := range s.file.Variables {
		rank := len(s.time.Dimensions)
		isListed := len(v.Dimensions) >= rank && slices.Equal(v.Dimensions[:rank], s.time.Dimensions)
		switch {
		case v.Name == s.time.Name || v.Attributes.Has("sample_dimension") || v.Attributes.Has("instance_dimension") || v.Name == textOf(s.time, "bounds"):
			continue
		case isListed && s.firsts != nil && (v.Attributes.Has("cf_role") || isPosition(v)):
			v, err = pickRows(v, rank, s.firsts, s.station)
		case isListed:
			v, err = pickRows(withGap(v), rank, rows, s.station, time)
		}
		if variables = append(variables, v); err != nil {
			return err
		}
	}
	s.file.Variables = variables
	return nil
}

// pickRows replaces a variable's first dimensions, so many, by others, whose cells have the given rows or, for -1, gaps.
func pickRows(v labelled.Variable, rank int, rows []int, dimensions ...labelled.Dimension) (labelled.Variable, error) {
	all, err := v.ReadAll()
	if err != nil {
		return v, err
	}
	width := labelled.Size(v.Shape()[rank:])
	if err := limits.Array(fmt.Sprintf("the variable %q", v.Name), len(rows), width); err != nil {
		return v, err
	}
	picked := labelled.Make(v.Type, len(rows)*width)
	if v.Type.IsNumeric() {
		picked = labelled.Of(v.Type, []float64{gapOf(v)}).Repeat(len(rows) * width)
	}
	for i, row := range rows {
		if row >= 0 {
			to, from := picked.Slice(i*width, (i+1)*width), all.Slice(row*width, (row+1)*width)
			copy(to.Bytes, from.Bytes)
			copy(to.Strings, from.Strings)
		}
	}
	return labelled.NewVariable(v.Name, slices.Concat(dimensions, v.Dimensions[rank:]), picked, v.Attributes...), nil
}
