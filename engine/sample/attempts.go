package sample

import (
	"math"

	"sda/engine/graph"
)

// Which of several separate trajectories a member follows is settled at high
// noise, where a Gaussian guidance hardly tells them apart. A member may thus
// enter one that cannot fit the observations, and no later step gets it out.
//
// So a member makes a few quick descents. It keeps the first whose misfit is
// plausible, or else the one that fits best, and its last descent starts from
// that. Plausible ones are not ranked, which would count the observations twice.
const (
	// judgedAt is the noise level at which an attempt ends.
	judgedAt = 0.1
	// resumedAt is the level of the noise that is added to the one kept. It
	// erases the details, but not the choice of trajectory.
	resumedAt = 0.6
	// leastAttemptLevels is the fewest levels in which an attempt is worth making.
	leastAttemptLevels = 4
)

// attemptScalars are each 0 or 1. An attempt is judged at its last step. Later
// marks the steps of every attempt but the first, during which the estimate shown is
// the best so far. After the last attempt, the best is resumed.
type attemptScalars struct{ judged, later, resumed float64 }

// mayTrap reports whether a network that reads points should make attempts. Its guidance can end in a trajectory
// that fits only in part, if a reading is not linear or has an unknown offset.
func (p *posterior) mayTrap() bool {
	// With more readings than this, every attempt errs somewhere.
	const mostReadings = 128
	set := p.Observations
	mayTrap := len(p.Custom) > 0 || len(set.Instruments()) > 0
	for i := range set.Len() {
		mayTrap = mayTrap || !set.IsAffine(i)
	}
	return mayTrap && p.present() <= mostReadings
}

// attemptLevels returns the levels of one attempt, or 0 if none are made. Together they take half of the
// sampler's levels. A network that reads points has few, and gives each attempt as many as the last descent.
func (s Multistep) attemptLevels(p *posterior) int {
	if s.Attempts < 2 || p.present() == 0 || s.Highest <= resumedAt || s.Lowest >= judgedAt {
		return 0
	}
	levels := s.Levels / 2 / s.Attempts
	if p.points != nil {
		levels = (s.Levels + 1) / (s.Attempts + 1)
	}
	if levels < leastAttemptLevels {
		return 0
	}
	return levels
}

// judgedMisfit returns an estimate's misfits, in units in which those of a sound one are about standard normal.
func (p *posterior) judgedMisfit(estimate *graph.Node) *graph.Node {
	if p.points != nil {
		_, misfit := p.localInnovation(estimate)
		return misfit
	}
	readings := p.certain(p.independentMisfit(estimate))
	return readings.whiten(readings.misfit)
}

// attempts returns the steps of all the attempts, and the descent that follows them.
func (s Multistep) attempts(levels int, dispersion float64) (steps []step, rest Multistep) {
	quick := s
	quick.Levels, quick.Lowest = levels, judgedAt
	for attempt := range s.Attempts {
		descent := quick.descent(dispersion)
		for i := range descent {
			descent[i].later = float64(min(attempt, 1))
		}
		descent[levels-1].judged = 1
		steps = append(steps, descent...)
	}
	steps[len(steps)-1].resumed = 1
	s.Levels, s.Highest = s.Levels-len(steps), resumedAt
	return steps, s
}

// keepBest adds the choice among attempts to a step, which would lead to next and
// show estimate. Prior and denoised are its estimates before and after guidance.
func keepBest(c *chain, prior, denoised, next, estimate *graph.Node) (_, _ *graph.Node, updates []graph.Update) {
	judged := c.scalar(func(s step) float64 { return s.judged })
	later := c.scalar(func(s step) float64 { return s.later })
	resumed := c.scalar(func(s step) float64 { return s.resumed })
	misfit := c.posterior.judgedMisfit(prior)
	// A sound member's squared misfit is about χ², of mean n and variance 2n.
	n := float64(c.posterior.present())
	plausible := c.scalar(func(step) float64 { return n + math.Sqrt(2*n) })
	excess := positivePart(graph.Sub(dot(misfit, misfit), plausible))
	merit := graph.Div(graph.Scalar(1), graph.Shift(excess, 1))

	kept, keptMerit := graph.Variable(denoised.Shape...), graph.Variable(merit.Shape...)
	take := graph.Mul(judged, isPositive(graph.Sub(merit, graph.Scale(keptMerit, 1.001))))
	best := towards(kept, denoised, like(take, kept))
	// The next attempt starts from noise alone.
	return towards(next, graph.Mul(resumed, best), judged), towards(estimate, best, later),
		[]graph.Update{{Variable: kept, Value: best}, {Variable: keptMerit, Value: towards(keptMerit, merit, take)}}
}
