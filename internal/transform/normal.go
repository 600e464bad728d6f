package transform

import "math"

// normalShare returns the probability that a standard normal value is below z.
func normalShare(z float64) float64 { return math.Erfc(-z/math.Sqrt2) / 2 }

// normalScore undoes [normalShare].
func normalScore(share float64) float64 { return -math.Sqrt2 * math.Erfcinv(2*share) }

func normalDensity(z float64) float64 { return math.Exp(-z*z/2) / (math.Sqrt2 * math.SqrtPi) }

// tailMean returns the mean of the standard normal values above z.
func tailMean(z float64) float64 {
	// Further out the quotient underflows, and its expansion is as good.
	const far = 20
	if z > far {
		return z + 1/z
	}
	return normalDensity(z) / normalShare(-z)
}

// Mean returns the variable's expected value if its latent value is normal.
func (t *Transform) Mean(mean, deviation float64) float64 {
	if t.IsIdentity() || deviation <= 0 {
		return t.Value(mean)
	}
	// The function is a line plus a ramp at each knot, and a ramp's mean is known.
	before := t.Slope(t.Latent[0])
	if t.Low.Flat {
		before = 0
	}
	sum := t.Values[0] + before*(mean-t.Latent[0])
	for k, after := range t.Slopes() {
		z := (mean - t.Latent[k]) / deviation
		sum += (after - before) * deviation * (z*normalShare(z) + normalDensity(z))
		before = after
	}
	return sum
}

// Slopes returns the slope after each knot.
func (t *Transform) Slopes() []float64 {
	slopes := make([]float64, len(t.Latent))
	for k := range slopes {
		if k+1 < len(slopes) {
			slopes[k] = (t.Values[k+1] - t.Values[k]) / (t.Latent[k+1] - t.Latent[k])
		} else if !t.High.Flat {
			slopes[k] = slopes[k-1]
		}
	}
	return slopes
}
