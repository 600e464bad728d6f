package randomfield

import (
	"math"
	"slices"

	"sda/engine/tensor"
)

// Some cells, such as those at a shore, vary on their own far more than most do. No stationary
// field can say so, and would spread their noise over their neighbours. The excess is their nugget.

// fitNugget sets the nugget, given blocks from which each cell's mean has been taken. A cell's
// own share of its variance is 1 less its correlation with the cells beside it, along the axis
// on which that is higher.
func (f *fitter) fitNugget() {
	// A share counts from this many times the usual one. What is usual belongs to the spectrum.
	const unusual = 2
	cells, nugget := f.X*f.Y, tensor.Zeros(f.Variables, f.X, f.Y)
	for v := range f.Variables {
		alongX, variances := f.correlations(v, 1, 0)
		alongY, _ := f.correlations(v, 0, 1)
		shares := make([]float64, cells)
		for i := range shares {
			shares[i] = 1 - larger(weaker(alongX, i, f.Y), weaker(alongY, i, 1))
		}
		known := slices.DeleteFunc(slices.Clone(shares), math.IsNaN)
		slices.Sort(known)
		for i, share := range shares {
			if len(known) > 0 && share > unusual*known[len(known)/2] {
				nugget.At(v).Data[i] = float32(math.Sqrt(min(share-unusual*known[len(known)/2], 1) * variances[i]))
			}
		}
	}
	if slices.Max(nugget.Data) > LeastNoise {
		f.model.Nugget = nugget
	}
}

// larger returns the larger of two numbers, or the one that is not NaN.
func larger(a, b float64) float64 {
	if math.IsNaN(a) || b > a {
		return b
	}
	return a
}

// weaker returns the lesser of a cell's correlations with the cells before and after it.
func weaker(correlations []float64, cell, stride int) float64 {
	if cell < stride {
		return correlations[cell]
	}
	return -larger(-correlations[cell], -correlations[cell-stride])
}

// correlations returns each cell's correlation over time with the one at a lag, or NaN if they
// were seldom measured together, and each cell's variance.
func (f *fitter) correlations(variable, dx, dy int) (correlations, variances []float64) {
	const fewestPairs = 20
	type sums struct{ n, own, other, products, count, squares float64 }
	all, offset := make([]sums, f.X*f.Y), dx*f.Y+dy
	f.eachMap(f.Blocks, func(b Block, _, v, at int) {
		for cell := 0; v == variable && cell < len(all); cell++ {
			if !b.Measured[at+cell] {
				continue
			}
			s, own := &all[cell], float64(b.Values.Data[at+cell])
			s.count, s.squares = s.count+1, s.squares+own*own
			if cell/f.Y+dx < f.X && cell%f.Y+dy < f.Y && b.Measured[at+cell+offset] {
				other := float64(b.Values.Data[at+cell+offset])
				s.n, s.own, s.other, s.products = s.n+1, s.own+own*own, s.other+other*other, s.products+own*other
			}
		}
	})
	for _, s := range all {
		correlation := math.NaN()
		if s.n >= fewestPairs {
			correlation = s.products / math.Sqrt(s.own*s.other)
		}
		correlations, variances = append(correlations, correlation), append(variances, s.squares/max(s.count, 1))
	}
	return correlations, variances
}

// nuggetIn returns the nugget of a box's cells, [variable, x, y], or nil if there is none.
func (g *Gaussian) nuggetIn(b Box) []float32 {
	if g.Nugget.Data == nil {
		return nil
	}
	return Crop(g.Grid, b, g.Nugget.Data)
}

// nuggetOf returns the variance that a box's nugget adds to a reading.
func nuggetOf(nugget []float32, row []tensor.Entry) (variance float32) {
	for i := 0; nugget != nil && i < len(row); i++ {
		part := row[i].Weight * nugget[int(row[i].Column)%len(nugget)]
		variance += part * part
	}
	return variance
}

// addNugget adds a draw of the nugget to a box's field.
func (g Grid) addNugget(field, nugget []float32, b Box, d Draw) {
	d.Seed = ^d.Seed
	for place, deviation := range nugget {
		for i := place; deviation > 0 && i < len(field); i += len(nugget) {
			field[i] += deviation * g.readingNoise(b, d, i, 0)
		}
	}
}

// isLoner reports whether a value of a block has a nugget, and so says little of the stationary part's scale.
func (f *fitter) isLoner(i int) bool {
	nugget := f.model.Nugget.Data
	return nugget != nil && nugget[i%len(nugget)] > 0
}
