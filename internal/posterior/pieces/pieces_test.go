package pieces

import (
	"testing"

	"pgregory.net/rapid"

	"sda/internal/testkit/property"
)

func TestEachWantedStepIsOwnedOnceWithItsMargins(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		wanted := rapid.SliceOfN(rapid.SampledFrom([]bool{false, false, false, true}), 1, 200).Draw(t, "wanted")
		margin := rapid.IntRange(0, 6).Draw(t, "margin")
		length, steps := 3*margin+rapid.IntRange(1, 30).Draw(t, "spare"), len(wanted)
		owners := make([]int, steps)
		for _, p := range Cut(Range{0, steps}, func(step int) bool { return wanted[step] }, length, margin) {
			if p.Len() > length || p.From != max(p.Own.From-margin, 0) || p.To != min(p.Own.To+margin, steps) || !wanted[p.Own.From] || !wanted[p.Own.To-1] {
				t.Fatalf("a piece is %+v", p)
			}
			for step := p.Own.From; step < p.Own.To; step++ {
				owners[step]++
			}
		}
		for step, n := range owners {
			if n > 1 || wanted[step] && n == 0 {
				t.Fatalf("step %d has %d owners", step, n)
			}
		}
	})
}
