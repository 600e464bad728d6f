package randomfield

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"sda/engine/cpu"
	"sda/engine/tensor"
)

// drifting returns steps of a smooth field that moves one cell along x in a step. It is
// a sum of waves, and so comes of none of this package's code.
func drifting(g Grid, steps int, random *rand.Rand) tensor.Dense {
	const waves, memory = 60, 0.9
	x := tensor.Zeros(steps, g.Size())
	for range waves {
		kx, ky := 0.35*random.NormFloat64(), 0.35*random.NormFloat64()
		a, b := random.NormFloat64(), random.NormFloat64()
		for step := range steps {
			a, b = memory*a+math.Sqrt(1-memory*memory)*random.NormFloat64(), memory*b+math.Sqrt(1-memory*memory)*random.NormFloat64()
			for i := range g.Size() {
				sin, cos := math.Sincos(kx*float64(i/g.Y-step) + ky*float64(i%g.Y))
				x.Data[step*g.Size()+i] += float32((a*cos + b*sin) / math.Sqrt(waves))
			}
		}
	}
	return x
}

// cloudy cuts steps into blocks, of which blobs hide about a share, and holds out every fourth.
func cloudy(g Grid, x tensor.Dense, share float64, random *rand.Rand) (blocks []Block) {
	for from := 0; from < x.Shape[0]; from += g.Tile[0] {
		part := x.Range(from, min(from+g.Tile[0], x.Shape[0]))
		b := Block{Values: tensor.Zeros(part.Shape...), Known: tensor.Zeros(part.Shape[0], 0), HeldOut: len(blocks)%4 == 3}
		for step := range part.Shape[0] {
			p, q := 7*random.Float64(), 7*random.Float64()
			for i, v := range part.At(step).Data {
				isClear := math.Sin(0.6*float64(i/g.Y)+p)*math.Sin(0.6*float64(i%g.Y)+q) >= 2*share-1
				if b.Measured = append(b.Measured, isClear); isClear {
					b.Values.At(step).Data[i] = v
				}
			}
		}
		blocks = append(blocks, b)
	}
	return blocks
}

func fit(t *testing.T, g Grid, blocks []Block, isLong bool) (*Gaussian, Climate) {
	t.Helper()
	work := 100_000
	if isLong {
		work = 750_000 // What a plan gives a record of this size.
	}
	model, climate, err := Fit(t.Context(), Record{Grid: g, Blocks: blocks, Local: []bool{isLong}, Executor: cpu.New(), Work: work})
	if err != nil {
		t.Fatal(err)
	}
	return model, climate
}

// skill returns the RMSE under clouds over some steps, and the spread over that.
func skill(t *testing.T, model *Gaussian, climate Climate, truth tensor.Dense) (rmse, spread float64) {
	t.Helper()
	var misses, squares, count float64
	for i, b := range cloudy(model.Grid, truth, 0.55, rand.New(rand.NewPCG(9, 9))) {
		climate.Remove(b)
		box, mean := Box{Size: [3]int{b.Steps(), model.X, model.Y}}, make([]float32, model.Size())
		solved := solve(t, model, box, model.Part(b, box).Readings(), []Draw{{Kind: Mean}, {Deviation, 1, 2 * i}, {Deviation, 1, 2*i + 1}})
		gain := climate.At(mean, nil)[0]
		for j, measured := range b.Measured {
			if measured {
				continue
			}
			miss := float64(mean[j%len(mean)] + gain*solved[0].Field[j] - truth.Data[i*model.Tile[0]*len(mean)+j])
			misses, count = misses+miss*miss, count+1
			for _, s := range solved[1:] {
				squares += math.Pow(float64(gain*s.Field[j]), 2) / 2
			}
		}
	}
	return math.Sqrt(misses / count), math.Sqrt(squares / misses)
}

// A field with a rough mean, a rough pattern that swings, and a drift is learned from
// under clouds at no more than twice the error of clear skies.
func TestFitLearnsFromUnderClouds(t *testing.T) {
	const steps, tested = 240, 48
	g, random := NewGrid(1, 12, 10, [2]bool{}, 16), rand.New(rand.NewPCG(4, 4))
	x := drifting(g, steps+tested, random)
	relief, swing := make([]float32, g.Size()), 0.0
	for i := range relief {
		relief[i] = float32(random.NormFloat64())
	}
	for step := range x.Shape[0] {
		swing = 0.6*swing + 0.8*random.NormFloat64()
		for i, r := range relief {
			x.At(step).Data[i] += 5 + 2*relief[len(relief)-1-i] + 0.4*r*float32(swing)
		}
	}
	var errors []float64
	for _, share := range []float64{0, 0.55} {
		model, climate := fit(t, g, cloudy(g, x.Range(0, steps), share, random), true)
		rmse, spread := skill(t, model, climate, x.Range(steps, steps+tested))
		t.Logf("clouds %v: RMSE %.3f, spread over error %.2f", share, rmse, spread)
		// The swinging pattern alone would leave 0.4 to a stationary field.
		if errors = append(errors, rmse); rmse > 0.12 || spread < 0.8 || spread > 1.35 {
			t.Errorf("clouds %v: RMSE %.3f, spread over error %.2f", share, rmse, spread)
		}
	}
	// Clouds leave under half of the values, and more rounds do not make up for that.
	if errors[1] > 2*errors[0] {
		t.Errorf("the RMSE is %.3f from a cloudy history and %.3f from a clear one", errors[1], errors[0])
	}
}

func TestFitFindsTheDirectionOfADrift(t *testing.T) {
	g, random := NewGrid(1, 20, 12, [2]bool{}, 16), rand.New(rand.NewPCG(5, 5))
	model, _ := fit(t, g, cloudy(g, drifting(g, 16, random), 0.55, random), false)
	table, err := model.newLagTable(t.Context(), cpu.New(), g.Tile)
	if err != nil {
		t.Fatal(err)
	}
	var correlations []float32
	for x := -3; x <= 3; x++ {
		correlations = append(correlations, table.own[0][table.centre+int(table.position(1, x, 0))]/table.own[0][table.centre])
	}
	if peak := slices.Max(correlations); correlations[4] != peak || peak < 0.75 {
		t.Errorf("over a step, the correlations from 3 cells upstream to 3 downstream are %.2f", correlations)
	}
}

func TestOneMapIsEnough(t *testing.T) {
	g, random := NewGrid(1, 40, 36, [2]bool{}, 1), rand.New(rand.NewPCG(6, 6))
	x := drifting(g, 1, random)
	model, climate := fit(t, g, cloudy(g, x, 0.55, rand.New(rand.NewPCG(9, 9))), false)
	// So smooth a map is restored down to the least noise, which keeps the spread above the error.
	if rmse, spread := skill(t, model, climate, x); rmse > 3*LeastNoise || spread < 0.7 || spread*rmse > 4*LeastNoise {
		t.Errorf("RMSE %.3f, spread over error %.2f", rmse, spread)
	}
}

func TestAConstantRecordIsFitted(t *testing.T) {
	g := NewGrid(1, 6, 5, [2]bool{}, 4)
	x := tensor.Of(slices.Repeat([]float32{3}, 4*g.Size()), 4, g.Size())
	model, climate := fit(t, g, cloudy(g, x, 0.55, rand.New(rand.NewPCG(7, 7))), false)
	if rmse, _ := skill(t, model, climate, x); !(rmse < 1e-3) {
		t.Errorf("RMSE %v", rmse)
	}
}
