package assimilation

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"sda/engine/graph"
	"sda/engine/sample"
	"sda/engine/tensor"
	"sda/internal/analysis"
	"sda/internal/imputation"
	"sda/internal/posterior/pieces"
)

// Draw samples a posterior. Every door draws through it, so one seed gives one ensemble.
//
// A long trajectory of a user's model is drawn in overlapping pieces, so that working memory does not grow with its length.
// Settings.Watch gets no Program and no Estimate unless the sampler holds the whole trajectory in one array.
func Draw(ctx context.Context, on graph.Executor, posterior sample.Problem, settings sample.Settings) (sample.Result, error) {
	if analysis.Accepts(posterior, settings) {
		return analysis.Run(ctx, on, posterior, settings)
	}
	length, margin := pieceSize(posterior)
	if !mustCut(posterior, length) || settings.Members < 1 {
		return imputation.Assimilate(ctx, on, posterior, settings)
	}
	return drawPieces(ctx, on, posterior, settings, length, margin)
}

// pieceSize returns the most steps that a piece should have, and its margin to either side. A gap of a record has
// readings close by, which hold it in place. Here a piece may have none, so it gets a wider margin.
func pieceSize(posterior sample.Problem) (length, margin int) {
	m, set := posterior.Model, posterior.Observations
	length, margin = imputation.Size(m, imputation.Settings{})
	margin = max(margin, m.Window, length/16)
	// An observation of two times must lie whole within every piece that keeps either.
	for i := range set.Len() {
		first, last := set.Steps(i)
		margin = max(margin, 2*(last-first))
	}
	// With whole strides, neighbouring pieces have the same windows where they overlap.
	inStrides := func(steps int) int { return steps + (max(m.Stride, 1)-steps%max(m.Stride, 1))%max(m.Stride, 1) }
	margin = inStrides(margin)
	return inStrides(max(length, 5*margin)), margin
}

// mustCut reports whether a trajectory is to be drawn in pieces of a length.
func mustCut(posterior sample.Problem, length int) bool {
	// A member of a version 1 model stays the same for as long as a large machine could hold it whole.
	const mostWholeSteps, mostWholeValues = 1 << 18, 1 << 22
	m, steps := posterior.Model, posterior.Observations.Length
	switch {
	case steps <= length:
		return false
	case m.System != "":
		return false // Chaos would part the pieces.
	case len(posterior.Custom) > 0:
		return false // Such an operator reads the whole trajectory.
	}
	return m.FileVersion() != 1 || steps > mostWholeSteps || steps*m.Layout.Size() > mostWholeValues
}

// drawPieces keys the noise on the trajectory's own steps. Two pieces thus draw nearly the same member where they
// overlap, except near their ends, and one fades into the other across the middle of the overlap.
func drawPieces(ctx context.Context, on graph.Executor, posterior sample.Problem, settings sample.Settings, length, margin int) (sample.Result, error) {
	m, set := posterior.Model, posterior.Observations
	cut := pieces.Cut(pieces.Range{To: set.Length}, set.Length, func(int) bool { return true }, length, margin)
	// byStep lists the observations by their first step.
	byStep := make([][]int, set.Length)
	for i := range set.Len() {
		first, _ := set.Steps(i)
		byStep[first] = append(byStep[first], i)
	}
	whole := sample.Result{Ensemble: tensor.Zeros(append([]int{settings.Members, set.Length}, m.Layout.Shape()...)...)}
	watch, stepsOfAPiece := settings.Watch, 0
	for n, piece := range cut {
		part := sample.Problem{Model: m, Observations: set.Select(slices.Concat(byStep[piece.From:piece.To]...)).Slice(piece.From, piece.To)}
		if m.Context > 0 {
			part.Context = posterior.Context.Range(piece.From, piece.To)
		}
		settings.Origin = &sample.Origin{Step: piece.From}
		if watch != nil {
			settings.Watch = func(at sample.Progress) error {
				stepsOfAPiece = cmp.Or(stepsOfAPiece, at.Total)
				return watch(sample.Progress{Done: n*stepsOfAPiece + at.Done*stepsOfAPiece/at.Total, Total: len(cut) * stepsOfAPiece, Level: at.Level})
			}
		}
		drawn, err := imputation.Assimilate(ctx, on, part, settings)
		if err != nil {
			return sample.Result{}, fmt.Errorf("in the piece that starts at step %d: %w", piece.From, err)
		}
		fadeIn(whole.Ensemble, drawn.Ensemble, piece, margin/2)
		whole.Passes = max(whole.Passes, drawn.Passes)
	}
	if posterior.Convert != nil {
		whole.Ensemble = posterior.Convert(whole.Ensemble)
	}
	return whole, nil
}

// fadeIn copies a piece's members into the whole ensemble, from reach steps before its own to reach steps after them.
// Within reach of its first own step, it takes over gradually from the piece before.
func fadeIn(whole, drawn tensor.Dense, piece pieces.Piece, reach int) {
	kept := piece.Own.Widen(reach, whole.Shape[1])
	for member := range whole.Shape[0] {
		to, from := whole.At(member), drawn.At(member)
		for step := kept.From; step < kept.To; step++ {
			state, next := to.At(step).Data, from.At(step-piece.From).Data
			if piece.Own.From == 0 || step >= piece.Own.From+reach {
				copy(state, next)
				continue
			}
			share := float32(step-kept.From+1) / float32(2*reach+1)
			for i := range state {
				state[i] += share * (next[i] - state[i])
			}
		}
	}
}
