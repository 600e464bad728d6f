package learn

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"sda/engine/model"
	"sda/engine/state"
	"sda/engine/tensor"
	"sda/internal/data/calendar"
	"sda/internal/data/dataset"
	"sda/internal/fill/evidence"
	"sda/internal/learn/plan"
	"sda/internal/seeded"
)

// noise returns two independent autoregressions of unit variance, each with so many outages of a length.
func noise(seed uint64, steps int, memory float64, outages, length int) *dataset.Dataset {
	random, states := seeded.New("noise", seed, 0), tensor.Zeros(steps, 2)
	for v := range 2 {
		x := random.NormFloat64()
		for step := range steps {
			x = memory*x + math.Sqrt(1-memory*memory)*random.NormFloat64()
			states.Data[2*step+v] = float32(x)
		}
		for i := range outages {
			from := 1 + i*steps/outages + random.IntN(steps/outages-length-1)
			for step := from; step < from+length; step++ {
				states.Data[2*step+v] = float32(math.NaN())
			}
		}
	}
	return &dataset.Dataset{Layout: state.Layout{Variables: []string{"a", "b"}}, Runs: []dataset.Run{{States: states, Timeline: calendar.Counting()}}}
}

func begun(t *testing.T, d *dataset.Dataset, o Options) *Student {
	t.Helper()
	s, err := Begin(t.Context(), d, o)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func trained(t *testing.T, d *dataset.Dataset, seed uint64, steps int) *Student {
	t.Helper()
	s := begun(t, d, Options{Options: plan.Options{Seed: seed, Window: 8}, Members: FewMembers, Adjust: func(p *plan.Plan) error {
		p.Options.Steps, p.Options.Batch = steps, 8
		return nil
	}})
	if err := s.Train(t.Context(), 0, s.options.Deadline); err != nil {
		t.Fatal(err)
	}
	return s
}

func TestThePrintedErrorScattersAsItsStandardErrorSays(t *testing.T) {
	const tables = 50
	for _, c := range []struct{ steps, outages, length int }{{365, 3, 20}, {1000, 6, 24}} {
		var errors, doubts []float64
		interpolated := 0
		for seed := range uint64(tables) {
			e := begun(t, noise(seed, c.steps, 0.9, c.outages, c.length), Options{Options: plan.Options{Seed: seed}, Members: FewMembers}).Evidence
			for _, v := range e.Variables {
				own := v.Scores[v.Method].RMSE
				errors, doubts = append(errors, own.Value), append(doubts, own.Error)
				if v.Tested > c.steps-v.Gaps {
					t.Fatalf("%d values were tested, of %d", v.Tested, c.steps-v.Gaps)
				}
			}
			if slices.ContainsFunc(e.Variables, func(v evidence.Variable) bool { return v.Method == evidence.Interpolation }) {
				interpolated++
			}
		}
		ratio := stat.StdDev(errors, nil) / stat.Mean(doubts, nil)
		t.Logf("%+v: the error of %.3f scatters by %.2f times its ±, and interpolation won in %d tables", c, stat.Mean(errors, nil), ratio, interpolated)
		if !(ratio >= 0.7 && ratio <= 1.35) || interpolated > 5 {
			t.Fail()
		}
	}
}

func TestOnWhiteNoiseTheNetworkIsGivenUp(t *testing.T) {
	const tables = 12
	won, stopped := 0, 0
	for seed := range uint64(tables) {
		s := trained(t, noise(seed, 600, 0, 10, 3), seed, 300)
		if s.Evidence.NetworkWon() {
			won++
		}
		if s.Model.Training.Steps < 150 && strings.Contains(s.Evidence.Verdict(), "stopped at step 100") {
			stopped++
		}
	}
	if won > 0 || stopped < tables*3/4 {
		t.Errorf("of %d networks, %d won and %d were stopped early", tables, won, stopped)
	}
}

func TestTheHiddenValuesTeachNothing(t *testing.T) {
	var files [][]byte
	var hidden [][]bool
	for range 2 {
		d := noise(1, 600, 0.9, 10, 3)
		for step, marks := range hidden {
			for v, isHidden := range marks {
				if isHidden {
					d.Runs[0].States.At(step).Data[v] = float32(2 + math.Sin(float64(step)))
				}
			}
		}
		s := trained(t, d, 1, 20)
		var file bytes.Buffer
		if err := s.Model.Encode(&file); err != nil {
			t.Fatal(err)
		}
		files, hidden = append(files, file.Bytes()), s.test.Folds[0][0].Hidden
	}
	if !bytes.Equal(files[0], files[1]) || !slices.ContainsFunc(hidden, func(marks []bool) bool { return marks != nil }) {
		t.Error("the model depends on the hidden values, or there are none")
	}
}

func TestTheFoldsTestMostOfTheRecordAndFollowTheSeed(t *testing.T) {
	d := noise(1, 2000, 0.9, 10, 12)
	one, other := begun(t, d, Options{Members: 2}), begun(t, d, Options{Options: plan.Options{Seed: 1}, Members: 2})
	if v := one.Evidence.Variables[0]; 2*v.Tested < 2000-v.Gaps {
		t.Errorf("%d values were tested", v.Tested)
	}
	if slices.EqualFunc(one.test.Folds[0][0].Hidden, other.test.Folds[0][0].Hidden, slices.Equal) {
		t.Error("two seeds hide the same values")
	}
}

func TestAModelKnowsAnUndatedRecordThatWasEdited(t *testing.T) {
	exported, err := begun(t, noise(1, 1500, 0.9, 10, 5), Options{Members: FewMembers}).Export()
	var file bytes.Buffer
	if err != nil || exported.Encode(&file) != nil {
		t.Fatal(err)
	}
	m, err := model.Decode("kept", file.Bytes())
	if err != nil {
		t.Fatal(err)
	}
	edited, longer := noise(1, 1500, 0.9, 10, 5), noise(2, 3000, 0.9, 20, 5)
	copy(longer.Runs[0].States.Data[2*300:], edited.Runs[0].States.Data)
	edited.Runs[0].States.Data[rand.New(rand.NewPCG(1, 1)).IntN(3000)] = 0.5
	for name, c := range map[string]struct {
		record   *dataset.Dataset
		borrowed bool
	}{"one cell changed": {edited, true}, "within a longer one": {longer, false}, "another": {noise(3, 1500, 0.9, 10, 5), false}} {
		s, err := Adopt(t.Context(), c.record, m, Options{Members: FewMembers})
		if err != nil || s.Evidence.Borrowed != c.borrowed || s.Evidence.MaybeSeen {
			t.Fatalf("%s: the evidence is %+v, with %v", name, s.Evidence, err)
		}
		for _, fold := range s.test.Folds {
			if c.record == longer && slices.ContainsFunc(fold[0].Hidden[300:1800], func(marks []bool) bool { return marks != nil }) {
				t.Errorf("%s: learned values were tested", name)
			}
		}
	}
}

// Column b tells a almost exactly, but is stuck whenever a is missing.
func TestHiddenGapsLoseTheNeighboursThatRealOnesLack(t *testing.T) {
	d := noise(1, 3000, 0.5, 0, 0)
	for step := range 3000 {
		row := d.Runs[0].States.At(step).Data
		row[1] = row[0] + 0.05*row[1]
		if step >= 1000 && step < 1400 {
			row[1] = 0.25
			if step%20 < 4 {
				row[0] = float32(math.NaN())
			}
		}
	}
	if own := begun(t, d, Options{Members: 2}).Evidence.Variables[0].Scores[evidence.Gaussian].RMSE; own.Value < 0.8 {
		t.Errorf("the error is stated as %v, but is about 0.95", own)
	}
}
