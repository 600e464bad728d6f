package chart

import (
	"image"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/palette"
	"gonum.org/v1/plot/palette/moreland"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"sda/internal/axis"
)

// No scale of values comes near these two.
var (
	gapColour  = color.RGBA{R: 255, G: 255, B: 255, A: 255}
	maskColour = color.RGBA{R: 160, G: 160, B: 160, A: 255}
)

func maskKey() keyEntry { return keyEntry{"no value, such as land", swatch{maskColour}} }

// A scale spreads shades evenly from low to high.
type scale struct {
	low, high float64
	shades    []color.RGBA
}

// valueScale spans all but the extreme values. It runs from blue to red if they
// lie about evenly around zero, and otherwise from dark to light, as viridis does.
func valueScale(values []float32) scale {
	low, high := axis.ColourRange(values)
	if reach := max(high, -low); min(high, -low) >= 0.4*reach {
		return scale{-reach, reach, shadesOf(moreland.SmoothBlueRed())}
	}
	return scale{low, high, evenShades(0x440154, 0x3b528b, 0x21918c, 0x5ec962, 0xfde725)}
}

// doubtScale runs from light at zero to dark at all but the largest values.
func doubtScale(values []float32) scale {
	_, high := axis.ColourRange(values)
	shades := evenShades(0x2c0b3f, 0x8c2369, 0xde5a3c, 0xf9b55a, 0xfdf3cf)
	slices.Reverse(shades)
	return scale{0, high, shades}
}

// directionScale goes once round the hues, at one lightness, so that its ends meet.
func directionScale(low, high float64) scale {
	s := scale{low, high, make([]color.RGBA, 257)}
	for i := range s.shades {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / 256)
		r, g, b := color.YCbCrToRGB(150, uint8(128+55*cos), uint8(128+55*sin))
		s.shades[i] = color.RGBA{R: r, G: g, B: b, A: 255}
	}
	return s
}

// evenShades passes through colours, given from dark to light, with a lightness that rises evenly.
func evenShades(stops ...uint32) []color.RGBA {
	var colours []color.Color
	for _, rgb := range stops {
		colours = append(colours, color.RGBA{R: uint8(rgb >> 16), G: uint8(rgb >> 8), B: uint8(rgb), A: 255})
	}
	even, err := moreland.NewLuminance(colours)
	if err != nil {
		panic(err)
	}
	return shadesOf(even)
}

func shadesOf(colours palette.ColorMap) []color.RGBA {
	const count = 257 // steps of 1/256 are exact, so the last stays in range
	colours.SetMax(1)
	var shades []color.RGBA
	for _, c := range colours.Palette(count).Colors() {
		r, g, b, _ := c.RGBA()
		shades = append(shades, color.RGBA{R: uint8(r >> 8), G: uint8(g >> 8), B: uint8(b >> 8), A: 255})
	}
	return shades
}

func (s scale) at(value float64) color.RGBA {
	if math.IsNaN(value) {
		return gapColour
	}
	return s.shades[int(float64(len(s.shades)-1)*min(1, max(0, (value-s.low)/(s.high-s.low))))]
}

const barWidth vg.Length = 9

// bar returns the panel that explains the scale.
func (s scale) bar(name string) *plot.Plot {
	picture := image.NewRGBA(image.Rect(0, 0, 1, len(s.shades)))
	for i, c := range s.shades {
		picture.SetRGBA(0, len(s.shades)-1-i, c)
	}
	p := newPanel("", "", "")
	p.Add(plotter.NewImage(picture, 0, s.low, 1, s.high), barLabels{name, roundTicks(s.low, s.high)})
	p.HideAxes()
	return p
}

// barLabels is an axis on the right of a bar, where the library has none.
type barLabels struct {
	name  string
	ticks []plot.Tick
}

// nameAt returns the distance from the bar to its name.
func (b barLabels) nameAt() (widest vg.Length) {
	for _, tick := range b.ticks {
		widest = max(widest, sans(8).Width(tick.Label))
	}
	return widest + 9
}

func (b barLabels) GlyphBoxes(*plot.Plot) []plot.GlyphBox {
	return []plot.GlyphBox{{X: 1, Y: 0.5, Rectangle: vg.Rectangle{Max: vg.Point{X: b.nameAt() + 16, Y: 1}}}}
}

func (b barLabels) Plot(c draw.Canvas, p *plot.Plot) {
	_, y := p.Transforms(&c)
	for _, tick := range b.ticks {
		c.StrokeLine2(p.Y.Tick.LineStyle, c.Max.X, y(tick.Value), c.Max.X+3, y(tick.Value))
		c.FillText(sans(8), vg.Point{X: c.Max.X + 5, Y: y(tick.Value) - 4}, tick.Label)
	}
	style := sans(9)
	style.Rotation, style.XAlign, style.YAlign = math.Pi/2, draw.XCenter, draw.YTop
	c.FillText(style, vg.Point{X: c.Max.X + b.nameAt(), Y: c.Center().Y}, shorten(b.name, max(12, int(c.Size().Y/4))))
}
