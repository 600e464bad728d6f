package metric

import (
	"math"

	"gonum.org/v1/gonum/dsp/fourier"

	"sda/engine/tensor"
)

// Vorticity turns velocities [..., 2, X, Y] into ∂u/∂y − ∂v/∂x, [..., X, Y], by
// periodic central differences in cells. Clockwise is positive.
func Vorticity(velocity tensor.Dense) tensor.Dense {
	lead := len(velocity.Shape) - 3
	nx, ny := velocity.Shape[lead+1], velocity.Shape[lead+2]
	out := tensor.Zeros(append(velocity.Shape[:lead:lead], nx, ny)...)
	for first := 0; first < len(out.Data); first += nx * ny {
		u, v := velocity.Data[2*first:], velocity.Data[2*first+nx*ny:]
		for x := range nx {
			for y := range ny {
				du := u[x*ny+(y+1)%ny] - u[x*ny+(y+ny-1)%ny]
				dv := v[(x+1)%nx*ny+y] - v[(x+nx-1)%nx*ny+y]
				out.Data[first+x*ny+y] = (du - dv) / 2
			}
		}
	}
	return out
}

// Correlation returns Pearson's correlation, or 0 if either side is constant.
func Correlation(a, b []float32) float64 {
	var meanA, meanB, aa, ab, bb float64
	for i := range a {
		meanA, meanB = meanA+float64(a[i]), meanB+float64(b[i])
	}
	meanA, meanB = meanA/float64(len(a)), meanB/float64(len(a))
	for i := range a {
		p, q := float64(a[i])-meanA, float64(b[i])-meanB
		aa, ab, bb = aa+p*p, ab+p*q, bb+q*q
	}
	if aa*bb == 0 {
		return 0
	}
	return ab / math.Sqrt(aa*bb)
}

// Spectrum returns the mean kinetic energy of velocities [..., 2, N, N] by
// wavenumber: element k, up to N/2, sums the modes whose length rounds to k.
func Spectrum(velocity tensor.Dense) []float64 {
	n := velocity.Shape[len(velocity.Shape)-1]
	fft, energy := fourier.NewCmplxFFT(n), make([]float64, n/2+1)
	field, line := make([]complex128, n*n), make([]complex128, n)
	scale := 1 / (float64(len(velocity.Data)) * float64(n*n))
	// A shell holds k with −k, so u + iv has the energy of u and v together.
	for first := 0; first < len(velocity.Data); first += 2 * n * n {
		for i := range field {
			field[i] = complex(float64(velocity.Data[first+i]), float64(velocity.Data[first+n*n+i]))
		}
		for x := range n {
			fft.Coefficients(field[x*n:][:n], field[x*n:][:n])
		}
		for ky := range n {
			for x := range line {
				line[x] = field[x*n+ky]
			}
			for kx, w := range fft.Coefficients(line, line) {
				if k := int(math.Round(math.Hypot(float64(min(kx, n-kx)), float64(min(ky, n-ky))))); k < len(energy) {
					energy[k] += scale * (real(w)*real(w) + imag(w)*imag(w))
				}
			}
		}
	}
	return energy
}
