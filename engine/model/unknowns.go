package model

import (
	"math"

	"sda/engine/graph"
	"sda/engine/internal/network"
	"sda/engine/tensor"
)

// pool returns what lets the network infer the parameters of trajectories, or nil if there are
// none. Mean and deviation are fields that hold what is known beforehand.
func (m *Model) pool(mean, deviation *graph.Node) *network.Pool {
	if len(m.Unknowns()) == 0 {
		return nil
	}
	known := func(field *graph.Node) *graph.Node {
		picked := graph.Conv(first(field), graph.Constant(m.selection()), nil, graph.Pointwise())
		return graph.Broadcast(picked, mean.Dim(0), 1, 1, 1, picked.Dim(4))
	}
	return &network.Pool{Mean: known(mean), Deviation: known(deviation), Span: float64(mean.Dim(1)) / float64(m.Window)}
}

// selection is the matrix [1, variable, parameter] that picks the parameters from a state.
func (m *Model) selection() tensor.Dense {
	unknowns := m.Unknowns()
	t := tensor.Zeros(1, len(m.Layout.Variables), len(unknowns))
	for i, u := range unknowns {
		t.Data[u.Variable*len(unknowns)+i] = 1
	}
	return t
}

// amongVariables puts parameters [member, 1, 1, 1, parameter] in their places in a state, with zeros between.
func (m *Model) amongVariables(parameters *graph.Node) *graph.Node {
	return graph.Conv(parameters, graph.Transpose(graph.Constant(m.selection()), 0, 2, 1), nil, graph.Pointwise())
}

// clockOver returns the clock of each window of some trajectories, [member * window, step, input], or nil if the
// model has none. Past the end of the runs that were learned, a window takes the clock of their last one.
func (m *Model) clockOver(cut cover, members, length int) *graph.Node {
	clock := m.Clock()
	if clock.Data == nil {
		return nil
	}
	steps, inputs := clock.Shape[0], clock.Shape[1]
	var rows []float32
	for step := 0; cut.gather == nil && step < length; step++ {
		rows = append(rows, clock.At(min(step, steps-1)).Data...)
	}
	for row := 0; cut.gather != nil && row < cut.gather.Rows(); row += cut.window {
		start := min(int(cut.gather.Row(row)[0].Column), steps-cut.window)
		rows = append(rows, clock.Range(start, start+cut.window).Data...)
	}
	if cut.gather != nil {
		length = cut.window
	}
	all := graph.Broadcast(graph.Constant(tensor.Of(rows, 1, len(rows))), members, len(rows))
	return graph.Reshape(all, -1, length, inputs)
}

// A mixture is the parameters' priors, each on its own and standardised: Gaussians with these
// centres, variances and weights, [parameter, component].
type mixture struct{ centres, variances, weights tensor.Dense }

// A prior is so many components: first a wide one with little weight, which keeps any value
// possible, and then a row of narrow ones from the least value that was simulated to the greatest.
const (
	components               = 33
	wideVariance, wideWeight = 9, 1e-3
)

// priors smooths each parameter's quantiles into a density, which is reflected at its ends and so keeps them sharp.
func (m *Model) priors() mixture {
	const (
		// At this width over their spacing, a row of Gaussians has no ripples.
		overlap = 0.6
		// The smoothing is Silverman's rule, but no finer than the quantiles allow.
		finest = 0.2
	)
	n := len(m.Unknowns())
	p := mixture{tensor.Zeros(n, components), tensor.Zeros(n, components), tensor.Zeros(n, components)}
	bandwidth := max(math.Pow(float64(m.Simulation.Runs), -0.2), finest)
	for i, u := range m.Unknowns() {
		quantile := func(j int) float64 {
			return (m.Unlink(u.Variable, u.Quantiles[j]) - m.Mean[u.Variable]) / m.Std[u.Variable]
		}
		least, most := quantile(0), quantile(len(u.Quantiles)-1)
		spacing, density := (most-least)/(components-1), make([]float64, components)
		for k := 1; k < components; k++ {
			centre := least + (float64(k)-0.5)*spacing
			p.centres.At(i).Data[k], p.variances.At(i).Data[k] = float32(centre), float32(overlap*overlap*spacing*spacing)
			for j := 1; j < len(u.Quantiles); j++ {
				value := (quantile(j-1) + quantile(j)) / 2
				for _, image := range []float64{value, 2*least - value, 2*most - value} {
					density[k] += math.Exp(-math.Pow((centre-image)/max(bandwidth, spacing), 2) / 2)
				}
			}
		}
		total := 0.0
		for _, d := range density {
			total += d
		}
		for k, d := range density {
			p.weights.At(i).Data[k] = float32((1 - wideWeight) * d / total)
		}
		p.variances.At(i).Data[0], p.weights.At(i).Data[0] = wideVariance, wideWeight
	}
	return p
}

// underPriors turns the parameters' mean and deviation under standard normal priors, [member, 1, 1, 1, parameter], into
// those under their own. Left to the network, the ends of a prior would be part of each window's evidence, and a long
// trajectory would count them many times.
func (m *Model) underPriors(mean, deviation *graph.Node) (ownMean, ownDeviation *graph.Node) {
	// Of the standard normal's precision of 1, this much is left in, so that no evidence at all is no division by zero.
	const left = 0.01
	p := m.priors()
	centres, variances := graph.Constant(p.centres), graph.Constant(p.variances)
	column := func(n *graph.Node) *graph.Node { return graph.Reshape(n, n.Dim(0), -1, 1) }
	// The evidence is as a reading y with this noise.
	variance := column(graph.Mul(deviation, deviation))
	share := graph.Shift(graph.Scale(variance, left-1), 1)
	y, noise := graph.Div(column(mean), share), graph.Div(variance, share)

	miss, total := graph.Sub(y, centres), graph.Add(noise, variances)
	surprise := graph.Div(graph.Mul(miss, miss), total)
	// Beside the wide component's, no likelihood overflows, and their sum is never zero.
	likelihood := graph.Div(graph.Exp(graph.Scale(graph.Sub(surprise, graph.Slice(surprise, 2, 0, 1)), -0.5)), graph.Sqrt(total))
	weights := graph.Mul(graph.Constant(p.weights), likelihood)
	average := func(n *graph.Node) *graph.Node {
		return graph.Div(graph.Sum(graph.Mul(weights, n), 2), graph.Sum(weights, 2))
	}

	// Each component moves y towards its centre.
	gain := graph.Div(noise, total)
	moves := graph.Mul(gain, miss)
	move := average(moves)
	scatter := graph.Sub(moves, move)
	ownVariance := average(graph.Add(graph.Mul(gain, variances), graph.Mul(scatter, scatter)))
	return graph.Reshape(graph.Sub(y, move), mean.Shape...), graph.Reshape(graph.Sqrt(ownVariance), mean.Shape...)
}
