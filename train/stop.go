package train

// reviews decides when to validate and checkpoint, and when to give up.
type reviews struct {
	last Progress
	// stale counts the validations since the best one.
	stale int
}

// due reports whether a twentieth of the budget has passed since the last review,
// and enough steps to outweigh its cost. The clock has no say, so that a given
// number of steps always gives the same weights.
func (r *reviews) due(at Progress) bool {
	steps := at.Step - r.last.Step
	return at.Done >= 1 || steps >= 100 && at.Done-r.last.Done >= 0.05
}

func (r *reviews) record(at Progress, improved bool) {
	r.last = at
	if r.stale++; improved {
		r.stale = 0
	}
}

func (r *reviews) exhausted(patience int) bool { return patience > 0 && r.stale >= patience }
