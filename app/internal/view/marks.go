package view

import (
	"maps"
	"math"
	"slices"
	"strings"

	"sda/app/internal/draw"
	"sda/app/internal/sketch"
	"sda/engine/observe"
)

// A block is the cells of a plane that one observation covers.
type block struct{ column, row, columns, rows int }

// marks are a plane's observations.
type marks struct {
	plane
	// values are those of the quantity shown, and winds those of a flow's velocity.
	values map[block]float64
	winds  map[block][2]float64
	// links counts the differences between two steps, which have no place in a plane.
	links int
}

func (pl plane) marks() marks {
	m := marks{plane: pl, values: map[block]float64{}, winds: map[block][2]float64{}}
	layout, isMap := pl.Model.Layout, pl.Kind() == Map
	for _, r := range pl.Rows {
		if r.Minus != nil {
			m.links++
		}
		// A saturated reading is still drawn where it was taken.
		r.Response = observe.Linear
		if !r.IsInstant() || isMap && r.Step != pl.Step {
			continue
		}
		variable, cell, known := layout.Find(r.Variable)
		size := max(1, r.Size)
		b := block{r.X, r.Y, size, size}
		if !isMap {
			b = block{r.Step, max(r.X, cell), 1, size}
		}
		switch {
		case known && layout.IsFlow():
			wind := m.winds[b]
			wind[variable] = r.Value
			m.winds[b] = wind
		case known && variable == pl.Variable || strings.EqualFold(r.Variable, "vorticity"):
			m.values[b] = r.Value
		}
	}
	return m
}

func (m marks) centre(b block) draw.Point {
	return m.at(float64(b.column)+float64(b.columns-1)/2, float64(b.row)+float64(b.rows-1)/2)
}

// drawCells fills the observed cells with their values.
func (m marks) drawCells(c draw.Canvas) {
	cells := slices.Repeat([]float32{float32(math.NaN())}, m.columns*m.rows)
	for b, value := range m.values {
		for i := range b.columns * b.rows {
			cells[(b.column+i/b.rows)%m.columns*m.rows+(b.row+i%b.rows)%m.rows] = float32(value)
		}
	}
	m.paint(c, cells, 0, false)
}

// drawDots draws each value as an outlined dot of its colour, which melts into
// a field that agrees with it.
func (m marks) drawDots(c draw.Canvas) {
	const shades = 32
	low, high := m.Range()
	cell, all, byShade := m.cellSize(), new(draw.Path), map[int]*draw.Path{}
	for b, value := range m.values {
		radius := clamp(0.3*min(cell.X*float64(b.columns), cell.Y*float64(b.rows)), 2, 5)
		shade := int(math.Round(shades * clamp((value-low)/(high-low), 0, 1)))
		if byShade[shade] == nil {
			byShade[shade] = new(draw.Path)
		}
		byShade[shade].Circle(m.centre(b), radius)
		all.Circle(m.centre(b), radius)
	}
	c.Stroke(all, draw.Pen{Colour: m.Theme.Ink.Faded(0.75), Width: 1.6})
	for _, shade := range slices.Sorted(maps.Keys(byShade)) {
		c.Fill(byShade[shade], m.Theme.Field.At(float64(shade)/shades))
	}
}

// drawWinds draws velocities as arrows, shortened where they would run into each other.
func (m marks) drawWinds(c draw.Canvas, width float64) {
	spacing := math.Sqrt(float64(m.columns*m.rows) / float64(max(1, len(m.winds))))
	scale := min(sketch.ArrowCells, 0.4*spacing) * m.cellSize().X
	arrows, feet := new(draw.Path), new(draw.Path)
	for b, wind := range m.winds {
		from := m.centre(b)
		pixels := scale
		if b.columns > 1 && len(m.winds) > 16 {
			pixels = min(scale, 0.4*float64(b.columns)*m.cellSize().X)
		}
		arrows.Arrow(from, xy(from.X+pixels*wind[0], from.Y-pixels*wind[1]))
		feet.Circle(from, 1.5*width)
	}
	c.Clip(m.Rect, func() {
		c.Stroke(arrows, draw.Pen{Colour: m.Theme.Ink.Faded(0.8), Width: width})
		if len(m.winds) <= 256 {
			c.Fill(feet, m.Theme.Ink)
		}
	})
}
