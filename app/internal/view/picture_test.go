package view

import (
	"image"
	"math"
	"strings"
	"testing"

	"sda/app/internal/draw"
	"sda/app/internal/sketch"
	"sda/engine/model"
	"sda/engine/observe"
	"sda/engine/state"
)

func pictureOf(variables []string, grid ...int) *Picture {
	layout := state.Layout{Variables: variables, Grid: grid}
	return &Picture{Theme: draw.Light(), Length: 20, Model: model.Description{Layout: layout, Mean: []float64{0, 5}, Std: []float64{1, 2}}}
}

func TestLocateUndoesPlace(t *testing.T) {
	for p, spot := range map[*Picture]sketch.Spot{
		pictureOf([]string{"a", "b"}):   {Step: 7, Variable: 1, Value: 6.5},
		pictureOf([]string{"x"}, 40):    {Step: 19, X: 3},
		pictureOf([]string{"h"}, 30, 9): {X: 29, Y: 2},
	} {
		surface := p.Surface(draw.Rect{X: 13, Y: 70, W: 600, H: 400})
		got := surface.Locate(surface.Place(spot), nil)
		if math.Abs(got.Step-spot.Step)+math.Abs(got.X-spot.X)+math.Abs(got.Y-spot.Y)+math.Abs(got.Value-spot.Value) > 1e-9 || got.Variable != spot.Variable {
			t.Errorf("%s: %+v became %+v", p.Kind(), spot, got)
		}
	}
}

func TestTheLessonShowsAnObservedVariable(t *testing.T) {
	p := pictureOf([]string{"a", "b"})
	unobserved := p.firstObserved()
	p.Rows = []observe.Row{{Variable: "b"}}
	if unobserved != 0 || p.firstObserved() != 1 {
		t.Errorf("it shows variable %d without observations, and %d with one of b", unobserved, p.firstObserved())
	}
}

func TestAUsersColoursSpanTheObservations(t *testing.T) {
	p := pictureOf([]string{"h", "g"}, 3, 2)
	p.Rows = []observe.Row{{Variable: "h", Value: 9}, {Variable: "g", Value: -50}}
	if low, high := p.Range(); low != -2.75 || high != 9 {
		t.Errorf("the colours run from %v to %v", low, high)
	}
}

type textCatcher struct {
	draw.Canvas
	text string
}

func (c *textCatcher) Stroke(*draw.Path, draw.Pen)                 {}
func (c *textCatcher) Fill(*draw.Path, draw.Colour)                {}
func (c *textCatcher) Image(*image.RGBA, draw.Rect, bool)          {}
func (c *textCatcher) Clip(_ draw.Rect, paint func())              { paint() }
func (c *textCatcher) Text(text string, _, _ float64, _ draw.Font) { c.text += text }

func TestAnExportedPictureHasNoHints(t *testing.T) {
	for _, exported := range []bool{false, true} {
		p, c := pictureOf([]string{"h"}, 30, 9), &textCatcher{}
		p.Exported = exported
		p.Surface(draw.Rect{W: 600, H: 400}).Draw(c)
		if strings.Contains(c.text, "paint here") == exported {
			t.Errorf("exported is %v, and the picture says %q", exported, c.text)
		}
	}
}

type imageCatcher struct {
	draw.Canvas
	pixels *image.RGBA
}

func (c *imageCatcher) Image(pixels *image.RGBA, _ draw.Rect, _ bool) { c.pixels = pixels }

func TestAMapHasXRightwardsAndYUpwards(t *testing.T) {
	p, c := pictureOf([]string{"h"}, 3, 2), &imageCatcher{}
	p.Masked = []bool{true, false, false, false, false, false}
	p.newPlane(draw.Rect{W: 30, H: 20}).paint(c, []float32{0, 0, 0, 0, 0, 100}, 0, true)
	if topRight := c.pixels.RGBAAt(2, 0); topRight.R != p.Theme.Field[255][0] || c.pixels.RGBAAt(0, 1) != maskGrey {
		t.Errorf("the pixels are %v", c.pixels.Pix)
	}
}
