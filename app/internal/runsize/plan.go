// Package runsize fits a run to a device: it counts a run's arithmetic, and chooses
// the largest run that answers in good time.
package runsize

// A Plan is the size of a run.
type Plan struct{ Length, Members, Levels int }

// Limits bound a plan.
type Limits struct {
	// Least and Most are the smallest useful run and the one that a fast device gets.
	Least, Most Plan
	// Seconds is what a run should take. Length and levels, which change the answer
	// and not only its detail, are cut only when it would take three times that.
	Seconds float64
	// Threads is how many members take no longer than one. Zero counts as 1.
	Threads int
}

// Choose returns the largest plan within the limits, given the seconds that one
// member takes at the most length and levels. Time is linear in all three. Members
// are halved first, then the length, and then levels are dropped.
func Choose(limits Limits, memberSeconds float64) Plan {
	plan, least, patience := limits.Most, limits.Least, 3*limits.Seconds
	threads := max(1, limits.Threads)
	seconds := func() float64 {
		return memberSeconds * float64((plan.Members+threads-1)/threads) * float64(plan.Length) / float64(limits.Most.Length) *
			float64(plan.Levels) / float64(limits.Most.Levels)
	}
	for plan.Members > max(least.Members, threads) && seconds() > limits.Seconds {
		plan.Members = max(least.Members, threads, plan.Members/2)
	}
	for plan.Length > least.Length && seconds() > patience {
		// A length of 4n + 1 ends on an observed step in the scenarios.
		plan.Length = max(least.Length, min(plan.Length-1, plan.Length/8*4+1))
	}
	if over := seconds() / patience; over > 1 {
		plan.Levels = max(least.Levels, int(float64(plan.Levels)/over))
	}
	return plan
}
