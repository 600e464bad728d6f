package trial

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
	"sda/internal/fill/evidence"
	"sda/internal/fill/gaps"
	"sda/internal/posterior/grid"
)

// design makes a record of white noise with gaps, and a test of it in three folds.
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
	return Design(Plan{Records: records, Stretches: Whole(records), Masked: make([]bool, len(variables)), Shares: []float64{0.1, 0.2, 0.2}, Random: random})
}

// answer scores a method whose members are the normal distribution that guess gives.
func (t *Test) answer(method evidence.Method, guess func(v int, truth float64) (mean, std float64)) {
	const members = 99
	trials := t.trials
	if method == evidence.Network {
		trials = t.trialsOf(method, 0)
	}
	for _, one := range trials {
		drawn := gaps.NewEnsemble(len(one.cells), members)
		for i, c := range one.cells {
			mean, std := guess(c.Place, t.records[0].Value(c.Step, c.Place))
			for m := range members {
				drawn.Members(i)[m] = mean + std*distuv.UnitNormal.Quantile(float64(m+1)/(members+1))
			}
		}
		t.score(one, drawn, method)
	}
}

func climate(int, float64) (mean, std float64) { return 0, 1 }

func singles(step, v int) bool { return (step+7*v)%31 == 0 }

func isNear(e evidence.Estimate, want float64) bool {
	return math.Abs(e.Value-want) < 3*e.Error && e.Error < 0.1*want
}

func TestScoresMatchTheirClosedForms(t *testing.T) {
	test := design([]string{"a"}, singles)
	test.answer(evidence.Gaussian, climate)
	v := test.Judge([]bool{true, true, true}).Variables[0]
	// The mean of two neighbours misses white noise by the root of 1 + 1/2.
	if own := v.Scores[evidence.Gaussian]; !isNear(own.RMSE, 1) || !isNear(own.CRPS, 1/math.SqrtPi) || !isNear(own.Coverage, 0.9) || own.Widening != 1 ||
		!isNear(v.Scores[evidence.Interpolation].RMSE, math.Sqrt(1.5)) || !v.BeatsInterpolation || v.Method != evidence.Gaussian || v.Gaps != 194 {
		t.Errorf("the evidence is %+v", v)
	}
}

func TestOnlyMeasuredValuesAreHiddenInTheGapsShapes(t *testing.T) {
	test := design([]string{"a", "b", "whole"}, func(step, v int) bool { return v < 2 && step%97 < 7 })
	for _, one := range test.trials {
		hidden := test.Folds[one.fold][0]
		for _, c := range one.cells {
			if c.Step < one.From || hidden.IsGap(c.Step, c.Place) || c.Place == 2 ||
				!math.IsNaN(hidden.Value(c.Step, c.Place)) || !math.IsNaN(hidden.Value(c.Step, 1-c.Place)) {
				t.Fatalf("%+v is scored in %+v", c, one.Range)
			}
		}
	}
	test.answer(evidence.Gaussian, climate)
	if e := test.Judge([]bool{true, true, true}); e.Variables[0].Tested < 500 || e.Variables[0].Deeper+e.Variables[0].Shallower > 0 || len(e.Table()) != 3 || len(e.Warnings()) > 0 {
		t.Errorf("the evidence is %+v, with %q", e, e.Warnings())
	}
}

func TestANarrowBandIsWidenedAndNamed(t *testing.T) {
	test := design([]string{"sound", "narrow"}, singles)
	test.answer(evidence.Gaussian, func(v int, _ float64) (float64, float64) { return 0, 1 / float64(1+v) })
	e := test.Judge([]bool{true, true, true})
	warning := strings.Join(e.Warnings(), "\n")
	if sound, narrow := e.WideningOf(0, evidence.Gaussian), e.WideningOf(1, evidence.Gaussian); sound > 1.1 || math.Abs(narrow-2) > 0.25 ||
		!strings.HasPrefix(warning, `"narrow" is fitted poorly, worst at `+e.Variables[1].Scores[evidence.Gaussian].Worst+":") {
		t.Errorf("the bands are widened %.2f and %.2f times: %s", sound, narrow, warning)
	}
}

func TestANetworkIsUsedOnlyWhereItWins(t *testing.T) {
	for _, c := range []struct {
		bias [2]float64
		want []evidence.Method
	}{
		{[2]float64{0, 0}, []evidence.Method{evidence.Network, evidence.Network}},
		{[2]float64{0, 1}, []evidence.Method{evidence.Network, evidence.Gaussian}},
		{[2]float64{0, 9}, []evidence.Method{evidence.Gaussian, evidence.Gaussian}},
	} {
		test := design([]string{"a", "b"}, singles)
		test.answer(evidence.Gaussian, climate)
		test.answer(evidence.Network, func(v int, truth float64) (float64, float64) { return 0.7*truth + c.bias[v], 0.3 })
		stored, _ := json.Marshal(test.Judge([]bool{true, true, true}))
		e, err := evidence.Decode(stored, 2)
		if err != nil || !slices.Equal([]evidence.Method{e.Variables[0].Method, e.Variables[1].Method}, c.want) {
			t.Errorf("with the biases %v, the evidence is %s: %v", c.bias, stored, err)
		}
	}
}

func TestANetworkThatWasHardlyTestedLeavesTheGaussiansEvidenceWhole(t *testing.T) {
	test := design([]string{"a", "b"}, singles)
	test.answer(evidence.Gaussian, climate)
	whole := test.Judge([]bool{true, true, true}).Variables[0]
	test.answer(evidence.Network, func(_ int, truth float64) (float64, float64) { return truth, 0.1 })
	test.results[evidence.Network] = []result{{values: test.results[evidence.Network][0].values[:5]}}
	if v := test.Judge([]bool{true, true, true}).Variables[0]; v.Method != evidence.Gaussian || v.Scores[evidence.Gaussian] != whole.Scores[evidence.Gaussian] {
		t.Errorf("the evidence is %+v, not %+v", v, whole)
	}
}

func TestInterpolationIsUsedWhereItClearlyWins(t *testing.T) {
	test := design([]string{"a"}, singles)
	test.answer(evidence.Gaussian, func(int, float64) (float64, float64) { return 3, 1.2 })
	if e := test.Judge([]bool{true, true, true}); e.Variables[0].Method != evidence.Interpolation || !strings.Contains(strings.Join(e.Warnings(), ""), "no better than by linear interpolation") {
		t.Errorf("the evidence is %+v, with %q", e, e.Warnings())
	}
}

func TestGapsThatCannotBeTestedAreNamed(t *testing.T) {
	test := design([]string{"slow", "dead", "brief"}, func(step, v int) bool { return []bool{step%6 != 0, step > 3000, step > 6}[v] })
	test.answer(evidence.Gaussian, climate)
	warnings := strings.Join(test.Judge([]bool{true, true, true}).Warnings(), "\n")
	for _, want := range []string{`"slow": the gaps could not be tested in their own shape`, `"dead": many gaps are longer`, `"brief": the gaps could not be tested, so`} {
		if !strings.Contains(warnings, want) {
			t.Errorf("%s is not among:\n%s", want, warnings)
		}
	}
}

func TestAWholeRecordIsTestedOnUsualGaps(t *testing.T) {
	test := design([]string{"a", "b"}, func(int, int) bool { return false })
	test.answer(evidence.Gaussian, climate)
	if e := test.Judge([]bool{true, true, true}); !e.Invented || e.Variables[1].Gaps != 0 || !isNear(e.Variables[1].Scores[evidence.Gaussian].RMSE, 1) {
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
	test := Design(Plan{Records: records, Stretches: Whole(records), Masked: make([]bool, side*side), Shares: []float64{0.1}, Random: rand.New(rand.NewPCG(1, 1))})
	test.InTiles(tiles)
	for _, one := range test.trials {
		tile := tiles.Of[one.cells[0].Place]
		if seen[tile] = true; slices.ContainsFunc(one.cells, func(c gaps.Cell) bool { return tiles.Of[c.Place] != tile }) {
			t.Fatalf("a trial of tile %d has cells of another", tile)
		}
	}
	if len(seen) != 2 || seen[-1] {
		t.Errorf("the trials are of the tiles %v", seen)
	}
}
