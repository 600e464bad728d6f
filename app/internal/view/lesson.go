package view

import (
	"fmt"
	"math"

	"sda/app/internal/draw"
	"sda/engine/tensor"
)

// Stills is the length of a whole [Picture.Film].
const Stills = 5

// A Still is the guess at a trajectory, [step, value], at one level of noise.
type Still struct {
	Level float64
	Guess tensor.Dense
}

// DrawFilm draws the stills side by side.
func (p *Picture) DrawFilm(c draw.Canvas, in draw.Rect) {
	for i := range Stills {
		tile := in.Inset(12, 12, 12, 30).Tile(i, Stills, 0, 1, 8)
		c.Fill(new(draw.Path).Box(p.miniature(tile)), p.Theme.Well)
		if i < len(p.Film) {
			p.drawMiniature(c, tile, p.Film[i].Guess)
			font := p.note(draw.Centre)
			font.Room = tile.W
			c.Text("noise "+draw.Number(p.Film[i].Level, 2), tile.X+tile.W/2, p.miniature(tile).Bottom()+15, font)
		}
	}
}

func (p *Picture) miniature(in draw.Rect) draw.Rect {
	if p.Kind() == Map {
		return p.newPlane(in).Rect
	}
	return in
}

// drawMiniature draws a field, or one time series with its observations.
func (p *Picture) drawMiniature(c draw.Canvas, in draw.Rect, trajectory tensor.Dense) {
	if p.Kind().IsField() {
		p.newPlane(in).show(c, trajectory, 0, "")
		return
	}
	l := p.newLane(p.firstObserved(), in)
	c.Clip(in, func() { c.Stroke(l.line(trajectory), draw.Pen{Colour: p.Theme.Modes[0], Width: 1.5}) })
	l.drawRows(c)
}

// firstObserved returns the variable of the first observation, or else the first one shown.
func (p *Picture) firstObserved() int {
	if len(p.Rows) > 0 {
		if variable, _, ok := p.Model.Layout.Find(p.Rows[0].Variable); ok {
			return variable
		}
	}
	return p.Variable
}

// DrawWindows draws the member shown, over windows that cover it.
func (p *Picture) DrawWindows(c draw.Canvas, in draw.Rect) {
	const tiers, mostWindows = 4, 40
	plot := in.Inset(16, 10, 16, 64)
	if p.Posterior.Count() > 0 {
		p.drawStrip(c, plot, trajectory(p.Posterior.Members, p.Member))
	}
	window, perStep := p.Model.Window, plot.W/float64(p.Length)
	spare := p.Length - window
	gaps := min(mostWindows, int(math.Ceil(float64(spare)/float64(max(1, window/3)))))
	for i := range gaps + 1 {
		from := plot.X + perStep*math.Round(float64(i*spare)/float64(max(1, gaps)))
		bar := draw.Rect{X: from + 1, Y: plot.Bottom() + 8 + 7*float64(i%tiers), W: max(1, perStep*float64(window)-2), H: 4}
		colour := p.Theme.Soft.Faded(0.45)
		if i == gaps/2 {
			colour = p.Theme.Modes[0]
			c.Stroke(new(draw.Path).Box(draw.Rect{X: bar.X, Y: plot.Y - 2, W: bar.W, H: plot.H + 4}), draw.Pen{Colour: colour, Width: 1.5})
		}
		c.Fill(new(draw.Path).Box(bar), colour)
	}
	c.Text(fmt.Sprintf("windows of %d steps, along a member of %d", window, p.Length), in.X+in.W/2, in.Bottom()-15, p.note(draw.Centre))
}

// drawStrip draws a trajectory with time running to the right.
func (p *Picture) drawStrip(c draw.Canvas, in draw.Rect, member tensor.Dense) {
	if p.Kind() != Map {
		p.drawMiniature(c, in, member)
		return
	}
	frames, moment := min(p.Length, 12), *p
	for i := range frames {
		moment.Step = i * p.Length / frames
		moment.newPlane(in.Tile(i, frames, 0, 1, 3)).show(c, member, 0, "")
	}
}
