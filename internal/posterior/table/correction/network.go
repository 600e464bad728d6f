package correction

import (
	"fmt"
	"math"
	"math/rand/v2"

	"sda/engine/graph"
	"sda/engine/model"
	"sda/engine/tensor"
)

// Network is an architecture. It works on each cell, a column at a step, with weights
// that all cells share, and so learns from all of a wide table's columns at once. A block
// mixes a cell with its neighbours in time, with the columns that it is tied to, and with
// the mean of all columns.
type Network struct{ Columns, Inputs, Channels, Blocks int }

// prefix begins the names of the network's weights among a model's tensors.
const prefix = "correction:"

// outputs counts what the network says of a cell: see [quantiles].
const outputs = 1 + len(knots) + 1

// dilation is the spacing in time of a block's three taps.
func dilation(block int) int { return []int{1, 3, 9, 2}[block%4] }

// sight returns how many steps to either side of a cell the network reads.
func (n Network) sight() int {
	steps := 0
	for block := range n.Blocks {
		steps += dilation(block)
	}
	return steps
}

// input is what the network reads.
type input struct {
	// cells is [example, step, column, 1, feature], and known [example, step, 1, 1, 1 + input].
	cells, known *graph.Node
	// ties is [1, column, column]: see [autoregression.Process.Ties].
	ties *graph.Node
}

func (n Network) newInput(examples, steps int, ties tensor.Dense) input {
	return input{
		graph.Variable(examples, steps, n.Columns, 1, features), graph.Variable(examples, steps, 1, 1, 1+n.Inputs),
		graph.Reshape(graph.Constant(ties), 1, n.Columns, n.Columns),
	}
}

// layers gives the node that stands for a parameter.
type layers func(model.Parameter) *graph.Node

// apply returns [example, step, column, 1, output].
func (n Network) apply(l layers, in input) *graph.Node {
	examples, steps := in.cells.Dim(0), in.cells.Dim(1)
	// This also gives each column an embedding of its own, since the known inputs hold a 1.
	h := graph.Reshape(l.linear("known", in.known, nil, n.Columns*n.Channels, 0, 0.3), examples, steps, n.Columns, 1, n.Channels)
	h = l.linear("in", in.cells, h, n.Channels, 0, 1)
	for block := range n.Blocks {
		name, x := fmt.Sprint("block", block), graph.Norm(h, nil)
		both := l.bias(name, 2*n.Channels)
		if n.Columns > 1 {
			tied := graph.Reshape(graph.MatMul(in.ties, graph.Reshape(x, examples*steps, n.Columns, -1)), x.Shape...)
			all := l.linear(name+".all", graph.Mean(x, 2), both, 2*n.Channels, 0, 0.5)
			both = graph.Add(l.linear(name+".tied", tied, nil, 2*n.Channels, 0, 0.5), all)
		}
		h = l.gate(name, h, l.linear(name+".in", x, both, 2*n.Channels, dilation(block), 1))
	}
	last := l(model.Parameter{Name: prefix + "out.weight", Shape: []int{1, n.Channels, outputs}})
	return graph.Conv(h, last, l.bias("out", outputs), graph.Pointwise())
}

// linear convolves along time with three taps that far apart, or with one if that is 0.
// Its weights start at gain / sqrt(fan-in).
func (l layers) linear(name string, x, addend *graph.Node, channels, dilation int, gain float64) *graph.Node {
	taps := graph.Pointwise()
	if dilation > 0 {
		taps.Size[0], taps.Dilation[0] = 3, dilation
	}
	w := model.Parameter{Name: prefix + name + ".weight", Shape: []int{taps.Count(), x.Dim(4), channels}, Hidden: true}
	w.Deviation = gain / math.Sqrt(float64(taps.Count()*x.Dim(4)))
	return graph.Conv(x, l(w), addend, taps)
}

func (l layers) bias(name string, channels int) *graph.Node {
	return graph.Reshape(l(model.Parameter{Name: prefix + name + ".bias", Shape: []int{channels}}), 1, 1, 1, 1, channels)
}

// gate adds to h a mix of the products of x's two halves.
func (l layers) gate(name string, h, x *graph.Node) *graph.Node {
	return l.linear(name+".out", graph.Gate(x), h, h.Dim(4), 0, 0.5)
}

// Parameters lists the weights.
func (n Network) Parameters() (list []model.Parameter) {
	n.apply(func(p model.Parameter) *graph.Node {
		list = append(list, p)
		return graph.Variable(p.Shape...)
	}, n.newInput(1, 1, tensor.Zeros(n.Columns, n.Columns)))
	return list
}

// Initialise gives a model's tensors weights with which the network corrects nothing.
func (n Network) Initialise(tensors map[string]tensor.Dense, random *rand.Rand) {
	for _, p := range n.Parameters() {
		w := tensor.Zeros(p.Shape...)
		for i := range w.Data {
			w.Data[i] = float32(p.Deviation * random.NormFloat64())
		}
		tensors[p.Name] = w
	}
}

// The network's answer for a cell is a rising function from a standard normal value z
// to the cell's departure from the posterior mean, in deviations. It is straight between
// these knots. The first output is its value at 0, and the others the logarithms of its slopes.
var knots = [...]float64{-1.1, 0, 1.1}

// pieces returns how much of the way from 0 to z lies before, between and after the knots.
func pieces(z float64) (lengths [len(knots) + 1]float64) {
	for i := range lengths {
		low, high := math.Inf(-1), math.Inf(1)
		if i > 0 {
			low = knots[i-1]
		}
		if i < len(knots) {
			high = knots[i]
		}
		lengths[i] = min(max(z, low), high) - min(max(0, low), high)
	}
	return lengths
}

// quantiles turns the network's outputs into the function's value at 0 and its slopes, which stay within reason.
func quantiles(out *graph.Node) *graph.Node {
	const steepest = 3
	logs := graph.Slice(out, 4, 1, outputs)
	bounded := graph.Scale(graph.Shift(graph.Sigmoid(graph.Scale(logs, 2.0/steepest)), -0.5), 2*steepest)
	return graph.Concat(4, graph.Slice(out, 4, 0, 1), graph.Exp(bounded))
}
