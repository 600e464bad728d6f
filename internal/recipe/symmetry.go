package recipe

import (
	"math/rand/v2"
	"slices"

	"sda/engine/tensor"
)

// swapWings is Lorenz 1963's symmetry (a, b, c) → (-a, -b, c), half of the time.
func swapWings(window tensor.Dense, random *rand.Rand) {
	if random.IntN(2) == 0 {
		return
	}
	for i := 0; i < len(window.Data); i += 3 {
		window.Data[i], window.Data[i+1] = -window.Data[i], -window.Data[i+1]
	}
}

// rotateRing turns Lorenz 1996's ring of variables by any number of places.
func rotateRing(window tensor.Dense, random *rand.Rand) {
	by := random.IntN(window.Shape[1])
	for step := range window.Shape[0] {
		ring := window.At(step).Data
		copy(ring, slices.Concat(ring[by:], ring[:by]))
	}
}

// moveFlow applies a motion that leaves the forcing sin(4y) on u as it is: any
// shift in x, whole periods in y, and a mirror in either axis. Each mirror turns
// the forcing over, which half a period in y undoes.
func moveFlow(window tensor.Dense, random *rand.Rand) {
	nx, ny := window.Shape[2], window.Shape[3]
	mirror := [2]int{random.IntN(2), random.IntN(2)}
	period := ny / 4
	shiftX, shiftY := random.IntN(nx), period*random.IntN(4)+period/2*(mirror[0]+mirror[1])
	from := func(i, n, shift, mirrored int) int {
		if mirrored == 1 {
			i = n - 1 - i
		}
		return (i + shift) % n
	}
	old := make([]float32, nx*ny)
	for plane := range window.Shape[0] * 2 {
		values, sign := window.Data[plane*nx*ny:][:nx*ny], float32(1-2*mirror[plane%2])
		copy(old, values)
		for x := range nx {
			row := old[from(x, nx, shiftX, mirror[0])*ny:]
			for y := range ny {
				values[x*ny+y] = sign * row[from(y, ny, shiftY, mirror[1])]
			}
		}
	}
}
