package app

import (
	"bytes"
	"context"
	"image/gif"
	"reflect"
	"slices"
	"sync/atomic"
	"testing"

	"sda/app/internal/dom"
	"sda/app/internal/editor"
	"sda/app/internal/sketch"
	"sda/engine/cpu"
	"sda/engine/graph"
	"sda/engine/metric"
)

const tiny = "model=lorenz63&members=2&levels=3&length=33"

func TestUndoAndRedoRetraceEveryEdit(t *testing.T) {
	v := arrive(t, tiny, noGPU)
	history := []string{v.scene().Link()}
	for _, edit := range []func(){
		func() {
			v.stroke(sketch.Spot{Step: 4, Variable: 2, Value: 20}, sketch.Spot{Step: 12, Variable: 2, Value: 36})
		},
		func() { v.click("tool-eraser"); v.stroke(sketch.Spot{Step: 8, Variable: 2}) },
		func() { v.set("length", "40") },
		func() { v.click("clear") },
	} {
		edit()
		history = append(history, v.scene().Link())
	}
	for _, link := range slices.Backward(history[:4]) {
		if v.click("undo"); v.scene().Link() != link {
			t.Errorf("Undo gives %s, not %s", v.scene().Link(), link)
		}
	}
	v.send(dom.Event{Kind: dom.Key, Control: true, Value: "y"})
	drawn := v.scene()
	if len(drawn.Observations) != 9 || drawn.Observations[4].Value != 28 || drawn.Truth != 0 {
		t.Errorf("the stroke left %+v", drawn)
	}
	if v.click("redo"); len(v.scene().Observations) != 8 {
		t.Errorf("the eraser left %+v", v.scene().Observations)
	}
	v.finish()
}

func TestObservingWhereTheMembersDisagreeLowersTheError(t *testing.T) {
	v := arrive(t, "model=lorenz63&members=12&length=33&truth=1000000&obs=", noGPU)
	errorNow := func() float64 { return look(v, func(a *app) float64 { return a.lastError }) }
	before := errorNow()
	for range 4 {
		v.click("observe-next")
		v.finish()
	}
	if after := errorNow(); after > before/2 || len(v.scene().Observations) != 4 {
		t.Errorf("%d observations took the error from %.2f to %.2f", len(v.scene().Observations), before, after)
	}
	v.expect("status", "(it was ")
}

func TestOnlyImpossibleObservationsAreDoubted(t *testing.T) {
	v := arrive(t, "model=lorenz63&members=8&length=33&truth=1000001", noGPU)
	if doubt := v.text("doubt"); doubt != "" {
		t.Error(doubt)
	}
	v.set("noise", "0.2")
	v.stroke(sketch.Spot{Step: 10, Value: 20}, sketch.Spot{Step: 11, Value: -20}, sketch.Spot{Step: 12, Value: 20})
	v.finish()
	v.expect("doubt", "No plausible trajectory")
}

func TestModesAndTheParticleFilterReachTheLegend(t *testing.T) {
	v := arrive(t, "model=lorenz63&example=multimodal&members=16&length=33", noGPU)
	v.expect("legend", "mode 2: ")
	v.set("filter", "true")
	v.until("filtered", func(a *app) bool { return a.picture.Filter.Data != nil })
	v.expect("legend", "particle filter")
}

func TestBadEntriesAreRefusedAndChangeNothing(t *testing.T) {
	v := arrive(t, tiny, noGPU)
	v.click("table")
	before := v.scene().Link()
	for _, c := range [][3]string{
		{"length", "0", "from 1 to"}, {"members", "1e9", "from 1 to 1024"}, {"noise", "-1", "positive"},
		{"seed", "-1", "whole number"}, {"row-0-std", "0", "std must be positive"}, {"row-0-step", "33", "past the end"},
		{"row-1-variable", "q", `unknown variable "q"`}, {"row-1-value", "NaN", "finite"}, {"row-1-value", "much", "not a valid value"},
	} {
		v.set(c[0], c[1])
		v.expect("notice-text", c[2])
		if v.scene().Link() != before {
			t.Fatalf("%q changed the scene", c)
		}
	}
	v.set("row-1-value", "−1,5")
	v.click("row-0-remove")
	v.click("add-row")
	if rows := v.scene().Observations; len(rows) != 5 || rows[0].Value != -1.5 {
		t.Errorf("the table left %+v", rows)
	}
}

func TestExportsCanBeReadAgain(t *testing.T) {
	v := arrive(t, tiny, noGPU)
	answer := func() []float32 { v.finish(); return look(v, func(a *app) []float32 { return a.ensemble }) }
	first := answer()
	if animation, err := gif.DecodeAll(bytes.NewReader(v.download("save-animation", "animation.gif"))); err != nil || len(animation.Image) != 33 {
		t.Errorf("the animation: %v", err)
	}
	for button, name := range map[string]string{"save-scene": "scene.json", "save-observations": "observations.csv"} {
		file := v.download(button, name)
		v.click("clear")
		if v.drop(name, string(file)); !reflect.DeepEqual(answer(), first) {
			t.Errorf("%s gives another ensemble", name)
		}
	}
	v.click("measure")
	v.until("measured", func(a *app) bool { return a.report != "" })
	v.expect("report", "lorenz63, 2 members of 33 steps")
}

func TestEveryExampleOfTheFieldsOpens(t *testing.T) {
	for _, fragment := range []string{"model=lorenz96&members=2&length=48", "model=kolmogorov&members=1&length=8"} {
		v := arrive(t, fragment+"&levels=2&obs=", noGPU)
		for _, example := range look(v, func(a *app) *editor.Document { return a.Document }).Examples {
			look(v, func(a *app) bool {
				s := a.Scene
				s.Example, s.Observations, s.Length = example.Name, nil, a.Model.Prior.Window
				a.open(s)
				return true
			})
			v.until("observed", func(a *app) bool { return len(a.picture.Rows) > 0 })
			v.expect("caption", example.Notice)
			if hasTruth := look(v, func(a *app) bool { return a.picture.Truth.Data != nil }); hasTruth == example.Imposed {
				t.Errorf("%s: has a truth: %v", example.Name, hasTruth)
			}
		}
		v.finish()
	}
}

func TestThePredatorsOpenOnThePelts(t *testing.T) {
	v := arrive(t, "model=predators&members=8", noGPU)
	v.expect("caption", "Hewitt 1921")
	if doubt := v.text("doubt"); doubt != "" || look(v, func(a *app) int { return len(a.picture.Rows) }) != 42 {
		t.Errorf("the 42 counts are not all shown, or there is the doubt %q", doubt)
	}
}

// stalling is an executor, and its program, that stops for good after some runs.
type stalling struct {
	graph.Executor
	graph.Program
	left *atomic.Int32
}

func (s stalling) Compile(updates ...graph.Update) (_ graph.Program, err error) {
	s.Program, err = s.Executor.Compile(updates...)
	return s, err
}

func (s stalling) Run(ctx context.Context) error {
	if s.left.Add(-1) < 0 {
		<-ctx.Done()
	}
	return s.Program.Run(ctx)
}

func TestThePictureIsUsefulAfterATenthOfARun(t *testing.T) {
	const plenty = 1 << 20
	var left atomic.Int32
	left.Store(plenty)
	v := arrive(t, "model=lorenz63&members=8&length=65&truth=1000002", func(context.Context) (Device, error) {
		return Device{Executor: stalling{Executor: cpu.New(), left: &left}, Paint: func(any, Field) error { return nil }}, nil
	})
	left.Store((plenty - left.Load()) / 10)
	v.click("resample")
	v.until("stalled", func(a *app) bool { return left.Load() < 0 && !a.drafting.isBusy })
	miss := look(v, func(a *app) float64 { return metric.RMSE(a.picture.Posterior.Members, a.picture.Truth.Data) })
	t.Logf("the mean misses the truth by %.2f", miss)
	// Knowing nothing, it would miss by the system's deviation, 8.5.
	if isStale := look(v, func(a *app) bool { return a.picture.Stale || a.isFinal }); isStale || miss > 8.5/2 {
		t.Errorf("stale: %v", isStale)
	}
}

func TestASceneMayBeShorterThanTheWindow(t *testing.T) {
	for _, fragment := range []string{"model=lorenz63&length=1", "model=lorenz63&length=5", "model=lorenz96&length=1", "model=lorenz96&length=3"} {
		v := arrive(t, fragment+"&members=2&levels=2", noGPU)
		want := v.scene().Length
		if steps := look(v, func(a *app) int { return a.picture.Posterior.Members.Shape[1] }); steps != want || want > 5 {
			t.Errorf("%s gives %d steps, and a scene of %d", fragment, steps, want)
		}
		v.stroke(sketch.Spot{}, sketch.Spot{Step: float64(want - 1)})
		v.finish()
		v.download("save-animation", "animation.gif")
	}
}
