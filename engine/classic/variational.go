package classic

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"sda/engine/tensor"
	"sda/internal/vector"
)

// Variational is weak-constraint 4D-Var: by L-BFGS over the whole trajectory,
// it minimises half of
//
//	|x[0] − Mean|²/Std² + Σ |x[i+1] − M(x[i])|²/q² + Σ (y − h(x))²/std²
//
// The minimum that it finds is the one near its start.
type Variational struct {
	// ModelError is q. If it is 0, q is the system's noise.
	ModelError float64
	// Iterations bounds those of L-BFGS in each stage.
	Iterations int
	// Relax is the number of stages run beforehand, with q times 3^Relax, ...,
	// 3. A looser model has fewer local minima.
	Relax int
	// Perturb adds noise of its own size to each term, anew for each member.
	// The members then sample a linear system's posterior, rather than its mode.
	Perturb bool
	// Retry minimises each member's cost a second time, from the member that fits the observations
	// best, and keeps the lower minimum. That frees the members whose start was wrong somewhere,
	// and may lose a mode that is as good as that member's.
	Retry bool
}

// Check says whether the method applies, before any start is computed.
func (v Variational) Check(p Problem) error {
	switch {
	case p.System.Dynamics == nil:
		return fmt.Errorf("%w: 4D-Var needs the adjoint of the model, and %s has none", ErrInapplicable, p.System.Name)
	case !(v.ModelError >= 0) || v.ModelError+p.System.Noise == 0:
		return fmt.Errorf("4D-Var needs a model error above 0 on %s, not %v", p.System.Name, v.ModelError)
	case v.Iterations < 1 || v.Relax < 0:
		return fmt.Errorf("4D-Var needs at least 1 iteration and 0 relaxed stages, not %d and %d", v.Iterations, v.Relax)
	}
	return p.check()
}

// Run minimises from each of starts, which is an ensemble for the same problem.
func (v Variational) Run(ctx context.Context, p Problem, starts tensor.Dense) (tensor.Dense, error) {
	if err := v.Check(p); err != nil {
		return tensor.Dense{}, err
	}
	if len(starts.Data) != p.Members*p.Observations.Operator.Columns {
		return tensor.Dense{}, fmt.Errorf("starts of shape %v are not %d trajectories of %d steps", starts.Shape, p.Members, p.Observations.Length)
	}
	if v.ModelError == 0 {
		v.ModelError = p.System.Noise
	}
	minima, err := v.descend(ctx, p, starts, nil)
	if err != nil || !v.Retry {
		return minima, err
	}
	residuals := make([]float64, p.Members)
	for member := range residuals {
		residuals[member] = p.Observations.Residual(minima.Range(member, member+1))
	}
	return v.descend(ctx, p, minima, minima.At(floats.MinIdx(residuals)).Data)
}

// descend minimises each member's cost from its own trajectory. Given a common start, it
// minimises from that instead, and keeps the member's own trajectory if that costs less.
func (v Variational) descend(ctx context.Context, p Problem, own tensor.Dense, common []float32) (tensor.Dense, error) {
	return p.eachMember(ctx, func(ctx context.Context, member int, dst []float32, rng *rand.Rand) error {
		c, first := newCost(p, v.Perturb, rng), vector.Widen(own.At(member).Data)
		x := first
		if common != nil {
			x = vector.Widen(common)
		}
		for stage := v.Relax; stage >= 0; stage-- {
			c.q = v.ModelError * math.Pow(relaxation, float64(stage))
			x = c.minimise(ctx, x, v.Iterations)
		}
		if gradient := make([]float64, len(x)); common != nil && c.evaluate(gradient, first) < c.evaluate(gradient, x) {
			x = first
		}
		vector.Narrow(dst, x)
		return ctx.Err()
	})
}

// relaxation is the factor between the model errors of two stages.
const relaxation = 3

// cost is 4D-Var's objective for one member.
type cost struct {
	Problem
	q float64
	// These standard normal draws, or zeros, offset the terms.
	stateNoise, readingNoise []float64
}

func newCost(p Problem, perturb bool, rng *rand.Rand) *cost {
	noise := make([]float64, p.Observations.Operator.Columns+p.Observations.Len())
	for i := 0; perturb && i < len(noise); i++ {
		noise[i] = rng.NormFloat64()
	}
	return &cost{Problem: p, readingNoise: noise[:p.Observations.Len()], stateNoise: noise[p.Observations.Len():]}
}

// minimise returns the best point reached. A line search that fails, as at the
// kink of an absolute value, only ends the search early.
func (c *cost) minimise(ctx context.Context, x []float64, iterations int) []float64 {
	at, gradient := make([]float64, len(x)), make([]float64, len(x))
	value := func(x []float64) float64 {
		copy(at, x)
		return c.evaluate(gradient, x)
	}
	problem := optimize.Problem{
		Func: value,
		Grad: func(dst, x []float64) {
			if !slices.Equal(at, x) {
				value(x)
			}
			copy(dst, gradient)
		},
		Status: func() (optimize.Status, error) { return optimize.NotTerminated, ctx.Err() },
	}
	settings := &optimize.Settings{MajorIterations: iterations, Converger: &optimize.FunctionConverge{Absolute: 1e-4, Iterations: 10}}
	start := value(x)
	if result, _ := optimize.Minimize(problem, x, settings, &optimize.LBFGS{Store: 6}); result != nil && result.F < start {
		return result.X
	}
	return x
}

// evaluate returns the cost at x, and sets its gradient.
func (c *cost) evaluate(gradient, x []float64) float64 {
	clear(gradient)
	return (c.background(gradient, x) + c.model(gradient, x) + c.readings(gradient, x)) / 2
}

func (c *cost) background(gradient, x []float64) (squares float64) {
	s := c.System
	for i := range s.Layout.Size() {
		variable := i / s.Layout.Cells()
		z := (x[i]-s.Mean[variable])/s.Std[variable] - c.stateNoise[i]
		squares += z * z
		gradient[i] += z / s.Std[variable]
	}
	return squares
}

func (c *cost) model(gradient, x []float64) (squares float64) {
	size := c.System.Layout.Size()
	work := make([]float64, size)
	for next := size; next < len(x); next += size {
		before := x[next-size : next]
		copy(work, before)
		c.System.Dynamics.Step(work)
		for i, forecast := range work {
			z := (x[next+i]-forecast)/c.q - c.stateNoise[next+i]
			squares += z * z
			work[i] = z / c.q
			gradient[next+i] += work[i]
		}
		c.System.Dynamics.Adjoint(before, work)
		for i, pulled := range work {
			gradient[next-size+i] -= pulled
		}
	}
	return squares
}

func (c *cost) readings(gradient, x []float64) (squares float64) {
	set, at := c.Observations, func(column int) float64 { return x[column] }
	r, z := reader{set: set}, make([]float64, set.Len())
	for i := range z {
		z[i] = (r.read(i, at) - set.Value[i]) / set.Std[i]
	}
	set.Whiten(z)
	floats.Sub(z, c.readingNoise)
	squares = floats.Dot(z, z)
	set.Whiten(z) // The matrix is its own transpose.
	for i := range z {
		_, slopes := r.linearise(i, at)
		for k, e := range set.Operator.Row(i) {
			gradient[e.Column] += z[i] * slopes[k] / set.Std[i]
		}
	}
	return squares
}
