package simulation

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"sda/engine/model"
	"sda/engine/state"
	"sda/engine/tensor"
)

// mostSampled bounds the values of one variable that a statistic looks at.
const mostSampled = 1 << 17

// runs is complete trajectories [step, state...] of one layout, in the model's variables.
type runs struct {
	layout state.Layout
	all    []tensor.Dense
}

// field returns one variable's cells at a step of a run.
func (r runs) field(run tensor.Dense, step, variable int) []float32 {
	cells := r.layout.Cells()
	return run.Data[step*r.layout.Size()+variable*cells:][:cells]
}

// lengths returns those of the runs, from the shortest.
func (r runs) lengths() []int {
	lengths := make([]int, len(r.all))
	for i, run := range r.all {
		lengths[i] = run.Shape[0]
	}
	slices.Sort(lengths)
	return lengths
}

// steps counts the states in all runs.
func (r runs) steps() (total int) {
	for _, run := range r.all {
		total += run.Shape[0]
	}
	return total
}

// sample returns a variable's values, or an even share of them, and the least of all.
func (r runs) sample(variable int) (values []float64, least float64) {
	// The share is taken by the golden ratio, which falls in step with no period of the data.
	share, phase := float64(mostSampled)/float64(r.steps()*r.layout.Cells()), 0.0
	least = math.Inf(1)
	for _, run := range r.all {
		for step := range run.Shape[0] {
			for _, value := range r.field(run, step, variable) {
				least = min(least, float64(value))
				_, phase = math.Modf(phase + math.Phi)
				if phase < share {
					values = append(values, float64(value))
				}
			}
		}
	}
	return values, least
}

// parameter returns a variable's value in each run if it is a parameter: constant
// along each run, and not the same in all. Otherwise it returns nil.
func (r runs) parameter(variable int) []float64 {
	values := make([]float64, len(r.all))
	for i, run := range r.all {
		first := r.field(run, 0, variable)[0]
		for step := range run.Shape[0] {
			if slices.ContainsFunc(r.field(run, step, variable), func(v float32) bool { return v != first }) {
				return nil
			}
		}
		values[i] = float64(first)
	}
	if slices.Min(values) == slices.Max(values) {
		return nil
	}
	return values
}

// priorQuantiles is how many quantiles of a parameter a model keeps: every hundredth.
const priorQuantiles = 101

// unknowns finds the parameters, with their priors.
func (r runs) unknowns() (found []model.Unknown) {
	for v := range r.layout.Variables {
		values := r.parameter(v)
		if values == nil {
			continue
		}
		slices.Sort(values)
		u := model.Unknown{Variable: v, Quantiles: make([]float64, priorQuantiles)}
		for i := range u.Quantiles {
			u.Quantiles[i] = values[(i*(len(values)-1)+priorQuantiles/2)/(priorQuantiles-1)]
		}
		found = append(found, u)
	}
	return found
}

// standardise gives a model each variable's mean and deviation, and says of which it is to learn
// the logarithm. That is never one of the plain ones.
func (r runs) standardise(m *model.Model, plain func(variable int) bool) {
	for v := range r.layout.Variables {
		values, least := r.sample(v)
		if least > 0 && !plain(v) && isLogNormal(values) {
			values, m.Simulation.Logarithms = logarithms(values), append(m.Simulation.Logarithms, v)
		}
		mean, std := stat.PopMeanStdDev(values, nil)
		if !(std > 0) {
			// A constant stays what it is, to about the precision of its numbers.
			std = 1e-7 * max(math.Abs(mean), 1)
		}
		m.Mean, m.Std = append(m.Mean, mean), append(m.Std, std)
	}
}

func logarithms(values []float64) []float64 {
	logs := make([]float64, len(values))
	for i, v := range values {
		logs[i] = math.Log(v)
	}
	return logs
}

// isLogNormal reports whether values have a long upper tail, which their logarithms do not trade for a lower one.
func isLogNormal(values []float64) bool {
	const leastSkew = 0.2
	own := skew(values)
	return own > leastSkew && math.Abs(skew(logarithms(values))) < 2*own/3
}

// skew returns how much further the 95th percentile is from the median than the 5th, over the distance between
// them. Unlike the third moment, it is not decided by the few runs in which a population crashes.
func skew(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	at := func(p float64) float64 { return stat.Quantile(p, stat.Empirical, sorted, nil) }
	return (at(0.95) + at(0.05) - 2*at(0.5)) / (at(0.95) - at(0.05))
}

// standardised returns an even share of the runs as the network reads them, [step, cell, variable].
func (r runs) standardised(m *model.Model) (fields []tensor.Dense) {
	const mostValues, leastKept = 1 << 23, 16
	size := r.layout.Size()
	kept := min(max(len(r.all)*mostValues/(r.steps()*size), leastKept), len(r.all))
	for i := range kept {
		run := r.all[i*len(r.all)/kept]
		field := tensor.Zeros(run.Shape[0], r.layout.Cells(), len(r.layout.Variables))
		for step := range run.Shape[0] {
			m.Standardise(field.At(step).Data, run.At(step).Data, nil)
		}
		fields = append(fields, field)
	}
	return fields
}
