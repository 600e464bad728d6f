package chart

import (
	"cmp"
	"image"
	"image/color"
	"math"
	"slices"
	"sort"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"

	"sda/engine/state"
	"sda/internal/axis"
	"sda/internal/coast"
	"sda/internal/data/calendar"
	"sda/internal/data/grid"
	"sda/internal/data/series"
)

// A ruler lays the cells of one axis of a grid out by increasing coordinate.
type ruler struct {
	name, units string
	// cells lists the cells in that order, and edges their boundaries.
	cells []int
	edges []float64
	// signs holds the letters for positive and negative degrees, such as "NS".
	signs string
}

// newRuler numbers the cells if the axis has no coordinates.
func newRuler(axes []series.Axis, which, cells int) ruler {
	r, centres := ruler{name: "cell", cells: make([]int, cells)}, make([]float64, cells)
	for i := range cells {
		r.cells[i], centres[i] = i, float64(i)
	}
	if which < len(axes) && len(axes[which].Values) == cells && !slices.ContainsFunc(axes[which].Values, func(v float64) bool { return !axis.IsFinite(v) }) {
		r.name, r.units, r.signs = axes[which].Name, axes[which].Units, compassSigns(axes[which])
		copy(centres, axes[which].Unwrapped().Values)
	}
	if slices.Contains([]string{"m", "metre", "meter", "metres", "meters"}, r.units) && slices.Max(centres)-slices.Min(centres) > 2e4 {
		for i := range centres {
			centres[i] /= 1000
		}
		r.units = "km"
	}
	slices.SortStableFunc(r.cells, func(a, b int) int { return cmp.Compare(centres[a], centres[b]) })
	slices.Sort(centres)
	if centres[0] == centres[cells-1] {
		r.cells, r.edges = r.cells[:1], []float64{centres[0] - 0.5, centres[0] + 0.5}
		return r
	}
	r.edges = []float64{centres[0] - (centres[1]-centres[0])/2}
	for i := 1; i < cells; i++ {
		r.edges = append(r.edges, (centres[i-1]+centres[i])/2)
	}
	r.edges = append(r.edges, 2*centres[cells-1]-r.edges[cells-1])
	return r
}

// compassSigns has none for an axis that is named like a longitude or a latitude, but has other units.
func compassSigns(a series.Axis) string {
	if units := strings.ToLower(a.Units); units != "" && !strings.HasPrefix(units, "deg") && !strings.HasPrefix(units, "°") {
		return ""
	}
	return map[grid.Kind]string{grid.Longitude: "EW", grid.Latitude: "NS"}[a.Kind()]
}

func (r ruler) ends() (low, high float64) { return r.edges[0], r.edges[len(r.cells)] }

// sample returns the cell under each of n pixels.
func (r ruler) sample(n int) []int {
	low, high := r.ends()
	cells := make([]int, n)
	for i := range cells {
		at := low + (high-low)*(float64(i)+0.5)/float64(n)
		cells[i] = r.cells[min(len(r.cells), max(1, sort.SearchFloat64s(r.edges, at)))-1]
	}
	return cells
}

// mark gives an axis the ruler's ticks, at least spacing apart along length.
func (r ruler) mark(along *plot.Axis, length, spacing vg.Length) {
	low, high := r.ends()
	count := max(2, float64(length/spacing))
	values := axis.Ticks(low, high, count)
	if least := (high - low) / count; r.signs != "" && least > 10 {
		if wide := axis.Multiples(axis.AtLeast(min(least, 180), 15, 20, 30, 60, 90, 180), low, high); len(wide) > 1 {
			values = wide
		}
	}
	ticks := labelled(values)
	if r.signs == "" {
		along.Label.Text = label(r.name, r.units)
	} else {
		for i, tick := range ticks {
			ticks[i].Label = axis.Degrees(tick.Value, r.signs, 8)
		}
	}
	along.Tick.Marker = plot.ConstantTicks(ticks)
}

// pixels returns the pixels along a length.
func pixels(length vg.Length) int { return max(1, int(length.Dots(dotsPerInch))) }

// raster returns a framed panel of the colours at(x, y), with y upwards.
func raster(xs, ys []int, low, high plotter.XY, at func(x, y int) color.RGBA) *plot.Plot {
	picture := image.NewRGBA(image.Rect(0, 0, len(xs), len(ys)))
	for i, x := range xs {
		for j, y := range ys {
			picture.SetRGBA(i, len(ys)-1-j, at(x, y))
		}
	}
	p := newPanel("", "", "")
	frame := plotter.XYs{low, {X: high.X, Y: low.Y}, high, {X: low.X, Y: high.Y}, low}
	p.Add(plotter.NewImage(picture, low.X, low.Y, high.X, high.Y), line(frame, color.Gray{Y: 90}, 0.5))
	p.X.Width, p.Y.Width, p.X.Padding, p.Y.Padding = 0, 0, 0, 0
	return p
}

// A gridMap draws fields on a plane, with north up and in their true proportions.
type gridMap struct {
	x, y ruler
	// cells has the place in a field of each pixel [x, y], or -1 outside the grid.
	cells []int
	size  vg.Point
	// located is false for a grid without coordinates, which gets no ticks.
	located, hasCoast bool
}

// newMap returns a map with about the area of a square of the given side. A grid
// is drawn along its axes if they have units, as a projection's do, and otherwise
// by its mesh, if it has one. A mask shows the coast better than any line.
func newMap(layout state.Layout, source series.Source, hasMask bool, side vg.Length) gridMap {
	nx, ny := layout.Extent()
	m := gridMap{x: newRuler(source.Axes, 0, nx), y: newRuler(source.Axes, 1, ny), located: len(source.Axes) > 0}
	strides := [2]int{ny, 1}
	if m.x.signs == "NS" || m.y.signs == "EW" {
		m.x, m.y, strides = m.y, m.x, [2]int{1, ny}
	}
	if source.Files != nil && source.Files.Mesh != nil && m.x.signs == "" && (m.x.units == "" || m.x.units == "1") {
		cells := newMesh(source.Files.Mesh)
		if x, y, ok := cells.rulers(); ok {
			m.x, m.y, m.located = x, y, true
			m.fit(side, hasMask)
			m.cells = cells.sample(x, y, pixels(m.size.X), pixels(m.size.Y))
			return m
		}
	}
	m.fit(side, hasMask)
	rows := m.y.sample(pixels(m.size.Y))
	for _, x := range m.x.sample(pixels(m.size.X)) {
		for _, y := range rows {
			m.cells = append(m.cells, x*strides[0]+y*strides[1])
		}
	}
	return m
}

// fit sets the size, and whether the coast is drawn.
func (m *gridMap) fit(side vg.Length, hasMask bool) {
	west, east := m.x.ends()
	south, north := m.y.ends()
	aspect := (east - west) / (north - south)
	switch {
	case m.x.signs == "EW" && m.y.signs == "NS":
		aspect *= max(0.1, math.Cos((south+north)/2*math.Pi/180))
		m.hasCoast = !hasMask && max(east-west, north-south) >= coast.LeastSpan
	case m.x.units != m.y.units:
		aspect = 1.5 // A section, such as depth along a track, has no true proportions.
	}
	stretch := vg.Length(math.Sqrt(min(12, max(1.0/12, aspect))))
	side *= min(1, 1.7/max(stretch, 1/stretch))
	m.size = vg.Point{X: side * stretch, Y: side / stretch}
}

// panel draws a field, with coordinates on the sides that ask for them.
func (m gridMap) panel(left, below bool, at func(cell int) color.RGBA) *plot.Plot {
	var low, high plotter.XY
	low.X, high.X = m.x.ends()
	low.Y, high.Y = m.y.ends()
	height := pixels(m.size.Y)
	p := raster(grid.Count(pixels(m.size.X)), grid.Count(height), low, high, func(x, y int) color.RGBA {
		if cell := m.cells[x*height+y]; cell >= 0 {
			return at(cell)
		}
		return maskColour
	})
	if m.hasCoast {
		p.Add(shore{})
	}
	p.HideAxes()
	if m.located && left {
		p.Y.Tick.Length = 3
		m.y.mark(&p.Y, m.size.Y, 26)
	}
	if m.located && below {
		p.X.Tick.Length = 3
		m.x.mark(&p.X, m.size.X, 42)
	}
	return p
}

// A diagram draws time across and the cells of a line upwards.
type diagram struct {
	timeline calendar.Timeline
	steps    int
	cells    ruler
	size     vg.Point
}

// shown returns the step under each pixel.
func (d diagram) shown() []int {
	steps := make([]int, pixels(d.size.X))
	for i := range steps {
		steps[i] = (2*i + 1) * d.steps / (2 * len(steps))
	}
	return steps
}

func (d diagram) panel(title string, at func(step, cell int) color.RGBA) *plot.Plot {
	low, high := d.cells.ends()
	p := raster(d.shown(), d.cells.sample(pixels(d.size.Y)), plotter.XY{X: -0.5, Y: low}, plotter.XY{X: float64(d.steps) - 0.5, Y: high}, at)
	p.Title.Text = title
	timeAxis(p, d.timeline, 0, d.steps, d.size.X)
	d.cells.mark(&p.Y, d.size.Y, 20)
	return p
}
