// Package state says what one state of a system consists of: named variables,
// on a grid or not.
//
// Outside the networks, a state is always flat in the order [variable, x, y]
// and in physical units. A trajectory is [step, state...] and an ensemble is
// [member, step, state...].
package state

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Layout describes a state.
type Layout struct {
	// Variables names the channels.
	Variables []string `json:"variables"`
	// Units is empty, or has one entry a variable.
	Units []string `json:"units,omitempty"`
	// Aliases maps other accepted names to entries of Variables.
	Aliases map[string]string `json:"aliases,omitempty"`
	// Grid is empty, [X] or [X, Y].
	Grid []int `json:"grid,omitempty"`
	// Periodic has one entry for each axis of Grid.
	Periodic []bool `json:"periodic,omitempty"`
}

// Extent returns the grid's sides, with 1 for an axis that it lacks.
func (l Layout) Extent() (x, y int) {
	sides := append(slices.Clone(l.Grid), 1, 1)
	return sides[0], sides[1]
}

// Wraps reports whether the x and y axes are periodic.
func (l Layout) Wraps() (x, y bool) {
	wraps := append(slices.Clone(l.Periodic), false, false)
	return wraps[0], wraps[1]
}

// Cells returns the number of grid cells, which is 1 without a grid.
func (l Layout) Cells() int {
	x, y := l.Extent()
	return x * y
}

// Size returns the number of values in a state.
func (l Layout) Size() int { return len(l.Variables) * l.Cells() }

// Shape returns a state's shape in files: [variable, grid...], except that a
// single variable on a line is [X].
func (l Layout) Shape() []int {
	if l.isLine() {
		return []int{l.Grid[0]}
	}
	return append([]int{len(l.Variables)}, l.Grid...)
}

// Index returns the place of a variable's cell in a flat state.
func (l Layout) Index(variable, x, y int) int {
	nx, ny := l.Extent()
	return (variable*nx+x)*ny + y
}

// IsFlow reports whether the state is a velocity (u, v) on a periodic square,
// which has a vorticity.
func (l Layout) IsFlow() bool {
	x, y := l.Wraps()
	return x && y && slices.Equal(l.Variables, []string{"u", "v"})
}

func (l Layout) isLine() bool { return len(l.Grid) == 1 && len(l.Variables) == 1 }

// Find returns the index of the named variable. An exact match wins; failing
// that, case is ignored. On a line, a name such as "x12" also gives a cell;
// otherwise cell is -1.
func (l Layout) Find(name string) (variable, cell int, ok bool) {
	if i := slices.Index(l.Variables, name); i >= 0 {
		return i, -1, true
	}
	if i := slices.IndexFunc(l.Variables, func(v string) bool { return strings.EqualFold(v, name) }); i >= 0 {
		return i, -1, true
	}
	lower := strings.ToLower(name)
	if i := slices.Index(l.Variables, l.Aliases[lower]); i >= 0 {
		return i, -1, true
	}
	if l.isLine() {
		digits, found := strings.CutPrefix(lower, strings.ToLower(l.Variables[0]))
		if n, err := strconv.Atoi(digits); found && err == nil && n >= 0 && n < l.Grid[0] {
			return 0, n, true
		}
	}
	return 0, -1, false
}

// Names lists what can be observed, for messages.
func (l Layout) Names() string {
	switch {
	case l.isLine():
		return fmt.Sprintf("%[1]s0 to %[1]s%d", l.Variables[0], l.Grid[0]-1)
	case l.IsFlow():
		return "u, v, vorticity"
	}
	return strings.Join(l.Variables, ", ")
}
