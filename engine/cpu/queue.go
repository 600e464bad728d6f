package cpu

import (
	"sync"
	"sync/atomic"
	"time"
)

// patience is how long an idle worker spins before it sleeps. Most waits between
// stages are shorter than that, and shorter than waking up.
const patience = 200 * time.Microsecond

// queue hands out the slices of one stage after another. Whichever worker finishes
// a stage opens the next.
type queue struct {
	stages []*stage
	// ticket is the open stage's index in its upper half, and the first part that
	// nobody has taken in its lower.
	ticket atomic.Int64
	done   atomic.Int64 // the finished parts of the open stage

	mutex sync.Mutex
	moved sync.Cond
}

func (q *queue) open() {
	q.ticket.Store(0)
	q.done.Store(0)
}

// work runs slices until the last stage is finished, or the run is cancelled.
func (q *queue) work(w *worker) {
	for {
		ticket := q.ticket.Load()
		index, from := int(ticket>>32), int(uint32(ticket))
		if index == len(q.stages) {
			return
		}
		s := q.stages[index]
		if from == s.parts || w.id >= s.workers {
			q.outwait(index)
			continue
		}
		count := min(s.slice, s.parts-from)
		if !q.ticket.CompareAndSwap(ticket, ticket+int64(count)) {
			continue
		}
		if w.take(s, from, from+count); w.err != nil {
			q.advance(w, len(q.stages))
		} else if q.done.Add(int64(count)) == int64(s.parts) {
			q.done.Store(0)
			q.advance(w, index+1)
		}
	}
}

// advance opens a stage, and wakes the sleepers unless it is for w alone. A
// cancelled slice never counts as done, so no stage opens after a cancellation.
func (q *queue) advance(w *worker, index int) {
	q.mutex.Lock()
	q.ticket.Store(int64(index) << 32)
	q.mutex.Unlock()
	if w.id > 0 || index == len(q.stages) || q.stages[index].workers > 1 {
		q.moved.Broadcast()
	}
}

// outwait returns once a stage is no longer the open one.
func (q *queue) outwait(index int) {
	isOpen := func() bool { return int(q.ticket.Load()>>32) == index }
	for began := time.Now(); time.Since(began) < patience; {
		if !isOpen() {
			return
		}
	}
	q.mutex.Lock()
	for isOpen() {
		q.moved.Wait()
	}
	q.mutex.Unlock()
}
