package simulation

import (
	"fmt"
	"strings"

	"sda/engine/model"
	"sda/internal/advice"
	"sda/internal/data/dataset"
	"sda/internal/data/result"
	"sda/internal/data/series"
)

// describe says in a line that a dataset is taken for a simulation, of which some runs are complete.
func describe(d *dataset.Dataset, complete []dataset.Run) string {
	shortest, longest := complete[0].States.Shape[0], 0
	for _, run := range complete {
		shortest, longest = min(shortest, run.States.Shape[0]), max(longest, run.States.Shape[0])
	}
	steps := fmt.Sprint(longest)
	if shortest < longest {
		steps = fmt.Sprintf("%d to %d", shortest, longest)
	}
	text := fmt.Sprintf("the data is a simulation: %d complete runs of %s steps", len(complete), steps)
	if nx, ny := d.Layout.Extent(); nx*ny > 1 {
		text += fmt.Sprintf(", on a grid of %d by %d", nx, ny)
	}
	text += fmt.Sprintf(", with the variables %s (%s learns it as a record)", series.Quote(d.Layout.Variables), advice.Setting("as", AsRecord))
	if broken := len(d.Runs) - len(complete); broken > 0 {
		text += fmt.Sprintf("\nwarning: the runs with gaps, %d of %d, are left out, so the model knows nothing of what made them fail", broken, len(d.Runs))
	}
	return text
}

// notes tells what was found in the runs, and what was chosen for them.
func (l *lesson) notes() (notes []string) {
	// With fewer values than this, a network learns a parameter's runs by heart.
	const leastRunsForParameters = 100
	m := l.Model
	for _, u := range m.Unknowns() {
		offset := l.offset(u.Variable)
		notes = append(notes, fmt.Sprintf("%q is a parameter: constant along each run, and from %s across them",
			l.name(u.Variable), result.Range(u.Quantiles[0]+offset, u.Quantiles[len(u.Quantiles)-1]+offset)))
	}
	if len(m.Unknowns()) > 0 && m.Simulation.Runs < leastRunsForParameters {
		notes = append(notes, fmt.Sprintf("warning: %d runs are few to learn a parameter from; simulate a few hundred, even if they must be shorter", m.Simulation.Runs))
	}
	var logarithms []string
	for _, v := range m.Simulation.Logarithms {
		logarithms = append(logarithms, l.name(v))
	}
	if len(logarithms) > 0 {
		notes = append(notes, fmt.Sprintf("positive and skewed, so learned as logarithms: %s (%s changes that)", series.Quote(logarithms), advice.Setting("signed")))
	}
	if l.foundMirror {
		var negated []string
		for _, v := range m.Symmetries.Negated {
			negated = append(negated, l.name(v))
		}
		notes = append(notes, fmt.Sprintf("the runs look the same with the signs of %s changed together, and the model is to keep to that (%s prevents it)",
			series.Quote(negated), advice.Setting("mirror", NoMirror)))
	}
	var wrapped []string
	for axis, wraps := range m.Layout.Periodic {
		if wraps {
			wrapped = append(wrapped, []string{"x", "y"}[axis])
		}
	}
	if len(wrapped) > 0 {
		notes = append(notes, fmt.Sprintf("the grid wraps around in %s (%s changes that)", strings.Join(wrapped, " and "), advice.Setting("periodic")))
	}
	if m.Clock().Data != nil {
		notes = append(notes, "the runs change with time, so step 0 of a trajectory is the start of a run")
	}
	return append(notes, describeDesign(m, len(l.heldOut.all)))
}

func describeDesign(m *model.Model, heldOut int) string {
	kind := "corrects a Gaussian"
	if m.ReadsPoints {
		kind = "reads point observations"
	} else if !m.Gaussian {
		kind = "is guided by the observations"
	}
	return fmt.Sprintf("the network %s, in windows of %d steps, with %d channels; runs held out: %d", kind, m.Window, m.Network.Channels[0], heldOut)
}

// name returns what the user calls one of the model's variables.
func (l *lesson) name(variable int) string {
	if variable < len(l.kinds.Kinds) {
		return l.kinds.Layout.Variables[variable]
	}
	return l.Model.Layout.Variables[variable]
}

// offset returns what was subtracted from the user's values of one of the model's variables.
func (l *lesson) offset(variable int) float64 {
	if variable < len(l.kinds.Kinds) {
		return l.kinds.Kinds[variable].Offset
	}
	return 0
}
