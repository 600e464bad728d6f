package simulation

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"sda/engine/model"
	"sda/internal/advice"
)

// NoMirror is the [Physics.Mirror] which says that the runs have no mirror image.
const NoMirror = "none"

// Physics is what a user knows of their equations: all that the built-in systems tell their own models.
type Physics struct {
	// Mirror names variables whose signs may all be changed together. If it is empty they
	// are sought in the runs, and if it is just [NoMirror] there are none.
	Mirror []string
	// Shift names the axes, x or y, along which the grid wraps around and any shifted run is as likely.
	Shift []string
	// ForcingPeriods, if positive, says that the state is a flow (u, v) whose u is forced by a
	// sine of that many periods along y, which leaves it shifts and mirrors.
	ForcingPeriods int
	// Advection, for a flow (u, v), is the cells that a velocity of 1 covers in a step. The
	// network then looks along the flow.
	Advection float64
}

// symmetrise gives a model its symmetries, and makes its grid wrap around where they say that it does.
func (p Physics) symmetrise(m *model.Model) error {
	group, layout := &m.Symmetries, &m.Layout
	for _, name := range p.Mirror {
		v, _, ok := layout.Find(name)
		if !ok && name == NoMirror && len(p.Mirror) == 1 {
			break
		} else if !ok {
			return fmt.Errorf("%s: unknown variable %q; the runs have %s", advice.Setting("mirror"), name, strings.Join(layout.Variables, ", "))
		}
		if !slices.Contains(group.Negated, v) {
			group.Negated = append(group.Negated, v)
		}
	}
	for _, name := range p.Shift {
		axis := slices.Index([]string{"x", "y"}[:len(layout.Grid)], strings.ToLower(name))
		switch {
		case axis < 0:
			return fmt.Errorf("%s: the runs have no such axis; their grid is %v", advice.Setting("shift", name), layout.Grid)
		case len(layout.Grid) == 1:
			group.Ring = true
		default:
			group.Shifts[axis] = true
		}
		layout.Periodic[axis] = true
	}
	if p.ForcingPeriods > 0 && len(layout.Grid) == 2 {
		layout.Periodic = []bool{true, true}
	}
	group.ForcingPeriods = p.ForcingPeriods
	if err := group.Check(*layout); err != nil {
		return fmt.Errorf("%s: %w", advice.Setting("forcing-periods"), err)
	}
	return nil
}

// scaleFlow gives both of a flow's components one scale and no mean, if the network is to look along
// it or to see it mirrored, and tells the model its advection on that scale.
func (p Physics) scaleFlow(m *model.Model) {
	if m.Layout.IsFlow() && (p.Advection != 0 || p.ForcingPeriods > 0) {
		size := math.Hypot(math.Hypot(m.Mean[0], m.Std[0]), math.Hypot(m.Mean[1], m.Std[1])) / math.Sqrt2
		m.Mean, m.Std = []float64{0, 0}, []float64{size, size}
	}
	m.Advection = p.Advection * m.Std[0]
}
