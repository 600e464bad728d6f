package trial

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"sda/internal/fill/evidence"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// leastTested is the fewest values that tell anything of a variable, or of a depth.
const leastTested = 8

// sample is a variable's outcomes under one method, with weights that sum to 1.
type sample struct {
	outcomes []outcome
	weights  []float64
}

// weigh makes the depths of the hidden values count as much as those of the real gaps.
// A depth that could not be tested gives its share to the nearest that could. It
// returns the shares that were deeper and shallower than all those.
func (s *sample) weigh(actual [classes]float64) (deeper, shallower float64) {
	var counts, shares [classes]float64
	for _, o := range s.outcomes {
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
	for _, o := range s.outcomes {
		s.weights = append(s.weights, shares[o.depth]/counts[o.depth])
	}
	return deeper, shallower
}

// group is the sums over outcomes that may err together: of their weights, and of a figure times its weight.
type group struct{ weight, sum float64 }

func (s sample) groups(of func(i int) float64) (groups []group) {
	byNumber := map[int32]group{}
	for i, w := range s.weights {
		if g := byNumber[s.outcomes[i].group]; w > 0 {
			byNumber[s.outcomes[i].group] = group{g.weight + w, g.sum + w*of(i)}
		}
	}
	for _, number := range slices.Sorted(maps.Keys(byNumber)) {
		groups = append(groups, byNumber[number])
	}
	return groups
}

// estimate returns a function of the weighted mean of a figure of each value. Its standard
// error is the jackknife's, which leaves out one group at a time. Few groups tell
// their own scatter poorly, so that is widened to the deviation of Student's t.
func (s sample) estimate(of func(i int) float64, function func(mean float64) float64) evidence.Estimate {
	var all group
	groups := s.groups(of)
	for _, g := range groups {
		all = group{all.weight + g.weight, all.sum + g.sum}
	}
	value, without := function(all.sum/all.weight), make([]float64, len(groups))
	if len(groups) < 2 {
		return evidence.Estimate{Value: value, Error: math.Abs(value)}
	}
	for i, g := range groups {
		without[i] = function((all.sum - g.sum) / (all.weight - g.weight))
	}
	degrees := float64(len(groups) - 1)
	student := distuv.StudentsT{Sigma: 1, Nu: max(degrees, 3)}
	return evidence.Estimate{Value: value, Error: stat.PopStdDev(without, nil) * math.Sqrt(degrees) * student.StdDev()}
}

func (s sample) mean(of func(i int) float64) evidence.Estimate {
	return s.estimate(of, func(mean float64) float64 { return mean })
}

// isClear reports whether a mean of this sample is above 0 with a one-sided chance of error.
func (s sample) isClear(e evidence.Estimate, chance float64) bool {
	const leastGroups = 4
	return s.independent() >= leastGroups && e.Value > e.Error*distuv.UnitNormal.Quantile(1-chance)
}

func (s sample) independent() int { return len(s.groups(s.square)) }

// telling returns the number of equal groups that the squared error is worth.
func (s sample) telling() float64 {
	var sum, squares float64
	for _, g := range s.groups(s.square) {
		sum, squares = sum+g.sum, squares+g.sum*g.sum
	}
	if squares == 0 {
		return float64(s.independent())
	}
	return sum * sum / squares
}

func (s sample) square(i int) float64 {
	return float64(s.outcomes[i].miss) * float64(s.outcomes[i].miss)
}

func root(mean float64) float64 { return math.Sqrt(max(mean, 0)) }

func (s sample) rmse() evidence.Estimate { return s.estimate(s.square, root) }

func (s sample) crps() evidence.Estimate {
	return s.mean(func(i int) float64 { return float64(s.outcomes[i].crps) })
}

// coverage is that of the band when it is widened by a factor. It has at least the error that it would
// have if the band were right and the values unrelated, since a few values that all lie inside prove little.
func (s sample) coverage(widening float64) evidence.Estimate {
	e := s.mean(func(i int) float64 {
		if float64(s.outcomes[i].need) > widening {
			return 0
		}
		return 1
	})
	e.Error = max(e.Error, math.Sqrt(level*(1-level)*floats.Dot(s.weights, s.weights)))
	return e
}

// order returns the outcomes' numbers, by rising key.
func (s sample) order(key func(outcome) float32) []int {
	order := make([]int, len(s.weights))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(key(s.outcomes[a]), key(s.outcomes[b])) })
	return order
}

// top returns the tenth of the sample, by weight, with the highest keys, ties included.
func (s sample) top(key func(outcome) float32) (top sample) {
	const share = 0.1
	total := 0.0
	for _, i := range slices.Backward(s.order(key)) {
		if total >= share && len(top.outcomes) >= leastTested && key(s.outcomes[i]) < key(top.outcomes[len(top.outcomes)-1]) {
			break
		}
		top.outcomes, top.weights, total = append(top.outcomes, s.outcomes[i]), append(top.weights, s.weights[i]), total+s.weights[i]
	}
	floats.Scale(1/total, top.weights)
	return top
}

// widening returns the factor with which the band would have held its share.
func (s sample) widening() float64 {
	const most = 8
	held, factor := 0.0, 1.0
	for _, i := range s.order(func(o outcome) float32 { return o.need }) {
		// No factor helps a band of no width, as on a day that every member has dry.
		if need := float64(s.outcomes[i].need); held < level && s.weights[i] > 0 && need < math.MaxFloat32 {
			held, factor = held+s.weights[i], need
		}
	}
	return min(max(factor, 1), most)
}

// join pools samples so that each counts the same.
func join(samples []sample) (all sample) {
	for _, s := range samples {
		all.outcomes, all.weights = append(all.outcomes, s.outcomes...), append(all.weights, s.weights...)
	}
	floats.Scale(1/floats.Sum(all.weights), all.weights)
	return all
}
