package transform

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
)

func draw(n int, of func(z float64, random *rand.Rand) float64) []float64 {
	random, values := rand.New(rand.NewPCG(1, 2)), make([]float64, n)
	for i := range values {
		values[i] = of(random.NormFloat64(), random)
	}
	return values
}

func TestStrengthsOfALogNormalVariableAreItsPowers(t *testing.T) {
	shape := Survey(draw(100_000, func(z float64, _ *rand.Rand) float64 { return math.Exp(z) }), Limits{NonNegative: true})
	for strength, power := range map[float64]func(float64) float64{0: math.Abs, 0.5: math.Sqrt, 1: math.Log} {
		tr := shape.Transform(strength)
		got := (tr.Invert(8) - tr.Invert(1)) / (tr.Invert(1) - tr.Invert(0.2))
		if want := (power(8) - power(1)) / (power(1) - power(0.2)); math.Abs(got/want-1) > 0.05 {
			t.Errorf("strength %v: the ratio of two spans is %.3f, want %.3f", strength, got, want)
		}
		if tr.Value(-1e6) != 0 || tr.HasPiles() || math.Abs(tr.Value(tr.Invert(500))-500) > 1e-9 {
			t.Errorf("strength %v: the floor is %v, and the ends are %v and %v", strength, tr.Value(-1e6), tr.Low, tr.High)
		}
	}
}

func TestADetectionLimitDoesNotBendANormalVariable(t *testing.T) {
	all := draw(20_000, func(z float64, _ *rand.Rand) float64 { return z })
	read := slices.DeleteFunc(slices.Clone(all), func(z float64) bool { return z < -0.5 })
	tr := Survey(read, Limits{Below: float64(len(all))/float64(len(read)) - 1}).Transform(1)
	if ratio := (tr.Invert(-0.5) - tr.Invert(-1.5)) / (tr.Invert(1) - tr.Invert(0)); math.Abs(ratio-1) > 0.15 {
		t.Errorf("a unit below the limit is %.2f latent ones", ratio)
	}
}

func TestPilesAreFound(t *testing.T) {
	for name, c := range map[string]struct {
		of           func(z float64, random *rand.Rand) float64
		limits       Limits
		below, above float64
	}{
		"normal":         {of: func(z float64, _ *rand.Rand) float64 { return z }},
		"rounded":        {of: func(z float64, _ *rand.Rand) float64 { return math.Round(2 * z) }},
		"a flashy river": {of: func(z float64, _ *rand.Rand) float64 { return math.Exp(2 * z) }},
		"a tide":         {of: func(z float64, _ *rand.Rand) float64 { return math.Sin(100 * z) }},
		"desert rain":    {of: func(z float64, _ *rand.Rand) float64 { return math.Ceil(300*math.Pow(max(z-1.645, 0), 2)) / 10 }, below: 0.95},
		"said to be signed": {
			of: func(z float64, _ *rand.Rand) float64 { return max(z, 0) }, limits: Limits{Signed: true},
		},
		"standby and an inverter's limit": {of: func(z float64, random *rand.Rand) float64 {
			if z < 0 {
				return -2 - 2*random.Float64()
			}
			return 3000 * min(z, 1.2816)
		}, below: 0.5, above: 0.1},
	} {
		values := draw(20_000, c.of)
		tr, shares := Survey(values, c.limits).Transform(0.5), map[Side]float64{}
		for _, value := range values {
			shares[tr.Side(value)] += 1 / float64(len(values))
		}
		if math.Abs(shares[Below]-c.below) > 0.015 || math.Abs(shares[Above]-c.above) > 0.015 {
			t.Errorf("%s: the piles hold %.3f and %.3f, want %v and %v", name, shares[Below], shares[Above], c.below, c.above)
		}
		if lowest := tr.Scatter(tr.Value(-1e9), 0); c.below > 0 && math.Abs(lowest-slices.Min(values)) > 0.1 {
			t.Errorf("%s: the least draw is %v, and the least reading %v", name, lowest, slices.Min(values))
		}
	}
}

func TestAnyReadingsGiveASoundTransformThatSurvivesAFile(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 500 {
		values, levels, scale := make([]float64, 1+random.IntN(1+random.IntN(200))), 1+random.IntN(1+random.IntN(30)), math.Pow(10, 8*random.NormFloat64())
		for i := range values {
			values[i] = float64(float32(scale * math.Pow(float64(random.IntN(levels)), 3)))
		}
		tr := Survey(values, Limits{NonNegative: random.IntN(2) == 0}).Transform(Strengths[random.IntN(len(Strengths))])
		var read Transform
		text, err := json.Marshal(tr)
		if err != nil || json.Unmarshal(text, &read) != nil || read.Check() != nil || !reflect.DeepEqual(read, tr) {
			t.Fatalf("%v gives %+v: %v, %v", values, tr, err, read.Check())
		}
	}
	for _, damaged := range []Transform{{Latent: []float64{0}, Values: []float64{0}}, {Latent: []float64{0, 0}, Values: []float64{0, 1}}, {Low: End{Flat: true}}} {
		if damaged.Check() == nil {
			t.Errorf("%+v passes", damaged)
		}
	}
}

func TestMeanIsThatOfDraws(t *testing.T) {
	for _, isFlat := range []bool{false, true} {
		tr, sum := Transform{Latent: []float64{-1, 0, 2}, Values: []float64{0, 1, 9}, Low: End{Flat: isFlat}, High: End{Flat: !isFlat}}, 0.0
		const n = 20_000
		for k := range n {
			sum += tr.Value(0.3+1.5*normalScore((float64(k)+0.5)/n)) / n
		}
		if got := tr.Mean(0.3, 1.5); math.Abs(got-sum) > 1e-3 {
			t.Errorf("the mean is %v, want %v", got, sum)
		}
	}
}

func TestCensoredRegressionFindsTheLineAndItsError(t *testing.T) {
	const fits, n, blocks = 60, 1000, 20
	random := rand.New(rand.NewPCG(5, 6))
	var slope, deviation, squares, claimed float64
	for range fits {
		r := Regression{Ridge: []float64{0, 0.01}}
		for range n {
			x := random.NormFloat64()
			latent, side := -1+2*x+0.7*random.NormFloat64(), Exact
			if latent < 0 {
				latent, side = 0, Below
			} else if latent > 2 {
				latent, side = 2, Above
			}
			r.Inputs, r.Latent, r.Sides = append(r.Inputs, []float64{1, x}), append(r.Latent, latent), append(r.Sides, side)
		}
		line := r.Fit()
		slope, deviation, squares = slope+line.Weights[1]/fits, deviation+line.Deviation/fits, squares+(line.Weights[0]+1)*(line.Weights[0]+1)
		for block := range blocks {
			claimed += math.Pow(line.Pull(block*n/blocks, (block+1)*n/blocks)[0], 2)
		}
	}
	if ratio := math.Sqrt(claimed / squares); math.Abs(slope-2) > 0.05 || math.Abs(deviation-0.7) > 0.025 || ratio < 0.7 || ratio > 1.4 {
		t.Errorf("the slope is %.3f for 2 and the deviation %.3f for 0.7; the error claimed is %.2f of the real one", slope, deviation, ratio)
	}
}

func TestLossChoosesTheStrengthUnderWhichTheVariableIsLinear(t *testing.T) {
	for want, of := range map[float64]func(w float64) float64{0: func(w float64) float64 { return w }, 1: math.Exp} {
		var inputs [][]float64
		values := draw(4000, func(z float64, random *rand.Rand) float64 {
			x := random.NormFloat64()
			if want == 0 {
				x = math.Exp(x / 2)
			}
			inputs = append(inputs, []float64{1, x})
			return of(x + 0.3*z)
		})
		shape := Survey(values, Limits{})
		var losses [len(Strengths)]float64
		for k, strength := range Strengths {
			tr := shape.Transform(strength)
			losses[k] = tr.Loss(values, inputs)
		}
		if got := Strengths[Choose(losses, 2)]; got != want {
			t.Errorf("the strength is %v, want %v; the losses are %.3f", got, want, losses)
		}
	}
}
