package main

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"sda/engine/tensor"
	"sda/internal/data/calendar"
)

// autoregression is the textbook method, and shares no code with sda's own prior: a
// seasonal mean for each column, and a vector autoregression of what is left,
// by least squares, with its order by Akaike's criterion.
type autoregression struct {
	timeline calendar.Timeline
	cycles   []calendar.Cycle
	// trend has each column's weights on 1 and the cycles. Scale is its deviation.
	trend []*mat.VecDense
	scale []float64
	order int
	// dynamics are those of the state (x(t), ..., x(t-order+1)).
	dynamics
}

func fitAutoregression(history tensor.Dense, timeline calendar.Timeline) (*autoregression, error) {
	steps, width := history.Shape[0], history.Shape[1]
	p := &autoregression{timeline: timeline}
	for _, period := range []calendar.Period{calendar.Yearly, calendar.Weekly, calendar.Daily} {
		perPeriod := period.Days(timeline.Calendar) / timeline.Days()
		for harmonic := 1; harmonic <= 3 && float64(2*harmonic) < perPeriod && float64(steps) >= 2*perPeriod; harmonic++ {
			p.cycles = append(p.cycles, calendar.Cycle{Period: period, Harmonic: harmonic})
		}
	}
	for column := range width {
		var inputs, values []float64
		for step := range steps {
			if v := history.Data[step*width+column]; !isGap(v) {
				inputs, values = append(inputs, p.inputs(step)...), append(values, float64(v))
			}
		}
		var weights mat.VecDense
		if len(values) == 0 || weights.SolveVec(mat.NewDense(len(values), len(inputs)/len(values), inputs), mat.NewVecDense(len(values), values)) != nil {
			return nil, errors.New("a column has too few values for the autoregression")
		}
		p.trend, p.scale = append(p.trend, &weights), append(p.scale, max(stat.StdDev(values, nil), 1e-9))
	}
	return p, p.fitDynamics(p.anomalies(history, 0), width)
}

func (p *autoregression) inputs(step int) []float64 {
	inputs := []float64{1}
	for _, v := range p.timeline.From(step).Context(p.cycles, 1).Data {
		inputs = append(inputs, float64(v))
	}
	return inputs
}

func (p *autoregression) mean(step, column int) float64 {
	return mat.Dot(p.trend[column], mat.NewVecDense(p.trend[column].Len(), p.inputs(step)))
}

func (p *autoregression) anomalies(values tensor.Dense, first int) []float64 {
	width, anomalies := len(p.scale), make([]float64, len(values.Data))
	for i, v := range values.Data {
		anomalies[i] = (float64(v) - p.mean(first+i/width, i%width)) / p.scale[i%width]
	}
	return anomalies
}

// fitDynamics compares the orders on the same rows: those with no gap within the highest order.
func (p *autoregression) fitDynamics(x []float64, width int) error {
	var rows []float64
	// The criterion is sound only with many more rows than weights.
	highest := max(min(96/width, 24, len(x)/(10*width*width)), 1) + 1
	for len(rows) == 0 || highest > 1 && len(rows)/((highest+1)*width) < len(x)/width/2 {
		if highest--; highest == 0 {
			return errors.New("the autoregression needs successive rows without gaps")
		}
		rows = lagged(x, width, highest)
	}
	all, best := mat.NewDense(len(rows)/((highest+1)*width), (highest+1)*width, rows), math.Inf(1)
	for order := 1; order <= highest; order++ {
		n, _ := all.Dims()
		_, noise, err := leastSquares(all, width, order)
		if err != nil {
			break
		}
		logDet, _ := mat.LogDet(noise)
		if criterion := logDet + 2*float64(order*width*width)/float64(n); criterion < best {
			best, p.order = criterion, order
		}
	}
	if p.order == 0 {
		return errors.New("the autoregression is singular")
	}
	size := p.order * width
	rows = lagged(x, width, p.order)
	all = mat.NewDense(len(rows)/(size+width), size+width, rows)
	weights, noise, err := leastSquares(all, width, p.order)
	p.move, p.shocks, p.start = mat.NewDense(size, size, nil), mat.NewDense(size, size, nil), mat.NewDense(size, size, nil)
	p.move.Copy(weights.T())
	p.shocks.Copy(noise)
	for i := width; i < size; i++ {
		p.move.Set(i, i-width, 1)
	}
	n, _ := all.Dims()
	states := all.Slice(0, n, 0, size)
	p.start.Mul(states.T(), states)
	p.start.Scale(1/float64(n), p.start)
	return err
}

// lagged returns the rows (x(t), ..., x(t-order)) that have no gap, one after another.
func lagged(x []float64, width, order int) (rows []float64) {
	for t := order; t < len(x)/width; t++ {
		if slices.ContainsFunc(x[(t-order)*width:(t+1)*width], math.IsNaN) {
			continue
		}
		for lag := range order + 1 {
			rows = append(rows, x[(t-lag)*width:][:width]...)
		}
	}
	return rows
}

func leastSquares(rows *mat.Dense, width, order int) (weights, noise *mat.Dense, err error) {
	n, _ := rows.Dims()
	if n <= (order+1)*width {
		return nil, nil, errors.New("too few rows")
	}
	now, before := rows.Slice(0, n, 0, width), rows.Slice(0, n, width, (order+1)*width)
	var normal, moments, misses mat.Dense
	normal.Mul(before.T(), before)
	moments.Mul(before.T(), now)
	weights, noise = &mat.Dense{}, &mat.Dense{}
	if err := weights.Solve(&normal, &moments); err != nil {
		return nil, nil, err
	}
	misses.Mul(before, weights)
	misses.Sub(now, &misses)
	noise.Mul(misses.T(), &misses)
	noise.Scale(1/float64(n), noise)
	return weights, noise, nil
}
