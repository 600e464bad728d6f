package chart

import (
	"fmt"
	"image/color"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"

	"sda/engine/metric"
	"sda/engine/observe"
	"sda/engine/tensor"
	"sda/internal/data/series"
)

// A row of frames has at most maxFrames, and is about rowWidth wide.
const (
	maxFrames           = 8
	rowWidth  vg.Length = 900
)

// A layer is a scalar field [step, x, y] and its colours.
type layer struct {
	name    string
	values  []float32
	colours scale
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
		if e.isMasked(i % (nx * ny)) {
			shown[i] = float32(math.NaN())
		}
	}
	return tensor.Of(shown, states/steps, steps, nx*ny)
}

func (e Ensemble) layers() []layer {
	members := e.scalar(e.Members.Data)
	colours := valueScale(members.At(0).Data)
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
	return append(layers, layer{"mean", mean, colours}, layer{"spread", spread, doubtScale(spread)})
}

func (e Ensemble) isMasked(cell int) bool { return len(e.Masked) > 0 && e.Masked[cell] }

// reading names what a row observes.
func (e Ensemble) reading(r observe.Row) string {
	name := strings.ToLower(r.Variable)
	if variable, _, ok := e.Layout.Find(r.Variable); ok {
		name = e.Layout.Variables[variable]
	}
	switch {
	case r.IsInstant():
		return name
	case r.Minus != nil && r.Response == observe.Linear:
		return "change in " + name
	}
	return "function of " + name
}

// observed paints the readings of one kind where they were taken: those of the
// quantity shown if there are any, and otherwise those like the first.
func (e Ensemble) observed(shown scale) layer {
	first := e.Rows[max(0, slices.IndexFunc(e.Rows, func(r observe.Row) bool { return e.reading(r) == e.quantity() }))]
	name := e.reading(first)
	nx, ny := e.Layout.Extent()
	values := slices.Repeat([]float32{float32(math.NaN())}, e.Members.Shape[1]*nx*ny)
	for _, r := range e.Rows {
		if e.reading(r) != name || r.Step >= e.Members.Shape[1] {
			continue
		}
		_, cell, _ := e.Layout.Find(r.Variable)
		side := max(1, r.Size)
		for i := range side * side {
			values[(r.Step*nx+(max(cell, r.X)+i/side)%nx)*ny+(r.Y+i%side)%ny] = float32(r.Value)
		}
	}
	if name != e.quantity() {
		shown = valueScale(values)
	}
	if first.Minus != nil {
		name += "\n" + stepName(e.Timeline, first.Step) + " − " + stepName(e.Timeline, *first.Minus)
	}
	return layer{"observed " + name, values, shown}
}

func (e Ensemble) quantity() string {
	if e.Layout.IsFlow() {
		return "vorticity"
	}
	return e.Layout.Variables[0]
}

// fieldFigure starts the figure of an ensemble on a grid.
func (e Ensemble) fieldFigure() Figure {
	f := Figure{title: e.Title + ": " + variableLabel(e.Layout, 0)}
	if e.Layout.IsFlow() {
		f.title = e.Title + ": vorticity, clockwise positive"
	} else if n := len(e.Layout.Variables); n > 1 {
		f.title += fmt.Sprintf(", the first of %d variables", n)
	}
	if len(e.Rows) > 0 {
		f.key = append(f.key, keyEntry{"not observed", swatch{gapColour}})
	}
	if slices.Contains(e.Masked, true) {
		f.key = append(f.key, maskKey())
	}
	return f
}

func (e Ensemble) colour(l layer, step, cell int) color.RGBA {
	if e.isMasked(cell) {
		return maskColour
	}
	return l.colours.at(float64(l.values[step*e.Layout.Cells()+cell]))
}

func (e Ensemble) spaceTime() Figure {
	f, b := e.fieldFigure(), block{widths: []vg.Length{540, barWidth}, height: 95}
	d := diagram{e.Timeline, e.Members.Shape[1], newRuler(e.Axes, 0, e.Layout.Cells()), vg.Point{X: b.widths[0], Y: b.height}}
	for _, l := range e.layers() {
		p := d.panel(l.name, func(step, cell int) color.RGBA { return e.colour(l, step, cell) })
		b.rows = append(b.rows, []*plot.Plot{p, l.colours.bar("")})
	}
	b.rows[len(b.rows)-1][0].X.Label.Text = timeLabel(e.Timeline)
	f.blocks = []block{b}
	return f
}

func (e Ensemble) frames() Figure {
	f, steps, side := e.fieldFigure(), e.Members.Shape[1], vg.Length(110)
	if len(e.Axes) > 0 {
		side = 170
	}
	m := newMap(e.Layout, series.Source{Axes: e.Axes, Files: e.Files}, slices.Contains(e.Masked, true), side)
	count := min(steps, maxFrames, max(1, int(rowWidth/m.size.X)))
	b := block{widths: append(slices.Repeat([]vg.Length{m.size.X}, count), barWidth), height: m.size.Y}
	layers := e.layers()
	for row, l := range layers {
		var panels []*plot.Plot
		for column := range count {
			step := column * (steps - 1) / max(1, count-1)
			p := m.panel(column == 0, row == len(layers)-1, func(cell int) color.RGBA { return e.colour(l, step, cell) })
			if row == 0 {
				p.Title.Text = stepName(e.Timeline, step)
			}
			panels = append(panels, p)
		}
		panels[0].Y.Label.Text = strings.TrimSpace(l.name + "\n" + panels[0].Y.Label.Text)
		b.rows = append(b.rows, append(panels, l.colours.bar("")))
	}
	f.blocks = []block{b}
	return f
}
