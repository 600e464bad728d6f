package formula

import (
	"math"

	"sda/engine/graph"
)

const (
	// leastPositive stands for a root's or a logarithm's argument that is smaller.
	leastPositive = 1e-24
	// leastDivisor stands for a divisor of zero. Its inverse can be squared in single precision.
	leastDivisor = 1e-12
	// mostExponent bounds the argument of the exponential, as graph.Exp asks.
	mostExponent = 80
)

// An operation is a function of one or two numbers, and its twin in a graph. One of a single number ignores b.
type operation struct {
	operands int
	at       func(a, b float64) (value, byA, byB float64)
	graph    func(a, b *graph.Node) *graph.Node
}

func unary(at func(x float64) (value, slope float64), twin func(x *graph.Node) *graph.Node) *operation {
	return &operation{
		operands: 1,
		at: func(a, _ float64) (value, byA, byB float64) {
			value, byA = at(a)
			return value, byA, 0
		},
		graph: func(a, _ *graph.Node) *graph.Node { return twin(a) },
	}
}

var (
	add      = &operation{2, func(a, b float64) (_, _, _ float64) { return a + b, 1, 1 }, graph.Add}
	subtract = &operation{2, func(a, b float64) (_, _, _ float64) { return a - b, 1, -1 }, graph.Sub}
	multiply = &operation{2, func(a, b float64) (_, _, _ float64) { return a * b, b, a }, graph.Mul}
	divide   = &operation{2, quotient, quotientGraph}

	root        = unary(rootAt, rootGraph)
	logarithm   = unary(logAt, logGraph)
	exponential = unary(expAt, expGraph)
)

// functions are the operations that a formula calls by name.
var functions = map[string]*operation{
	"sqrt": root, "exp": exponential, "log": logarithm, "ln": logarithm,
	"log10": unary(
		func(x float64) (_, _ float64) { y, slope := logAt(x); return y / math.Ln10, slope / math.Ln10 },
		func(x *graph.Node) *graph.Node { return graph.Scale(logGraph(x), 1/math.Ln10) }),
	"abs": unary(func(x float64) (_, _ float64) { return math.Abs(x), math.Copysign(1, x) }, graph.Abs),
	"sin": unary(math.Sincos, graph.Sin),
	"cos": unary(
		func(x float64) (_, _ float64) { return math.Cos(x), -math.Sin(x) },
		func(x *graph.Node) *graph.Node { return graph.Sin(graph.Shift(x, math.Pi/2)) }),
	"tanh": unary(
		func(x float64) (_, _ float64) { y := math.Tanh(x); return y, 1 - y*y },
		func(x *graph.Node) *graph.Node {
			return graph.Shift(graph.Scale(graph.Sigmoid(graph.Scale(x, 2)), 2), -1)
		}),
	"max": {2, func(a, b float64) (_, _, _ float64) { return either(a > b, a, b) }, maxGraph},
	"min": {2, func(a, b float64) (_, _, _ float64) { return either(a < b, a, b) }, minGraph},
}

func either(isFirst bool, a, b float64) (value, byA, byB float64) {
	if isFirst {
		return a, 1, 0
	}
	return b, 0, 1
}

// eitherGraph is a where the test is positive, and b elsewhere.
func eitherGraph(test, a, b *graph.Node) *graph.Node {
	sign := graph.Sign(test)
	isFirst := graph.Scale(graph.Mul(sign, graph.Shift(sign, 1)), 0.5)
	return graph.Add(graph.Mul(isFirst, a), graph.Mul(graph.Sub(graph.Scalar(1), isFirst), b))
}

func maxGraph(a, b *graph.Node) *graph.Node { return eitherGraph(graph.Sub(a, b), a, b) }
func minGraph(a, b *graph.Node) *graph.Node { return eitherGraph(graph.Sub(b, a), a, b) }

func quotient(a, b float64) (value, byA, byB float64) {
	if b == 0 {
		return a / leastDivisor, 1 / leastDivisor, 0
	}
	return a / b, 1 / b, -a / b / b
}

func quotientGraph(a, b *graph.Node) *graph.Node {
	return graph.Div(a, eitherGraph(graph.Abs(b), b, graph.Scalar(leastDivisor)))
}

func rootAt(x float64) (value, slope float64) {
	if x <= leastPositive {
		return math.Sqrt(leastPositive), 0
	}
	return math.Sqrt(x), 0.5 / math.Sqrt(x)
}

func rootGraph(x *graph.Node) *graph.Node {
	return graph.Sqrt(maxGraph(x, graph.Scalar(leastPositive)))
}

func expAt(x float64) (value, slope float64) {
	if math.Abs(x) >= mostExponent {
		return math.Exp(math.Copysign(mostExponent, x)), 0
	}
	return math.Exp(x), math.Exp(x)
}

func expGraph(x *graph.Node) *graph.Node {
	return graph.Exp(minGraph(maxGraph(x, graph.Scalar(-mostExponent)), graph.Scalar(mostExponent)))
}

func logAt(x float64) (value, slope float64) {
	if x <= leastPositive {
		return math.Log(leastPositive), 0
	}
	return math.Log(x), 1 / x
}

// logGraph makes the logarithm of the executors' own operations, to within about 2e-5.
// Six square roots bring any argument to a t near 1, where this series is short:
//
//	log t = 2 (u + u³/3 + u⁵/5 + ...),   u = (t - 1) / (t + 1)
func logGraph(x *graph.Node) *graph.Node {
	const roots, lastPower = 6, 19
	t := rootGraph(x)
	for range roots - 1 {
		t = graph.Sqrt(t)
	}
	u := graph.Div(graph.Shift(t, -1), graph.Shift(t, 1))
	square, series := graph.Mul(u, u), graph.Scalar(1.0/lastPower)
	for power := lastPower - 2.0; power > 0; power -= 2 {
		series = graph.Shift(graph.Mul(series, square), 1/power)
	}
	return graph.Scale(graph.Mul(series, u), 2<<roots)
}
