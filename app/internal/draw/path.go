package draw

import (
	"math"
	"strconv"
)

// A Path is an outline in SVG's notation, so that one call hands a whole curve to the browser.
type Path struct{ text []byte }

// A Point is a place on a canvas.
type Point struct{ X, Y float64 }

// Distance returns the length of the segment to q.
func (p Point) Distance(q Point) float64 { return math.Hypot(p.X-q.X, p.Y-q.Y) }

func (p *Path) String() string { return string(p.text) }

// Line adds straight segments through some points.
func (p *Path) Line(points ...Point) *Path {
	for i, at := range points {
		p.add("ML"[min(i, 1)], at.X, at.Y)
	}
	return p
}

// Curve adds the Catmull-Rom spline through some points.
func (p *Path) Curve(points ...Point) *Path {
	p.Line(points[:min(1, len(points))]...)
	for i := 1; i < len(points); i++ {
		before, from, to, after := points[max(0, i-2)], points[i-1], points[i], points[min(i+1, len(points)-1)]
		p.add('C', from.X+(to.X-before.X)/6, from.Y+(to.Y-before.Y)/6, to.X-(after.X-from.X)/6, to.Y-(after.Y-from.Y)/6, to.X, to.Y)
	}
	return p
}

// Box adds a rectangle.
func (p *Path) Box(r Rect) *Path {
	p.Line(Point{r.X, r.Y}, Point{r.Right(), r.Y}, Point{r.Right(), r.Bottom()}, Point{r.X, r.Bottom()})
	p.add('Z')
	return p
}

// Circle adds a circle.
func (p *Path) Circle(centre Point, radius float64) *Path {
	radius = math.Ceil(radius*10) / 10
	p.add('M', centre.X-radius, centre.Y)
	for _, across := range []float64{2 * radius, -2 * radius} {
		p.add('a', radius, radius)
		p.text = append(p.text, "0 0 0"...) // No rotation, and either arc in one direction.
		p.add(' ', across, 0)
	}
	return p
}

// Arrow adds a segment with a head at its end.
func (p *Path) Arrow(from, to Point) *Path {
	head, angle := min(6, 0.4*from.Distance(to)), math.Atan2(from.Y-to.Y, from.X-to.X)
	barb := func(turn float64) Point {
		return Point{to.X + head*math.Cos(angle+turn), to.Y + head*math.Sin(angle+turn)}
	}
	return p.Line(from, to).Line(barb(0.5), to, barb(-0.5))
}

// add writes numbers to a tenth of a pixel, through integers, which is several
// times faster than formatting floats.
func (p *Path) add(command byte, numbers ...float64) {
	const far = 1e6
	p.text = append(p.text, command)
	for _, v := range numbers {
		tenths := int64(math.Round(10 * max(-far, min(far, v))))
		if tenths < 0 {
			p.text, tenths = append(p.text, '-'), -tenths
		}
		p.text = append(strconv.AppendInt(p.text, tenths/10, 10), '.', byte('0'+tenths%10), ' ')
	}
}
