package assimilation

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"sda/internal/data/kind"
	"sda/internal/data/result"
)

// parameters sums up the simulator's parameters in an ensemble.
func (p *Problem) parameters(e result.Ensemble) (all []result.Parameter) {
	for _, u := range p.Model.Prior.Unknowns() {
		// A direction's sine is no variable of the ensemble's, and its cosine has a prior of another quantity.
		if u.Variable >= len(p.kinds.Kinds) || p.kinds.Kinds[u.Variable].Form != kind.Plain {
			continue
		}
		simulated := slices.Clone(u.Quantiles)
		for i := range simulated {
			simulated[i] += p.kinds.Kinds[u.Variable].Offset
		}
		all = append(all, e.Parameter(u.Variable, simulated))
	}
	return all
}

// beyondRuns says where a posterior leaves the ground that a simulation's runs covered.
func (p *Problem) beyondRuns(parameters []result.Parameter) (warnings []string) {
	m := p.Model.Prior
	for _, parameter := range parameters {
		// The judgement is on the scale that the model learned.
		scale := func(values []float64) []float64 {
			scaled := make([]float64, len(values))
			for i, value := range values {
				scaled[i] = m.Unlink(parameter.Variable, value)
			}
			return scaled
		}
		if text := doubt(parameter, scale(parameter.Members), scale(parameter.Simulated)); text != "" {
			warnings = append(warnings, text)
		}
	}
	if m.Simulation != nil && m.Clock().Data != nil && p.Length > m.Simulation.Steps {
		warnings = append(warnings, fmt.Sprintf("the model's runs change with time and end after %d steps, so the %d steps beyond are drawn as if their last stretch went on repeating",
			m.Simulation.Steps, p.Length-m.Simulation.Steps))
	}
	return warnings
}

// doubt returns the reason, if any, not to trust a parameter's posterior. Its members and its prior's quantiles are in order.
func doubt(p result.Parameter, members, prior []float64) string {
	const (
		// An edge is this share of the simulated range.
		edge = 0.05
		// A posterior presses on it with this share of its members, and so many times the prior's share.
		pressing, overPrior = 0.25, 3
		// A parameter whose members span less than this share of the range was fixed.
		fixed = 1e-3
	)
	least, most, count := prior[0], prior[len(prior)-1], float64(len(members))
	share := func(values []float64, isIn func(float64) bool) float64 {
		return 1 - float64(len(slices.DeleteFunc(slices.Clone(values), isIn)))/float64(len(values))
	}
	width := edge * (most - least)
	if members[len(members)-1]-members[0] < fixed*(most-least) {
		// One value is in doubt only if it was never simulated.
		width = -fixed * (most - least)
	}
	for _, end := range []struct {
		name string
		isIn func(float64) bool
	}{{"lower", func(v float64) bool { return v < least+width }}, {"upper", func(v float64) bool { return v > most-width }}} {
		if own := share(members, end.isIn); own >= max(pressing, min(overPrior*share(prior, end.isIn), 1), min(2/count, 1)) {
			return fmt.Sprintf("%q presses on the %s edge of what was simulated, %s: %.0f%% of the members lie near or past it, and the truth may lie beyond; train on runs that reach further",
				p.Name, end.name, result.Range(p.Prior.Least, p.Prior.Most), 100*own)
		}
	}
	// A sample's deviation errs by about 1/√(2n), and paired members count as one.
	const beyondChance = 3
	if len(members) > 1 && stat.StdDev(members, nil) > (1+beyondChance/math.Sqrt(count))*stat.StdDev(prior, nil) {
		return fmt.Sprintf("%q comes back wider than its prior, so the observations may fit no run like those that were simulated", p.Name)
	}
	return ""
}
