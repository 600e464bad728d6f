package posterior

import (
	"fmt"
	"math"

	"sda/engine/observe"
	"sda/engine/system"
	"sda/engine/tensor"
)

// Both measures are near 1 for a sound posterior, and are doubted above this.
const mostMisfit = 2

// Doubt returns why an ensemble should not be trusted, or nothing. Observations
// that no trajectory fits show in one of two ways: the members miss them, or
// break the dynamics to reach them. The system may be the zero value.
func Doubt(ensemble tensor.Dense, observations *observe.Set, s system.System) string {
	const opening = "No plausible trajectory was found for these observations: "
	if residual := observations.Residual(ensemble); residual > mostMisfit {
		return fmt.Sprintf(opening+"the members miss them by %.1f times their noise.", residual)
	}
	if strain := Strain(ensemble, s); strain > mostMisfit {
		return fmt.Sprintf(opening+"the members stray from the equations %.1f times as far as chance allows.", strain)
	}
	return ""
}

// Strain returns the root mean square of x[i+1] − M(x[i]) over the system's
// noise, or 0 if its dynamics are unknown. A system without noise is allowed a
// tenth of its deviation, for what a learned model gets wrong.
func Strain(ensemble tensor.Dense, s system.System) float64 {
	const mostSteps = 10_000 // enough for a mean, and quick
	if s.Dynamics == nil {
		return 0
	}
	allowed := s.Noise
	if allowed == 0 {
		allowed = s.Std[0] / 10
	}
	x, length := make([]float64, s.Layout.Size()), ensemble.Shape[1]
	steps := ensemble.Shape[0] * (length - 1)
	sum, count := 0.0, 0
	for n := 0; n < steps; n += 1 + steps/mostSteps {
		pair := ensemble.At(n / (length - 1)).Data[n%(length-1)*len(x):]
		for i := range x {
			x[i] = float64(pair[i])
		}
		s.Dynamics.Step(x)
		for i := range x {
			miss := float64(pair[len(x)+i]) - x[i]
			sum, count = sum+miss*miss, count+1
		}
	}
	return math.Sqrt(sum/float64(max(1, count))) / allowed
}
