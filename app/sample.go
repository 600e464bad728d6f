package app

import (
	"context"
	"fmt"
	"time"

	"sda/app/internal/posterior"
	"sda/app/internal/view"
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
	w := &watcher{job: j, started: time.Now(), paints: device.isGPU() && view.KindOf(j.model.Layout) == view.Map && j.masked == nil}
	if w.interval = 120 * time.Millisecond; device.Emulated {
		w.interval *= 5
	}
	result, err := sample.Run(ctx, device.Executor, problem, sample.Settings{
		Sampler: j.scene.Sampler(j.model), Members: j.scene.Members, Seed: j.scene.Seed,
		Watch: func(p sample.Progress) error { return w.watch(ctx, p) },
	})
	if err != nil {
		return err
	}
	summary := fmt.Sprintf("%s in %.1f s, %d network passes each.", counted(j.scene.Members, "member"), time.Since(w.started).Seconds(), result.Passes)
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

// stillLevels are the noise levels below which the film takes its next still. The result is its last.
var stillLevels = [view.Stills - 1]float64{1e30, 3, 1, 0.3}

// A watcher shows a run as it goes.
type watcher struct {
	*job
	// paints means that the GPU draws the estimate, which is then read back only for the stills.
	paints        bool
	started, next time.Time
	// interval is the least time between two pictures.
	interval time.Duration
	stills   int
	// estimate holds the members of every chunk so far.
	estimate []float32
}

func (w *watcher) watch(ctx context.Context, p sample.Progress) error {
	isStill := p.First == 0 && w.stills < len(stillLevels) && p.Level < stillLevels[w.stills]
	if !isStill && time.Now().Before(w.next) {
		return ctx.Err()
	}
	a, isRead := w.app, isStill || !w.paints
	if isRead {
		chunk, err := p.Program.Read(ctx, p.Estimate)
		if err != nil {
			return err
		}
		earlier := make([]float32, p.First*len(chunk)/p.Members)
		copy(earlier, w.estimate)
		w.estimate = append(earlier, chunk...)         //nolint:gocritic // The picture keeps the old array.
		isRead = tensor.Of(chunk, len(chunk)).Finite() // If it is not, the run is about to say so.
	}
	a.tell(ctx, func() {
		a.progress, a.status = float64(p.Done)/float64(p.Total), w.describe(p)
		if isRead {
			a.setEnsemble(w.estimate)
		}
		if isRead && isStill {
			a.addStill(w.stills, p.Level)
		}
		if w.paints {
			a.picture.Hollow = a.paint(w.field(p.Program, p.Estimate))
		}
	})
	if isStill {
		w.stills++
	}
	w.next = time.Now().Add(w.interval)
	return ctx.Err()
}

func (w *watcher) describe(p sample.Progress) string {
	text := fmt.Sprintf("Denoising %s: step %d of %d", counted(w.scene.Members, "member"), p.Done, p.Total)
	left := time.Since(w.started).Seconds() * float64(p.Total-p.Done) / float64(max(1, p.Done))
	switch {
	case p.Done < 4 || left < 3:
		return text + "…"
	case left < 120:
		return fmt.Sprintf("%s, about %.0f s left…", text, left)
	}
	return fmt.Sprintf("%s, about %.0f minutes left…", text, left/60)
}
