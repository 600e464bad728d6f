package kind

import (
	"math"
	"slices"

	"sda/engine/state"
)

// Suspects returns the sorted flat indices of readings that look like faults: the
// [Outliers] and, in a table, the readings of a sensor that is frozen.
func Suspects(measured Series, layout state.Layout) []int {
	found := Outliers(measured, layout)
	for v := 0; layout.Cells() == 1 && v < len(layout.Variables); v++ {
		for _, step := range frozen(measured.track(layout, v)) {
			found = append(found, step*layout.Size()+v)
		}
	}
	slices.Sort(found)
	return slices.Compact(found)
}

// Outliers returns the sorted flat indices of values that lie far beyond all the others of their variable and, in a
// table, of single values that leap away and back far faster than it ever moves, unless other variables explain them.
func Outliers(measured Series, layout state.Layout) []int {
	// In a table, places holds each variable's steps, and on a grid its flat indices.
	places := make([][]int, len(layout.Variables))
	for v := range places {
		c := describe([]Series{measured}, layout, v)
		low, high := c.plausible(measured, layout, v)
		if c.least < low || c.most > high {
			places[v] = measured.outside(layout, v, low, high)
		}
		if !c.isDirection() {
			places[v] = append(places[v], spikes(c.track, high-low)...)
		}
		places[v] = slices.Compact(slices.Sorted(slices.Values(places[v])))
	}
	found := slices.Concat(places...)
	if len(found) > 0 && layout.Cells() == 1 {
		tracks := make([][]float64, len(places))
		for v := range tracks {
			tracks[v] = measured.track(layout, v)
		}
		found = nil
		p := newPeaks(tracks, places)
		for v, steps := range places {
			for _, step := range p.unexplained(v, tracks[v], steps) {
				found = append(found, step*layout.Size()+v)
			}
		}
	}
	slices.Sort(found)
	return found
}

// outside returns where a variable is outside a range: the steps in a table, and the flat indices on a grid.
func (s Series) outside(layout state.Layout, v int, low, high float64) (places []int) {
	stride := 1
	if layout.Cells() == 1 {
		stride = layout.Size()
	}
	for i, value := range s.values(layout, v) {
		if value < low || value > high {
			places = append(places, i/stride)
		}
	}
	return places
}

// track returns a table's variable at each step.
func (s Series) track(layout state.Layout, v int) []float64 {
	track := make([]float64, s.Len()/layout.Size())
	for step := range track {
		track[step] = s.At(step*layout.Size() + v)
	}
	return track
}

// plausible returns the range of the values that are not far out. It starts from
// the bulk of them, and grows by whatever lies within a few times its own width. A
// long tail, such as that of floods, is thus taken in step by step.
func (c column) plausible(measured Series, layout state.Layout, v int) (low, high float64) {
	if len(c.sorted) == 0 {
		return c.least, c.most
	}
	// What is mostly zero, or any other one value, is judged by its other values.
	median := c.sorted[len(c.sorted)/2]
	others := slices.DeleteFunc(slices.Clone(c.sorted), func(value float64) bool { return value == median })
	if len(others) < 12 {
		return c.least, c.most
	}
	trim := 1 + len(others)/50
	low, high = min(others[trim], median), max(others[len(others)-1-trim], median)
	for {
		reach := 4 * (high - low)
		if low <= median && median-low < (high-median)/8 {
			reach *= 2 // Rain and the like leave wide spaces between their greatest values.
		}
		least, most := extremes([]Series{measured}, layout, v, low-4*(high-low), high+reach)
		if least >= low && most <= high {
			return low, high
		}
		low, high = min(low, least), max(high, most)
	}
}

// spikes returns the steps of a track that differ from both of their measured
// neighbours, in one direction, by a good part of its width and by six times
// nearly any other change.
func spikes(track []float64, width float64) (found []int) {
	var steps []int
	var changes []float64
	for step, value := range track {
		if math.IsNaN(value) {
			continue
		}
		if len(steps) > 0 && value != track[steps[len(steps)-1]] {
			changes = append(changes, math.Abs(value-track[steps[len(steps)-1]]))
		}
		steps = append(steps, step)
	}
	if len(changes) < 100 {
		return nil
	}
	slices.Sort(changes)
	least := max(6*changes[len(changes)-5-len(changes)/50], width/5)
	for i := 1; i+1 < len(steps); i++ {
		before, now, after := track[steps[i-1]], track[steps[i]], track[steps[i+1]]
		isNear := steps[i+1]-steps[i-1] <= 4*(1+len(track)/len(steps))
		if leap := max(now-max(before, after), min(before, after)-now); isNear && leap > least && math.Abs(after-before) < leap/2 {
			found = append(found, steps[i])
		}
	}
	return found
}
