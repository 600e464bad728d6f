package classic

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"sda/engine/observe"
	"sda/engine/tensor"
)

// Interpolate runs optimal interpolation in space and time. With C the
// climate's covariance and R the noise's, a member is a piece x of the
// climate's runs, moved to
//
//	x + C Aᵀ (A C Aᵀ + R)⁻¹ (y + noise − A x)
//
// The members' mean tends to the best linear estimate, and their spread to its
// error. Of the problem's system, only the layout is used.
func (c *Climate) Interpolate(ctx context.Context, p Problem) (tensor.Dense, error) {
	if err := c.check(p); err != nil {
		return tensor.Dense{}, err
	}
	set := p.Observations
	var observed, all []int
	for step := range set.Length {
		all = append(all, step)
	}
	for _, e := range set.Operator.Entries {
		observed = append(observed, int(e.Column)/p.System.Layout.Size())
	}
	slices.Sort(observed)
	observed = slices.Compact(observed)
	// Both divide the rows of A by their std, which makes R the identity.
	spread := func(w []float64, to []int) []float64 {
		x := make([]float64, set.Operator.Columns)
		for i := range w {
			scatter(x, set.Operator.Row(i), w[i]/set.Std[i])
		}
		return c.multiply(x, observed, to)
	}
	gram := func(w []float64) []float64 {
		x, product := spread(w, observed), slices.Clone(w)
		for i := range product {
			product[i] += dot(set.Operator.Row(i), x) / set.Std[i]
		}
		return product
	}
	return p.eachMember(ctx, func(ctx context.Context, _ int, dst []float32, rng *rand.Rand) error {
		x, innovation := c.draw(set.Length, rng), make([]float64, set.Len())
		for i := range innovation {
			innovation[i] = (set.Value[i]-dot(set.Operator.Row(i), x))/set.Std[i] + rng.NormFloat64()
		}
		w, err := conjugateGradients(ctx, gram, innovation)
		if err == nil {
			narrow(dst, floats.AddTo(x, x, spread(w, all)))
		}
		return err
	})
}

// CheckLinear says whether optimal interpolation applies to the observations,
// before any climate is computed.
func CheckLinear(set *observe.Set) error {
	if i := slices.IndexFunc(set.Response, func(f observe.Response) bool { return f != observe.Linear }); i >= 0 {
		return fmt.Errorf("%w: optimal interpolation needs linear observations, and observation %d has the response %q", ErrInapplicable, i+1, set.Response[i])
	}
	return nil
}

func (c *Climate) check(p Problem) error {
	if err := p.check(); err != nil {
		return err
	}
	if p.System.Layout.Size() != c.channels*c.nx*c.ny || p.Observations.Length > c.runs.Shape[1] {
		return fmt.Errorf("a climate of shape %v has no run of %d states of shape %v", c.runs.Shape, p.Observations.Length, p.System.Layout.Shape())
	}
	return CheckLinear(p.Observations)
}

// conjugateGradients solves G w = b for a positive definite G, until the
// residual is a twentieth of the noise, which is 1 in b's units.
func conjugateGradients(ctx context.Context, g func([]float64) []float64, b []float64) ([]float64, error) {
	const tolerance, iterations = 0.05, 20000
	w, residual, direction := make([]float64, len(b)), slices.Clone(b), slices.Clone(b)
	squares := floats.Dot(b, b)
	for range iterations {
		if squares <= tolerance*tolerance*float64(len(b)) || ctx.Err() != nil {
			return w, ctx.Err()
		}
		image := g(direction)
		step := squares / floats.Dot(direction, image)
		floats.AddScaled(w, step, direction)
		floats.AddScaled(residual, -step, image)
		previous := squares
		squares = floats.Dot(residual, residual)
		floats.AddScaledTo(direction, residual, squares/previous, direction)
	}
	return nil, fmt.Errorf("optimal interpolation did not converge in %d iterations; the observations' std may be too small", iterations)
}
