package autoregression

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// standIn is a noisy reading that stands in for a bound: its precision, and that times its value.
type standIn struct{ weight, pull float64 }

func addStandIns(precision skyline, pull []float64, bounds []Bound) {
	for _, b := range bounds {
		*precision.diagonal(b.Index) += b.standIn.weight
		pull[b.Index] += b.standIn.pull
	}
}

// truncation is a Gaussian, some of whose values lie to one side of a limit.
type truncation struct {
	precision skyline
	pull      []float64
	// bounds count their indices among the unknowns.
	bounds []Bound
}

// newTruncation returns nil if all the bounds are those of piles.
func newTruncation(precision skyline, pull []float64, bounds []Bound) *truncation {
	if !slices.ContainsFunc(bounds, func(b Bound) bool { return !b.IsPiled }) {
		return nil
	}
	return &truncation{precision.clone(), slices.Clone(pull), bounds}
}

// side is 1 if the value lies above the limit, and -1 if below.
func (b Bound) side() float64 {
	if b.Above {
		return 1
	}
	return -1
}

// Clamp returns the allowed value that is nearest to x.
func (b Bound) Clamp(x float64) float64 {
	if b.Above {
		return max(x, b.Limit)
	}
	return min(x, b.Limit)
}

// propagate finds the stand-ins with which the Gaussian has nearly the truncated one's
// moments, by expectation propagation. Each round costs several factorisations, so among
// piles it makes do with a short reach.
func (post *Posterior) propagate(ctx context.Context, r Readings, rounds int) error {
	const damping, settled, valuesReached = 0.6, 0.03, 24
	p := post.process
	for _, b := range r.Bounds {
		if a, found := slices.BinarySearch(post.Unknown, b.Index); found {
			b.Index = a
			post.bounds = append(post.bounds, b)
		}
		if b.IsPiled {
			p = p.upTo(max(valuesReached/p.Variables(), 2))
		}
	}
	if len(post.bounds) == 0 {
		return ctx.Err()
	}
	precision, pull := p.normalEquations(r, post.Unknown)
	for moved := math.Inf(1); rounds > 0 && moved >= settled && ctx.Err() == nil; rounds-- {
		trial, trialPull := precision.clone(), slices.Clone(pull)
		addStandIns(trial, trialPull, post.bounds)
		if err := post.solve(trial, trialPull); err != nil {
			return err
		}
		variances := post.factor.inverseDiagonal()
		moved = 0
		for k, b := range post.bounds {
			// The cavity is the value's distribution without its own stand-in.
			mean, variance, own := post.Mean[b.Index], variances[b.Index], &post.bounds[k].standIn
			cavityVariance := 1 / max(1/variance-own.weight, 1e-6/variance)
			cavityMean := cavityVariance * (mean/variance - own.pull)
			newMean, newVariance := b.moments(cavityMean, math.Sqrt(cavityVariance))
			own.weight += damping * (1/newVariance - 1/cavityVariance - own.weight)
			own.pull += damping * (newMean/newVariance - cavityMean/cavityVariance - own.pull)
			moved = max(moved, math.Abs(newMean-mean)/math.Sqrt(variance))
		}
	}
	return ctx.Err()
}

// farTail is the number of deviations beyond which a normal's tail is taken to be exponential.
const farTail = 6

// tail returns the probability that a standard normal value exceeds z.
func tail(z float64) float64 { return math.Erfc(z/math.Sqrt2) / 2 }

// moments returns the mean and the variance of the part of a normal that the bound allows.
func (b Bound) moments(mean, deviation float64) (float64, float64) {
	z := b.side() * (b.Limit - mean) / deviation
	shift, share := z+1/z, 1/(z*z)
	if z < farTail {
		shift = math.Exp(-z*z/2) / (math.Sqrt2 * math.SqrtPi) / tail(z)
		share = 1 - shift*(shift-z)
	}
	return mean + b.side()*deviation*shift, deviation * deviation * max(share, 1e-6)
}

// draw turns standard normal noise into a draw from the part of a normal that the bound allows.
func (b Bound) draw(mean, deviation, noise float64) float64 {
	z, beyond := b.side()*(b.Limit-mean)/deviation, min(max(tail(b.side()*noise), 1e-12), 1-1e-12)
	if z < farTail {
		z = math.Sqrt2 * math.Erfcinv(max(2*beyond*tail(z), 1e-15))
	} else {
		z -= math.Log(beyond) / z
	}
	return b.Clamp(mean + b.side()*deviation*z)
}

// sweeps is the number of those in [truncation.settle].
const sweeps = 3

// settle brings a draw of the stand-in Gaussian within the bounds, and towards the
// truncated distribution itself, by sweeps of Gibbs sampling.
func (t *truncation) settle(x []float64, noise func(sweep, a int) float64) {
	for _, b := range t.bounds {
		x[b.Index] = b.Clamp(x[b.Index])
	}
	var column []float64
	for sweep := range sweeps {
		bounds := t.bounds
		for a, row := range t.precision {
			last := len(row) - 1
			column = t.precision.below(column[:0], a)
			mean := (t.pull[a] - floats.Dot(row[:last], x[a-last:a]) - floats.Dot(column, x[a+1:][:len(column)])) / row[last]
			deviation := 1 / math.Sqrt(row[last])
			x[a] = mean + deviation*noise(sweep, a)
			for ; len(bounds) > 0 && bounds[0].Index == a; bounds = bounds[1:] {
				x[a] = bounds[0].draw(mean, deviation, noise(sweep, a))
			}
		}
	}
}
