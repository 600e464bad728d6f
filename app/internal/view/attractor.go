package view

import (
	"math"

	"sda/app/internal/draw"
	"sda/engine/tensor"
)

// drawAttractor draws trajectories of three variables in their state space,
// standardised and without perspective.
func (p *Picture) drawAttractor(c draw.Canvas, in draw.Rect) {
	plot := in.Inset(0, 24, 0, 20)
	centre, scale := xy(plot.X+plot.W/2, plot.Y+plot.H/2), min(plot.W/6.6, plot.H/5.6)
	place := func(state []float32) draw.Point {
		var standard [3]float64
		for i := range standard {
			standard[i] = (float64(state[i]) - p.Model.Mean[i]) / p.Model.Std[i]
		}
		return p.project(standard, centre, scale)
	}
	course := func(trajectory tensor.Dense) *draw.Path {
		points := make([]draw.Point, min(trajectory.Shape[0], 2000))
		for step := range points {
			points[step] = place(trajectory.Data[3*step:])
		}
		return new(draw.Path).Curve(points...)
	}
	c.Clip(in, func() {
		if p.Climate.Data != nil {
			c.Stroke(course(p.Climate.At(0)), draw.Pen{Colour: p.Theme.Soft.Faded(0.2), Width: 0.6})
		}
		p.drawTrajectories(c, 3*p.Length, course)
		for m := 0; p.Marked && m < min(p.Posterior.Count(), mostLines); m++ {
			dot := new(draw.Path).Circle(place(p.Posterior.Members.At(m).At(p.Step).Data), 3)
			c.Stroke(dot, draw.Pen{Colour: p.Theme.Paper, Width: 1.5})
			c.Fill(dot, p.memberColour(m))
		}
	})
	p.drawTripod(c, xy(in.X+40, in.Bottom()-36))
	c.Text("State space", in.X+8, in.Y+16, p.title(0))
	if !p.Exported {
		c.Text("drag to turn", in.Right()-8, in.Y+16, p.note(draw.Right))
	}
}

// project turns a vector by the yaw about the third axis, then tilts it by the pitch.
func (p *Picture) project(v [3]float64, centre draw.Point, scale float64) draw.Point {
	sin, cos := math.Sincos(p.Yaw)
	across, depth := v[0]*cos+v[1]*sin, v[1]*cos-v[0]*sin
	sin, cos = math.Sincos(p.Pitch)
	return xy(centre.X+scale*across, centre.Y-scale*(v[2]*cos+depth*sin))
}

func (p *Picture) drawTripod(c draw.Canvas, origin draw.Point) {
	for i, name := range p.Model.Layout.Variables {
		var axis [3]float64
		axis[i] = 1
		c.Stroke(new(draw.Path).Line(origin, p.project(axis, origin, 22)), draw.Pen{Colour: p.Theme.Soft, Width: 1})
		tip := p.project(axis, origin, 32)
		c.Text(name, tip.X, tip.Y, p.note(draw.Centre))
	}
}
