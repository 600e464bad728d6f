package train

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"sda/engine/tensor"
)

// Filling gaps with a mean or a neighbour would weaken this correlation, or the variance.
func TestGapsDoNotBiasTheCovariance(t *testing.T) {
	random, x := rand.New(rand.NewPCG(1, 1)), tensor.Zeros(6000, 2)
	for step := range x.Shape[0] {
		a := random.NormFloat64()
		x.Data[2*step], x.Data[2*step+1] = float32(a), float32(0.8*a+0.6*random.NormFloat64())
		if step%100 < 40 {
			x.Data[2*step+1] = float32(math.NaN())
		}
	}
	c, err := impute(t.Context(), []tensor.Dense{x}, 1, 2, random)
	if err != nil || math.Abs(float64(c[1])-0.8) > 0.05 || math.Abs(float64(c[4])-1) > 0.07 || !x.Finite() {
		t.Errorf("the covariance is %v, %v", c, err)
	}
}

// The slope is 1 a cell, so a guess within half of that is nearer the truth than the next cell is.
func TestAGridsGapsContinueTheFieldAroundThem(t *testing.T) {
	fields := tensor.Zeros(2, 8*8*2)
	for i := range fields.Data {
		fields.Data[i] = float32((i / 16 % 8) * (1 - 2*(i%2)))
	}
	want, nan := slices.Clone(fields.Data), float32(math.NaN())
	for _, cell := range []int{19, 26, 27, 28, 35} {
		fields.Data[2*cell], fields.Data[2*cell+3] = nan, nan
	}
	copy(fields.At(1).Data, slices.Repeat([]float32{nan}, 128))
	smooth(fields, 8, 8)
	if !slices.EqualFunc(fields.Data, want, func(a, b float32) bool { return max(a-b, b-a) < 0.5 }) {
		t.Errorf("got %v", fields.Data)
	}
}

func TestValidationIsTheLatestTenth(t *testing.T) {
	for _, c := range []struct{ lengths, training, validation []int }{
		{[]int{200}, []int{180}, []int{20}},
		{[]int{30}, []int{22}, []int{8}},
		{[]int{300, 85, 3, 12}, []int{300, 57}, []int{28, 12}},
		{slices.Repeat([]int{8}, 10), slices.Repeat([]int{8}, 9), []int{8}},
	} {
		var d Data
		for _, n := range c.lengths {
			d.Series = append(d.Series, Series{States: tensor.Zeros(n, 1)})
		}
		training, validation := d.Split(8)
		hasLength := func(s Series, n int) bool { return s.length() == n }
		if !slices.EqualFunc(training, c.training, hasLength) || !slices.EqualFunc(validation, c.validation, hasLength) {
			t.Errorf("%v splits into %d and %d series", c.lengths, len(training), len(validation))
		}
	}
}

func TestLowestPointOfAParabola(t *testing.T) {
	at := func(x float64) float64 { return 2 + 3*(x-0.6)*(x-0.6) }
	if got := lowestPoint(at(0), at(0.5), at(1)); math.Abs(got-0.6) > 1e-12 || lowestPoint(3, 2, 1) != 1 {
		t.Errorf("got %v, want 0.6", got)
	}
}
