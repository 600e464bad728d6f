// Package metric scores ensembles, against a truth or against each other.
//
// An ensemble is [member, ...], and a truth is the flat values of one member.
// Scores are in the values' own units. No single score tells whether a
// posterior is right: RMSE and W1 reward an ensemble that has collapsed, so
// read them beside the spread.
package metric

import (
	"math"
	"slices"

	"sda/engine/tensor"
)

// Mean returns the mean of the members.
func Mean(ensemble tensor.Dense) tensor.Dense {
	mean := tensor.Zeros(ensemble.Shape[1:]...)
	eachValue(ensemble, func(i int, members []float64) { mean.Data[i] = float32(average(members)) })
	return mean
}

// RMSE returns the root mean square error of the ensemble's mean.
func RMSE(ensemble tensor.Dense, truth []float32) float64 {
	return math.Sqrt(meanOver(ensemble, func(i int, members []float64) float64 {
		miss := average(members) - float64(truth[i])
		return miss * miss
	}))
}

// Spread returns the root of the members' mean unbiased variance. It needs two members.
func Spread(ensemble tensor.Dense) float64 {
	return math.Sqrt(meanOver(ensemble, func(_ int, members []float64) float64 {
		mean, sum := average(members), 0.0
		for _, v := range members {
			sum += (v - mean) * (v - mean)
		}
		return sum / float64(len(members)-1)
	}))
}

// SpreadOverError returns sqrt((m+1)/m) · Spread / RMSE for m members, which is
// near 1 at any m if the truth is like one more member (Fortin et al. 2014).
func SpreadOverError(ensemble tensor.Dense, truth []float32) float64 {
	m := float64(ensemble.Shape[0])
	return math.Sqrt((m+1)/m) * Spread(ensemble) / RMSE(ensemble, truth)
}

// CRPS returns the mean fair continuous ranked probability score (Ferro 2014),
//
//	Σ|x[i] − y| / m − Σ|x[i] − x[j]| / (2m(m−1))
//
// whose expectation does not depend on m. For one member it is the absolute error.
func CRPS(ensemble tensor.Dense, truth []float32) float64 {
	m := float64(ensemble.Shape[0])
	return meanOver(ensemble, func(i int, members []float64) float64 {
		slices.Sort(members)
		score := 0.0
		for rank, v := range members {
			score += math.Abs(v-float64(truth[i]))/m - (2*float64(rank)+1-m)*v/(m*max(1, m-1))
		}
		return score
	})
}

// Ranks returns the rank histogram: element r is the share of the truth's
// values that exceed exactly r members. Ties are shared evenly.
func Ranks(ensemble tensor.Dense, truth []float32) []float64 {
	shares := make([]float64, ensemble.Shape[0]+1)
	eachValue(ensemble, func(i int, members []float64) {
		below, tied := 0, 0
		for _, v := range members {
			if v < float64(truth[i]) {
				below++
			} else if v == float64(truth[i]) {
				tied++
			}
		}
		for r := below; r <= below+tied; r++ {
			shares[r] += 1 / float64((tied+1)*len(truth))
		}
	})
	return shares
}

// Coverage returns the share of the truth's values in the ensemble's central
// interval of the given level, from its rank histogram. Ranks that straddle an
// end count in part, so a calibrated ensemble gives the level at any size. The
// figure means little below (1+level)/(1−level) members.
func Coverage(ranks []float64, level float64) float64 {
	bins := float64(len(ranks))
	low, high, inside := bins*(1-level)/2, bins*(1+level)/2, 0.0
	for r, share := range ranks {
		inside += share * max(0, min(high, float64(r+1))-max(low, float64(r)))
	}
	return inside
}

// eachValue visits every position with a scratch copy of the members' values there.
func eachValue(ensemble tensor.Dense, visit func(i int, members []float64)) {
	size, members := tensor.Size(ensemble.Shape[1:]), make([]float64, ensemble.Shape[0])
	for i := range size {
		for m := range members {
			members[m] = float64(ensemble.Data[m*size+i])
		}
		visit(i, members)
	}
}

func meanOver(ensemble tensor.Dense, score func(i int, members []float64) float64) float64 {
	sum := 0.0
	eachValue(ensemble, func(i int, members []float64) { sum += score(i, members) })
	return sum / float64(tensor.Size(ensemble.Shape[1:]))
}

func average(values []float64) float64 {
	sum := 0.0
	for _, v := range values {
		sum += v
	}
	return sum / float64(len(values))
}
