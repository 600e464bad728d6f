package graph_test

import (
	"math"
	"slices"
	"testing"

	"sda/engine/graph"
)

const draws = 100_000

func noise(seed uint64, member, draw int) []float64 {
	key, values := graph.NoiseKey(seed, member, draw), make([]float64, 0, draws)
	for pair := range draws / 2 {
		even, odd := graph.Normal(key, pair)
		values = append(values, float64(even), float64(odd))
	}
	return values
}

// distanceFromNormal returns the Kolmogorov-Smirnov statistic, times the root of
// the count. A normal sample exceeds 1.95 once in a thousand.
func distanceFromNormal(values []float64) (distance float64) {
	n := float64(len(values))
	for i, v := range slices.Sorted(slices.Values(values)) {
		distance = max(distance, math.Abs(math.Erfc(-v/math.Sqrt2)/2-(float64(i)+0.5)/n))
	}
	return distance * math.Sqrt(n)
}

func TestNoiseIsStandardNormal(t *testing.T) {
	along := noise(1, 0, 0)
	// The same element of successive members is what an ensemble is made of.
	across := make([]float64, draws)
	for member := range across {
		first, _ := graph.Normal(graph.NoiseKey(1, member, 0), 0)
		across[member] = float64(first)
	}
	for name, values := range map[string][]float64{"within a member": along, "across members": across} {
		if d := distanceFromNormal(values); d > 1.95 {
			t.Errorf("%s: the Kolmogorov-Smirnov statistic is %.2f", name, d)
		}
		var fourth float64
		for _, v := range values {
			fourth += v * v * v * v / draws
		}
		if math.Abs(fourth-3) > 4*math.Sqrt(96.0/draws) {
			t.Errorf("%s: the fourth moment is %.3f, want 3", name, fourth)
		}
	}
}

func TestNoiseIsIndependent(t *testing.T) {
	base := noise(1, 0, 0)
	for name, other := range map[string][]float64{
		"seed": noise(2, 0, 0), "member": noise(1, 1, 0), "draw": noise(1, 0, 1),
		"element": base[1:], "pair": base[2:], "row": base[64:],
	} {
		var product, ofSquares float64
		for i, v := range other {
			product += v * base[i]
			ofSquares += (v*v - 1) * (base[i]*base[i] - 1) / 2
		}
		if limit := 4 * math.Sqrt(draws); math.Abs(product) > limit || math.Abs(ofSquares) > limit {
			t.Errorf("next %s: the correlation is %.4f, and that of squares %.4f", name, product/draws, ofSquares/draws)
		}
	}
}

func TestNoiseKeysAreDistinctWholeNumbers(t *testing.T) {
	seen := map[[graph.KeySize]float32]bool{}
	for i := range 27_000 {
		key := graph.NoiseKey(uint64(i%30), i/30%30, i/900)
		for _, v := range key {
			if v != float32(uint32(v)) || v >= 1<<24 {
				t.Fatalf("key %v is not of 24-bit whole numbers", key)
			}
		}
		if seen[key] {
			t.Fatalf("key %v comes twice", key)
		}
		seen[key] = true
	}
}
