package webgpu

import (
	"context"
	"testing"
	"time"
)

// room returns how many submissions may be in flight after some rounds in which
// all that may be are, and each takes the given time.
func room(p *pace, rounds int, latency time.Duration) int {
	for range rounds {
		for !p.full() {
			p.start()
		}
		for p.flying > 0 {
			p.finish(latency)
		}
	}
	return p.limit
}

func TestThePaceFollowsTheDevice(t *testing.T) {
	p := newPace()
	if got := room(&p, 5, 100*time.Millisecond); got != widest {
		t.Errorf("a fast device that reports ten times a second has room for %d, want %d", got, widest)
	}
	if got := room(&p, 1, time.Second); got != narrowest {
		t.Errorf("a slow device has room for %d, want %d", got, narrowest)
	}
}

func TestARestartNarrowsTheLimitAndAFinishEndsAWait(t *testing.T) {
	p := newPace()
	p.limit = widest
	p.restart()
	finished := p.start()
	p.start()
	if !p.full() {
		t.Fatalf("after a restart the limit is %d", p.limit)
	}
	changed := p.changed
	finished()
	select {
	case <-changed:
	default:
		t.Error("a finished submission woke nobody")
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	p.wait(cancelled) // This hangs if a cancelled run has to wait for the device.
}
