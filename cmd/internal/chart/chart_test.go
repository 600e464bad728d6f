package chart

import (
	"encoding/xml"
	"image"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"sda/engine/observe"
	"sda/engine/state"
	"sda/engine/tensor"
)

func waves(layout state.Layout, members, steps int, size float64) Ensemble {
	e := Ensemble{Title: "test", Layout: layout, Members: tensor.Zeros(append([]int{members, steps}, layout.Shape()...)...)}
	for i := range e.Members.Data {
		e.Members.Data[i] = float32(size * math.Sin(0.3*float64(i)))
	}
	e.Truth, e.Rows = e.Members.At(0).Data, []observe.Row{{Variable: layout.Variables[0], Value: size, Std: 1}}
	return e
}

func render(t *testing.T, save func(path string) error) image.Image {
	t.Helper()
	path := filepath.Join(t.TempDir(), "figure.png")
	if err := save(path); err != nil {
		t.Fatal(err)
	}
	data, _ := os.ReadFile(path)
	picture, err := png.Decode(strings.NewReader(string(data)))
	if err != nil {
		t.Fatal(err)
	}
	return picture
}

// redCentre returns the mean place of the clearly red pixels in the left part of
// a picture, as shares of its sides, and their number.
func redCentre(picture image.Image, part float64) (x, y float64, count int) {
	size := picture.Bounds().Size()
	for i := range int(part * float64(size.X)) {
		for j := range size.Y {
			if r, g, _, _ := picture.At(i, j).RGBA(); r > g+0x5000 {
				x, y, count = x+float64(i)/float64(size.X), y+float64(j)/float64(size.Y), count+1
			}
		}
	}
	return x / float64(count), y / float64(count), count
}

func TestEveryLayoutIsDrawnEvenWhenFlat(t *testing.T) {
	for name, layout := range map[string]state.Layout{
		"series": {Variables: []string{"a", "b"}, Units: []string{"m", ""}},
		"many":   {Variables: strings.Split("abcdefghi", "")},
		"line":   {Variables: []string{"x"}, Grid: []int{8}, Periodic: []bool{true}},
		"flow":   {Variables: []string{"u", "v"}, Grid: []int{8, 8}, Periodic: []bool{true, true}},
	} {
		for _, e := range []Ensemble{waves(layout, 3, 2, 1), waves(layout, 1, 1, 0)} {
			if _, _, count := redCentre(render(t, e.Save), 1); count == 0 {
				t.Errorf("%s of shape %v has no colour", name, e.Members.Shape)
			}
		}
	}
}

func TestLaterStepsLieRightAndHigherCellsUp(t *testing.T) {
	e := Ensemble{Layout: state.Layout{Variables: []string{"x"}, Grid: []int{4}}, Members: tensor.Zeros(1, 4, 4)}
	e.Members.Data[0], e.Members.Data[2*4+3] = -1, 1
	if x, y, _ := redCentre(render(t, e.Save), 0.85); !(x > 0.5 && x < 0.7 && y < 0.35) {
		t.Errorf("step 2 of cell 3 is drawn at (%.2f, %.2f) from the top left", x, y)
	}
}

func TestMaskedCellsDoNotSetTheColours(t *testing.T) {
	e := Ensemble{Layout: state.Layout{Variables: []string{"x"}, Grid: []int{3}}, Masked: []bool{false, true, false}}
	e.Members = tensor.Of([]float32{-1, 1000, 2}, 1, 1, 3)
	if l := e.layers()[0]; l.colours.high != 2 || !math.IsNaN(float64(l.values[1])) {
		t.Errorf("values %v have colours up to %v", l.values, l.colours.high)
	}
}

func TestNamesStayTextInSVG(t *testing.T) {
	path := filepath.Join(t.TempDir(), "figure.SVG")
	if err := waves(state.Layout{Variables: []string{"<script>&", "te\x01mp\xff\uffff"}}, 2, 3, 1).Save(path); err != nil {
		t.Fatal(err)
	}
	data, _ := os.ReadFile(path)
	if err := xml.Unmarshal(data, new(struct{})); err != nil || !strings.Contains(string(data), "&lt;script&gt;&amp;") {
		t.Errorf("the name is not escaped: %v", err)
	}
}

func TestLogarithmicPanelsSurviveZeros(t *testing.T) {
	panels := []Panel{
		{LogX: true, LogY: true, Series: []Series{{Name: "a", Values: []float64{1, 0, 0}}}},
		{LogY: true, Ticks: []string{"0", "1"}, Series: []Series{{Name: "b", Values: []float64{1, 2}, Errors: []float64{5, 0}}}},
	}
	if _, _, count := redCentre(render(t, Panels("", panels).Save), 1); count == 0 {
		t.Error("the second series is missing")
	}
}

func TestRefusals(t *testing.T) {
	e := waves(state.Layout{Variables: []string{"a"}}, 1, 2, math.NaN())
	if CheckPath("figure.jpg") == nil || e.Save(filepath.Join(t.TempDir(), "figure.png")) == nil {
		t.Error("a JPEG or a NaN was accepted")
	}
}
