package export

import (
	"cmp"
	"image"
	"image/color"
	"image/gif"
	"io"
	"math"
	"slices"
)

// A bin is a colour cut to five bits a channel.
type bin uint16

const bins = 1 << 15

func binOf(pixel []uint8) bin { return bin(pixel[0]>>3)<<10 | bin(pixel[1]>>3)<<5 | bin(pixel[2]>>3) }

// An Animation collects opaque frames, in the colours that its first is richest in. A later one may cover only a part of it.
type Animation struct {
	file    gif.GIF
	palette color.Palette
	// nearest is 1 more than a bin's place in the palette, or 0 until it is looked up.
	nearest [bins]uint16
}

// Add appends a frame that is shown for some hundredths of a second.
func (a *Animation) Add(frame *image.RGBA, hundredths int) {
	if a.palette == nil {
		a.palette = paletteOf(frame)
	}
	indexed := image.NewPaletted(frame.Rect, a.palette)
	for i := range indexed.Pix {
		pixel := frame.Pix[4*i:]
		b := binOf(pixel)
		if a.nearest[b] == 0 {
			a.nearest[b] = 1 + uint16(a.palette.Index(color.RGBA{pixel[0], pixel[1], pixel[2], 255}))
		}
		indexed.Pix[i] = uint8(a.nearest[b] - 1)
	}
	a.file.Image, a.file.Delay = append(a.file.Image, indexed), append(a.file.Delay, hundredths)
}

// Recolour has the next frame choose the colours anew.
func (a *Animation) Recolour() { a.palette, a.nearest = nil, [bins]uint16{} }

// WriteGIF writes the animation's file.
func (a *Animation) WriteGIF(w io.Writer) error { return gif.EncodeAll(w, &a.file) }

// paletteOf takes colours one at a time: the next is the one whose pixels are
// worst served so far, so that thin lines keep their hue beside wide fields.
func paletteOf(frame *image.RGBA) (palette color.Palette) {
	type candidate struct {
		colour           color.RGBA
		lead             int
		pixels, distance float64
	}
	var all [bins]candidate
	for i := 0; i < len(frame.Pix); i += 4 {
		c := &all[binOf(frame.Pix[i:])]
		// Its pixels vote for a bin's colour, so that a plain background keeps its own in every palette.
		switch colour := (color.RGBA{frame.Pix[i], frame.Pix[i+1], frame.Pix[i+2], 255}); {
		case c.lead == 0:
			c.colour, c.lead = colour, 1
		case c.colour == colour:
			c.lead++
		default:
			c.lead--
		}
		c.pixels, c.distance = c.pixels+1, 1e6
	}
	used := slices.DeleteFunc(all[:], func(c candidate) bool { return c.pixels == 0 })
	for range min(256, len(used)) {
		next := slices.MaxFunc(used, func(a, b candidate) int { return cmp.Compare(a.pixels*a.distance, b.pixels*b.distance) }).colour
		palette = append(palette, next)
		for i, c := range used {
			r, g, b := float64(c.colour.R)-float64(next.R), float64(c.colour.G)-float64(next.G), float64(c.colour.B)-float64(next.B)
			used[i].distance = math.Min(c.distance, r*r+g*g+b*b)
		}
	}
	return palette
}
