package chart

import (
	"math"
	"slices"

	"sda/internal/axis"
	"sda/internal/data/grid"
)

// A mesh places each cell of a curvilinear grid by its own longitude and latitude.
type mesh struct {
	*grid.Mesh
	// middle is the longitude around which the others are taken.
	middle float64
}

func newMesh(m *grid.Mesh) mesh {
	var east, north float64
	for _, lon := range m.Lon {
		if sin, cos := math.Sincos(float64(lon) * math.Pi / 180); axis.IsFinite(sin) {
			east, north = east+sin, north+cos
		}
	}
	return mesh{m, math.Atan2(east, north) * 180 / math.Pi}
}

// at returns where a cell is, which is NaN if it is nowhere.
func (m mesh) at(cell int) (lon, lat float64) {
	return m.middle + grid.Turn(float64(m.Lon[cell])-m.middle), float64(m.Lat[cell])
}

// rulers returns the ranges of longitude and latitude, and whether they have an area.
func (m mesh) rulers() (x, y ruler, ok bool) {
	var lons, lats axis.Extent
	for cell := range m.Lon {
		lon, lat := m.at(cell)
		lons.Add(lon)
		lats.Add(lat)
	}
	spanning := func(o axis.Extent, cells int, signs string) ruler {
		room := (o.High - o.Low) / float64(2*cells)
		return ruler{cells: []int{0}, edges: []float64{o.Low - room, o.High + room}, signs: signs}
	}
	return spanning(lons, min(m.NX, m.NY), "EW"), spanning(lats, min(m.NX, m.NY), "NS"), lons.Low < lons.High && lats.Low < lats.High
}

// sample returns the nearest cell to each pixel [x, y], or -1 outside the grid.
func (m mesh) sample(x, y ruler, width, height int) []int {
	west, east := x.ends()
	south, north := y.ends()
	pixel := func(cell int) (float64, float64) {
		lon, lat := m.at(cell)
		return (lon-west)/(east-west)*float64(width) - 0.5, (lat-south)/(north-south)*float64(height) - 0.5
	}
	nearest, distances := slices.Repeat([]int{-1}, width*height), slices.Repeat([]float64{math.Inf(1)}, width*height)
	for cell := range m.Lon {
		px, py := pixel(cell)
		// spacing is the distance to the nearer of two neighbours, as the other may be across a seam.
		spacing := func(stride, index, count int) float64 {
			least := math.Inf(1)
			for _, step := range []int{-1, 1} {
				if index+step >= 0 && index+step < count {
					if qx, qy := pixel(cell + step*stride); math.Hypot(qx-px, qy-py) < least {
						least = math.Hypot(qx-px, qy-py)
					}
				}
			}
			return least
		}
		reach := max(0.75, 0.6*math.Hypot(spacing(m.NY, cell/m.NY, m.NX), spacing(1, cell%m.NY, m.NY)))
		if !axis.IsFinite(reach) {
			continue
		}
		for i := max(0, int(px-reach)); i <= min(width-1, int(px+reach)); i++ {
			for j := max(0, int(py-reach)); j <= min(height-1, int(py+reach)); j++ {
				if d := math.Hypot(float64(i)-px, float64(j)-py); d <= reach && d < distances[i*height+j] {
					nearest[i*height+j], distances[i*height+j] = cell, d
				}
			}
		}
	}
	return nearest
}
