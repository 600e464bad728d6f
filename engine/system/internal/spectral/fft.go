package spectral

import (
	"math"
	"math/bits"
	"math/cmplx"
)

// A transform is the two-dimensional Fourier transform between an n by n grid
// and the modes with |kx|, |ky| ≤ limit.
//
// It is several times faster than a general FFT (see BenchmarkTransform),
// because it skips the modes beyond the limit, shares each twiddle factor
// along a whole row, and leaves the grid in bit-reversed order, which a
// pointwise product does not mind.
type transform struct {
	n, limit int
	roots    []complex128 // exp(2πi j/n)
	modes    plane        // [kx mod n][ky + limit]
	grid     plane        // [reversed y][reversed x]
}

// A plane is a matrix whose rows are padded against cache conflicts.
type plane struct {
	width int
	data  []complex128
}

const padding = 4

func newPlane(rows, width int) plane {
	return plane{width, make([]complex128, rows*(width+padding))}
}

func (p plane) row(r int) []complex128 { return p.data[r*(p.width+padding):][:p.width] }

// newTransform needs n to be a power of two, and limit below n/2.
func newTransform(n, limit int) *transform {
	t := &transform{n: n, limit: limit, modes: newPlane(n, 2*limit+1), grid: newPlane(n, n)}
	for j := range n {
		t.roots = append(t.roots, cmplx.Rect(1, 2*math.Pi*float64(j)/float64(n)))
	}
	return t
}

// column returns the modes of one kx, indexed by ky + limit.
func (t *transform) column(kx int) []complex128 { return t.modes.row(kx & (t.n - 1)) }

// point returns the grid's value at (x, y).
func (t *transform) point(x, y int) *complex128 {
	shift := bits.LeadingZeros(uint(t.n - 1))
	return &t.grid.row(int(bits.Reverse(uint(y)) >> shift))[bits.Reverse(uint(x))>>shift]
}

// synthesise sets grid(x) = Σ modes(k) exp(ik·x), and spoils the modes.
func (t *transform) synthesise() {
	for r := t.limit + 1; r < t.n-t.limit; r++ {
		clear(t.modes.row(r))
		clear(t.grid.row(r))
	}
	t.inverse(t.modes, 0, t.n)
	for j := range t.modes.width {
		line := t.grid.row((j - t.limit) & (t.n - 1))
		for x := range line {
			line[x] = t.modes.data[x*(t.modes.width+padding)+j]
		}
	}
	t.inverse(t.grid, 0, t.n)
}

// analyse sets modes(k) = Σ grid(x) exp(−ik·x), and spoils the grid.
func (t *transform) analyse() {
	t.forward(t.grid, 0, t.n)
	for j := range t.modes.width {
		for x, v := range t.grid.row((j - t.limit) & (t.n - 1)) {
			t.modes.data[x*(t.modes.width+padding)+j] = v
		}
	}
	t.forward(t.modes, 0, t.n)
}

// inverse transforms count rows of p along the columns, from natural to
// bit-reversed order, by radix-4 decimation in frequency.
func (t *transform) inverse(p plane, first, count int) {
	if count == 2 {
		butterfly(p.row(first), p.row(first+1))
	}
	q := count / 4
	if q == 0 {
		return
	}
	for j := range q {
		r, k := first+j, j*t.n/count
		split(p.row(r), p.row(r+q), p.row(r+2*q), p.row(r+3*q), t.roots[k], t.roots[2*k], t.roots[3*k])
	}
	for part := range 4 {
		t.inverse(p, first+part*q, q)
	}
}

// forward is the adjoint of inverse.
func (t *transform) forward(p plane, first, count int) {
	if count == 2 {
		butterfly(p.row(first), p.row(first+1))
	}
	q := count / 4
	if q == 0 {
		return
	}
	for part := range 4 {
		t.forward(p, first+part*q, q)
	}
	for j := range q {
		r, k := first+j, j*t.n/count
		merge(p.row(r), p.row(r+q), p.row(r+2*q), p.row(r+3*q),
			cmplx.Conj(t.roots[k]), cmplx.Conj(t.roots[2*k]), cmplx.Conj(t.roots[3*k]))
	}
}

func butterfly(a, b []complex128) {
	b = b[:len(a)]
	for i := range a {
		a[i], b[i] = a[i]+b[i], a[i]-b[i]
	}
}

func split(a, b, c, d []complex128, w1, w2, w3 complex128) {
	b, c, d = b[:len(a)], c[:len(a)], d[:len(a)]
	if w1 == 1 {
		for i := range a {
			p, q, r, s := a[i]+c[i], a[i]-c[i], b[i]+d[i], b[i]-d[i]
			a[i], b[i], c[i], d[i] = p+r, p-r, plusI(q, s), minusI(q, s)
		}
		return
	}
	for i := range a {
		p, q, r, s := a[i]+c[i], a[i]-c[i], b[i]+d[i], b[i]-d[i]
		a[i] = p + r
		b[i] = (p - r) * w2
		c[i] = plusI(q, s) * w1
		d[i] = minusI(q, s) * w3
	}
}

func merge(a, b, c, d []complex128, w1, w2, w3 complex128) {
	b, c, d = b[:len(a)], c[:len(a)], d[:len(a)]
	if w1 == 1 {
		for i := range a {
			p, r, q, s := a[i]+b[i], a[i]-b[i], c[i]+d[i], c[i]-d[i]
			a[i], b[i], c[i], d[i] = p+q, minusI(r, s), p-q, plusI(r, s)
		}
		return
	}
	for i := range a {
		y, z := c[i]*w1, d[i]*w3
		q, s := y+z, y-z
		x := b[i] * w2
		p, r := a[i]+x, a[i]-x
		a[i], b[i], c[i], d[i] = p+q, minusI(r, s), p-q, plusI(r, s)
	}
}

// plusI returns a + ib.
func plusI(a, b complex128) complex128 { return complex(real(a)-imag(b), imag(a)+real(b)) }

// minusI returns a − ib.
func minusI(a, b complex128) complex128 { return complex(real(a)+imag(b), imag(a)-real(b)) }

// times returns s·a with two real products.
func times(s float64, a complex128) complex128 { return complex(s*real(a), s*imag(a)) }
