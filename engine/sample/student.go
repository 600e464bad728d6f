package sample

import (
	"math"

	"sda/engine/graph"
	"sda/engine/observe"
	"sda/engine/tensor"
)

// student is Student's t with ν degrees of freedom, whose heavy tails let a posterior
// pass a spike by. It is a Gaussian whose variance u is itself random:
//
//	p(ln u) ∝ exp(-ν (ln u + 1/u) / 2)
//
// Given a misfit r and the estimate's variance v, each u has the weight
// ρ ∝ p(ln u) N(r; 0, v + u), and the score is r Σ ρ / (v + u). The stand-in keeps the
// observed value, and takes the precision that gives the same score.
type student struct {
	// variances is the u of the quadrature, and logPrior [observation, u] their weights.
	variances, logPrior tensor.Dense
}

func newStudent(set *observe.Set) likelihoodRows {
	// The nodes are evenly spaced in asinh(ln u / scale): dense around u = 1, and
	// reaching errors of 10⁵ std.
	const nodes, below, spacing, scale = 24, 6, 0.17, 2.65
	var rows []int
	for i, degrees := range set.Degrees {
		if degrees > 0 {
			rows = append(rows, i)
		}
	}
	s := student{tensor.Zeros(nodes), tensor.Zeros(len(rows), nodes)}
	for k := range nodes {
		at := spacing * float64(k-below)
		logU := scale * math.Sinh(at)
		s.variances.Data[k] = float32(math.Exp(logU))
		for i, row := range rows {
			s.logPrior.Data[i*nodes+k] = float32(math.Log(math.Cosh(at)) - min(set.Degrees[row], 1e4)*(logU+math.Exp(-logU)-1)/2)
		}
	}
	return likelihoodRows{s, rows}
}

func (s student) standIn(misfit, variance *graph.Node) standIn {
	u := graph.Constant(s.variances)
	r := graph.Reshape(misfit, misfit.Dim(0), -1, 1)
	inverse := graph.Div(graph.Scalar(1), graph.Add(graph.Reshape(variance, variance.Dim(0), -1, 1), u))
	exponent := graph.Sub(graph.Constant(s.logPrior), graph.Mul(graph.Mul(r, r), graph.Scale(inverse, 0.5)))
	// This is ρ / (v + u), up to a factor that cancels.
	share := graph.Mul(decay(graph.Sub(largest(exponent), exponent)), graph.Mul(inverse, graph.Sqrt(inverse)))
	precision := graph.Div(graph.Sum(share, 2), graph.Sum(graph.Mul(share, u), 2))
	return standIn{misfit, graph.Reshape(precision, misfit.Shape...)}
}

// largest returns the maximum along the last axis, which remains with length 1.
func largest(x *graph.Node) *graph.Node {
	for n := x.Dim(-1); n > 1; n = x.Dim(-1) {
		a, b := graph.Slice(x, -1, 0, (n+1)/2), graph.Slice(x, -1, n/2, n)
		// Choosing, unlike (a + b + |a - b|) / 2, loses nothing when one is huge.
		first := isPositive(graph.Sub(a, b))
		x = graph.Add(graph.Mul(first, a), graph.Mul(graph.Sub(graph.Scalar(1), first), b))
	}
	return x
}
