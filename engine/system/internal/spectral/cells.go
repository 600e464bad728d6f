package spectral

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
)

// cellMean returns the mean of exp(ikx) over the first of side cells.
func cellMean(k, side int) complex128 {
	if k == 0 {
		return 1
	}
	half := math.Pi * float64(k) / float64(side)
	return cmplx.Rect(math.Sin(half)/half, half)
}

// Cells writes the exact mean velocity over each of side by side cells to dst,
// as [component, x, y]. side is a power of two.
func (s *Solver) Cells(dst []float32, side int) {
	s.velocity(s.omega)
	limit, coarse := s.fft.limit, newTransform(side, 0)
	means := make([]complex128, 2*limit+1)
	for j := range means {
		means[j] = cellMean(j-limit, side)
	}
	// Modes that the coarse grid cannot tell apart add up.
	folded := newPlane(side, side)
	for kx := -limit; kx <= limit; kx++ {
		row := folded.row(kx & (side - 1))
		for j, w := range s.fft.column(kx) {
			row[(j-limit)&(side-1)] += w * means[kx+limit] * means[j]
		}
	}
	coarse.inverse(folded, 0, side)
	for x := range side {
		for ky, w := range folded.row(x) {
			coarse.grid.row(ky)[x] = w
		}
	}
	coarse.inverse(coarse.grid, 0, side)
	for x := range side {
		for y := range side {
			w := *coarse.point(x, y)
			dst[x*side+y], dst[(side+x)*side+y] = float32(real(w)), float32(imag(w))
		}
	}
}

// SetCells undoes Cells as far as the cells allow: the flow becomes the part
// without divergence of the smoothest field that has these cell means.
func (s *Solver) SetCells(src []float32, side int) {
	limit := min(s.fft.limit, side/2-1)
	coarse := newTransform(side, limit)
	for x := range side {
		for y := range side {
			*coarse.point(x, y) = complex(float64(src[x*side+y]), float64(src[(side+x)*side+y]))
		}
	}
	coarse.analyse()
	mode := func(kx, ky int) complex128 {
		return times(1/float64(side*side), coarse.column(kx)[ky+limit]) / (cellMean(kx, side) * cellMean(ky, side))
	}
	clear(s.omega)
	s.eachMode(func(i, kx, ky int) {
		if k := complex(float64(kx), float64(ky)); max(kx, ky, -ky) <= limit {
			s.omega[i] = times(0.5, cmplx.Conj(k)*mode(kx, ky)-k*cmplx.Conj(mode(-kx, -ky)))
		}
	})
	s.omega[s.index(0, 0)] = mode(0, 0)
}

// Stir sets a random flow whose components have unit deviation, and whose
// spectrum is log-normal about the forced wavenumber. The same draws give the
// same flow on every grid from 64 up.
func (s *Solver) Stir(rng *rand.Rand) {
	limit, energy := min(s.fft.limit, 4*forcedMode), 0.0
	clear(s.omega)
	for kx := 0; kx <= limit; kx++ {
		for ky := -limit; ky <= limit; ky++ {
			if kx == 0 && ky <= 0 {
				continue
			}
			k := math.Hypot(float64(kx), float64(ky))
			octaves := math.Log2(k / forcedMode)
			velocity := times(math.Exp(-octaves*octaves), complex(rng.NormFloat64(), rng.NormFloat64()))
			s.omega[s.index(kx, ky)] = times(k, velocity)
			energy += real(velocity * cmplx.Conj(velocity))
		}
	}
	for ky := 1; ky <= limit; ky++ {
		s.omega[s.index(0, -ky)] = cmplx.Conj(s.omega[s.index(0, ky)])
	}
	for i, w := range s.omega {
		s.omega[i] = times(1/math.Sqrt(energy), w)
	}
}
