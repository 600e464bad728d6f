package chart

import (
	"math"
	"strconv"

	"gonum.org/v1/plot"

	"sda/internal/axis"
)

// roundTicks marks a few multiples of 1, 2 or 5 times a power of ten. The
// library's own choice often falls on such values as 3, 13 and 23.
func roundTicks(low, high float64) []plot.Tick { return labelled(axis.Ticks(low, high, 6)) }

// labelled names evenly spaced ticks.
func labelled(values []float64) (ticks []plot.Tick) {
	for _, v := range values {
		ticks = append(ticks, plot.Tick{Value: v, Label: axis.Label(v, values[1]-values[0])})
	}
	return ticks
}

// doublingTicks suits a logarithmic axis of small range.
func doublingTicks(low, high float64) []plot.Tick {
	var ticks []plot.Tick
	for v := math.Exp2(math.Ceil(math.Log2(low))); v <= high; v *= 2 {
		ticks = append(ticks, plot.Tick{Value: v, Label: strconv.FormatFloat(v, 'g', -1, 64)})
	}
	if len(ticks) < 2 {
		return roundTicks(low, high)
	}
	return ticks
}
