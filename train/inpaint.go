package train

import (
	"sda/engine/state"
	"sda/engine/tensor"
)

// inpaint fills the gaps of standardised fields [step, x, y, variable] smoothly:
// each becomes the mean of its neighbours, which Gauss-Seidel sweeps bring about.
// A passing gap also leans on the steps to either side. A masked cell continues
// its own step's field, so that a coast is no edge to the prior.
func inpaint(layout state.Layout, fields tensor.Dense, gaps []int, masked []bool) {
	const sweeps, overshoot, inTime = 24, 1.5, 0.5
	size, x := layout.Size(), fields.Data
	beside := neighbours(layout)
	for _, i := range gaps {
		x[i] = 0
	}
	for sweep := range sweeps {
		for g := range gaps {
			i := gaps[g]
			if sweep%2 == 1 {
				i = gaps[len(gaps)-1-g]
			}
			place := i % size
			// A slight pull to the mean settles what no neighbour does.
			sum, weight := float32(0), float32(1e-3)
			for _, offset := range beside[place] {
				sum, weight = sum+x[i+offset], weight+1
			}
			for _, j := range [2]int{i - size, i + size} {
				if !masked[place] && j >= 0 && j < len(x) {
					sum, weight = sum+inTime*x[j], weight+inTime
				}
			}
			x[i] += overshoot * (sum/weight - x[i])
		}
	}
}

// neighbours lists, for each place in a field [x, y, variable], the offsets of the cells beside it.
func neighbours(layout state.Layout) [][]int {
	nx, ny := layout.Extent()
	wrapsX, wrapsY := layout.Wraps()
	variables := len(layout.Variables)
	offsets := make([][]int, 0, layout.Size())
	for cell := range nx * ny {
		var around []int
		for _, d := range [][2]int{{-1, 0}, {1, 0}, {0, -1}, {0, 1}} {
			x, y := cell/ny+d[0], cell%ny+d[1]
			other := (x+nx)%nx*ny + (y+ny)%ny
			if other != cell && (wrapsX || x >= 0 && x < nx) && (wrapsY || y >= 0 && y < ny) {
				around = append(around, (other-cell)*variables)
			}
		}
		for range variables {
			offsets = append(offsets, around)
		}
	}
	return offsets
}
