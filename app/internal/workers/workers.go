// Package workers spreads the members of an ensemble over workers.
//
// A plain static host gives a page no shared memory, so each worker is another
// instance of the page's program, with its own copy of the model. It is sent a scene
// and a range of members. A member depends only on the seed and its number, so the
// ensemble is the same however it is shared out, and whoever finishes a share.
package workers

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"sda/app/internal/dom"
	"sda/app/internal/editor"
	"sda/engine/graph"
	"sda/engine/sample"
	"sda/internal/data/scene"
)

const (
	// mostMissedPulses is how long a worker may be silent. A browser does not say when
	// it ends one, as it may for want of memory.
	// It gets longer to start and to open a model, during which it cannot speak.
	mostMissedPulses, mostMissedAtFirst = 10, 30
	// mostLosses is how many workers may fail before no more are started.
	mostLosses = 3
)

// A Crew is some workers, and the page's own thread for when they fail. It draws one ensemble at a time.
type Crew struct {
	// Start starts a worker. Up to Size are started, when first needed.
	Start func() (dom.Port, error)
	Size  int
	// Own is the executor of the page's thread.
	Own graph.Executor
	// OnLoss is told why a worker was given up.
	OnLoss func(error)

	hands  []*hand
	orders int
	pulse  time.Duration // the package's, if zero

	// ownTurn is held while Own is in use, and mutex guards losses.
	ownTurn, mutex sync.Mutex
	losses         int
}

// A hand is a worker as the page sees it. Its port is nil until it is started, and after it is lost.
type hand struct {
	port    dom.Port
	subject *editor.Subject // whose model it has
}

// Threads returns how many members are drawn side by side.
func (c *Crew) Threads() int {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.losses >= mostLosses {
		return 1
	}
	return max(1, c.Size)
}

// Draw returns a scene's ensemble. Watch sees the workers' estimates joined, as if of one chunk.
func (c *Crew) Draw(ctx context.Context, subject *editor.Subject, s scene.Scene, watch func(sample.Progress) error) (sample.Result, error) {
	var running sync.WaitGroup
	defer running.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()

	count, reports := min(c.Threads(), s.Members), make(chan func() error)
	whole := make(assembly, count)
	for i := range count {
		if c.orders++; i == len(c.hands) {
			c.hands = append(c.hands, &hand{})
		}
		h, o := c.hands[i], order{ID: c.orders, Scene: s, First: i * s.Members / count}
		o.Scene.Members = (i+1)*s.Members/count - o.First
		whole[i].size = o.Scene.Members
		tell := func(r report) {
			select {
			case reports <- func() error { return whole.add(i, r, watch) }:
			case <-ctx.Done():
			}
		}
		running.Go(func() { c.share(ctx, h, subject, o, tell) })
	}
	for slices.ContainsFunc(whole, func(p part) bool { return !p.IsLast }) {
		select {
		case take := <-reports:
			if err := take(); err != nil {
				return sample.Result{}, err
			}
		case <-ctx.Done():
			return sample.Result{}, ctx.Err()
		}
	}
	return whole.result(), nil
}

// share has an order carried out by a worker or, failing that, here.
func (c *Crew) share(ctx context.Context, h *hand, subject *editor.Subject, o order, tell func(report)) {
	defer func() {
		if cause := recover(); cause != nil {
			tell(failed(o.ID, fmt.Errorf("an internal error: %v", cause)))
		}
	}()
	c.mutex.Lock()
	hasWorker := c.Size > 0 && c.losses < mostLosses
	c.mutex.Unlock()
	if hasWorker {
		err := c.delegate(ctx, h, subject, o, tell)
		if err == nil {
			return
		}
		c.dismiss(h, err)
	}
	c.ownTurn.Lock()
	defer c.ownTurn.Unlock()
	fulfil(ctx, c.Own, subject.Model, o, tell)
}

// delegate fails only if the worker does.
func (c *Crew) delegate(ctx context.Context, h *hand, subject *editor.Subject, o order, tell func(report)) (err error) {
	if h.port == nil {
		if h.port, err = c.Start(); err != nil {
			return err
		}
	}
	var file []byte
	patience := mostMissedPulses
	if h.subject != subject {
		h.subject, file, patience = subject, subject.File, mostMissedAtFirst
	}
	send(h.port, o, file)
	for {
		r, err := c.listen(ctx, h.port, patience)
		switch {
		case ctx.Err() != nil:
			send(h.port, order{}, nil)
			return nil //nolint:nilerr // A cancelled run is no fault of the worker's.
		case err != nil:
			return err
		case r.ID == o.ID:
			patience = mostMissedPulses
			if tell(r); r.IsLast {
				return nil
			}
		}
	}
}

// listen counts pulses rather than read the clock, so that a computer's sleep is one pulse.
func (c *Crew) listen(ctx context.Context, port dom.Port, pulses int) (report, error) {
	for range pulses {
		waiting, cancel := context.WithTimeout(ctx, cmp.Or(c.pulse, pulse))
		r, err := receiveReport(waiting, port)
		if cancel(); !errors.Is(err, context.DeadlineExceeded) {
			return r, err
		}
	}
	return report{}, errors.New("it no longer answers")
}

func (c *Crew) dismiss(h *hand, cause error) {
	if h.port != nil {
		h.port.Close()
	}
	*h = hand{}
	c.mutex.Lock()
	c.losses++
	c.mutex.Unlock()
	c.OnLoss(cause)
}
