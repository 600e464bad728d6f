package plot

import (
	"math"
	"slices"

	"sda/app/fill/internal/message"
	"sda/app/internal/draw"
	"sda/internal/axis"
)

const leftMargin, rightMargin, titleHeight = 46, 8, 20

// A bin sums up the steps that share about a pixel of a lane.
type bin struct {
	step                 float64
	measured, mean, band axis.Extent
}

// A lane is the plot of one place against time.
type lane struct {
	*Plot
	draw.Rect
	place     int
	bins      []bin
	low, high float64
}

// Area returns the part of a canvas that the lanes fill.
func (p *Plot) Area(bounds draw.Rect) draw.Rect { return bounds.Inset(leftMargin, 0, rightMargin, 22) }

func (p *Plot) newLane(bounds draw.Rect, row int) lane {
	box := p.Area(bounds).Tile(0, 1, row, p.Lanes(), 2).Inset(0, titleHeight, 0, 0)
	l, size, width := lane{Plot: p, Rect: box, place: p.top() + row}, p.Layout.Size(), max(int(p.Span/box.W), 1)
	// Bins start at multiples of their width, so that the picture does not shimmer as it moves.
	first, end := max(int(p.From)/width-1, 0)*width, min(int(p.From+p.Span)+2*width, p.Steps)
	var all axis.Extent
	for from := first; from < end; from += width {
		b := bin{step: float64(from) + float64(width-1)/2}
		for step := from; step < min(from+width, p.Steps); step++ {
			i := step*size + l.place
			if fills, n := p.fillOf(i); fills != nil {
				low, high := p.band(fills, n)
				b.mean.Add(fills.Mean[n])
				b.band.Add(low)
				b.band.Add(high)
				if p.Trial != nil && fills == &p.Trial.Fills {
					all.Add(p.Values[i])
				}
			} else if !p.isSuspect(i) {
				b.measured.Add(p.Values[i])
			}
		}
		all.Cover(b.measured, b.band)
		l.bins = append(l.bins, b)
	}
	margin := 0.07 * (all.High - all.Low)
	if margin == 0 {
		margin = max(1e-3*math.Abs(all.High), 0.5)
	}
	l.low, l.high = all.Low-margin, all.High+margin
	return l
}

// fillOf returns the list that holds the fill of an index, or nil, and its place there.
func (p *Plot) fillOf(index int) (*message.Fills, int) {
	if p.Trial != nil {
		if n, found := slices.BinarySearch(p.Trial.Indices, index); found {
			return &p.Trial.Fills, n
		}
	}
	if n := int(p.fillAt[index]); n > 0 {
		return &p.outcome.Fills, n - 1
	}
	return nil, 0
}

// band returns a fill's band. One of a direction that passes north is unwrapped around its mean.
func (p *Plot) band(fills *message.Fills, n int) (low, high float64) {
	if low, high = fills.Low[n], fills.High[n]; low <= high {
		return low, high
	}
	circle := p.outcome.Circles[fills.Indices[n]%p.Layout.Size()/p.Layout.Cells()]
	if fills.Mean[n] >= low {
		return low, high + circle
	}
	return low - circle, high
}

func (l lane) at(step, value float64) draw.Point {
	return draw.Point{X: l.X + (step+0.5-l.From)/l.Span*l.W, Y: l.Bottom() - (value-l.low)/(l.high-l.low)*l.H}
}

func (p *Plot) drawLanes(c draw.Canvas) {
	for row := range p.Lanes() {
		l := p.newLane(c.Bounds(), row)
		c.Text(p.Title(l.place), l.X, l.Y-9, draw.Font{Colour: p.Theme.Ink, Align: draw.Left, Size: 12, Bold: true, Room: l.W})
		c.Fill(new(draw.Path).Box(l.Rect), p.Theme.Well.Faded(0.55))
		rules, font := new(draw.Path), p.small(draw.Right)
		font.Room = leftMargin - 7
		for _, value := range axis.Ticks(l.low, l.high, min(max(l.H/22, 3), 6)) {
			y := l.at(0, value).Y
			rules.Line(draw.Point{X: l.X, Y: y}, draw.Point{X: l.Right(), Y: y})
			c.Text(draw.Number(value, 9), l.X-6, y, font)
		}
		c.Stroke(rules, draw.Pen{Colour: p.Theme.Rule.Faded(0.7), Width: 1})
		p.drawTimes(c, l.Rect, p.From, p.Span, row < p.Lanes()-1)
		c.Clip(l.Rect, func() {
			l.drawFills(c)
			l.drawMeasured(c)
			l.drawMarks(c)
		})
	}
}

// runs calls visit with each run [from, to) of the bins that have something.
func (l lane) runs(has func(bin) bool, visit func(from, to int)) {
	for from := 0; from < len(l.bins); from++ {
		to := from
		for to < len(l.bins) && has(l.bins[to]) {
			to++
		}
		if to > from {
			visit(from, to)
		}
		from = to
	}
}

// zigzag adds a bin's extent to a line.
func (l lane) zigzag(line []draw.Point, step float64, e axis.Extent) []draw.Point {
	if line = append(line, l.at(step, e.Low)); e.High > e.Low {
		line = append(line, l.at(step, e.High))
	}
	return line
}

func (l lane) drawMeasured(c draw.Canvas) {
	lines, dots := new(draw.Path), new(draw.Path)
	l.runs(func(b bin) bool { return b.measured.Count > 0 }, func(from, to int) {
		var line []draw.Point
		for _, b := range l.bins[from:to] {
			if line = l.zigzag(line, b.step, b.measured); to-from == 1 || l.W > 9*l.Span {
				dots.Circle(line[len(line)-1], 1.6)
			}
		}
		lines.Line(line...)
	})
	// A pen of one pixel is by far the quickest for a dense line.
	c.Stroke(lines, draw.Pen{Colour: l.Theme.Ink.Faded(0.8), Width: min(max(l.W/l.Span, 0.6), 1.2)})
	c.Fill(dots, l.Theme.Ink.Faded(0.8))
}

func (l lane) drawFills(c draw.Canvas) {
	bands, lines := new(draw.Path), new(draw.Path)
	l.runs(func(b bin) bool { return b.mean.Count > 0 }, func(from, to int) {
		var line, upper, lower []draw.Point
		for i := max(from-1, 0); i < min(to+1, len(l.bins)); i++ {
			b := l.bins[i]
			if i < from || i == to { // The fill joins the measured values to either side.
				if b.measured.Count == 0 {
					continue
				}
				middle := (b.measured.Low + b.measured.High) / 2
				b.mean.Add(middle)
				b.band.Add(middle)
			}
			line, upper, lower = l.zigzag(line, b.step, b.mean), append(upper, l.at(b.step, b.band.High)), append(lower, l.at(b.step, b.band.Low))
		}
		slices.Reverse(lower)
		bands.Line(append(upper, lower...)...)
		lines.Line(line...)
	})
	c.Fill(bands, l.Theme.Modes[0].Faded(0.24))
	c.Stroke(lines, draw.Pen{Colour: l.Theme.Modes[0], Width: min(max(l.W/l.Span, 0.8), 1.8)})
}

// drawMarks draws the suspect readings, the values that were edited, and those that a trial hid.
func (l lane) drawMarks(c draw.Canvas) {
	size := l.Layout.Size()
	mark := func(path *draw.Path, index int, value, radius float64) {
		if at := l.at(float64(index/size), value); index%size == l.place && !math.IsNaN(value) && at.X > l.X-radius && at.X < l.Right()+radius {
			path.Circle(draw.Point{X: at.X, Y: min(max(at.Y, l.Y+radius+1), l.Bottom()-radius-1)}, radius)
		}
	}
	suspects, erased, dots := new(draw.Path), new(draw.Path), new(draw.Path)
	for _, i := range l.outcome.Suspects {
		mark(suspects, i, l.Values[i], 4.5)
	}
	for i, value := range l.Edits {
		mark(erased, i, l.Values[i], 1.6)
		mark(dots, i, value, 2.3)
	}
	if l.Trial != nil {
		for _, i := range l.Trial.Indices {
			mark(dots, i, l.Values[i], min(max(l.W/l.Span, 1), 2.3))
		}
	}
	c.Fill(erased, l.Theme.Soft.Faded(0.35))
	c.Fill(dots, l.Theme.Observed)
	c.Stroke(suspects, draw.Pen{Colour: l.Theme.Modes[1], Width: 2})
}

// laneAt returns the lane nearest to a point.
func (p *Plot) laneAt(bounds draw.Rect, at draw.Point) lane {
	area := p.Area(bounds)
	return p.newLane(bounds, min(max(int((at.Y-area.Y)/area.H*float64(p.Lanes())), 0), p.Lanes()-1))
}

// stepAt returns the step in view that is nearest to an x.
func (p *Plot) stepAt(area draw.Rect, x float64) int {
	return min(int(p.From+min(max((x-area.X)/area.W, 0), 1)*p.Span), p.Steps-1)
}

// Select returns the indices that a drag chooses, all of one variable, and the part of the canvas that they cover.
func (p *Plot) Select(bounds draw.Rect, from, to draw.Point) (indices []int, covered draw.Rect) {
	if p.IsMap() {
		return p.selectCells(bounds, from, to)
	}
	area := p.Area(bounds)
	row := min(max(int((from.Y-area.Y)/area.H*float64(p.Lanes())), 0), p.Lanes()-1)
	first, last := p.stepAt(area, min(from.X, to.X)), p.stepAt(area, max(from.X, to.X))
	for step := first; step <= last; step++ {
		indices = append(indices, step*p.Layout.Size()+p.top()+row)
	}
	covered = area.Tile(0, 1, row, p.Lanes(), 2).Inset(0, titleHeight, 0, 0)
	covered.X, covered.W = area.X+(float64(first)-p.From)/p.Span*area.W, float64(last+1-first)/p.Span*area.W
	return indices, covered
}

// Trace returns the values of a line that was drawn in the lane where it began, at each step that it crosses.
func (p *Plot) Trace(bounds draw.Rect, line []draw.Point) message.Edit {
	l, edit := p.laneAt(bounds, line[0]), message.Edit{}
	for i, to := range line {
		from := line[max(i-1, 0)]
		first, last := p.stepAt(l.Rect, from.X), p.stepAt(l.Rect, to.X)
		for step := min(first, last); step <= max(first, last); step++ {
			y := to.Y
			if first != last {
				y = from.Y + (to.Y-from.Y)*float64(step-first)/float64(last-first)
			}
			edit[step*p.Layout.Size()+l.place] = l.low + min(max((l.Bottom()-y)/l.H, 0), 1)*(l.high-l.low)
		}
	}
	return edit
}
