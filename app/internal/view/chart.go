package view

import (
	"fmt"
	"math"
	"slices"
	"time"

	"sda/app/internal/atlas"
	"sda/app/internal/contour"
	"sda/app/internal/draw"
	"sda/app/internal/sketch"
	"sda/engine/tensor"
	"sda/internal/axis"
)

// A chart is a map with an [atlas.Atlas]: it has coasts, degrees and contours. Air pressure is in hPa, with its highs and lows.

// drawChart draws a trajectory's values at the step shown.
func (pl plane) drawChart(c draw.Canvas, trajectory tensor.Dense, remark string) {
	pl.show(c, trajectory, 0, remark)
	pl.drawLand(c)
	if trajectory.Data != nil {
		pl.contours().Draw(c, pl.contourField(trajectory))
	}
}

func (pl plane) pixel(p contour.Point) draw.Point { return pl.at(p.X, p.Y) }

func (pl plane) drawLand(c draw.Canvas) {
	path := func(outlines []atlas.Outline) *draw.Path {
		all := new(draw.Path)
		for _, outline := range outlines {
			points := make([]draw.Point, len(outline))
			for i, p := range outline {
				points[i] = pl.pixel(p)
			}
			all.Line(points...)
		}
		return all
	}
	c.Clip(pl.Rect, func() {
		c.Fill(path(pl.Atlas.Land), pl.Theme.Land.Faded(0.22))
		c.Stroke(path(pl.Atlas.Coasts), draw.Pen{Colour: pl.Theme.Land, Width: 0.8})
	})
	c.Stroke(new(draw.Path).Box(pl.Rect), draw.Pen{Colour: pl.Theme.Rule, Width: 1})
}

// shownUnit returns the unit in which a chart's values are written, and how many of those make one of the variable's own.
func (p *Picture) shownUnit() (name string, scale float64) {
	if scale := p.Atlas.Hectopascals(p.Variable); scale > 0 {
		return "hPa", scale
	}
	if units := p.Model.Layout.Units; p.Variable < len(units) {
		name = units[p.Variable]
	}
	return name, 1
}

func (pl plane) contours() contour.Chart {
	ch := contour.Chart{
		Rect: pl.Rect, Columns: pl.columns, Rows: pl.rows, Pixel: pl.pixel,
		Ink: pl.Theme.Ink, IsPressure: pl.Atlas.IsPressure(pl.Variable), IsLarge: pl.isLarge,
	}
	if !ch.IsPressure {
		ch.Low, ch.High = pl.Range()
	}
	return ch
}

// contourField returns the step shown, in the unit shown.
func (pl plane) contourField(trajectory tensor.Dense) contour.Field {
	_, scale := pl.shownUnit()
	values := make([]float64, pl.columns*pl.rows)
	for i, v := range pl.slice(trajectory) {
		if values[i] = scale * float64(v); pl.Masked != nil && pl.Masked[i] {
			values[i] = math.NaN()
		}
	}
	return pl.contours().Field(values)
}

const degreeDigits = 5

// drawDegrees labels the axes, unless the grid is curvilinear.
func (pl plane) drawDegrees(c draw.Canvas) {
	lon, lat := pl.Atlas.Lon, pl.Atlas.Lat
	if lon == nil {
		return
	}
	for _, east := range axis.Ticks(slices.Min(lon), slices.Max(lon), pl.W/60) {
		c.Text(axis.Degrees(east, "EW", degreeDigits), pl.at(atlas.Locate(lon, east), 0).X, pl.Bottom()+11, pl.note(draw.Centre))
	}
	for _, north := range axis.Ticks(slices.Min(lat), slices.Max(lat), pl.H/50) {
		c.Text(axis.Degrees(north, "NS", degreeDigits), pl.X-5, pl.at(0, atlas.Locate(lat, north)).Y, pl.note(draw.Right))
	}
}

// When names the step shown. A day on a chart has no year, since the model knows only the season.
func (p *Picture) When() string {
	t := p.Timeline
	if p.Atlas == nil || !t.Dated() || t.Days() > 360 {
		return fmt.Sprintf("step %d", p.Step)
	}
	date := t.Calendar.Date(t.At(p.Step))
	day := fmt.Sprint(date.Day, " ", time.Month(date.Month))
	if t.Days() < 1 {
		day += ", " + date.Clock()
	}
	return day
}

// describePlace gives a spot's day and position, and the value of the member shown.
func (pl plane) describePlace(spot sketch.Spot) string {
	x, y := int(math.Round(spot.X)), int(math.Round(spot.Y))
	text, cell := pl.When(), x*pl.rows+y
	if at := pl.Atlas.Position(x, y); !math.IsNaN(at.Lon + at.Lat) {
		text += ", " + axis.Degrees(at.Lat, "NS", degreeDigits) + " " + axis.Degrees(at.Lon, "EW", degreeDigits)
	}
	if pl.Posterior.Count() > 0 && (pl.Masked == nil || !pl.Masked[cell]) {
		text += ": " + pl.Amount(float64(pl.slice(trajectory(pl.Posterior.Members, pl.Member))[cell]), 4)
	}
	return text
}

// Amount writes a value of a chart's variable, with its unit.
func (p *Picture) Amount(value float64, digits int) string {
	name, scale := p.shownUnit()
	if name != "" {
		name = " " + name
	}
	return draw.Number(scale*value, digits) + name
}
