package train

import "time"

// reviews decides when to validate and checkpoint, and when to give up.
type reviews struct {
	lastDone float64
	lastTime time.Duration
	// stale counts the validations since the best one.
	stale int
}

// due reports whether a twentieth of the budget, or five minutes, have passed
// since the last review.
func (r *reviews) due(done float64, elapsed time.Duration) bool {
	return done >= 1 || done-r.lastDone >= 0.05 || elapsed-r.lastTime >= 5*time.Minute
}

func (r *reviews) record(done float64, elapsed time.Duration, improved bool) {
	r.lastDone, r.lastTime = done, elapsed
	if r.stale++; improved {
		r.stale = 0
	}
}

func (r *reviews) exhausted(patience int) bool { return patience > 0 && r.stale >= patience }
