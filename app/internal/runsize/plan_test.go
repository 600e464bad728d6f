package runsize

import (
	"testing"

	"sda/engine/graph"
	"sda/engine/sample"
	"sda/internal/devicecheck"
	"sda/internal/testkit/modeltest"
)

func TestSlowerDevicesGiveUpMembersThenLengthThenLevels(t *testing.T) {
	limits := Limits{Least: Plan{9, 1, 16}, Most: Plan{29, 8, 42}, Seconds: 8}
	for seconds, want := range map[float64]Plan{0.1: {29, 8, 42}, 3: {29, 2, 42}, 20: {29, 1, 42}, 40: {13, 1, 42}, 120: {9, 1, 27}, 1e4: {9, 1, 16}} {
		if got := Choose(limits, seconds); got != want {
			t.Errorf("at %v s a member: %+v, want %+v", seconds, got, want)
		}
	}
}

func TestEveryThreadGetsAMember(t *testing.T) {
	limits := Limits{Least: Plan{9, 1, 16}, Most: Plan{29, 8, 42}, Seconds: 8, Threads: 3}
	if got, want := Choose(limits, 20), (Plan{29, 3, 42}); got != want {
		t.Errorf("%+v, want %+v", got, want)
	}
}

func TestArithmeticCountsProducts(t *testing.T) {
	product := graph.MatMul(graph.Variable(2, 3, 5), graph.Variable(1, 5, 7))
	if got := devicecheck.Arithmetic(graph.Add(product, product)); got != 2*2*3*5*7 {
		t.Errorf("%v operations", got)
	}
}

func TestCostIsProportionalToLevels(t *testing.T) {
	m := modeltest.Shipped("lorenz63")
	var costs [2]float64
	for i := range costs {
		sampler := sample.Fast(m)
		sampler.Levels = 10 * (i + 1)
		var err error
		if costs[i], err = Cost(t.Context(), m, sampler, 65); err != nil {
			t.Fatal(err)
		}
	}
	if ratio := costs[1] / costs[0]; !(ratio > 1.9 && ratio < 2.1) {
		t.Errorf("the costs are %v", costs)
	}
}
