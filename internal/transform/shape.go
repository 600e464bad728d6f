package transform

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/stat"
)

// Limits is what is known of a variable besides its readings.
type Limits struct {
	// NonNegative gives it a floor of zero, though no reading may lie there.
	NonNegative bool
	// Signed says that it may be negative, so that readings which are not have no floor.
	Signed bool
	// Below and Above count the values that lay beyond a detection limit, for each reading. The readings
	// then end abruptly, where the variable does not.
	Below, Above float64
}

// Shape is a variable's distribution, as far as its transforms need it.
type Shape struct {
	// values are quantiles, and scores those of a standard normal distribution at the same shares.
	values, scores []float64
	low, high      End
	limits         Limits
	// sample is some of the readings, evenly spaced in rank.
	sample []float64
}

// Survey finds the shape of a variable's readings, which are finite and at least one.
func Survey(readings []float64, limits Limits) Shape {
	const sampled = 512
	sorted := slices.Sorted(slices.Values(readings))
	n := len(sorted)
	limits.NonNegative = limits.NonNegative && sorted[0] >= 0
	s := Shape{limits: limits}
	for k, count := 0, min(n, sampled); k < count; k++ {
		s.sample = append(s.sample, sorted[(2*k+1)*n/(2*count)])
	}
	below, above := lowPile(sorted), lowPile(mirrored(sorted))
	if limits.Signed && sorted[0] >= 0 || limits.Below > 0 {
		below = 0
	}
	if n-below-above < leastFree || limits.Above > 0 {
		above = 0
	}
	if below > 0 {
		s.low = describePile(sorted[:below])
		s.add(sorted[below-1], float64(below)/float64(n))
	}
	s.addQuantiles(sorted, below, n-above)
	if above > 0 {
		s.high = describePile(sorted[n-above:])
		s.add(sorted[n-above], float64(n-above)/float64(n))
	}
	return s
}

// add appends the knot of a value, below which lies a share of the readings.
func (s *Shape) add(value, share float64) {
	if len(s.values) == 0 || float32(value) > float32(s.values[len(s.values)-1]) {
		s.values, s.scores = append(s.values, value), append(s.scores, s.score(share))
	}
}

// score returns the normal score of a value below which lies a share of the readings.
func (s *Shape) score(share float64) float64 {
	return normalScore((s.limits.Below + share) / (s.limits.Below + 1 + s.limits.Above))
}

// share undoes [Shape.score].
func (s *Shape) share(score float64) float64 {
	return normalShare(score)*(s.limits.Below+1+s.limits.Above) - s.limits.Below
}

// addQuantiles appends knots among the sorted readings from up to to, about evenly spaced in their normal scores.
func (s *Shape) addQuantiles(sorted []float64, from, to int) {
	// A knot has some readings beyond it, so that no outlier sets the slope of a tail.
	const segments, outermost = 14, 3
	n := float64(len(sorted))
	spare := min(outermost, float64(to-from)/8) + 0.5
	first, last := s.score((float64(from)+spare)/n), s.score((float64(to)-spare)/n)
	if from > 0 {
		first = s.scores[0]
	}
	if to < len(sorted) {
		last = s.score(float64(to) / n)
	}
	// Few readings get few segments, whose slopes are then less of an accident.
	count := min(max(int(math.Sqrt(float64(to-from))/2), 2), segments)
	for k := range count + 1 {
		if k == 0 && from > 0 || k == count && to < len(sorted) {
			continue // A pile's corner is that knot.
		}
		rank := int(n * s.share(first+(last-first)*float64(k)/float64(count)))
		value := sorted[min(max(rank, from), to-1)]
		// Equal readings stand at the middle of their ranks.
		s.add(value, float64(sort.SearchFloat64s(sorted, value)+upTo(sorted, value))/(2*n))
	}
}

// Strengths are those worth trying, from the weakest.
var Strengths = [...]float64{0, 0.25, 0.5, 0.75, 1}

// Transform returns the transform of a strength from 0 to 1. Between its flat ends, 0 leaves
// the variable as it is, and 1 turns it into its normal scores. Each segment's slope is
// that of the latter raised to the strength. So the latent value of a log-normal variable is
// its power 1 - strength: its square root at 0.5, and its logarithm at 1.
func (s Shape) Transform(strength float64) Transform {
	t := Transform{Latent: []float64{0}, Values: slices.Clone(s.values), Low: s.low, High: s.high}
	for k := 1; k < len(s.values); k++ {
		length := math.Pow(s.scores[k]-s.scores[k-1], strength) * math.Pow(s.values[k]-s.values[k-1], 1-strength)
		t.Latent = append(t.Latent, t.Latent[k-1]+length)
	}
	if strength == 0 || len(s.values) < 2 {
		return s.straight()
	}
	if s.limits.NonNegative && !t.Low.Flat {
		if t.Values[0] > 0 {
			t.Latent, t.Values = slices.Insert(t.Latent, 0, t.Invert(0)), slices.Insert(t.Values, 0, 0)
		}
		t.Low.Flat = true
	}
	latent := make([]float64, len(s.sample))
	for i, value := range s.sample {
		latent[i] = t.Invert(value)
	}
	mean, deviation := stat.PopMeanStdDev(s.sample, nil)
	latentMean, latentDeviation := stat.PopMeanStdDev(latent, nil)
	for k, w := range t.Latent {
		t.Latent[k] = mean + (w-latentMean)*deviation/latentDeviation
	}
	if t.Check() != nil {
		// The readings are nearly all the same.
		return s.straight()
	}
	return t
}

// straight returns the transform that only has the flat ends.
func (s Shape) straight() Transform {
	t := Transform{Low: s.low, High: s.high}
	least, most := s.values[0], s.values[len(s.values)-1]
	if s.limits.NonNegative && !t.Low.Flat {
		t.Low.Flat, least = true, 0
	}
	if !t.Low.Flat && !t.High.Flat {
		return Transform{}
	}
	if most <= least {
		most = least + max(math.Abs(least), 1)
	}
	t.Latent, t.Values = []float64{least, most}, []float64{least, most}
	return t
}
