package sample

import (
	"math"

	"sda/engine/graph"
	"sda/engine/model"
	"sda/engine/tensor"
)

// farthestPoint is how many deviations from the mean a value may lie for the network to
// read it. The network would take even an absurd value at its word. A guidance misses
// it or diverges, and either is reported.
const farthestPoint = 5

// readPoints hands the Gaussian observations of single values to the network, if it
// reads points. Only the other observations are then left to a guidance.
func (p *posterior) readPoints() {
	m, set := p.Model, p.Observations
	if !m.ReadsPoints {
		return
	}
	size, cells, variables := m.Layout.Size(), m.Layout.Cells(), len(m.Layout.Variables)
	value, precision := tensor.Zeros(p.shape[1:]...), tensor.Zeros(p.shape[1:]...)
	state, standardised := make([]float32, size), make([]float32, size)
	var others []int
	for i := range set.Len() {
		column, reading, std, ok := p.point(i)
		step, entry := column/size, column%size
		v := entry / cells
		inField := entry%cells*variables + v
		if ok {
			state[entry] = float32(reading)
			m.Standardise(standardised, state, nil)
		}
		if !ok || !(math.Abs(float64(standardised[inField])) <= farthestPoint) {
			others = append(others, i)
			continue
		}
		at := step*size + inField
		if m.IsUnknown(v) {
			at = v // The model keeps a parameter in the first step and cell.
		}
		// Several observations of one value merge into their weighted mean.
		const mostPrecise = 1e12
		if tau := float32(min(m.Std[v]*m.Std[v]/(std*std), mostPrecise)); tau > 0 {
			precision.Data[at] += tau
			value.Data[at] += tau / precision.Data[at] * (standardised[inField] - value.Data[at])
		}
	}
	p.points = &model.Points{Value: graph.Constant(value), Precision: graph.Constant(precision)}
	p.observe(set.Select(others))
}

// point returns observation i as a reading of one value of the flat trajectory, if it is one. For a
// variable that the model learned as a logarithm, the std is that logarithm's.
func (p *posterior) point(i int) (column int, value, std float64, ok bool) {
	m, set := p.Model, p.Observations
	isLogarithm := func(column int) bool { return m.IsLogarithm(column % m.Layout.Size() / m.Layout.Cells()) }
	if column, log, std, ok := set.LogPoint(i); ok && isLogarithm(column) {
		return column, math.Exp(log), std, true
	}
	column, ok = set.Point(i)
	if !ok || !isLogarithm(column) || math.IsInf(set.Std[i], 1) {
		return column, set.Value[i], set.Std[i], ok
	}
	// A Gaussian likelihood of y = exp(w), with a relative noise r, is nearly one of w around log(y) - 3r²/2,
	// unless the reading could as well be zero.
	const mostRelativeNoise = 1.0 / 3
	r := set.Std[i] / set.Value[i]
	return column, set.Value[i] * math.Exp(-1.5*r*r), r, r > 0 && r <= mostRelativeNoise
}

// noisyShare returns how much of the noisy state the last estimate keeps, given that share for a value
// that is far less certain than the level. A value that was read with a precision τ keeps less,
// or it would scatter by more than its reading's noise.
func (p *posterior) noisyShare(share, level *graph.Node) *graph.Node {
	if p.points == nil {
		return share
	}
	ratio := graph.Mul(p.points.Precision, graph.Mul(level, level))
	return graph.Div(graph.Scale(share, 2), graph.Shift(graph.Sqrt(graph.Shift(ratio, 1)), 1))
}

// levelsWithin returns the number of levels to take, when so many are asked for. Those of a simulation's
// own preset are a budget of passes, of which a guidance takes its share.
func (p *posterior) levelsWithin(levels, iterations int) int {
	if m := p.Model; m.Simulation != nil && p.points != nil && p.observed() && levels == m.Sampling.Fast.Levels {
		return max(levels/(1+iterations), 2)
	}
	return levels
}
