package system

import (
	"math"
	"math/rand/v2"

	"sda/engine/state"
)

// lorenz63 is ȧ = σ(b − a), ḃ = a(ρ − c) − b, ċ = ab − βc, taken one
// Runge-Kutta step of dt on. It is written out on plain values because a
// particle filter takes millions of steps.
type lorenz63 struct{ sigma, rho, beta, dt float64 }

func newLorenz63() System {
	const dt = 0.025
	return System{
		Name:     "lorenz63",
		Layout:   state.Layout{Variables: []string{"a", "b", "c"}, Aliases: map[string]string{"x": "a", "y": "b", "z": "c"}},
		Interval: dt, Mean: []float64{0, 0, 25}, Std: []float64{8, 9, 8.6},
		Noise:    math.Sqrt(dt),
		Dynamics: &lorenz63{sigma: 10, rho: 28, beta: 8.0 / 3, dt: dt},
	}
}

type point struct{ a, b, c float64 }

func (p point) plus(h float64, q point) point { return point{p.a + h*q.a, p.b + h*q.b, p.c + h*q.c} }

func (l *lorenz63) field(p point) point {
	return point{l.sigma * (p.b - p.a), p.a*(l.rho-p.c) - p.b, p.a*p.b - l.beta*p.c}
}

// pull returns the field's transposed Jacobian at p, times g.
func (l *lorenz63) pull(p, g point) point {
	return point{-l.sigma*g.a + (l.rho-p.c)*g.b + p.b*g.c, l.sigma*g.a - g.b + p.a*g.c, -p.a*g.b - l.beta*g.c}
}

func (*lorenz63) Guess(x []float64, rng *rand.Rand) {
	x[0], x[1], x[2] = 8*rng.NormFloat64(), 9*rng.NormFloat64(), 25+8*rng.NormFloat64()
}

func (l *lorenz63) Step(x []float64) {
	p, h := point{x[0], x[1], x[2]}, l.dt
	k1 := l.field(p)
	k2 := l.field(p.plus(h/2, k1))
	k3 := l.field(p.plus(h/2, k2))
	k4 := l.field(p.plus(h, k3))
	p = p.plus(h/6, k1.plus(2, k2).plus(2, k3).plus(1, k4))
	x[0], x[1], x[2] = p.a, p.b, p.c
}

func (l *lorenz63) Adjoint(x, g []float64) {
	p1, out, h := point{x[0], x[1], x[2]}, point{g[0], g[1], g[2]}, l.dt
	p2 := p1.plus(h/2, l.field(p1))
	p3 := p1.plus(h/2, l.field(p2))
	p4 := p1.plus(h, l.field(p3))
	g4 := l.pull(p4, out)
	g3 := l.pull(p3, out.plus(h/2, g4))
	g2 := l.pull(p2, out.plus(h/2, g3))
	g1 := l.pull(p1, out.plus(h, g2))
	out = out.plus(h/6, g1.plus(2, g2).plus(2, g3).plus(1, g4))
	g[0], g[1], g[2] = out.a, out.b, out.c
}
