package randomfield

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"sda/engine/tensor"
)

// The volatility is fitted by trial. Measured values are hidden under made-up clouds and
// drawn, and the factors are those under which the deviations are as large as the errors.

// seenBefore is one more sign in the fit: that the trend and the patterns were fitted to the
// value, which makes its error too small.
const seenBefore = Signs

// usualVolatility is what the fit leans on, as firmly as doubtedTrials hidden values would.
var usualVolatility = [Signs + 1]float64{region: 0.7, day: 0.5, lately: 0.5, near: 0.4, coast: 0.5, place: 0.3}

const doubtedTrials = 30

// trialSize is the largest part in which values are hidden.
var trialSize = [3]int{32, 96, 96}

// trial is a hidden value: the sizes of its error and of its deviations, over the local scale.
type trial struct {
	signs            [Signs + 1]float32
	miss, deviations float32
}

// fitVolatility tries about so many values, and sets the model's volatility.
func (f *fitter) fitVolatility(ctx context.Context, values int) error {
	const mostRepeats = 4
	size, available := f.partSize(trialSize), 0
	for _, b := range f.Blocks {
		available += len(b.Measured)
	}
	trials := make([][]trial, f.Variables)
	for left, n := min(values, mostRepeats*available), 0; left > 0 && !isPast(f.Deadline); n++ {
		blocks := f.Blocks
		if len(f.heldOut) > 0 && n%3 == 0 {
			blocks = f.heldOut
		}
		part, i := f.RandomPart(blocks, size, f.random)
		if err := f.try(ctx, part, len(f.heldOut) > 0 && !blocks[i].HeldOut, trials); err != nil {
			return err
		}
		left -= len(part.Values)
	}
	f.model.Volatility = tensor.Zeros(f.Variables, Signs)
	for v := range trials {
		for sign, weight := range weighSigns(trials[v])[:Signs] {
			f.model.Volatility.At(v).Data[sign] = float32(weight)
		}
	}
	return nil
}

// try hides some of a part's values, draws them, and adds them to each variable's trials.
func (f *fitter) try(ctx context.Context, part Part, wasSeen bool, trials [][]trial) error {
	const deviations = 2
	measured := part.Measured
	part.Measured = f.clouded(part, f.random)
	p, solved, err := f.solveRoughly(ctx, f.model, part, deviations)
	if err != nil {
		return err
	}
	cells := part.Box.Size[1] * part.Box.Size[2]
	// hidden lists each variable's hidden values, numbered as its signs are.
	hidden := make([][]int, f.Variables)
	for i, is := range measured {
		if !is || part.Measured[i] {
			continue
		}
		v, scale := i/cells%f.Variables, p.local.scales[i%len(p.local.scales)]
		t := trial{miss: float32(math.Abs(float64((solved[0].Field[i] - part.Values[i]) / scale)))}
		for _, s := range solved[1:] {
			t.deviations += float32(math.Abs(float64(s.Field[i])+float64(part.NoiseAt(i))*f.random.NormFloat64())) / scale / deviations
		}
		if wasSeen {
			t.signs[seenBefore] = 1
		}
		trials[v], hidden[v] = append(trials[v], t), append(hidden[v], i/(cells*f.Variables)*cells+i%cells)
	}
	p.eachSign(solved[0], func(v, sign int, values []float32) {
		added := trials[v][len(trials[v])-len(hidden[v]):]
		for j, i := range hidden[v] {
			added[j].signs[sign] = values[i]
		}
	})
	return nil
}

// solveRoughly returns the posterior in a part, with its mean and then so many deviations.
func (f *fitter) solveRoughly(ctx context.Context, g *Gaussian, part Part, deviations int) (p *Posterior, solved []Solution, err error) {
	if p, err = g.Condition(ctx, f.Executor, part.Box, part.Readings()); err != nil {
		return nil, nil, err
	}
	p.Rough = true
	seed, draws := f.random.Uint64(), []Draw{{Kind: Mean}}
	for member := range deviations {
		draws = append(draws, Draw{Deviation, seed, member})
	}
	err = p.Solve(ctx, draws, func(_ int, s Solution) error {
		solved = append(solved, s)
		return nil
	})
	return p, solved, err
}

// clouded returns which of a part's values are still measured under rectangular clouds. Every
// size of cloud, up to half the part's side, hides about as much.
func (g Grid) clouded(part Part, random *rand.Rand) []bool {
	const share, widest = 0.3, 32
	size, measured := part.Box.Size, slices.Clone(part.Measured)
	for layers := range slices.Chunk(measured, len(measured)/size[0]) {
		for side := 3; side <= widest; side *= 2 {
			nx, ny := min(side, (size[1]+1)/2), min(side, (size[2]+1)/2)
			sizes := math.Log2(widest / 2)
			clouds := share / sizes * float64((size[1]+nx-1)*(size[2]+ny-1)) / float64(nx*ny)
			for range int(clouds + random.Float64()) {
				x0, y0 := random.IntN(size[1]+nx-1)-nx+1, random.IntN(size[2]+ny-1)-ny+1
				for row := range g.Variables * size[1] {
					if x := row % size[1]; x >= x0 && x < x0+nx {
						clear(layers[row*size[2]:][max(y0, 0):min(y0+ny, size[2])])
					}
				}
			}
		}
	}
	return measured
}

// weighSigns minimises Σ miss / factor + deviations · ln factor, by Newton's method. That is
// convex in the weights, and least where the misses over their factors balance the deviations.
func weighSigns(trials []trial) []float64 {
	const iterations, longestStep = 12, 0.5
	weights, typical := usualVolatility, 1e-9
	for _, t := range trials {
		typical += float64(t.deviations) / float64(len(trials))
	}
	for range iterations {
		slope, curvature := mat.NewVecDense(len(weights), nil), mat.NewSymDense(len(weights), nil)
		slopes, curvatures := slope.RawVector().Data, curvature.RawSymmetric().Data
		for i, w := range weights {
			slopes[i], curvatures[i*len(weights)+i] = doubtedTrials*typical*(usualVolatility[i]-w), doubtedTrials*typical
		}
		for _, t := range trials {
			log := 0.0
			for i, sign := range t.signs {
				log += weights[i] * float64(sign)
			}
			miss := float64(t.miss) * math.Exp(-log)
			for i, sign := range t.signs {
				slopes[i] += (miss - float64(t.deviations)) * float64(sign)
				for j := i; j < len(weights); j++ {
					curvatures[i*len(weights)+j] += miss * float64(sign*t.signs[j])
				}
			}
		}
		var step mat.VecDense
		if step.SolveVec(curvature, slope) != nil {
			break
		}
		floats.AddScaled(weights[:], min(1, longestStep/mat.Norm(&step, math.Inf(1))), step.RawVector().Data)
	}
	return weights[:]
}
