package classic

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"sda/engine/observe"
	"sda/engine/tensor"
	"sda/internal/vector"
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
	operator, values := affineForm(set)
	// Both divide the rows of A by their std and whiten them, which makes R the identity.
	spread := func(w []float64, to []int) []float64 {
		x, w := make([]float64, operator.Columns), slices.Clone(w)
		set.Whiten(w)
		for i := range w {
			scatter(x, operator.Row(i), w[i]/set.Std[i])
		}
		return c.multiply(x, observed, to)
	}
	gram := func(w []float64) []float64 {
		x, product := spread(w, observed), make([]float64, len(w))
		for i := range product {
			product[i] = dot(operator.Row(i), x) / set.Std[i]
		}
		set.Whiten(product)
		return floats.AddTo(product, product, w)
	}
	return p.eachMember(ctx, func(ctx context.Context, _ int, dst []float32, rng *rand.Rand) error {
		x, innovation := c.draw(set.Length, rng), make([]float64, set.Len())
		for i := range innovation {
			innovation[i] = (values[i] - dot(operator.Row(i), x)) / set.Std[i]
		}
		set.Whiten(innovation)
		for i := range innovation {
			innovation[i] += rng.NormFloat64()
		}
		w, err := conjugateGradients(ctx, gram, innovation)
		if err == nil {
			vector.Narrow(dst, floats.AddTo(x, x, spread(w, all)))
		}
		return err
	})
}

// CheckLinear says whether optimal interpolation applies to the observations,
// before any climate is computed.
func CheckLinear(set *observe.Set) error {
	for i, response := range set.Response {
		switch {
		case set.IsAffine(i):
		case response == observe.OfFormula:
			return fmt.Errorf("%w: optimal interpolation needs linear observations, and the formula of observation %d is not", ErrInapplicable, i+1)
		default:
			return fmt.Errorf("%w: optimal interpolation needs linear observations, and observation %d has the response %q", ErrInapplicable, i+1, response)
		}
	}
	return nil
}

// affineForm restates observations that pass [CheckLinear] as A x = y.
func affineForm(set *observe.Set) (a *tensor.Sparse, y []float64) {
	a, y = tensor.NewSparse(set.Operator.Columns), slices.Clone(set.Value)
	r := reader{set: set}
	for i := range y {
		constant, slopes := r.linearise(i, func(int) float64 { return 0 })
		row := slices.Clone(set.Operator.Row(i))
		for k := range row {
			row[k].Weight = float32(slopes[k])
		}
		a.Append(row...)
		y[i] -= constant
	}
	return a, y
}

func dot(row []tensor.Entry, x []float64) (sum float64) {
	for _, e := range row {
		sum += float64(e.Weight) * x[e.Column]
	}
	return sum
}

// scatter adds scale times a row to dst.
func scatter(dst []float64, row []tensor.Entry, scale float64) {
	for _, e := range row {
		dst[e.Column] += scale * float64(e.Weight)
	}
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
