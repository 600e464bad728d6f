package sample

import (
	"sda/engine/graph"
	"sda/engine/observe"
	"sda/engine/tensor"
)

// A likelihood is a law of observation errors other than the Gaussian. The guidances
// know only Gaussian errors, so at each step it gives them a Gaussian observation that
// pulls on the current estimate as the real one does.
//
// Everything is in units of the observation's std, and [member, observation]. What the
// instrument would read without error is taken to be Gaussian, with the given variance,
// about a mean that misses the observed value by the given misfit.
type likelihood interface {
	standIn(misfit, variance *graph.Node) standIn
}

// standIn is Gaussian observations: how far the estimate misses their values, and the
// precision of their errors. A nil precision is 1.
type standIn struct{ misfit, precision *graph.Node }

// score returns minus the derivative of the log-likelihood with respect to the misfit,
// where the estimate has the given variance.
func (s standIn) score(variance *graph.Node) *graph.Node {
	return graph.Div(s.weigh(s.misfit), graph.Shift(s.weigh(variance), 1))
}

// widened returns the stand-ins with more variance in their errors.
func (s standIn) widened(by *graph.Node) standIn {
	return standIn{s.misfit, s.weigh(graph.Div(graph.Scalar(1), graph.Shift(s.weigh(by), 1)))}
}

// weigh multiplies by the precision.
func (s standIn) weigh(x *graph.Node) *graph.Node {
	if s.precision == nil {
		return x
	}
	return graph.Mul(x, s.precision)
}

// whiten divides by the errors' deviation.
func (s standIn) whiten(x *graph.Node) *graph.Node {
	if s.precision == nil {
		return x
	}
	return graph.Mul(x, graph.Sqrt(s.precision))
}

// likelihoodRows is a likelihood and the observations that it applies to.
type likelihoodRows struct {
	likelihood
	rows []int
}

// likelihoodsOf groups the observations whose errors are not Gaussian.
func likelihoodsOf(set *observe.Set) []likelihoodRows {
	return []likelihoodRows{newStudent(set), newCensored(set)}
}

// standIn returns Gaussian stand-ins for all the observations. Variance is [observation], or like the misfit.
func (p *posterior) standIn(misfit, variance *graph.Node) standIn {
	all := standIn{misfit: misfit}
	for _, group := range likelihoodsOf(p.Observations) {
		if len(group.rows) == 0 {
			continue
		}
		pick, others := tensor.NewSparse(len(p.value)), p.perObservation(func(int) float64 { return 1 })
		for _, row := range group.rows {
			pick.Append(tensor.Entry{Column: int32(row), Weight: 1})
			others.Data[row] = 0
		}
		some := group.standIn(applySparse(pick, misfit), applySparse(pick, variance))
		all.misfit = graph.Add(graph.Mul(all.misfit, others), applySparse(pick.Transpose(), some.misfit))
		all.precision = graph.Add(all.weigh(others), applySparse(pick.Transpose(), some.precision))
	}
	return all
}

// certain returns the stand-ins for an estimate that has no variance.
func (p *posterior) certain(misfit *graph.Node) standIn {
	return p.standIn(misfit, p.perObservation(func(int) float64 { return 0 }))
}

// applySparse multiplies each member's row of x by a matrix.
func applySparse(matrix *tensor.Sparse, x *graph.Node) *graph.Node {
	return graph.Reshape(graph.Sparse(matrix, graph.Reshape(x, -1, matrix.Columns, 1)), -1, matrix.Rows())
}

// decay returns exp(-x), for an x that is not negative and may be huge.
func decay(x *graph.Node) *graph.Node {
	const most = 60
	return graph.Exp(graph.Shift(positivePart(graph.Sub(graph.Scalar(most), x)), -most))
}
