package imputation

import (
	"cmp"
	"context"
	"slices"

	"sda/engine/model"
	"sda/engine/observe"
	"sda/engine/sample"
	"sda/engine/tensor"
	"sda/internal/posterior/pieces"
)

// exactNoise is the noise, in deviations of a variable, with which the sampler reads a measured value.
const exactNoise = 0.02

// startLevel is the noise that covers the Gaussian's members before the sampler redraws them.
// They are right about all that is settled above it, so a third of the levels is enough.
const startLevel = 2

// diffuse draws the wanted values with the sampler, over the steps near them only.
// Start, unless nil, gives members [member, step, variable] to begin from.
func diffuse(ctx context.Context, m *model.Model, p Piece, s Settings, wanted []int, start func(from, to int) tensor.Dense) (Result, error) {
	steps, variables := p.Values.Shape[0], len(m.Mean)
	isWanted := make([]bool, steps)
	for _, i := range wanted {
		isWanted[i/variables] = true
	}
	// Members that start from the Gaussian have read the steps further off already.
	margin := m.Window / 2
	if start != nil {
		margin = min(margin, 16)
	}
	cut := pieces.Cut(pieces.Range{To: steps}, steps, func(step int) bool { return isWanted[step] }, steps+2*margin, margin)
	r := Result{Members: tensor.Zeros(s.Members, len(wanted))}
	for n, piece := range cut {
		// A whole window costs no more than a part of one.
		piece.Range = piece.Widen(max(m.Window-piece.Len()+1, 0)/2, steps)
		problem, err := p.problem(m, piece.Range)
		if err != nil {
			return r, err
		}
		sampler := sample.Fast(m)
		settings := sample.Settings{Members: s.Members, First: s.first, Seed: s.Seed, Origin: &sample.Origin{Step: p.First + piece.From}}
		if start != nil {
			settings.Start, settings.StartLevel = start(piece.From, piece.To), startLevel
			sampler.Levels = max(sampler.Levels/3, 2)
		}
		sampler.Levels = cmp.Or(s.Levels, sampler.Levels)
		if settings.Sampler = sampler; s.Progress != nil {
			settings.Watch = func(at sample.Progress) error {
				s.Progress((float64(n) + float64(at.Done)/float64(at.Total)) / float64(len(cut)))
				return nil
			}
		}
		drawn, err := sample.Run(ctx, s.Executor, problem, settings)
		if err != nil {
			return r, err
		}
		first, _ := slices.BinarySearch(wanted, piece.Own.From*variables)
		end, _ := slices.BinarySearch(wanted, piece.Own.To*variables)
		for member := range s.Members {
			trajectory := drawn.Ensemble.At(member).Data
			for j := first; j < end; j++ {
				r.Members.Data[member*len(wanted)+j] = trajectory[wanted[j]-piece.From*variables]
			}
		}
		r.Passes = drawn.Passes
	}
	return r, nil
}

// problem states what some steps of a table's piece tell.
func (p Piece) problem(m *model.Model, steps pieces.Range) (sample.Problem, error) {
	variables := len(m.Mean)
	var rows []observe.Row
	add := func(step, v int, value float64) *observe.Row {
		rows = append(rows, observe.Row{Step: step - steps.From, Variable: m.Layout.Variables[v], Value: value, Std: exactNoise * m.Deviation(v)})
		return &rows[len(rows)-1]
	}
	for i := steps.From * variables; i < steps.To*variables; i++ {
		if isGap(p.Values.Data[i]) {
			continue
		}
		if row := add(i/variables, i%variables, float64(p.Values.Data[i])); p.Noise.Data != nil && float64(p.Noise.Data[i]) > row.Std {
			row.Std = float64(p.Noise.Data[i])
		}
	}
	for _, c := range p.Censored {
		if c.Step >= steps.From && c.Step < steps.To {
			add(c.Step, c.Place, c.Limit).Censored = map[bool]observe.Side{false: observe.Below, true: observe.Above}[c.Above]
		}
	}
	problem := sample.Problem{Model: m}
	if m.Context > 0 {
		problem.Context = p.Context.Range(steps.From, steps.To)
	}
	var err error
	problem.Observations, err = observe.Compile(rows, m.Layout, steps.Len())
	return problem, err
}
