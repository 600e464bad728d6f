package chart

import (
	"errors"
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"

	"sda/engine/metric"
	"sda/engine/observe"
	"sda/engine/state"
	"sda/engine/tensor"
	"sda/internal/data/calendar"
	"sda/internal/data/grid"
	"sda/internal/data/kind"
	"sda/internal/data/record"
	"sda/internal/data/result"
	"sda/internal/data/series"
)

// Ensemble is the result of an assimilation, to be drawn.
type Ensemble struct {
	Title  string
	Layout state.Layout
	// Members is [member, step, state...].
	Members tensor.Dense
	Rows    []observe.Row
	// Truth is empty, or the flat values of one trajectory.
	Truth []float32
	// Masked is empty, or says which values of a flat state do not exist, such as land.
	Masked []bool
	// Timeline dates the steps. The zero value counts them.
	Timeline calendar.Timeline
	// Axes is empty, or has the coordinates of each axis of the grid.
	Axes []series.Axis
	// Files is nil, or may have the longitude and latitude of each cell.
	Files *grid.Files
	// Kinds is empty, or has an entry for each variable.
	Kinds []kind.Kind
	// Exact is empty, or Members in double precision.
	Exact []float64
	// Parameters are the variables that are a simulator's parameters, which are drawn as distributions.
	Parameters []result.Parameter
}

// An undated ensemble of plain variables within these bounds gets a panel for each variable that shows
// every step. Any other is drawn as a record whose gaps are its unobserved steps.
const (
	maxSeries      = 24
	maxSeriesSteps = 1000
)

// Save draws what suits the layout: a series for each variable, a space-time
// diagram for a line, or a few frames for a plane.
func (e Ensemble) Save(path string) error {
	if !e.Members.Finite() {
		return errors.New("the ensemble is not finite, so it cannot be drawn")
	}
	if e.Timeline.Step == 0 {
		e.Timeline = calendar.Counting()
	}
	f, err := e.figure()
	if err != nil {
		return err
	}
	return f.Save(path)
}

func (e Ensemble) figure() (Figure, error) {
	if len(e.Parameters) > 0 {
		return e.withParameters()
	}
	switch len(e.Layout.Grid) {
	case 0:
		isRecoded := slices.ContainsFunc(e.Kinds, kind.Kind.IsRecoded)
		if !e.Timeline.Dated() && !isRecoded && len(e.Layout.Variables) <= maxSeries && e.Members.Shape[1] <= maxSeriesSteps {
			return e.series(), nil
		}
		return e.history().table()
	case 1:
		return e.spaceTime(), nil
	}
	return e.frames(), nil
}

func (e Ensemble) series() Figure {
	count := len(e.Layout.Variables)
	columns := (count + 7) / 8
	b := block{widths: []vg.Length{480}, height: 100}
	f := Figure{title: e.Title, key: []keyEntry{
		{"mean", line(nil, ink(0, 255), 1.2)},
		{"middle 50% and 90%", &plotter.Polygon{Color: ink(0, 70)}},
		{"one member", line(nil, ink(6, 255), 0.5)},
	}}
	if len(e.Rows) > 0 {
		f.key = append(f.key, keyEntry{"observed", dots(nil, ink(1, 255), 2)})
	}
	if len(e.Truth) > 0 {
		f.key = append(f.key, keyEntry{"truth", line(nil, color.Black, 1, 3, 2)})
	}
	for variable := range count {
		if variable%columns == 0 {
			b.rows = append(b.rows, make([]*plot.Plot, columns))
		}
		panel := e.seriesPanel(variable)
		if variable >= count-columns {
			panel.X.Label.Text = "step"
		}
		b.rows[variable/columns][variable%columns] = panel
	}
	f.blocks = []block{b}
	return f
}

func (e Ensemble) seriesPanel(variable int) *plot.Plot {
	p := newPanel("", "", variableLabel(e.Layout, variable))
	p.Add(e.band(variable, 0.05), e.band(variable, 0.25),
		line(e.trace(e.Members.Data, variable), ink(6, 255), 0.5),
		line(e.trace(metric.Mean(e.Members).Data, variable), ink(0, 255), 1.2))
	if len(e.Truth) > 0 {
		p.Add(line(e.trace(e.Truth, variable), color.Black, 1, 3, 2))
	}
	e.addReadings(p, variable, ink(1, 255))
	return p
}

// trace returns one variable of the first trajectory in values.
func (e Ensemble) trace(values []float32, variable int) plotter.XYs {
	return curve(e.Members.Shape[1], func(step int) float64 { return float64(values[step*e.Layout.Size()+variable]) })
}

// band shades the members between the quantiles tail and 1 − tail.
func (e Ensemble) band(variable int, tail float64) *plotter.Polygon {
	var low, high plotter.XYs
	values := make([]float64, e.Members.Shape[0])
	for step := range e.Members.Shape[1] {
		e.centre(values, step, variable)
		low = append(low, plotter.XY{X: float64(step), Y: kind.Quantile(values, tail)})
		high = append(high, plotter.XY{X: float64(step), Y: kind.Quantile(values, 1-tail)})
	}
	slices.Reverse(high)
	return &plotter.Polygon{XYs: []plotter.XYs{append(low, high...)}, Color: ink(0, 55)}
}

// centre returns the members' mean of a variable at a step, and puts their values in order into values.
func (e Ensemble) centre(values []float64, step, variable int) float64 {
	members := kind.Series{Values: e.Members.Data, Exact: e.Exact}
	for m := range values {
		values[m] = members.At((m*e.Members.Shape[1]+step)*e.Layout.Size() + variable)
	}
	if len(e.Kinds) == 0 {
		return kind.Kind{}.Centre(values)
	}
	return e.Kinds[variable].Centre(values)
}

// history returns an ensemble without a grid as a record. A short one has the
// members' band at every step, and a long one only where nothing was observed.
func (e Ensemble) history() history {
	steps, size := e.Members.Shape[1], e.Layout.Size()
	observed := slices.Repeat([]float64{math.NaN()}, steps*size)
	for _, r := range e.Rows {
		if v, _, ok := e.Layout.Find(r.Variable); ok && r.IsInstant() && r.Step < steps {
			observed[r.Step*size+v] = r.Value
		}
	}
	h := history{title: e.Title, layout: e.Layout, timeline: e.Timeline, steps: steps, kinds: e.Kinds, truth: e.Truth}
	h.measured = func(step, place int) float64 { return observed[step*size+place] }
	values := make([]float64, e.Members.Shape[0])
	h.fills = func(step int) (fills []record.Fill, _ error) {
		for place := range size {
			if steps <= shortRecord || math.IsNaN(h.measured(step, place)) {
				mean := e.centre(values, step, place)
				fills = append(fills, record.Fill{Place: place, Mean: mean, Low: kind.Quantile(values, 0.05), High: kind.Quantile(values, 0.95)})
			}
		}
		return fills, nil
	}
	return h
}

// addReadings marks the observations that are plain values of a variable.
func (e Ensemble) addReadings(p *plot.Plot, variable int, c color.Color) {
	var points plotter.XYs
	for _, r := range e.Rows {
		if v, _, ok := e.Layout.Find(r.Variable); ok && v == variable && r.IsInstant() && r.Step < e.Members.Shape[1] {
			points = append(points, plotter.XY{X: float64(r.Step), Y: r.Value})
		}
	}
	marks := dots(points, c, 2)
	if len(points) > 150 {
		marks.Radius = 0.9
	}
	if len(points) > 0 {
		p.Add(marks)
	}
}

// Modes draws a series for each variable with the members coloured by mode,
// and over them one trajectory that another method gave.
func (e Ensemble) Modes(name string, single []float32) Figure {
	labels, shares := metric.Modes(e.Members)
	f, b := Figure{title: e.Title}, block{widths: []vg.Length{520}, height: 100}
	for mode, share := range shares {
		f.key = append(f.key, keyEntry{fmt.Sprintf("mode %d: %.0f%%", mode+1, 100*share), line(nil, ink(mode, 255), 1.2)})
	}
	f.key = append(f.key, keyEntry{name, line(nil, color.Black, 1.4)},
		keyEntry{"truth", line(nil, color.Black, 1, 3, 2)}, keyEntry{"observed", dots(nil, color.Black, 2)})
	for variable, label := range e.Layout.Variables {
		p := newPanel("", "", label)
		for m, mode := range labels {
			p.Add(line(e.trace(e.Members.At(m).Data, variable), ink(mode, 70), 0.7))
		}
		p.Add(line(e.trace(single, variable), color.Black, 1.4), line(e.trace(e.Truth, variable), color.Black, 1, 3, 2))
		e.addReadings(p, variable, color.Black)
		b.rows = append(b.rows, []*plot.Plot{p})
	}
	b.rows[len(b.rows)-1][0].X.Label.Text = "step"
	f.blocks = []block{b}
	return f
}
