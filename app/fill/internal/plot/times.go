package plot

import (
	"math"

	"sda/app/internal/draw"
	"sda/internal/axis"
)

// drawTimes rules a box that spans some steps at round times, and names those under it unless it is bare.
func (p *Plot) drawTimes(c draw.Canvas, box draw.Rect, from, span float64, isBare bool) {
	rules := new(draw.Path)
	for _, t := range axis.Times(p.Timeline, int(math.Round(from)), int(math.Round(from+span)), max(box.W/75, 2)) {
		x := box.X + (t.Step+0.5-from)/span*box.W
		if x < box.X || x > box.Right() {
			continue
		}
		if rules.Line(draw.Point{X: x, Y: box.Y}, draw.Point{X: x, Y: box.Bottom()}); !isBare && x < box.Right()-14 {
			c.Text(t.Alone, x, box.Bottom()+12, p.small(draw.Centre))
		}
	}
	c.Stroke(rules, draw.Pen{Colour: p.Theme.Rule.Faded(0.7), Width: 1})
}
