// Package chart draws the command line's pictures: an ensemble beside its
// observations, and the summaries of an evaluation.
package chart

import (
	"fmt"
	"image/color"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"sda/internal/atomicfile"
)

// A Figure is rows of panels under a title and a key.
type Figure struct {
	title         string
	key           []keyEntry
	panels        [][]*plot.Plot
	scales        []*plot.Plot // empty, or a colour bar for each row
	width, height vg.Length    // of a panel
}

type keyEntry struct {
	label string
	mark  plot.Thumbnailer
}

const (
	margin     vg.Length = 8
	lineHeight vg.Length = 18
	scaleWidth vg.Length = 56
)

// CheckPath reports whether a figure could be saved at path.
func CheckPath(path string) error {
	if !slices.Contains([]string{".png", ".svg"}, strings.ToLower(filepath.Ext(path))) {
		return fmt.Errorf("%s: a plot must be named .png or .svg", path)
	}
	return atomicfile.Check(path)
}

// Save writes the figure as PNG or SVG, by the path's extension.
func (f Figure) Save(path string) error {
	if err := CheckPath(path); err != nil {
		return err
	}
	width := max(f.width*vg.Length(len(f.panels[0]))+f.rightMargin(), sans(12).Width(f.title)) + 2*margin
	height := f.height*vg.Length(len(f.panels)) + f.headHeight() + 2*margin
	var canvas vg.CanvasWriterTo
	if strings.EqualFold(filepath.Ext(path), ".svg") {
		canvas = vgsvg.New(width, height)
	} else {
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(110))}
	}
	f.draw(draw.Crop(draw.New(canvas), margin, -margin, margin, -margin))
	return atomicfile.Write(path, func(w io.Writer) error {
		_, err := canvas.WriteTo(w)
		return err
	})
}

func (f Figure) rightMargin() vg.Length { return scaleWidth * vg.Length(min(1, len(f.scales))) }

func (f Figure) headHeight() vg.Length { return lineHeight * vg.Length(1+min(1, len(f.key))) }

func (f Figure) draw(c draw.Canvas) {
	c.FillText(sans(12), vg.Point{X: c.Min.X, Y: c.Max.Y - 11}, f.title)
	at := vg.Point{X: c.Min.X, Y: c.Max.Y - lineHeight - 11}
	for _, entry := range f.key {
		entry.mark.Thumbnail(&draw.Canvas{Canvas: c.Canvas, Rectangle: vg.Rectangle{Min: at, Max: at.Add(vg.Point{X: 16, Y: 7})}})
		c.FillText(sans(9), at.Add(vg.Point{X: 20}), entry.label)
		at.X += 32 + sans(9).Width(entry.label)
	}
	body := draw.Crop(c, 0, -f.rightMargin(), 0, -f.headHeight())
	tiles := draw.Tiles{Rows: len(f.panels), Cols: len(f.panels[0]), PadX: margin, PadY: margin}
	for row, canvases := range plot.Align(f.panels, tiles, body) {
		for column, canvas := range canvases {
			if panel := f.panels[row][column]; panel != nil {
				panel.Draw(canvas)
			}
		}
		if len(f.scales) > 0 {
			beside := f.panels[row][0].DataCanvas(canvases[0])
			beside.Min.X, beside.Max.X = body.Max.X+margin, c.Max.X
			f.scales[row].Draw(beside)
		}
	}
}

func sans(size vg.Length) text.Style {
	return text.Style{Color: color.Black, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}, Handler: plot.DefaultTextHandler}
}

func newPanel(title, x, y string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = title, x, y
	p.Title.TextStyle.Font = sans(10).Font
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font, axis.Padding = sans(10).Font, sans(8).Font, 2
		axis.Tick.Marker, axis.Tick.Length = plot.TickerFunc(roundTicks), 4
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
