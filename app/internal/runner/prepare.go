package runner

import (
	"cmp"
	"context"
	"fmt"

	"sda/app/internal/editor"
	"sda/app/internal/runsize"
	"sda/app/internal/twin"
	"sda/app/internal/view"
	"sda/engine/sample"
	"sda/internal/assimilation"
	"sda/internal/systems/scenario"
)

// prepare does what the scene leaves open: its size, its truth, and an example's observations.
func (j *Job) prepare(ctx context.Context, device Device) error {
	if j.Scene.Length == 0 || j.Scene.Members == 0 {
		if err := j.fit(ctx); err != nil {
			return err
		}
		j.publish(ctx)
	}
	needsTruth := j.Scene.Truth != 0 && j.Truth.Data == nil
	if !needsTruth && j.Scene.Observations != nil {
		return nil
	}
	if needsTruth {
		j.announce(ctx, "Simulating a hidden truth…")
		if err := j.simulate(ctx, device); err != nil {
			return err
		}
	}
	if err := j.observe(); err != nil {
		return err
	}
	j.publish(ctx)
	return nil
}

// publish gives the page what has been prepared so far.
func (j *Job) publish(ctx context.Context) {
	j.Queue.Tell(ctx, func() { j.Display.ShowScene(j.Scene, j.Truth) })
}

// limits returns the sizes between which a run is fitted. What the scene sets is not changed.
func (j *Job) limits() runsize.Limits {
	example, _ := j.Example(j.Scene.Example)
	levels := j.levelCount()
	l := runsize.Limits{
		Seconds: 3,
		Least:   runsize.Plan{Length: example.Length, Members: 8, Levels: levels},
		Most:    runsize.Plan{Length: example.Length, Members: 64, Levels: levels},
	}
	if kind := view.KindOf(j.Model.Layout); kind.IsField() {
		l.Seconds, l.Most.Members, l.Least.Members = 6, 16, 2
		l.Least.Length = min(example.Length, max(j.Model.Prior.Window, 49))
		if kind == view.Map {
			l.Seconds, l.Most.Members, l.Least.Members = 8, 8, 1
			l.Least.Length = min(example.Length, j.Model.Prior.Window+1)
		}
		if j.Atlas != nil {
			l.Least.Members, l.Most.Members = 4, 16 // A chart shows where members disagree.
		}
		if j.Scene.Levels == 0 && j.Scene.Preset != "paper" && !j.startsFromGaussian() {
			l.Least.Levels = min(levels, 16)
		}
	}
	if j.Scene.Length > 0 {
		l.Least.Length, l.Most.Length = j.Scene.Length, j.Scene.Length
	}
	room := max(1, editor.MostValues/j.Model.Prior.Layout.Size()/l.Most.Length)
	l.Least.Members, l.Most.Members = min(room, l.Least.Members), min(room, l.Most.Members)
	if j.Scene.Members > 0 {
		l.Least.Members, l.Most.Members = j.Scene.Members, j.Scene.Members
	}
	return l
}

// startsFromGaussian reports whether the run redraws the members of a random field, which takes few levels.
func (j *Job) startsFromGaussian() bool {
	return j.Model.Prior.Field != nil && j.Scene.Preset != "paper"
}

func (j *Job) fit(ctx context.Context) error {
	speed, threads, err := j.Hardware.speed(ctx)
	if err != nil {
		return err
	}
	limits := j.limits()
	limits.Threads = threads
	sampler, err := j.sampler()
	if err != nil {
		return err
	}
	if j.startsFromGaussian() {
		short := sample.Multistep(j.Model.Prior.Field.Sampler)
		short.Levels = cmp.Or(j.Scene.Levels, short.Levels)
		sampler = short
	}
	cost, err := runsize.Cost(ctx, j.Model.Prior, sampler, limits.Most.Length)
	if err != nil {
		return err
	}
	plan, isOpen := runsize.Choose(limits, cost/speed), j.Scene.Members == 0
	j.Scene.Length, j.Scene.Members = plan.Length, plan.Members
	remark := fmt.Sprintf("This device measures %s GFLOPS, so the page chose %s of %d steps",
		gigaflops(speed*float64(threads)), membersText(plan.Members), plan.Length)
	if plan.Levels < limits.Most.Levels {
		j.Scene.Levels = plan.Levels
		remark += fmt.Sprintf(", and %d noise levels instead of %d, which is less accurate", plan.Levels, limits.Most.Levels)
	}
	if isOpen || plan != limits.Most {
		size := editor.Size{Length: plan.Length, Members: plan.Members, Levels: j.Scene.Levels, Remark: remark + ". Settings can change that."}
		j.Queue.Tell(ctx, func() { j.Display.ShowSize(size) })
	}
	return j.Check(j.Scene)
}

// simulate runs the system or, for a model without one, draws from its prior.
func (j *Job) simulate(ctx context.Context, device Device) (err error) {
	if j.System.Name != "" {
		j.Truth, err = twin.Truth(ctx, j.System, j.Scene.Length, j.Scene.Truth, j.Queue.breathe)
		return err
	}
	unobserved := j.Scene
	unobserved.Observations = nil
	problem, err := j.Problem(unobserved)
	if err != nil {
		return err
	}
	// No member of an ensemble has this index, so none shares the truth's noise.
	settings := sample.Settings{Sampler: sample.Fast(j.Model.Prior), First: editor.MostMembers, Members: 1, Seed: j.Scene.Truth}
	result, err := assimilation.Draw(ctx, device.Executor, problem.Posterior, settings)
	if err == nil {
		j.Truth = problem.Measured(result.Ensemble).At(0)
	}
	return err
}

func (j *Job) observe() (err error) {
	if j.Scene.Observations != nil {
		return nil
	}
	example, _ := j.Example(j.Scene.Example)
	rows := example.Rows(j.Scene.Length, j.Scene.Start)
	if !example.Imposed {
		rows, err = scenario.Measure(rows, j.Model.Layout, j.Scene.Length, j.Truth, j.Scene.Truth)
	}
	j.Scene.Observations = rows
	return err
}

func membersText(n int) string {
	if n == 1 {
		return "1 member"
	}
	return fmt.Sprintf("%d members", n)
}
