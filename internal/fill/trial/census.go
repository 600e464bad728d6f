package trial

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"sda/engine/state"
	"sda/engine/tensor"
	"sda/internal/data/dataset"
	"sda/internal/fill/gaps"
)

// classes is the number of classes of length or depth: 1, 2 to 3, 4 to 9, and so on.
const classes = 8

func classOf(steps int) (class int) {
	for top := 1; top < steps && class < classes-1; top *= 3 {
		class++
	}
	return class
}

// gap is a run of steps in which one place of a record has no value.
type gap struct {
	record      *gaps.Record
	first, size int
	place       int
}

// census describes the gaps of some records.
type census struct {
	variables []variableCensus
	// company is the share of the gappy variables that is missing, at the step of a typical missing value.
	company float64
}

type variableCensus struct {
	// missing counts the gaps' values, censored ones included, and measured the others.
	missing, measured int
	// byDepth and byLength count the other missing values by class: how far they lie
	// from a measured value, and how long their gap is.
	byDepth, byLength [classes]float64
	// examples is a random sample of the seen gaps of each length.
	examples [classes][]gap
	seen     [classes]int
}

func takeCensus(records []*gaps.Record, masked []bool, random *rand.Rand) census {
	layout := records[0].Kinds.Layout
	size, cells := layout.Size(), layout.Cells()
	c := census{variables: make([]variableCensus, len(layout.Variables))}
	var missing, pairs, open float64
	for _, r := range records {
		began := slices.Repeat([]int{-1}, size)
		for step := range r.Steps + 1 {
			absent, skipped := 0.0, r.IsSkipped(step)
			for place := range size {
				isOpen := step < r.Steps && !skipped && !masked[place] && !r.IsLeft(step, place)
				isGap := isOpen && r.IsGap(step, place)
				if isOpen && !isGap {
					c.variables[place/cells].measured++
				}
				if isGap {
					c.variables[place/cells].missing++
					isGap = !r.IsCensored(step, place)
				}
				switch {
				case isGap:
					if absent++; began[place] < 0 {
						began[place] = step
					}
				case began[place] >= 0:
					c.variables[place/cells].add(gap{r, began[place], step - began[place], place}, random)
					began[place] = -1
				}
			}
			missing, pairs = missing+absent, pairs+absent*absent
		}
	}
	for place, isMasked := range masked[:size] {
		if !isMasked && c.variables[place/cells].missing > 0 {
			open++
		}
	}
	c.company = pairs / max(missing*open, 1)
	return c
}

func (v *variableCensus) add(g gap, random *rand.Rand) {
	const mostExamples = 256
	ends := 0 // The sides on which the gap has a measured value.
	if g.first > 0 {
		ends++
	}
	if g.first+g.size < g.record.Steps {
		ends++
	}
	for i := range g.size {
		depth := [3]int{g.size, i + 1, min(i+1, g.size-i)}[ends]
		v.byDepth[classOf(depth)]++
	}
	class := classOf(g.size)
	v.byLength[class] += float64(g.size)
	if v.seen[class]++; len(v.examples[class]) < mostExamples {
		v.examples[class] = append(v.examples[class], g)
	} else if i := random.IntN(v.seen[class]); i < mostExamples {
		v.examples[class][i] = g
	}
}

// typicalLength returns about the length of the gap in which a share of the missing values is reached, from the shortest gaps up.
func (c census) typicalLength(share float64) int {
	var values [classes]float64
	for _, v := range c.variables {
		floats.AddScaled(values[:], 1/max(floats.Sum(v.byLength[:]), 1), v.byLength[:])
	}
	floats.CumSum(values[:], values[:])
	class, length, count := slices.IndexFunc(values[:], func(n float64) bool { return n >= share*values[classes-1] }), 0, 0
	for _, v := range c.variables {
		for _, g := range v.examples[class] {
			length, count = length+g.size, count+1
		}
	}
	return max(length/max(count, 1), 1)
}

func (c census) isEmpty() bool {
	return !slices.ContainsFunc(c.variables, func(v variableCensus) bool { return floats.Sum(v.byLength[:]) > 0 })
}

// usualGaps makes up a record that only lends its gaps, for a history that has none.
// In a table each variable has as many missing values in gaps of 1, 6 and 36 steps.
// On a grid about half of each step lies under a cloud.
func usualGaps(layout state.Layout, random *rand.Rand) *gaps.Record {
	size, nan := layout.Size(), float32(math.NaN())
	var states tensor.Dense
	if layout.Cells() == 1 {
		lengths := slices.Concat(slices.Repeat([]int{1}, 36), slices.Repeat([]int{6}, 6), []int{36})
		states = tensor.Zeros(1+min(size, 8)*(3*36+len(lengths)), size)
		for v := range size {
			step := 1 + v%8*(3*36+len(lengths))
			for _, length := range lengths {
				for i := range length {
					states.Data[(step+i)*size+v] = nan
				}
				step += length + 1
			}
		}
	} else {
		const steps, wave = 8, 0.35
		states = tensor.Zeros(steps, size)
		_, ny := layout.Extent()
		for step := range steps {
			angle, phaseX, phaseY := random.Float64()*math.Pi, random.Float64()*2*math.Pi, random.Float64()*2*math.Pi
			sin, cos := math.Sincos(angle)
			for place := range size {
				x, y := float64(place%layout.Cells()/ny), float64(place%ny)
				if math.Sin(wave*(cos*x+sin*y)+phaseX)+math.Sin(wave*(cos*y-sin*x)+phaseY) > 0 {
					states.Data[step*size+place] = nan
				}
			}
		}
	}
	return gaps.Screen(&dataset.Dataset{Layout: layout, Runs: []dataset.Run{{States: states}}}, true)[0]
}
