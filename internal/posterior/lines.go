package posterior

import "math"

// Neighbours finds the measured steps around gaps, each place on its own.
type Neighbours struct {
	steps int
	value func(step, place int) float64
	// around holds, for each place, those of the last gap that was asked for.
	around [][2]int
}

// NewNeighbours returns the finder for so many steps and places, whose values are NaN in gaps.
func NewNeighbours(steps, places int, value func(step, place int) float64) *Neighbours {
	return &Neighbours{steps, value, make([][2]int, places)}
}

// Line returns the value of a gap on the straight line between its neighbours, whose rise
// is their difference. Before the first and after the last value, that value is held, and a place with
// none gets NaN. Depth is how many steps the gap lies from the nearest measured value.
func (n *Neighbours) Line(step, place int, difference func(a, b float64) float64) (value float64, depth int) {
	around := &n.around[place]
	if step <= around[0] || step >= around[1] {
		*around = [2]int{step - 1, step + 1}
		for around[0] >= 0 && math.IsNaN(n.value(around[0], place)) {
			around[0]--
		}
		for around[1] < n.steps && math.IsNaN(n.value(around[1], place)) {
			around[1]++
		}
	}
	before, after := around[0], around[1]
	switch {
	case before < 0 && after == n.steps:
		return math.NaN(), n.steps
	case before < 0:
		return n.value(after, place), after - step
	case after == n.steps:
		return n.value(before, place), step - before
	}
	start := n.value(before, place)
	rise := difference(n.value(after, place), start)
	return start + rise*float64(step-before)/float64(after-before), min(step-before, after-step)
}

// WithLines returns a whole trajectory's problem with the Lines through its own values.
func (p Problem) WithLines() Problem {
	size := len(p.Values.Data) / p.Steps.Len()
	n := NewNeighbours(p.Steps.Len(), size, func(step, place int) float64 { return float64(p.Values.Data[step*size+place]) })
	p.Lines = func(step, place int) float64 {
		line, _ := n.Line(step-p.Steps.From, place, func(a, b float64) float64 { return a - b })
		return line
	}
	return p
}
