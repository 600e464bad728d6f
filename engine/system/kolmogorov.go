package system

import (
	"context"
	"fmt"
	"math/bits"
	"math/rand/v2"

	"sda/engine/state"
	"sda/engine/system/internal/spectral"
	"sda/engine/tensor"
)

// FlowResolution is the side of the grid on which the paper solves the flow.
const FlowResolution = 256

// ErrTooFast is returned for a flow that starts far faster than the forcing
// could make it.
var ErrTooFast = spectral.ErrTooFast

const (
	flowSide   = 64
	flowSpinUp = 64 // states discarded
)

// Kolmogorov returns two-dimensional turbulence on [0, 2π)², with viscosity
// 0.001, drag 0.1 and the force sin(4y) on u. It is solved on a grid of the
// given side, at a cost that grows as its cube. At every resolution a state is
// the mean velocity over each of 64 by 64 cells.
func Kolmogorov(resolution int) (System, error) {
	if resolution < flowSide || resolution > 2048 || bits.OnesCount(uint(resolution)) != 1 {
		return System{}, fmt.Errorf("resolution %d is not a power of two from %d to 2048", resolution, flowSide)
	}
	return System{
		Name:     "kolmogorov",
		Layout:   state.Layout{Variables: []string{"u", "v"}, Grid: []int{flowSide, flowSide}, Periodic: []bool{true, true}},
		Interval: 0.2, Mean: []float64{0, 0}, Std: []float64{1, 1},
		resolution: resolution,
	}, nil
}

func (s System) solver() *spectral.Solver {
	return spectral.New(s.resolution, spectral.Physics{Viscosity: 1e-3, Drag: 0.1, Forcing: 1})
}

// simulateFlow fills out with a stationary run, and ticks after each state.
func (s System) simulateFlow(ctx context.Context, out tensor.Dense, rng *rand.Rand, tick func(states int)) error {
	solver := s.solver()
	solver.Stir(rng)
	for step := -flowSpinUp; step < out.Shape[0]; step++ {
		if err := solver.Advance(ctx, s.Interval); err != nil {
			return err
		}
		if step >= 0 {
			solver.Cells(out.At(step).Data, flowSide)
		}
		tick(1)
	}
	return nil
}

// continueFlow fills out from its first state.
func (s System) continueFlow(ctx context.Context, out tensor.Dense) error {
	solver := s.solver()
	solver.SetCells(out.At(0).Data, flowSide)
	for step := 1; step < out.Shape[0]; step++ {
		if err := solver.Advance(ctx, s.Interval); err != nil {
			return err
		}
		solver.Cells(out.At(step).Data, flowSide)
	}
	return nil
}
