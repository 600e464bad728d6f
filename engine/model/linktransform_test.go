package model

import (
	"math"
	"testing"

	"sda/engine/cpu"
	"sda/engine/graph"
	"sda/engine/state"
	"sda/engine/tensor"
	"sda/internal/transform"
)

func transformedModel() *Model {
	pile := transform.End{Flat: true, Pile: []float64{0}}
	return &Model{Tensors: map[string]tensor.Dense{}, Description: Description{
		Layout: state.Layout{Variables: []string{"plain", "rain", "share"}}, Mean: []float64{5, 1, 0}, Std: []float64{2, 3, 1},
		Transforms: []transform.Transform{
			{},
			{Latent: []float64{0, 1, 4}, Values: []float64{0, 0.5, 9}, Low: pile},
			{Latent: []float64{-1, 1}, Values: []float64{40, 100}, High: transform.End{Flat: true}},
		},
	}}
}

func TestTheGraphOfTransformsIsTheirFunction(t *testing.T) {
	const steps = 41
	m, x := transformedModel(), tensor.Zeros(1, steps, 1, 1, 3)
	for i := range x.Data {
		x.Data[i] = float32(i/3-steps/2) / 5
	}
	standardised := make([]float32, 3)
	results, err := graph.Evaluate(t.Context(), cpu.New(), nil, m.Physical(graph.Constant(x), nil))
	if err != nil {
		t.Fatal(err)
	}
	physical := results[0]
	for i, got := range physical.Data {
		v := i % 3
		want := m.Link(v, m.Mean[v]+m.Std[v]*float64(x.Data[i]))
		if math.Abs(float64(got)-want) > 1e-4 || want == 0 && got != 0 {
			t.Errorf("variable %d at %v is %v, want %v", v, x.Data[i], got, want)
		}
		m.Standardise(standardised, physical.Data[i-v:][:3], nil)
		if floor, ceiling := m.Bounds(v); want > floor && want < ceiling && math.Abs(float64(standardised[v]-x.Data[i])) > 1e-4 {
			t.Errorf("variable %d at %v comes back as %v", v, x.Data[i], standardised[v])
		}
	}
}

func TestANightIsNoDepartureFromItsTrend(t *testing.T) {
	m, x := transformedModel(), make([]float32, 3)
	m.Context, m.Tensors[TrendTensor] = 1, tensor.Of([]float32{0, 0, 0, 0, 6, 0}, 2, 3)
	// By night the corner lies 5.67 deviations above the trend, and at noon 6.33 below it.
	for sun, want := range map[float32]float64{-1: 0, 1: -6.33 - zeroDepth} {
		m.Standardise(x, []float32{0, 0, 50}, []float32{sun})
		usual := (m.UnlinkUsual(1, 0, []float32{sun})-m.Mean[1])/m.Std[1] - 6*float64(sun)
		if math.Abs(float64(x[1])-want) > 0.01 || math.Abs(usual-want) > 0.01 {
			t.Errorf("with the sun at %v a zero departs by %v and %v, want %v", sun, x[1], usual, want)
		}
	}
}
