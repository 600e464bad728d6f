package app

import (
	"bytes"
	"math"
	"slices"
	"testing"
	"time"

	"sda/app/internal/dom"
	"sda/app/internal/sketch"
	"sda/engine/state"
	"sda/internal/testkit/modeltest"
)

// point presses or moves the pointer, and keeps the stroke from resting.
func (v *visitor) point(kind dom.Kind, spot sketch.Spot) {
	look(v, func(a *app) bool {
		a.picture.Next, a.rest = nil, time.Hour
		a.handle(dom.Event{Kind: kind, Target: "sketch", At: a.surface().Place(spot)})
		return true
	})
}

// drafted waits for the drafts to catch up, and returns what the picture shows.
func (v *visitor) drafted() (shown []float32, members int) {
	v.Helper()
	v.until("drafted", func(a *app) bool { return a.drafting.isShown && !a.drafting.isBusy })
	return look(v, func(a *app) []float32 { return a.picture.Posterior.Members.Data }), look(v, func(a *app) int { return a.picture.Posterior.Count() })
}

func distance(a, b []float32) (rms float64) {
	for i := range a {
		rms += math.Pow(float64(a[i]-b[i]), 2) / float64(len(a))
	}
	return math.Sqrt(rms)
}

func TestMembersBendWithAMovingPointer(t *testing.T) {
	v := arrive(t, "model=lorenz63&members=8&length=33&levels=3&obs=", noGPU)
	v.point(dom.Press, sketch.Spot{Step: 16, Value: 10})
	first, members := v.drafted()
	for m := range members {
		if value := first[(m*33+16)*3]; math.Abs(float64(value)-10) > 7 {
			t.Errorf("member %d passes at %v, and the pen is at 10", m, value)
		}
	}
	v.point(dom.Move, sketch.Spot{Step: 16, Value: 10.5})
	second, _ := v.drafted()
	half := len(first) / 2
	if moved, apart := distance(first, second), distance(first[:half], first[half:]); moved == 0 || moved > apart/4 {
		t.Errorf("a small move changed the members by %.2f, and they are %.2f apart", moved, apart)
	}
	if len(v.scene().Observations) > 0 || v.page.get(dom.Body+".data-state") != "running" {
		t.Errorf("before the pointer rests the scene is %+v", v.scene())
	}
}

func TestAVortexShowsBeforeThePointerLetsGo(t *testing.T) {
	v := arrive(t, "model=kolmogorov&members=1&length=8&levels=2&obs=", noGPU)
	before := look(v, func(a *app) []float32 { return a.picture.Posterior.Members.Data })
	const centre, far = 20*64 + 40, 52*64 + 8
	tool, sign := "tool-raise", float32(1)
	if before[centre] > 0 {
		tool, sign = "tool-lower", -1
	}
	v.click(tool)
	v.point(dom.Press, sketch.Spot{X: 20, Y: 40})
	after, _ := v.drafted()
	// The brush asks for 0.8, and the flow's own deviation is 0.42.
	if sign*after[centre] < 0.5 || math.Abs(float64(after[far]-before[far])) > 0.1 {
		t.Errorf("the vorticity went from %v to %v under the brush, and from %v to %v far away", before[centre], after[centre], before[far], after[far])
	}
}

func TestARestRefinesAndTheStrokeIsOneEdit(t *testing.T) {
	v := arrive(t, tiny, noGPU)
	example := v.scene().Link()
	v.point(dom.Press, sketch.Spot{Step: 4, Value: 5})
	for _, step := range []int{8, 12} {
		look(v, func(a *app) bool {
			a.rest = 0
			a.handle(dom.Event{Kind: dom.Move, Target: "sketch", At: a.surface().Place(sketch.Spot{Step: float64(step) + 0.2, Value: 5})})
			return true
		})
		if v.finish(); len(v.scene().Observations) != step-3 || v.scene().Truth != 0 {
			t.Fatalf("a rest at step %d gives %+v", step, v.scene())
		}
	}
	refined := look(v, func(a *app) []float32 { return a.ensemble })
	v.send(dom.Event{Kind: dom.Release, Target: "sketch"})
	if !look(v, func(a *app) bool { return a.isFinal && slices.Equal(a.ensemble, refined) }) {
		t.Error("letting go after a rest threw the answer away")
	}
	if v.click("undo"); v.scene().Link() != example {
		t.Errorf("Undo gives %s", v.scene().Link())
	}
}

func TestAUsersGridFollowsAStrokeAndGivesOneEnsembleOnEveryDevice(t *testing.T) {
	m := modeltest.RandomField(state.Layout{Variables: []string{"t"}, Grid: []int{12, 10}, Periodic: []bool{false, false}}, [3]int{8, 12, 10})
	modeltest.WithoutInputs(m)
	modeltest.Stir(m)
	var file bytes.Buffer
	if err := m.Encode(&file); err != nil {
		t.Fatal(err)
	}
	var f faults
	var ensembles [][]float32
	for _, backend := range []string{"cpu", "webgpu"} {
		v := arrive(t, "model="+m.Name+"&members=3&length=4&obs=&backend="+backend, f.opener(fast))
		v.drop("grid.safetensors", file.String())
		v.finish()
		before := look(v, func(a *app) []float32 { return a.ensemble })
		if v.scene().Model != m.Name || len(before) != 3*4*12*10 {
			t.Fatalf("the page shows %d values of %+v", len(before), v.scene())
		}
		v.point(dom.Press, sketch.Spot{X: 5, Y: 5})
		if after, _ := v.drafted(); distance(after, before) == 0 {
			t.Error("the stroke moved nothing")
		}
		v.send(dom.Event{Kind: dom.Release, Target: "sketch"})
		v.expectBackend(&f, backend)
		ensembles = append(ensembles, look(v, func(a *app) []float32 { return a.ensemble }))
	}
	if gap := distance(ensembles[0], ensembles[1]); gap > 1e-4 {
		t.Errorf("two workers and one executor differ by %v", gap)
	}
}
