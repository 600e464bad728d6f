// Package view draws a trajectory's observations and its posterior, and tells
// which place in the trajectory a pixel stands for. It keeps no state: every
// picture is a function of a [Picture] and a rectangle.
package view

import (
	"math"

	"sda/app/internal/atlas"
	"sda/app/internal/draw"
	"sda/app/internal/posterior"
	"sda/app/internal/sketch"
	"sda/engine/model"
	"sda/engine/observe"
	"sda/engine/state"
	"sda/engine/tensor"
	"sda/internal/axis"
	"sda/internal/data/calendar"
)

// Kind is the way that a layout is drawn.
type Kind string

// The kinds.
const (
	Series  Kind = "series"  // three time series, and their attractor
	Table   Kind = "table"   // any other number of time series
	Diagram Kind = "diagram" // a line of cells against time
	Map     Kind = "map"     // a plane of cells, one step at a time
)

// KindOf returns the way that a layout is drawn.
func KindOf(layout state.Layout) Kind {
	if len(layout.Grid) == 0 && len(layout.Variables) == 3 {
		return Series
	}
	return [...]Kind{Table, Diagram, Map}[len(layout.Grid)]
}

// IsField reports whether values are drawn as colours.
func (k Kind) IsField() bool { return k == Diagram || k == Map }

// A Picture is all that is drawn. Trajectories are as [posterior.Shown] gives
// them, and those that are absent have no Data.
type Picture struct {
	Theme  draw.Theme
	Model  model.Description
	Length int
	Rows   []observe.Row
	// Atlas is nil unless the grid is geographic, and Timeline then dates the steps.
	Atlas    *atlas.Atlas
	Timeline calendar.Timeline

	Posterior posterior.Summary
	// Truth is hidden from the model, Filter is the particle filter's answer,
	// Solved is the solver's run from the first state of the member shown, and
	// Climate is a long run that outlines the attractor.
	Truth, Filter, Solved, Climate tensor.Dense
	// Masked is nil, or true for the cells of a field that have no value.
	Masked []bool
	// Film is the first member, as the run denoised it.
	Film []Still

	// Step, Member and Variable choose what is shown. Time series begin at Variable.
	Step, Member, Variable int
	// Yaw and Pitch turn the attractor, in radians.
	Yaw, Pitch float64
	ByMode     bool
	// Marked draws a time series' Step, and Stale fades a posterior that no longer fits the rows.
	Marked, Stale bool
	// Hollow leaves out the main map, for the GPU to paint from behind.
	Hollow bool
	// Exported leaves out the hints on what a pointer can do.
	Exported bool
	// Next is where to observe next, and Cursor is the keyboard's pointer.
	Next   *sketch.Spot
	Cursor *draw.Point
}

// A Surface is the drawing surface, laid out in a rectangle.
type Surface interface {
	Draw(c draw.Canvas)
	// Locate returns the spot nearest a pixel. A stroke that began at a spot
	// stays with its variable; start is nil otherwise.
	Locate(at draw.Point, start *sketch.Spot) sketch.Spot
	// Place is the inverse of Locate.
	Place(spot sketch.Spot) draw.Point
	// Plot returns the part of the rectangle within the axes.
	Plot() draw.Rect
	// Pace returns how far an arrow key moves the cursor.
	Pace() draw.Point
	// Describe puts a spot in words.
	Describe(spot sketch.Spot) string
}

// Kind returns the way that the picture is drawn.
func (p *Picture) Kind() Kind { return KindOf(p.Model.Layout) }

// Surface lays out the drawing surface.
func (p *Picture) Surface(in draw.Rect) Surface {
	if p.Kind().IsField() {
		return newField(p, in)
	}
	return newSeries(p, in)
}

// DrawAside draws what goes beside the drawing surface.
func (p *Picture) DrawAside(c draw.Canvas, in draw.Rect) {
	switch {
	case p.Atlas != nil:
		p.drawChartPanels(c, in)
	case p.Kind() == Series:
		p.drawAttractor(c, in)
	case p.Kind().IsField():
		p.drawPanels(c, in)
	}
}

// drawPointers rings the next place to observe, and draws the cursor.
func (p *Picture) drawPointers(c draw.Canvas, s Surface, hasNext bool) {
	outlined := func(path *draw.Path, colour draw.Colour) {
		c.Stroke(path, draw.Pen{Colour: p.Theme.Paper.Faded(0.85), Width: 5})
		c.Stroke(path, draw.Pen{Colour: colour, Width: 2})
	}
	if hasNext && !p.Stale {
		outlined(new(draw.Path).Circle(s.Place(*p.Next), NextRadius), p.NextColour())
	}
	if at := p.Cursor; at != nil {
		outlined(new(draw.Path).Line(xy(at.X-9, at.Y), xy(at.X+9, at.Y)).Line(xy(at.X, at.Y-9), xy(at.X, at.Y+9)), p.Theme.Ink)
	}
}

// NextRadius is that of the ring around [Picture.Next], in pixels.
const NextRadius = 10

// NextColour returns the colour of that ring.
func (p *Picture) NextColour() draw.Colour {
	if p.Kind().IsField() {
		return p.Theme.Ink
	}
	return p.Theme.Observed
}

// label names a variable, with its unit.
func (p *Picture) label(variable int) string {
	layout := p.Model.Layout
	if variable < len(layout.Units) {
		return axis.Title(layout.Variables[variable], layout.Units[variable])
	}
	return layout.Variables[variable]
}

func (p *Picture) timeLabel() string {
	if p.Model.System == "" {
		return "step"
	}
	return "step (" + draw.Number(p.Model.TimeStep, 3) + " time units each)"
}

func (p *Picture) note(align draw.Align) draw.Font {
	return draw.Font{Colour: p.Theme.Soft, Align: align, Size: 11}
}

func (p *Picture) title(room float64) draw.Font {
	return draw.Font{Colour: p.Theme.Ink, Align: draw.Left, Size: 12.5, Bold: true, Room: room}
}

// wholeTicks returns round indices below count, for an axis of some pixels.
func wholeTicks(count int, pixels float64) []float64 {
	return axis.Ticks(0, float64(count-1), min(math.Floor(pixels/60), float64(count-1)))
}

func xy(x, y float64) draw.Point { return draw.Point{X: x, Y: y} }

func clamp(v, low, high float64) float64 { return max(low, min(high, v)) }
