package transform

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"sda/internal/vector"
)

// Loss says how badly a linear model of the latent value fills held-out readings, in the
// variable's own units. Only its ratio to another transform's on the same readings means anything.
//
// The readings are in order of time. Each has a row of inputs of about unit size, the first of
// which is 1: what would be known if it were a gap, such as the latent values near it.
//
// The loss is the geometric mean of the CRPS, which asks for the right distribution, and of
// the root of the mean squared error, which asks for a mean that does not run away in a
// flood. The latter counts a bias as a sum over many readings would.
func (t *Transform) Loss(readings []float64, inputs [][]float64) float64 {
	crps, rms := t.Errors(readings, inputs)
	return math.Sqrt(crps * rms)
}

// Errors returns the two parts of [Transform.Loss].
func (t *Transform) Errors(readings []float64, inputs [][]float64) (crps, rms float64) {
	const folds, blocks, summed = 2, 16, 30
	latent := make([]float64, len(readings))
	for i, value := range readings {
		latent[i] = t.Invert(value)
	}
	centre, unit := stat.PopMeanStdDev(latent, nil)
	if !(unit > 0) {
		return math.Inf(1), math.Inf(1)
	}
	var squares, bias float64
	for fold := range folds {
		isHeld := func(i int) bool { return i*blocks/len(readings)%folds == fold }
		r := Regression{Ridge: make([]float64, len(inputs[0]))}
		for k := 1; k < len(r.Ridge); k++ {
			r.Ridge[k] = 1
		}
		for i, value := range readings {
			if !isHeld(i) {
				r.Inputs, r.Latent, r.Sides = append(r.Inputs, inputs[i]), append(r.Latent, (latent[i]-centre)/unit), append(r.Sides, t.Side(value))
			}
		}
		line := r.Fit()
		for i, value := range readings {
			if isHeld(i) {
				score, miss := t.score(value, centre+unit*vector.Dot(line.Weights, inputs[i]), unit*line.Deviation)
				crps, squares, bias = crps+score, squares+miss*miss, bias+miss
			}
		}
	}
	n := float64(len(readings))
	return crps / n, math.Sqrt(squares/n + summed*bias*bias/(n*n))
}

// nodes are standard normal values, evenly spaced, which stand for a whole distribution.
var nodes = func() (list [21]struct{ score, weight, share float64 }) {
	const spacing = 0.4
	for k := range list {
		z := spacing * float64(k-len(list)/2)
		list[k].score, list[k].weight, list[k].share = z, spacing*normalDensity(z), normalShare(z)
	}
	return list
}()

// score returns the CRPS of a normal latent value at a reading, and the error of its mean.
func (t *Transform) score(reading, mean, deviation float64) (crps, miss float64) {
	for _, node := range nodes {
		above := t.Value(mean+deviation*node.score) - reading
		// The CRPS is twice the mean pinball loss of the quantiles.
		crps += node.weight * (math.Abs(above) + (1-2*node.share)*above)
		miss += node.weight * above
	}
	return crps, miss
}

// Worthwhile is the share of a loss that chance might save.
const Worthwhile = 0.01

// Choose returns the place among [Strengths] of the least loss. It stays at the usual
// place unless another saves more than that.
func Choose(losses [len(Strengths)]float64, usual int) int {
	best, lowest := usual, losses[usual]*(1-Worthwhile)
	for k, loss := range losses {
		if loss < lowest {
			best, lowest = k, loss
		}
	}
	return best
}
