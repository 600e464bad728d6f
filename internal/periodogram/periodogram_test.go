package periodogram

import (
	"math"
	"math/rand/v2"
	"testing"
)

// noise returns a first-order autoregression of deviation 0.1, a fifth of which is missing in long gaps.
func noise(seed uint64, keep float64) []float64 {
	random, series, x := rand.New(rand.NewPCG(seed, 1)), make([]float64, 6000), 0.0
	for step := range series {
		x = keep*x + 0.1*math.Sqrt(1-keep*keep)*random.NormFloat64()
		series[step] = 5 + x
	}
	for range 5 {
		from := random.IntN(len(series) - 250)
		for step := range 250 {
			series[from+step] = math.NaN()
		}
	}
	return series
}

func TestWavesAreFoundToAFractionOfATurn(t *testing.T) {
	periods, amplitudes := []float64{12.4206, 12.6583, 25.8193, 6.2103}, []float64{1.3, 0.25, 0.12, 0.03}
	series := noise(1, 0.9)
	for step := range series {
		series[step] += 0.4 * math.Cos(2*math.Pi*float64(step)/12)
		for k, period := range periods {
			series[step] += amplitudes[k] * math.Sin(2*math.Pi*float64(step)/period+float64(k))
		}
	}
	found := Find(series, []float64{1.0 / 12}, 20)
	if len(found) != len(periods) {
		t.Fatalf("%d waves, want %d: %v", len(found), len(periods), found)
	}
	for k, w := range found {
		if turns := (w.Frequency - 1/periods[k]) * float64(len(series)); math.Abs(turns) > 0.1 || math.Abs(w.Amplitude()-amplitudes[k]) > 0.015 {
			t.Errorf("period %v: off by %.3f turns, with an amplitude of %.3f for %v", periods[k], turns, w.Amplitude(), amplitudes[k])
		}
	}
}

func TestNoiseOfAnyColourHasNoWaves(t *testing.T) {
	for seed := range uint64(10) {
		for _, keep := range []float64{-0.5, 0, 0.9, 0.999} {
			if found := Find(noise(seed, keep), nil, 20); len(found) > 0 {
				t.Errorf("seed %d, correlation %v: %v", seed, keep, found)
			}
		}
	}
}
