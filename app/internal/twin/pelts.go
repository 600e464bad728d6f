package twin

import (
	"slices"

	"sda/engine/observe"
	"sda/internal/assimilation"
	"sda/internal/systems"
)

// peltsExamples returns the real pelts as an example, if a model is of hares and lynxes over as many years.
func peltsExamples(m *assimilation.Model) []Example {
	const relativeNoise = 0.25
	hare, lynx := systems.Pelts()
	names, runs := m.Layout.Variables, m.Prior.Simulation
	if runs == nil || runs.Steps != len(hare) || m.Layout.Cells() > 1 || !slices.Contains(names, "hare") || !slices.Contains(names, "lynx") {
		return nil
	}
	return []Example{{
		Name: "pelts", Title: "The Hudson's Bay pelts", Length: len(hare), Imposed: true,
		Notice: "Thousands of pelts traded from 1900 to 1920 (Hewitt 1921) tell all four rates of Lotka and Volterra's equations.",
		Rows: func(length int, _ string) (rows []observe.Row) {
			for year := range min(length, len(hare)) {
				rows = append(rows,
					observe.Row{Step: year, Variable: "hare", Value: hare[year], Std: relativeNoise * hare[year]},
					observe.Row{Step: year, Variable: "lynx", Value: lynx[year], Std: relativeNoise * lynx[year]})
			}
			return rows
		},
	}}
}
