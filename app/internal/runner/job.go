package runner

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"sda/app/internal/editor"
	"sda/app/internal/reuse"
	"sda/app/internal/workers"
	"sda/engine/graph"
	"sda/engine/sample"
	"sda/engine/tensor"
	"sda/internal/assimilation"
	"sda/internal/data/scene"
)

// A Job is one run of a scene, with its own copy of all that it needs.
type Job struct {
	*editor.Subject
	Scene scene.Scene
	// Truth is empty until the scene's has been simulated.
	Truth    tensor.Dense
	Queue    *Queue
	Hardware *Hardware
	Display  Display
}

// A Display shows a job as it goes. It is called in the queue's goroutine, and never once the job is cancelled.
// Members are [member, step, state...], in the model's measured variables.
type Display interface {
	// ShowSize tells of the size that was chosen for the device.
	ShowSize(editor.Size)
	// ShowScene gives the scene as far as it has been prepared, and its truth if that has been simulated.
	ShowScene(s scene.Scene, truth tensor.Dense)
	// ShowProgress gives the share of the run that is done, and says what is going on. It needs no redrawing.
	ShowProgress(done float64, status string)
	// WantsEstimate reports whether a run of so many steps has come far enough to replace what is shown.
	WantsEstimate(steps int) bool
	// ShowEstimate gives unfinished members, and ShowField has the GPU paint them from its own buffer instead.
	ShowEstimate(members []float32)
	ShowField(Field)
	// ShowStill gives the members at the noise level of the film's still i.
	ShowStill(i int, level float64, members []float32)
	// ShowResult ends the run. Held is the ensemble on the GPU, which the display must release, or nil.
	ShowResult(r *assimilation.Result, summary string, held *Field)
}

// Run prepares the scene and draws its ensemble. It is work for [Hardware.Use].
func (j *Job) Run(ctx context.Context, device Device) error {
	if err := j.prepare(ctx, device); err != nil {
		return err
	}
	problem, err := j.Problem(j.Scene)
	if err != nil {
		return err
	}
	if err := j.verify(ctx, false); err != nil {
		return err
	}
	w := newWatcher(j, problem, device)
	drawn, err := j.draw(ctx, j.Scene, func(p sample.Progress) error { return w.watch(ctx, p) })
	summary := fmt.Sprintf("%s in %.1f s, %d network passes each.", membersText(j.Scene.Members), time.Since(w.started).Seconds(), drawn.Passes)
	var result *assimilation.Result
	if err == nil {
		result, err = problem.Conclude(drawn.Ensemble)
	}
	// Before the drawing is blamed, the GPU has to show that it still works.
	if errors.Is(err, sample.ErrDiverged) || err == nil && len(result.Warnings()) > 0 {
		err = cmp.Or(j.verify(ctx, true), err)
	}
	if err != nil {
		return err
	}
	var held *Field
	if w.paints {
		if held, err = j.hold(device, result.Members); err != nil {
			return err
		}
	}
	j.Queue.Tell(ctx, func() {
		j.Display.ShowResult(result, summary, held)
		held = nil
	})
	if held != nil {
		held.Program.Release()
	}
	return nil
}

func (j *Job) sampler() (sample.Sampler, error) {
	return assimilation.SamplingOf(j.Scene).Sampler(j.Model.Prior)
}

func (j *Job) levelCount() int { return assimilation.SamplingOf(j.Scene).LevelCount(j.Model.Prior) }

func (j *Job) announce(ctx context.Context, status string) {
	j.Queue.Tell(ctx, func() { j.Display.ShowProgress(0, status) })
}

// draw samples a scene on the GPU, or with the crew.
func (j *Job) draw(ctx context.Context, s scene.Scene, watch func(sample.Progress) error) (sample.Result, error) {
	if h := j.Hardware; h.gpu != nil {
		return workers.DrawHere(ctx, h.gpu, j.Model, s, 0, watch)
	}
	return j.Hardware.Crew.Draw(ctx, j.Subject, s, watch)
}

func (j *Job) field(program graph.Program, variable *graph.Node) Field {
	layout := j.Model.Layout
	program, variable = reuse.Unwrap(program, variable)
	shape := [5]int{variable.Dim(0), j.Scene.Length, len(layout.Variables), layout.Grid[0], layout.Grid[1]}
	return Field{Program: program, Variable: variable, Shape: shape, Vorticity: layout.IsFlow()}
}

// hold puts an ensemble on the device.
func (j *Job) hold(device Device, ensemble tensor.Dense) (*Field, error) {
	variable := graph.Variable(ensemble.Shape...)
	program, err := device.Executor.Compile(graph.Update{Variable: variable, Value: variable})
	if err != nil {
		return nil, err
	}
	program.Write(variable, ensemble.Data)
	return new(j.field(program, variable)), nil
}
