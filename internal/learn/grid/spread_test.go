package grid

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"sda/engine/cpu"
	"sda/engine/model"
	"sda/engine/state"
	"sda/engine/tensor"
	"sda/internal/data/calendar"
	"sda/internal/data/dataset"
	"sda/internal/learn/plan"
	"sda/internal/posterior"
	"sda/internal/posterior/drawers"
	"sda/internal/posterior/pieces"
	"sda/internal/vector"
)

const side = 12

// invent returns a record and a copy under clouds. Each value is a function of a field of unit
// variance, which is an autoregression along every axis, and of a white noise.
func invent(steps int, value func(step, x int, field, white float64) float64) (truth tensor.Dense, d *dataset.Dataset) {
	random, layout := rand.New(rand.NewPCG(1, 1)), state.Layout{Variables: []string{"a"}, Grid: []int{side, side}}
	field := make([]float64, steps*side*side)
	for i := range field {
		field[i] = random.NormFloat64()
	}
	for axis, stride := range [3]int{side * side, side, 1} {
		memory, length := [3]float64{0.5, 0.9, 0.9}[axis], [3]int{steps, side, side}[axis]
		for i := range field {
			if i/stride%length > 0 {
				field[i] = memory*field[i-stride] + math.Sqrt(1-memory*memory)*field[i]
			}
		}
	}
	truth, gappy := tensor.Zeros(steps, 1, side, side), tensor.Zeros(steps, 1, side, side)
	var p, q float64
	for i, z := range field {
		if i%(side*side) == 0 {
			p, q = 7*random.Float64(), 7*random.Float64()
		}
		truth.Data[i] = float32(value(i/(side*side), i/side%side, z, random.NormFloat64()))
		gappy.Data[i] = truth.Data[i]
		if math.Sin(0.6*float64(i/side%side)+p)*math.Sin(0.6*float64(i%side)+q) > 0.25 {
			gappy.Data[i] = float32(math.NaN())
		}
	}
	return truth, &dataset.Dataset{Layout: layout, Runs: []dataset.Run{{States: gappy, Timeline: calendar.Counting()}}}
}

func fitGaussian(t *testing.T, d *dataset.Dataset) Learner {
	t.Helper()
	p, err := New(d, plan.Options{})
	if err != nil {
		t.Fatal(err)
	}
	p.Options.Executor = cpu.New()
	if err := p.Fit(t.Context()); err != nil {
		t.Fatal(err)
	}
	return p
}

// checkSpread requires members to lie as far from their mean as the truth does, on average over each of two groups of gaps.
func checkSpread(t *testing.T, m *model.Model, d *dataset.Dataset, truth tensor.Dense, isLively func(step, x int, mean float64) bool) {
	t.Helper()
	const members = 8
	values := d.Runs[0].States
	drawer, _, err := drawers.Open(m)
	if err != nil {
		t.Fatal(err)
	}
	drawn, err := drawer.Draw(t.Context(), posterior.Problem{Steps: pieces.Range{To: values.Shape[0]}, Values: values}, posterior.Settings{Executor: cpu.New(), Members: members})
	if err != nil {
		t.Fatal(err)
	}
	misses, spreads := map[bool]float64{}, map[bool]float64{}
	for i, value := range values.Data {
		mean := 0.0
		for member := range members {
			mean += float64(drawn.Values.At(member).Data[i]) / members
		}
		group := isLively(i/(side*side), i/side%side, mean)
		for member := 0; vector.IsGap(value) && member < members; member++ {
			misses[group] += math.Abs(float64(truth.Data[i]) - mean)
			spreads[group] += math.Abs(float64(drawn.Values.At(member).Data[i]) - mean)
		}
	}
	for _, group := range []bool{false, true} {
		ratio := spreads[group] / misses[group]
		t.Logf("lively %v: spread over error %.2f", group, ratio)
		if !(ratio > 0.8 && ratio < 1.25) {
			t.Errorf("lively %v: the spread is %.2f of the error", group, ratio)
		}
	}
}

func TestTheSpreadFollowsTheDay(t *testing.T) {
	isStormy := func(step, _ int, _ float64) bool { return step/4%3 == 0 }
	truth, d := invent(48, func(step, x int, field, _ float64) float64 {
		if isStormy(step, x, 0) {
			return 4 * field
		}
		return field
	})
	checkSpread(t, fitGaussian(t, d).Model, d, truth, isStormy)
}

func TestTheSpreadOfASkewedFieldFollowsItsLevel(t *testing.T) {
	truth, d := invent(56, func(_, _ int, field, _ float64) float64 { return math.Exp(field) })
	checkSpread(t, fitGaussian(t, d).Model, d, truth, func(_, _ int, mean float64) bool { return mean > 2 })
}

func TestTheSpreadIsSharpAtAShore(t *testing.T) {
	isShore := func(_, x int, _ float64) bool { return x == 0 }
	truth, d := invent(80, func(step, x int, field, white float64) float64 {
		if isShore(step, x, 0) {
			return field + 4*white
		}
		return field
	})
	p := fitGaussian(t, d)
	checkSpread(t, p.Model, d, truth, isShore)

	// So short a record gets a network only on request.
	if err := p.Train(t.Context()); err != nil || p.CanTrain() || !strings.Contains(strings.Join(p.Notes, " "), "seldom pays") {
		t.Errorf("error %v, notes %q", err, p.Notes)
	}
	p.Options.Steps = 50
	if !p.CanTrain() {
		t.Error("a number of steps does not get it a network")
	}
}
