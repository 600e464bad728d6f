package network

import (
	"fmt"

	"sda/engine/graph"
)

// blocksBetweenPools is how many blocks work with one estimate of the parameters.
const blocksBetweenPools = 3

// A Pool infers a simulator's parameters, which hold for a whole trajectory. Each place
// offers Gaussian evidence on each parameter: a value m, with a precision λ. The evidence is summed,
//
//	precision = 1 + Σ λ,   mean = Σ λ m / precision,
//
// in units in which all that is known beforehand makes the parameter standard normal.
// A longer trajectory therefore gives a surer estimate, as it should, whatever
// the length that the network was trained on.
type Pool struct {
	// Mean and Deviation, [trajectory, 1, 1, 1, parameter], are what is known beforehand.
	Mean, Deviation *graph.Node
	// Sum adds a field of evidence over each trajectory, giving [trajectory, 1, 1, 1, channel].
	// It is scaled to be the mean over a trajectory of one window.
	Sum func(evidence *graph.Node) *graph.Node
	// Spread repeats such a result for each of the trajectory's windows.
	Spread func(pooled *graph.Node) *graph.Node
}

// estimate returns the parameters' mean and deviation given hidden features h, in the units above.
func (p *Pool) estimate(l layers, name string, h *graph.Node) (mean, deviation *graph.Node) {
	n := p.Mean.Dim(4)
	offered := l.linear(name+".weight", l.norm(name, h), l.byLevel(name+".bias", 2*n, -1, 0), 2*n, graph.Pointwise(), 0, false)
	value, precision := graph.Slice(offered, 4, 0, n), graph.Exp(graph.Slice(offered, 4, n, 2*n))
	// The bias starts at -1 so that the first evidence is weak. The values start at 0.
	sums := p.Sum(graph.Concat(4, graph.Mul(precision, graph.Shift(value, 1)), precision))
	total := graph.Shift(graph.Slice(sums, 4, n, 2*n), 1)
	return graph.Div(graph.Slice(sums, 4, 0, n), total), graph.Div(graph.Scalar(1), graph.Sqrt(total))
}

// share tells every place of h the present estimate, after the given number of blocks.
func (p *Pool) share(l layers, blocks int, h *graph.Node) *graph.Node {
	if p == nil || blocks == 0 || blocks%blocksBetweenPools != 0 {
		return h
	}
	name := fmt.Sprintf("pool%d", blocks/blocksBetweenPools)
	mean, deviation := p.estimate(l, name, h)
	news := graph.Concat(4, graph.Add(p.Mean, graph.Mul(mean, p.Deviation)), mean, deviation)
	return graph.Add(h, p.Spread(l.linear(name+".out.weight", news, nil, h.Dim(4), graph.Pointwise(), 0.5, false)))
}

// conclude returns the parameters' final mean and deviation, in the units of p.Mean.
func (p *Pool) conclude(l layers, h *graph.Node) (mean, deviation *graph.Node) {
	mean, deviation = p.estimate(l, "pool", h)
	return graph.Add(p.Mean, graph.Mul(mean, p.Deviation)), graph.Mul(deviation, p.Deviation)
}
