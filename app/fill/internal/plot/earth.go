package plot

import (
	"math"

	"sda/app/internal/contour"
	"sda/app/internal/draw"
)

// A map of the Earth has the coasts and the contours of the page's other maps.

func (p *Plot) isPressure() bool { return p.Map.Hectopascals != nil && p.Map.Hectopascals[p.First] > 0 }

// pixel returns where a place among the cells lies on a map.
func (p *Plot) pixel(box draw.Rect, at contour.Point) draw.Point {
	nx, ny := p.Layout.Extent()
	share := func(place float64, cells int, isReversed bool) float64 {
		if isReversed {
			return 1 - (place+0.5)/float64(cells)
		}
		return (place + 0.5) / float64(cells)
	}
	return draw.Point{X: box.X + box.W*share(at.X, nx, p.Map.FlipX), Y: box.Y + box.H*share(at.Y, ny, !p.Map.FlipY)}
}

func (p *Plot) drawCoasts(c draw.Canvas, box draw.Rect) {
	coasts := new(draw.Path)
	for _, line := range p.Map.Coasts {
		points := make([]draw.Point, len(line))
		for i, at := range line {
			points[i] = p.pixel(box, contour.Point{X: at[0], Y: at[1]})
		}
		coasts.Line(points...)
	}
	c.Clip(box, func() { c.Stroke(coasts, draw.Pen{Colour: p.Theme.Land, Width: 1.2}) })
}

// drawContours draws those of the filled map that starts at an index, with its values times unit.
func (p *Plot) drawContours(c draw.Canvas, box draw.Rect, first int, unit float64) {
	// Contours of cells that are smaller than this many pixels would only hide them.
	const leastCell, roomForNumbers = 4, 300
	nx, ny := p.Layout.Extent()
	if box.W < leastCell*float64(nx) {
		return
	}
	values := make([]float64, nx*ny)
	for cell := range values {
		values[cell] = unit * p.Values[first+cell]
		if fills, n := p.fillOf(first + cell); fills != nil {
			values[cell] = unit * fills.Mean[n]
		} else if p.isMasked((first + cell) % p.Layout.Size()) {
			values[cell] = math.NaN()
		}
	}
	scale := p.colourRange()
	chart := contour.Chart{
		Rect: box, Columns: nx, Rows: ny, Pixel: func(at contour.Point) draw.Point { return p.pixel(box, at) },
		Ink: p.Theme.Ink, IsPressure: p.isPressure(), Low: scale[0], High: scale[1], IsLarge: box.W >= roomForNumbers,
	}
	chart.Draw(c, chart.Field(values))
}
