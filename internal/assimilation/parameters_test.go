package assimilation

import (
	"strings"
	"testing"

	"sda/engine/state"
	"sda/engine/tensor"
	"sda/internal/data/result"
)

func TestDoubtsOfAParameter(t *testing.T) {
	evenly := func(count int, from, to float64) (values []float64) {
		for i := range count {
			values = append(values, from+(to-from)*float64(i)/float64(count-1))
		}
		return values
	}
	for _, c := range []struct {
		from, to float64
		want     string
	}{
		{0.4, 0.6, ""}, {0, 1, ""}, {0.9, 1.02, "upper edge"}, {-0.05, 0.1, "lower edge"},
		{0.99, 0.99, ""}, {1.2, 1.2, "upper edge"}, {-0.3, 1.3, "wider than its prior"},
	} {
		e := result.Ensemble{Members: tensor.Zeros(64, 1, 1), Layout: state.Layout{Variables: []string{"k"}}}
		for i, value := range evenly(64, c.from, c.to) {
			e.Members.Data[i] = float32(value)
		}
		p := e.Parameter(0, evenly(101, 0, 1))
		if got := doubt(p, p.Members, p.Simulated); (got == "") != (c.want == "") || !strings.Contains(got, c.want) {
			t.Errorf("members from %v to %v, simulated from 0 to 1: got %q, want %q", c.from, c.to, got, c.want)
		}
	}
}
