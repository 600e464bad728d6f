package randomfield

import (
	"context"
	"math"
	"slices"

	"sda/engine/tensor"
)

// Patterns that come from few measured steps remember the guesses in those steps' gaps, and
// then fill them worse than the stationary field alone. Held-out steps cannot show that.

// tryPatterns gives the model k patterns. In a short record with gaps it first hides some training
// values from them, and gives the patterns up if they fill those clearly worse.
func (f *fitter) tryPatterns(ctx context.Context, k, work int) error {
	const (
		// At most one block in so many is tried, and no more once so many values are.
		blocksEach, enoughValues = 3, 150_000
		// Made-up clouds do not show what patterns add between far stations, so a tie keeps them.
		clearly = 1.03
		// With so many measured steps for each pattern, no one step is remembered.
		ampleSteps = 25
	)
	isAtRisk := f.gapShare > 0 && float64(f.trainingSteps())*(1-f.gapShare) < float64(ampleSteps*k)
	all, without := f.Blocks, f.model
	var truths, tried []Block
	for i, values := len(f.training)/2%blocksEach, 0; isAtRisk && i < len(f.training) && values < enoughValues; i += blocksEach {
		truth := f.training[i]
		f.training[i] = f.underClouds(truth)
		truths, tried, values = append(truths, truth), append(tried, f.training[i]), values+len(truth.Measured)
	}
	f.Blocks = slices.Concat(all, tried) // The trend is taken from both.
	err := f.addPatterns(ctx, k, work)
	f.Blocks = all
	with := f.model
	if with.Patterns == nil {
		f.model = without
	}
	if err != nil || with.Patterns == nil || isPast(f.Deadline) {
		return err
	}
	var misses [2]float64
	for m, g := range []*Gaussian{with, without} {
		for n, b := range tried {
			if err := g.Complete(ctx, f.Executor, b, Draw{Kind: Mean}); err != nil {
				return err
			}
			for i, is := range truths[n].Measured {
				if is {
					misses[m] += math.Abs(float64(b.Values.Data[i] - truths[n].Values.Data[i]))
				}
			}
		}
	}
	if misses[0] > clearly*misses[1] {
		f.model = without
	}
	return nil
}

// underClouds returns a copy of a block in which made-up clouds hide more, with smooth guesses in the gaps.
func (f *fitter) underClouds(b Block) Block {
	b.Measured = f.clouded(f.Part(b, Box{Size: [3]int{b.Steps(), f.X, f.Y}}), f.random)
	b.Values = tensor.Of(slices.Clone(b.Values.Data), b.Values.Shape...)
	f.inpaintBlocks([]Block{b})
	return b
}
