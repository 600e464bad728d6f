package kind

import (
	"cmp"
	"math"
	"slices"
)

const (
	// greatLeaps is the number of a variable's greatest sound leaps from which its drivers are learned.
	greatLeaps = 30
	// longestLag is the most steps by which a leap may follow its driver's.
	longestLag = 2
	// mostDrivers bounds the drivers that are asked, since among many one would move by chance.
	mostDrivers = 3
	// largeShare is the share of a variable's changes, in either direction, that count as large.
	largeShare = 0.1
	// gainMargin is how many times more strongly than ever before a variable may answer its driver.
	gainMargin = 10
)

// peaks judges the outliers of a table by its other variables. A flood is as far from the flows beside it
// as a fault is, but it follows rain, as the river's lesser rises did.
type peaks struct {
	// sound holds each variable's track without its outliers.
	sound [][]float64
	// large holds the size from which each variable's falls and its rises are large.
	large [][2]float64
}

// A driver is a variable whose large changes of one sign go with most of another's great leaps, some steps later.
type driver struct {
	variable, lag int
	sign          float64
	// pushes holds its large changes at those leaps, sorted, and gain the greatest ratio of a leap to one.
	pushes []float64
	gain   float64
}

func newPeaks(tracks [][]float64, outliers [][]int) peaks {
	var p peaks
	for v, track := range tracks {
		sound := slices.Clone(track)
		for _, step := range outliers[v] {
			sound[step] = math.NaN()
		}
		var changes []float64
		for step := range sound {
			if c := change(sound, step); !math.IsNaN(c) {
				changes = append(changes, c)
			}
		}
		large := [2]float64{math.Inf(1), math.Inf(1)}
		if slices.Sort(changes); len(changes) > 0 {
			tail := int(largeShare * float64(len(changes)))
			large = [2]float64{max(0, -changes[tail]), max(0, changes[len(changes)-1-tail])}
		}
		p.sound, p.large = append(p.sound, sound), append(p.large, large)
	}
	return p
}

// change returns what a track gained at a step, or NaN.
func change(track []float64, step int) float64 {
	if step < 1 {
		return math.NaN()
	}
	return track[step] - track[step-1]
}

// unexplained returns those of a variable's sorted outliers that no driver accounts for.
func (p peaks) unexplained(v int, track []float64, outliers []int) (left []int) {
	if len(outliers) == 0 {
		return nil
	}
	drivers := map[float64][]driver{1: p.drivers(v, 1), -1: p.drivers(v, -1)}
	isExplained := false
	for i, step := range outliers {
		// A peak of several steps is judged by its first.
		if i == 0 || outliers[i-1] != step-1 {
			leap := change(track, step)
			if math.IsNaN(leap) && step+1 < len(track) {
				leap = -change(track, step+1)
			}
			isExplained = slices.ContainsFunc(drivers[math.Copysign(1, leap)], func(d driver) bool {
				push := p.push(d, step)
				return push >= d.pushes[len(d.pushes)/4] && math.Abs(leap) <= gainMargin*d.gain*push
			})
		}
		if !isExplained {
			left = append(left, step)
		}
	}
	return left
}

// push returns the change of a driver that would cause a leap at a step.
func (p peaks) push(d driver, step int) float64 {
	return d.sign * change(p.sound[d.variable], step-d.lag)
}

// drivers returns those of a variable's rises, or of its falls if the direction is -1, the surest first.
func (p peaks) drivers(v int, direction float64) (found []driver) {
	leap := func(step int) float64 { return direction * change(p.sound[v], step) }
	var steps []int
	for step := range p.sound[v] {
		if leap(step) > p.large[v][int(direction+1)/2] {
			steps = append(steps, step)
		}
	}
	if len(steps) < greatLeaps/2 {
		return nil
	}
	slices.SortStableFunc(steps, func(a, b int) int { return cmp.Compare(leap(b), leap(a)) })
	steps = steps[:min(len(steps), greatLeaps)]
	for other := range p.sound {
		for i := 0; other != v && i < 2*(longestLag+1); i++ {
			d := driver{variable: other, lag: i / 2, sign: float64(i%2*2 - 1)}
			for _, step := range steps {
				if push := p.push(d, step); push > p.large[other][i%2] {
					d.pushes, d.gain = append(d.pushes, push), max(d.gain, leap(step)/push)
				}
			}
			if slices.Sort(d.pushes); 2*len(d.pushes) > len(steps) {
				found = append(found, d)
			}
		}
	}
	slices.SortStableFunc(found, func(a, b driver) int { return len(b.pushes) - len(a.pushes) })
	return found[:min(len(found), mostDrivers)]
}
