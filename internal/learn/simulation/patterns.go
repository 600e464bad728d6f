package simulation

import (
	"fmt"

	"sda/engine/model"
	"sda/engine/observe"
)

// A pattern is a way of reading a window.
type pattern struct {
	title string
	rows  []observe.Row
}

// The noise of the standard patterns, in deviations of each variable.
const denseNoise, sparseNoise = 0.3, 0.1

// standardPatterns returns the ways in which a new model is tested, for runs with so many steps of memory: dense
// readings, sparse ones, and, where there are several variables, readings of the first or of the last alone.
func standardPatterns(m *model.Model, memory int) []pattern {
	var states []int
	for v := range m.Layout.Variables {
		if !m.IsUnknown(v) {
			states = append(states, v)
		}
	}
	apart := min(max(2*memory, 2), max(m.Window/2, 1))
	denseCells, sparseCells := 1, 1
	if m.Layout.Cells() > 1 {
		denseCells, sparseCells, apart = 2, 8, max(apart/3, 1)
	}
	patterns := []pattern{
		lattice(m, "dense: every variable", states, 1, denseCells, denseNoise),
		lattice(m, "sparse: every variable", states, apart, sparseCells, sparseNoise),
	}
	if len(states) > 1 {
		for _, v := range []int{states[0], states[len(states)-1]} {
			patterns = append(patterns, lattice(m, fmt.Sprintf("only %[1]s: %[1]s", m.Layout.Variables[v]), []int{v}, max(apart/2, 1), denseCells, sparseNoise))
		}
	}
	return patterns
}

// lattice reads some variables at steps and cells that are evenly spaced.
func lattice(m *model.Model, what string, variables []int, steps, cells int, noise float64) pattern {
	p := pattern{title: what + " at every step"}
	if steps > 1 {
		p.title = fmt.Sprintf("%s every %d steps", what, steps)
	}
	if cells > 1 {
		p.title += fmt.Sprintf(", %d cells apart", cells)
	}
	p.title += fmt.Sprintf(", with noise of %.0f%% of its deviation", 100*noise)
	nx, ny := m.Layout.Extent()
	for step := 0; step < m.Window; step += steps {
		for _, v := range variables {
			for x := 0; x < nx; x += cells {
				for y := 0; y < ny; y += cells {
					p.rows = append(p.rows, observe.Row{Step: step, Variable: m.Layout.Variables[v], X: x, Y: y, Std: noise * m.Std[v]})
				}
			}
		}
	}
	return p
}
