// Package symmetry states the motions that turn one trajectory of a system into
// another. Training augments its windows by them, and sampling can average over them.
package symmetry

import (
	"errors"
	"math/rand/v2"
	"slices"

	"sda/engine/state"
	"sda/engine/tensor"
)

// Group is a system's symmetries, as a model file stores them.
type Group struct {
	// Negated lists variables whose signs may all be changed together.
	Negated []int `json:"negated,omitempty"`
	// Ring says that a periodic line of cells may be turned by any number of them.
	Ring bool `json:"ring,omitempty"`
	// Shifts says along which of x and y a periodic plane may be moved by any number of cells.
	Shifts [2]bool `json:"shifts,omitzero"`
	// ForcingPeriods, if positive, says that the state is a flow whose u is forced
	// by a sine of that many periods along y. Its symmetries are those of [Flow].
	ForcingPeriods int `json:"forcing_periods,omitempty"`
}

// IsZero reports whether there are no symmetries.
func (g Group) IsZero() bool {
	return len(g.Negated) == 0 && !g.Ring && g.Shifts == [2]bool{} && g.ForcingPeriods == 0
}

// Check reports whether states of the layout can have these symmetries.
func (g Group) Check(layout state.Layout) error {
	wraps, wrapsY := layout.Wraps()
	_, ny := layout.Extent()
	switch {
	case slices.ContainsFunc(g.Negated, func(v int) bool { return v < 0 || v >= len(layout.Variables) }):
		return errors.New("a symmetry negates a variable that the model does not have")
	case g.Ring && (len(layout.Grid) != 1 || !wraps):
		return errors.New("the symmetry of a ring needs a periodic line of cells")
	case g.Shifts[0] && !wraps || g.Shifts[1] && !wrapsY:
		return errors.New("a shift along an axis needs a grid that is periodic along it")
	case g.ForcingPeriods < 0 || g.ForcingPeriods > max(ny, 4) || g.ForcingPeriods > 0 && !layout.IsFlow():
		return errors.New("the symmetries of a forced flow need a periodic flow (u, v), whose grid resolves the forcing")
	}
	return nil
}

// Augment returns a function that applies a random one of the symmetries, in place,
// to a window [step, state...] of the layout, in physical units.
func (g Group) Augment(layout state.Layout) func(tensor.Dense, *rand.Rand) {
	cells := layout.Cells()
	nx, ny := layout.Extent()
	return func(window tensor.Dense, random *rand.Rand) {
		if len(g.Negated) > 0 && random.IntN(2) == 1 {
			for i := range window.Data {
				if slices.Contains(g.Negated, i/cells%len(layout.Variables)) {
					window.Data[i] = -window.Data[i]
				}
			}
		}
		if g.Ring || g.Shifts[0] {
			turn(window.Data, cells, ny*random.IntN(nx))
		}
		if g.Shifts[1] {
			turn(window.Data, ny, random.IntN(ny))
		}
		if g.ForcingPeriods > 0 {
			Flow{
				ForcingPeriods: g.ForcingPeriods, Mirror: [2]int{random.IntN(2), random.IntN(2)},
				Cells: random.IntN(window.Shape[2]), Periods: random.IntN(g.ForcingPeriods),
			}.move(window)
		}
	}
}

// turn rotates each run of so many values.
func turn(values []float32, length, by int) {
	for ring := range slices.Chunk(values, length) {
		copy(ring, slices.Concat(ring[by:], ring[:by]))
	}
}
