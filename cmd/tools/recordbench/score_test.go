package main

import (
	"math"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"sda/engine/tensor"
	"sda/internal/format/npy"
)

// twoHidden hides a 5 and a 6 of a column whose unit is 2.
func twoHidden(hiding) (*task, error) {
	truth := record{names: []string{"a"}, interval: day, values: []float32{0, 5, 4, 6}}
	t := &task{truth: truth, given: truth.clone(), history: truth.part(0, 1), stretches: [][2]int{{0, 4}}, units: []float64{2}, hidden: []int{1, 3}}
	t.given.values[1], t.given.values[3] = gap, gap
	return t, nil
}

func TestScoresOfKnownAnswers(t *testing.T) {
	one, _ := twoHidden(hiding{})
	one.amount, one.outages = true, []outage{{0, 1, 4}}
	for _, c := range []struct {
		answer answer
		want   score
	}{
		{
			answer{Mean: []float32{5, 2}, Low: []float32{4, 1}, High: []float32{6, 3}, Stated: map[string]float64{"a": 4}},
			score{absolute: 1, rmse: math.Sqrt2, covered: 50, stated: math.Sqrt2, total: 7.0 / 11},
		},
		// Every member misses each value, and the sum lies between theirs.
		{answer{Members: [][]float32{{7, 8}, {3, 4}}}, score{crps: 1, sums: 100}},
	} {
		if err := c.answer.complete(one); err != nil {
			t.Fatal(err)
		}
		for f, want := range c.want {
			if got := one.score(c.answer)[f]; !(math.Abs(got-want) < 1e-6) {
				t.Errorf("%+v: %s is %g, not %g", c.answer, f, got, want)
			}
		}
	}
	if err := (&answer{Mean: []float32{1, gap}}).complete(one); err == nil {
		t.Error("an unfilled value passes")
	}
}

func TestAGaussianScoresAsItsEnsembleDoes(t *testing.T) {
	random, drawn := rand.New(rand.NewPCG(2, 1)), answer{Members: [][]float32{make([]float32, 20000)}}
	for i := range drawn.Members[0] {
		drawn.Members[0][i] = float32(1 + 2*random.NormFloat64())
	}
	var exact answer
	exact.addNormal(1, 4)
	for _, truth := range []float32{-3, 3} {
		if math.Abs(drawn.crps(0, truth)/exact.crps(0, truth)-1) > 0.03 || math.Abs(drawn.covers(0, truth)-exact.covers(0, truth)) > 1e-6 {
			t.Errorf("the two differ at %g", truth)
		}
	}
}

func TestMembersAreReadAtTheHiddenValues(t *testing.T) {
	path := filepath.Join(t.TempDir(), "members.npy")
	if err := npy.WriteFile(path, tensor.Of([]float32{0, 1, 2, 3, 4, 5, 10, 11, 12, 13, 14, 15}, 2, 1, 1, 3, 2)); err != nil {
		t.Fatal(err)
	}
	// In the second step, these are y=0, x=1 and y=1, x=0.
	one := &task{given: record{names: []string{"a"}, y: make([]float64, 2), x: make([]float64, 3)}, hidden: []int{0, 7, 9}}
	var a answer
	if err := a.addMembers(path, one, 1, 2); err != nil || !reflect.DeepEqual(a.Members, [][]float32{{2, 12}, {1, 11}}) {
		t.Errorf("it reads %v: %v", a.Members, err)
	}
	if err := a.addMembers(path, one, 0, 2); err == nil {
		t.Error("it takes one step for two")
	}
}

func TestAnswersAreKeptAndAFailureStopsNoOtherMethod(t *testing.T) {
	b, all := bench{out: t.TempDir()}, []entry{{"group", "tiny", 2, []string{"autoregression", "linear"}, twoHidden}}
	for _, b.onlyKnown = range []bool{false, true} {
		var text strings.Builder
		// One row is too little history for the autoregression. Lines miss by 3 and 2.
		err := b.run(t.Context(), all, nil, &text)
		if (err == nil) != b.onlyKnown || !strings.Contains(text.String(), "| tiny | linear | 2 | 1.27 ± 0.00 | 1.25 ± 0.00 |") {
			t.Errorf("%v\n%s", err, &text)
		}
	}
	if _, err := choose(all, []string{"tinny"}); err == nil {
		t.Error("an unknown word passes")
	}
}
