// Package system simulates the dynamical systems of the paper, Lorenz 1963 and
// Kolmogorov flow, and the field's standard test, Lorenz 1996.
//
// A system is a Markov chain, x' = M(x) + Noise·z with z standard normal.
// States are flat and in physical units, as package state describes.
package system

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"

	"sda/engine/state"
	"sda/engine/tensor"
	"sda/internal/vector"
)

// A System is a dynamical system and the facts that its models need.
type System struct {
	Name   string
	Layout state.Layout
	// Interval is the time between two states.
	Interval float64
	// Mean and Std standardise each variable.
	Mean, Std []float64
	// Noise is the deviation of the noise added to each value at each step.
	Noise float64
	// Dynamics is M. It is nil for the flow, whose state is a coarse view of
	// what its solver holds.
	Dynamics Dynamics

	resolution int // of the flow's solver
}

// Dynamics is the deterministic part M of a step. Its methods may be called
// from several goroutines at once.
type Dynamics interface {
	// Guess sets x to a random state from which the chain soon settles.
	Guess(x []float64, rng *rand.Rand)
	// Step replaces x by M(x).
	Step(x []float64)
	// Adjoint replaces g by M'(x)ᵀ g.
	Adjoint(x, g []float64)
}

// Names lists the systems that Named knows.
func Names() []string { return []string{"lorenz63", "lorenz96", "kolmogorov"} }

// Named returns a system with its standard settings.
func Named(name string) (System, error) {
	switch strings.ToLower(name) {
	case "lorenz63":
		return newLorenz63(), nil
	case "lorenz96":
		return newLorenz96(), nil
	case "kolmogorov":
		return Kolmogorov(FlowResolution)
	}
	return System{}, fmt.Errorf("unknown system %q; there are %s", name, strings.Join(Names(), ", "))
}

// Advance takes x one step on, noise included. It needs Dynamics.
func (s System) Advance(x []float64, rng *rand.Rand) {
	s.Dynamics.Step(x)
	if s.Noise > 0 {
		for i := range x {
			x[i] += s.Noise * rng.NormFloat64()
		}
	}
}

// Stationary returns a draw from the chain's stationary law. It needs Dynamics.
func (s System) Stationary(rng *rand.Rand) []float64 {
	const burnIn = 1024
	x := make([]float64, s.Layout.Size())
	s.Dynamics.Guess(x, rng)
	for range burnIn {
		s.Advance(x, rng)
	}
	return x
}

// Forecast returns length states without noise, [step, state...], of which the
// first is first.
func (s System) Forecast(ctx context.Context, first []float32, length int) (tensor.Dense, error) {
	if len(first) != s.Layout.Size() || length < 1 {
		return tensor.Dense{}, fmt.Errorf("cannot forecast %d states of %s from %d values; its state has %d",
			length, s.Name, len(first), s.Layout.Size())
	}
	out := tensor.Zeros(append([]int{length}, s.Layout.Shape()...)...)
	copy(out.Data, first)
	if s.Dynamics == nil {
		return out, s.continueFlow(ctx, out)
	}
	x := vector.Widen(first)
	for step := 1; step < length; step++ {
		s.Dynamics.Step(x)
		vector.Narrow(out.At(step).Data, x)
	}
	return out, ctx.Err()
}

// LogPrior returns Σ log p(x[i+1] | x[i]) for a trajectory [step, state...].
// It needs Dynamics, and Noise above zero.
func (s System) LogPrior(trajectory tensor.Dense) float64 {
	sum, constant := 0.0, math.Log(s.Noise*math.Sqrt(2*math.Pi))
	for step := 1; step < trajectory.Shape[0]; step++ {
		x := vector.Widen(trajectory.At(step - 1).Data)
		s.Dynamics.Step(x)
		for i, next := range trajectory.At(step).Data {
			z := (float64(next) - x[i]) / s.Noise
			sum -= z*z/2 + constant
		}
	}
	return sum
}
