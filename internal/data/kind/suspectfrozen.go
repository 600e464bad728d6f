package kind

import (
	"math"
	"slices"
)

const (
	// fewestFrozen is the shortest run of equal readings that can be a frozen sensor.
	fewestFrozen = 24
	// plateausBeside is the number of plateaus on either side that show how a variable was moving.
	plateausBeside = 10
	// frozenRatio is how many times longer than those a frozen one is.
	frozenRatio = 8
	// shelfRatio is the same for one that the readings enter and leave without a jump.
	shelfRatio = 32
	// restingShare is the share of a variable's range, at either end, in which it may rest.
	restingShare = 0.02
)

// A plateau is one or more equal readings in a row, across any gaps.
type plateau struct {
	value              float64
	first, last, count int
}

func plateausOf(track []float64) (plateaus []plateau) {
	for step, value := range track {
		switch n := len(plateaus); {
		case math.IsNaN(value):
		case n > 0 && plateaus[n-1].value == value:
			plateaus[n-1].last = step
			plateaus[n-1].count++
		default:
			plateaus = append(plateaus, plateau{value, step, step, 1})
		}
	}
	return plateaus
}

// frozen returns the steps at which a sensor only repeated its last reading: it stopped dead for far
// longer than it otherwise pauses, and not at a level at which the variable rests.
func frozen(track []float64) (steps []int) {
	plateaus := plateausOf(track)
	isLong := func(p plateau) bool { return p.count >= fewestFrozen }
	if len(plateaus) <= 2*plateausBeside || !slices.ContainsFunc(plateaus, isLong) {
		return nil
	}
	usualMove, lengths := medianMove(plateaus), map[float64][]int{}
	var levels []float64
	for _, p := range plateaus {
		lengths[p.value] = append(lengths[p.value], p.count)
	}
	for level, counts := range lengths {
		levels = append(levels, level)
		slices.Sort(counts)
	}
	slices.Sort(levels)
	for i, p := range plateaus {
		beside := plateaus[max(0, i-plateausBeside):min(len(plateaus), i+plateausBeside+1)]
		ratio := frozenRatio
		if isLong(p) && isShelf(plateaus[max(0, i-1):min(len(plateaus), i+2)], levels) {
			ratio = shelfRatio
		}
		if !isLong(p) || !p.stopsDead(beside, usualMove, ratio) || p.rests(levels, lengths[p.value]) {
			continue
		}
		for step := p.first + 1; step <= p.last; step++ {
			if !math.IsNaN(track[step]) {
				steps = append(steps, step)
			}
		}
	}
	return steps
}

// medianMove returns the usual change from one of two or more plateaus to the next.
func medianMove(plateaus []plateau) float64 {
	moves := make([]float64, len(plateaus)-1)
	for i := range moves {
		moves[i] = math.Abs(plateaus[i+1].value - plateaus[i].value)
	}
	slices.Sort(moves)
	return moves[len(moves)/2]
}

// isShelf reports whether each of some plateaus is at the level next to that of the one before.
func isShelf(plateaus []plateau, levels []float64) bool {
	for i := 1; i < len(plateaus); i++ {
		from, _ := slices.BinarySearch(levels, plateaus[i-1].value)
		if to, _ := slices.BinarySearch(levels, plateaus[i].value); max(to-from, from-to) > 1 {
			return false
		}
	}
	return true
}

// stopsDead reports whether the variable was moving as usual around a plateau, which is among those beside it.
// One that comes to a halt by itself, as freezing soil or a damped swing does, slows down first.
func (p plateau) stopsDead(beside []plateau, usualMove float64, ratio int) bool {
	rivals := 0
	for _, other := range beside {
		if other != p && ratio*other.count > p.count {
			rivals++
		}
	}
	// One rival is allowed, since a sensor may stick twice in a row.
	return rivals <= 1 && 4*medianMove(beside) >= usualMove
}

// rests reports whether a plateau is at a level at which the variable often stays, or at an end of its range,
// as in a dry spell, a night or a fog. Levels holds the distinct values, and lengths those of the plateaus at this one, both sorted.
func (p plateau) rests(levels []float64, lengths []int) bool {
	const often = 4
	if len(lengths) >= often && frozenRatio*lengths[len(lengths)-often] > p.count {
		return true
	}
	low, high := levels[0], levels[len(levels)-1]
	if len(lengths) == 1 && len(levels) > 2 && (p.value == low && 2*levels[1] > low+high || p.value == high && 2*levels[len(levels)-2] < low+high) {
		return false // It lies far from all other readings, as does the zero of a dead sensor.
	}
	return min(p.value-low, high-p.value) <= restingShare*(high-low)
}
