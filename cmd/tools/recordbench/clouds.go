package main

import (
	"math"
	"math/rand/v2"
	"slices"

	"sda/internal/vector"
)

func withNoise(r record, noise float64, random *rand.Rand) record {
	r = r.clone()
	for i := range r.values {
		r.values[i] += float32(noise * random.NormFloat64())
	}
	return r
}

// atStations keeps some fixed cells, of those that have a value at the first step.
func atStations(r record, count int, random *rand.Rand) record {
	cells := slices.DeleteFunc(random.Perm(r.cells()), func(cell int) bool { return vector.IsGap(r.values[cell]) })[:count]
	kept := r
	kept.values = slices.Repeat([]float32{gap}, len(r.values))
	for first := 0; first < len(r.values); first += r.cells() {
		for _, cell := range cells {
			kept.values[first+cell] = r.values[first+cell]
		}
	}
	return kept
}

// clouded hides a share of each step's map, where white noise that was smoothed by a
// Gaussian of 3 cells is highest.
func clouded(r record, cover float64, random *rand.Rand) record {
	r = r.clone()
	for step := range slices.Chunk(r.values, r.size()) {
		height := smoothNoise(len(r.y), len(r.x), random)
		limit := slices.Sorted(slices.Values(height))[int((1-cover)*float64(len(height)))]
		for i := range step {
			if height[i%len(height)] >= limit {
				step[i] = gap
			}
		}
	}
	return r
}

// smoothNoise filters white noise along both axes, with mirrors at the edges.
func smoothNoise(rows, columns int, random *rand.Rand) []float64 {
	const deviation, reach = 3, 12
	values := make([]float64, rows*columns)
	for i := range values {
		values[i] = random.NormFloat64()
	}
	for range 2 {
		// Each pass filters along the columns' direction, and transposes.
		sums, turned := make([]float64, columns), make([]float64, len(values))
		for row := range rows {
			clear(sums)
			for lag := -reach; lag <= reach; lag++ {
				from := (row + lag + 2*reach*rows) % (2 * rows)
				weight := math.Exp(-0.5 * float64(lag*lag) / (deviation * deviation))
				for column, v := range values[min(from, 2*rows-1-from)*columns:][:columns] {
					sums[column] += weight * v
				}
			}
			for column, sum := range sums {
				turned[column*rows+row] = sum
			}
		}
		values, rows, columns = turned, columns, rows
	}
	return values
}
