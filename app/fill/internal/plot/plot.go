// Package plot draws a record with its fills: a table as lanes that share a time axis,
// and a grid as maps. It also says which values lie under the pointer.
package plot

import (
	"cmp"
	"math"
	"slices"

	"sda/app/fill/internal/message"
	"sda/app/internal/draw"
	"sda/internal/axis"
)

// MostLanes is the number of series that are drawn at once.
const MostLanes = 6

// A Plot is a record and the part of it that is in view.
type Plot struct {
	*message.Record
	Theme draw.Theme
	// From and Span are the steps in view in lanes, and Step is the one of a map.
	From, Span float64
	Step       int
	// First is the place in the top lane, or the variable on the maps.
	First int
	// Edits are the visitor's, and Trial, if not nil, is drawn over the values that it hid.
	Edits message.Edit
	Trial *message.Trial
	// Brush is the part of the canvas that is being chosen, and Pen the line that is being drawn.
	Brush *draw.Rect
	Pen   []draw.Point

	outcome *message.Outcome
	// fillAt holds, for each index, 1 more than its place among the fills.
	fillAt []int32
	// ranges holds the colours' range for each variable that a map has shown.
	ranges map[int][3]float64
	// missing is the share of gaps at each step.
	missing []float32
}

// New returns the plot of a record that has no fills yet.
func New(r *message.Record) *Plot {
	p := &Plot{Record: r, Span: float64(r.Steps)}
	p.SetOutcome(&message.Outcome{})
	return p
}

// SetOutcome replaces the fills.
func (p *Plot) SetOutcome(o *message.Outcome) {
	p.outcome, p.fillAt, p.ranges = o, make([]int32, len(p.Values)), map[int][3]float64{}
	for n, i := range o.Indices {
		p.fillAt[i] = int32(n + 1)
	}
	p.missing = make([]float32, p.Steps)
	size, open := p.Layout.Size(), float32(0)
	for place := range size {
		if p.isMasked(place) {
			continue
		}
		open++
		for step := range p.Steps {
			if p.isGap(step*size + place) {
				p.missing[step]++
			}
		}
	}
	for step := range p.missing {
		p.missing[step] /= max(open, 1)
	}
}

// IsMap reports whether the record is drawn as maps.
func (p *Plot) IsMap() bool { return p.Map != nil }

// Choices returns the number of values that First may take.
func (p *Plot) Choices() int {
	if p.IsMap() {
		return len(p.Layout.Variables)
	}
	return p.Layout.Size()
}

// Lanes returns the number of series in view.
func (p *Plot) Lanes() int { return min(MostLanes, p.Layout.Size()) }

// top returns the place in the top lane, which leaves no lane empty.
func (p *Plot) top() int { return min(p.First, p.Layout.Size()-p.Lanes()) }

// Title names one of the [Plot.Choices], with its unit.
func (p *Plot) Title(choice int) string {
	if p.IsMap() {
		choice *= p.Layout.Cells()
	}
	v, cell := choice/p.Layout.Cells(), choice%p.Layout.Cells()
	title := p.Layout.Variables[v]
	if len(p.Layout.Grid) == 1 && len(p.Axes) == 1 && len(p.Axes[0].Labels) > cell {
		title += " at " + p.Axes[0].Labels[cell]
	} else if len(p.Layout.Grid) == 1 {
		title += " at cell " + draw.Number(float64(cell), 6)
	}
	return axis.Title(title, p.Unit(choice))
}

// Unit returns that of the value at an index, which may be empty.
func (p *Plot) Unit(index int) string {
	if v := index % p.Layout.Size() / p.Layout.Cells(); v < len(p.Layout.Units) {
		return p.Layout.Units[v]
	}
	return ""
}

func (p *Plot) isMasked(place int) bool { return len(p.outcome.Masked) > 0 && p.outcome.Masked[place] }

// isGap reports whether a value is filled or, until the fills are here, missing.
func (p *Plot) isGap(index int) bool {
	return p.fillAt[index] > 0 || p.outcome.Members == 0 && math.IsNaN(p.Values[index])
}

func (p *Plot) isSuspect(index int) bool {
	_, found := slices.BinarySearch(p.outcome.Suspects, index)
	return found
}

// A Gap is the steps [From, To) at which a place, or on a map some cell, has no value.
type Gap struct{ Place, From, To int }

// Gaps lists them in order of time.
func (p *Plot) Gaps() (gaps []Gap) {
	if p.IsMap() {
		for step, share := range p.missing {
			if share > 0 {
				gaps = append(gaps, Gap{p.First * p.Layout.Cells(), step, step + 1})
			}
		}
		return gaps
	}
	size := p.Layout.Size()
	latest := make([]int, size) // 1 more than the index of each place's last gap
	for i := range p.Values {
		step, place := i/size, i%size
		if !p.isGap(i) {
			continue
		}
		if last := latest[place] - 1; last >= 0 && gaps[last].To == step {
			gaps[last].To++
		} else {
			gaps = append(gaps, Gap{place, step, step + 1})
			latest[place] = len(gaps)
		}
	}
	return gaps
}

// Show brings a gap into view, with its surroundings.
func (p *Plot) Show(g Gap) {
	if p.IsMap() {
		p.Step, p.First = g.From, g.Place/p.Layout.Cells()
		return
	}
	if g.Place < p.top() || g.Place >= p.top()+p.Lanes() {
		p.First = g.Place
	}
	span := max(4*float64(g.To-g.From), 120)
	p.Look(float64(g.From+g.To)/2-span/2, span)
}

// Begin chooses the first view: the longest gap that has values on both sides, or a map that is nearly half gaps.
func (p *Plot) Begin() {
	gaps := p.Gaps()
	if len(gaps) == 0 {
		return
	}
	interest := func(g Gap) float64 {
		switch {
		case p.IsMap():
			return -math.Abs(float64(p.missing[g.From]) - 0.45)
		case g.From == 0 || g.To == p.Steps || g.Place >= MostLanes:
			return 0
		}
		return float64(min(g.To-g.From, 150))
	}
	best := slices.MaxFunc(gaps, func(a, b Gap) int { return cmp.Compare(interest(a), interest(b)) })
	p.Show(best)
	p.Zoom(2, 0.5)
}

// Look sets the steps in view, within the record.
func (p *Plot) Look(from, span float64) {
	steps := float64(p.Steps)
	p.Span = min(max(span, 12), steps)
	p.From = min(max(from, 0), steps-p.Span)
}

// Zoom multiplies the span, and keeps in place the step at a share of the width.
func (p *Plot) Zoom(by, around float64) {
	step := p.From + around*p.Span
	p.Look(0, p.Span*by)
	p.Look(step-around*p.Span, p.Span)
}

// Draw draws what is in view.
func (p *Plot) Draw(c draw.Canvas) {
	if p.IsMap() {
		p.drawMaps(c)
	} else {
		p.drawLanes(c)
	}
	if p.Brush != nil {
		c.Fill(new(draw.Path).Box(*p.Brush), p.Theme.Observed.Faded(0.2))
	}
	c.Stroke(new(draw.Path).Line(p.Pen...), draw.Pen{Colour: p.Theme.Observed, Width: 2})
}

// DrawOverview draws the share of gaps through the whole record, and marks what is in view.
func (p *Plot) DrawOverview(c draw.Canvas) {
	box, steps := p.Strip(c.Bounds()), float64(p.Steps)
	c.Fill(new(draw.Path).Box(box), p.Theme.Well)
	bars, columns := new(draw.Path), min(p.Steps, int(box.W))
	for column := range columns {
		var sum float32
		part := p.missing[column*p.Steps/columns : (column+1)*p.Steps/columns]
		for _, share := range part {
			sum += share
		}
		if height := box.H * float64(sum) / float64(len(part)); height > 0 {
			width := box.W / float64(columns)
			bars.Box(draw.Rect{X: box.X + float64(column)*width, Y: box.Bottom() - max(height, 2), W: width, H: max(height, 2)})
		}
	}
	c.Fill(bars, p.Theme.Modes[0].Faded(0.65))
	from, span := p.From, p.Span
	if p.IsMap() {
		from, span = float64(p.Step), 1
	}
	window := new(draw.Path).Box(draw.Rect{X: box.X + box.W*from/steps, Y: box.Y, W: max(box.W*span/steps, 2), H: box.H})
	c.Fill(window, p.Theme.Ink.Faded(0.07))
	c.Stroke(window, draw.Pen{Colour: p.Theme.Ink.Faded(0.75), Width: 1.2})
	c.Text("gaps", box.X-6, box.Y+box.H/2, p.small(draw.Right))
	p.drawTimes(c, box, 0, steps, false)
}

// Strip returns the part of the overview's canvas that stands for the record.
func (p *Plot) Strip(bounds draw.Rect) draw.Rect { return bounds.Inset(leftMargin, 3, rightMargin, 20) }

func (p *Plot) small(align draw.Align) draw.Font {
	return draw.Font{Colour: p.Theme.Soft, Align: align, Size: 11}
}

// Describe says in a line what the value at an index is.
func (p *Plot) Describe(index int) string {
	text, unit := p.Timeline.Label(index/p.Layout.Size())+": ", " "+p.Unit(index)
	o, n, value := p.outcome, p.fillAt[index]-1, p.Values[index]
	switch {
	case n >= 0 && o.Low[n] == o.High[n]:
		return text + "filled with " + draw.Number(o.Mean[n], 6) + unit
	case n >= 0:
		// The digits are enough to tell the band's ends apart.
		digits := int(min(max(3+math.Log10(math.Abs(o.Mean[n]/(o.High[n]-o.Low[n]))), 3), 12))
		return text + "filled with " + draw.Number(o.Mean[n], digits) + unit + ", 90% band " + draw.Number(o.Low[n], digits) + " to " + draw.Number(o.High[n], digits)
	case math.IsNaN(value):
		return text + "no value"
	case p.isSuspect(index):
		return text + "a suspect reading of " + draw.Number(value, 7) + unit
	}
	return text + "measured " + draw.Number(value, 7) + unit
}

// Middle returns a drag through the middle of the top lane, or of the filled map, for someone with no pointer.
func (p *Plot) Middle(bounds draw.Rect) []draw.Point {
	box := p.Area(bounds).Tile(0, 1, 0, p.Lanes(), 2).Tile(4, 9, 0, 1, 0)
	if p.IsMap() {
		box = p.panel(bounds, filledMap).Tile(2, 5, 2, 5, 0)
		return []draw.Point{{X: box.X, Y: box.Y}, {X: box.Right(), Y: box.Bottom()}}
	}
	return []draw.Point{{X: box.X, Y: box.Y + box.H/2}, {X: box.Right(), Y: box.Y + box.H/2}}
}
