package main

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// peerNoise is the observations' noise in deviations of a column, as in sda's default.
const peerNoise = 0.02

// autoregression is the textbook method, and shares no code with sda's own prior: a climate for each
// column, and a vector autoregression of what is left, by least squares, with its order by Akaike's criterion.
type autoregression struct {
	order int
	// dynamics are those of the state (x(t), ..., x(t-order+1)).
	dynamics
}

// learnAutoregression fits one to the history, and gives each stretch's exact posterior under it.
func learnAutoregression(t *task) filler {
	c, scale, width := fitClimate(t.history), t.history.deviations(), t.history.size()
	standardised := func(r record) []float64 {
		x := c.anomalies(r)
		x.Apply(func(_, column int, v float64) float64 { return v / max(scale[column], 1e-9) }, x)
		return x.RawMatrix().Data
	}
	var p autoregression
	err := p.fitDynamics(standardised(t.history), width)
	return func() (a answer, _ error) {
		if err != nil {
			return a, err
		}
		y, means, hidden := standardised(t.given), c.means(t.given), t.hidden
		for _, s := range t.stretches {
			update := func(step int, b belief) (belief, error) { return b.update(y[(s[0]+step)*width:][:width]), nil }
			beliefs, _ := p.smooth(s[1]-s[0], update) // Only update could fail.
			for ; len(hidden) > 0 && hidden[0] < s[1]*width; hidden = hidden[1:] {
				step, column := hidden[0]/width, hidden[0]%width
				b, unit := beliefs[step-s[0]], scale[column]
				a.addNormal(means.At(step, column)+unit*b.mean.AtVec(column), unit*unit*b.covariance.At(column, column))
			}
		}
		return a, nil
	}
}

// update takes in a row's values one at a time.
func (b belief) update(row []float64) belief {
	b = belief{mat.VecDenseCopyOf(b.mean), mat.DenseCopyOf(b.covariance)}
	for column, y := range row {
		if math.IsNaN(y) {
			continue
		}
		with := mat.VecDenseCopyOf(b.covariance.ColView(column))
		variance := with.AtVec(column) + peerNoise*peerNoise
		b.mean.AddScaledVec(b.mean, (y-b.mean.AtVec(column))/variance, with)
		b.covariance.RankOne(b.covariance, -1/variance, with, with)
	}
	return b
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
