package grid

import (
	"context"
	"slices"

	"sda/engine/tensor"
	"sda/internal/learn/plan"
	"sda/internal/randomfield"
	"sda/internal/seeded"
	"sda/train"
)

// This file is for a grid whose model keeps no random field. The field draws the
// record's gaps, and the model's Gaussian is that of the completed windows.

func (p Learner) scheduleDenoising() {
	m, o := p.Model, &p.Options
	o.Levels = train.Levels{Median: 1, Spread: 1.3}
	o.Batch = min(max(1024/(m.Window*max(1, m.Layout.Cells()/32)), 2), 64)
	o.Steps = p.denoisingSteps()
}

func (p Learner) denoisingSteps() int {
	// More passes than this over the data only learn it by heart.
	const epochs = 400
	return max(400, epochs*p.Census.Steps/(p.Model.Window*p.Options.Batch))
}

// prepareDenoising completes the series, and fits the Gaussian of their windows.
func (p Learner) prepareDenoising(ctx context.Context, g *randomfield.Gaussian, c randomfield.Climate) error {
	if p.Options.Steps == unplanned {
		p.Options.Steps = p.denoisingSteps() // The caller's choice of network has left the model nothing else.
	}
	if p.Census.GapShare > 0 || slices.Contains(p.Census.Masked, true) {
		for i := range p.Series {
			if err := p.complete(ctx, g, c, i); err != nil {
				return err
			}
		}
	}
	if !p.Model.Gaussian {
		return nil
	}
	m, series := p.Model, p.Part(plan.Training)
	var starts [][2]int
	for i, s := range series {
		for step := range max(s.States.Shape[0]-m.Window+1, 1) {
			starts = append(starts, [2]int{i, step})
		}
	}
	const batch, values = 32, 1 << 27
	size, random := m.Layout.Size(), seeded.New("windows", p.Options.Seed, 0)
	batches := min(max(min(values/(m.Window*size), 4*len(starts))/batch, 32), 1024)
	p.Options.KeepGaussian = true
	return m.FitPrior(ctx, p.Options.Executor, batch, batches, func(windows []float32) {
		for window := range slices.Chunk(windows, m.Window*size) {
			start := starts[random.IntN(len(starts))]
			s := series[start[0]]
			for t := range m.Window {
				// A series that is too short repeats its last step.
				if step := min(start[1]+t, s.States.Shape[0]-1); s.Completed.Data != nil {
					copy(window[t*size:], s.Completed.At(step).Data)
				} else {
					m.Standardise(window[t*size:], s.States.At(step).Data, s.Context.Data[step*m.Context:][:m.Context])
				}
			}
		}
	})
}

// complete draws the gaps of one of the series.
func (p Learner) complete(ctx context.Context, g *randomfield.Gaussian, c randomfield.Climate, series int) error {
	b := p.standardBlock(plan.Block{Series: series, To: p.Series[series].States.Shape[0]})
	c.Remove(b)
	if err := g.Complete(ctx, p.Options.Executor, b, randomfield.Draw{Kind: randomfield.Sample, Seed: p.Options.Seed, Member: series}); err != nil {
		return err
	}
	completed := tensor.Zeros(b.Steps(), g.Size())
	for step := range b.Steps() {
		copy(completed.At(step).Data, interleave(b.Values.At(step).Data, c.Gains(b.Known.At(step).Data)))
	}
	p.Series[series].Completed = completed
	return nil
}

// interleave turns one step of the field, [variable, cell], into standardised values
// [cell, variable], given each variable's gain.
func interleave(values, gains []float32) []float32 {
	out, cells := make([]float32, len(values)), len(values)/len(gains)
	for i, value := range values {
		out[i%cells*len(gains)+i/cells] = gains[i/cells] * value
	}
	return out
}

func (p Learner) trainDenoiser(ctx context.Context) error {
	data, variables := p.Data(), len(p.Model.Layout.Variables)
	if p.Series[0].Completed.Data != nil {
		cells := len(p.Census.Masked) / variables
		data.Masked = make([]bool, len(p.Census.Masked))
		for i, masked := range p.Census.Masked {
			data.Masked[i%cells*variables+i/cells] = masked
		}
	}
	return train.Run(ctx, p.Model, data, p.Options)
}
