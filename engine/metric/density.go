package metric

import (
	"math"

	"sda/engine/observe"
	"sda/engine/system"
	"sda/engine/tensor"
)

// LogPrior returns the members' mean log p(x[1:] | x[0]). The system must have noise.
func LogPrior(ensemble tensor.Dense, s system.System) float64 {
	sum := 0.0
	for m := range ensemble.Shape[0] {
		sum += s.LogPrior(ensemble.At(m))
	}
	return sum / float64(ensemble.Shape[0])
}

// LogLikelihood returns the members' mean log p(y | x), for y measured in
// multiples of unit. The paper's unit is the observed variable's deviation.
func LogLikelihood(ensemble tensor.Dense, observations *observe.Set, unit float64) float64 {
	residual := observations.Residual(ensemble)
	sum := 0.0
	for _, std := range observations.Std {
		sum -= residual*residual/2 + math.Log(std/unit*math.Sqrt(2*math.Pi))
	}
	// A shared offset multiplies the determinant of the errors' covariance by its posterior precision.
	_, variances := observations.OffsetsGiven(ensemble.At(0).Data)
	for _, variance := range variances {
		sum += math.Log(variance) / 2
	}
	return sum
}
