// Package scenario finds the experiments that the command line, the page and the
// evaluation share, and makes their observations.
package scenario

import (
	"fmt"
	"slices"
	"strings"

	"sda/engine/observe"
	"sda/engine/state"
	"sda/engine/system"
	"sda/engine/tensor"
	"sda/internal/seeded"
	"sda/internal/systems"
)

// A Scenario is a way of observing a system.
type Scenario systems.Scenario

// Of returns the scenarios of a system, the most telling first, or nil for an
// unknown system.
func Of(system string) (all []Scenario) {
	for _, s := range systems.Named(system).Scenarios {
		all = append(all, Scenario(s))
	}
	return all
}

// Named returns one of a system's scenarios. Case, spaces, hyphens and
// underscores do not matter.
func Named(system, name string) (Scenario, error) {
	plain := strings.NewReplacer(" ", "", "-", "", "_", "").Replace
	var names []string
	for _, s := range Of(system) {
		if strings.EqualFold(plain(s.Name), plain(name)) {
			return s, nil
		}
		names = append(names, s.Name)
	}
	if names == nil {
		return Scenario{}, fmt.Errorf("unknown scenario %q; only models of the built-in systems have scenarios: %s", name, builtins())
	}
	return Scenario{}, fmt.Errorf("unknown scenario %q; %s has %s", name, system, strings.Join(names, ", "))
}

func builtins() string { return strings.Join(system.Names(), ", ") }

// Pattern returns a scenario that observes where the given rows do, and as well.
// Without rows, it samples the prior.
func Pattern(name string, rows []observe.Row, length int) Scenario {
	return Scenario{Name: name, Title: name, Length: length, RowsOver: func(int) []observe.Row { return slices.Clone(rows) }}
}

// Rows returns what is observed over s.Length steps, which the caller may
// change. Unless the scenario is imposed, the values are yet to be measured.
func (s Scenario) Rows() []observe.Row { return s.RowsOver(s.Length) }

// Observe returns noisy readings of the first s.Length states of a truth
// [step, state...]. An imposed scenario ignores the truth.
func (s Scenario) Observe(layout state.Layout, truth tensor.Dense, seed uint64) ([]observe.Row, error) {
	if s.Imposed {
		return s.Rows(), nil
	}
	return Measure(s.Rows(), layout, s.Length, truth, seed)
}

// Measure returns rows with the values that noisy instruments read on the
// first length states of a truth [step, state...].
func Measure(rows []observe.Row, layout state.Layout, length int, truth tensor.Dense, seed uint64) ([]observe.Row, error) {
	set, err := observe.Compile(rows, layout, length)
	if err != nil {
		return nil, err
	}
	if len(truth.Data) < length*layout.Size() {
		return nil, fmt.Errorf("a truth of shape %v does not have %d states of shape %v", truth.Shape, length, layout.Shape())
	}
	rows, errors := slices.Clone(rows), set.Errors(seeded.New("readings", seed, 0))
	for i, y := range set.Predict(truth.Data) {
		rows[i].Value = y + rows[i].Std*errors[i]
	}
	return rows, nil
}
