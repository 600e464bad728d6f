package runner

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"sda/app/internal/editor"
	"sda/app/internal/runsize"
	"sda/app/internal/workers"
	"sda/engine/graph"
	"sda/engine/sample"
	"sda/internal/assimilation"
	"sda/internal/devicecheck"
)

// A driver may miscompile one shader of many, so the GPU also has to take the first step of
// the run itself as the CPU does. That step uses every shader of the run.

// runShape is what decides a run's shaders.
type runShape struct {
	subject         *editor.Subject
	length, members int
	preset          string
	isObserved      bool
}

const (
	// Runs whose members have up to fewValues are verified every time, and others once for each shape.
	fewValues = 1 << 10
	// With more than manyValues, the CPU would take too long, and a short run of one window stands in.
	// If even a window has more, only the check at the device's opening is made.
	manyValues = 1 << 18
	// tolerance is the root mean square difference that rounding may explain, in deviations of the data.
	tolerance = 0.01
)

// verify returns a [devicecheck.ErrWrong] if the device is a GPU and disagrees with the CPU. With again, it trusts no earlier answer.
func (j *Job) verify(ctx context.Context, again bool) error {
	h, s, prior := j.Hardware, j.Scene, j.Model.Prior
	shape, values := runShape{j.Subject, s.Length, s.Members, s.Preset, len(s.Observations) > 0}, s.Length*prior.Layout.Size()
	// A model of a user's data may be drawn in ways that show no steps.
	hasStandIn := values > manyValues || j.Model.System.Name == ""
	isCheap := values <= fewValues && !hasStandIn
	if !h.device.IsGPU() || shape == h.trusted && !isCheap && !again || prior.Window*prior.Layout.Size() > manyValues {
		return nil
	}
	if hasStandIn {
		s.Length, s.Members, s.Levels = prior.Window, 1, 2
		s.Observations = runsize.ProbeRows(j.Model.Layout, j.Model.Mean, j.Model.Deviation)
	}
	problem, settings, err := workers.Pose(j.Model, s)
	if err != nil {
		return err
	}
	got, onGPU := firstStep(ctx, h.gpu, problem, settings)
	if onGPU != nil && !errors.Is(onGPU, sample.ErrDiverged) {
		return onGPU
	}
	settings.Members = 1
	want, err := firstStep(ctx, h.Crew.Own, problem, settings)
	switch {
	case errors.Is(err, sample.ErrDiverged):
		return nil
	case err != nil:
		return err
	case onGPU != nil:
		return fmt.Errorf("%w: it diverges where the CPU does not", devicecheck.ErrWrong)
	}
	var squares, size float64
	for i, v := range want {
		variable := i % prior.Layout.Size() / prior.Layout.Cells()
		tested, trusted := float64(got[i]), float64(v)
		if prior.IsLogarithm(variable) {
			tested, trusted = math.Log(tested), math.Log(trusted)
		}
		miss, own := (tested-trusted)/prior.Std[variable], (trusted-prior.Mean[variable])/prior.Std[variable]
		squares, size = squares+miss*miss, size+own*own
	}
	// If the CPU's own step is wild or NaN, the observations are at fault.
	const wild = 100
	n := float64(len(want))
	if off := math.Sqrt(squares / n); size/n < wild && !(off < tolerance) {
		return fmt.Errorf("%w: a step differs from the CPU's by %.2g deviations", devicecheck.ErrWrong, off)
	}
	h.trusted = shape
	return nil
}

// firstStep returns the estimate after it or, of a run that shows none, the result.
func firstStep(ctx context.Context, on graph.Executor, problem sample.Problem, settings sample.Settings) (estimate []float32, err error) {
	enough := errors.New("enough")
	settings.Watch = func(p sample.Progress) (err error) {
		if p.Program == nil {
			return nil
		}
		estimate, err = p.Program.Read(ctx, p.Estimate)
		return cmp.Or(err, enough)
	}
	problem.Convert = nil
	result, err := assimilation.Draw(ctx, on, problem, settings)
	if errors.Is(err, enough) {
		return estimate, nil
	}
	return result.Ensemble.Data, err
}
