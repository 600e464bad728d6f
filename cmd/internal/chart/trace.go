package chart

import (
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"sda/internal/axis"
	"sda/internal/data/record"
)

var (
	measuredInk = color.Gray{Y: 45}
	rugInk      = color.RGBA{R: 230, G: 140, A: 255}
	bandInk     = color.NRGBA{R: 150, G: 200, B: 235, A: 255}
)

// gapInk shades a gap, with a strength from 0 to 1.
func gapInk(strength float64) color.Color {
	return color.RGBA{R: 255, G: uint8(255 - 22*strength), B: uint8(255 - 65*strength), A: 255}
}

func suspectGlyph() draw.GlyphStyle {
	return draw.GlyphStyle{Color: color.RGBA{R: 215, A: 255}, Radius: 3, Shape: draw.RingGlyph{}}
}

func truthStyle() draw.LineStyle { return draw.LineStyle{Color: ink(1, 255), Width: 0.7} }

// A bin is a few consecutive steps of a trace.
type bin struct {
	measured, filled, truth axis.Extent
	// band has the ends of the bands, each fill's low end first.
	band axis.Extent
	// gaps counts the steps that have a fill and no sound measurement.
	gaps int
}

// A trace is one variable over a stretch, reduced to about a bin a pixel, so that
// drawing it takes the same time and space however long the stretch is.
type trace struct {
	stretch
	variable int
	circle   circle
	binSteps int
	bins     []bin
	gaps     []stretch
	suspects plotter.XYs
	// subject is the gap that a close-up is about.
	subject stretch
}

func (h history) newTrace(variable int, c circle, s stretch, width vg.Length) *trace {
	t := &trace{stretch: s, variable: variable, circle: c, binSteps: (s.length()-1)/pixels(width) + 1}
	t.bins = make([]bin, (s.length()-1)/t.binSteps+1)
	return t
}

// feed fills traces, in one pass over the steps that they cover.
func (h history) feed(traces []*trace) error {
	for step := range h.steps {
		covers := func(t *trace) bool { return step >= t.from && step < t.to }
		if !slices.ContainsFunc(traces, covers) {
			continue
		}
		fills, err := h.fills(step)
		if err != nil {
			return err
		}
		for _, t := range traces {
			if covers(t) {
				h.add(t, step, fills)
			}
		}
	}
	return nil
}

func (h history) add(t *trace, step int, fills []record.Fill) {
	b, value := &t.bins[(step-t.from)/t.binSteps], h.measured(step, t.variable)
	if h.suspects[[2]int{step, t.variable}] {
		t.suspects, value = append(t.suspects, plotter.XY{X: float64(step), Y: value}), math.NaN()
	}
	b.measured.Add(t.circle.wrap(value))
	if len(h.truth) > 0 {
		b.truth.Add(float64(h.truth[step*h.layout.Size()+t.variable]))
	}
	i, found := slices.BinarySearchFunc(fills, t.variable, func(f record.Fill, place int) int { return f.Place - place })
	if !found {
		return
	}
	b.filled.Add(t.circle.wrap(fills[i].Mean))
	if t.circle.turn == 0 || b.band.Count == 0 { // Arcs have no envelope, so a direction keeps its first.
		b.band.Add(t.circle.wrap(fills[i].Low))
		b.band.Add(t.circle.wrap(fills[i].High))
	}
	if !math.IsNaN(value) {
		return
	}
	if b.gaps++; len(t.gaps) == 0 || t.gaps[len(t.gaps)-1].to != step {
		t.gaps = append(t.gaps, stretch{from: step})
	}
	t.gaps[len(t.gaps)-1].to = step + 1
}

func (h history) tracePanel(t *trace, title string, width vg.Length) *plot.Plot {
	p := newPanel(title, "", "")
	p.Title.TextStyle.Font.Size = 9
	p.Add(t)
	timeAxis(p, h.timeline, t.from, t.to, width)
	if t.circle.turn > 0 {
		p.Y.Min, p.Y.Max = t.circle.start, t.circle.start+t.circle.turn
		ticks := labelled(axis.Multiples(t.circle.turn/4, p.Y.Min, p.Y.Max))
		for i, tick := range ticks {
			ticks[i].Label = strconv.FormatFloat(h.kinds[t.variable].Confine(tick.Value), 'g', 3, 64)
		}
		p.Y.Tick.Marker = plot.ConstantTicks(ticks)
		return p
	}
	var all axis.Extent
	for _, b := range t.bins {
		all.Cover(b.measured, b.filled, b.band, b.truth)
	}
	room := 0.04 * (all.High - all.Low)
	if room == 0 {
		room = 1
	}
	p.Y.Min, p.Y.Max = all.Low-2*room, all.High+room
	p.Y.Tick.Marker = plot.ConstantTicks(labelled(axis.Ticks(p.Y.Min, p.Y.Max, 5)))
	return p
}

// A pen draws a trace's bins on a canvas.
type pen struct {
	*trace
	draw.Canvas
	x, y func(float64) vg.Length
}

// at returns the point of a value in the middle of bin i, or at a fraction of a bin from there.
func (p pen) at(i, value float64) vg.Point {
	return vg.Point{X: p.x(min(float64(p.to), float64(p.from)+(i+0.5)*float64(p.binSteps)) - 0.5), Y: p.y(value)}
}

// bar fills bin i between two values, a little widely so that neighbours leave no seam.
func (p pen) bar(c color.Color, i int, low, high float64) {
	r := vg.Rectangle{Min: p.at(float64(i)-0.5, low), Max: p.at(float64(i)+0.5, high)}
	r.Min.X, r.Max.X = r.Min.X-0.35, r.Max.X+0.35
	p.FillPolygon(c, corners(r))
}

// Plot draws the trace. It is a [plot.Plotter].
func (t *trace) Plot(c draw.Canvas, panel *plot.Plot) {
	p := pen{trace: t, Canvas: c}
	p.x, p.y = panel.Transforms(&c)
	// A short gap is faint among many, but must stand out among few.
	most, faintest := 0, 0.8
	for _, b := range t.bins {
		if most = max(most, b.gaps); b.gaps > 0 {
			faintest = max(0.25, faintest-4/float64(len(t.bins)))
		}
	}
	for i, b := range t.bins {
		if b.gaps == 0 {
			continue
		}
		strength := faintest + (1-faintest)*float64(b.gaps)/float64(most)
		if first := t.from + i*t.binSteps; t.subject.length() > 0 && (first+t.binSteps <= t.subject.from || first >= t.subject.to) {
			strength *= 0.5
		}
		p.bar(gapInk(strength), i, panel.Y.Min, panel.Y.Max)
	}
	p.band(panel.Y.Min, panel.Y.Max)
	width := vg.Length(0.9)
	if len(t.bins) > shortRecord {
		width = 0.5
	}
	p.joins(draw.LineStyle{Color: ink(0, 255), Width: width})
	p.curve(truthStyle(), func(b bin) axis.Extent { return b.truth })
	p.curve(draw.LineStyle{Color: ink(0, 255), Width: 1.2 * width}, func(b bin) axis.Extent { return b.filled })
	p.curve(draw.LineStyle{Color: measuredInk, Width: width}, func(b bin) axis.Extent { return b.measured })
	for i, b := range t.bins { // A dense record hides the shading, but not these marks.
		if b.gaps > 0 && t.binSteps > 1 {
			p.bar(rugInk, i, panel.Y.Min, panel.Y.Min+0.04*(panel.Y.Max-panel.Y.Min))
		}
	}
	for _, s := range t.suspects {
		c.DrawGlyphNoClip(suspectGlyph(), vg.Point{X: p.x(s.X), Y: p.y(min(panel.Y.Max, max(panel.Y.Min, s.Y)))})
	}
}

func (p pen) band(bottom, top float64) {
	for i, b := range p.bins {
		switch {
		case b.band.Count == 0:
		case p.circle.turn > 0 && b.band.First > b.band.Last:
			p.bar(bandInk, i, b.band.First, top)
			p.bar(bandInk, i, bottom, b.band.Last)
		default:
			p.bar(bandInk, i, b.band.Low, b.band.High)
		}
	}
}

// joins draws the lines between the ends of each gap's fills and the measurements beside them.
func (p pen) joins(style draw.LineStyle) {
	for i := 1; i < len(p.bins) && p.circle.turn == 0; i++ {
		before, after := p.bins[i-1].measured, p.bins[i].measured
		if (before.Count == 0) == (after.Count == 0) {
			continue
		}
		if before.Count == 0 {
			before = p.bins[i-1].filled
		} else {
			after = p.bins[i].filled
		}
		if before.Count > 0 && after.Count > 0 {
			p.StrokeLines(style, []vg.Point{p.at(float64(i-1), before.Last), p.at(float64(i), after.First)})
		}
	}
}

// curve joins the bins that have values, and marks those without a neighbour.
// Directions are only marked, as a line would cross the panel where they pass north.
func (p pen) curve(style draw.LineStyle, of func(bin) axis.Extent) {
	var run []axis.Extent
	dot := draw.GlyphStyle{Color: style.Color, Radius: 1.4 * style.Width, Shape: draw.CircleGlyph{}}
	for i, b := range p.bins {
		o := of(b)
		if o.Count == 0 {
			continue
		}
		if run = append(run, o); p.circle.turn == 0 && i+1 < len(p.bins) && of(p.bins[i+1]).Count > 0 {
			continue
		}
		if p.circle.turn > 0 || len(run) == 1 && o.Low == o.High {
			for _, v := range slices.Compact([]float64{o.First, o.Last}) {
				p.DrawGlyphNoClip(dot, p.at(float64(i), v))
			}
		} else {
			p.stroke(style, i+1-len(run), run)
		}
		run = nil
	}
}

// stroke draws consecutive bins from the first. Where they hold several steps each,
// it fills the area that a line through all their values would cover.
func (p pen) stroke(style draw.LineStyle, first int, run []axis.Extent) {
	var upper, lower []vg.Point
	for i, o := range run {
		at := float64(first + i)
		if p.binSteps == 1 {
			upper = append(upper, p.at(at, o.First))
			continue
		}
		if i > 0 {
			o.Add(run[i-1].Last)
		}
		// A cycle of about a bin's length would beat against the bins, unless they overlap.
		if i > 0 && p.binSteps > 8 {
			o.Cover(run[i-1])
		}
		for _, side := range []float64{-0.5, 0.5} {
			upper = append(upper, p.at(at+side, o.High).Add(vg.Point{Y: style.Width / 2}))
			lower = append(lower, p.at(at+side, o.Low).Sub(vg.Point{Y: style.Width / 2}))
		}
	}
	if slices.Reverse(lower); p.binSteps == 1 {
		p.StrokeLines(style, upper)
	} else {
		p.FillPolygon(style.Color, append(upper, lower...))
	}
}
