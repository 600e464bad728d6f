package grid

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Plane says where the cells of a grid of two dimensions lie.
type Plane struct {
	// Axes are x and y.
	Axes [2]Axis
	// Mesh, if not nil, has each cell's longitude and latitude.
	Mesh *Mesh
	// Sides counts the cells along x and y, and Wraps says that x circles the globe.
	Sides [2]int
	Wraps bool
}

// isGlobal reports whether the axes are longitude and latitude.
func (p Plane) isGlobal() bool {
	return p.Mesh == nil && p.Axes[0].Kind() == Longitude && p.Axes[1].Kind() == Latitude && p.hasCoordinates()
}

func (p Plane) hasCoordinates() bool { return len(p.Axes[0].Values) > 0 && len(p.Axes[1].Values) > 0 }

// position returns a cell's longitude and latitude, or else its own coordinates.
func (p Plane) position(x, y int) (float64, float64) {
	if m := p.Mesh; m != nil {
		return float64(m.Lon[x*m.NY+y]), float64(m.Lat[x*m.NY+y])
	}
	return p.Axes[0].Values[x], p.Axes[1].Values[y]
}

// In returns the plane in the terms in which it can be compared with another: by
// longitude and latitude if both have them, and otherwise by a projection that they must share.
func (p Plane) In(other Plane) (Plane, error) {
	if (p.Mesh != nil || p.isGlobal()) && (other.Mesh != nil || other.isGlobal()) {
		return p, nil
	}
	if !p.hasCoordinates() || !other.hasCoordinates() {
		return p, errors.New("there are no coordinates to match them by")
	}
	p.Mesh = nil
	for side, a := range p.Axes {
		var ok bool
		if p.Axes[side], ok = a.In(other.Axes[side]); !ok || a.Kind() != other.Axes[side].Kind() {
			return p, fmt.Errorf("%s and %s are coordinates of different kinds", a.Name, other.Axes[side].Name)
		}
	}
	return p, nil
}

// Box returns the least and the greatest of the cells' positions, as west, east, south, north.
func (p Plane) Box() [4]float64 {
	box := [4]float64{math.Inf(1), math.Inf(-1), math.Inf(1), math.Inf(-1)}
	for cell := range p.Sides[0] * p.Sides[1] {
		if east, north := p.position(cell/p.Sides[1], cell%p.Sides[1]); !math.IsNaN(east + north) {
			box = [4]float64{min(box[0], east), max(box[1], east), min(box[2], north), max(box[3], north)}
		}
	}
	return box
}

// A Regridder brings maps from one plane to another. A cell gets the mean of the values around
// it under a tent: bilinear interpolation from a coarser grid, and an average over a finer one.
type Regridder struct {
	from Plane
	// at has each new cell's position along x and y, counted in the old cells, or NaN.
	at [2][]float64
	// reach is the tent's half width, in the old cells.
	reach [2]float64
}

// NewRegridder fails if the planes' coordinates cannot be compared.
func NewRegridder(from, to Plane) (*Regridder, error) {
	to, err := to.In(from)
	if err != nil {
		return nil, err
	}
	r := &Regridder{from: from}
	locate := from.locator(to.Mesh != nil || to.isGlobal())
	for cell := range to.Sides[0] * to.Sides[1] {
		x, y, inside := locate(to.position(cell/to.Sides[1], cell%to.Sides[1]))
		if !inside {
			x, y = math.NaN(), math.NaN()
		}
		r.at[0], r.at[1] = append(r.at[0], x), append(r.at[1], y)
	}
	for side, at := range r.at {
		r.reach[side] = max(1, medianStep(at, 1), medianStep(at, to.Sides[1]))
	}
	return r, nil
}

// locator returns the function that places a longitude and latitude, or else the plane's own coordinates, among its cells.
func (p Plane) locator(inDegrees bool) func(east, north float64) (x, y float64, inside bool) {
	if p.Mesh != nil && inDegrees {
		return p.Mesh.Locator()
	}
	known := [2]map[float64]float64{{}, {}}
	along := func(side int, coordinate float64) float64 {
		position, ok := known[side][coordinate]
		if !ok && !math.IsNaN(coordinate) {
			position, ok = p.Axes[side].Locate(coordinate, side == 0 && p.Wraps)
			if !ok {
				position = math.NaN()
			}
			known[side][coordinate] = position
		}
		return position
	}
	return func(east, north float64) (x, y float64, inside bool) {
		x, y = along(0, east), along(1, north)
		return x, y, !math.IsNaN(x + y + east + north)
	}
}

// medianStep returns the usual distance between positions that lie a stride apart in a list.
func medianStep(positions []float64, stride int) float64 {
	var steps []float64
	for i := stride; i < len(positions); i++ {
		if step := math.Abs(positions[i] - positions[i-stride]); !math.IsNaN(step) {
			steps = append(steps, step)
		}
	}
	if len(steps) == 0 {
		return 0
	}
	slices.Sort(steps)
	return steps[(len(steps)-1)/2]
}

// leastCover is the share of a tent's weight that must have values. A cell that lies mostly in a gap is one too.
const leastCover = 0.25

// Apply sets the new map from the old. Both are [x, y], with NaN for gaps.
func (r *Regridder) Apply(to, from []float64) {
	nx, ny := r.from.Sides[0], r.from.Sides[1]
	for cell := range to {
		to[cell] = math.NaN()
		x, y := r.at[0][cell], r.at[1][cell]
		if math.IsNaN(x) {
			continue
		}
		var sum, covered, whole float64
		for i := int(math.Floor(x-r.reach[0])) + 1; float64(i) < x+r.reach[0]; i++ {
			column := i
			if r.from.Wraps {
				column = (i%nx + nx) % nx
			}
			for j := max(0, int(math.Floor(y-r.reach[1]))+1); float64(j) < y+r.reach[1] && j < ny && column >= 0 && column < nx; j++ {
				weight := (r.reach[0] - math.Abs(float64(i)-x)) * (r.reach[1] - math.Abs(float64(j)-y))
				whole += weight
				if v := from[column*ny+j]; !math.IsNaN(v) {
					sum, covered = sum+weight*v, covered+weight
				}
			}
		}
		if covered > leastCover*whole {
			to[cell] = sum / covered
		}
	}
}
