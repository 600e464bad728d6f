package table

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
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
	"sda/internal/testkit/synthetic"
	"sda/internal/transform"
	"sda/internal/vector"
	"sda/train"
)

func designed(t *testing.T, kind string, edit func(string) string, o plan.Options) Learner {
	t.Helper()
	text, _ := synthetic.Table(kind, 1)
	path := filepath.Join(t.TempDir(), "t.csv")
	_ = os.WriteFile(path, []byte(edit(text)), 0o644)
	d, err := dataset.Read([]string{path}, dataset.Options{})
	if err != nil {
		t.Fatal(err)
	}
	p, err := New(d, o)
	if err != nil || p.Model.Check() != nil {
		t.Fatal(err, p.Model.Check())
	}
	return p
}

func TestKnownInputsAreThoseOfTheData(t *testing.T) {
	for kind, want := range map[string]string{"hourly": "[day]", "rain": "[year]", "trend": "[year week]", "short": "[]"} {
		var periods []calendar.Period
		p := designed(t, kind, strings.Clone, plan.Options{})
		for _, c := range p.Source.Cycles {
			// The sharp edges of sunshine give the day high overtones.
			if turns := c.Frequency(""); c.Period == calendar.Found && math.Abs(math.Remainder(turns, 1)) < 1e-9 {
				c.Period = calendar.Daily
			}
			periods = append(periods, c.Period)
		}
		if got := fmt.Sprint(slices.Compact(periods)); got != want {
			t.Errorf("%s has the cycles %s, want %s", kind, got, want)
		}
	}
}

func TestStandardisedDataHasNoMeanAndUnitVariance(t *testing.T) {
	p := designed(t, "hourly", strings.Clone, plan.Options{Signed: []string{"HUMIDITY"}})
	m, s := p.Model, p.Series[0]
	learned := p.Joined(plan.Training, plan.Validation)
	temperature, humidity, sunshine, wind := m.Transform(0), m.Transform(1), m.Transform(2), m.Transform(3)
	if temperature.Low.Flat || humidity.Low.Flat || sunshine.Side(0) != transform.Below || !wind.Low.Flat || wind.Slope(m.Mean[3]+m.Std[3]) < 1.2*wind.Slope(m.Mean[3]-m.Std[3]) {
		t.Errorf("temperature, signed humidity, sunshine and skewed wind have the transforms %v", m.Transforms)
	}
	var noon, squares, n [4]float64
	x := make([]float32, 4)
	for step := range s.States.Shape[0] {
		if !slices.ContainsFunc(learned, func(b plan.Block) bool { return b.From <= step && step < b.To }) {
			continue
		}
		m.Standardise(x, s.States.At(step).Data, s.Context.At(step).Data)
		for v, value := range x {
			if vector.IsGap(value) {
				continue
			}
			squares[v], n[v] = squares[v]+float64(value*value), n[v]+1
			if step%24 == 12 {
				noon[v] += 24 * float64(value)
			}
		}
	}
	for v := range x {
		// The nights' latent values are not known, and stand at their mean.
		isPiled := m.Transform(v).HasPiles()
		if variance := squares[v] / n[v]; math.Abs(noon[v]/n[v]) > 0.3 || variance > 1.1 || variance < 0.9 && !isPiled {
			t.Errorf("variable %d has a mean of %.2f at noon, and a variance of %.2f", v, noon[v]/n[v], squares[v]/n[v])
		}
	}
}

func TestConstantsAndVoids(t *testing.T) {
	states := tensor.Zeros(300, 3)
	for step := range 300 {
		copy(states.At(step).Data, []float32{0, -7, float32(math.Sin(float64(step)))})
		if step < 5 || step >= 100 && step < 200 {
			copy(states.At(step).Data, slices.Repeat([]float32{float32(math.NaN())}, 3))
		}
	}
	p, err := New(&dataset.Dataset{Layout: state.Layout{Variables: []string{"a", "b", "c"}}, Runs: []dataset.Run{{States: states, Timeline: calendar.Counting()}}}, plan.Options{})
	if err != nil || p.Model.Check() != nil || len(p.Series) != 2 || p.Series[0].States.Shape[0] != 95 {
		t.Errorf("got %+v, %v", p, err)
	}
}

// testdata/v1.checkpoint is frozen: 10 steps on the short table, by the first release.
func TestAVersion1CheckpointOfATableIsTrainedFurther(t *testing.T) {
	frozen, err := os.ReadFile("testdata/v1.checkpoint")
	if err != nil {
		t.Fatal(err)
	}
	for _, resume := range []bool{true, false} {
		path := filepath.Join(t.TempDir(), "checkpoint")
		kept, err := model.Decode(path, frozen)
		if err != nil || os.WriteFile(path, frozen, 0o600) != nil {
			t.Fatal(err)
		}
		p, steps := designed(t, "short", strings.Clone, plan.Options{Kept: kept}), 0
		p.Options.Executor, p.Options.Steps, p.Options.Watch = cpu.New(), 14, func(train.Progress) { steps++ }
		if p.Options.Checkpoint, p.Options.Resume = path, resume; !resume {
			p.Options.From = path
		}
		if err := p.Train(t.Context()); err != nil || steps != map[bool]int{true: 4, false: 14}[resume] {
			t.Errorf("resuming %v: %d steps, and %v", resume, steps, err)
		}
		if !slices.Equal(p.Model.Tensors[model.CovarianceTensor].Data, kept.Tensors[model.CovarianceTensor].Data) || !slices.Equal(p.Model.Std, kept.Std) {
			t.Errorf("resuming %v: the Gaussian has changed", resume)
		}
	}
}
