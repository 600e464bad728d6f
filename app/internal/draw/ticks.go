package draw

import (
	"math"
	"strconv"
	"strings"
)

// Ticks returns round numbers from low to high: multiples of 1, 2 or 5 times a
// power of ten, spaced to give at most about count intervals.
func Ticks(low, high, count float64) []float64 {
	rough := (high - low) / max(1, count)
	if !(rough > 1e-9*math.Abs(high)) {
		return nil
	}
	power := math.Pow(10, math.Floor(math.Log10(rough)))
	spacing := 10 * power
	for _, multiple := range []float64{5, 2, 1} {
		if multiple*power >= rough {
			spacing = multiple * power
		}
	}
	var ticks []float64
	for i := math.Ceil(low / spacing); i*spacing <= high; i++ {
		ticks = append(ticks, i*spacing)
	}
	return ticks
}

// Number writes v to some significant digits, with a true minus sign.
func Number(v float64, digits int) string {
	if v == 0 {
		return "0"
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', digits-1, 64), 64) // It reads what was just written.
	return strings.ReplaceAll(strconv.FormatFloat(rounded, 'g', max(6, digits), 64), "-", "−")
}
