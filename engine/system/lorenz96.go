package system

import (
	"math/rand/v2"

	"sda/engine/state"
)

const ringSize = 40

// lorenz96 is ẋ[i] = (x[i+1] − x[i−2]) x[i−1] − x[i] + F on a ring, taken one
// Runge-Kutta step of dt on.
type lorenz96 struct{ forcing, dt float64 }

func newLorenz96() System {
	const dt = 0.05
	return System{
		Name:     "lorenz96",
		Layout:   state.Layout{Variables: []string{"x"}, Grid: []int{ringSize}, Periodic: []bool{true}},
		Interval: dt, Mean: []float64{2.34}, Std: []float64{3.64},
		Dynamics: lorenz96{forcing: 8, dt: dt},
	}
}

// A ring holds its values from index 2, between copies of the two values that
// lie beyond each end.
type ring [ringSize + 4]float64

func (r *ring) wrap() {
	r[0], r[1], r[ringSize+2], r[ringSize+3] = r[ringSize], r[ringSize+1], r[2], r[3]
}

func (r *ring) load(x []float64) {
	copy(r[2:], x)
	r.wrap()
}

// sum sets r = p + h·q.
func (r *ring) sum(p *ring, h float64, q *ring) *ring {
	for i := range r {
		r[i] = p[i] + h*q[i]
	}
	return r
}

func (l lorenz96) field(dst, x *ring) *ring {
	for i := 2; i < ringSize+2; i++ {
		dst[i] = (x[i+1]-x[i-2])*x[i-1] - x[i] + l.forcing
	}
	dst.wrap()
	return dst
}

// pull sets dst to the field's transposed Jacobian at x, times g.
func (lorenz96) pull(dst, x, g *ring) {
	for i := 2; i < ringSize+2; i++ {
		dst[i] = x[i-2]*g[i-1] - x[i+1]*g[i+2] + (x[i+2]-x[i-1])*g[i+1] - g[i]
	}
	dst.wrap()
}

// combine adds Runge-Kutta's weighted slopes to x.
func (l lorenz96) combine(x []float64, k1, k2, k3, k4 *ring) {
	for i := range ringSize {
		x[i] += l.dt / 6 * (k1[i+2] + 2*k2[i+2] + 2*k3[i+2] + k4[i+2])
	}
}

func (l lorenz96) Guess(x []float64, rng *rand.Rand) {
	for i := range x {
		x[i] = l.forcing + rng.NormFloat64()
	}
}

func (l lorenz96) Step(x []float64) {
	var p, stage, k1, k2, k3, k4 ring
	p.load(x)
	l.field(&k1, &p)
	l.field(&k2, stage.sum(&p, l.dt/2, &k1))
	l.field(&k3, stage.sum(&p, l.dt/2, &k2))
	l.field(&k4, stage.sum(&p, l.dt, &k3))
	l.combine(x, &k1, &k2, &k3, &k4)
}

func (l lorenz96) Adjoint(x, g []float64) {
	var p1, p2, p3, p4, out, work, g1, g2, g3, g4 ring
	p1.load(x)
	out.load(g)
	p2.sum(&p1, l.dt/2, l.field(&work, &p1))
	p3.sum(&p1, l.dt/2, l.field(&work, &p2))
	p4.sum(&p1, l.dt, l.field(&work, &p3))
	l.pull(&g4, &p4, &out)
	l.pull(&g3, &p3, work.sum(&out, l.dt/2, &g4))
	l.pull(&g2, &p2, work.sum(&out, l.dt/2, &g3))
	l.pull(&g1, &p1, work.sum(&out, l.dt, &g2))
	l.combine(g, &g1, &g2, &g3, &g4)
}
