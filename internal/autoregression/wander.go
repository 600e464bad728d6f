package autoregression

import (
	"context"
	"math"
	"slices"

	"sda/internal/vector"
)

// leastSpacing is the fewest steps between two knots.
const leastSpacing = 32

// LearnLevels gives a level to each variable that wanders more slowly than the process can
// tell, with the deviation and the memory under which some series are most likely.
func (p *Process) LearnLevels(ctx context.Context, series []Readings) error {
	// A level is kept if it makes the record so much likelier, in natural logarithms.
	const worthwhile = 2
	const knotsInAStretch, mostValues = 96, 1 << 18
	v, spacing := p.Variables(), max(2*p.Reach(), leastSpacing)
	all, each, values := make([]int, v), make([][]*levels, v), 0
	for i := range all {
		all[i] = i
	}
	for _, r := range series {
		steps := r.Values.Shape[0]
		for from := 0; from+spacing < steps && values < mostValues; from += knotsInAStretch * spacing {
			part := r.Range(from, min(from+knotsInAStretch*spacing, steps))
			post, err := p.condition(ctx, part, mostRounds)
			if err != nil {
				return err
			}
			for variable := range v {
				each[variable] = append(each[variable], post.readLevels(part, spacing, all[variable:][:1]))
			}
			values += len(part.Values.Data)
		}
	}
	w := &wander{spacing: spacing, deviations: make([]float64, v), keeps: make([]float64, v)}
	for variable, stretches := range each {
		best := float64(worthwhile)
		// The memories are in knots.
		for _, memory := range []float64{1.5, 4, 10} {
			for deviation := 0.02; deviation < 1.5; deviation *= 1.25 {
				if gain := levelGain(stretches, deviation, math.Exp(-1/memory)); gain > best {
					best, w.deviations[variable], w.keeps[variable] = gain, deviation, math.Exp(-1/memory)
				}
			}
		}
	}
	if slices.Max(w.deviations) > 0 {
		p.wander = w
	}
	return nil
}

// levelGain returns by how much a level raises the log-likelihood of some stretches of one variable.
func levelGain(stretches []*levels, deviation, keep float64) (gain float64) {
	for _, l := range stretches {
		factor, pull := l.precision.clone(), slices.Clone(l.pull)
		addPrior(factor, 0, 1, deviation, keep)
		if !factor.factorise() {
			return math.Inf(-1)
		}
		factor.forward(pull)
		n := float64(len(pull))
		gain += vector.Dot(pull, pull)/2 - n*math.Log(deviation) - (n-1)*math.Log(1-keep*keep)/2
		for i := range factor {
			gain -= math.Log(*factor.diagonal(i))
		}
	}
	return gain
}
