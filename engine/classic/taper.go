package classic

import (
	"math"
	"math/cmplx"

	"sda/engine/state"
	"sda/engine/tensor"
)

// taper is Gaspari and Cohn's (1999) correlation function, which falls from 1
// to 0 at the given reach. A covariance times it is still a covariance.
func taper(distance, reach float64) float64 {
	r := 2 * distance / reach
	switch {
	case r >= 2:
		return 0
	case r > 1:
		return 4 + r*(-5+r*(5.0/3+r*(5.0/8+r*(-0.5+r/12)))) - 2/(3*r)
	}
	return 1 + r*r*(-5.0/3+r*(5.0/8+r*(0.5-r/4)))
}

// localise sets weights to each cell's taper about an observation's centre.
// A radius of 0 leaves every cell its full weight.
func localise(weights []float64, layout state.Layout, row []tensor.Entry, radius float64) {
	if radius == 0 {
		radius = math.Inf(1)
	}
	nx, ny := layout.Extent()
	wrapsX, wrapsY := layout.Wraps()
	alongX := offsets(row, nx, wrapsX, func(column int) int { return column / ny % nx })
	alongY := offsets(row, ny, wrapsY, func(column int) int { return column % ny })
	for x, dx := range alongX {
		for y, dy := range alongY {
			weights[x*ny+y] = taper(math.Sqrt(dx*dx+dy*dy), radius)
		}
	}
}

// offsets returns how far each of an axis's n cells lies from a row's centre.
func offsets(row []tensor.Entry, n int, wraps bool, cell func(column int) int) []float64 {
	period := float64(n)
	if !wraps {
		period *= 4 // long enough that nothing comes round
	}
	var direction complex128
	for _, e := range row {
		direction += cmplx.Rect(1, 2*math.Pi*float64(cell(int(e.Column)))/period)
	}
	centre, away := cmplx.Phase(direction)*period/(2*math.Pi), make([]float64, n)
	for i := range away {
		away[i] = math.Remainder(float64(i)-centre, period)
	}
	return away
}
