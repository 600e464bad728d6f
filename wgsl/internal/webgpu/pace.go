package webgpu

import (
	"context"
	"time"
)

const (
	// patience is how much work may be queued, which a cancelled run has to sit out.
	patience = 250 * time.Millisecond
	// The bounds of the number of submissions in flight. With two, the device
	// has one to go on with while the next is prepared.
	narrowest, widest = 2, 64
)

// pace limits the submissions in flight. Some browsers report finished work only
// ten times a second, so a fixed small limit would starve a fast device, and a
// large one would queue seconds of work on a slow one. The limit therefore grows
// while submissions finish within patience, and halves when they do not.
type pace struct {
	flying, limit int
	changed       chan struct{}
}

func newPace() pace { return pace{limit: narrowest, changed: make(chan struct{})} }

// restart forgets the limit, before work of another size.
func (p *pace) restart() { p.limit = narrowest }

func (p *pace) full() bool { return p.flying >= p.limit }

// start counts a submission, and returns what to call when it has finished.
func (p *pace) start() (finished func()) {
	p.flying++
	began := time.Now()
	return func() { p.finish(time.Since(began)) }
}

func (p *pace) finish(latency time.Duration) {
	p.flying--
	if latency < patience {
		p.limit = min(p.limit+1, widest)
	} else {
		p.limit = max(p.limit/2, narrowest)
	}
	p.wake()
}

func (p *pace) wake() {
	close(p.changed)
	p.changed = make(chan struct{})
}

// wait blocks until the next wake, or until ctx ends.
func (p *pace) wait(ctx context.Context) {
	select {
	case <-p.changed:
	case <-ctx.Done():
	}
}
