package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"gonum.org/v1/gonum/mat"

	"sda/internal/seeded"
)

// The tasks here measure time and memory at sizes for which no real record is at hand.

// yearOfMinutes has 8 columns, and loses 1% in outages of minutes to hours.
func yearOfMinutes(h hiding) (*task, error) {
	random := h.random("gapbench")
	t := wholeTable(inventSensors(365*24*60, 8, time.Minute, random))
	for i, length := range []int{3, 10, 30, 120, 360} {
		hideRuns(t.given.dense(), 0.001, length, true, random)
		hideRuns(t.given.dense(), 0.001, length+i, false, random)
	}
	return t, nil
}

// manySensors has 207 columns of 30,000 rows, with 5% gaps.
func manySensors(h hiding) (*task, error) {
	random := h.random("gapbench")
	t := wholeTable(inventSensors(30_000, 207, 5*time.Minute, random))
	hideRuns(t.given.dense(), 0.02, 1, false, random)
	hideRuns(t.given.dense(), 0.025, 24, false, random)
	hideRuns(t.given.dense(), 0.005, 12, true, random)
	return t, nil
}

func wholeTable(truth record) *task {
	return &task{truth: truth, given: truth.clone(), stretches: [][2]int{{0, truth.steps()}}, units: truth.deviations()}
}

// inventedNoise is the deviation of the errors with which an invented field is read.
const inventedNoise = 0.05

// stack is 48 noisy maps of 100 by 100 cells, under clouds.
func stack(h hiding) (*task, error) {
	random := h.random("tests")
	return h.underClouds(withNoise(inventField(100, 100, 48, random), inventedNoise, random)), nil
}

// largeGrid is a year on 200 by 300 cells, and then some half-cloudy days, of which one member is drawn.
func largeGrid(steps int) func(hiding) (*task, error) {
	const history = 365
	return func(h hiding) (*task, error) {
		r, random := inventField(200, 300, history+steps, seeded.New("tests", 1, 0)), h.random("clouds")
		truth := r.part(history, history+steps)
		given := clouded(withNoise(truth, inventedNoise, random), 0.5, random)
		return &task{truth: truth, given: given, history: r.part(0, history), noise: inventedNoise, members: 1}, nil
	}
}

// inventField returns a smooth field of about unit variance, whose waves have a power law
// and last for some ten steps.
func inventField(rows, columns, steps int, random *rand.Rand) record {
	const waves, memory = 48, 0.9
	r := record{names: []string{"field"}, start: date(2000, 1, 1), interval: day}
	axis := func(n int) (degrees []float64, basis *mat.Dense) {
		basis = mat.NewDense(n, waves, nil)
		for i := range n {
			degrees = append(degrees, 0.1*float64(i))
			for k := range waves {
				basis.Set(i, k, math.Cos(float64(k/2*i)*2*math.Pi/400+float64(k%2)*math.Pi/2))
			}
		}
		return degrees, basis
	}
	var down, across *mat.Dense
	r.y, down = axis(rows)
	r.x, across = axis(columns)
	weights, field := mat.NewDense(waves, waves, nil), mat.NewDense(rows, columns, nil)
	for step := range steps {
		kept := memory * float64(min(step, 1))
		weights.Apply(func(i, j int, w float64) float64 {
			return kept*w + math.Sqrt(1-kept*kept)*random.NormFloat64()*3/float64(9+(i/2)*(i/2)+(j/2)*(j/2))
		}, weights)
		field.Product(down, weights, across.T())
		for _, v := range field.RawMatrix().Data {
			r.values = append(r.values, float32(v))
		}
	}
	return r
}

// inventSensors invents sensors along a line. Each reads a daily cycle, the smooth
// disturbances that are near it, a drift of its own and some noise. Every other
// one is skewed and positive.
func inventSensors(steps, columns int, interval time.Duration, random *rand.Rand) record {
	t := record{start: date(2021, 1, 1), interval: interval, values: make([]float32, steps*columns)}
	for column := range columns {
		t.names = append(t.names, fmt.Sprintf("sensor%d", column+1))
	}
	// relax moves x along a process of unit variance that forgets in so many hours.
	relax := func(x *float64, hours float64) {
		keep := math.Exp(-interval.Hours() / hours)
		*x = keep**x + math.Sqrt(1-keep*keep)*random.NormFloat64()
	}
	const spacing = 4
	forcing, smooth, drift := make([]float64, columns/spacing+2), make([]float64, columns/spacing+2), make([]float64, columns)
	var storminess float64
	for step := range steps {
		relax(&storminess, 24)
		for i := range forcing {
			relax(&forcing[i], 6)
			smooth[i] += (forcing[i]*math.Exp(0.4*storminess) - smooth[i]) * (1 - math.Exp(-4*interval.Hours()))
		}
		for column := range columns {
			relax(&drift[column], 72)
			left, share := column/spacing, float64(column%spacing)/spacing
			day := math.Sin(2*math.Pi*float64(step)*interval.Hours()/24 + float64(column)/3)
			x := day + (1-share)*smooth[left] + share*smooth[left+1] + 0.3*drift[column] + 0.03*random.NormFloat64()
			if column%2 == 1 {
				x = math.Exp(x / 2)
			}
			t.values[step*columns+column] = float32(math.Round(1000*x) / 100)
		}
	}
	return t
}
