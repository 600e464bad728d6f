package grid

import (
	"bytes"
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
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
	"sda/internal/vector"
)

// travellingWaves returns a record of two travelling waves about 20, and a copy in which
// blobs hide a third and the first cell is never seen.
func travellingWaves(layout state.Layout, steps int) (truth tensor.Dense, d *dataset.Dataset) {
	random := rand.New(rand.NewPCG(1, 1))
	shape := append([]int{steps}, layout.Shape()...)
	truth, gappy := tensor.Zeros(shape...), tensor.Zeros(shape...)
	_, ny := layout.Extent()
	var phase, p, q float64
	for i := range truth.Data {
		if i%layout.Size() == 0 {
			phase, p, q = phase+0.5+0.2*random.NormFloat64(), 7*random.Float64(), 7*random.Float64()
		}
		x, y, v := float64(i%layout.Cells()/ny), float64(i%ny), float64(i%layout.Size()/layout.Cells())
		truth.Data[i] = float32(20 + math.Sin(0.5*x+0.2*y-phase+v) + 0.5*math.Cos(0.4*y+1.7*phase))
		if gappy.Data[i] = truth.Data[i]; math.Sin(0.8*x+p)*math.Sin(0.8*y+q) > 0.2 || i%layout.Cells() == 0 {
			gappy.Data[i] = float32(math.NaN())
		}
	}
	return truth, &dataset.Dataset{Layout: layout, Runs: []dataset.Run{{States: gappy, Timeline: calendar.Counting()}}}
}

// learnGrid fits and trains for a few steps, with as little work as a plan does, and
// returns the model as its file holds it.
func learnGrid(t *testing.T, d *dataset.Dataset, adjust func(Learner)) (Learner, *model.Model) {
	t.Helper()
	p, err := New(d, plan.Options{Budget: 1})
	if err != nil {
		t.Fatal(err)
	}
	p.Options.Steps, p.Options.Duration, p.Options.Batch, p.Options.Executor = 4, 0, 2, cpu.New()
	adjust(p)
	if err := cmp.Or(p.Fit(t.Context()), p.Train(t.Context())); err != nil {
		t.Fatal(err)
	}
	var file bytes.Buffer
	if err := p.Model.Encode(&file); err != nil {
		t.Fatal(err)
	}
	m, err := model.Decode("m", file.Bytes())
	if err != nil {
		t.Fatal(err)
	}
	return p, m
}

// drawGaps returns two members of a problem's gaps.
func drawGaps(t *testing.T, m *model.Model, p posterior.Problem, gaussian bool) tensor.Dense {
	t.Helper()
	p.Steps.To = p.Values.Shape[0]
	for _, value := range p.Values.Data {
		p.Wanted = append(p.Wanted, vector.IsGap(value))
	}
	own, d, err := drawers.Open(m)
	if err != nil {
		t.Fatal(err)
	}
	if gaussian {
		d = own
	}
	drawn, err := d.Draw(t.Context(), p, posterior.Settings{Executor: cpu.New(), Members: 2, Levels: 6})
	if err != nil {
		t.Fatal(err)
	}
	return drawn.Values
}

// fillError returns the RMSE of the mean of two members, over the gaps of a record's first steps.
func fillError(t *testing.T, m *model.Model, d *dataset.Dataset, truth tensor.Dense, gaussian bool) float64 {
	t.Helper()
	values := d.Runs[0].States.Range(0, min(truth.Shape[0], 8))
	drawn := drawGaps(t, m, posterior.Problem{Values: values}, gaussian)
	sum, n := 0.0, 0
	for i, value := range values.Data {
		if vector.IsGap(value) {
			miss := float64((drawn.At(0).Data[n]+drawn.At(1).Data[n])/2 - truth.Data[i])
			sum, n = sum+miss*miss, n+1
		}
	}
	return math.Sqrt(sum / float64(n))
}

func TestEveryKindOfGridIsLearnedFromUnderItsGaps(t *testing.T) {
	one, two := []string{"a"}, []string{"a", "b"}
	for name, c := range map[string]struct {
		layout   state.Layout
		steps    int
		adjust   func(Learner)
		hasField bool
	}{
		"a plane":         {state.Layout{Variables: two, Grid: []int{9, 7}}, 40, func(Learner) {}, true},
		"one map":         {state.Layout{Variables: one, Grid: []int{20, 18}}, 1, func(Learner) {}, true},
		"five maps":       {state.Layout{Variables: one, Grid: []int{12, 10}}, 5, func(Learner) {}, true},
		"a line":          {state.Layout{Variables: one, Grid: []int{24}}, 60, func(Learner) {}, false},
		"another network": {state.Layout{Variables: one, Grid: []int{9, 7}}, 40, func(p Learner) { p.Model.Network.Kind = "conv" }, false},
	} {
		truth, d := travellingWaves(c.layout, c.steps)
		p, m := learnGrid(t, d, c.adjust)
		isShort := c.steps <= 5
		if (m.Field != nil) != c.hasField || (m.Training.Steps == 0) != isShort || strings.Contains(strings.Join(p.Notes, " "), "too short") != isShort {
			t.Errorf("%s: field %v after %d steps, with the notes %q", name, m.Field, m.Training.Steps, p.Notes)
		}
		// The waves have a deviation of 0.8.
		for _, gaussian := range []bool{true, false} {
			if rmse := fillError(t, m, d, truth, gaussian); !(rmse < 0.3) && (c.hasField || !(rmse < 0.6)) {
				t.Errorf("%s, Gaussian %v: the RMSE is %.3f", name, gaussian, rmse)
			}
		}
	}
}

func TestACellThatTheMaskCallsSeaIsFilled(t *testing.T) {
	_, d := travellingWaves(state.Layout{Variables: []string{"a"}, Grid: []int{6, 5}}, 12)
	for _, isSea := range []bool{false, true} {
		d.Domain = slices.Repeat([]bool{true}, 30)
		d.Domain[0] = isSea
		if p, err := New(d, plan.Options{}); err != nil || p.Source.Mask(30)[0] == isSea {
			t.Errorf("sea %v: error %v, or the cell is masked wrongly", isSea, err)
		}
	}
}

// Pixels whose error is given are trusted no further than that.
func TestGivenNoiseIsNotLearnedAsSignal(t *testing.T) {
	truth, d := travellingWaves(state.Layout{Variables: []string{"a"}, Grid: []int{12, 10}}, 10)
	run, random := &d.Runs[0], rand.New(rand.NewPCG(2, 2))
	run.Noise = tensor.Of(slices.Repeat([]float32{0.4}, len(truth.Data)), truth.Shape...)
	for i := range run.States.Data {
		run.States.Data[i] += 0.4 * float32(random.NormFloat64())
	}
	_, m := learnGrid(t, d, func(Learner) {})
	drawn := drawGaps(t, m, posterior.Problem{Values: run.States, Noise: run.Noise}, true)
	sum := 0.0
	for i, a := range drawn.At(0).Data {
		sum += math.Pow(float64(a-drawn.At(1).Data[i])/2, 2)
	}
	if spread := math.Sqrt(sum / float64(drawn.Shape[1])); spread > 0.35 {
		t.Errorf("the spread in the gaps is %.2f, as if the noise of 0.4 were part of the field", spread)
	}
}
