package train

import (
	"context"
	"math/rand/v2"
	"slices"

	"sda/engine/cpu"
	"sda/engine/model"
	"sda/engine/tensor"
	"sda/internal/autoregression"
	"sda/internal/randomfield"
	"sda/internal/vector"
)

// mostCopied bounds the values of which a completed copy is kept: 1 GiB.
const mostCopied = 1 << 28

// complete fills the gaps of the training and the validation series, since a
// network cannot read NaN. The filled values are inputs only: they carry no
// weight in the loss. For a table it also fits the Gaussian prior, whose
// covariance it returns.
//
// Data that is augmented, or too large to copy, is left to [carryForward], and
// data that comes completed is left as it is.
func complete(ctx context.Context, training, validation *source, random *rand.Rand) (covariance []float32, err error) {
	m, all, values := training.model, slices.Concat(training.series, validation.series), 0
	for _, s := range all {
		values += len(s.States.Data)
	}
	isTable := len(m.Layout.Grid) == 0 && m.Gaussian
	if all[0].Completed.Data != nil || training.augment != nil || values > mostCopied || !isTable && !slices.ContainsFunc(all, Series.hasGaps) {
		return nil, nil
	}
	filled := standardise(m, all)
	n := len(training.series)
	for i := range training.series {
		training.series[i].Completed = filled[i]
	}
	for i := range validation.series {
		validation.series[i].Completed = filled[n+i]
	}
	if isTable {
		return impute(ctx, filled, n, m.Window, random)
	}
	training.masked = neverSeen(filled)
	validation.masked = training.masked
	nx, ny := m.Layout.Extent()
	for i := 0; i < len(filled) && ctx.Err() == nil; i++ {
		smooth(filled[i], nx, ny)
	}
	return nil, ctx.Err()
}

// smooth fills the gaps of standardised fields [step, size] from the cells around them. A
// state that has no value at all, and a gap without a grid, repeats the step before.
func smooth(fields tensor.Dense, nx, ny int) {
	for step := 0; step < fields.Shape[0] && nx*ny > 1; step++ {
		if field := fields.At(step).Data; slices.ContainsFunc(field, func(v float32) bool { return !vector.IsGap(v) }) {
			randomfield.Inpaint(field, nx, ny)
		}
	}
	carryForward(fields.Data, fields.Shape[1])
}

func (s Series) hasGaps() bool { return slices.ContainsFunc(s.States.Data, vector.IsGap) }

// standardise returns each series as [step, size].
func standardise(m *model.Model, series []Series) (standardised []tensor.Dense) {
	for _, s := range series {
		x := tensor.Zeros(s.length(), m.Layout.Size())
		for step := range s.length() {
			m.Standardise(x.At(step).Data, s.States.At(step).Data, s.Context.Data[step*m.Context:(step+1)*m.Context])
		}
		standardised = append(standardised, x)
	}
	return standardised
}

// neverSeen marks the places of a state that are always gaps.
func neverSeen(series []tensor.Dense) []bool {
	size := series[0].Shape[1]
	masked := slices.Repeat([]bool{true}, size)
	for _, s := range series {
		for i, v := range s.Data {
			masked[i%size] = masked[i%size] && vector.IsGap(v)
		}
	}
	return masked
}

// impute fits an autoregression to the first n series, draws the gaps of all of them
// from it, and returns its covariance of a window.
func impute(ctx context.Context, series []tensor.Dense, n, window int, random *rand.Rand) ([]float32, error) {
	var readings []autoregression.Readings
	for _, s := range series {
		readings = append(readings, autoregression.Readings{Values: s})
	}
	process, err := autoregression.Learn(ctx, readings[:n], autoregression.Options{Executor: cpu.New(), Reach: window - 1, Random: random})
	if err != nil {
		return nil, err
	}
	for i, r := range readings {
		completed, err := process.Complete(ctx, r, random)
		if err != nil {
			return nil, err
		}
		copy(series[i].Data, completed.Data)
	}
	return process.Covariance(window), nil
}

// carryForward replaces each gap of standardised states by the value before it in time, or by the mean.
func carryForward(states []float32, size int) {
	for i, v := range states {
		switch {
		case !vector.IsGap(v):
		case i >= size:
			states[i] = states[i-size]
		default:
			states[i] = 0
		}
	}
}
