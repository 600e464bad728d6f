package chart

import (
	"fmt"
	"image"
	"image/color"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/palette"
	"gonum.org/v1/plot/palette/moreland"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"

	"sda/engine/metric"
	"sda/engine/tensor"
)

const maxFrames = 8

// A layer is a scalar field [step, x, y] and its colours. NaN is left grey.
type layer struct {
	name    string
	values  []float32
	colours scale
}

// A scale spreads shades evenly from low to high.
type scale struct {
	low, high float64
	shades    []color.Color
}

// scalar returns what is shown of trajectories: a flow's vorticity, or else the
// first variable, as [trajectory, step, cell].
func (e Ensemble) scalar(values []float32) tensor.Dense {
	nx, ny := e.Layout.Extent()
	states, steps := len(values)/e.Layout.Size(), e.Members.Shape[1]
	var shown []float32
	if e.Layout.IsFlow() {
		shown = metric.Vorticity(tensor.Of(values, states, 2, nx, ny)).Data
	} else {
		for i := range states {
			shown = append(shown, values[i*e.Layout.Size():][:nx*ny]...)
		}
	}
	for i := range shown {
		if len(e.Masked) > 0 && e.Masked[i%(nx*ny)] {
			shown[i] = float32(math.NaN())
		}
	}
	return tensor.Of(shown, states/steps, steps, nx*ny)
}

func (e Ensemble) layers() []layer {
	members := e.scalar(e.Members.Data)
	colours := colourScale(members.At(0).Data)
	var layers []layer
	if len(e.Truth) > 0 {
		layers = append(layers, layer{"truth", e.scalar(e.Truth).Data, colours})
	}
	if len(e.Rows) > 0 {
		layers = append(layers, e.observed(colours))
	}
	layers = append(layers, layer{"one member", members.At(0).Data, colours})
	if members.Shape[0] == 1 {
		return layers
	}
	mean := metric.Mean(members).Data
	spread := make([]float32, len(mean))
	for i, v := range members.Data {
		spread[i%len(mean)] += (v - mean[i%len(mean)]) * (v - mean[i%len(mean)]) / float32(members.Shape[0]-1)
	}
	for i, variance := range spread {
		spread[i] = float32(math.Sqrt(float64(variance)))
	}
	return append(layers, layer{"mean", mean, colours}, layer{"spread", spread, colourScale(spread)})
}

// observed paints the readings of one variable where they were taken: the one
// shown if it was read, and otherwise the first that was.
func (e Ensemble) observed(shown scale) layer {
	canonical := func(name string) string {
		if variable, _, ok := e.Layout.Find(name); ok {
			return e.Layout.Variables[variable]
		}
		return strings.ToLower(name)
	}
	name := canonical(e.Rows[0].Variable)
	for _, r := range e.Rows {
		if canonical(r.Variable) == e.quantity() {
			name = e.quantity()
		}
	}
	nx, ny := e.Layout.Extent()
	values := slices.Repeat([]float32{float32(math.NaN())}, e.Members.Shape[1]*nx*ny)
	for _, r := range e.Rows {
		_, cell, _ := e.Layout.Find(r.Variable)
		side := max(1, r.Size)
		for i := 0; i < side*side && canonical(r.Variable) == name; i++ {
			values[(r.Step*nx+(max(cell, r.X)+i/side)%nx)*ny+(r.Y+i%side)%ny] = float32(r.Value)
		}
	}
	if name != e.quantity() {
		shown = colourScale(values)
	}
	return layer{"observed " + name, values, shown}
}

func (e Ensemble) quantity() string {
	if e.Layout.IsFlow() {
		return "vorticity"
	}
	return e.Layout.Variables[0]
}

// colourScale spans all but the extreme values: blue to red about zero if they
// have both signs, and light to dark if not.
func colourScale(values []float32) scale {
	sorted := slices.DeleteFunc(slices.Clone(values), func(v float32) bool { return math.IsNaN(float64(v)) })
	if len(sorted) == 0 {
		sorted = []float32{0}
	}
	slices.Sort(sorted)
	tail := len(sorted) / 200
	low, high := float64(sorted[tail]), float64(sorted[len(sorted)-1-tail])
	shades := shadesOf(moreland.BlackBody())
	slices.Reverse(shades)
	if low < 0 && high > 0 {
		shades, high = shadesOf(moreland.SmoothBlueRed()), max(high, -low)
		low = -high
	}
	if low == high {
		low, high = low-max(1, math.Abs(low)), high+max(1, math.Abs(high))
	}
	return scale{low, high, shades}
}

func shadesOf(colours palette.ColorMap) []color.Color {
	const count = 257 // steps of 1/256 are exact, so the last stays in range
	colours.SetMax(1)
	return colours.Palette(count).Colors()
}

func (s scale) at(value float64) color.Color {
	if math.IsNaN(value) {
		return color.Gray{Y: 150}
	}
	return s.shades[int(float64(len(s.shades)-1)*min(1, max(0, (value-s.low)/(s.high-s.low))))]
}

// heatMap draws the values at(x, y), y upwards, as flat cells.
func (l layer) heatMap(p *plot.Plot, nx, ny int, at func(x, y int) float32) *plot.Plot {
	zoomX, zoomY := max(1, 384/nx), max(1, 384/ny) // against the canvas's smoothing
	picture := image.NewRGBA(image.Rect(0, 0, nx*zoomX, ny*zoomY))
	for i := range nx * zoomX {
		for j := range ny * zoomY {
			picture.Set(i, j, l.colours.at(float64(at(i/zoomX, ny-1-j/zoomY))))
		}
	}
	p.Add(plotter.NewImage(picture, -0.5, -0.5, float64(nx)-0.5, float64(ny)-0.5))
	return p
}

func (l layer) colourBar() *plot.Plot {
	shades := l.colours.shades
	picture := image.NewRGBA(image.Rect(0, 0, 1, len(shades)))
	for i, c := range shades {
		picture.Set(0, len(shades)-1-i, c)
	}
	p := newPanel("", "", "")
	p.Add(plotter.NewImage(picture, 0, l.colours.low, 1, l.colours.high))
	p.HideX()
	p.X.Max = 2 // a thinner bar
	return p
}

func (e Ensemble) spaceTime() Figure {
	f := Figure{title: e.Title + ": " + e.quantity(), width: 560, height: 115}
	cells := e.Layout.Cells()
	for _, l := range e.layers() {
		p := l.heatMap(newPanel("", "", l.name), e.Members.Shape[1], cells, func(step, x int) float32 { return l.values[step*cells+x] })
		f.panels, f.scales = append(f.panels, []*plot.Plot{p}), append(f.scales, l.colourBar())
	}
	f.panels[len(f.panels)-1][0].X.Label.Text = "step (across), cell (up)"
	return f
}

func (e Ensemble) frames() Figure {
	f := Figure{title: e.Title + ": " + e.quantity(), width: 118, height: 118}
	if e.Layout.IsFlow() {
		f.title += ", clockwise positive"
	}
	nx, ny := e.Layout.Extent()
	f.width *= vg.Length(min(2, max(0.5, float64(nx)/float64(ny))))
	steps := e.Members.Shape[1]
	count := min(steps, maxFrames)
	for row, l := range e.layers() {
		panels := make([]*plot.Plot, count)
		for column := range panels {
			step, p := column*(steps-1)/max(1, count-1), newPanel("", "", "")
			if row == 0 {
				p.Title.Text = fmt.Sprint("step ", step)
			}
			p.HideAxes()
			panels[column] = l.heatMap(p, nx, ny, func(x, y int) float32 { return l.values[(step*nx+x)*ny+y] })
		}
		panels[0].Y.Label.Text = l.name
		f.panels, f.scales = append(f.panels, panels), append(f.scales, l.colourBar())
	}
	return f
}
