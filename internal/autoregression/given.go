package autoregression

import (
	"math"
	"slices"
)

// Follow completes changes to the marked ones among the unknowns of some readings. Each
// slice has an entry for every unknown, and the unmarked entries become the change in
// their conditional mean: -Q₂₂⁻¹ Q₂₁ δ, with Q the precision. A draw from the posterior
// that is changed so is a draw of the others, given the new values of the marked ones.
func (p *Process) Follow(r Readings, isGiven []bool, changes [][]float64) error {
	if !slices.Contains(isGiven, false) {
		return nil
	}
	unknown := r.unknown()
	precision, _ := p.within(unknown, math.Inf(1)).normalEquations(r, unknown)
	pulls := make([][]float64, len(changes))
	for k, change := range changes {
		pulls[k] = make([]float64, len(change))
		for a, row := range precision {
			for b := precision.first(a); b < a; b++ {
				if q := row[b-precision.first(a)]; isGiven[a] != isGiven[b] {
					pulls[k][a] -= q * change[b]
					pulls[k][b] -= q * change[a]
				}
			}
		}
	}
	// Cut off from all others, the marked unknowns drop out.
	for a, row := range precision {
		for b := precision.first(a); b < a; b++ {
			if isGiven[a] || isGiven[b] {
				row[b-precision.first(a)] = 0
			}
		}
	}
	if !precision.factorise() {
		return errSingular
	}
	for k, pull := range pulls {
		precision.forward(pull)
		precision.backward(pull)
		for a, change := range pull {
			if !isGiven[a] {
				changes[k][a] = change
			}
		}
	}
	return nil
}
