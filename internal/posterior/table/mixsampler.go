package table

import (
	"cmp"
	"context"
	"slices"

	"sda/engine/sample"
	"sda/engine/tensor"
	"sda/internal/posterior"
	"sda/internal/posterior/diffusion"
	"sda/internal/posterior/pieces"
)

const (
	// startLevel is the noise that covers the Gaussian's members before the sampler redraws them.
	// They are right about all that is settled above it, so a third of the levels is enough.
	startLevel = 2
	// nearSteps bounds the sampler's margin. Its starts have read the steps further off already.
	nearSteps = 16
)

// denoise runs the sampler from some of the Gaussian's members, over the steps near some flat indices only.
func (x *draws) denoise(ctx context.Context, s posterior.Settings, indices []int, starts [][]float64) (posterior.Members, error) {
	m, variables := x.model, len(x.model.Mean)
	isWanted := make([]bool, x.Steps.Len())
	for _, i := range indices {
		isWanted[i/variables] = true
	}
	margin := min(m.Window/2, nearSteps)
	cut := pieces.Cut(x.Steps, func(step int) bool { return isWanted[step-x.Steps.From] }, x.Steps.Len()+2*margin, margin)
	s.Levels = cmp.Or(s.Levels, max(sample.Fast(m).Levels/3, 2))
	all, done := posterior.Members{Values: tensor.Zeros(s.Members, len(indices))}, 0
	for n, piece := range cut {
		// A whole window costs no more than a part of one.
		part := x.Part(piece.Widen(max(m.Window-piece.Len()+1, 0)/2, x.Steps), variables)
		offset := (part.Steps.From - x.Steps.From) * variables
		end, _ := slices.BinarySearch(indices, (piece.Own.To-x.Steps.From)*variables)
		part.Wanted = make([]bool, len(part.Values.Data))
		for _, i := range indices[done:end] {
			part.Wanted[i-offset] = true
		}
		during := s.During(float64(n)/float64(len(cut)), float64(n+1)/float64(len(cut)))
		drawn, err := diffusion.Drawer{Model: m}.Redraw(ctx, part, during, x.trajectories(part, offset, starts), startLevel)
		if err != nil {
			return all, err
		}
		for member := range s.Members {
			copy(all.Values.At(member).Data[done:], drawn.Values.At(member).Data)
		}
		all.Passes, done = drawn.Passes, end
	}
	return all, nil
}

// trajectories returns members [member, step, variable] of a part that starts at a flat index.
func (x *draws) trajectories(part posterior.Problem, offset int, members [][]float64) tensor.Dense {
	variables := len(x.model.Mean)
	whole := tensor.Zeros(len(members), part.Steps.Len(), variables)
	first, _ := slices.BinarySearch(x.unknown, offset)
	end, _ := slices.BinarySearch(x.unknown, offset+len(part.Values.Data))
	for member, departures := range members {
		values := whole.At(member).Data
		copy(values, part.Values.Data)
		for a := first; a < end; a++ {
			i := x.unknown[a]
			values[i-offset] = physical(x.model, i%variables, departures[a]+float64(x.stretch.Trend.Data[i]))
		}
	}
	return whole
}
