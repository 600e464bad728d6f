package randomfield

import "math"

// inpaint replaces the values of a map [nx, ny] that are not known by a smooth guess,
// made of the same map at half the resolution. With nothing known the guess is 0.
func inpaint(values []float32, known []bool, nx, ny int) {
	switch count(known) {
	case len(known):
		return
	case 0:
		clear(values)
		return
	}
	cx, cy := (nx+1)/2, (ny+1)/2
	coarse, counts, coarseKnown := make([]float32, cx*cy), make([]float32, cx*cy), make([]bool, cx*cy)
	for x := range nx {
		for y, isKnown := range known[x*ny:][:ny] {
			if at := x/2*cy + y/2; isKnown {
				coarse[at], counts[at], coarseKnown[at] = coarse[at]+values[x*ny+y], counts[at]+1, true
			}
		}
	}
	for i, n := range counts {
		coarse[i] /= max(n, 1)
	}
	inpaint(coarse, coarseKnown, cx, cy)
	for x := range nx {
		near, far := coarse[x/2*cy:], coarse[min(max(x/2+2*(x&1)-1, 0), cx-1)*cy:]
		for y, isKnown := range known[x*ny:][:ny] {
			if !isKnown {
				other := min(max(y/2+2*(y&1)-1, 0), cy-1)
				values[x*ny+y] = (9*near[y/2] + 3*(near[other]+far[y/2]) + far[other]) / 16
			}
		}
	}
	for x := range nx {
		for y, isKnown := range known[x*ny:][:ny] {
			if !isKnown {
				values[x*ny+y] = around(values, x, y, nx, ny)
			}
		}
	}
}

// around returns the mean of a cell's four neighbours. At an edge the cell stands in.
func around(values []float32, x, y, nx, ny int) float32 {
	return (values[max(x-1, 0)*ny+y] + values[min(x+1, nx-1)*ny+y] + values[x*ny+max(y-1, 0)] + values[x*ny+min(y+1, ny-1)]) / 4
}

// blur returns the sums of a map under a bell of height 1 and a given deviation in cells.
func (g Grid) blur(values []float64, deviation float64) []float64 {
	for axis, side := range [2]int{g.X, g.Y} {
		out, stride := make([]float64, len(values)), [2]int{g.Y, 1}[axis]
		reach := min(int(3*deviation), side-1)
		for lag := -reach; lag <= reach; lag++ {
			weight := math.Exp(-0.5 * float64(lag*lag) / (deviation * deviation))
			for from := range side {
				to := from + lag
				if g.Periodic[axis] {
					to = (to + side) % side
				} else if to < 0 || to >= side {
					continue
				}
				for start := 0; start < len(values); start += side * stride {
					for i := start; i < start+stride; i++ {
						out[i+to*stride] += weight * values[i+from*stride]
					}
				}
			}
		}
		values = out
	}
	return values
}
