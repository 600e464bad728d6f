package evidence

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// leastTested is the fewest values that tell anything of a variable, or of a depth.
const leastTested = 8

// sample is a variable's outcomes under each method, in the same order, with weights
// that sum to 1.
type sample struct {
	outcomes map[Method][]outcome
	weights  []float64
}

// weigh makes the depths of the hidden values count as much as those of the real gaps.
// A depth that could not be tested gives its share to the nearest that could. It
// returns the shares that were deeper and shallower than all those.
func (s *sample) weigh(actual [classes]float64) (deeper, shallower float64) {
	var counts, shares [classes]float64
	for _, o := range s.outcomes[Gaussian] {
		counts[o.depth]++
	}
	var tested []int
	for class, n := range counts {
		if n >= min(leastTested, slices.Max(counts[:])) {
			tested = append(tested, class)
		}
	}
	for class, n := range actual {
		share := n / floats.Sum(actual[:])
		shares[slices.MinFunc(tested, func(a, b int) int { return cmp.Compare(max(a-class, class-a), max(b-class, class-b)) })] += share
		if class > tested[len(tested)-1] {
			deeper += share
		} else if class < tested[0] {
			shallower += share
		}
	}
	for _, o := range s.outcomes[Gaussian] {
		s.weights = append(s.weights, shares[o.depth]/counts[o.depth])
	}
	return deeper, shallower
}

// mean returns the weighted mean of a figure of each value. Values within a block
// of time err together, so its standard error is from the blocks' sums.
func (s sample) mean(of func(i int) float64) Estimate {
	var e Estimate
	for i, w := range s.weights {
		e.Value += w * of(i)
	}
	blocks := map[int32]float64{}
	for i, w := range s.weights {
		if w > 0 {
			blocks[s.outcomes[Gaussian][i].block] += w * (of(i) - e.Value)
		}
	}
	for _, block := range slices.Sorted(maps.Keys(blocks)) {
		e.Error += blocks[block] * blocks[block]
	}
	if n := float64(len(blocks)); n > 1 {
		e.Error = math.Sqrt(e.Error * n / (n - 1))
	} else {
		e.Error = math.Abs(e.Value)
	}
	return e
}

func (s sample) rmse(m Method) Estimate {
	e := s.mean(func(i int) float64 { return square(s.outcomes[m][i].miss) })
	if e.Value = math.Sqrt(e.Value); e.Value > 0 {
		e.Error /= 2 * e.Value
	}
	return e
}

func (s sample) crps(m Method) Estimate {
	return s.mean(func(i int) float64 { return float64(s.outcomes[m][i].crps) })
}

// coverage has at least the error that it would have if the band were right and the
// values unrelated, since a few values that all lie inside prove little.
func (s sample) coverage(m Method) Estimate {
	e := s.mean(func(i int) float64 {
		if s.outcomes[m][i].need > 1 {
			return 0
		}
		return 1
	})
	squares := 0.0
	for _, w := range s.weights {
		squares += w * w
	}
	e.Error = max(e.Error, math.Sqrt(level*(1-level)*squares))
	return e
}

// widening returns the factor with which a method's band would have held its share.
func (s sample) widening(m Method) float64 {
	const most = 8
	order := make([]int, len(s.weights))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(s.outcomes[m][a].need, s.outcomes[m][b].need) })
	held, factor := 0.0, 1.0
	for _, i := range order {
		// No factor helps a band of no width, as on a day that every member has dry.
		if need := float64(s.outcomes[m][i].need); held < level && s.weights[i] > 0 && need < math.MaxFloat32 {
			held, factor = held+s.weights[i], need
		}
	}
	return min(max(factor, 1), most)
}

func square(v float32) float64 { return float64(v) * float64(v) }
