package autoregression

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"sda/engine/cpu"
	"sda/engine/tensor"
)

// pair has x(t) = ρ x(t-1) + noise of unit variance, and y(t) = 0.8 x(t-1) + 0.6 noise.
func pair(steps int, rho float64, random *rand.Rand) tensor.Dense {
	s, x := tensor.Zeros(steps, 2), random.NormFloat64()
	for t := range steps {
		s.Data[2*t+1] = float32(0.8*x + 0.6*random.NormFloat64())
		x = rho*x + math.Sqrt(1-rho*rho)*random.NormFloat64()
		s.Data[2*t] = float32(x)
	}
	return s
}

func TestCovarianceMatchesTheClosedForm(t *testing.T) {
	const rho, window = 0.7, 5
	random := rand.New(rand.NewPCG(1, 1))
	series := []tensor.Dense{pair(15000, rho, random), pair(3, rho, random), pair(25000, rho, random)}
	// Gaps must not weaken any correlation.
	for i := range series[2].Data {
		if i%2 == 1 && i%200 < 80 || random.IntN(10) == 0 {
			series[2].Data[i] = gap
		}
	}
	packed := learn(t, 0, series...).Covariance(window)
	for i := range 2 * window {
		for j := i; j < 2*window; j++ {
			// y is x a step earlier, scaled.
			want := math.Pow(0.8, float64(i%2+j%2)) * math.Pow(rho, math.Abs(float64(i/2-i%2-j/2+j%2)))
			if i == j {
				want = 1
			}
			if got := float64(packed[0]); math.Abs(got-want) > 0.03 {
				t.Errorf("entry (%d, %d) is %.3f, want %.3f", i, j, got, want)
			}
			packed = packed[1:]
		}
	}
}

func TestSmoothDataKeepsItsVarianceOverALongWindow(t *testing.T) {
	s := pair(3000, 0.9, rand.New(rand.NewPCG(3, 1)))
	for range 3 {
		for i := 2; i < len(s.Data); i++ {
			s.Data[i] = 0.8*s.Data[i-2] + 0.2*s.Data[i]
		}
	}
	if c := learn(t, 0, s).Covariance(80); !(slices.Max(c) < 1.5*c[0] && slices.Min(c) > -c[0]) {
		t.Errorf("the first variance is %v, and the entries run from %v to %v", c[0], slices.Min(c), slices.Max(c))
	}
}

func learn(t *testing.T, period int, series ...tensor.Dense) *Process {
	t.Helper()
	var readings []Readings
	for _, x := range series {
		readings = append(readings, Readings{Values: x})
	}
	p, err := Learn(t.Context(), readings, Options{Executor: cpu.New(), Period: period, Random: rand.New(rand.NewPCG(1, 1))})
	if err != nil {
		t.Fatal(err)
	}
	return p.Process
}

// judge returns the root mean square error of a column's gaps, and the share of them within their 90% bands.
func judge(t *testing.T, p *Process, given, truth tensor.Dense, column int) (rmse, coverage float64) {
	t.Helper()
	post, err := p.Condition(t.Context(), Readings{Values: given})
	if err != nil {
		t.Fatal(err)
	}
	count := 0.0
	for a, deviation := range post.Deviations() {
		if i := post.Unknown[a]; i%given.Shape[1] == column {
			miss := post.Mean[a] - float64(truth.Data[i])
			if count, rmse = count+1, rmse+miss*miss; math.Abs(miss) < 1.645*deviation {
				coverage++
			}
		}
	}
	return math.Sqrt(rmse / count), coverage / count
}

// blanked returns a copy of x with gaps.
func blanked(x tensor.Dense, isBlank func(step, column int) bool) tensor.Dense {
	given := tensor.Of(slices.Clone(x.Data), x.Shape...)
	for i := range given.Data {
		if isBlank(i/x.Shape[1], i%x.Shape[1]) {
			given.Data[i] = gap
		}
	}
	return given
}

func TestAnOddColumnIsFilledSoundlyAndHarmsNoOther(t *testing.T) {
	const steps = 1200
	random := rand.New(rand.NewPCG(4, 1))
	sound, own := pair(steps, 0.95, random), pair(steps, 0.95, random)
	isHole := func(step, column int) bool { return column == 0 && step%40 < 5 }
	alone, _ := judge(t, learn(t, 24, blanked(sound, isHole)), blanked(sound, isHole), sound, 0)
	related := func(step int) float32 { return 0.8*sound.Data[2*step] + 0.6*own.Data[2*step] }
	sometimes := func(step int) bool { return step%50 >= 45 }
	for name, odd := range map[string]struct {
		value   func(step int) float32
		isBlank func(step int) bool
		// worst bounds the column's error, and isGaussian says that its bands should hold.
		worst      float64
		isGaussian bool
	}{
		"every sixth step": {related, func(step int) bool { return step%6 != 0 }, 0.3, true},
		"added late":       {related, func(step int) bool { return step < steps*3/4 }, 0.8, false},
		"dead early":       {related, func(step int) bool { return step > steps/4 }, 0.8, false},
		"three values":     {related, func(step int) bool { return step%400 != 7 }, 1.5, false},
		"a copy":           {func(step int) float32 { return sound.Data[2*step+1] }, sometimes, 0.01, false},
		"constant":         {func(int) float32 { return 0 }, sometimes, 0.01, false},
		"raised once":      {func(step int) float32 { return map[bool]float32{true: 30}[step == 606] }, sometimes, 0.3, false},
		"growing":          {func(step int) float32 { return float32(math.Exp(float64(step)/300)/14 - 1) }, func(step int) bool { return step > steps-100 }, 1.5, false},
	} {
		truth := tensor.Zeros(steps, 3)
		for step := range steps {
			copy(truth.At(step).Data, []float32{sound.Data[2*step], sound.Data[2*step+1], odd.value(step)})
		}
		given := blanked(truth, func(step, column int) bool { return isHole(step, column) || column == 2 && odd.isBlank(step) })
		p := learn(t, 24, given)
		beside, _ := judge(t, p, given, truth, 0)
		rmse, coverage := judge(t, p, given, truth, 2)
		if !(beside < 1.08*alone && rmse < odd.worst) || odd.isGaussian && math.Abs(coverage-0.9) > 0.06 {
			t.Errorf("%s: its error is %.3f, with %.2f covered, and another column's goes from %.3f to %.3f", name, rmse, coverage, alone, beside)
		}
	}
}

func TestADailyPatternThatDriftsIsCarriedAcrossAGap(t *testing.T) {
	const period = 24
	random, truth := rand.New(rand.NewPCG(5, 1)), tensor.Zeros(4000, 1)
	for step := range truth.Data {
		if truth.Data[step] = float32(random.NormFloat64()); step >= period {
			truth.Data[step] = 0.98*truth.Data[step-period] + 0.2*truth.Data[step]
		}
	}
	given := blanked(truth, func(step, _ int) bool { return step%300 >= 100 && step%300 < 130 })
	if rmse, coverage := judge(t, learn(t, period, given), given, truth, 0); rmse > 0.2 || math.Abs(coverage-0.9) > 0.06 {
		t.Errorf("the error is %.3f, with %.2f covered", rmse, coverage)
	}
}

func TestShortAndWideRecordsGiveFiniteDraws(t *testing.T) {
	random := rand.New(rand.NewPCG(6, 1))
	for _, shape := range [][]int{{1, 1}, {2, 1}, {3, 5}, {10, 2}, {12, 60}} {
		x := tensor.Zeros(shape...)
		for i := range x.Data {
			x.Data[i] = float32(random.NormFloat64())
		}
		p, longer := learn(t, 0, x), tensor.Of(slices.Concat(x.Data, slices.Repeat([]float32{gap}, 50*shape[1])), shape[0]+50, shape[1])
		if drawn, err := p.Complete(t.Context(), Readings{Values: longer}, random); err != nil || !(slices.Max(drawn.Data) < 12 && slices.Min(drawn.Data) > -12) {
			t.Errorf("%v: the draws run from %v to %v: %v", shape, slices.Min(drawn.Data), slices.Max(drawn.Data), err)
		}
	}
}

func TestAShortRecordOfAShortMemoryGetsAShortReach(t *testing.T) {
	const records = 10
	total := 0
	for seed := range uint64(records) {
		total += learn(t, 0, pair(365, 0.9, rand.New(rand.NewPCG(seed, 7)))).Reach()
	}
	if total > 4*records {
		t.Errorf("the mean reach is %v, where one step holds all", float64(total)/records)
	}
}

func TestNearlyTiedVariablesStayTiedThroughGaps(t *testing.T) {
	const own = 0.02
	random, s := rand.New(rand.NewPCG(8, 8)), tensor.Zeros(4000, 3)
	for row := range slices.Chunk(s.Data, 3) {
		a, b := random.NormFloat64(), random.NormFloat64()
		copy(row, []float32{float32(a), float32(b), float32((a+b)/math.Sqrt2 + own*random.NormFloat64())})
		if i := random.IntN(10); i < len(row) {
			row[i] = gap
		}
	}
	post, err := learn(t, 0, s).Condition(t.Context(), Readings{Values: tensor.Of([]float32{0, 0, 0, 0, 0, gap}, 2, 3)})
	if err != nil {
		t.Fatal(err)
	}
	if got := post.Deviations()[0]; got > 1.3*own {
		t.Errorf("given the other two, the third has the deviation %.3f, not %v", got, own)
	}
}
