// Package axis holds what every picture needs, whichever renderer draws it: round numbers and
// dates to mark, the extent of values that share a pixel, and the range of a colour scale.
package axis

import (
	"math"
	"strconv"
	"strings"
)

// finer shrinks a spacing that gave fewer than two ticks. It skips no round spacing.
const finer = 0.75

// Spacing returns the least of 1, 2 or 5 times a power of ten that reaches least.
func Spacing(least float64) float64 {
	unit := math.Pow(10, math.Floor(math.Log10(least)))
	for _, multiple := range []float64{1, 2, 5} {
		if multiple*unit >= least {
			return multiple * unit
		}
	}
	return 10 * unit
}

// Multiples returns those of a spacing from low to high.
func Multiples(spacing, low, high float64) (ticks []float64) {
	for i := math.Ceil(low / spacing); i*spacing <= high; i++ {
		ticks = append(ticks, i*spacing)
	}
	return ticks
}

// Ticks returns round numbers from low to high, at most about count intervals apart. There are at
// least two, since one gives no scale, or none if the range is too narrow to divide or not finite.
func Ticks(low, high, count float64) []float64 {
	const resolution = 1e-13 // of a float64, with room for the rounding of multiples
	for least := (high - low) / max(1, count); least > resolution*math.Abs(high) && !math.IsInf(least, 0); least *= finer {
		if ticks := Multiples(Spacing(least), low, high); len(ticks) > 1 {
			return ticks
		}
	}
	return nil
}

// Label writes a tick with the digits that tell it from others a spacing away.
func Label(tick, spacing float64) string {
	switch {
	case tick == 0:
		return "0"
	case spacing > 1e6 || spacing < 0.9e-5:
		return strconv.FormatFloat(tick, 'g', 12, 64)
	}
	return strconv.FormatFloat(tick, 'f', max(0, int(math.Ceil(-math.Log10(spacing)-0.01))), 64)
}

// Title joins a name and its unit, unless the name has that in brackets or as its last word.
func Title(name, unit string) string {
	if unit == "" || strings.Contains(name, "("+unit+")") || strings.Contains(name, "["+unit+"]") || strings.HasSuffix(name, " "+unit) {
		return name
	}
	return name + " (" + unit + ")"
}

// Degrees writes an angle to some digits, with the first of two signs, such as "EW", if it is positive.
func Degrees(angle float64, signs string, digits int) string {
	angle = math.Remainder(angle, 360)
	text := strconv.FormatFloat(math.Abs(angle), 'g', digits, 64) + "°"
	switch {
	case angle == 0 || math.Abs(angle) == 180:
		return text
	case angle < 0:
		return text + signs[1:]
	}
	return text + signs[:1]
}
