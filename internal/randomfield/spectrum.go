package randomfield

import (
	"math"
	"slices"

	"sda/engine/graph"
	"sda/engine/tensor"
)

// A spectrum is a filter H that makes the field of white noise ξ. At each frequency
// and wavenumber, each variable follows the one before it:
//
//	x_v = b_v x_(v-1) + a_v ξ_v
//
// It is stored as ln a and the complex b at knots, between which it is linear. The
// knots are one mode apart near zero, and a quarter of the frequency apart far from it.
const (
	logAmplitude = iota
	couplingReal
	couplingImaginary
	spectrumParts
)

// SpectrumShape returns [variable, part, frequency, wavenumber along x, along y].
func (g Grid) SpectrumShape() []int {
	k := g.knots()
	return []int{g.Variables, spectrumParts, k[0].count, k[1].count, k[2].count}
}

// knots is the knots of one axis. They go round as frequencies do: from zero up to
// the highest, and then from the lowest negative one up.
type knots struct{ count, period int }

func (g Grid) knots() (k [3]knots) {
	for axis, period := range g.torus(g.Tile) {
		k[axis] = knots{1, period}
		if period > 1 {
			k[axis].count = 2 * int(math.Ceil(k[axis].stretch(0.5)))
		}
	}
	return k
}

// stretch maps a frequency, in cycles a sample, to a scale on which the knots are even.
func (k knots) stretch(frequency float64) float64 {
	return math.Log1p(frequency*float64(k.period)/4) / math.Log(1.25)
}

// frequency returns the magnitude of a knot's frequency.
func (k knots) frequency(knot int) float64 {
	share := 2 * float64(min(knot, k.count-knot)) / float64(k.count)
	return 4 * math.Expm1(share*k.stretch(0.5)*math.Log(1.25)) / float64(k.period)
}

// weights returns the matrix that interpolates from the knots to a period's first modes.
func (k knots) weights(modes, period int) *tensor.Sparse {
	w := tensor.NewSparse(k.count)
	for mode := range modes {
		w.Append(k.around(signedFrequency(mode, period))...)
	}
	return w
}

// around returns the two knots between which a frequency lies, with their weights.
func (k knots) around(frequency float64) []tensor.Entry {
	at := k.stretch(math.Abs(frequency)) / k.stretch(0.5) * float64(k.count/2)
	if frequency < 0 {
		at = float64(k.count) - at
	}
	below := int(at)
	beyond := float32(at - float64(below))
	return []tensor.Entry{{Column: int32(below % k.count), Weight: 1 - beyond}, {Column: int32((below + 1) % k.count), Weight: beyond}}
}

// signedFrequency returns a mode's frequency in cycles a sample, from above -1/2 up to 1/2.
func signedFrequency(mode, period int) float64 {
	if 2*mode > period {
		mode -= period
	}
	return float64(mode) / float64(period)
}

// interpolation returns, for each axis, the matrix from the knots to a torus's modes.
func (g Grid) interpolation(t torus) [3]*tensor.Sparse {
	k := g.knots()
	return [3]*tensor.Sparse{k[0].weights(t[0], t[0]), k[1].weights(t[1], t[1]), k[2].weights(t.half(), t[2])}
}

// alongAxes applies a matrix along each axis of a three-dimensional array.
func alongAxes(matrices [3]*tensor.Sparse, values []float32) []float32 {
	inner := 1
	for axis := 2; axis >= 0; axis-- {
		m := matrices[axis]
		outer := len(values) / (m.Columns * inner)
		out := make([]float32, outer*m.Rows()*inner)
		for o := range outer {
			for r := range m.Rows() {
				sum := out[(o*m.Rows()+r)*inner:][:inner]
				for _, e := range m.Row(r) {
					for i, v := range values[(o*m.Columns+int(e.Column))*inner:][:inner] {
						sum[i] += e.Weight * v
					}
				}
			}
		}
		values, inner = out, inner*m.Rows()
	}
	return values
}

// filter is a spectrum at the modes of one torus. Each slice has an entry for each
// variable, but the first variable has no coupling.
type filter struct{ amplitude, re, im [][]float32 }

func (g *Gaussian) newFilter(spectrum tensor.Dense, t torus) *filter {
	weights := g.interpolation(t)
	f := &filter{make([][]float32, g.Variables), make([][]float32, g.Variables), make([][]float32, g.Variables)}
	kept := g.keptAmplitudes(t)
	for v := range g.Variables {
		part := func(p int) []float32 { return alongAxes(weights, spectrum.At(v).At(p).Data) }
		f.amplitude[v] = part(logAmplitude)
		for i, a := range f.amplitude[v] {
			f.amplitude[v][i] = kept[i%len(kept)] * float32(math.Exp(float64(a)))
		}
		if v > 0 {
			f.re[v], f.im[v] = part(couplingReal), part(couplingImaginary)
		}
	}
	return f
}

// within returns the filter at the modes of a band.
func (f *filter) within(t torus, b band) *filter {
	pick := func(variables [][]float32) [][]float32 {
		picked := make([][]float32, len(variables))
		for v, modes := range variables {
			for frequency := range slices.Chunk(modes, t[1]*t.half()) {
				for _, x := range b.x {
					picked[v] = append(picked[v], frequency[x*t.half():][:b.y]...)
				}
			}
		}
		return picked
	}
	return &filter{pick(f.amplitude), pick(f.re), pick(f.im)}
}

// power returns each variable's spectral density.
func (f *filter) power() [][]float32 {
	power := make([][]float32, len(f.amplitude))
	for v, amplitude := range f.amplitude {
		power[v] = make([]float32, len(amplitude))
		for i, a := range amplitude {
			if power[v][i] = a * a; v > 0 {
				power[v][i] += (f.re[v][i]*f.re[v][i] + f.im[v][i]*f.im[v][i]) * power[v-1][i]
			}
		}
	}
	return power
}

// colour returns H ξ, for coefficients [batch, variable, part, mode].
func (f *filter) colour(white *graph.Node) *graph.Node {
	x := make([]*graph.Node, len(f.amplitude))
	for v := range x {
		if x[v] = graph.Mul(graph.Slice(white, 1, v, v+1), vector(f.amplitude[v])); v > 0 {
			x[v] = graph.Add(x[v], f.couple(v, x[v-1], false))
		}
	}
	return graph.Concat(1, x...)
}

// adjoint returns Hᴴ z.
func (f *filter) adjoint(z *graph.Node) *graph.Node {
	white := make([]*graph.Node, len(f.amplitude))
	var carried *graph.Node
	for v := len(white) - 1; v >= 0; v-- {
		own := graph.Slice(z, 1, v, v+1)
		if carried != nil {
			own = graph.Add(own, f.couple(v+1, carried, true))
		}
		white[v], carried = graph.Mul(own, vector(f.amplitude[v])), own
	}
	return graph.Concat(1, white...)
}

// couple multiplies one variable's coefficients by b_v, or by its conjugate.
func (f *filter) couple(v int, z *graph.Node, conjugate bool) *graph.Node {
	plus, minus := graph.Add, graph.Sub
	if conjugate {
		plus, minus = minus, plus
	}
	re, im, bRe, bIm := graph.Slice(z, 2, 0, 1), graph.Slice(z, 2, 1, 2), vector(f.re[v]), vector(f.im[v])
	return graph.Concat(2, minus(graph.Mul(re, bRe), graph.Mul(im, bIm)), plus(graph.Mul(im, bRe), graph.Mul(re, bIm)))
}

func vector(values []float32) *graph.Node { return graph.Constant(tensor.Of(values, len(values))) }
