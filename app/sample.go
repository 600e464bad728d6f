package app

import (
	"context"
	"errors"
	"fmt"
	"time"

	"sda/app/internal/posterior"
	"sda/engine/sample"
	"sda/engine/tensor"
)

// launch cancels any run, and starts the scene's.
func (a *app) launch() {
	a.halt()
	a.phase, a.status = running, "Starting…"
	j := &job{subject: a.subject, app: a, scene: a.scene}
	if a.hiddenTruth() != nil {
		j.truth = a.truth
	}
	a.spawn(&a.sampler, func(ctx context.Context) error {
		return a.onDevice(ctx, func(device Device) error {
			if err := j.prepare(ctx, device); err != nil {
				return err
			}
			return j.sample(ctx, device)
		})
	}, func(err error) {
		a.halt()
		a.phase, a.status = failed, "The run failed."
		a.say("The run failed: %v. Your drawing is kept.", err)
		a.retry = a.launch
	})
}

// halt cancels the run, and whatever depends on its answer.
func (a *app) halt() {
	a.sampler.stop()
	a.checker.stop()
	a.letGo()
	a.phase, a.status, a.progress, a.doubt, a.isFinal = idle, "Stopped.", 0, "", false
	p := &a.picture
	p.Stale, p.Hollow, p.Filter, p.Solved, p.Next = true, false, tensor.Dense{}, tensor.Dense{}, nil
}

func (j *job) sample(ctx context.Context, device Device) error {
	problem, err := j.problem(j.scene)
	if err != nil {
		return err
	}
	w := newWatcher(j, device)
	settings := sample.Settings{Sampler: j.scene.Sampler(j.model), Members: j.scene.Members, Seed: j.scene.Seed}
	if w.hasDraft, err = j.draft(ctx, device, problem, settings); err != nil {
		return err
	}
	settings.Watch = func(p sample.Progress) error { return w.watch(ctx, p) }
	result, err := sample.Run(ctx, device.Executor, problem, settings)
	if err != nil {
		return err
	}
	summary := fmt.Sprintf("%s in %.1f s, %d network passes each.", membersText(j.scene.Members), time.Since(w.started).Seconds(), result.Passes)
	doubt := posterior.Doubt(result.Ensemble, problem.Observations, j.system)
	var held *Field
	if w.paints {
		if held, err = j.hold(device, result.Ensemble); err != nil {
			return err
		}
	}
	j.app.tell(ctx, func() {
		j.app.finish(result.Ensemble, summary, doubt)
		j.app.held, held = held, nil
	})
	if held != nil {
		held.Program.Release()
	}
	return nil
}

// draft shows a run of a few levels, and reports whether it did. Its error is
// about half that of the real run after as many steps, and it has no effect on
// the real run. A preconditioned sampler's own first steps are as good.
func (j *job) draft(ctx context.Context, device Device, problem sample.Problem, settings sample.Settings) (bool, error) {
	const levels = 5
	rough := sample.Fast(j.model)
	if j.scene.LevelCount(j.model) < 10*levels || rough.Preconditioning > 0 {
		return false, nil
	}
	j.app.tell(ctx, func() { j.app.status = "Drafting a first answer…" })
	rough.Levels, rough.Lowest = levels, 0.1
	settings.Sampler = rough
	result, err := sample.Run(ctx, device.Executor, problem, settings)
	switch {
	case errors.Is(err, sample.ErrDiverged):
		return false, nil
	case err != nil:
		return false, err
	}
	j.app.tell(ctx, func() { j.app.setEnsemble(result.Ensemble.Data) })
	return true, nil
}
