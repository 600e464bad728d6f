package main

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// climate is what the peers take for usual at each place: a mean and, given two years or
// more, an annual wave. A short history gives only one mean for each variable.
type climate struct {
	// weights is [place, input].
	weights *mat.Dense
}

func seasonalInputs(days float64) []float64 {
	sin, cos := math.Sincos(2 * math.Pi * days / 365.25)
	return []float64{1, cos, sin}
}

func fitClimate(r record) climate {
	const shortest, twoYears = 60, 730
	inputs, pooled := 1, 1
	if r.steps() >= twoYears {
		inputs = 3
	} else if r.steps() < shortest {
		pooled = r.cells()
	}
	c := climate{mat.NewDense(r.size(), 3, nil)}
	for first := 0; first < r.size(); first += pooled {
		normal, moment := mat.NewDense(inputs, inputs, nil), mat.NewVecDense(inputs, nil)
		for step := range r.steps() {
			known := seasonalInputs(r.days(step))[:inputs]
			for _, value := range r.values[step*r.size()+first:][:pooled] {
				for i := 0; i < inputs && !isGap(value); i++ {
					moment.SetVec(i, moment.AtVec(i)+known[i]*float64(value))
					for j := range known {
						normal.Set(i, j, normal.At(i, j)+known[i]*known[j])
					}
				}
			}
		}
		var weights mat.VecDense
		if weights.SolveVec(normal, moment) != nil {
			continue // The place never has a value.
		}
		for i := range pooled * inputs {
			c.weights.Set(first+i/inputs, i%inputs, weights.AtVec(i%inputs))
		}
	}
	return c
}

// means returns the climate at a record's steps, [step, place].
func (c climate) means(r record) *mat.Dense {
	inputs := mat.NewDense(r.steps(), 3, nil)
	for step := range r.steps() {
		inputs.SetRow(step, seasonalInputs(r.days(step)))
	}
	var means mat.Dense
	means.Mul(inputs, c.weights.T())
	return &means
}

// anomalies returns a record less the climate, [step, place], with NaN for gaps.
func (c climate) anomalies(r record) *mat.Dense {
	x := c.means(r)
	for i, value := range r.values {
		x.RawMatrix().Data[i] = float64(value) - x.RawMatrix().Data[i]
	}
	return x
}
