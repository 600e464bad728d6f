package view

import (
	"fmt"
	"math"
	"slices"

	"sda/app/internal/draw"
	"sda/app/internal/sketch"
	"sda/engine/observe"
	"sda/engine/tensor"
	"sda/internal/axis"
)

// MostLanes is the number of time series that are drawn at once.
const MostLanes = 12

// mostLines bounds the members that are drawn as lines. The band counts them all.
const mostLines = 64

// Lanes returns the number of time series drawn.
func (p *Picture) Lanes() int { return min(MostLanes, len(p.Model.Layout.Variables)-p.Variable) }

// A lane is the plot of one variable against time.
type lane struct {
	*Picture
	draw.Rect
	variable  int
	low, high float64
}

func (p *Picture) newLane(variable int, in draw.Rect) lane {
	mean, std := p.Model.Mean[variable], p.Model.Std[variable]
	l := lane{p, in, variable, mean - 3*std, mean + 3*std}
	if floor, _ := p.Model.Bounds(variable); floor >= 0 {
		l.low, l.high = max(0, l.low), mean+4*std // Such variables are skewed.
	}
	for _, r := range p.Rows {
		if l.holds(r) {
			l.low, l.high = min(l.low, r.Value), max(l.high, r.Value)
		}
	}
	return l
}

func (l lane) holds(r observe.Row) bool {
	variable, _, ok := l.Model.Layout.Find(r.Variable)
	return ok && variable == l.variable && r.IsInstant()
}

func (l lane) pixelsPerStep() float64 { return l.W / float64(max(1, l.Length-1)) }

func (l lane) at(step, value float64) draw.Point {
	return xy(l.X+step*l.pixelsPerStep(), l.Bottom()-(value-l.low)/(l.high-l.low)*l.H)
}

// points returns the course of a trajectory [step, variable], thinned to about a point a pixel.
func (l lane) points(trajectory tensor.Dense) (points []draw.Point) {
	for step := 0; step < l.Length; step += max(1, int(1/l.pixelsPerStep())) {
		points = append(points, l.at(float64(step), float64(trajectory.Data[step*trajectory.Shape[1]+l.variable])))
	}
	return points
}

func (l lane) line(trajectory tensor.Dense) *draw.Path {
	return new(draw.Path).Line(l.points(trajectory)...)
}

func (l lane) draw(c draw.Canvas) {
	c.Fill(new(draw.Path).Box(l.Rect), l.Theme.Well.Faded(0.55))
	rules := new(draw.Path)
	for _, value := range axis.Ticks(l.low, l.high, clamp(l.H/28, 2.5, 4)) {
		at := l.at(0, value)
		rules.Line(at, xy(l.Right(), at.Y))
		font := l.note(draw.Right)
		font.Room = 34
		c.Text(draw.Number(value, 6), l.X-6, clamp(at.Y, l.Y+3, l.Bottom()-3), font)
	}
	c.Stroke(rules, draw.Pen{Colour: l.Theme.Rule.Faded(0.7), Width: 1})
	c.Clip(l.Rect, func() {
		l.drawBand(c)
		l.drawTrajectories(c, l.Length*l.Lanes(), l.line)
		if l.Marked {
			x := l.at(float64(l.Step), 0).X
			c.Stroke(new(draw.Path).Line(xy(x, l.Y), xy(x, l.Bottom())), draw.Pen{Colour: l.Theme.Soft.Faded(0.5), Width: 1})
		}
	})
	l.drawRows(c)
	c.Text(l.label(l.variable), l.X+8, l.Y+12, l.title(l.W-16))
}

func (l lane) drawBand(c draw.Canvas) {
	if l.Posterior.Low.Data == nil || l.IsSplit() {
		return
	}
	back := l.points(l.Posterior.Low)
	slices.Reverse(back)
	c.Fill(new(draw.Path).Line(append(l.points(l.Posterior.High), back...)...), l.Theme.Modes[0].Faded(0.15*l.freshness()))
}

// drawRows draws each observation as a dot, with a bar of one std to each side.
func (l lane) drawRows(c draw.Canvas) {
	dots, bars := new(draw.Path), new(draw.Path)
	radius, last := clamp(0.33*l.pixelsPerStep()+0.6, 1.3, 4), xy(-1, -1)
	for _, r := range l.Rows {
		step := float64(r.Step)
		if at := l.at(step, r.Value); l.holds(r) && math.Abs(at.X-last.X) >= 0.5 {
			dots.Circle(at, radius)
			bars.Line(l.at(step, max(l.low, r.Value-r.Std)), l.at(step, min(l.high, r.Value+r.Std)))
			last = at
		}
	}
	if radius > 2 {
		c.Stroke(bars, draw.Pen{Colour: l.Theme.Observed.Faded(0.7), Width: 1.2})
		c.Stroke(dots, draw.Pen{Colour: l.Theme.Paper, Width: 2})
	}
	c.Fill(dots, l.Theme.Observed)
}

// IsSplit reports whether members are coloured by mode. Under the filter's, they keep to one colour.
func (p *Picture) IsSplit() bool { return p.ByMode && p.Posterior.Modes != nil && p.Filter.Data == nil }

func (p *Picture) freshness() float64 {
	if p.Stale {
		return 0.3
	}
	return 1
}

func (p *Picture) memberColour(member int) draw.Colour {
	if p.IsSplit() {
		return p.Theme.Modes[p.Posterior.Modes[member]%len(p.Theme.Modes)]
	}
	return p.Theme.Modes[0]
}

// drawTrajectories draws the members, the filter's and the truth. Each has some
// points, and the more they have the fewer are drawn.
func (p *Picture) drawTrajectories(c draw.Canvas, points int, course func(tensor.Dense) *draw.Path) {
	count := min(p.Posterior.Count(), mostLines, max(1, 20_000/points))
	opacity := clamp(1.7/math.Sqrt(float64(count)), 0.2, 0.6) * p.freshness()
	for m := range count {
		c.Stroke(course(p.Posterior.Members.At(m)), draw.Pen{Colour: p.memberColour(m).Faded(opacity), Width: 1.2})
	}
	for m := 0; p.Filter.Data != nil && m < min(count, p.Filter.Shape[0]); m++ {
		c.Stroke(course(p.Filter.At(m)), draw.Pen{Colour: p.Theme.Filter.Faded(opacity), Width: 1})
	}
	if p.Truth.Data != nil {
		c.Stroke(course(p.Truth.At(0)), draw.Pen{Colour: p.Theme.Ink, Width: 1.4, Dashed: true})
	}
}

// series is a stack of lanes over one time axis.
type series struct {
	*Picture
	plot  draw.Rect
	lanes []lane
}

func newSeries(p *Picture, in draw.Rect) series {
	s := series{Picture: p, plot: in.Inset(clamp(in.W/14, 30, 40), 4, 12, 36)}
	for i := range p.Lanes() {
		s.lanes = append(s.lanes, p.newLane(p.Variable+i, s.plot.Tile(0, 1, i, p.Lanes(), 10)))
	}
	return s
}

func (s series) Draw(c draw.Canvas) {
	for _, l := range s.lanes {
		l.draw(c)
	}
	for _, step := range wholeTicks(s.Length, s.plot.W) {
		c.Text(draw.Number(step, 7), s.lanes[0].at(step, 0).X, s.plot.Bottom()+11, s.note(draw.Centre))
	}
	c.Text(s.timeLabel(), s.plot.X+s.plot.W/2, s.plot.Bottom()+27, s.note(draw.Centre))
	s.drawPointers(c, s, s.Next != nil && s.laneOf(*s.Next).variable == s.Next.Variable)
}

func (s series) laneOf(spot sketch.Spot) lane {
	return s.lanes[max(0, min(len(s.lanes)-1, spot.Variable-s.Variable))]
}

func (s series) Locate(at draw.Point, start *sketch.Spot) sketch.Spot {
	if start == nil {
		start = &sketch.Spot{Variable: s.Variable + int((at.Y-s.plot.Y)/s.plot.H*float64(len(s.lanes)))}
	}
	l := s.laneOf(*start)
	return sketch.Spot{
		Step:     clamp((at.X-l.X)/l.pixelsPerStep(), 0, float64(s.Length-1)),
		Variable: l.variable,
		Value:    l.low + clamp((l.Bottom()-at.Y)/l.H, 0, 1)*(l.high-l.low),
		Reach:    10 / l.pixelsPerStep(),
	}
}

func (s series) Place(spot sketch.Spot) draw.Point { return s.laneOf(spot).at(spot.Step, spot.Value) }

func (s series) Plot() draw.Rect { return s.plot }

func (s series) Pace() draw.Point { return xy(max(2, s.lanes[0].pixelsPerStep()), s.lanes[0].H/16) }

func (s series) Describe(spot sketch.Spot) string {
	return fmt.Sprintf("step %.0f, %s = %s", spot.Step, s.label(spot.Variable), draw.Number(spot.Value, 3))
}
