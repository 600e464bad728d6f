package main

import (
	"context"
	"math"
	"math/rand/v2"

	"sda/engine/observe"
	"sda/engine/state"
	"sda/engine/tensor"
	"sda/internal/vector"
)

// A simulator is a system's equations, the runs that are written of it, and the experiments that test their model.
type simulator struct {
	name   string
	layout state.Layout
	// parameters counts the last variables of the layout that are the simulator's parameters.
	parameters  int
	runs, steps int
	// start draws a first state, and advance takes a state one step on: without noise if random is nil.
	start   func(random *rand.Rand) []float64
	advance func(x []float64, random *rand.Rand)

	regimes []regime
	// reference draws from the posterior by a method that knows the equations, and referenceName says which.
	reference     func(ctx context.Context, c twin, members int, random *rand.Rand) (tensor.Dense, error)
	referenceName string
	// hasFloor says that the scores compare an ensemble with the reference's, which is then run twice to score itself.
	hasFloor bool
	scores   []score
}

// A regime is a way of observing a system.
type regime struct {
	title  string
	length int
	rows   []observe.Row
	// isReal says that the rows have their values, so that there is one case and no truth.
	isReal bool
	// noReference says that the reference method is not sound here.
	noReference bool
}

// A twin is one case: a truth, unless the readings are real, and its readings.
type twin struct {
	truth tensor.Dense
	rows  []observe.Row
	set   *observe.Set
}

// every repeats the rows of one step at every period-th, as far as they fit into a length.
func every(period, length int, rows ...observe.Row) (all []observe.Row) {
	for step := 0; step+max(rows[0].Steps, 1) <= length; step += period {
		for _, row := range rows {
			row.Step = step
			all = append(all, row)
		}
	}
	return all
}

// simulate returns a run [step, state...].
func (s simulator) simulate(steps int, random *rand.Rand) tensor.Dense {
	run, x := tensor.Zeros(append([]int{steps}, s.layout.Shape()...)...), s.start(random)
	for step := range steps {
		if step > 0 {
			s.advance(x, random)
		}
		vector.Narrow(run.At(step).Data, x)
	}
	return run
}

// defect returns the root mean square by which members miss the noiseless equations over one step.
func (s simulator) defect(ensemble tensor.Dense) float64 {
	states := s.layout.Size() - s.parameters
	sum, count := 0.0, 0
	for member := range ensemble.Shape[0] {
		run := ensemble.At(member)
		for step := 1; step < run.Shape[0]; step++ {
			x := vector.Widen(run.At(step - 1).Data)
			s.advance(x, nil)
			for i, next := range run.At(step).Data[:states] {
				sum, count = sum+math.Pow(float64(next)-x[i], 2), count+1
			}
		}
	}
	return math.Sqrt(sum / float64(count))
}
