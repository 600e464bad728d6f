package app

import (
	"context"
	"fmt"
	"time"

	"sda/app/internal/view"
	"sda/engine/sample"
	"sda/engine/tensor"
)

// stillLevels are the noise levels below which the film takes its next still. The result is its last.
var stillLevels = [view.Stills - 1]float64{1e30, 3, 1, 0.3}

// A watcher shows a run as it goes.
type watcher struct {
	*job
	// paints means that the GPU draws the estimate, which is then read back only for the stills.
	paints bool
	// hasDraft means that a draft is shown, which stays until the run has caught up with it.
	hasDraft bool
	// interval is the least time between two pictures.
	interval      time.Duration
	started, next time.Time
	stills        int
	// estimate holds the members of every chunk so far.
	estimate []float32
}

func newWatcher(j *job, device Device) *watcher {
	w := &watcher{job: j, started: time.Now(), interval: 120 * time.Millisecond}
	w.paints = device.isGPU() && view.KindOf(j.model.Layout) == view.Map && j.masked == nil
	if device.Emulated {
		w.interval *= 5
	}
	return w
}

func (w *watcher) watch(ctx context.Context, p sample.Progress) error {
	isStill := p.First == 0 && w.stills < len(stillLevels) && p.Level < stillLevels[w.stills]
	if !isStill && time.Now().Before(w.next) {
		return ctx.Err()
	}
	isShown := !w.hasDraft || 4*p.Done > p.Total
	isRead := isStill || isShown && !w.paints
	if isRead {
		if err := w.read(ctx, p); err != nil {
			return err
		}
		isRead = tensor.Of(w.estimate, len(w.estimate)).Finite() // If it is not, the run is about to say so.
	}
	a, start := w.app, time.Now()
	a.tell(ctx, func() {
		a.progress, a.status = float64(p.Done)/float64(p.Total), w.describe(p)
		if isRead && isShown {
			a.setEnsemble(w.estimate)
		}
		if isRead && isStill {
			a.addStill(w.stills, p.Level, w.estimate)
		}
		if w.paints && isShown {
			a.picture.Hollow = a.paint(w.field(p.Program, p.Estimate))
		}
	})
	if isStill {
		w.stills++
	}
	w.next = time.Now().Add(max(w.interval, 5*time.Since(start))) // A large ensemble is summarised less often.
	return ctx.Err()
}

// read makes a new array, since the picture keeps the old one.
func (w *watcher) read(ctx context.Context, p sample.Progress) error {
	chunk, err := p.Program.Read(ctx, p.Estimate)
	if err != nil {
		return err
	}
	size := w.scene.Length * w.model.Layout.Size()
	members := make([]float32, (p.First+p.Members)*size)
	copy(members, w.estimate)
	copy(members[p.First*size:], chunk)
	w.estimate = members
	return nil
}

func (w *watcher) describe(p sample.Progress) string {
	text := fmt.Sprintf("Denoising %s: step %d of %d", membersText(w.scene.Members), p.Done, p.Total)
	left := time.Since(w.started).Seconds() * float64(p.Total-p.Done) / float64(max(1, p.Done))
	switch {
	case p.Done < 4 || left < 3:
		return text + "…"
	case left < 120:
		return fmt.Sprintf("%s, about %.0f s left…", text, left)
	}
	return fmt.Sprintf("%s, about %.0f minutes left…", text, left/60)
}
