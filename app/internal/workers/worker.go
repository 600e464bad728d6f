package workers

import (
	"context"
	"time"

	"sda/app/internal/dom"
	"sda/app/internal/reuse"
	"sda/engine/graph"
	"sda/engine/model"
	"sda/engine/sample"
	"sda/internal/assimilation"
	"sda/internal/data/scene"
)

// pulse is how often a busy worker shows that it lives.
const pulse = time.Second

// Serve is a worker's whole life: it carries out orders until the port fails.
// NewExecutor is given the function to call often, which lets orders arrive by calling breathe.
func Serve(ctx context.Context, port dom.Port, newExecutor func(pause func()) graph.Executor, breathe func()) error {
	w := &worker{port: port}
	pause := func() {
		if breathe(); time.Since(w.reported) > pulse {
			w.report(report{})
		}
	}
	w.executor = &reuse.Executor{Executor: newExecutor(pause)}
	stop := func() {}
	defer func() { stop() }()
	for {
		var o order
		file, err := receive(ctx, port, &o)
		if err != nil {
			return err
		}
		stop()
		if len(file) > 0 {
			if err := w.open(o.Scene.Model, file); err != nil {
				return err
			}
		}
		if o.Scene.Members > 0 {
			stop = inBackground(ctx, func(ctx context.Context) { fulfil(dom.Breathing(ctx, pause), w.executor, w.model, o, w.report) })
		}
	}
}

// inBackground starts a job, and returns the function that cancels it and waits for its end.
func inBackground(ctx context.Context, job func(context.Context)) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		job(ctx)
	}()
	return func() {
		cancel()
		<-ended
	}
}

type worker struct {
	port     dom.Port
	executor graph.Executor
	model    *assimilation.Model
	reported time.Time
}

func (w *worker) open(name string, file []byte) error {
	prior, err := model.Decode(name, file)
	if err == nil {
		w.model, err = assimilation.NewModel(prior)
	}
	return err
}

func (w *worker) report(r report) {
	w.reported = time.Now()
	send(w.port, r, memoryOf(r.members))
}

// fulfil carries out an order on this thread, and reports after every step.
func fulfil(ctx context.Context, on graph.Executor, m *assimilation.Model, o order, tell func(report)) {
	result, err := DrawHere(ctx, on, m, o.Scene, o.First, func(p sample.Progress) (err error) {
		r := report{ID: o.ID, Done: p.Done, Total: p.Total, Level: p.Level, First: p.First}
		if p.Program != nil {
			if r.members, err = p.Program.Read(ctx, p.Estimate); err != nil {
				return err
			}
			r.Shape, r.members = append([]int{p.Members}, p.Estimate.Shape[1:]...), r.members[:len(r.members)/p.Estimate.Dim(0)*p.Members]
		}
		tell(r)
		return nil
	})
	if err != nil {
		tell(failed(o.ID, err))
		return
	}
	tell(report{ID: o.ID, IsLast: true, Passes: result.Passes, Shape: result.Ensemble.Shape, members: result.Ensemble.Data})
}

// DrawHere draws a scene's members, numbered from first, on one executor.
func DrawHere(ctx context.Context, on graph.Executor, m *assimilation.Model, s scene.Scene, first int, watch func(sample.Progress) error) (sample.Result, error) {
	posterior, settings, err := Pose(m, s)
	if err != nil {
		return sample.Result{}, err
	}
	settings.First, settings.Watch = first, watch
	return assimilation.Draw(ctx, on, posterior, settings)
}

// Pose returns a scene as the sampler takes it, in shapes that edits seldom change.
func Pose(m *assimilation.Model, s scene.Scene) (posterior sample.Problem, settings sample.Settings, err error) {
	problem, err := assimilation.Pose(assimilation.Request{Model: m, Rows: s.Observations, Start: s.Start, Length: s.Length})
	if err != nil {
		return posterior, settings, err
	}
	posterior, settings = problem.Posterior, sample.Settings{Members: s.Members, Seed: s.Seed}
	// A model of a user's data keeps its rows as they are, and so gives the very bytes that the command does.
	if m.System.Name != "" {
		posterior.Observations = reuse.Pad(posterior.Observations)
	}
	settings.Sampler, err = assimilation.SamplingOf(s).Sampler(m.Prior)
	return posterior, settings, err
}
