package table

import (
	"context"
	"math"
	"slices"

	"sda/engine/model"
	"sda/internal/posterior"
)

// A denoiser may help only some variables, or only somewhat. Each variable therefore has a
// trust: the share of the members in which the denoiser draws it. In any one member the
// denoiser draws its variables together, and the Gaussian draws the others given those.
// So every member is a joint draw, while the ensemble pools the two methods.

// TrustTensor names each variable's trust. Without it, the denoiser is trusted fully.
const TrustTensor = "autoregression.trust"

// Trust returns each variable's trust.
func Trust(m *model.Model) []float32 {
	trust := slices.Repeat([]float32{1}, len(m.Mean))
	if stored := m.Tensors[TrustTensor].Data; len(stored) == len(trust) {
		for v, share := range stored {
			trust[v] = min(max(share, 0), 1)
		}
	}
	return trust
}

// trustIn returns the trust of the marked variables, and 0 for the others.
func trustIn(m *model.Model, marked []bool) []float32 {
	trust := Trust(m)
	for v, isMarked := range marked {
		if !isMarked {
			trust[v] = 0
		}
	}
	return trust
}

// threshold is the trust above which the denoiser draws a member's variable. Multiples of
// the golden ratio spread it evenly over any run of members.
func threshold(member int) float32 { return float32(math.Mod(float64(member)*math.Phi, 1)) }

// mixIn has the denoiser redraw the values at some flat indices from other members of the
// Gaussian, and puts those in the members that trust it. It returns the network's passes.
func (x *draws) mixIn(ctx context.Context, s posterior.Settings, indices []int, starts [][]float64) (int, error) {
	denoised, err := x.denoise(ctx, s, indices, starts)
	if err != nil {
		return 0, err
	}
	variables := len(x.trust)
	// Members whose denoiser draws the same variables share a factorisation.
	byCount := map[int][]int{}
	for member := range x.members {
		count := len(slices.DeleteFunc(slices.Clone(x.trust), func(trust float32) bool { return trust <= threshold(s.First+member) }))
		byCount[count] = append(byCount[count], member)
	}
	delete(byCount, 0)
	for _, members := range byCount {
		isGiven, changes := make([]bool, len(x.unknown)), make([][]float64, len(members))
		for k := range changes {
			changes[k] = make([]float64, len(x.unknown))
		}
		for j, i := range indices {
			a, _ := slices.BinarySearch(x.unknown, i)
			isGiven[a] = x.trust[i%variables] > threshold(s.First+members[0])
			for k := 0; isGiven[a] && k < len(members); k++ {
				value := denoised.Values.Data[members[k]*len(indices)+j]
				drawn := x.members[members[k]][a]
				changes[k][a] = x.departure(i, value, drawn) - drawn
			}
		}
		if err := x.correction.Process.Follow(x.stretch.Readings, isGiven, changes); err != nil {
			return 0, err
		}
		for k, member := range members {
			for a, change := range changes[k] {
				x.members[member][a] += change
			}
		}
	}
	return denoised.Passes, nil
}
