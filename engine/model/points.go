package model

import (
	"errors"

	"sda/engine/graph"
	"sda/engine/internal/network"
)

// Points is Gaussian observations of single entries of standardised trajectories.
// Both fields broadcast against [batch, step, x, y, variable].
//
// Deprecated: it is plumbing between sda's own packages.
type Points struct {
	// Precision is 1/std², and 0 for an entry that was not observed.
	Value, Precision *graph.Node
}

// GivenPoints is [Denoiser.Trajectory] for a model that reads points: it returns
// E[x | x + s z, points]. An observation y of precision τ and the noisy value of the
// same entry merge exactly into one value u, whose noise has a level ℓ of its own:
//
//	1/ℓ² = 1/s² + τ,   u = ℓ² ((x + s z)/s² + τ y)
//
// A denoiser that takes a level for each entry is thus the posterior's denoiser, and
// needs no guidance. The second result is the root mean square error that the network
// expects of each entry.
//
// Deprecated: it is plumbing between sda's own packages.
func (d Denoiser) GivenPoints(x, level *graph.Node, points Points) (denoised, expectedError *graph.Node) {
	cut := d.model.cover(x.Dim(1))
	return d.givenPoints(x, level, points, d.model.clockOver(cut, x.Dim(0), x.Dim(1)), cut)
}

// LocalGivenPoints is [Denoiser.GivenPoints] for windows from anywhere in a run. Clock is
// their rows of [Model.Clock], [batch, step, input], or nil if the model has none.
//
// Deprecated: it is plumbing between sda's own packages.
func (d Denoiser) LocalGivenPoints(x, level *graph.Node, points Points, clock *graph.Node) (denoised, expectedError *graph.Node) {
	return d.givenPoints(x, level, points, clock, cover{})
}

func (d Denoiser) givenPoints(x, level *graph.Node, points Points, clock *graph.Node, cut cover) (denoised, expectedError *graph.Node) {
	m, variables := d.model, x.Dim(4)
	merged := merge(x, level, points)
	if len(m.Unknowns()) > 0 {
		tie := func(n *graph.Node) *graph.Node {
			return m.tie(graph.Broadcast(n, max(n.Dim(0), 1), x.Dim(1), x.Dim(2), x.Dim(3), variables))
		}
		merged = mergedPoints{tie(merged.value), tie(merged.variance), tie(merged.share)}
	}
	// These are the mean and the error under a prior of white noise.
	total := graph.Shift(merged.variance, 1)
	mean, priorError := graph.Div(merged.value, total), graph.Sqrt(graph.Div(merged.variance, total))

	out := d.correct(network.Input{Features: cut.windows(merged.features()), Level: level, Pool: m.pool(mean, priorError)}, clock)
	correction := cut.join(graph.Slice(out.Field, 4, 0, variables), x)
	logError := cut.join(graph.Slice(out.Field, 4, variables, 2*variables), x)
	denoised, expectedError = graph.Add(mean, graph.Mul(correction, priorError)), graph.Mul(graph.Exp(logError), priorError)
	if len(m.Unknowns()) == 0 {
		return denoised, expectedError
	}
	mask := m.mask(m.IsUnknown)
	values, deviations := m.underPriors(out.Mean, out.Deviation)
	return choose(mask, m.amongVariables(values), denoised), choose(mask, m.amongVariables(deviations), expectedError)
}

func noPoints() Points { return Points{graph.Scalar(0), graph.Scalar(0)} }

// mergedPoints is u, ℓ², and the observation's share ℓ² τ of each entry.
type mergedPoints struct{ value, variance, share *graph.Node }

func merge(x, level *graph.Node, points Points) mergedPoints {
	s := graph.Reshape(level, -1, 1, 1, 1, 1)
	noise := graph.Mul(s, s)
	ratio := graph.Mul(points.Precision, noise)
	total := graph.Shift(ratio, 1)
	share := graph.Div(ratio, total)
	return mergedPoints{graph.Add(graph.Div(x, total), graph.Mul(share, points.Value)), graph.Div(noise, total), share}
}

// features returns what the network reads of each entry: its value, scaled as for any
// white prior; that value again, if it was observed; and how well it was observed, as
// three numbers that fall from 1 to 0 around different noise levels.
func (m mergedPoints) features() *graph.Node {
	betterThan := func(level float64) *graph.Node {
		return graph.Broadcast(graph.Div(m.share, graph.Shift(graph.Scale(m.variance, 1/(level*level)), 1)), m.value.Shape...)
	}
	size := graph.Sqrt(graph.Mul(graph.Shift(m.variance, 1), graph.Shift(graph.Scale(m.variance, 1.0/25), 1)))
	observed := betterThan(1)
	return graph.Concat(4, graph.Div(m.value, size), graph.Mul(m.value, observed), observed, betterThan(0.2), betterThan(0.04))
}

func (d Description) checkPoints() error {
	if d.ReadsPoints && (d.Gaussian || d.Context != 0) {
		return errors.New("only a network without a Gaussian prior and without known inputs can read points")
	}
	return nil
}
