package transform

import (
	"math"
	"slices"
	"sort"
)

const (
	// leastPile is the least share of the readings that is worth censoring.
	leastPile = 0.02
	// leastFree is the fewest readings that must lie outside the piles, to tell the latent scale.
	leastFree = 8
	// strays is the share of the readings at either end that may lie beyond a pile.
	strays = 0.005
	// pileQuantiles describe a pile whose readings differ.
	pileQuantiles = 32
)

// lowPile returns how many of some sorted readings pile up at their low end.
func lowPile(sorted []float64) int {
	exact, near := exactPile(sorted), nearPile(sorted)
	// Drizzle beside a great many dry days is rain, and no part of their pile.
	count := near
	if 2*exact > near {
		count = exact
	}
	if float64(count) < leastPile*float64(len(sorted)) || len(sorted)-count < leastFree {
		return 0
	}
	return count
}

// upTo counts the sorted readings that are at most a value.
func upTo(sorted []float64, value float64) int {
	return sort.Search(len(sorted), func(i int) bool { return sorted[i] > value })
}

// exactPile counts the least reading, and any strays below it, if it is commoner than each
// of the next few by more than chance.
func exactPile(sorted []float64) int {
	const neighbours, excess, deviations = 3, 1.3, 3
	least := sorted[int(strays*float64(len(sorted)))]
	count, beside := upTo(sorted, least), 0.0
	for from, k := count, 0; k < neighbours && from < len(sorted); k++ {
		to := upTo(sorted, sorted[from])
		from, beside = to, max(beside, float64(to-from))
	}
	if float64(count-sort.SearchFloat64s(sorted, least)) <= excess*beside+deviations*math.Sqrt(beside) {
		return 0
	}
	return count
}

// nearPile counts the lowest readings, if many of them lie in a sliver of the range and few
// in a far wider band above it. A skewed variable without a floor has no such cliff.
func nearPile(sorted []float64) (count int) {
	const (
		// The slivers are shares of the range without its strays.
		narrowest, widest = 1e-4, 0.02
		// The band is so many times wider, and may hold at most a share of the sliver's readings.
		wider, mostShare = 10, 0.15
		leastShare       = 0.1
	)
	n := float64(len(sorted))
	low, high := sorted[int(strays*n)], sorted[int((1-strays)*(n-1))]
	best := mostShare
	for sliver := narrowest; sliver <= widest; sliver *= math.Sqrt2 {
		width := sliver * (high - low)
		within := upTo(sorted, low+width)
		share := float64(upTo(sorted, low+(1+wider)*width)-within) / float64(within)
		// Readings that are rounded leave the band above any one of them empty.
		if share < best && float64(within) >= leastShare*n && sorted[within-1] > low {
			best, count = share, within
		}
	}
	return count
}

// describePile returns the [End] of some sorted readings that pile up.
func describePile(sorted []float64) End {
	if sorted[0] == sorted[len(sorted)-1] {
		return End{Flat: true, Pile: []float64{sorted[0]}}
	}
	end := End{Flat: true}
	for k := range pileQuantiles {
		end.Pile = append(end.Pile, sorted[(2*k+1)*len(sorted)/(2*pileQuantiles)])
	}
	return end
}

// mirrored returns the negatives of sorted readings, sorted.
func mirrored(sorted []float64) []float64 {
	negatives := make([]float64, len(sorted))
	for i, value := range slices.Backward(sorted) {
		negatives[len(sorted)-1-i] = -value
	}
	return negatives
}
