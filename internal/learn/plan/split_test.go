package plan

import (
	"math"
	"slices"
	"testing"

	"sda/engine/state"
	"sda/engine/tensor"
	"sda/internal/data/calendar"
	"sda/internal/data/dataset"
	"sda/internal/vector"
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
		for _, r := range []Role{Training, Validation} {
			for _, s := range p.Part(r) {
				steps[r] = append(steps[r], s.States.Transpose(1, 0).At(0).Data...)
			}
		}
		all, total := slices.Sorted(slices.Values(slices.Concat(steps[Training], steps[Validation]))), p.Census.Steps
		if len(all) != total || len(slices.Compact(all)) != total {
			t.Errorf("%v: the roles share or lose steps", lengths)
		}
		validated := steps[Validation]
		if n := 100 * len(validated); total >= 30 && (n < 8*total || n > 14*total || !p.CanTrain()) {
			t.Errorf("%v: %d steps validate", lengths, len(validated))
		}
		if total >= 20000 && (validated[0] > 4000 || validated[len(validated)-1] < 16000) {
			t.Errorf("the validation runs from step %v to %v only", validated[0], validated[len(validated)-1])
		}
	}
}

func TestAShortLivedColumnIsLearned(t *testing.T) {
	for first := 0; first < 1000; first += 37 {
		p, err := New(numbered(first, first+60, 1100), 96, Options{})
		if err != nil {
			t.Fatal(err)
		}
		learned := 0
		for _, s := range p.Part(Training) {
			learned += len(slices.DeleteFunc(s.States.Transpose(1, 0).At(1).Data, vector.IsGap))
		}
		if learned < 30 {
			t.Errorf("from step %d: %d of 60 values train", first, learned)
		}
	}
}
