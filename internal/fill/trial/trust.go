package trial

import (
	"gonum.org/v1/gonum/floats"

	"sda/internal/fill/evidence"
)

// shares are those of the members that the network may be given.
var shares = [...]float64{0, 0.25, 0.5, 0.75, 1}

// Trust returns, for each measurement, the network's share of the members in the ensemble that fills the
// hidden values best, the Gaussian drawing the others. Gain is the share of the CRPS that this saves, on
// average over those that were tested. Both methods must have drawn at most [FewMembers].
//
// A pool with a share s of the network has the CRPS s C₁ + (1-s) C₀ - s (1-s) E/2, where
// E = 2 E|x₁ - x₀| - E|x₁ - x₁'| - E|x₀ - x₀'| is the energy distance between the two methods.
func (t *Test) Trust() (trust []float64, gain float64) {
	// A variable's own scores are weighed against so many of all the variables'.
	const borrowed = 100
	all := t.samples()
	curves, tested := make([][len(shares)]float64, len(all)), 0.0
	var pooled [len(shares)]float64
	for v, s := range all {
		network := s.values[evidence.Network]
		if s.beside.outcomes == nil || s.beside.crps().Value <= 0 {
			continue
		}
		energy := network.mean(func(i int) float64 {
			return float64(2*network.outcomes[i].across - network.outcomes[i].apart - s.beside.outcomes[i].apart)
		}).Value
		own, gaussian := network.crps().Value, s.beside.crps().Value
		for k, share := range shares {
			curves[v][k] = (share*own + (1-share)*gaussian - share*(1-share)*energy/2) / gaussian
		}
		floats.Add(pooled[:], curves[v][:])
		tested++
	}
	trust = make([]float64, len(all))
	for v := 0; v < len(all) && tested > 0; v++ {
		count := float64(len(all[v].beside.outcomes))
		best := floats.MinIdx(floats.AddScaledTo(make([]float64, len(shares)), curves[v][:], borrowed/max(count, 1)/tested, pooled[:]))
		trust[v], gain = shares[best], gain+(curves[v][0]-curves[v][best])/tested
	}
	return trust, gain
}
