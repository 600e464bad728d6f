package randomfield

import (
	"math"
	"slices"

	"sda/engine/tensor"
)

// Merged returns readings in which squares of equally noisy pixels have become their means,
// where the field is so smooth that the differences within a square are all but pure noise.
// A solve takes longer the more readings there are for each mode, and its every iteration too.
//
// The posterior is then the exact one of those means. Where they are dense, its variance is
// at most a twentieth larger.
func (g *Gaussian) Merged(b Box, r *Readings) *Readings {
	// pixels has, for each value, one more than the number of a noisy reading of it alone.
	pixels, finest, nugget := make([]int32, g.Values(b)), float32(math.Inf(1)), g.nuggetIn(b)
	for i, std := range r.Std {
		if row := r.Operator.Row(i); len(row) == 1 && row[0].Weight == 1 && std > LeastNoise && nuggetOf(nugget, row) == 0 {
			pixels[row[0].Column], finest = int32(i+1), min(finest, std)
		}
	}
	if math.IsInf(float64(finest), 1) {
		return r
	}
	out, isMerged := g.NewReadings(b), make([]bool, len(r.Std))
	for side := g.widestSquare(b, finest); side > 1; side /= 2 {
		square := make([]tensor.Entry, side*side)
		for corner, first := range pixels {
			// Squares lie on the record's own cells, so that neighbouring tiles agree.
			_, _, x, y := g.locate(b, corner)
			if first == 0 || (b.From[1]+x)%g.X%side != 0 || (b.From[2]+y)%g.Y%side != 0 || x+side > b.Size[1] || y+side > b.Size[2] {
				continue
			}
			for j := range square {
				square[j] = tensor.Entry{Column: int32(corner + j/side*b.Size[2] + j%side), Weight: 1 / float32(len(square))}
			}
			std, mean := r.Std[first-1], float32(0)
			if slices.ContainsFunc(square, func(e tensor.Entry) bool { return pixels[e.Column] == 0 || r.Std[pixels[e.Column]-1] != std }) {
				continue
			}
			for _, e := range square {
				i := pixels[e.Column] - 1
				mean, isMerged[i], pixels[e.Column] = mean+e.Weight*r.Value[i], true, 0
			}
			out.Add(mean, std/float32(side), square...)
		}
	}
	if len(out.Std) == 0 {
		return r
	}
	for i, std := range r.Std {
		if !isMerged[i] {
			out.Add(r.Value[i], std, r.Operator.Row(i)...)
		}
	}
	return out
}

// widestSquare returns the side, 1, 2 or 4, of the widest squares whose means tell nearly as
// much of every variable as pixels of a given noise do, even where the field is liveliest.
func (g *Gaussian) widestSquare(b Box, std float32) int {
	const mostLoss = 1.05
	t, noise := g.torus(b.Size), float64(std/slices.Max(Crop(g.Grid, b, g.Scale.Data)))
	power := g.newFilter(g.Overall, t).power()
	for side := 4; side > 1; side /= 2 {
		isLossy := func(modes []float32) bool {
			return varianceLeft(modes, t, side, noise) > mostLoss*varianceLeft(modes, t, 1, noise)
		}
		if std/float32(side) >= LeastNoise && !slices.ContainsFunc(power, isLossy) {
			return side
		}
	}
	return 1
}

// varianceLeft sums the modes' variances, given the means of all squares of noisy pixels.
func varianceLeft(power []float32, t torus, side int, noise float64) (sum float64) {
	// passed is the share of a wave's power that the means see. They cannot tell waves of under two squares.
	passed := func(k, period int) float64 {
		angle := math.Pi * float64(min(k, period-k)) / float64(period)
		if k == 0 {
			return 1
		} else if 2*side*min(k, period-k) > period {
			return 0
		}
		return math.Pow(math.Sin(float64(side)*angle)/(float64(side)*math.Sin(angle)), 2)
	}
	perStep := t[1] * t.half()
	for place := range perStep {
		kx, ky := place/t.half(), place%t.half()
		precision, count := passed(kx, t[1])*passed(ky, t[2])/(noise*noise), multiplicity(ky, t[2])
		for mode := place; mode < len(power); mode += perStep {
			sum += count * float64(power[mode]) / (1 + float64(power[mode])*precision)
		}
	}
	return sum
}
