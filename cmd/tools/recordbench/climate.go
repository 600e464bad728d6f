package main

import (
	"math"

	"sda/internal/vector"

	"gonum.org/v1/gonum/mat"
)

// climate is what the peers take for usual at each place: a mean, and waves of the calendar.
type climate struct {
	// periods are in days, and weights is [place, input].
	periods []float64
	weights *mat.Dense
}

// calendarPeriods returns those that a record resolves and holds twice: on a table the first three
// harmonics of the year, the week and the day, and on a grid only the year.
func calendarPeriods(r record) (periods []float64) {
	const year = 365.25
	cycles, harmonics, step := []float64{year, 7, 1}, 3.0, r.interval.Hours()/24
	if r.isGrid() {
		cycles, harmonics = cycles[:1], 1
	}
	for _, cycle := range cycles {
		for h := 1.0; h <= harmonics && 2*step < cycle/h && float64(r.steps())*step >= 2*cycle; h++ {
			periods = append(periods, cycle/h)
		}
	}
	return periods
}

// inputs returns 1 and the waves at a record's steps, [step, input].
func (c climate) inputs(r record) *mat.Dense {
	inputs := mat.NewDense(r.steps(), 1+2*len(c.periods), nil)
	for step := range r.steps() {
		row := inputs.RawRowView(step)
		row[0] = 1
		for k, period := range c.periods {
			row[1+2*k], row[2+2*k] = math.Sincos(2 * math.Pi * r.days(step) / period)
		}
	}
	return inputs
}

func fitClimate(r record) climate { return fitWaves(r, calendarPeriods(r)) }

// fitWaves fits each place by least squares. The cells of a short record share one fit for each variable.
func fitWaves(r record, periods []float64) climate {
	const shortest = 60
	n, pooled := 1+2*len(periods), 1
	if r.steps() < shortest {
		pooled = r.cells()
	}
	c := climate{periods, mat.NewDense(r.size(), n, nil)}
	inputs := c.inputs(r)
	for first := 0; first < r.size(); first += pooled {
		normal, moment := mat.NewDense(n, n, nil), mat.NewVecDense(n, nil)
		for i := range r.steps() * pooled {
			if value := r.values[i/pooled*r.size()+first+i%pooled]; !vector.IsGap(value) {
				known := inputs.RowView(i / pooled)
				normal.RankOne(normal, 1, known, known)
				moment.AddScaledVec(moment, float64(value), known)
			}
		}
		var weights mat.VecDense
		if weights.SolveVec(normal, moment) != nil {
			continue // The place has too few values.
		}
		for place := first; place < first+pooled; place++ {
			c.weights.SetRow(place, weights.RawVector().Data)
		}
	}
	return c
}

// means returns the climate at a record's steps, [step, place].
func (c climate) means(r record) *mat.Dense {
	var means mat.Dense
	means.Mul(c.inputs(r), c.weights.T())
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
