package sample

import "math"

// calibrate returns the weight w of the extrapolation with which steps of size h
// give any Gaussian the wanted multiple of its variance. The textbook weight is
// the limit for short steps. With long and noisy ones it spreads the samples too
// far, while a weight of 0 halves their variance.
func calibrate(h, eta, dispersion float64) float64 {
	h = max(h, 0.02)
	low, high := 0.0, 1.0
	for range 16 {
		if w := (low + high) / 2; unitVariance(h, eta, w) < dispersion {
			low = w
		} else {
			high = w
		}
	}
	return low
}

// unitVariance returns the variance that the steps give to a standard normal,
// whose exact denoiser is x / (1 + s²).
func unitVariance(h, eta, w float64) float64 {
	const highest = 300.0
	share, fresh, ratio := 1-math.Exp(-h*(1+eta)), 1-math.Exp(-2*eta*h), math.Exp(-h)
	// The second moments of x and of the previous estimate d.
	xx, xd, dd := highest*highest, 0.0, 0.0
	for s := highest; s > 1/highest; {
		gain := 1 / (1 + s*s)
		onX, onD := 1-share+share*(1+w)*gain, -share*w
		s *= ratio
		xx, xd, dd = onX*onX*xx+2*onX*onD*xd+onD*onD*dd+s*s*fresh, gain*(onX*xx+onD*xd), gain*gain*xx
	}
	return xx
}
