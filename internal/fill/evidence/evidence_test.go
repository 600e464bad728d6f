package evidence

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"sda/engine/state"
	"sda/engine/tensor"
	"sda/internal/data/calendar"
	"sda/internal/data/dataset"
	"sda/internal/fill/gaps"
	"sda/internal/posterior/grid"
	"sda/internal/posterior/pieces"
)

// design makes a record of white noise with gaps, and a test on every fifth hundred steps.
func design(variables []string, missing func(step, v int) bool) *Test {
	const steps = 6000
	random, states := rand.New(rand.NewPCG(1, 2)), tensor.Zeros(steps, len(variables))
	for i := range states.Data {
		if states.Data[i] = float32(random.NormFloat64()); missing(i/len(variables), i%len(variables)) {
			states.Data[i] = float32(math.NaN())
		}
	}
	d := &dataset.Dataset{Layout: state.Layout{Variables: variables}, Runs: []dataset.Run{{States: states, Timeline: calendar.Counting()}}}
	records := gaps.Screen(d, true)
	var stretches []Stretch
	for from := 200; from < steps; from += 500 {
		stretches = append(stretches, Stretch{records[0], pieces.Range{From: from, To: from + 100}})
	}
	return Design(records, stretches, make([]bool, len(variables)), grid.Tiles{Count: 1}, 8, 1)
}

// answer scores a method whose members are the normal distribution that guess gives.
func (t *Test) answer(method Method, guess func(v int, truth float64) (mean, std float64)) {
	const members = 99
	for _, one := range t.trials {
		drawn := gaps.NewEnsemble(len(one.cells), members)
		for i, c := range one.cells {
			mean, std := guess(c.Place, one.Record.Value(c.Step, c.Place))
			for m := range members {
				drawn.Members(i)[m] = mean + std*distuv.UnitNormal.Quantile(float64(m+1)/(members+1))
			}
		}
		t.score(one, drawn, method)
	}
}

func climate(int, float64) (mean, std float64) { return 0, 1 }

func singles(step, v int) bool { return (step+7*v)%31 == 0 }

func isNear(e Estimate, want float64) bool {
	return math.Abs(e.Value-want) < 3*e.Error && e.Error < 0.1*want
}

func TestScoresMatchTheirClosedForms(t *testing.T) {
	test := design([]string{"a"}, singles)
	test.answer(Gaussian, climate)
	v := test.Judge().Variables[0]
	// The mean of two neighbours misses white noise by the root of 1 + 1/2.
	if own := v.Scores[Gaussian]; !isNear(own.RMSE, 1) || !isNear(own.CRPS, 1/math.SqrtPi) || !isNear(own.Coverage, 0.9) || own.Widening != 1 ||
		!isNear(v.Scores[Interpolation].RMSE, math.Sqrt(1.5)) || !v.BeatsInterpolation || v.Method != Gaussian || v.Gaps != 194 {
		t.Errorf("the evidence is %+v", v)
	}
}

func TestOnlyMeasuredValuesOfTheStretchesAreScoredInTheGapsShapes(t *testing.T) {
	test := design([]string{"a", "b", "whole"}, func(step, v int) bool { return v < 2 && step%97 < 7 })
	for _, one := range test.trials {
		for _, c := range one.cells {
			if c.Step < one.From || c.Step >= one.To || one.Record.IsGap(c.Step, c.Place) || c.Place == 2 ||
				!math.IsNaN(one.hidden.Value(c.Step, c.Place)) || !math.IsNaN(one.hidden.Value(c.Step, 1-c.Place)) {
				t.Fatalf("%+v is scored in %+v", c, one.Range)
			}
		}
	}
	test.answer(Gaussian, climate)
	if e := test.Judge(); e.Variables[0].Tested < 500 || e.Variables[0].Deeper+e.Variables[0].Shallower > 0 || len(e.Table()) != 3 || len(e.Warnings()) > 0 {
		t.Errorf("the evidence is %+v, with %q", e, e.Warnings())
	}
}

func TestANarrowBandIsWidenedAndNamed(t *testing.T) {
	test := design([]string{"sound", "narrow"}, singles)
	test.answer(Gaussian, func(v int, _ float64) (float64, float64) { return 0, 1 / float64(1+v) })
	e := test.Judge()
	warning := strings.Join(e.Warnings(), "\n")
	if sound, narrow := e.WideningOf(0, Gaussian), e.WideningOf(1, Gaussian); sound > 1.1 || math.Abs(narrow-2) > 0.25 ||
		!strings.HasPrefix(warning, `"narrow" is fitted poorly, worst at `+e.Variables[1].Scores[Gaussian].Worst+":") {
		t.Errorf("the bands are widened %.2f and %.2f times: %s", sound, narrow, warning)
	}
}

func TestANetworkIsUsedOnlyWhereItWins(t *testing.T) {
	for _, c := range []struct {
		bias [2]float64
		want []Method
	}{
		{[2]float64{0, 0}, []Method{Network, Network}},
		{[2]float64{0, 1}, []Method{Network, Gaussian}},
		{[2]float64{0, 9}, []Method{Gaussian, Gaussian}},
	} {
		test := design([]string{"a", "b"}, singles)
		test.answer(Gaussian, climate)
		test.answer(Network, func(v int, truth float64) (float64, float64) { return 0.7*truth + c.bias[v], 0.3 })
		stored, _ := json.Marshal(test.Judge())
		e, err := Decode(stored, 2)
		if err != nil || !slices.Equal([]Method{e.Variables[0].Method, e.Variables[1].Method}, c.want) {
			t.Errorf("with the biases %v, the evidence is %s: %v", c.bias, stored, err)
		}
	}
}

func TestANetworkThatWasHardlyTestedLeavesTheGaussiansEvidenceWhole(t *testing.T) {
	test := design([]string{"a", "b"}, singles)
	test.answer(Gaussian, climate)
	whole := test.Judge().Variables[0]
	test.answer(Network, func(_ int, truth float64) (float64, float64) { return truth, 0.1 })
	test.outcomes[Network] = test.outcomes[Network][:1]
	if v := test.Judge().Variables[0]; v.Method != Gaussian || v.Scores[Gaussian] != whole.Scores[Gaussian] {
		t.Errorf("the evidence is %+v, not %+v", v, whole)
	}
}

func TestInterpolationIsUsedWhereItClearlyWins(t *testing.T) {
	test := design([]string{"a"}, singles)
	test.answer(Gaussian, func(int, float64) (float64, float64) { return 3, 1.2 })
	if e := test.Judge(); e.Variables[0].Method != Interpolation || !strings.Contains(strings.Join(e.Warnings(), ""), "no better than by linear interpolation") {
		t.Errorf("the evidence is %+v, with %q", e, e.Warnings())
	}
}

func TestGapsThatCannotBeTestedAreNamed(t *testing.T) {
	test := design([]string{"slow", "dead", "brief"}, func(step, v int) bool { return []bool{step%6 != 0, step > 3000, step > 100}[v] })
	test.answer(Gaussian, climate)
	warnings := strings.Join(test.Judge().Warnings(), "\n")
	for _, want := range []string{`"slow": the gaps could not be tested in their own shape`, `"dead": many gaps are longer`, `"brief": the gaps could not be tested, so`} {
		if !strings.Contains(warnings, want) {
			t.Errorf("%s is not among:\n%s", want, warnings)
		}
	}
}

func TestAWholeRecordIsTestedOnUsualGaps(t *testing.T) {
	test := design([]string{"a", "b"}, func(int, int) bool { return false })
	test.answer(Gaussian, climate)
	if e := test.Judge(); !e.Invented || e.Variables[1].Gaps != 0 || !isNear(e.Variables[1].Scores[Gaussian].RMSE, 1) {
		t.Errorf("the evidence is %+v", e)
	}
}

func TestATrialOnALargeGridScoresOneTile(t *testing.T) {
	const side = 30
	states, tiles := tensor.Zeros(40, 1, side, side), grid.Tiles{Count: 2}
	for i := range states.Data {
		if (i/(side*side)+i%side)%7 < 2 {
			states.Data[i] = float32(math.NaN())
		}
	}
	for cell := range side * side {
		tiles.Of = append(tiles.Of, []int{0, -1, 1}[cell/side/10])
	}
	layout := state.Layout{Variables: []string{"sst"}, Grid: []int{side, side}}
	records := gaps.Screen(&dataset.Dataset{Layout: layout, Runs: []dataset.Run{{States: states}}}, true)
	seen := map[int]bool{}
	for _, one := range Design(records, []Stretch{{records[0], pieces.Range{To: 40}}}, make([]bool, side*side), tiles, 8, 1).trials {
		tile := tiles.Of[one.cells[0].Place]
		if seen[tile] = true; slices.ContainsFunc(one.cells, func(c gaps.Cell) bool { return tiles.Of[c.Place] != tile }) {
			t.Fatalf("a trial of tile %d has cells of another", tile)
		}
	}
	if len(seen) != 2 || seen[-1] {
		t.Errorf("the trials are of the tiles %v", seen)
	}
}
