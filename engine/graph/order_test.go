package graph_test

import (
	"slices"
	"testing"

	"sda/engine/graph"
)

func TestAShiftsGradientDoesNotWaitForEarlierLayers(t *testing.T) {
	x := graph.Variable(1, 1, 4, 4, 2)
	shift, y := graph.Scale(x, 0.5), x
	for range 4 {
		y = graph.Warp(graph.SiLU(y), shift, 2)
	}
	order := graph.Sorted(graph.VJP(y, graph.Variable(y.Shape...), x)...)
	found := 0
	for i, n := range order {
		last := -1
		for _, in := range n.In {
			last = max(last, slices.Index(order, in))
		}
		if last >= i {
			t.Errorf("%v comes before an operand", n.Op)
		}
		if n.Op == graph.OpWarpShiftGrad {
			if found++; last != i-1 {
				t.Errorf("a shift's gradient is at %d, and its last operand at %d", i, last)
			}
		}
	}
	if found != 4 {
		t.Errorf("there are %d gradients of the shift", found)
	}
}
