package gridfile

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"sda/internal/advice"
	"sda/internal/data/calendar"
	"sda/internal/data/grid"
)

// Selection chooses a part of the files, in the user's words. An empty field chooses everything.
type Selection struct {
	// Region is WEST,EAST,SOUTH,NORTH in degrees, or in a grid's own units if it has no longitudes.
	Region string `json:"region,omitempty"`
	// Period is FIRST/LAST, each a year, a month, a day or a time, and either may be empty.
	Period string `json:"period,omitempty"`
	// Level lists depths, heights or pressures in the files' units, or the names of stations, with commas.
	Level string `json:"layer,omitempty"`
	// Quality is the worst value of a quality flag to accept, or "any". By default
	// only values that the flag calls bad are left out.
	Quality string `json:"quality,omitempty"`
	// Unseen is "leave" or "fill", for the cells of a grid that never have a value. By
	// default only those are filled that a mask puts with the cells that have values.
	Unseen string `json:"unseen,omitempty"`
}

func parseNumbers(text string) ([]float64, bool) {
	var numbers []float64
	for part := range strings.SplitSeq(text, ",") {
		number, err := strconv.ParseFloat(strings.TrimSpace(part), 64)
		if err != nil || math.IsNaN(number) || math.IsInf(number, 0) {
			return nil, false
		}
		numbers = append(numbers, number)
	}
	return numbers, true
}

var periodEnd = regexp.MustCompile(`^\d{4}(-\d\d?)?$`)

// Times returns the period as the times from one up to, but without, another. They
// are instants if the timeline is dated.
func (s Selection) Times(isDated bool, system calendar.Calendar) (from, to float64, err error) {
	first, last, found := strings.Cut(strings.Replace(s.Period, ",", "/", 1), "/")
	if !found {
		last = first
	}
	ends := [2]float64{math.Inf(-1), math.Inf(1)}
	for i, text := range []string{strings.TrimSpace(first), strings.TrimSpace(last)} {
		if text == "" {
			continue
		}
		if number, ok := parseNumbers(text); ok && !isDated {
			ends[i] = number[0] + float64(i)*1e-9*max(1, math.Abs(number[0]))
			continue
		}
		// The last year, month or day counts whole.
		length := calendar.Interval{Unit: calendar.Seconds, Step: calendar.Day}
		switch {
		case periodEnd.MatchString(text) && len(text) == 4:
			text, length = text+"-01", calendar.Interval{Unit: calendar.Months, Step: 12}
		case periodEnd.MatchString(text):
			length = calendar.Interval{Unit: calendar.Months, Step: 1}
		case strings.Contains(text, ":"):
			length.Step = 1e-3
		}
		d, err := parseOrigin(text, system)
		if err != nil || !isDated || !system.Has(d) {
			return 0, 0, fmt.Errorf("%s is not a period of these times; write it like 2020-06-01/2020-08-31, or 2019/2020", advice.Setting("period", s.Period))
		}
		ends[i] = calendar.Timeline{Interval: length, Start: system.Instant(d), Calendar: system}.At(i)
	}
	return ends[0], ends[1], nil
}

// narrow keeps the cells of the chosen region and levels, and of the model's grid.
func (r *Record) narrow() error {
	if r.options.Region != "" {
		if err := r.keepRegion(); err != nil {
			return err
		}
	}
	if r.options.Level != "" {
		if err := r.keepLevels(); err != nil {
			return err
		}
	}
	if r.options.Known != nil {
		return r.keepKnown()
	}
	return nil
}

// keep cuts an axis to some of its cells.
func (r *Record) keep(a *axis, cells []int) {
	if len(cells) == a.length {
		return
	}
	if side := slices.Index(r.plane, a); side >= 0 && r.mesh != nil {
		picks := [2][]int{grid.Count(r.mesh.NX), grid.Count(r.mesh.NY)}
		picks[side] = cells
		r.mesh = r.mesh.Pick(picks[0], picks[1])
	}
	a.Axis, a.length, a.isCut = a.Pick(cells), len(cells), true
	a.lon, a.lat, a.toState = grid.Pick(a.lon, cells), grid.Pick(a.lat, cells), grid.Pick(a.toState, cells)
	for d, link := range a.links {
		a.links[d] = grid.Pick(link, cells)
	}
}

func cellsWhere(n int, test func(int) bool) []int {
	return slices.DeleteFunc(grid.Count(n), func(i int) bool { return !test(i) })
}

func (r *Record) keepRegion() error {
	setting := advice.Setting("region", r.options.Region)
	box, ok := parseNumbers(r.options.Region)
	if !ok || len(box) != 4 {
		return fmt.Errorf("%s must be four numbers: west, east, south, north", setting)
	}
	const margin = 1e-4 // For coordinates in single precision.
	within := func(v, a, b float64) bool { return v >= min(a, b)-margin && v <= max(a, b)+margin }
	eastOf := func(lon float64) float64 { return math.Mod(math.Mod(lon-box[0]+margin, 360)+360, 360) }
	hasLon := func(lon float64) bool { return box[1]-box[0] >= 360 || eastOf(lon) <= eastOf(box[1])+margin }
	holds := func(lon, lat float64) bool { return hasLon(lon) && within(lat, box[2], box[3]) }
	kept := map[*axis][]int{}
	if m := r.mesh; m != nil {
		var xs, ys []int
		for _, cell := range cellsWhere(len(m.Lon), func(i int) bool { return holds(float64(m.Lon[i]), float64(m.Lat[i])) }) {
			xs, ys = append(xs, cell/m.NY), append(ys, cell%m.NY)
		}
		if len(xs) == 0 {
			return r.errorf("no cell lies in %s, which is west, east, south, north in degrees", setting)
		}
		kept[r.plane[0]], kept[r.plane[1]] = grid.Count(slices.Max(xs) + 1)[slices.Min(xs):], grid.Count(slices.Max(ys) + 1)[slices.Min(ys):]
	}
	for _, a := range r.fieldAxes() {
		side := slices.Index(r.plane, a)
		switch {
		case kept[a] != nil:
		case a.lon != nil:
			kept[a] = cellsWhere(a.length, func(i int) bool { return holds(a.lon[i], a.lat[i]) })
		case a.Values != nil && a.Kind() == grid.Longitude:
			kept[a] = cellsWhere(a.length, func(i int) bool { return hasLon(a.Values[i]) })
		case a.Values != nil && (side >= 0 || a.Kind() == grid.Latitude) && a.Kind() != grid.Level:
			if a.Kind().IsY() {
				side = 1
			}
			kept[a] = cellsWhere(a.length, func(i int) bool { return within(a.Values[i], box[2*side], box[2*side+1]) })
		}
	}
	if len(kept) == 0 {
		return r.errorf("there are no coordinates by which to apply %s", setting)
	}
	for _, a := range r.fieldAxes() {
		if cells, ok := kept[a]; ok && len(cells) == 0 {
			return r.errorf("no cell lies in %s, which is west, east, south, north; there is %s", setting, a.Axis)
		} else if ok {
			r.keep(a, cells)
		}
	}
	return nil
}

// fieldAxes returns the axes that some field lies along.
func (r *Record) fieldAxes() []*axis {
	return slices.DeleteFunc(slices.Clone(r.axes), func(a *axis) bool {
		return !slices.ContainsFunc(r.fields, func(f *field) bool { return slices.Contains(f.axes, a) })
	})
}

// keepLevels keeps the nearest level to each that was asked for. Levels without a coordinate count from 0.
func (r *Record) keepLevels() error {
	setting := advice.Setting("layer", r.options.Level)
	levels, ok := parseNumbers(r.options.Level)
	if !ok {
		return r.keepLabels(setting)
	}
	axes := slices.DeleteFunc(r.fieldAxes(), func(a *axis) bool { return a.Kind() != grid.Level })
	if len(axes) == 0 {
		axes = slices.DeleteFunc(r.fieldAxes(), func(a *axis) bool {
			return a.length == 1 || a.isStations || slices.Contains(r.plane, a) || slices.Contains(r.runs, a)
		})
	}
	if len(axes) == 0 {
		return r.errorf("there are no levels for %s to choose from", setting)
	}
	for _, a := range axes {
		coordinate := a.layer()
		var cells []int
		for _, level := range levels {
			position, inside := coordinate.Locate(level, false)
			if len(coordinate.Values) == 0 || !inside && math.Abs(level-coordinate.Values[int(position)]) > 1 {
				return r.errorf("there is no level near %v; there is %s", level, coordinate)
			}
			cells = append(cells, int(math.Round(position)))
		}
		slices.Sort(cells)
		a.Axis = coordinate
		r.keep(a, slices.Compact(cells))
		r.note("the chosen levels are %s %s %s", a.Name, strings.Trim(fmt.Sprintf("%.6g", a.Values), "[]"), a.Units)
	}
	// A section that is cut to one level is a line.
	r.plane = slices.DeleteFunc(r.plane, func(a *axis) bool { return a.length == 1 && slices.Contains(axes, a) })
	return nil
}

// keepLabels keeps the named cells of the axes that have them, such as some stations.
func (r *Record) keepLabels(setting string) error {
	wanted, axes := strings.Split(r.options.Level, ","), r.fieldAxes()
	for _, label := range wanted {
		if !slices.ContainsFunc(axes, func(a *axis) bool { return slices.Contains(a.Labels, label) }) {
			return r.errorf("%s: %q is neither a number, for a level, nor the name of a station or a layer", setting, label)
		}
	}
	for _, a := range axes {
		if cells := cellsWhere(len(a.Labels), func(i int) bool { return slices.Contains(wanted, a.Labels[i]) }); len(cells) > 0 {
			r.keep(a, cells)
		}
	}
	return nil
}

// layer returns the axis with the indices of its cells for a coordinate, if it has none.
func (a *axis) layer() grid.Axis {
	layer := a.Axis
	for i := 0; a.Len() == 0 && i < a.length; i++ {
		layer.Values = append(layer.Values, float64(i))
	}
	return layer
}
