package network

import (
	"fmt"

	"sda/engine/graph"
)

// blocksBetweenPools is how many blocks work with one estimate of the parameters.
const blocksBetweenPools = 3

// A Pool infers a simulator's parameters, which hold for a whole trajectory. Each place of
// a window offers Gaussian evidence on each parameter: a value m, with a precision λ. Averaged over the window,
//
//	precision = 1 + λ,   mean = λ m / precision,
//
// in units in which all that is known beforehand makes the parameter standard normal. The blocks
// are told their own window's estimate. The final one adds up the evidence of all the windows, so
// a longer trajectory gives a surer estimate, while each window stays like those of training.
type Pool struct {
	// Mean and Deviation, [trajectory, 1, 1, 1, parameter], are what is known beforehand.
	// The network's batch is each trajectory's windows in turn.
	Mean, Deviation *graph.Node
	// Span is a trajectory's length, in windows that do not overlap.
	Span float64
}

// evidence returns λ m and λ of each window, [window, 1, 1, 1, 2 parameter], given hidden features h.
func (p *Pool) evidence(l layers, name string, h *graph.Node) *graph.Node {
	n := p.Mean.Dim(4)
	offered := l.linear(name+".weight", l.norm(name, h), l.byLevel(name+".bias", 2*n, -1, 0), 2*n, graph.Pointwise(), 0, false)
	// The bias starts at -1, so that the first evidence is weak. The values start at 0.
	value, precision := graph.Shift(graph.Slice(offered, 4, 0, n), 1), graph.Exp(graph.Slice(offered, 4, n, 2*n))
	return meanOfEach(graph.Concat(4, graph.Mul(precision, value), precision), h.Dim(0))
}

// meanOfEach divides a field's batch into so many groups, and averages each over all its places.
func meanOfEach(field *graph.Node, groups int) *graph.Node {
	return graph.Reshape(graph.Mean(graph.Reshape(field, groups, -1, field.Dim(4)), 1), groups, 1, 1, 1, -1)
}

// estimate returns the mean and the deviation that evidence gives, in the units above.
func estimate(evidence *graph.Node) (mean, deviation *graph.Node) {
	n := evidence.Dim(4) / 2
	precision := graph.Shift(graph.Slice(evidence, 4, n, 2*n), 1)
	return graph.Div(graph.Slice(evidence, 4, 0, n), precision), graph.Div(graph.Scalar(1), graph.Sqrt(precision))
}

// share tells every place of h its window's estimate, if one is due after so many blocks.
func (p *Pool) share(l layers, blocks int, h *graph.Node) *graph.Node {
	if p == nil || blocks == 0 || blocks%blocksBetweenPools != 0 {
		return h
	}
	perWindow := func(known *graph.Node) *graph.Node {
		return graph.Reshape(graph.Broadcast(known, known.Dim(0), h.Dim(0)/known.Dim(0), 1, 1, known.Dim(4)), h.Dim(0), 1, 1, 1, -1)
	}
	name := fmt.Sprintf("pool%d", blocks/blocksBetweenPools)
	mean, deviation := estimate(p.evidence(l, name, h))
	news := graph.Concat(4, graph.Add(perWindow(p.Mean), graph.Mul(mean, perWindow(p.Deviation))), mean, deviation)
	return graph.Add(h, l.linear(name+".out.weight", news, nil, h.Dim(4), graph.Pointwise(), 0.5, false))
}

// conclude returns each trajectory's final mean and deviation of the parameters, in the units of p.Mean.
func (p *Pool) conclude(l layers, h *graph.Node) (mean, deviation *graph.Node) {
	mean, deviation = estimate(graph.Scale(meanOfEach(p.evidence(l, "pool", h), p.Mean.Dim(0)), p.Span))
	return graph.Add(p.Mean, graph.Mul(mean, p.Deviation)), graph.Mul(deviation, p.Deviation)
}
