package randomfield

import (
	"math"
	"math/cmplx"

	"sda/engine/tensor"
)

// CosineVariances returns the variance that the overall spectrum gives each mode of a
// box, as [x, y, step, axis]. The modes are cosines, or Hartley's waves along an axis
// that wraps. They are nearly uncorrelated, but cannot tell the direction of a drift.
func (g *Gaussian) CosineVariances(size [3]int) tensor.Dense {
	variances, _ := cached(g, &g.cosines, size, func() (*tensor.Dense, error) { return new(g.cosineVariances(size)), nil })
	return *variances
}

func (g *Gaussian) cosineVariances(size [3]int) tensor.Dense {
	t, wraps := g.torus(size), g.Wraps(size)
	overlaps := [3]*tensor.Sparse{
		waveOverlaps(size[0], t[0], t[0], false), waveOverlaps(size[1], t[1], t[1], wraps[0]), waveOverlaps(size[2], t[2], t.half(), wraps[1]),
	}
	out := tensor.Zeros(g.Variables, size[0], size[1], size[2])
	for v, power := range g.powerAlongAxes(g.newFilter(g.Overall, t)) {
		for i, variance := range alongAxes(overlaps, power) {
			out.At(v).Data[i] = variance + leastAmplitude*leastAmplitude
		}
	}
	return out.Transpose(2, 3, 1, 0)
}

// PriorAxes returns the Gaussian's Axes or, if it has none, the variables themselves.
func (g *Gaussian) PriorAxes() tensor.Dense {
	if g.Axes.Data != nil {
		return g.Axes
	}
	axes := tensor.Zeros(g.Variables, g.Variables)
	for v := range g.Variables {
		axes.At(v).Data[v] = 1
	}
	return axes
}

// powerAlongAxes returns the spectral density of each of [Gaussian.PriorAxes].
func (g *Gaussian) powerAlongAxes(f *filter) [][]float32 {
	if g.Axes.Data == nil {
		return f.power()
	}
	power := make([][]float32, g.Variables)
	for k := range power {
		axis := g.Axes.At(k).Data
		power[k] = make([]float32, len(f.amplitude[0]))
		for mode := range power[k] {
			// response is the axis's to a variable, through all those that follow it.
			var response complex64
			for v := len(axis) - 1; v >= 0; v-- {
				response += complex(axis[v], 0)
				power[k][mode] += (real(response)*real(response) + imag(response)*imag(response)) * f.amplitude[v][mode] * f.amplitude[v][mode]
				if v > 0 {
					response *= complex(f.re[v][mode], f.im[v][mode])
				}
			}
		}
	}
	return power
}

// waveOverlaps returns the share of each of a period's first waves in the variance of
// each mode of n samples. Where only half of the waves are listed, they count twice.
func waveOverlaps(n, period, waves int, wraps bool) *tensor.Sparse {
	overlaps, row := tensor.NewSparse(waves), make([]tensor.Entry, waves)
	sin, cos := turns(period)
	mode := make([]float64, n)
	for m := range n {
		for j := range mode {
			if angle := 2 * math.Pi * float64(m*j) / float64(n); wraps || m == 0 {
				mode[j] = (math.Cos(angle) + math.Sin(angle)) / math.Sqrt(float64(n))
			} else {
				mode[j] = math.Cos(math.Pi*float64(m*(2*j+1))/float64(2*n)) * math.Sqrt(2/float64(n))
			}
		}
		for k := range waves {
			var product complex128
			for j, v := range mode {
				product += complex(v*cos[k*j%period], v*sin[k*j%period])
			}
			share := math.Pow(cmplx.Abs(product), 2) / float64(period)
			if waves < period {
				share *= multiplicity(k, period)
			}
			row[k] = tensor.Entry{Column: int32(k), Weight: float32(share)}
		}
		overlaps.Append(row...)
	}
	return overlaps
}
