package spectral

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"
)

var forced = Physics{Viscosity: 1e-3, Drag: 0.1, Forcing: 1}

func stirred(n int, physics Physics) *Solver {
	s := New(n, physics)
	s.Stir(rand.New(rand.NewPCG(1, 2)))
	return s
}

func advance(t testing.TB, s *Solver, time float64) {
	t.Helper()
	if err := s.Advance(t.Context(), time); err != nil {
		t.Fatal(err)
	}
}

// sample returns a velocity's cell means, by a fine midpoint rule.
func sample(side int, velocity func(x, y float64) (u, v float64)) []float32 {
	const fine = 16
	cells, h := make([]float32, 2*side*side), 2*math.Pi/float64(side*fine)
	for i := range side * fine {
		for j := range side * fine {
			u, v := velocity((float64(i)+0.5)*h, (float64(j)+0.5)*h)
			cells[i/fine*side+j/fine] += float32(u / (fine * fine))
			cells[(side+i/fine)*side+j/fine] += float32(v / (fine * fine))
		}
	}
	return cells
}

func cells(s *Solver, side int) []float32 {
	dst := make([]float32, 2*side*side)
	s.Cells(dst, side)
	return dst
}

func agree(t *testing.T, got, want []float32, tolerance float64) {
	t.Helper()
	for i := range want {
		if !(math.Abs(float64(got[i]-want[i])) <= tolerance) {
			t.Fatalf("value %d is %v, want %v", i, got[i], want[i])
		}
	}
}

func TestTransformMatchesTheDefinition(t *testing.T) {
	for _, n := range []int{16, 32} { // an even and an odd power of two
		fft := newTransform(n, 5)
		fft.column(-3)[5+2] = 1 + 2i
		fft.synthesise()
		for i := range n * n {
			x, y := i/n, i%n
			want := (1 + 2i) * cmplx.Rect(1, 2*math.Pi*float64(-3*x+2*y)/float64(n))
			if cmplx.Abs(*fft.point(x, y)-want) > 1e-12 {
				t.Fatalf("n = %d: point (%d, %d) is %v, want %v", n, x, y, *fft.point(x, y), want)
			}
		}
		fft.analyse()
		if got := fft.column(-3)[5+2] / complex(float64(n*n), 0); cmplx.Abs(got-(1+2i)) > 1e-12 {
			t.Errorf("n = %d: the mode came back as %v", n, got)
		}
	}
}

// A Taylor-Green vortex decays in place; in a uniform current it drifts too,
// which tests the sign and size of the advection.
func TestDriftingTaylorGreenVortex(t *testing.T) {
	physics := Physics{Viscosity: 0.02, Drag: 0.1}
	exact := func(time float64) []float32 {
		slowed := math.Exp(-physics.Drag * time)
		travel, strength := (1-slowed)/physics.Drag, slowed*math.Exp(-5*physics.Viscosity*time)
		return sample(32, func(x, y float64) (u, v float64) {
			x, y = x-0.7*travel, y+0.4*travel
			return 0.7*slowed + 2*strength*math.Sin(x)*math.Cos(2*y), -0.4*slowed - strength*math.Cos(x)*math.Sin(2*y)
		})
	}
	s := New(32, physics)
	s.SetCells(exact(0), 32)
	advance(t, s, 2)
	agree(t, cells(s, 32), exact(2), 2e-5)
}

func TestForcingFromRestGivesTheLaminarFlow(t *testing.T) {
	s := New(32, forced)
	advance(t, s, 1)
	rate := forced.Drag + 16*forced.Viscosity
	want := sample(64, func(_, y float64) (u, v float64) { return (1 - math.Exp(-rate)) / rate * math.Sin(4*y), 0 })
	agree(t, cells(s, 64), want, 1e-4)
}

func TestVelocityHasNoDivergence(t *testing.T) {
	s := stirred(64, forced)
	advance(t, s, 1)
	field := cells(s, 64)
	// Transform the output afresh: kx û + ky v̂ must vanish.
	spectrum := func(component, kx, ky int) complex128 {
		fft := newTransform(64, 21)
		for i, v := range field[component*4096:][:4096] {
			*fft.point(i/64, i%64) = complex(float64(v)/4096, 0)
		}
		fft.analyse()
		return fft.column(kx)[21+ky]
	}
	for _, k := range [][2]int{{1, 2}, {-3, 4}, {7, -5}, {20, 11}} {
		u, v := spectrum(0, k[0], k[1]), spectrum(1, k[0], k[1])
		if d := cmplx.Abs(times(float64(k[0]), u) + times(float64(k[1]), v)); d > 1e-6 || cmplx.Abs(u) < 1e-5 {
			t.Errorf("mode %v has û = %v and divergence %v", k, u, d)
		}
	}
}

// budget returns the mean kinetic energy, and the forcing's work less the losses.
func budget(s *Solver) (energy, rate float64) {
	enstrophy := 0.0
	s.eachMode(func(i, kx, _ int) {
		square := real(s.omega[i]*cmplx.Conj(s.omega[i])) * float64(min(kx+1, 2))
		energy, enstrophy = energy+square*s.inverseSquare[i]/2, enstrophy+square
	})
	work := -s.physics.Forcing * real(s.omega[s.index(0, forcedMode)]) / forcedMode
	return energy, work - 2*s.physics.Drag*energy - s.physics.Viscosity*enstrophy
}

func TestEnergyBudgetCloses(t *testing.T) {
	s := stirred(64, forced)
	first, rate := budget(s)
	if math.Abs(first-1) > 1e-9 {
		t.Errorf("a stirred flow has energy %v, want 1", first)
	}
	const dt = 0.01
	energy, gained := first, 0.0
	for range 200 {
		advance(t, s, dt)
		gained += rate * dt / 2
		energy, rate = budget(s)
		gained += rate * dt / 2
	}
	if math.Abs(energy-first-gained) > 1e-4 || math.Abs(gained) < 0.01 {
		t.Errorf("the energy changed by %v, and the budget says %v", energy-first, gained)
	}
}

func TestCellsDoNotDependOnTheResolution(t *testing.T) {
	agree(t, cells(stirred(64, forced), 64), cells(stirred(256, forced), 64), 1e-6)
	// With modes past the cells' own limit, a cell is still the mean of its parts.
	s := stirred(128, forced)
	advance(t, s, 0.4)
	want := make([]float32, 2*32*32)
	for i, v := range cells(s, 128) {
		want[i/128/4*32+i%128/4] += v / 16
	}
	agree(t, cells(s, 32), want, 1e-5)
}

func TestAdvanceStops(t *testing.T) {
	for _, speed := range []float32{1e6, float32(math.NaN())} {
		s, field := New(32, forced), make([]float32, 2*32*32)
		field[3] = speed
		s.SetCells(field, 32)
		if err := s.Advance(t.Context(), 1); !errors.Is(err, ErrTooFast) {
			t.Errorf("at speed %v: %v", speed, err)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := New(32, forced).Advance(ctx, 1); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
}

// BenchmarkTransform times a round trip at 256², ours and by gonum's FFT on
// the same rows and columns.
func BenchmarkTransform(b *testing.B) {
	const n, limit = 256, 85
	b.Run("ours", func(b *testing.B) {
		fft := newTransform(n, limit)
		for b.Loop() {
			fft.synthesise()
			fft.analyse()
		}
	})
	b.Run("gonum", func(b *testing.B) {
		fft, line := fourier.NewCmplxFFT(n), make([]complex128, n)
		for b.Loop() {
			for range n + 2*limit + 1 {
				fft.Coefficients(line, fft.Sequence(line, line))
			}
		}
	})
}

func BenchmarkState(b *testing.B) {
	for _, n := range []int{64, 128, 256} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			s := stirred(n, forced)
			for b.Loop() {
				advance(b, s, 0.2)
			}
		})
	}
}
