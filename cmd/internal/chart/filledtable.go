package chart

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"

	"sda/internal/axis"
	"sda/internal/data/grid"
)

const (
	// maxTraces bounds the variables of a table that get a row of panels.
	maxTraces = 12
	// shortRecord is the most steps that are legible without close-ups.
	shortRecord = 250
	maxCloseUps = 3

	wholeWidth   vg.Length = 470
	closeUpWidth vg.Length = 165
)

// A stretch is the steps from up to to.
type stretch struct{ from, to int }

func (s stretch) length() int { return s.to - s.from }

// table draws a row for each variable: the whole record, and then a few of its
// gaps close up. If there are many variables, it draws where the gaps of all of
// them are, and gives rows to those with most fills.
func (h history) table() (Figure, error) {
	census, err := h.census()
	if err != nil {
		return Figure{}, err
	}
	f, shown := Figure{title: h.title, key: h.tableKey()}, census.shown()
	b := block{widths: []vg.Length{wholeWidth, closeUpWidth}, height: 72}
	if h.steps <= shortRecord {
		b.widths[0] = 700
	}
	var whole, closeUps []*trace
	for _, variable := range shown {
		whole = append(whole, h.newTrace(variable, h.centredCircle(variable), stretch{0, h.steps}, b.widths[0]))
	}
	if err := h.feed(whole); err != nil {
		return f, err
	}
	for _, t := range whole {
		for _, gap := range h.tellingGaps(t.gaps) {
			closeUp := h.newTrace(t.variable, t.circle, h.around(gap), closeUpWidth)
			closeUp.subject, closeUps = gap, append(closeUps, closeUp)
		}
	}
	if err := h.feed(closeUps); err != nil {
		return f, err
	}
	for _, t := range whole {
		row := []*plot.Plot{h.tracePanel(t, variableLabel(h.layout, t.variable)+": "+census.describe(t.variable), b.widths[0])}
		for _, closeUp := range closeUps {
			if closeUp.variable == t.variable {
				title := "around a gap of "
				if len(row) == 1 && len(t.gaps) > 1 {
					title = "longest gap: "
				}
				row = append(row, h.tracePanel(closeUp, title+duration(h.timeline, closeUp.subject.length()), closeUpWidth))
			}
		}
		b.rows = append(b.rows, row)
	}
	b.rows[len(b.rows)-1][0].X.Label.Text = timeLabel(h.timeline)
	if others := len(h.layout.Variables) - len(census.filled()); others > 0 && len(shown) < len(h.layout.Variables) {
		f.title += fmt.Sprintf("; %d more variables have no fills", others)
	}
	if count := len(census.filled()); len(shown) < count {
		f.title += fmt.Sprintf("; the gaps of %d variables, then the %d with most fills", count, len(shown))
		width := b.widths[0]
		if len(closeUps) > 0 {
			width += maxCloseUps * closeUpWidth
		}
		f.blocks = append(f.blocks, h.overview(census, width))
	}
	f.blocks = append(f.blocks, b)
	return f, nil
}

// centredCircle turns a direction's range by quarters, so that its ends are far from the prevailing value.
func (h history) centredCircle(variable int) circle {
	c := h.circle(variable)
	if c.turn == 0 {
		return c
	}
	var values []float64
	for step := range h.steps {
		if v := h.measured(step, variable); axis.IsFinite(v) {
			values = append(values, v)
		}
	}
	if len(values) > 0 {
		c.start += c.turn / 4 * math.Round(4*(h.kinds[variable].Centre(values)-c.start)/c.turn-2)
	}
	return c
}

func (h history) tableKey() []keyEntry {
	key := []keyEntry{
		{"measured", line(nil, measuredInk, 1)}, {"filled", line(nil, ink(0, 255), 1.2)},
		{"90% band", swatch{bandInk}}, {"gap", swatch{gapInk(1)}},
	}
	if len(h.suspects) > 0 {
		key = append(key, keyEntry{"suspect reading (at the edge if beyond it)", &plotter.Scatter{GlyphStyle: suspectGlyph()}})
	}
	if len(h.truth) > 0 {
		key = append(key, keyEntry{"truth", &plotter.Line{LineStyle: truthStyle()}})
	}
	return key
}

// tellingGaps picks the longest gap, and then others of middling length that are not in view already.
func (h history) tellingGaps(gaps []stretch) []stretch {
	if h.steps <= shortRecord {
		return nil
	}
	gaps = slices.Clone(gaps)
	slices.SortStableFunc(gaps, func(a, b stretch) int { return b.length() - a.length() })
	var chosen []stretch
	for _, rank := range [maxCloseUps]float64{0, 0.1, 0.5} {
		if len(gaps) == 0 {
			break
		}
		gap := gaps[int(rank*float64(len(gaps)))]
		chosen = append(chosen, gap)
		view := h.around(gap)
		gaps = slices.DeleteFunc(gaps, func(other stretch) bool {
			return other == gap || view.length() <= shortRecord && other.from >= view.from && other.to <= view.to
		})
	}
	return chosen
}

// around returns a gap with some of the record on each side.
func (h history) around(gap stretch) stretch {
	side := max(24, gap.length()/2)
	return stretch{max(0, gap.from-side), min(h.steps, gap.to+side)}
}

// censusParts bounds the parts of the record in which a census counts.
const censusParts = 700

// A census counts each variable's filled gaps.
type census struct {
	steps int
	total []int
	// parts is [variable][part], and lengths has the steps in each part.
	parts   [][]int
	lengths []int
}

func (h history) census() (census, error) {
	c := census{steps: h.steps, total: make([]int, len(h.layout.Variables)), lengths: make([]int, min(h.steps, censusParts))}
	for range c.total {
		c.parts = append(c.parts, make([]int, len(c.lengths)))
	}
	for step := range h.steps {
		fills, err := h.fills(step)
		if err != nil {
			return c, err
		}
		part := step * len(c.lengths) / h.steps
		c.lengths[part]++
		for _, f := range fills {
			if math.IsNaN(h.measured(step, f.Place)) || h.suspects[[2]int{step, f.Place}] {
				c.total[f.Place]++
				c.parts[f.Place][part]++
			}
		}
	}
	return c, nil
}

// filled returns the variables that have fills, or else the first few.
func (c census) filled() []int {
	if variables := slices.DeleteFunc(grid.Count(len(c.total)), func(v int) bool { return c.total[v] == 0 }); len(variables) > 0 {
		return variables
	}
	return grid.Count(min(len(c.total), maxTraces))
}

// shown returns the variables that get a row, in their own order.
func (c census) shown() []int {
	if len(c.total) <= maxTraces {
		return grid.Count(len(c.total))
	}
	variables := c.filled()
	if len(variables) <= maxTraces {
		return variables
	}
	slices.SortStableFunc(variables, func(a, b int) int { return cmp.Compare(c.total[b], c.total[a]) })
	return slices.Sorted(slices.Values(variables[:maxTraces*2/3])) // The overview takes the rest of the room.
}

func (c census) describe(variable int) string {
	if c.total[variable] == 0 {
		return "nothing filled"
	}
	return fmt.Sprintf("%d of %d values filled", c.total[variable], c.steps)
}

// overview draws where the variables were filled, the first at the top.
func (h history) overview(c census, width vg.Length) block {
	const nameHeight = 8.5
	filled := c.filled()
	count := len(filled)
	height := min(nameHeight*vg.Length(count), 360)
	parts, variables := newRuler(nil, 0, len(c.lengths)).sample(pixels(width)), newRuler(nil, 0, count).sample(pixels(height))
	slices.Reverse(variables)
	p := raster(parts, variables, plotter.XY{X: -0.5}, plotter.XY{X: float64(h.steps) - 0.5, Y: float64(count)}, func(part, row int) color.RGBA {
		variable := filled[row]
		if c.parts[variable][part] == 0 {
			return gapColour
		}
		// Even one fill in a long part is visible.
		depth := 0.3 + 0.7*float64(c.parts[variable][part])/float64(c.lengths[part])
		return color.RGBA{R: uint8(255 - 25*depth), G: uint8(255 - 115*depth), B: uint8(255 - 255*depth), A: 255}
	})
	var marks plotter.XYs
	for row, variable := range filled {
		for part, fills := range c.parts[variable] {
			if fills > 0 {
				marks = append(marks, plotter.XY{X: (float64(part)+0.5)*float64(h.steps)/float64(len(c.lengths)) - 0.5, Y: float64(count-row) - 0.5})
			}
		}
	}
	if len(marks) < count*len(c.lengths)/100 { // So few would be easy to miss.
		p.Add(dots(marks, rugInk, 1.8))
	}
	p.Title.Text = "filled gaps, darker where more is missing"
	timeAxis(p, h.timeline, 0, h.steps, width)
	var names plot.ConstantTicks
	for v := 0; v < count; v += int(math.Ceil(float64(count)*nameHeight/float64(height) - 1e-9)) {
		names = append(names, plot.Tick{Value: float64(count-v) - 0.5, Label: shorten(variableName(h.layout, filled[v]), 26)})
	}
	p.Y.Tick.Marker, p.Y.Tick.Label.Font.Size = names, 7.5
	return block{rows: [][]*plot.Plot{{p}}, widths: []vg.Length{width}, height: height}
}
