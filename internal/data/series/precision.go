package series

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"sda/internal/data/record"
)

// decimalsOf returns the number of decimals to which a column was measured. It
// looks past the noise of binary numbers, as in 5.827000141143799 for 5.827, and
// past a few longer values. Values that were computed, and so have every digit,
// count as measured to a ten-thousandth of their spread.
func decimalsOf(values []float64) int {
	var sample []float64
	for _, v := range values {
		if !math.IsNaN(v) {
			sample = append(sample, v)
		}
	}
	// Repeats are dropped, so that the zeros of a rain gauge do not outvote its rain.
	slices.Sort(sample)
	if sample = slices.Compact(sample); len(sample) == 0 {
		return 0
	}
	isSingle := !slices.ContainsFunc(sample, func(v float64) bool { return math.Abs(float64(float32(v))-v) > 1e-14*math.Abs(v) })
	var counts []int
	for i := 0; i < len(sample); i += 1 + len(sample)/2000 {
		text := strconv.FormatFloat(sample[i], 'e', 12, 64)
		if isSingle {
			text = strconv.FormatFloat(sample[i], 'e', -1, 32)
		}
		digits, power, _ := strings.Cut(strings.TrimPrefix(text, "-"), "e")
		exponent, _ := strconv.Atoi(power)
		counts = append(counts, max(0, len(strings.TrimRight(digits, "0"))-2)-exponent)
	}
	slices.Sort(counts)
	decimals := max(0, counts[len(counts)*9/10])
	if spread := sample[len(sample)*3/4] - sample[len(sample)/4]; spread > 0 {
		decimals = min(decimals, max(3, 4-int(math.Floor(math.Log10(spread)))))
	}
	return decimals
}

// spellFill returns a fill's mean, low, median and high with so many decimals.
// A band whose ends would round to one number is rounded outwards instead.
func spellFill(fill record.Fill, decimals int) (texts [4]string) {
	scale := math.Pow10(decimals)
	low, high := math.Round(fill.Low*scale), math.Round(fill.High*scale)
	if low == high && fill.Low < fill.High {
		// The margin keeps an end that lies on a bound from stepping over it.
		low, high = math.Floor(fill.Low*scale+1e-3), math.Ceil(fill.High*scale-1e-3)
		high = max(low, high)
	}
	for i, v := range [4]float64{math.Round(fill.Mean * scale), low, math.Round(fill.Median * scale), high} {
		if v == 0 {
			v = 0 // Not -0.
		}
		texts[i] = strconv.FormatFloat(v/scale, 'f', decimals, 64)
	}
	return texts
}

// remainders holds, for each column of fills, what rounding has so far taken off its
// means, in units of its last decimal. The zero value is ready for use.
type remainders map[remainderKey]float64

// remainderKey tells apart the columns of one file: its sites' tracks, and their variables.
type remainderKey struct {
	track *track
	place int
}

// keepTotal rounds a fill's mean up or down, whichever keeps the sum of its column's written fills
// nearest to that of their means. Rounded alone, a drizzle of small means would all be written as 0.
func (r *remainders) keepTotal(k *track, fill record.Fill, decimals int) record.Fill {
	if *r == nil {
		*r = remainders{}
	}
	key, scale := remainderKey{k, fill.Place}, math.Pow10(decimals)
	exact := fill.Mean * scale
	if math.IsNaN(exact) || math.IsInf(exact, 0) {
		return fill
	}
	// The margin keeps a mean that lies on a bound from stepping over it.
	const margin = 1e-3
	written := min(max(math.Round(exact+(*r)[key]), math.Floor(exact+margin)), math.Ceil(exact-margin))
	(*r)[key] += exact - written
	fill.Mean = written / scale
	return fill
}
