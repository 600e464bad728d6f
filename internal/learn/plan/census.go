package plan

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"sda/engine/state"
	"sda/internal/advice"
	"sda/internal/data/dataset"
)

// sampleSize bounds the values of a variable on which its link is chosen.
const sampleSize = 1 << 16

// census is what one pass over the data finds.
type census struct {
	// steps counts those that have a value.
	steps int
	// masked marks the places of a state that never have a value, and open lists the others.
	masked   []bool
	open     []int
	gapShare float64
	// These have an entry for each variable.
	counts   []int
	negative []bool
	samples  [][]float64
}

func takeCensus(runs []dataset.Run, layout state.Layout) (census, error) {
	variables, cells, size, steps := len(layout.Variables), layout.Cells(), layout.Size(), 0
	for _, run := range runs {
		steps += run.States.Shape[0]
	}
	c := census{masked: slices.Repeat([]bool{true}, size), negative: make([]bool, variables), samples: make([][]float64, variables)}
	seen, every := make([]int, variables), steps*cells/sampleSize|1
	for _, run := range runs {
		for step := range run.States.Shape[0] {
			values := run.States.At(step).Data
			if !isVoid(values) {
				c.steps++
			}
			for i, value := range values {
				if isGap(value) {
					continue
				}
				v := i / cells
				c.masked[i], c.negative[v] = false, c.negative[v] || value < 0
				if seen[v]%every == 0 {
					c.samples[v] = append(c.samples[v], float64(value))
				}
				seen[v]++
			}
		}
	}
	if v := slices.Index(seen, 0); v >= 0 {
		return c, fmt.Errorf("the variable %q has no values; leave it out with %s", layout.Variables[v], advice.Setting("variables"))
	}
	for i, masked := range c.masked {
		if !masked {
			c.open = append(c.open, i)
		}
	}
	c.counts = seen
	present := 0
	for _, n := range seen {
		present += n
	}
	c.gapShare = 1 - float64(present)/float64(steps*len(c.open))
	return c, nil
}

// width sizes a network's layers by the number of values that it can learn from.
func (c census) width(scale float64, least, most int) int {
	values := float64(c.steps) * float64(len(c.open)) * (1 - c.gapShare)
	return min(max(8*int(math.Round(scale*math.Pow(values, 0.25)/8)), least), most)
}

// deviation is the standard deviation of values or, if they are constant, a small stand-in.
func deviation(values []float64) float64 {
	mean, std := stat.PopMeanStdDev(values, nil)
	if std > 1e-7*math.Abs(mean) {
		return std
	}
	return 1e-3 * max(math.Abs(mean), 1)
}

// chooseLinks gives each variable that is never negative the softness that leaves
// it least skewed, and sets a first Mean and Std.
func (p *Plan) chooseLinks(c census, signed []string) error {
	m := p.Model
	for _, name := range signed {
		v, _, ok := m.Layout.Find(name)
		if !ok {
			return fmt.Errorf("%s: unknown variable %q; the data has %s", advice.Setting("signed"), name, m.Layout.Names())
		}
		c.negative[v] = true
	}
	n := len(c.samples)
	m.Mean, m.Std, m.Softness = make([]float64, n), make([]float64, n), make([]float64, n)
	for v, values := range c.samples {
		mean, std := stat.Mean(values, nil), deviation(values)
		candidates := []float64{0}
		if !c.negative[v] {
			candidates = []float64{0.02 * std, mean / 2, mean, mean + std, mean + 3*std, mean + 10*std}
		}
		best, leastSkew := candidates[0], math.Inf(1)
		for _, softness := range candidates {
			// A stronger link must earn its place.
			if skew := math.Abs(stat.Skew(p.unlink(v, softness, values), nil)); skew < leastSkew-0.03 && (softness > 0 || c.negative[v]) {
				best, leastSkew = softness, skew
			}
		}
		p.unlink(v, best, values)
	}
	if !slices.Contains(c.negative, false) {
		m.Softness = nil
	}
	return nil
}

// unlink sets a variable's softness, with the Mean and Std that follow, and returns its unlinked values.
func (p *Plan) unlink(v int, softness float64, values []float64) []float64 {
	m, unlinked := p.Model, make([]float64, len(values))
	m.Softness[v], m.Std[v] = softness, 0
	for range 2 { // Where a zero goes depends on Std.
		for i, value := range values {
			unlinked[i] = m.Unlink(v, value)
		}
		m.Mean[v], m.Std[v] = stat.Mean(unlinked, nil), deviation(unlinked)
	}
	return unlinked
}
