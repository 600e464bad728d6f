package workers

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"sda/app/internal/dom"
	"sda/app/internal/dom/domtest"
	"sda/app/internal/editor"
	"sda/engine/cpu"
	"sda/engine/graph"
	"sda/engine/observe"
	"sda/engine/sample"
	"sda/internal/assimilation"
	"sda/internal/data/scene"
	"sda/internal/testkit/modeltest"
	"sda/web"
)

func subjectOf(t *testing.T, name string) *editor.Subject {
	m, err := assimilation.NewModel(modeltest.Shipped(name))
	if err != nil {
		t.Fatal(err)
	}
	file, _ := web.Model(name)
	return &editor.Subject{Model: m, File: file}
}

func sceneOf(subject *editor.Subject, members int) scene.Scene {
	rows := []observe.Row{{Step: 3, Variable: subject.Model.Layout.Variables[0], Value: 2, Std: 1}}
	return scene.Scene{Model: subject.Model.Prior.Name, Length: 12, Members: members, Levels: 4, Seed: 5, Observations: rows}
}

// newCrew returns workers in goroutines, and counts their losses. Wrap may change a worker's end of its port.
func newCrew(t *testing.T, size int, wrap func(dom.Port) dom.Port) (*Crew, *atomic.Int32) {
	losses := new(atomic.Int32)
	return &Crew{Size: size, Own: cpu.New(), pulse: time.Hour, OnLoss: func(error) { losses.Add(1) }, Start: func() (dom.Port, error) {
		ours, theirs := domtest.Pipe()
		go func() {
			_ = Serve(t.Context(), wrap(theirs), func(func()) graph.Executor { return cpu.New() }, func() {})
		}()
		return ours, nil
	}}, losses
}

func sound(p dom.Port) dom.Port { return p }

// agrees checks the crew's ensemble, and its last estimate, against one drawn in one piece.
func agrees(t *testing.T, c *Crew, subject *editor.Subject, s scene.Scene) {
	t.Helper()
	want, err := DrawHere(t.Context(), cpu.New(), subject.Model, s, 0, nil)
	if err != nil {
		t.Fatal(err)
	}
	var last []float32
	got, err := c.Draw(t.Context(), subject, s, func(p sample.Progress) (err error) {
		if last, err = p.Program.Read(t.Context(), p.Estimate); len(last) != p.Estimate.Size() || p.Done > p.Total {
			t.Errorf("step %d of %d has %d values for the shape %v", p.Done, p.Total, len(last), p.Estimate.Shape)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(got.Ensemble.Data, want.Ensemble.Data) || !slices.Equal(got.Ensemble.Shape, want.Ensemble.Shape) ||
		!slices.Equal(last, want.Ensemble.Data) || got.Passes != want.Passes {
		t.Errorf("%d workers draw another ensemble of %s", c.Size, s.Model)
	}
}

func TestTheEnsembleDoesNotDependOnTheWorkers(t *testing.T) {
	lorenz, ring := subjectOf(t, "lorenz63"), subjectOf(t, "lorenz96")
	for _, size := range []int{0, 1, 3} {
		c, losses := newCrew(t, size, sound)
		agrees(t, c, lorenz, sceneOf(lorenz, 7))
		agrees(t, c, ring, sceneOf(ring, 2))
		agrees(t, c, lorenz, sceneOf(lorenz, 4))
		if losses.Load() > 0 {
			t.Errorf("%d workers were given up", losses.Load())
		}
	}
}

// dying is a port whose worker gets two messages out, and then closes it or falls silent.
type dying struct {
	dom.Port
	left     *atomic.Int32
	isSilent bool
}

func (d dying) Send(message []byte) {
	if d.left.Add(-1) >= 0 {
		d.Port.Send(message)
	} else if !d.isSilent {
		d.Close()
	}
}

func TestADeadWorkersShareIsDrawnHere(t *testing.T) {
	lorenz := subjectOf(t, "lorenz63")
	for _, isSilent := range []bool{false, true} {
		c, losses := newCrew(t, 2, func(p dom.Port) dom.Port {
			left := new(atomic.Int32)
			left.Store(2)
			return dying{p, left, isSilent}
		})
		c.pulse = 10 * time.Millisecond
		for range 4 {
			agrees(t, c, lorenz, sceneOf(lorenz, 5))
		}
		if lost := losses.Load(); lost < mostLosses || lost > mostLosses+1 || c.Threads() != 1 {
			t.Errorf("silent %v: %d workers were given up, and there are %d threads", isSilent, lost, c.Threads())
		}
	}
}

func TestACancelledOrFailedRunLeavesTheWorkersFit(t *testing.T) {
	lorenz := subjectOf(t, "lorenz63")
	c, losses := newCrew(t, 2, sound)
	long, absurd := sceneOf(lorenz, 4), sceneOf(lorenz, 4)
	long.Levels, absurd.Observations[0].Value = scene.MostLevels, 1e12
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if _, err := c.Draw(ctx, lorenz, long, func(sample.Progress) error { cancel(); return nil }); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled run gives %v", err)
	}
	if _, err := c.Draw(t.Context(), lorenz, absurd, nil); !errors.Is(err, sample.ErrDiverged) {
		t.Errorf("an absurd observation gives %v", err)
	}
	if agrees(t, c, lorenz, sceneOf(lorenz, 3)); losses.Load() > 0 {
		t.Errorf("%d workers were given up", losses.Load())
	}
}
