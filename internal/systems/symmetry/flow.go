package symmetry

import (
	"math"

	"sda/engine/tensor"
)

// Flow is a motion of a Kolmogorov flow that leaves its forcing as it is: a mirror in either axis, any
// shift in x, and whole periods in y. Each mirror turns the forcing over, which
// half a period in y undoes.
type Flow struct {
	// ForcingPeriods is the number of periods of the forcing across the grid.
	ForcingPeriods int
	// Mirror is 1 for each of x and y that is reversed, and otherwise 0.
	Mirror [2]int
	// Cells is the shift in x, and Periods that in y.
	Cells, Periods int
}

// FromX returns the column, of nx, that moves to column x.
func (f Flow) FromX(x, nx int) int { return from(x, nx, f.Cells, f.Mirror[0]) }

// FromY returns the row that moves to row y. The rows, ny, must hold whole half periods.
func (f Flow) FromY(y, ny int) int {
	return from(y, ny, (2*f.Periods+f.Mirror[0]+f.Mirror[1])*ny/(2*f.ForcingPeriods), f.Mirror[1])
}

// Sign returns the factor of the velocity along an axis.
func (f Flow) Sign(axis int) float32 { return float32(1 - 2*f.Mirror[axis]) }

// move applies the motion in place to a window [step, variable, x, y].
func (f Flow) move(window tensor.Dense) {
	nx, ny := window.Shape[2], window.Shape[3]
	old := make([]float32, nx*ny)
	for plane := range window.Shape[0] * 2 {
		values, sign := window.Data[plane*nx*ny:][:nx*ny], f.Sign(plane%2)
		copy(old, values)
		for x := range nx {
			row := old[f.FromX(x, nx)*ny:]
			for y := range ny {
				values[x*ny+y] = sign * row[f.FromY(y, ny)]
			}
		}
	}
}

func from(i, n, shift, mirrored int) int {
	if mirrored == 1 {
		i = n - 1 - i
	}
	return (i + shift) % n
}

// Forcing returns the maps [x, y, 2] that tell a network of a flow's forcing, and of that forcing's vorticity.
func (g Group) Forcing(nx, ny int) tensor.Dense {
	maps := tensor.Zeros(nx, ny, 2)
	for cell := range nx * ny {
		sin, cos := math.Sincos(float64(g.ForcingPeriods) * 2 * math.Pi * (float64(cell%ny) + 0.5) / float64(ny))
		maps.Data[2*cell], maps.Data[2*cell+1] = float32(sin), float32(cos)
	}
	return maps
}
