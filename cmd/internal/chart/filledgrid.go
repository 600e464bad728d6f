package chart

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
)

// maxFields bounds the variables of a grid that are drawn.
const maxFields = 6

// A snapshot is one variable's cells at some steps: as measured, as filled, and
// the width of the band. Each is NaN where it has no value.
type snapshot struct {
	measured, filled, width []float32
	circle                  circle
}

func (h history) snapshot(variable int, c circle, steps ...int) (snapshot, error) {
	s, cells := snapshot{circle: c}, h.layout.Cells()
	for i, step := range steps {
		for cell := range cells {
			v := float32(c.wrap(h.measured(step, variable*cells+cell)))
			s.measured, s.filled, s.width = append(s.measured, v), append(s.filled, v), append(s.width, float32(math.NaN()))
		}
		fills, err := h.fills(step)
		if err != nil {
			return s, err
		}
		for _, f := range fills {
			if f.Place/cells == variable {
				s.filled[i*cells+f.Place%cells], s.width[i*cells+f.Place%cells] = float32(c.wrap(f.Mean)), float32(c.width(f))
			}
		}
	}
	return s, nil
}

// row returns the three pictures and their two scales. draw makes a picture from
// the colour of each of the snapshot's values.
func (s snapshot) row(units string, draw func(name string, colour func(i int) color.RGBA) *plot.Plot) []*plot.Plot {
	values, doubts := valueScale(s.filled), doubtScale(s.width)
	if s.circle.turn > 0 {
		values = directionScale(s.circle.start, s.circle.start+s.circle.turn)
	}
	picture := func(name string, field []float32, colours scale) *plot.Plot {
		return draw(name, func(i int) color.RGBA {
			if math.IsNaN(float64(s.filled[i])) {
				return maskColour
			}
			return colours.at(float64(field[i]))
		})
	}
	return []*plot.Plot{
		picture("measured", s.measured, values), picture("filled", s.filled, values), values.bar(units),
		picture("width of the 90% band", s.width, doubts), doubts.bar(units),
	}
}

func (s snapshot) hasMask() bool {
	return slices.ContainsFunc(s.filled, func(v float32) bool { return math.IsNaN(float64(v)) })
}

// gridFigure returns a figure without its panels, and the number of variables to draw.
func (h history) gridFigure() (Figure, int) {
	f, count := Figure{title: h.title, key: []keyEntry{{"gap (among the widths: measured, so without a band)", swatch{gapColour}}}}, len(h.layout.Variables)-h.helpers
	if count > maxFields {
		f.title += fmt.Sprintf(" (the first %d of %d variables)", maxFields, count)
	}
	return f, min(count, maxFields)
}

// maps draws a few steps of each variable, a row each.
func (h history) maps() (Figure, error) {
	f, count := h.gridFigure()
	var m gridMap
	var b block
	for variable := range count {
		c := h.circle(variable)
		for _, step := range h.tellingSteps(variable, max(1, 4/count)) {
			s, err := h.snapshot(variable, c, step)
			if err != nil {
				return f, err
			}
			if b.rows == nil {
				m = newMap(h.layout, h.source, s.hasMask(), 205)
				b.widths, b.height = []vg.Length{m.size.X, m.size.X, barWidth, m.size.X, barWidth}, m.size.Y
			}
			b.rows = append(b.rows, s.row(variableLabel(h.layout, variable), func(name string, colour func(int) color.RGBA) *plot.Plot {
				p := m.panel(name == "measured", true, colour)
				if p.Title.Text = name; name == "measured" {
					p.Title.Text += ", " + stepName(h.timeline, step)
				}
				return p
			}))
			if s.hasMask() {
				f.key = append(f.key[:1], maskKey())
			}
		}
	}
	f.blocks = []block{b}
	return f, nil
}

// tellingSteps picks up to n steps that have gaps, spread over the record. Each
// is the nearest to half empty in its part.
func (h history) tellingSteps(variable, n int) []int {
	cells := h.layout.Cells()
	counts, seen, present := make([]int, h.steps), make([]bool, cells), 0
	for step := range h.steps {
		for cell := range cells {
			if !math.IsNaN(h.measured(step, variable*cells+cell)) {
				if counts[step]++; !seen[cell] {
					seen[cell], present = true, present+1
				}
			}
		}
	}
	var gappy, chosen []int
	for step, count := range counts {
		if count < present {
			gappy = append(gappy, step)
		}
	}
	if len(gappy) == 0 {
		return []int{0}
	}
	n = min(n, len(gappy))
	distance := func(step int) int { return max(2*counts[step]-present, present-2*counts[step]) }
	for i := range n {
		chosen = append(chosen, slices.MinFunc(gappy[i*len(gappy)/n:(i+1)*len(gappy)/n], func(a, b int) int { return distance(a) - distance(b) }))
	}
	return chosen
}

// diagrams draws each variable of a line over the whole record.
func (h history) diagrams() (Figure, error) {
	f, count := h.gridFigure()
	cells := h.layout.Cells()
	d := diagram{h.timeline, h.steps, newRuler(h.source.Axes, 0, cells), vg.Point{X: 300, Y: 170}}
	b := block{widths: []vg.Length{d.size.X, d.size.X, barWidth, d.size.X, barWidth}, height: d.size.Y}
	steps := slices.Compact(d.shown())
	for variable := range count {
		s, err := h.snapshot(variable, h.circle(variable), steps...)
		if err != nil {
			return f, err
		}
		b.rows = append(b.rows, s.row(variableLabel(h.layout, variable), func(name string, colour func(int) color.RGBA) *plot.Plot {
			p := d.panel(name, func(step, cell int) color.RGBA {
				i, _ := slices.BinarySearch(steps, step)
				return colour(i*cells + cell)
			})
			p.X.Label.Text = timeLabel(h.timeline)
			return p
		}))
		if s.hasMask() {
			f.key = append(f.key[:1], maskKey())
		}
	}
	f.blocks = []block{b}
	return f, nil
}
