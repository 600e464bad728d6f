// Package systems holds what the project knows of each built-in system beyond its
// equations: how its models are trained and sampled, its symmetries, the ways in which it
// is observed, and the tuning of the classical methods. Each system has one file.
package systems

import (
	"fmt"
	"strings"

	"sda/engine/model"
	"sda/engine/observe"
	"sda/engine/system"
	"sda/internal/preset"
	"sda/internal/systems/symmetry"
)

// A Builtin is the set-up of one system.
type Builtin struct {
	Name, Title string
	Symmetries  symmetry.Group
	// Scenarios has the most telling one first.
	Scenarios []Scenario

	// Recipe makes a model whose observations all go through a guidance. Points, if
	// not nil, makes one that reads points.
	Recipe Recipe
	Points *Recipe
	// Sampling, if not nil, adapts the fast sampler's general settings to the system.
	Sampling func(*preset.Fast)
	// Shipped, if not nil, then adds what was tuned for the shipped weights, and would not suit others.
	Shipped func(*preset.Sampling)

	// Tuning holds options of the classical methods, under "method" or "method scenario".
	// They did best in `make tune`: the lowest CRPS, unless a setting within a standard
	// error of it had a far better spread.
	Tuning map[string]string

	// atResolution is nil for a system whose solver has no resolution to choose.
	atResolution func(int) (system.System, error)
}

// A Recipe is a network and the defaults for training it. With the system's symmetries, it
// holds nothing that a user cannot ask for their own runs.
type Recipe struct {
	// These are as in [model.Description].
	Window, Stride        int
	Gaussian, ReadsPoints bool
	Network               model.Architecture
	// Advection, for a flow, is the cells that a velocity of 1 covers in a unit of time.
	Advection float64
	// These are as in train.Options.
	Steps, Batch, Segment          int
	Rate, LevelMedian, LevelSpread float64
	// Trajectories of Length states are simulated when no data is given.
	Trajectories, Length int
}

// A Scenario is a way of observing a system.
type Scenario struct {
	// Name is unique within the system.
	Name  string
	Title string
	// Notice is one sentence on what to look for in the result.
	Notice string
	// Length is the trajectory's number of steps.
	Length int
	// Imposed means that the values are wishes rather than measurements, so
	// that there is no truth.
	Imposed bool
	// Mirrored means that the observations cannot tell a trajectory from the one
	// with the system's negated variables.
	Mirrored bool
	// ScoredEvery is the spacing of the steps on which the paper compares with
	// the truth; 0 means all.
	ScoredEvery int
	// PaperSteps and PaperGamma, unless 0, replace the paper preset's settings.
	PaperSteps int
	PaperGamma float64
	// RowsOver returns what is observed over a length.
	RowsOver func(length int) []observe.Row
}

// All returns the built-in systems, the simplest first.
func All() []Builtin { return []Builtin{lorenz63(), lorenz96(), kolmogorov()} }

// Named returns a system's set-up, which is empty for an unknown name.
func Named(name string) Builtin {
	for _, b := range All() {
		if strings.EqualFold(b.Name, name) {
			return b
		}
	}
	return Builtin{}
}

// At returns a system's equations. The resolution matters only to a system that is
// solved on a finer grid than its states have.
func At(name string, resolution int) (system.System, error) {
	if at := Named(name).atResolution; at != nil {
		return at(resolution)
	}
	return system.Named(name)
}

// OfModel returns the system that a model learned. For a model of users' data that is
// a layout and no more.
func OfModel(d model.Description, resolution int) (system.System, error) {
	if d.System == "" {
		return system.System{Layout: d.Layout}, nil
	}
	sys, err := At(d.System, resolution)
	if err == nil && sys.Layout.Size() != d.Layout.Size() {
		return system.System{}, fmt.Errorf("model %s has states of shape %v, which are not those of %s", d.Name, d.Layout.Shape(), sys.Name)
	}
	return sys, err
}

// SamplingFor returns the sampler's settings for a newly trained model of the system.
func (b Builtin) SamplingFor(d model.Description) preset.Sampling {
	s := preset.For(d.ReadsPoints, d.Gaussian, d.Layout)
	if b.Sampling != nil && !d.ReadsPoints {
		b.Sampling(&s.Fast)
	}
	return s
}

// Options returns a classical method's tuned options for the system, and then
// those for the scenario.
func (b Builtin) Options(method, scenario string) []string {
	return strings.Fields(b.Tuning[method] + " " + b.Tuning[method+" "+scenario])
}

// every repeats the rows of one state at every period-th step.
func every(period int, rows ...observe.Row) func(length int) []observe.Row {
	return func(length int) []observe.Row {
		var all []observe.Row
		for step := 0; step < length; step += period {
			for _, row := range rows {
				row.Step = step
				all = append(all, row)
			}
		}
		return all
	}
}
