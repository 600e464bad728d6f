package metric

import (
	"math"

	"sda/engine/tensor"
)

// W1 returns the exact Wasserstein distance between two ensembles of one shape:
// the mean Euclidean distance between members under the best one-to-one
// matching. Two samples of one law are not at distance zero, and the less so
// the fewer their members: compare with that floor.
func W1(a, b tensor.Dense) float64 {
	cost, sum := distances(a, b), 0.0
	for column, row := range match(cost) {
		sum += cost[row][column]
	}
	return sum / float64(len(cost))
}

func distances(a, b tensor.Dense) [][]float64 {
	table := make([][]float64, a.Shape[0])
	for i := range table {
		table[i] = make([]float64, b.Shape[0])
		for j := range table[i] {
			sum, other := 0.0, b.At(j).Data
			for k, v := range a.At(i).Data {
				d := float64(v) - float64(other[k])
				sum += d * d
			}
			table[i][j] = math.Sqrt(sum)
		}
	}
	return table
}

// match returns the row of each column in the cheapest assignment of a square
// table of finite costs. It is the Hungarian method: each row enters along the
// shortest augmenting path, in costs reduced by the rows' and columns' prices.
func match(cost [][]float64) []int {
	const free = -1
	n := len(cost)
	rowPrice, columnPrice := make([]float64, n), make([]float64, n+1)
	owner := make([]int, n+1) // column n holds the entering row
	for j := range owner {
		owner[j] = free
	}
	slack, previous, reached := make([]float64, n), make([]int, n), make([]bool, n+1)
	for row := range n {
		for j := range slack {
			slack[j], reached[j] = math.Inf(1), false
		}
		at := n
		for owner[at] = row; owner[at] != free; {
			reached[at] = true
			i, nearest := owner[at], free
			for j := range n {
				if reached[j] {
					continue
				}
				if reduced := cost[i][j] - rowPrice[i] - columnPrice[j]; reduced < slack[j] {
					slack[j], previous[j] = reduced, at
				}
				if nearest == free || slack[j] < slack[nearest] {
					nearest = j
				}
			}
			gap := slack[nearest]
			for j, inTree := range reached {
				if inTree {
					rowPrice[owner[j]] += gap
					columnPrice[j] -= gap
				} else {
					slack[j] -= gap
				}
			}
			at = nearest
		}
		for ; at != n; at = previous[at] {
			owner[at] = owner[previous[at]]
		}
	}
	return owner[:n]
}
