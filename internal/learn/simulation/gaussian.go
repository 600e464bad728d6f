package simulation

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"sda/engine/model"
	"sda/engine/observe"
	"sda/engine/tensor"
)

// gaussian is the posterior that a model is compared with: that of a Gaussian with the mean and the
// covariance of some trajectories, its climate. With X the climate's anomalies and Y those of its
// readings over their noise, a member is a trajectory x of the climate, moved to
//
//	x + Xᵀ Y (YᵀY + (n - 1) I)⁻¹ (readings + noise - readings of x)
//
// Variables that the model learned as logarithms are moved as such.
type gaussian struct {
	model *model.Model
	shape []int
	// states is the climate, and readings what the instruments give on it, over their noise. A row is a trajectory.
	states, readings *mat.Dense
	// anomalies is Y, and gram the factor of the smaller of YᵀY and YYᵀ, plus (n - 1) I.
	anomalies *mat.Dense
	gram      mat.Cholesky
}

func fitGaussian(m *model.Model, set *observe.Set, climate []tensor.Dense) (*gaussian, error) {
	n, count := len(climate), set.Len()
	if n < 2 || count == 0 {
		return nil, errors.New("twin experiments need observations, and at least two runs of their length to fit a Gaussian to")
	}
	g := &gaussian{model: m, shape: climate[0].Shape, states: mat.NewDense(n, len(climate[0].Data), nil), readings: mat.NewDense(n, count, nil)}
	mean := make([]float64, count)
	for i, trajectory := range climate {
		for j, value := range mapLogarithms(m, trajectory, safeLog).Data {
			g.states.Set(i, j, float64(value))
		}
		for j, reading := range set.Predict(trajectory.Data) {
			g.readings.Set(i, j, reading/set.Std[j])
			mean[j] += reading / set.Std[j] / float64(n)
		}
	}
	g.anomalies = mat.NewDense(n, count, nil)
	g.anomalies.Apply(func(_, j int, reading float64) float64 { return reading - mean[j] }, g.readings)
	var gram mat.SymDense
	if count < n {
		gram.SymOuterK(1, g.anomalies.T())
	} else {
		gram.SymOuterK(1, g.anomalies)
	}
	for i := range min(count, n) {
		gram.SetSym(i, i, gram.At(i, i)+float64(n-1))
	}
	if !g.gram.Factorize(&gram) {
		return nil, errors.New("no Gaussian fits these observations: they are not finite on every run, or their std is too small")
	}
	return g, nil
}

// draw returns an ensemble [member, step, state...] for the values of a set.
func (g *gaussian) draw(set *observe.Set, members int, random *rand.Rand) tensor.Dense {
	n, count := g.readings.Dims()
	innovations, starts := mat.NewDense(count, members, nil), make([]int, members)
	for member := range members {
		starts[member] = random.IntN(n)
		for j := range count {
			innovations.Set(j, member, set.Value[j]/set.Std[j]+random.NormFloat64()-g.readings.At(starts[member], j))
		}
	}
	// A poor condition number is only a warning here, and the solution stands.
	var between, weights, moves mat.Dense
	if count < n {
		_ = g.gram.SolveTo(&between, innovations)
		weights.Mul(g.anomalies, &between)
	} else {
		between.Mul(g.anomalies, innovations)
		_ = g.gram.SolveTo(&weights, &between)
	}
	// Each member's weights sum to zero, so the climate serves for its own anomalies.
	moves.Mul(weights.T(), g.states)
	ensemble := tensor.Zeros(append([]int{members}, g.shape...)...)
	for member, start := range starts {
		for j := range ensemble.At(member).Data {
			ensemble.Data[member*tensor.Size(g.shape)+j] = float32(g.states.At(start, j) + moves.At(member, j))
		}
	}
	return mapLogarithms(g.model, ensemble, math.Exp)
}

// mapLogarithms returns states with a function applied to the variables whose logarithms a model learned.
func mapLogarithms(m *model.Model, states tensor.Dense, f func(float64) float64) tensor.Dense {
	if m.Simulation == nil || len(m.Simulation.Logarithms) == 0 {
		return states
	}
	mapped, cells := tensor.Of(slices.Clone(states.Data), states.Shape...), m.Layout.Cells()
	for i, value := range mapped.Data {
		if m.IsLogarithm(i / cells % len(m.Layout.Variables)) {
			mapped.Data[i] = float32(f(float64(value)))
		}
	}
	return mapped
}

// safeLog is the logarithm, of the least positive number where there is none.
func safeLog(value float64) float64 { return math.Log(max(value, math.SmallestNonzeroFloat32)) }
