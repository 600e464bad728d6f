package posterior

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"sda/engine/tensor"
)

// gap is the values of one of [Gaps], and what the reference members say of them.
type gap struct {
	slots []int
	// means are the reference's, and targets what the calibrated members' means are to be.
	means, targets []float64
	// shares divide a change of the sum among the values, by their spread.
	shares []float64
	// possible returns the nearest value that the variable can take.
	possible func(float64) float64
}

func newGap(slots []int, reference tensor.Dense) gap {
	g := gap{slots: slots, means: make([]float64, len(slots)), shares: make([]float64, len(slots))}
	members, width := reference.Shape[0], reference.Shape[1]
	for k, slot := range slots {
		for member := range members {
			g.means[k] += float64(reference.Data[member*width+slot]) / float64(members)
		}
		for member := range members {
			g.shares[k] += math.Abs(float64(reference.Data[member*width+slot]) - g.means[k])
		}
	}
	floats.Scale(1/max(floats.Sum(g.shares), math.SmallestNonzeroFloat32), g.shares)
	g.targets = slices.Clone(g.means)
	return g
}

// stretch returns a member's calibrated departures from the means, in dst.
func (g gap) stretch(dst []float64, member []float32, c Calibration) []float64 {
	dst = dst[:0]
	for k, slot := range g.slots {
		dst = append(dst, float64(member[slot])-g.means[k])
	}
	sum, widening := floats.Sum(dst), max(c.Widening, 1)
	floats.Scale(widening, dst)
	if len(dst) >= LeastSummed && c.SumWidening > widening {
		floats.AddScaled(dst, (c.SumWidening-widening)*sum, g.shares)
	}
	return dst
}

// calibrate changes the gap's values in some members. Where a bound cuts stretched members off, all are
// moved towards it until the reference has its mean again, so that widening adds nothing to a total.
func (g gap) calibrate(members, reference tensor.Dense, c Calibration) {
	const rounds = 12
	stretched := make([][]float64, reference.Shape[0])
	for member := range stretched {
		stretched[member] = g.stretch(nil, reference.At(member).Data, c)
	}
	centres := slices.Clone(g.targets)
	for k, target := range g.targets {
		for range rounds {
			excess := -target
			for _, departures := range stretched {
				excess += g.possible(centres[k]+departures[k]) / float64(len(stretched))
			}
			if math.Abs(excess) <= 1e-6*math.Abs(target) {
				break
			}
			centres[k] -= excess
		}
	}
	var departures []float64
	for member := range members.Shape[0] {
		values := members.At(member).Data
		departures = g.stretch(departures, values, c)
		for k, slot := range g.slots {
			values[slot] = float32(g.possible(centres[k] + departures[k]))
		}
	}
}
