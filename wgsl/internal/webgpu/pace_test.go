package webgpu

import (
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
