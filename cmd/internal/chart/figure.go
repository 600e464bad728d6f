// Package chart draws the command line's pictures: a filled record, an ensemble
// beside its observations, and the summaries of an evaluation.
package chart

import (
	"bytes"
	"fmt"
	"image/color"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"sda/engine/state"
	"sda/internal/atomicfile"
	"sda/internal/axis"
)

// A Figure is blocks of panels, one below the other, under a title and a key.
type Figure struct {
	title  string
	key    []keyEntry
	blocks []block
}

type keyEntry struct {
	label string
	mark  plot.Thumbnailer
}

const (
	margin      vg.Length = 8
	lineHeight  vg.Length = 18
	dotsPerInch           = 110
)

func checkName(name string) error {
	if !slices.Contains([]string{".png", ".svg"}, strings.ToLower(filepath.Ext(name))) {
		return fmt.Errorf("%s: a plot must be named .png or .svg", name)
	}
	return nil
}

// CheckPath reports whether a figure could be saved at path.
func CheckPath(path string) error {
	if err := checkName(path); err != nil {
		return err
	}
	return atomicfile.Check(path)
}

// Save writes the figure as PNG or SVG, by the path's extension.
func (f Figure) Save(path string) error {
	if err := checkName(path); err != nil {
		return err
	}
	return atomicfile.Write(path, func(w io.Writer) error { return f.Write(w, path) })
}

// Write writes the figure as PNG or SVG, by the extension of name.
func (f Figure) Write(w io.Writer, name string) error {
	if err := checkName(name); err != nil {
		return err
	}
	size := vg.Point{X: sans(12).Width(f.title), Y: lineHeight * vg.Length(1+min(1, len(f.key)))}
	head, keyWidth := size.Y, vg.Length(0)
	for _, entry := range f.key {
		keyWidth += entry.width()
	}
	var panels []placed
	for _, b := range f.blocks {
		var corner vg.Point
		panels, corner = b.place(panels, size.Y)
		size = vg.Point{X: max(size.X, corner.X, keyWidth), Y: corner.Y}
	}
	size = size.Add(vg.Point{X: 2 * margin, Y: margin})
	var canvas vg.CanvasWriterTo
	if strings.EqualFold(filepath.Ext(name), ".svg") {
		canvas = vgsvg.New(size.X, size.Y)
	} else {
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(size.X, size.Y), vgimg.UseDPI(dotsPerInch))}
	}
	c := draw.New(canvas)
	c.FillPolygon(color.White, corners(c.Rectangle))
	topLeft := vg.Point{X: margin, Y: size.Y - margin}
	c.FillText(sans(12), topLeft.Sub(vg.Point{Y: 11}), f.title)
	at := topLeft.Sub(vg.Point{Y: head - 7})
	for _, entry := range f.key {
		entry.mark.Thumbnail(&draw.Canvas{Canvas: canvas, Rectangle: vg.Rectangle{Min: at, Max: at.Add(vg.Point{X: 16, Y: 7})}})
		c.FillText(sans(9), at.Add(vg.Point{X: 20}), entry.label)
		at.X += entry.width()
	}
	for _, p := range panels {
		p.Draw(draw.Canvas{Canvas: canvas, Rectangle: vg.Rectangle{Min: p.area.Min.Add(topLeft), Max: p.area.Max.Add(topLeft)}})
	}
	if _, isSVG := canvas.(*vgsvg.Canvas); isSVG {
		return writeXML(w, canvas)
	}
	_, err := canvas.WriteTo(w)
	return err
}

// writeXML replaces what XML forbids even when escaped, and a user's names may hold: control characters and bytes that are not UTF-8.
func writeXML(w io.Writer, document io.WriterTo) error {
	var text bytes.Buffer
	if _, err := document.WriteTo(&text); err != nil {
		return err
	}
	_, err := w.Write(bytes.Map(func(r rune) rune {
		if r < ' ' && !strings.ContainsRune("\t\n\r", r) || r == 0xfffe || r == 0xffff {
			return unicode.ReplacementChar
		}
		return r
	}, text.Bytes()))
	return err
}

func (k keyEntry) width() vg.Length { return 32 + sans(9).Width(k.label) }

func corners(r vg.Rectangle) []vg.Point {
	return []vg.Point{r.Min, {X: r.Max.X, Y: r.Min.Y}, r.Max, {X: r.Min.X, Y: r.Max.Y}}
}

// A swatch is a patch of colour in a key.
type swatch struct{ color.Color }

func (s swatch) Thumbnail(c *draw.Canvas) {
	outline := corners(c.Rectangle)
	c.FillPolygon(s.Color, outline)
	c.StrokeLines(draw.LineStyle{Color: color.Gray{Y: 170}, Width: 0.4}, append(outline, outline[0]))
}

// label joins a name, shortened if need be, and its units.
func label(name, units string) string { return axis.Title(shorten(name, 60), shorten(units, 30)) }

func variableLabel(layout state.Layout, variable int) string {
	if len(layout.Units) == 0 {
		return label(variableName(layout, variable), "")
	}
	return label(variableName(layout, variable), layout.Units[variable])
}

// variableName numbers a name in a script that the font lacks, which only SVG can show.
func variableName(layout state.Layout, variable int) string {
	name := layout.Variables[variable]
	if strings.ContainsFunc(name, func(r rune) bool {
		return unicode.IsLetter(r) && !unicode.In(r, unicode.Latin, unicode.Greek, unicode.Cyrillic, unicode.Common)
	}) {
		return fmt.Sprint("variable ", variable+1, " ", name)
	}
	return name
}

// shorten keeps both ends of a long name, as either may tell it from the others.
func shorten(name string, most int) string {
	runes := []rune(strings.Join(strings.Fields(name), " "))
	if len(runes) > most {
		runes = slices.Concat(runes[:most/2], []rune("…"), runes[len(runes)-most/2+1:])
	}
	return string(runes)
}

func sans(size vg.Length) text.Style {
	return text.Style{Color: color.Black, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}, Handler: plot.DefaultTextHandler}
}

func newPanel(title, x, y string) *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = title, x, y
	p.Title.TextStyle.Font, p.Title.Padding = sans(10).Font, 2
	for _, a := range []*plot.Axis{&p.X, &p.Y} {
		a.Label.TextStyle.Font, a.Tick.Label.Font, a.Padding = sans(10).Font, sans(8).Font, 2
		a.Tick.Marker, a.Tick.Length = plot.TickerFunc(roundTicks), 4
	}
	return p
}

// ink returns colour i of Okabe and Ito's set, which colour-blind readers can tell apart.
func ink(i int, opacity uint8) color.Color {
	colours := [][3]uint8{{0, 114, 178}, {213, 94, 0}, {0, 158, 115}, {204, 121, 167}, {230, 159, 0}, {86, 180, 233}, {110, 110, 110}}
	c := colours[i%len(colours)]
	return color.NRGBA{R: c[0], G: c[1], B: c[2], A: opacity}
}

func line(points plotter.XYs, c color.Color, width vg.Length, dashes ...vg.Length) *plotter.Line {
	return &plotter.Line{XYs: points, LineStyle: draw.LineStyle{Color: c, Width: width, Dashes: dashes}}
}

func dots(points plotter.XYs, c color.Color, radius vg.Length) *plotter.Scatter {
	return &plotter.Scatter{XYs: points, GlyphStyle: draw.GlyphStyle{Color: c, Radius: radius, Shape: draw.CircleGlyph{}}}
}

// curve returns the points (i, at(i)) for i below n.
func curve(n int, at func(i int) float64) plotter.XYs {
	points := make(plotter.XYs, n)
	for i := range points {
		points[i] = plotter.XY{X: float64(i), Y: at(i)}
	}
	return points
}
