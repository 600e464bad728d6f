package imputation

import (
	"context"
	"maps"
	"math"

	"sda/engine/model"
	"sda/engine/observe"
	"sda/engine/sample"
	"sda/engine/tensor"
	"sda/internal/analysis"
	"sda/internal/randomfield"
	"sda/internal/seeded"
)

func gridSize(m *model.Model, _ Settings) (length, margin int) {
	if m.Field != nil {
		return m.Field.Tile[0], randomfield.MarginSteps
	}
	return max(4*m.Window, 16384/m.Layout.Size()), m.Window / 2
}

func drawGrid(ctx context.Context, m *model.Model, p Piece, s Settings) (Result, error) {
	wanted := make([]bool, len(p.Wanted))
	for i, value := range p.Values.Data {
		wanted[i] = p.Wanted[i] && math.IsNaN(float64(value))
	}
	if m.Field == nil {
		return diffuseGrid(ctx, m, p, wanted, s)
	}
	settings := analysis.Settings{Executor: s.Executor, Members: s.Members, Seed: s.Seed, Gaussian: s.Gaussian, Levels: s.Levels}
	if s.Progress != nil {
		settings.Progress = func(done float64) error {
			s.Progress(done)
			return nil
		}
	}
	// The solver raises a noise of 0 to its least.
	observed, err := observationsOf(m, p, 0)
	if err != nil {
		return Result{}, err
	}
	problem := analysis.Problem{Model: m, Observations: observed, Context: p.Context, First: p.First, Wanted: wanted}
	members, passes, err := analysis.Draw(ctx, problem, settings)
	return Result{members, passes}, err
}

// observationsOf returns a piece's points and its measured values. The values' noise is
// the piece's own, and at least a share of the variable's deviation.
func observationsOf(m *model.Model, p Piece, leastNoise float64) (*observe.Set, error) {
	size, cells := m.Layout.Size(), m.Layout.Cells()
	set, err := observe.Compile(p.Points, m.Layout, p.Values.Shape[0])
	if err != nil {
		return nil, err
	}
	for i, value := range p.Values.Data {
		if math.IsNaN(float64(value)) {
			continue
		}
		std := leastNoise * m.Deviation(i%size/cells)
		if p.Noise.Data != nil && float64(p.Noise.Data[i]) > std {
			std = float64(p.Noise.Data[i])
		}
		set.Operator.Append(tensor.Entry{Column: int32(i), Weight: 1})
		set.Value, set.Std = append(set.Value, float64(value)), append(set.Std, std)
	}
	set.Response = append(set.Response, make([]observe.Response, set.Len()-len(p.Points))...)
	return set, nil
}

// diffuseGrid draws from a model without a random field, by guided diffusion.
func diffuseGrid(ctx context.Context, m *model.Model, p Piece, wanted []bool, s Settings) (Result, error) {
	if s.Gaussian {
		m = &model.Model{Description: m.Description, Tensors: maps.Clone(m.Tensors)}
		m.Initialise(seeded.New("gaussian", 0, 0))
	}
	sampler := sample.Fast(m)
	if s.Levels > 0 {
		sampler.Levels = s.Levels
	}
	settings := sample.Settings{Sampler: sampler, Members: s.Members, Seed: s.Seed, Origin: &sample.Origin{Step: p.First}}
	if s.Progress != nil {
		settings.Watch = func(at sample.Progress) error {
			s.Progress(float64(at.Done) / float64(at.Total))
			return nil
		}
	}
	observed, err := observationsOf(m, p, 0.02)
	if err != nil {
		return Result{}, err
	}
	drawn, err := sample.Run(ctx, s.Executor, sample.Problem{Model: m, Observations: observed, Context: p.Context}, settings)
	if err != nil {
		return Result{}, err
	}
	var members []float32
	for i, value := range drawn.Ensemble.Data {
		if wanted[i%len(wanted)] {
			members = append(members, value)
		}
	}
	return Result{tensor.Of(members, s.Members, len(members)/s.Members), drawn.Passes}, nil
}
