package runner

import (
	"cmp"
	"context"

	"sda/app/internal/editor"
	"sda/app/internal/reuse"
	"sda/app/internal/runsize"
	"sda/engine/graph"
	"sda/engine/sample"
	"sda/engine/tensor"
	"sda/internal/data/scene"
)

const (
	// draftWork is the arithmetic of a draft, about 20 ms of one core. A single member may take up to mostDraftWork.
	draftWork, mostDraftWork = 5e8, 2e10
	draftMembers             = 16
	draftLevels              = 6
)

// A Drafter gives quick ensembles, which can follow a moving pointer. It computes on
// the page's own thread, since a GPU may take 100 ms to hand any answer back.
//
// A model with a Gaussian prior has its last members nudged, without the network. Any
// other is sampled with a few levels. Neither draws new noise from one draft to the next,
// so the members bend rather than flicker.
type Drafter struct {
	executor *reuse.Executor
	// work is that of one member, for the subject and length that it was last counted for.
	work    float64
	subject *editor.Subject
	length  int
}

// NewDrafter returns a drafter that keeps its program apart from those of the runs.
func (h *Hardware) NewDrafter() *Drafter { return &Drafter{executor: &reuse.Executor{Executor: h.cpu}} }

// A Draft is a request for a quick ensemble.
type Draft struct {
	*editor.Subject
	Scene scene.Scene
	// Last is nil or the members to nudge, and Shown is the number of the one that must be among them.
	Last  []float32
	Shown int
}

// Draw returns members in the model's measured variables, or nil if even one would take too long.
func (d *Drafter) Draw(ctx context.Context, r Draft) ([]float32, error) {
	problem, err := r.Problem(r.Scene)
	if err != nil {
		return nil, err
	}
	if d.subject != r.Subject || d.length != r.Scene.Length {
		if d.work, err = r.work(ctx); err != nil {
			return nil, err
		}
		d.subject, d.length = r.Subject, r.Scene.Length
	}
	if d.work > mostDraftWork {
		return nil, nil
	}
	posterior := problem.Posterior
	posterior.Observations = reuse.Pad(posterior.Observations)
	members := max(1, int(min(draftWork/d.work, draftMembers, float64(cmp.Or(r.Scene.Members, draftMembers)))))
	drawn, err := r.draw(ctx, d.executor, posterior, members)
	if err != nil || !drawn.Finite() {
		return nil, err
	}
	return problem.Measured(drawn).Data, nil
}

func (r Draft) work(ctx context.Context) (float64, error) {
	problem, err := runsize.Probe(r.Model.Prior, r.Scene.Length)
	if err != nil {
		return 0, err
	}
	return runsize.Count(func(on graph.Executor) error {
		_, err := r.draw(ctx, on, problem, 1)
		return err
	})
}

func (r Draft) draw(ctx context.Context, on graph.Executor, posterior sample.Problem, members int) (tensor.Dense, error) {
	if r.Model.Prior.Gaussian {
		return sample.Nudge(ctx, on, posterior, r.pick(members))
	}
	short := sample.Fast(r.Model.Prior)
	short.Levels, short.Lowest = draftLevels, 0.1
	result, err := sample.Run(ctx, on, posterior, sample.Settings{Sampler: short, Members: members, Seed: r.Scene.Seed})
	return result.Ensemble, err
}

// pick returns up to count of the last members, with the one shown at its number modulo count.
func (r Draft) pick(count int) tensor.Dense {
	size := r.Scene.Length * r.Model.Layout.Size()
	last := len(r.Last) / size
	if last == 0 || r.Model.Kinds.IsRecoded() {
		return tensor.Dense{}
	}
	count = min(count, last)
	picked := tensor.Zeros(count, size)
	for i := range count {
		copy(picked.At(i).Data, r.Last[(r.Shown-r.Shown%count+i)%last*size:])
	}
	return picked
}
