package assimilation

import (
	"errors"
	"fmt"
	"slices"

	"sda/engine/tensor"
	"sda/internal/data/result"
)

// A Result is an ensemble, with what is needed to label it and to judge it.
type Result struct {
	result.Ensemble
	// Residual is the root mean square of the observations' misfit over their std. It is near 1 for a sound posterior.
	Residual float64
	// Observations that no trajectory fits show in one of two ways: the members miss them, or break the system's
	// equations to reach them. Misfit and Strain are empty, or say so, and where.
	Misfit, Strain string
	// Parameters are those of a user's simulator, and Beyond says where the ensemble leaves what was simulated.
	Parameters []result.Parameter
	Beyond     []string
}

// Warnings returns the reasons not to trust the ensemble.
func (r *Result) Warnings() []string {
	return slices.DeleteFunc(append([]string{r.Misfit, r.Strain}, r.Beyond...), func(text string) bool { return text == "" })
}

// Conclude judges members [member, step, state...] that were drawn from the problem's posterior, by any method.
func (p *Problem) Conclude(drawn tensor.Dense) (*Result, error) {
	if want := append([]int{p.Length}, p.Model.Prior.Layout.Shape()...); len(drawn.Shape) == 0 || !slices.Equal(drawn.Shape[1:], want) {
		return nil, fmt.Errorf("an ensemble of shape %v does not hold trajectories of shape %v", drawn.Shape, want)
	}
	if !drawn.Finite() {
		return nil, errors.New("the run diverged: its ensemble is not finite")
	}
	r := &Result{Ensemble: p.decode(drawn, true)}
	r.Residual, r.Misfit, r.Strain = p.Posterior.Observations.Residual(drawn), p.misfit(drawn), p.strain(drawn)
	r.Parameters = p.parameters(r.Ensemble)
	r.Beyond = p.beyondRuns(r.Parameters)
	return r, nil
}
