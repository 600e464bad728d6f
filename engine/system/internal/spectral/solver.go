// Package spectral solves the incompressible Navier-Stokes equations on the
// periodic square [0, 2π)²:
//
//	∂ω/∂t + u·∇ω = ν∇²ω − αω + curl(F sin(4y), 0),   ω = ∂v/∂x − ∂u/∂y
//
// Products are taken on a grid and dealiased by the two-thirds rule. Time is
// stepped by fourth-order Runge-Kutta with an integrating factor. Advection
// takes Basdevant's form, (∂xx − ∂yy)(uv) + ∂xy(v² − u²): both products are
// parts of (u + iv)², so a tendency costs two complex transforms.
package spectral

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
)

// Physics holds the equation's coefficients ν, α and F.
type Physics struct{ Viscosity, Drag, Forcing float64 }

const (
	forcedMode = 4
	// courant bounds Δt·k·(|u| + |v|). Runge-Kutta 4 is stable up to 2√2.
	courant = 2.7
	// maxStep keeps a slow flow accurate.
	maxStep = 0.025
	// maxSpeed is some twenty times what the forced flow reaches.
	maxSpeed = 100
)

// ErrTooFast reports a state that no forced flow comes near.
var ErrTooFast = errors.New("the flow is too fast for the solver, or not finite")

// A Solver holds a flow and advances it. It starts at rest.
type Solver struct {
	physics Physics
	fft     *transform
	// omega holds the vorticity's modes as [kx][ky + limit], for kx ≥ 0.
	// Vorticity has no mean, so the slot of k = 0 holds the mean of u + iv.
	omega              []complex128
	stage, slope, next []complex128
	inverseSquare      []float64 // 1/|k|²
	decay              []float64 // the linear terms' factor over half a step
}

// New returns a solver on an n by n grid; n is a power of two, 16 at least.
func New(n int, physics Physics) *Solver {
	limit := (n - 1) / 3
	size := (limit + 1) * (2*limit + 1)
	s := &Solver{physics: physics, fft: newTransform(n, limit)}
	for _, field := range []*[]complex128{&s.omega, &s.stage, &s.slope, &s.next} {
		*field = make([]complex128, size)
	}
	s.inverseSquare, s.decay = make([]float64, size), make([]float64, size)
	s.eachMode(func(i, kx, ky int) { s.inverseSquare[i] = 1 / float64(max(1, kx*kx+ky*ky)) })
	return s
}

func (s *Solver) index(kx, ky int) int { return kx*s.fft.modes.width + ky + s.fft.limit }

func (s *Solver) eachMode(visit func(i, kx, ky int)) {
	for kx := 0; kx <= s.fft.limit; kx++ {
		for ky := -s.fft.limit; ky <= s.fft.limit; ky++ {
			visit(s.index(kx, ky), kx, ky)
		}
	}
}

// Advance moves the flow on by the given time.
func (s *Solver) Advance(ctx context.Context, time float64) error {
	for time > 0 {
		if err := ctx.Err(); err != nil {
			return err
		}
		s.velocity(s.omega)
		s.fft.synthesise()
		speed := s.speed()
		if speed > maxSpeed || math.IsNaN(speed) {
			return ErrTooFast
		}
		dt := time / math.Ceil(time/min(maxStep, courant/(speed*float64(s.fft.limit))))
		s.step(dt)
		time -= dt
	}
	return nil
}

// speed returns the largest |u| + |v| on the grid.
func (s *Solver) speed() float64 {
	fastest := 0.0
	for _, w := range s.fft.grid.data {
		if v := math.Abs(real(w)) + math.Abs(imag(w)); v > fastest || math.IsNaN(v) {
			fastest = v
		}
	}
	return fastest
}

// step takes one Runge-Kutta step. The grid must hold the current velocity.
func (s *Solver) step(dt float64) {
	s.setDecay(dt / 2)
	s.tendencyOfGrid()
	for i, e := range s.decay {
		s.next[i] = times(e*e, s.omega[i]+times(dt/6, s.slope[i]))
		s.stage[i] = times(e, s.omega[i]+times(dt/2, s.slope[i]))
	}
	s.tendencyOfStage()
	for i, e := range s.decay {
		s.next[i] += times(e*dt/3, s.slope[i])
		s.stage[i] = times(e, s.omega[i]) + times(dt/2, s.slope[i])
	}
	s.tendencyOfStage()
	for i, e := range s.decay {
		s.next[i] += times(e*dt/3, s.slope[i])
		s.stage[i] = times(e*e, s.omega[i]) + times(e*dt, s.slope[i])
	}
	s.tendencyOfStage()
	for i := range s.omega {
		s.omega[i] = s.next[i] + times(dt/6, s.slope[i])
	}
}

// setDecay sets decay to exp(−(α + ν|k|²) time), which separates by axis.
func (s *Solver) setDecay(time float64) {
	limit := s.fft.limit
	axis := make([]float64, 2*limit+1)
	for j := range axis {
		axis[j] = math.Exp(-time * (s.physics.Drag/2 + s.physics.Viscosity*float64((j-limit)*(j-limit))))
	}
	for kx, along := range axis[limit:] {
		for j, across := range axis {
			s.decay[kx*len(axis)+j] = along * across
		}
	}
}

// velocity sets the transform's modes to those of u + iv: (kx + i ky) ω / |k|².
func (s *Solver) velocity(omega []complex128) {
	limit := s.fft.limit
	for kx := 0; kx <= limit; kx++ {
		plus, minus, first := s.fft.column(kx), s.fft.column(-kx), s.index(kx, -limit)
		for j := range plus {
			k, psi := complex(float64(kx), float64(j-limit)), times(s.inverseSquare[first+j], omega[first+j])
			plus[j], minus[2*limit-j] = k*psi, -k*cmplx.Conj(psi)
		}
	}
	s.fft.column(0)[limit] = omega[s.index(0, 0)]
}

func (s *Solver) tendencyOfStage() {
	s.velocity(s.stage)
	s.fft.synthesise()
	s.tendencyOfGrid()
}

// tendencyOfGrid sets slope to the advection and forcing of the grid's velocity.
func (s *Solver) tendencyOfGrid() {
	for i, w := range s.fft.grid.data {
		s.fft.grid.data[i] = w * w
	}
	s.fft.analyse()
	limit, scale := s.fft.limit, 1/float64(s.fft.n*s.fft.n)
	for kx := 0; kx <= limit; kx++ {
		plus, minus, slope := s.fft.column(kx), s.fft.column(-kx), s.slope[s.index(kx, -limit):]
		for j, q := range plus {
			// q + mirror transforms 2(u² − v²), and q − mirror transforms 4iuv.
			ky, mirror := j-limit, cmplx.Conj(minus[2*limit-j])
			slope[j] = plusI(times(-scale/2*float64(kx*ky), q+mirror), times(scale/4*float64(ky*ky-kx*kx), q-mirror))
		}
	}
	curl := complex(-s.physics.Forcing*forcedMode/2, 0)
	s.slope[s.index(0, forcedMode)] += curl
	s.slope[s.index(0, -forcedMode)] += curl
}
