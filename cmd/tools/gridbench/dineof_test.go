package main

import (
	"math"
	"math/rand/v2"
	"testing"
)

// A record of a few modes and no noise is determined by a part of each map.
func TestDINEOFRestoresARecordOfLowRank(t *testing.T) {
	const steps, side, modes = 120, 20, 4
	random := rand.New(rand.NewPCG(1, 2))
	truth := record{names: []string{"field"}, latitude: make([]float64, side), longitude: make([]float64, side), values: make([]float32, steps*side*side)}
	for mode := range modes {
		for step := range steps {
			amplitude := random.NormFloat64()
			for cell := range side * side {
				truth.values[step*side*side+cell] += float32(amplitude * math.Cos(float64((1+mode)*(cell/side)+(4-mode)*(cell%side))/4))
			}
		}
	}
	one := &test{observed: clouded(truth, 0.4, random), truth: truth}
	filled, err := learnDINEOF(&task{history: one.observed})(one)
	if err != nil {
		t.Fatal(err)
	}
	// The field's deviation is 1.4.
	if rmse := filled.score(one.hiddenTruth()).rmse; !(rmse < 0.1) {
		t.Errorf("the error is %.3f", rmse)
	}
}
