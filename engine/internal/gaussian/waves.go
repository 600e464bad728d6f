package gaussian

import (
	"math"

	"sda/engine/graph"
	"sda/engine/tensor"
)

// Waves is an orthonormal real basis of a grid in which a homogeneous field's
// modes are uncorrelated, or nearly so: Hartley's along periodic axes, cosines
// along the others. Without a grid there is one mode.
//
// It is applied as matrix products, which every executor does well.
type Waves struct {
	nx, ny int
	// alongX is [1, X, X] and alongY [1, Y, Y]. On a torus they are [1, 2X, X] and
	// [1, Y, 2Y], for cas(a + b) = cos a cas b + sin a cas(-b): the waves then
	// are plane ones, as the coupling of u and v in a flow needs.
	alongX, alongY *graph.Node
	torus          bool
}

// NewWaves returns the basis of an nx by ny grid.
func NewWaves(nx, ny int, periodic [2]bool) Waves {
	w := Waves{nx: nx, ny: ny, torus: periodic[0] && periodic[1]}
	if !w.torus {
		w.alongX, w.alongY = line(nx, periodic[0]), line(ny, periodic[1])
		return w
	}
	w.alongX = matrix(2*nx, nx, func(row, x int) float64 {
		return math.Cos(angle(row/2, x, nx)-float64(row%2)*math.Pi/2) / math.Sqrt(float64(nx))
	})
	w.alongY = matrix(ny, 2*ny, func(k, column int) float64 {
		return cas(angle(k, column%ny, ny)*float64(1-2*(column/ny))) / math.Sqrt(float64(ny))
	})
	return w
}

// Analyse turns a field into coefficients [mode, batch, step*channel].
func (w Waves) Analyse(field *graph.Node) *graph.Node {
	x := w.transform(graph.Transpose(field, 2, 3, 0, 1, 4), w.alongX, w.alongY)
	return graph.Reshape(x, w.nx*w.ny, field.Dim(0), -1)
}

// Synthesise undoes Analyse.
func (w Waves) Synthesise(coefficients *graph.Node, steps int) *graph.Node {
	alongX, alongY := w.alongX, w.alongY // Hartley's transform is its own inverse
	if !w.torus {
		alongX, alongY = graph.Transpose(alongX, 0, 2, 1), graph.Transpose(alongY, 0, 2, 1)
	}
	x := graph.Reshape(w.transform(coefficients, alongX, alongY), w.nx, w.ny, coefficients.Dim(1), steps, -1)
	return graph.Transpose(x, 2, 3, 0, 1, 4)
}

func (w Waves) transform(x, alongX, alongY *graph.Node) *graph.Node {
	if w.nx > 1 {
		x = graph.MatMul(alongX, graph.Reshape(x, 1, w.nx, -1))
	}
	if w.ny > 1 {
		x = graph.MatMul(alongY, graph.Reshape(x, w.nx, alongY.Dim(2), -1))
	}
	return x
}

func line(n int, periodic bool) *graph.Node {
	return matrix(n, n, func(k, x int) float64 {
		if periodic || k == 0 {
			return cas(angle(k, x, n)) / math.Sqrt(float64(n))
		}
		return math.Cos(angle(k, 2*x+1, 4*n)) * math.Sqrt(2/float64(n))
	})
}

func angle(k, x, n int) float64 { return 2 * math.Pi * float64(k*x%n) / float64(n) }

func cas(a float64) float64 { return math.Cos(a) + math.Sin(a) }

func matrix(rows, columns int, at func(row, column int) float64) *graph.Node {
	m := tensor.Zeros(1, rows, columns)
	for i := range m.Data {
		m.Data[i] = float32(at(i/columns, i%columns))
	}
	return graph.Constant(m)
}
