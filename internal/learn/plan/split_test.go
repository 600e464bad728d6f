package plan

import (
	"math"
	"slices"
	"testing"

	"sda/engine/state"
	"sda/engine/tensor"
	"sda/internal/data/calendar"
	"sda/internal/data/dataset"
	"sda/internal/data/record"
)

// numbered returns runs of two columns whose values count the steps. The second
// column has values from step first up to end only.
func numbered(first, end int, lengths ...int) *dataset.Dataset {
	d, step := &dataset.Dataset{Layout: state.Layout{Variables: []string{"a", "b"}}}, 0
	for _, n := range lengths {
		states := tensor.Zeros(n, 2)
		for i := range n {
			states.Data[2*i], states.Data[2*i+1] = float32(step), float32(math.NaN())
			if step >= first && step < end {
				states.Data[2*i+1] = float32(step)
			}
			step++
		}
		d.Runs = append(d.Runs, dataset.Run{States: states, Timeline: calendar.Counting()})
	}
	return d
}

func TestEveryStepHasOneRole(t *testing.T) {
	for _, lengths := range [][]int{{2}, {10}, {30}, {500}, {20000}, {3000, 5, 900}, slices.Repeat([]int{8}, 100), slices.Repeat([]int{4}, 50)} {
		d := numbered(0, math.MaxInt, lengths...)
		p, err := New(d, 96, Options{})
		if err != nil {
			t.Fatal(err)
		}
		steps := map[Role][]float32{}
		for _, r := range []Role{Training, Validation, test} {
			for _, s := range p.Part(r) {
				steps[r] = append(steps[r], s.States.Transpose(1, 0).At(0).Data...)
			}
		}
		var tested []float32
		for _, s := range p.Tests {
			tested = append(tested, d.Runs[s.Run].States.Range(s.From, s.To).Transpose(1, 0).At(0).Data...)
		}
		all, total := slices.Sorted(slices.Values(slices.Concat(steps[Training], steps[Validation], tested))), p.Census.Steps
		if len(all) != total || len(slices.Compact(all)) != total {
			t.Errorf("%v: the roles share or lose steps", lengths)
		}
		isTenth := func(n int) bool { return n*100 >= 8*total && n*100 <= 14*total }
		if total >= 10 && !isTenth(len(tested)) || total >= 30 && (!isTenth(len(steps[Validation])) || !p.CanTrain()) {
			t.Errorf("%v: %d steps validate and %d test", lengths, len(steps[Validation]), len(tested))
		}
		if total >= 20000 && (tested[0] > 4000 || tested[len(tested)-1] < 16000) {
			t.Errorf("the tests run from step %v to %v only", tested[0], tested[len(tested)-1])
		}
	}
}

func TestAShortLivedColumnIsLearnedAndTested(t *testing.T) {
	for first := 0; first < 1000; first += 37 {
		p, err := New(numbered(first, first+60, 1100), 96, Options{})
		if err != nil {
			t.Fatal(err)
		}
		learned, tested := 0, 0
		for _, s := range p.Part(test) {
			tested += len(slices.DeleteFunc(s.States.Transpose(1, 0).At(1).Data, record.IsGap))
		}
		for _, s := range p.Part(Training) {
			learned += len(slices.DeleteFunc(s.States.Transpose(1, 0).At(1).Data, record.IsGap))
		}
		if learned < 30 || tested < 3 {
			t.Errorf("from step %d: %d of 60 values train, and %d test", first, learned, tested)
		}
	}
}
