package randomfield

import (
	"math"
	"math/rand/v2"

	"sda/engine/tensor"
)

// Block is consecutive steps of a record, at most a tile's.
type Block struct {
	// Values is [step, variable, x, y]. Where Measured is false it holds a guess.
	Values   tensor.Dense
	Measured []bool
	// Noise is nil or like Values: the deviation of each measured value's error.
	Noise []float32
	// Known is [step, input], the inputs on which the mean and the gain depend.
	Known tensor.Dense
	// HeldOut keeps the block out of the mean and the patterns, so that it can tell
	// how far those hold for other data.
	HeldOut bool
}

// Steps returns the block's length.
func (b Block) Steps() int { return b.Values.Shape[0] }

// Part is a box of a block. Each slice is like the box's values, and Noise may be nil.
type Part struct {
	Box           Box
	Values, Noise []float32
	Measured      []bool
}

// Part cuts a box out of a block. The box counts its steps from the block's first.
func (g Grid) Part(b Block, box Box) Part {
	from, to := box.From[0]*g.Size(), (box.From[0]+box.Size[0])*g.Size()
	p := Part{Box: box, Values: Crop(g, box, b.Values.Data[from:to]), Measured: Crop(g, box, b.Measured[from:to])}
	if b.Noise != nil {
		p.Noise = Crop(g, box, b.Noise[from:to])
	}
	return p
}

// RandomPart returns a part of one of the blocks, of at most the given size. Of a few
// tries it takes the first that is not almost empty. It also returns the block's index.
func (g Grid) RandomPart(blocks []Block, size [3]int, random *rand.Rand) (best Part, index int) {
	const tries = 8
	steps, most := 0, -1
	for _, b := range blocks {
		steps += b.Steps()
	}
	for range tries {
		i := 0
		for step := random.IntN(steps); step >= blocks[i].Steps(); i++ {
			step -= blocks[i].Steps()
		}
		var box Box
		for axis, side := range [3]int{blocks[i].Steps(), g.X, g.Y} {
			n := min(size[axis], side)
			// Overshooting the ends visits the edges about as often as the middle.
			box.Size[axis], box.From[axis] = n, min(max(random.IntN(side-n+1+n/2)-n/4, 0), side-n)
		}
		p := g.Part(blocks[i], box)
		if n := count(p.Measured); n > most {
			best, index, most = p, i, n
		}
		if 10*most >= len(p.Measured) {
			break
		}
	}
	return best, index
}

// Readings returns the part's measured values.
func (p Part) Readings() *Readings {
	r := &Readings{Operator: tensor.NewSparse(len(p.Values))}
	for i, measured := range p.Measured {
		if measured {
			r.Add(p.Values[i], p.NoiseAt(i), tensor.Entry{Column: int32(i), Weight: 1})
		}
	}
	return r
}

// NoiseAt returns the deviation of a value's error, or 0 if none is given.
func (p Part) NoiseAt(i int) float32 {
	if p.Noise == nil {
		return 0
	}
	return p.Noise[i]
}

func count(flags []bool) (n int) {
	for _, set := range flags {
		if set {
			n++
		}
	}
	return n
}

// Climate is what known inputs, such as the season, say of a record:
//
//	value = Trend · inputs + exp(Gain · inputs) field
//
// The first input is always 1, and is not listed among the known ones.
type Climate struct {
	// Trend is [1 + input, variable*x*y], and Gain [1 + input, variable].
	Trend, Gain tensor.Dense
}

// At sets mean, [variable, x, y], and returns each variable's gain.
func (c Climate) At(mean, known []float32) (gains []float32) {
	combine(mean, c.Trend, known)
	return c.Gains(known)
}

// Gains returns each variable's gain.
func (c Climate) Gains(known []float32) []float32 {
	gains := make([]float32, c.Gain.Shape[1])
	combine(gains, c.Gain, known)
	for v, g := range gains {
		gains[v] = float32(math.Exp(float64(g)))
	}
	return gains
}

// Remove turns a block's values and noise into those of the field, in place.
func (c Climate) Remove(b Block) {
	mean := make([]float32, c.Trend.Shape[1])
	for step := range b.Steps() {
		values, gains := b.Values.At(step).Data, c.At(mean, b.Known.At(step).Data)
		cells := len(mean) / len(gains)
		for v, gain := range gains {
			for i := v * cells; i < (v+1)*cells; i++ {
				values[i] = (values[i] - mean[i]) / gain
				if b.Noise != nil {
					b.Noise[step*len(mean)+i] /= gain
				}
			}
		}
	}
}

// combine sets out to the first row of weights, plus each further row times its input.
func combine(out []float32, weights tensor.Dense, known []float32) {
	copy(out, weights.Data)
	for k, input := range known {
		for i, w := range weights.At(1 + k).Data {
			out[i] += input * w
		}
	}
}
