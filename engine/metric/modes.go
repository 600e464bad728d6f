package metric

import (
	"cmp"
	"math"
	"slices"

	"sda/engine/tensor"
)

const (
	maxModes = 6
	// distinct is the least mean silhouette that counts as several modes.
	// Halving a Gaussian scores up to about 0.55.
	distinct = 0.6
)

// Modes groups an ensemble's members. It returns each member's mode, and each
// mode's share of the members, largest first.
//
// Members are merged by Ward's rule on their Euclidean distances. The number of
// modes, six at most, is the one with the best mean silhouette; if even that is
// poor, there is one mode.
func Modes(ensemble tensor.Dense) (labels []int, shares []float64) {
	n := ensemble.Shape[0]
	between := distances(ensemble, ensemble)
	tree := newWard(between)
	best, bestScore := [][]int{make([]int, n)}, distinct
	for i := range n {
		best[0][i] = i
	}
	for count := n - 1; count >= 2; count-- {
		tree.mergeNearest()
		if count > min(maxModes, n/2) {
			continue
		}
		groups := slices.DeleteFunc(slices.Clone(tree.groups), func(g []int) bool { return g == nil })
		if score := silhouette(between, groups); score > bestScore {
			best, bestScore = groups, score
		}
	}
	slices.SortStableFunc(best, func(a, b []int) int { return cmp.Compare(len(b), len(a)) })
	labels = make([]int, n)
	for mode, group := range best {
		shares = append(shares, float64(len(group))/float64(n))
		for _, member := range group {
			labels[member] = mode
		}
	}
	return labels, shares
}

// ward is an agglomeration under way. A group that was merged away is nil.
type ward struct {
	groups [][]int
	cost   [][]float64 // twice the variance that merging two groups would add
}

func newWard(between [][]float64) ward {
	var w ward
	for i, row := range between {
		squares := make([]float64, len(row))
		for j, d := range row {
			squares[j] = d * d
		}
		w.groups, w.cost = append(w.groups, []int{i}), append(w.cost, squares)
	}
	return w
}

func (w ward) mergeNearest() {
	a, b := -1, -1
	for j, group := range w.groups {
		for i := 0; i < j && group != nil; i++ {
			if w.groups[i] != nil && (a < 0 || w.cost[j][i] < w.cost[b][a]) {
				a, b = i, j
			}
		}
	}
	// Lance and Williams's update.
	na, nb, joint := float64(len(w.groups[a])), float64(len(w.groups[b])), w.cost[a][b]
	for k, group := range w.groups {
		nk := float64(len(group))
		w.cost[a][k] = ((na+nk)*w.cost[a][k] + (nb+nk)*w.cost[b][k] - nk*joint) / (na + nb + nk)
		w.cost[k][a] = w.cost[a][k]
	}
	w.groups[a], w.groups[b] = slices.Concat(w.groups[a], w.groups[b]), nil
}

// silhouette returns the mean of (b − a)/max(a, b), where a is a member's mean
// distance within its group and b that to the nearest other. Loners score 0.
func silhouette(between [][]float64, groups [][]int) float64 {
	sum := 0.0
	for own, group := range groups {
		for _, member := range group {
			within, nearest := 0.0, math.Inf(1)
			for g, others := range groups {
				total := 0.0
				for _, other := range others {
					total += between[member][other]
				}
				if g == own {
					within = total / float64(max(1, len(others)-1))
				} else {
					nearest = min(nearest, total/float64(len(others)))
				}
			}
			if len(group) > 1 && max(within, nearest) > 0 {
				sum += (nearest - within) / max(within, nearest)
			}
		}
	}
	return sum / float64(len(between))
}
