// Package contour finds the lines of equal value in a map, and its peaks and hollows, and draws them.
package contour

import "math"

// A Point is a place among a grid's cells. The centre of cell i is at i.
type Point struct{ X, Y float64 }

// A Field is values on a square lattice, as [x, y]. NaN is no value.
type Field struct {
	NX, NY int
	Values []float64
	// first is the place of the lattice's first point along either axis, and spacing that between points.
	first, spacing float64
}

// New returns the field of a grid's cells, with so many points to a cell's side. With more than one, they
// are interpolated by Catmull-Rom splines, and reach the grid's outer edge. Each side needs two cells.
func New(nx, ny int, values []float64, points int) Field {
	f := Field{NX: nx, NY: ny, Values: values, spacing: 1}
	if points > 1 {
		f = f.refineAndTurn(points).refineAndTurn(points)
		f.first, f.spacing = -0.5, 1/float64(points)
	}
	return f
}

// refineAndTurn interpolates along y, and exchanges the axes.
func (f Field) refineAndTurn(points int) Field {
	fine := Field{NX: f.NY*points + 1, NY: f.NX}
	fine.Values = make([]float64, fine.NX*fine.NY)
	for x := range f.NX {
		line := f.Values[x*f.NY:][:f.NY]
		// The line goes on straight for two cells beyond each end.
		low, high := line[0]-line[1], line[f.NY-1]-line[f.NY-2]
		padded := append(append([]float64{line[0] + 2*low, line[0] + low}, line...), line[f.NY-1]+high, line[f.NY-1]+2*high)
		for i := range fine.NX {
			whole, t := math.Modf(0.5 + float64(i)/float64(points))
			p := padded[int(whole):]
			fine.Values[i*fine.NY+x] = p[1] + t/2*(p[2]-p[0]+t*(2*p[0]-5*p[1]+4*p[2]-p[3]+t*(3*(p[1]-p[2])+p[3]-p[0])))
		}
	}
	return fine
}

func (f Field) at(x, y int) float64 { return f.Values[x*f.NY+y] }

func (f Field) place(x, y float64) Point { return Point{f.first + x*f.spacing, f.first + y*f.spacing} }

// A Segment is a straight piece of a contour.
type Segment struct {
	Level    float64
	From, To Point
}

// Segments returns the contours at some rising levels, by marching squares.
func (f Field) Segments(levels ...float64) (segments []Segment) {
	corners := [5][2]int{{0, 0}, {1, 0}, {1, 1}, {0, 1}, {0, 0}}
	for x := range f.NX - 1 {
		for y := range f.NY - 1 {
			v := [5]float64{f.at(x, y), f.at(x+1, y), f.at(x+1, y+1), f.at(x, y+1), f.at(x, y)}
			low, high := min(v[0], v[1], v[2], v[3]), max(v[0], v[1], v[2], v[3])
			for _, level := range levels {
				if !(low < level && level <= high) {
					continue
				}
				cuts := make([]Point, 0, 4)
				for side, from := range corners[:4] {
					if (v[side] < level) != (v[side+1] < level) {
						to, t := corners[side+1], (level-v[side])/(v[side+1]-v[side])
						cuts = append(cuts, f.place(float64(x+from[0])+t*float64(to[0]-from[0]), float64(y+from[1])+t*float64(to[1]-from[1])))
					}
				}
				// At a saddle, the value in the middle says which two corners are joined.
				if len(cuts) == 4 && (v[0]+v[1]+v[2]+v[3] < 4*level) != (v[0] < level) {
					cuts[1], cuts[3] = cuts[3], cuts[1]
				}
				for i := 0; i < len(cuts); i += 2 {
					segments = append(segments, Segment{level, cuts[i], cuts[i+1]})
				}
			}
		}
	}
	return segments
}

// A Centre is a peak or a hollow.
type Centre struct {
	Point
	Value  float64
	IsHigh bool
}

// Centres returns the points that are the highest or the lowest within reach cells, and that differ from the
// mean there by at least depth. One at the edge is left out, since the true centre may lie beyond.
func (f Field) Centres(reach, depth float64) (centres []Centre) {
	points, margin := max(1, int(reach/f.spacing)), int(math.Round(1/f.spacing))
	for x := margin; x < f.NX-margin; x++ {
		for y := margin; y < f.NY-margin; y++ {
			for _, sign := range [2]float64{-1, 1} {
				if f.prominence(x, y, 1, sign) > 0 && f.prominence(x, y, points, sign) >= depth {
					centres = append(centres, Centre{f.place(float64(x), float64(y)), f.at(x, y), sign > 0})
				}
			}
		}
	}
	return centres
}

// prominence returns how far sign times a point's value stands above the mean of those within reach,
// or 0 if any of them is higher. Of equal values, the first counts as the higher.
func (f Field) prominence(x, y, reach int, sign float64) float64 {
	sum, count := 0.0, 0.0
	for i := max(0, x-reach); i <= min(f.NX-1, x+reach); i++ {
		for j := max(0, y-reach); j <= min(f.NY-1, y+reach); j++ {
			above := sign * (f.at(x, y) - f.at(i, j))
			if !(above > 0 || above == 0 && i*f.NY+j >= x*f.NY+y) {
				return 0
			}
			sum, count = sum+above, count+1
		}
	}
	return sum / count
}
