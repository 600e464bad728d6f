package twin

import (
	"math"

	"sda/app/internal/atlas"
	"sda/engine/observe"
	"sda/internal/assimilation"
	"sda/internal/systems/scenario"
)

// An Example is a way of observing a model's trajectories.
type Example struct {
	Name, Title, Notice string
	// Length is the number of steps that suits it.
	Length int
	// Imposed means that the rows have their values already, and need no truth.
	Imposed bool
	// Rows returns what is observed over some steps, from a scene's start.
	Rows func(length int, start string) []observe.Row
}

// Examples returns the scenarios of a model's system or, if it has none, those of a weather map or of
// predators, and one that suits any model. The atlas may be nil. Masked is nil, or marks the values of a state that do not exist.
func Examples(m *assimilation.Model, a *atlas.Atlas, masked []bool) (examples []Example) {
	for _, s := range scenario.Of(m.System.Name) {
		rows := func(length int, _ string) []observe.Row {
			resized := s
			resized.Length = length
			return resized.Rows()
		}
		examples = append(examples, Example{s.Name, s.Title, s.Notice, max(s.Length, m.Prior.Window), s.Imposed, rows})
	}
	if examples != nil {
		return examples
	}
	length := m.Prior.Window
	if len(m.Layout.Grid) < 2 {
		length = max(64, 2*m.Prior.Window)
	}
	if m.Prior.Clock().Data != nil && m.Prior.Simulation != nil {
		length = min(length, m.Prior.Simulation.Steps)
	}
	examples = peltsExamples(m)
	if a.IsPressure(0) && masked == nil {
		examples = weatherExamples(m, a)
	}
	return append(examples, Example{
		Name: "gaps", Title: "Gaps", Length: length,
		Notice: "The hidden truth is a draw from the model itself, of which it is shown a part. " +
			"The members should fan out in the gaps, and still surround the truth.",
		Rows: func(length int, _ string) []observe.Row { return gaps(m, masked, length) },
	})
}

// gaps observes a lattice of a grid at every other step, or time series with a third of each left out.
// It leaves a simulator's parameters to be inferred.
func gaps(m *assimilation.Model, masked []bool, length int) (rows []observe.Row) {
	nx, ny := m.Layout.Extent()
	spacing := max(2, int(math.Ceil(float64(max(nx, ny))/8)))
	for step := range length {
		for i := range m.Layout.Size() {
			variable, x, y := i/(nx*ny), i/ny%nx, i%ny
			seen := step%2 == 0 && x%spacing == 0 && y%spacing == 0
			if len(m.Layout.Grid) == 0 {
				seen = 3*step/length != (variable+1)%3
			}
			if seen && !m.Prior.IsUnknown(variable) && (masked == nil || !masked[i]) {
				rows = append(rows, observe.Row{Step: step, Variable: m.Layout.Variables[variable], X: x, Y: y, Std: m.Deviation[variable] / 10})
			}
		}
	}
	return rows
}
