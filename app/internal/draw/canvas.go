// Package draw is the vocabulary of the page's pictures: paths, colours and a
// surface to put them on. Lengths are CSS pixels, and y grows downwards.
package draw

import "image"

// A Canvas is something to draw on.
type Canvas interface {
	// Bounds returns the whole surface.
	Bounds() Rect
	Stroke(path *Path, pen Pen)
	Fill(path *Path, colour Colour)
	// Text writes one line, whose middle is at height y.
	Text(text string, x, y float64, font Font)
	// Image stretches pixels over a rectangle, interpolating them if smooth.
	Image(pixels *image.RGBA, into Rect, smooth bool)
	// Clip confines what paint draws to a rectangle.
	Clip(to Rect, paint func())
}

// A Pen is how a path is stroked.
type Pen struct {
	Colour Colour
	Width  float64
	Dashed bool
}

// Align is the side of a text that is at its x.
type Align string

// The alignments.
const (
	Left   Align = "left"
	Centre Align = "center"
	Right  Align = "right"
)

// A Font is how a text is written.
type Font struct {
	Colour Colour
	Align  Align
	Size   float64
	Bold   bool
	// Room, unless zero, is the width into which a longer text is squeezed.
	Room float64
}

// A Rect is a rectangle, given by its top left corner and its sides.
type Rect struct{ X, Y, W, H float64 }

// Right returns the x of the right side.
func (r Rect) Right() float64 { return r.X + r.W }

// Bottom returns the y of the bottom side.
func (r Rect) Bottom() float64 { return r.Y + r.H }

// Inset returns what is left within some margins, which is at least a pixel.
func (r Rect) Inset(left, top, right, bottom float64) Rect {
	return Rect{r.X + left, r.Y + top, max(1, r.W-left-right), max(1, r.H-top-bottom)}
}

// Tile returns one part of r, cut into columns and rows with a gap between them.
func (r Rect) Tile(column, columns, row, rows int, gap float64) Rect {
	w, h := (r.W+gap)/float64(columns), (r.H+gap)/float64(rows)
	return Rect{r.X + float64(column)*w, r.Y + float64(row)*h, max(1, w-gap), max(1, h-gap)}
}

// Fit returns the largest rectangle in r whose width over height is aspect,
// centred sideways and at the top.
func (r Rect) Fit(aspect float64) Rect {
	w := min(r.W, r.H*aspect)
	return Rect{r.X + (r.W-w)/2, r.Y, w, w / aspect}
}
