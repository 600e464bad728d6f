package contour

import (
	"fmt"
	"math"
	"slices"

	"sda/app/internal/draw"
	"sda/internal/axis"
)

// A Chart is a map of Columns by Rows cells, on which contours are drawn.
type Chart struct {
	draw.Rect
	Columns, Rows int
	Pixel         func(Point) draw.Point
	Ink           draw.Colour
	// IsPressure gives values in hPa their isobars, highs and lows. Other contours are spaced to
	// suit the colours, which run from Low to High.
	IsPressure bool
	Low, High  float64
	// IsLarge says that there is room for numbers.
	IsLarge bool
}

// Field returns the cells' values at a point every few pixels, unless some have none.
func (ch Chart) Field(values []float64) Field {
	points := min(max(int(math.Ceil(max(ch.W/float64(ch.Columns), ch.H/float64(ch.Rows))/6)), 1), 6)
	if slices.ContainsFunc(values, math.IsNaN) {
		points = 1
	}
	return New(ch.Columns, ch.Rows, values, points)
}

// IsobarSpacing is in hPa, as on a forecaster's chart.
const IsobarSpacing = 4

func (ch Chart) levels() (levels []float64) {
	if !ch.IsPressure {
		// The values may pass the ends of the colours.
		return axis.Ticks(2*ch.Low-ch.High, 2*ch.High-ch.Low, 30)
	}
	spacing := IsobarSpacing
	if !ch.IsLarge {
		spacing *= 2
	}
	for level := 880; level <= 1088; level += spacing {
		levels = append(levels, float64(level))
	}
	return levels
}

// Draw draws a field's contours, within the chart.
func (ch Chart) Draw(c draw.Canvas, f Field) { c.Clip(ch.Rect, func() { ch.drawContours(c, f) }) }

func (ch Chart) drawContours(c draw.Canvas, f Field) {
	// Contours are broken within these boxes, which hold text.
	var boxes []draw.Rect
	write := func(text string, at draw.Point, font draw.Font) {
		width := 0.64*font.Size*float64(len(text)) + 4
		at.X = max(min(at.X, ch.Right()-width/2), ch.X+width/2)
		boxes = append(boxes, draw.Rect{X: at.X - width/2, Y: at.Y - font.Size/2 - 1, W: width, H: font.Size + 2})
		c.Text(text, at.X, at.Y, font)
	}
	if ch.IsPressure {
		ch.markCentres(f, write)
	}
	segments := f.Segments(ch.levels()...)
	if ch.IsLarge {
		var labelled []Segment
		for _, s := range segments {
			at, to := ch.Pixel(s.From), ch.Pixel(s.To)
			isLevel := 3*math.Abs(to.Y-at.Y) < math.Abs(to.X-at.X)
			isRepeat := func(other Segment) bool {
				return other.Level == s.Level && ch.Pixel(other.From).Distance(at) < 260
			}
			if isLevel && holds(ch.Inset(30, 10, 30, 10), at, 0) && !anyHolds(boxes, at, 26) && !slices.ContainsFunc(labelled, isRepeat) {
				write(draw.Number(s.Level, 6), at, draw.Font{Colour: ch.Ink.Faded(0.85), Align: draw.Centre, Size: 10})
				labelled = append(labelled, s)
			}
		}
	}
	segments = slices.DeleteFunc(segments, func(s Segment) bool {
		return anyHolds(boxes, ch.Pixel(s.From), 0) || anyHolds(boxes, ch.Pixel(s.To), 0)
	})
	c.Stroke(ch.Path(segments), draw.Pen{Colour: ch.Ink.Faded(0.6), Width: min(max(ch.W/500, 0.7), 1)})
}

// markCentres writes H and L, with their pressures if there is room.
func (ch Chart) markCentres(f Field, write func(string, draw.Point, draw.Font)) {
	const leastDepth = 1 // hPa
	font := draw.Font{Colour: ch.Ink, Align: draw.Centre, Bold: true}
	for _, centre := range f.Centres(float64(min(ch.Columns, ch.Rows))/6, leastDepth) {
		at, letter := ch.Pixel(centre.Point), "L"
		if centre.IsHigh {
			letter = "H"
		}
		if font.Size = 11; ch.IsLarge {
			write(fmt.Sprintf("%.0f", centre.Value), draw.Point{X: at.X, Y: at.Y + 16}, font)
			font.Size = 20
		}
		write(letter, at, font)
	}
}

func holds(r draw.Rect, p draw.Point, margin float64) bool {
	return p.X > r.X-margin && p.X < r.Right()+margin && p.Y > r.Y-margin && p.Y < r.Bottom()+margin
}

func anyHolds(boxes []draw.Rect, p draw.Point, margin float64) bool {
	return slices.ContainsFunc(boxes, func(r draw.Rect) bool { return holds(r, p, margin) })
}

// Path returns the segments in pixels.
func (ch Chart) Path(segments []Segment) *draw.Path {
	path := new(draw.Path)
	for _, s := range segments {
		path.Line(ch.Pixel(s.From), ch.Pixel(s.To))
	}
	return path
}
