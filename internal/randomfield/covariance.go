package randomfield

import (
	"slices"

	"sda/engine/graph"
	"sda/engine/tensor"
)

// local is a Gaussian within one box, as graphs over [batch, step, variable, cell].
// With B the map from white noise to the field, the covariance is B Bᵀ.
type local struct {
	box      Box
	fourier  fourier
	filter   *filter
	scale    *graph.Node
	patterns *Patterns
	// nugget is nil if there is none.
	nugget []float32
	// scales is scale's values, and liveliest the largest.
	scales    []float32
	liveliest float32
	// maps is [1, pattern, variable*cell], and mapsT its transpose.
	maps, mapsT *graph.Node
}

func (g *Gaussian) within(b Box) local {
	t := g.torus(b.Size)
	f, _ := cached(g, &g.filters, t, func() (*filter, error) { return g.newFilter(g.Spectrum, t), nil })
	l := local{box: b, fourier: newFourier(t, b.Size), filter: f, patterns: g.Patterns, nugget: g.nuggetIn(b)}
	scale := Crop(g.Grid, b, g.Scale.Data)
	l.scale, l.scales, l.liveliest = graph.Reshape(vector(scale), g.Variables, -1), scale, slices.Max(scale)
	if k := g.Patterns.Count(); k > 0 {
		maps := Crop(g.Grid, b, g.Patterns.Maps.Data)
		l.maps = matrix(tensor.Of(maps, k, len(maps)/k))
		l.mapsT = transposed(l.maps)
	}
	return l
}

// seenThrough returns l without the short waves whose power is far below a noise's. Readings
// with that noise say almost nothing of them, and a smooth field has many. A posterior that is
// solved without them leaves them as the prior drew them, so its spread still is its error.
func (l local) seenThrough(std float32) local {
	const faint, lanes = 0.2, 8
	t, least := l.fourier.torus, faint*std*std/(l.liveliest*l.liveliest)
	var mostX, mostY int
	for _, power := range l.filter.power() {
		for mode, p := range power {
			if x := mode / t.half() % t[1]; p > least {
				mostX, mostY = max(mostX, min(x, t[1]-x)), max(mostY, mode%t.half())
			}
		}
	}
	b := band{slices.DeleteFunc(upTo(t[1]), func(x int) bool { return min(x, t[1]-x) > mostX }), min((mostY/lanes+1)*lanes, t.half())}
	l.fourier, l.filter = newBandFourier(t, b, l.box.Size), l.filter.within(t, b)
	return l
}

// boxes gives flat values the shape of boxes.
func (l local) boxes(x *graph.Node) *graph.Node {
	return graph.Reshape(x, -1, l.box.Size[0], l.scale.Dim(0), l.scale.Dim(1))
}

// patternSteps is the number of steps over which the amplitudes evolve.
func (l local) patternSteps() int { return max(l.box.Size[0], 2) }

// whitened returns the stationary part of Bᵀ x, as Fourier coefficients.
func (l local) whitened(x *graph.Node) *graph.Node {
	return l.filter.adjoint(l.fourier.analyse(graph.Mul(x, l.scale)))
}

// projected returns the products of x with the maps, [step, batch, pattern].
func (l local) projected(x *graph.Node) *graph.Node {
	z := graph.Reshape(graph.MatMul(graph.Reshape(x, 1, -1, l.maps.Dim(2)), l.mapsT), x.Dim(0), x.Dim(1), -1)
	return graph.Pad(graph.Transpose(z, 1, 0, 2), 0, 0, l.patternSteps()-x.Dim(1))
}

// field returns B ξ. The stationary part's noise is given as Fourier coefficients,
// and the patterns' as [step, batch, pattern], or nil if there are none.
func (l local) field(stationary, patterns *graph.Node) *graph.Node {
	x := graph.Mul(l.fourier.synthesise(l.filter.colour(stationary)), l.scale)
	if patterns == nil {
		return x
	}
	z := graph.Transpose(graph.Slice(l.patterns.evolve(patterns), 0, 0, x.Dim(1)), 1, 0, 2)
	return graph.Add(x, l.boxes(graph.MatMul(graph.Reshape(z, 1, -1, z.Dim(2)), l.maps)))
}

// covariance returns B Bᵀ x, plus the nugget's variance times x.
func (l local) covariance(x *graph.Node) *graph.Node {
	var patterns *graph.Node
	if l.maps != nil {
		patterns = l.patterns.adjoint(l.projected(x))
	}
	product := l.field(l.whitened(x), patterns)
	if l.nugget == nil {
		return product
	}
	variances := make([]float32, len(l.nugget))
	for i, deviation := range l.nugget {
		variances[i] = deviation * deviation
	}
	return graph.Add(product, graph.Mul(x, graph.Reshape(vector(variances), l.scale.Shape...)))
}
