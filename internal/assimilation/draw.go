package assimilation

import (
	"context"
	"fmt"

	"sda/engine/graph"
	"sda/engine/model"
	"sda/engine/sample"
	"sda/engine/tensor"
	"sda/internal/fill/evidence"
	"sda/internal/posterior"
	"sda/internal/posterior/diffusion"
	"sda/internal/posterior/drawers"
	"sda/internal/posterior/pieces"
	"sda/internal/posterior/table"
)

// Draw samples a posterior. Every door draws through it, so one seed gives one ensemble.
//
// A record's model draws as it fills gaps, if the sampler is its fast one and the observations
// allow. All else is drawn from noise. Settings.Watch is as in [posterior.Settings].
func Draw(ctx context.Context, on graph.Executor, problem sample.Problem, settings sample.Settings) (sample.Result, error) {
	m, steps := problem.Model, problem.Observations.Length
	// The sampler itself explains what is wrong with such a request, and alone knows these settings.
	isSound := settings.Members > 0 && problem.Observations.Operator.Columns == steps*m.Layout.Size() && len(problem.Context.Data) >= steps*m.Context
	if !isSound || settings.Start.Data != nil || settings.Paired || settings.Origin != nil {
		return sample.Run(ctx, on, problem, settings)
	}
	p := posterior.Problem{Steps: pieces.Range{To: steps}, Observations: problem.Observations, Custom: problem.Custom, Context: problem.Context}
	s := posterior.Settings{Executor: on, Members: settings.Members, First: settings.First, Seed: settings.Seed, Watch: settings.Watch}
	drawn, err := draw(ctx, m, p, s, settings.Sampler)
	if err != nil {
		return sample.Result{}, err
	}
	ensemble := tensor.Of(drawn.Values.Data, append([]int{s.Members, steps}, m.Layout.Shape()...)...)
	if !ensemble.Finite() {
		return sample.Result{}, fmt.Errorf("%w: the observations may be in other units than the model", sample.ErrDiverged)
	}
	if problem.Convert != nil {
		ensemble = problem.Convert(ensemble)
	}
	return sample.Result{Ensemble: ensemble, Passes: drawn.Passes}, nil
}

func draw(ctx context.Context, m *model.Model, p posterior.Problem, s posterior.Settings, sampler sample.Sampler) (posterior.Members, error) {
	if levels, isOwn := ownLevels(m, sampler); isOwn && drawers.StartsFromGaussian(m) {
		d, err := keptDrawer(m)
		if err != nil {
			return posterior.Members{}, err
		}
		s.Levels = levels
		if d.Accepts(p) {
			return d.Draw(ctx, p, s)
		}
		if measured, precise, ok := table.Restate(m, p); ok && d.Accepts(measured) {
			drawn, err := d.Draw(ctx, measured.WithLines(), s)
			if err == nil {
				table.Scatter(m, measured, s, precise, drawn.Values)
			}
			return drawn, err
		}
	}
	d := diffusion.Drawer{Model: m, Sampler: sampler}
	if mayCut(m, p.Steps.Len()) {
		return drawers.FromNoise(d).Draw(ctx, p, s)
	}
	return d.Draw(ctx, p, s)
}

// keptDrawer returns the drawer that a model's own evidence chose, with its calibration.
func keptDrawer(m *model.Model) (posterior.Drawer, error) {
	described, err := NewModel(m)
	if err != nil {
		return nil, err
	}
	if raw := described.Source.Evidence; len(raw) > 0 {
		e, err := evidence.Decode(raw, len(described.Kinds.Kinds))
		if err != nil {
			return nil, err
		}
		return drawers.Choose(m, e.Choices(described.Kinds, true))
	}
	_, network, err := drawers.Open(m)
	return network, err
}

// ownLevels reports whether a sampler is a model's fast one, but for its levels. Those are 0 if they are the model's too.
func ownLevels(m *model.Model, sampler sample.Sampler) (levels int, isOwn bool) {
	own := sample.Fast(m)
	asked, isFast := sampler.(sample.Multistep)
	if isFast && asked.Levels != own.Levels {
		levels, own.Levels = asked.Levels, asked.Levels
	}
	return levels, sampler == nil || isFast && asked == own && own.Levels >= 2
}

// mayCut reports whether a long trajectory is drawn from noise in pieces.
func mayCut(m *model.Model, steps int) bool {
	// A member of a version 1 model stays the same for as long as a large machine could hold it whole.
	const mostWholeSteps, mostWholeValues = 1 << 18, 1 << 22
	if m.System != "" || m.Simulation != nil {
		return false // Chaos would part the pieces, and each would have parameters of its own.
	}
	return m.FileVersion() != 1 || steps > mostWholeSteps || steps*m.Layout.Size() > mostWholeValues
}
