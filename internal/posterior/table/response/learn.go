package response

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"sda/engine/tensor"
	"sda/internal/autoregression"
	"sda/internal/vector"
)

// Part is consecutive steps of the record that responses are learned from.
type Part struct {
	// History has a draw in each gap, and Departures is that less the trend, in standardised units.
	History
	Departures tensor.Dense
	// Readings are the departures that were measured.
	Readings autoregression.Readings
}

// Record is what responses are learned from.
type Record struct {
	Parts []Part
	// Process is the table's own, which a response must beat.
	Process *autoregression.Fit
	// Options are those of the responses' processes.
	Options autoregression.Options
	// Invent returns a mask of gaps to try in so many steps of a column that has few of its own.
	Invent func(steps int) []bool
	// Mean returns a column's expected value in its own units, at a step of a part, given the mean
	// and the deviation of its departure.
	Mean func(part, step, column int, mean, deviation float64) float64
}

// Learn returns a response for each column that is filled better with one.
func (r *Record) Learn(ctx context.Context) (responses []*Response, err error) {
	columns := r.Parts[0].columns()
	drivers := make([]Driver, columns)
	for column := range drivers {
		drivers[column] = r.driver(column)
	}
	for column := 0; column < columns && columns > 1; column++ {
		c := r.cases(column)
		candidate, heldOut := c.regress(slices.Delete(slices.Clone(drivers), column, column+1))
		if candidate == nil {
			continue
		}
		left := make([]autoregression.Readings, len(r.Parts))
		for i, part := range r.Parts {
			left[i] = less(part.Readings, column, heldOut[i])
		}
		// Its process learns errors out of sample, so that the members carry the regression's doubt.
		fit, err := autoregression.Learn(ctx, left, r.Options)
		if err != nil {
			return nil, err
		}
		candidate.Process = fit.Process
		candidate.Share, err = c.share(ctx, candidate, heldOut)
		if err == nil && candidate.Share > 0 {
			responses, err = append(responses, candidate), fit.LearnLevels(ctx, left)
		}
		if err != nil {
			return nil, err
		}
	}
	return responses, nil
}

// driver scales a column from its low end, so that the square roots bend where it is small.
func (r *Record) driver(column int) Driver {
	const lowShare = 0.01
	var values []float64
	for _, part := range r.Parts {
		for i := column; i < len(part.Values.Data); i += part.columns() {
			values = append(values, float64(part.Values.Data[i]))
		}
	}
	slices.Sort(values)
	mean, deviation := stat.PopMeanStdDev(values, nil)
	low, unit := values[int(lowShare*float64(len(values)))], max(deviation, 1e-6*math.Abs(mean), 1e-30)
	return Driver{Column: column, Low: low, Unit: unit, Usual: (mean - low) / unit}
}

// cases is the steps from which a column's response is learned.
type cases struct {
	*Record
	column int
	// isRead marks the steps of each part at which it was measured, and fold has each step's.
	isRead [][]bool
	fold   [][]int
	count  int
}

func (r *Record) cases(column int) *cases {
	c := &cases{Record: r, column: column}
	for _, part := range r.Parts {
		own, isRead := less(part.Readings, column, make([]float64, part.steps())), make([]bool, part.steps())
		for _, b := range own.Bounds {
			isRead[b.Index] = true
		}
		before := make([]int, part.steps())
		for step, value := range own.Values.Data {
			before[step], isRead[step] = c.count, isRead[step] || !math.IsNaN(float64(value))
			if isRead[step] {
				c.count++
			}
		}
		c.fold, c.isRead = append(c.fold, before), append(c.isRead, isRead)
	}
	for _, some := range c.fold {
		for step, before := range some {
			some[step] = before * blocks / (c.count + 1) % folds
		}
	}
	return c
}

// shared counts the inputs that come before the drivers' terms.
func (r *Record) shared() int { return 1 + r.Parts[0].inputs() + r.Parts[0].columns() }

func (c *cases) target(part, step int) float64 {
	return float64(c.Parts[part].Departures.Data[step*c.Parts[part].columns()+c.column])
}

// moments samples the cases as far as so many multiplications allow. A share of the step before is taken off each.
func (c *cases) moments(drivers []Driver, work, keep float64) moments {
	const fewestSampled = 1500
	var rows [folds][]float64
	width := c.shared() + len(drivers)*termsEach + 1
	sampled, before := max(work/float64(width*width), fewestSampled)/float64(c.count), make([]float64, width)
	for i, part := range c.Parts {
		part.each(c.column, drivers, func(step int, inputs []float64) {
			// Multiples of the golden ratio never fall in step with a cycle.
			if fold := c.fold[i][step]; step > 0 && c.isRead[i][step] && math.Mod(float64(step)*math.Phi, 1) < sampled {
				rows[fold] = append(append(rows[fold], inputs...), c.target(i, step))
				vector.AddScaled(rows[fold][len(rows[fold])-width:], -keep, before)
			}
			before = append(append(before[:0], inputs...), c.target(i, step))
		})
	}
	return newMoments(rows, width)
}

// regress returns the column's regression on the best of some drivers, and its values at each step of each
// part under weights that did not learn that step. It returns nil if no driver helps.
//
// A gap's ends tell the slow part of the errors, so the weights should attend to the rest. They are fitted
// again, with each step's error taken less what is left of the error a few steps before (Cochrane and Orcutt).
func (c *cases) regress(drivers []Driver) (*Response, [][]float64) {
	const leastCases, mostWork, stepsBack = 200, 1e9, 3
	if c.count < leastCases {
		return nil, nil
	}
	response, work := &Response{Column: c.column}, mostWork/float64(c.Parts[0].columns())
	for _, j := range c.moments(drivers, work/4, 0).chooseDrivers(c.shared(), len(drivers)) {
		response.Drivers = append(response.Drivers, drivers[j])
	}
	if len(response.Drivers) == 0 {
		return nil, nil
	}
	persistence := c.persistence(c.fit(response, c.moments(response.Drivers, work/4, 0)))
	return response, c.fit(response, c.moments(response.Drivers, work, math.Pow(persistence, stepsBack)))
}

// fit sets a response's weights, and returns its held-out values.
func (c *cases) fit(response *Response, m moments) [][]float64 {
	ridge, _ := m.bestRidge()
	var without [folds][]float64
	for fold := range without {
		without[fold] = m.fit(fold, ridge)
	}
	heldOut := make([][]float64, len(c.Parts))
	for i, part := range c.Parts {
		part.each(c.column, response.Drivers, func(step int, inputs []float64) {
			heldOut[i] = append(heldOut[i], vector.Dot(without[c.fold[i][step]], inputs))
		})
	}
	response.Weights = m.fit(-1, ridge)
	return heldOut
}

// persistence returns the correlation of successive errors of some predictions, or 0 if that is negative.
func (c *cases) persistence(predicted [][]float64) float64 {
	products, squares := 0.0, math.SmallestNonzeroFloat32
	for i, some := range predicted {
		for step := 1; step < len(some); step++ {
			if c.isRead[i][step] && c.isRead[i][step-1] {
				now, before := c.target(i, step)-some[step], c.target(i, step-1)-some[step-1]
				products, squares = products+now*before, squares+(now*now+before*before)/2
			}
		}
	}
	return max(products/squares, 0)
}
