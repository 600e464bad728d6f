package randomfield

import (
	"math"

	"sda/engine/graph"
	"sda/engine/tensor"
)

// torus is the periods, in steps and cells, of the periodic field of which a box is
// a corner. The rest of the torus keeps the box's opposite edges apart.
type torus [3]int

// torus returns the torus of boxes of a given size. Its period in time is always
// that of a full tile, so that a field's lasting part has one variance.
func (g Grid) torus(size [3]int) torus {
	t := torus{g.Tile[0] + g.Tile[0]/2}
	for axis, side := range [2]int{g.X, g.Y} {
		n := size[1+axis]
		if t[1+axis] = n; n == 1 || g.Periodic[axis] && n == side {
			continue
		}
		t[1+axis] += max(n/4, min(n/2, 16))
		if axis == 1 {
			t[2] |= 15 // The half spectrum then fills whole vector registers.
		}
	}
	return t
}

// half returns the number of wavenumbers along y, of which a real field needs only
// those that are not negative.
func (t torus) half() int { return t[2]/2 + 1 }

func (t torus) modes() int { return t[0] * t[1] * t.half() }

// A band is some of a torus's modes: all its frequencies, the wavenumbers x, and the first y along y.
type band struct {
	x []int
	y int
}

// all returns the band of every mode.
func (t torus) all() band { return band{upTo(t[1]), t.half()} }

func upTo(n int) []int {
	numbers := make([]int, n)
	for i := range numbers {
		numbers[i] = i
	}
	return numbers
}

// fourier is the Fourier transform of a box that is padded with zeros to its torus.
// With all the modes it preserves lengths, so its transpose undoes it.
type fourier struct {
	torus
	band            band
	size            [3]int
	forth, backward [3]*graph.Node
}

func newFourier(t torus, size [3]int) fourier { return newBandFourier(t, t.all(), size) }

func newBandFourier(t torus, b band, size [3]int) fourier {
	f := fourier{torus: t, band: b, size: size}
	f.forth = [3]*graph.Node{complexWaves(size[0], upTo(t[0]), t[0]), complexWaves(size[1], b.x, t[1]), realWaves(size[2], b.y, t[2])}
	for axis, m := range f.forth {
		f.backward[axis] = graph.Transpose(m, 0, 2, 1)
	}
	return f
}

// analyse turns boxes [batch, step, variable, cell] into coefficients
// [batch, variable, real or imaginary, mode].
func (f fourier) analyse(x *graph.Node) *graph.Node {
	batch, variables := x.Dim(0), x.Dim(2)
	x = graph.MatMul(graph.Reshape(graph.Transpose(x, 0, 2, 1, 3), 1, -1, f.size[2]), f.forth[2])
	x = graph.MatMul(f.forth[1], graph.Reshape(x, -1, 2*f.size[1], f.band.y))
	x = graph.MatMul(f.forth[0], graph.Reshape(x, batch*variables, 2*f.size[0], -1))
	return graph.Reshape(x, batch, variables, 2, -1)
}

// synthesise is the transpose of analyse.
func (f fourier) synthesise(z *graph.Node) *graph.Node {
	batch, variables := z.Dim(0), z.Dim(1)
	z = graph.MatMul(f.backward[0], graph.Reshape(z, batch*variables, 2*f.torus[0], -1))
	z = graph.MatMul(f.backward[1], graph.Reshape(z, -1, 2*len(f.band.x), f.band.y))
	z = graph.MatMul(graph.Reshape(z, 1, -1, 2*f.band.y), f.backward[2])
	return graph.Transpose(graph.Reshape(z, batch, variables, f.size[0], -1), 0, 2, 1, 3)
}

// complexWaves maps n complex values, [position, part], to [part, frequency].
func complexWaves(n int, frequencies []int, period int) *graph.Node {
	m, norm := tensor.Zeros(1, 2*len(frequencies), 2*n), 1/math.Sqrt(float64(period))
	sin, cos := turns(period)
	for i, k := range frequencies {
		re, im := m.Data[i*2*n:], m.Data[(len(frequencies)+i)*2*n:]
		for j := range n {
			s, c := float32(norm*sin[k*j%period]), float32(norm*cos[k*j%period])
			re[2*j], re[2*j+1], im[2*j], im[2*j+1] = c, s, -s, c
		}
	}
	return graph.Constant(m)
}

// realWaves maps n real values, from the right, to [part, frequency] for the first half frequencies. One
// that also stands for its negative counts twice.
func realWaves(n, half, period int) *graph.Node {
	m := tensor.Zeros(1, n, 2*half)
	sin, cos := turns(period)
	for k := range half {
		norm := math.Sqrt(multiplicity(k, period) / float64(period))
		for j := range n {
			m.Data[j*2*half+k], m.Data[(2*j+1)*half+k] = float32(norm*cos[k*j%period]), float32(-norm*sin[k*j%period])
		}
	}
	return graph.Constant(m)
}

func multiplicity(k, period int) float64 {
	if 2*k%period == 0 {
		return 1
	}
	return 2
}

func turns(period int) (sin, cos []float64) {
	sin, cos = make([]float64, period), make([]float64, period)
	for k := range period {
		sin[k], cos[k] = math.Sincos(2 * math.Pi * float64(k) / float64(period))
	}
	return sin, cos
}
