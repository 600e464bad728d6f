package plan

import (
	"fmt"
	"math"
	"slices"

	"sda/engine/state"
	"sda/internal/advice"
	"sda/internal/data/dataset"
	"sda/internal/vector"
)

// sampleSize bounds the values of a variable on which its link is chosen.
const sampleSize = 1 << 16

// Census is what one pass over the data finds.
type Census struct {
	// Steps counts those that have a value.
	Steps int
	// Masked marks the places of a state that never have a value, and Open lists the others.
	Masked   []bool
	Open     []int
	GapShare float64
	// These have an entry for each variable.
	Counts   []int
	negative []bool
	samples  [][]float64
}

func takeCensus(runs []dataset.Run, layout state.Layout) (Census, error) {
	variables, cells, size, steps := len(layout.Variables), layout.Cells(), layout.Size(), 0
	for _, run := range runs {
		steps += run.States.Shape[0]
	}
	c := Census{Masked: slices.Repeat([]bool{true}, size), negative: make([]bool, variables), samples: make([][]float64, variables)}
	seen, every := make([]int, variables), steps*cells/sampleSize|1
	for _, run := range runs {
		for step := range run.States.Shape[0] {
			values := run.States.At(step).Data
			if !isVoid(values) {
				c.Steps++
			}
			for i, value := range values {
				if vector.IsGap(value) {
					continue
				}
				v := i / cells
				c.Masked[i], c.negative[v] = false, c.negative[v] || value < 0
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
	for i, masked := range c.Masked {
		if !masked {
			c.Open = append(c.Open, i)
		}
	}
	c.Counts = seen
	present := 0
	for _, n := range seen {
		present += n
	}
	c.GapShare = 1 - float64(present)/float64(steps*len(c.Open))
	return c, nil
}

// Width sizes a network's layers by the number of values that it can learn from.
func (c Census) Width(scale float64, least, most int) int {
	values := float64(c.Steps) * float64(len(c.Open)) * (1 - c.GapShare)
	return min(max(8*int(math.Round(scale*math.Pow(values, 0.25)/8)), least), most)
}

// outside marks the places that are to stay empty: those that never have a value, unless
// the files' own mask says that the field exists there.
func (c Census) outside(domain []bool) []bool {
	outside := slices.Clone(c.Masked)
	for i, exists := range domain {
		outside[i] = outside[i] && !exists
	}
	return outside
}
