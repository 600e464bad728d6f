package randomfield

import (
	"cmp"
	"context"
	"math"
	"slices"

	"sda/engine/graph"
	"sda/engine/tensor"
)

// lagTable is the covariance of the overall spectrum at every lag within a box. A
// lag's index is centre plus the difference of the two places' positions.
type lagTable struct {
	stride [2]int
	centre int
	// own is each variable's covariance, and cross that with the variable before it.
	own, cross [][]float32
	// stepCells is the distance in cells over which the field changes as it does in a step.
	stepCells float32
	// resolved is the share of the modes that exact readings can tell from their noise.
	resolved float64
	// nearby lists lags from the nearest on.
	nearby [][3]int16
}

func (l *lagTable) position(step, x, y int) int32 {
	return int32(step*l.stride[0] + x*l.stride[1] + y)
}

func (l *lagTable) squaredDistance(step, x, y int) float32 {
	t := l.stepCells * float32(step)
	return t*t + float32(x*x+y*y)
}

func (g *Gaussian) newLagTable(ctx context.Context, on graph.Executor, size [3]int) (*lagTable, error) {
	t := g.torus(size)
	l := &lagTable{stride: [2]int{(2*size[1] - 1) * (2*size[2] - 1), 2*size[2] - 1}}
	l.centre = int(l.position(size[0]-1, size[1]-1, size[2]-1))
	spectrum, covariance := graph.Variable(1, 1, 2, t.modes()), graph.Variable(t[:]...)
	program, err := on.Compile(graph.Update{Variable: covariance, Value: newFourier(t, t).synthesise(spectrum)})
	if err != nil {
		return nil, err
	}
	defer program.Release()

	// The covariance is the filter's response to an impulse, whose coefficients these are.
	impulse := make([]float32, t.half())
	for k := range impulse {
		impulse[k] = float32(math.Sqrt(multiplicity(k, t[2]) / float64(tensor.Size(t[:]))))
	}
	respond := func(at func(mode int) (re, im float32)) ([]float32, error) {
		coefficients := make([]float32, 2*t.modes())
		for mode := range t.modes() {
			re, im := at(mode)
			coefficients[mode], coefficients[t.modes()+mode] = re*impulse[mode%len(impulse)], im*impulse[mode%len(impulse)]
		}
		program.Write(spectrum, coefficients)
		response, err := runAndRead(ctx, program, covariance)
		if err != nil {
			return nil, err
		}
		return unwrap(response, t, size), nil
	}
	f := g.newFilter(g.Overall, t)
	power := f.power()
	l.resolved = resolvedShare(power)
	l.own, l.cross = make([][]float32, g.Variables), make([][]float32, g.Variables)
	for v := range g.Variables {
		if l.own[v], err = respond(func(i int) (re, im float32) { return power[v][i], 0 }); err == nil && v > 0 {
			l.cross[v], err = respond(func(i int) (re, im float32) { return f.re[v][i] * power[v-1][i], f.im[v][i] * power[v-1][i] })
		}
		if err != nil {
			return nil, err
		}
	}
	l.orderLags(g.Grid, size)
	return l, nil
}

// unwrap lays a periodic function out over all the lags within a box, negative ones first.
func unwrap(periodic []float32, t torus, size [3]int) []float32 {
	out := make([]float32, 0, (2*size[0]-1)*(2*size[1]-1)*(2*size[2]-1))
	for step := 1 - size[0]; step < size[0]; step++ {
		for x := 1 - size[1]; x < size[1]; x++ {
			row := periodic[((step+t[0])%t[0]*t[1]+(x+t[1])%t[1])*t[2]:][:t[2]]
			out = append(append(out, row[t[2]-size[2]+1:]...), row[:size[2]]...)
		}
	}
	return out
}

// orderLags sets stepCells and nearby.
func (l *lagTable) orderLags(g Grid, size [3]int) {
	const mostSteps, mostCells, mostLags = 8, 32, 1 << 14
	change := func(step, x, y int) (sum float64) {
		for _, c := range l.own {
			sum += float64(1 - c[l.centre+int(l.position(step, x, y))]/c[l.centre])
		}
		return max(sum, 1e-9)
	}
	inSpace := (change(0, min(size[1]-1, 1), 0) + change(0, 0, min(size[2]-1, 1))) / 2
	l.stepCells = float32(min(max(math.Sqrt(change(1, 0, 0)/inSpace), 0.7), 8))

	reach := [3]int{min(size[0]-1, mostSteps), min(size[1]-1, mostCells), min(size[2]-1, mostCells)}
	for axis, wraps := range g.Wraps(size) {
		if wraps {
			reach[1+axis] = min(reach[1+axis], (size[1+axis]-1)/2)
		}
	}
	for step := -reach[0]; step <= reach[0]; step++ {
		for x := -reach[1]; x <= reach[1]; x++ {
			for y := -reach[2]; y <= reach[2]; y++ {
				l.nearby = append(l.nearby, [3]int16{int16(step), int16(x), int16(y)})
			}
		}
	}
	slices.SortFunc(l.nearby, func(a, b [3]int16) int {
		return cmp.Compare(l.squaredDistance(int(a[0]), int(a[1]), int(a[2])), l.squaredDistance(int(b[0]), int(b[1]), int(b[2])))
	})
	l.nearby = l.nearby[:min(len(l.nearby), mostLags)]
}

// Wraps reports along which axes a box goes all the way round.
func (g Grid) Wraps(size [3]int) [2]bool {
	return [2]bool{g.Periodic[0] && size[1] == g.X, g.Periodic[1] && size[2] == g.Y}
}
