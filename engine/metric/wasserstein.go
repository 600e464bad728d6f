package metric

import (
	"math"
	"slices"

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
	n := len(cost)
	m := matching{
		cost: cost, owner: slices.Repeat([]int{free}, n+1),
		rowPrice: make([]float64, n), columnPrice: make([]float64, n+1), previous: make([]int, n),
	}
	for row := range n {
		m.slack, m.reached = slices.Repeat([]float64{math.Inf(1)}, n), make([]bool, n+1)
		at := n // a spare column, which holds the entering row
		for m.owner[at] = row; m.owner[at] != free; {
			at = m.reach(at)
		}
		for ; at != n; at = m.previous[at] {
			m.owner[at] = m.owner[m.previous[at]]
		}
	}
	return m.owner[:n]
}

const free = -1

type matching struct {
	cost                  [][]float64
	owner                 []int // each column's row
	rowPrice, columnPrice []float64
	// These describe the search for one path, by column.
	slack    []float64
	previous []int
	reached  []bool
}

// reach adds a column to the search, and returns the nearest one outside it.
func (m *matching) reach(column int) int {
	m.reached[column] = true
	row, nearest := m.owner[column], free
	for j, cost := range m.cost[row] {
		if m.reached[j] {
			continue
		}
		if reduced := cost - m.rowPrice[row] - m.columnPrice[j]; reduced < m.slack[j] {
			m.slack[j], m.previous[j] = reduced, column
		}
		if nearest == free || m.slack[j] < m.slack[nearest] {
			nearest = j
		}
	}
	gap := m.slack[nearest]
	for j, inside := range m.reached {
		if inside {
			m.rowPrice[m.owner[j]] += gap
			m.columnPrice[j] -= gap
		} else {
			m.slack[j] -= gap
		}
	}
	return nearest
}
