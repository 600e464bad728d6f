package randomfield

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"sda/engine/tensor"
)

// fitClimate finds a first trend and the gain, and fills the blocks' gaps smoothly.
//
// A cell's mean over the steps at which it happened to be clear would carry the
// shapes of the clouds. So the trend is that of whole maps, with their gaps filled.
func (f *fitter) fitClimate(ctx context.Context) error {
	rounds := 1
	if f.gapShare > 0 {
		rounds = 4
	}
	for range rounds {
		f.inpaintBlocks(f.Blocks)
		if f.refitTrend(); f.Local[0] && f.gapShare > 0 {
			f.shiftTrend(f.lastingDetail())
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	f.inpaintBlocks(f.Blocks)
	f.fitSpread()
	return nil
}

// eachMap calls visit for each variable's map at each step of some blocks.
func (f *fitter) eachMap(blocks []Block, visit func(b Block, step, variable, at int)) {
	for _, b := range blocks {
		for i := range b.Steps() * f.Variables {
			visit(b, i/f.Variables, i%f.Variables, i*f.X*f.Y)
		}
	}
}

func (f *fitter) inpaintBlocks(blocks []Block) {
	cells := f.X * f.Y
	f.eachMap(blocks, func(b Block, _, _, at int) { inpaint(b.Values.Data[at:][:cells], b.Measured[at:][:cells], f.X, f.Y) })
}

// leastSquares returns the matrix [1 + input, step] that turns a value at each step of
// some blocks into the inputs' weights. A slight ridge keeps those sane for a record
// of one season only.
func leastSquares(blocks []Block, ridge float64) *mat.Dense {
	var rows []float64
	for _, b := range blocks {
		for step := range b.Steps() {
			rows = append(rows, 1)
			for _, input := range b.Known.At(step).Data {
				rows = append(rows, float64(input))
			}
		}
	}
	inputs := 1 + blocks[0].Known.Shape[1]
	design := mat.NewDense(len(rows)/inputs, inputs, rows)
	var normal, solution mat.Dense
	normal.Mul(design.T(), design)
	for i := 1; i < inputs; i++ {
		normal.Set(i, i, normal.At(i, i)+0.5+ridge*normal.At(0, 0))
	}
	_ = solution.Solve(&normal, design.T()) // The ridge makes the matrix regular.
	return &solution
}

// refitTrend moves into the trend whatever the known inputs explain of the blocks.
func (f *fitter) refitTrend() {
	cells, solver, row := f.X*f.Y, leastSquares(f.training, 2e-3), -1
	shift := tensor.Zeros(f.climate.Trend.Shape...)
	f.eachMap(f.training, func(b Block, step, v, at int) {
		if v == 0 {
			row++
		}
		gain := f.climate.Gains(b.Known.At(step).Data)[v]
		for k := range shift.Shape[0] {
			weight, sum := gain*float32(solver.At(k, row)), shift.At(k).Data[v*cells:][:cells]
			for i, value := range b.Values.Data[at:][:cells] {
				sum[i] += weight * value
			}
		}
	})
	for i := range len(shift.Data) / cells {
		if weights := shift.Data[i*cells:][:cells]; !f.Local[i/f.Variables] {
			mean := f.meanOfSeen(weights, i%f.Variables)
			for cell := range weights {
				weights[cell] = mean
			}
		}
	}
	f.shiftTrend(shift)
}

// meanOfSeen averages a variable's map over the cells that were ever measured.
func (f *fitter) meanOfSeen(values []float32, variable int) float32 {
	sum, n := 0.0, 0.0
	for i, seen := range f.seen[variable*len(values):][:len(values)] {
		if seen {
			sum, n = sum+float64(values[i]), n+1
		}
	}
	return float32(sum / max(n, 1))
}

// lastingDetail returns the shift of the trend by which measured cells still differ
// from their neighbours. Smooth filling dilutes that detail by the share of gaps.
func (f *fitter) lastingDetail() tensor.Dense {
	cells, shift := f.X*f.Y, tensor.Zeros(f.climate.Trend.Shape...)
	counts := make([]float32, f.Size())
	f.eachMap(f.training, func(b Block, _, v, at int) {
		values := b.Values.Data[at:][:cells]
		for x := range f.X {
			for y, measured := range b.Measured[at+x*f.Y:][:f.Y] {
				if i := v*cells + x*f.Y + y; measured {
					shift.Data[i], counts[i] = shift.Data[i]+values[x*f.Y+y]-around(values, x, y, f.X, f.Y), counts[i]+1
				}
			}
		}
	})
	for i, n := range counts {
		shift.Data[i] *= 0.5 / (n + 2)
	}
	return shift
}

// shiftTrend adds to the trend, and takes the same from the blocks.
func (f *fitter) shiftTrend(shift tensor.Dense) {
	for i, w := range shift.Data {
		f.climate.Trend.Data[i] += w
	}
	cells, mean := f.X*f.Y, make([]float32, f.Size())
	var gains []float32
	f.eachMap(f.Blocks, func(b Block, step, v, at int) {
		if v == 0 {
			gains = Climate{shift, f.climate.Gain}.At(mean, b.Known.At(step).Data)
		}
		values, inverse := b.Values.Data[at:][:cells], 1/gains[v]
		for i, m := range mean[v*cells:][:cells] {
			values[i] -= m * inverse
		}
	})
}

// fitSpread sets the gain, which brings each variable to unit variance, and the scale.
// Their changes with season and place follow the squared differences of nearby values.
func (f *fitter) fitSpread() {
	cells, solver := f.X*f.Y, leastSquares(f.Blocks, 0.05)
	inputs, steps := solver.Dims()
	f.model.Scale = tensor.Zeros(f.Variables, f.X, f.Y)
	if f.Local[0] {
		f.fitNugget()
	}
	for v := range f.Variables {
		byStep, byCell := f.roughness(v, steps)
		logs := make([]float64, steps)
		for t := range logs {
			// The added 1s draw a step with few values towards the mean.
			logs[t] = math.Log((byStep.sum[t]+1)/(byStep.count[t]+1)+0.02) / 2
		}
		for k := 1; k < inputs; k++ {
			f.climate.Gain.At(k).Data[v] = float32(floats.Dot(solver.RawRowView(k), logs))
		}
		// Fewer steps need a wider neighbourhood.
		deviation := min(max(40/math.Sqrt(float64(steps)*(1-f.gapShare)), 1.5), 24)
		sum, weight := f.blur(byCell.sum, deviation), f.blur(byCell.count, deviation)
		doubt := 20 + 0.02*floats.Max(weight)
		for i := range cells {
			f.model.Scale.Data[v*cells+i] = float32(math.Sqrt((sum[i] + doubt) / (weight[i] + doubt)))
		}
	}
	squares, counts := make([]float64, f.Variables), make([]float64, f.Variables)
	f.eachMap(f.Blocks, func(b Block, step, v, at int) {
		gain := f.climate.Gains(b.Known.At(step).Data)[v]
		for i, measured := range b.Measured[at:][:cells] {
			if x := float64(b.Values.Data[at+i] / gain); measured {
				squares[v], counts[v] = squares[v]+x*x, counts[v]+1
			}
		}
	})
	for v, sum := range squares {
		f.climate.Gain.Data[v] = float32(math.Log(max((sum+1e-3)/max(counts[v], 1e-3), 1e-6)) / 2)
	}
	for i := range f.model.Nugget.Data {
		f.model.Nugget.Data[i] /= float32(math.Exp(float64(f.climate.Gain.Data[i/cells])))
	}
	for _, b := range f.Blocks {
		Climate{tensor.Zeros(f.climate.Trend.Shape...), f.climate.Gain}.Remove(b)
	}
}

// tally is sums, and the number of terms in each.
type tally struct{ sum, count []float64 }

func newTally(n int) tally { return tally{make([]float64, n), make([]float64, n)} }

// roughness sums a variable's squared differences over a step and over two cells
// along each axis, each kind over its mean.
func (f *fitter) roughness(variable, steps int) (byStep, byCell tally) {
	cells := f.X * f.Y
	byStep, byCell = newTally(steps), newTally(cells)
	for _, lag := range [][3]int{{1, 0, 0}, {0, 2, 0}, {0, 0, 2}} {
		inStep, inCell, t := newTally(steps), newTally(cells), -1
		offset := lag[0]*f.Size() + lag[1]*f.Y + lag[2]
		f.eachMap(f.Blocks, func(b Block, step, v, at int) {
			if v != variable {
				return
			}
			t++
			for x := 0; x < f.X-lag[1] && step < b.Steps()-lag[0]; x++ {
				for cell := x * f.Y; cell < (x+1)*f.Y-lag[2]; cell++ {
					if i := at + cell; b.Measured[i] && b.Measured[i+offset] && !f.isLoner(i) && !f.isLoner(i+offset) {
						d, middle := float64(b.Values.Data[i+offset]-b.Values.Data[i]), cell+(lag[1]*f.Y+lag[2])/2
						inStep.sum[t], inStep.count[t] = inStep.sum[t]+d*d, inStep.count[t]+1
						inCell.sum[middle], inCell.count[middle] = inCell.sum[middle]+d*d, inCell.count[middle]+1
					}
				}
			}
		})
		if total := floats.Sum(inStep.sum); total > 0 {
			for _, pair := range [][2]tally{{byStep, inStep}, {byCell, inCell}} {
				floats.AddScaled(pair[0].sum, floats.Sum(inStep.count)/total, pair[1].sum)
				floats.Add(pair[0].count, pair[1].count)
			}
		}
	}
	return byStep, byCell
}

// fitAxes sets the principal axes of several variables.
func (f *fitter) fitAxes() {
	if f.Variables == 1 {
		return
	}
	cells, products := f.X*f.Y, mat.NewSymDense(f.Variables, nil)
	for _, b := range f.Blocks {
		for step := range b.Steps() {
			values := b.Values.At(step).Data
			for v := range f.Variables {
				for w := range v + 1 {
					sum := products.At(v, w)
					for i, x := range values[v*cells:][:cells] {
						sum += float64(x * values[w*cells+i])
					}
					products.SetSym(v, w, sum)
				}
			}
		}
	}
	var eigen mat.EigenSym
	if eigen.Factorize(products, true) {
		var axes mat.Dense
		eigen.VectorsTo(&axes)
		f.model.Axes = toTensor(axes.T())
	}
}
