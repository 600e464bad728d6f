package assimilation

import (
	"cmp"
	"fmt"
	"math"

	"sda/engine/observe"
	"sda/engine/system"
	"sda/engine/tensor"
)

const (
	// poorMisfit and poorStrain are in units of the noise, so both measures are near 1 for a sound posterior.
	poorMisfit = 3
	poorStrain = 2
	// resolution is the finest noise that the sampler resolves, in standard deviations of the variable.
	// A smaller std counts as this, so that it does not pass for a poor fit.
	resolution = 0.01
)

// misfit says which variable the members miss most, and where, if they miss it by more than [poorMisfit].
// Each variable is judged alone, so that many sound ones do not hide one that is in the wrong units.
func (p *Problem) misfit(drawn tensor.Dense) string {
	type tally struct {
		sum          float64
		count, worst int
	}
	var tallies []tally
	squares, byQuantity := p.squaredMisfits(drawn), map[string]int{}
	for i, square := range squares {
		// A formula, or a flow's vorticity, counts as a variable of its own.
		name := p.rowOf(i).Variable
		if variable, _, known := p.Model.Layout.Find(name); known {
			name = p.Model.Layout.Variables[variable]
		}
		if _, isCounted := byQuantity[name]; !isCounted {
			byQuantity[name], tallies = len(tallies), append(tallies, tally{})
		}
		t := &tallies[byQuantity[name]]
		if t.count == 0 || square > squares[t.worst] {
			t.worst = i
		}
		t.sum, t.count = t.sum+square, t.count+1
	}
	poor, highest, worst := 0, 0.0, 0
	for _, t := range tallies {
		if rms := math.Sqrt(t.sum / float64(max(1, t.count))); rms > poorMisfit {
			if poor++; rms > highest {
				highest, worst = rms, t.worst
			}
		}
	}
	if poor == 0 {
		return ""
	}
	row := p.rowOf(worst)
	text := fmt.Sprintf("the members miss the observations of %q by %.3g times their noise, most at %s", row.Variable, highest, p.locate(row))
	if poor > 1 {
		text += fmt.Sprintf(", and %d of the %d observed variables fit poorly", poor, len(tallies))
	}
	return text + "; check their units and std, as they may fit no plausible trajectory"
}

// squaredMisfits returns each observation's squared misfit over its noise, averaged over the members.
func (p *Problem) squaredMisfits(drawn tensor.Dense) []float64 {
	set, members := p.Posterior.Observations, drawn.Shape[0]
	squares := make([]float64, set.Len())
	for member := range members {
		for i, misfit := range set.Misfits(drawn.At(member).Data) {
			squares[i] += misfit * misfit
		}
	}
	var typical, deviation []float64
	for v, mean := range p.Model.Prior.Mean {
		typical, deviation = append(typical, p.Model.Prior.Link(v, mean)), append(deviation, p.Model.Prior.Deviation(v))
	}
	for i := range squares {
		widening := max(1, resolution*set.Deviation(i, typical, deviation)/set.Std[i])
		squares[i] /= float64(members) * widening * widening
	}
	return squares
}

// rowOf returns an observation of the posterior as it was stated.
func (p *Problem) rowOf(i int) observe.Row {
	if p.stated != nil {
		i = p.stated[i]
	}
	return p.Observed.Rows[i]
}

// strain says where the members stray most from the system's equations, if their [Strain] is above [poorStrain].
func (p *Problem) strain(drawn tensor.Dense) string {
	strain, step, variable := Strain(drawn, p.Model.System)
	if strain <= poorStrain {
		return ""
	}
	return fmt.Sprintf("the members stray from the system's equations %.3g times as far as chance allows, most in %q at %s; the observations may fit no plausible trajectory",
		strain, p.Model.Layout.Variables[variable], p.timeOf(step))
}

// Strain returns the root mean square of x[i+1] − M(x[i]) over the system's noise, and the step and the variable at which
// that is greatest. It is 0 if the dynamics are unknown. A system without noise is allowed a tenth of its deviation,
// for what a learned model gets wrong.
func Strain(ensemble tensor.Dense, s system.System) (strain float64, step, variable int) {
	const mostSteps = 10_000 // enough for a mean, and quick
	if s.Dynamics == nil {
		return 0, 0, 0
	}
	x, transitions := make([]float64, s.Layout.Size()), ensemble.Shape[1]-1
	steps := ensemble.Shape[0] * transitions
	sum, highest, count := 0.0, 0.0, 0
	for n := 0; n < steps; n += 1 + steps/mostSteps {
		pair := ensemble.At(n / transitions).Data[n%transitions*len(x):]
		for i := range x {
			x[i] = float64(pair[i])
		}
		s.Dynamics.Step(x)
		for i := range x {
			miss := math.Abs(float64(pair[len(x)+i]) - x[i])
			if miss > highest {
				highest, step, variable = miss, n%transitions+1, i/s.Layout.Cells()
			}
			sum, count = sum+miss*miss, count+1
		}
	}
	return math.Sqrt(sum/float64(max(1, count))) / cmp.Or(s.Noise, s.Std[0]/10), step, variable
}

// locate names a row's time, its cell on a grid, and its place in its file.
func (p *Problem) locate(r observe.Row) string {
	text := p.timeOf(r.Step)
	if len(p.Model.Layout.Grid) > 1 {
		text += fmt.Sprintf(" in cell (%d, %d)", r.X, r.Y)
	}
	if r.Place != "" {
		text += " (" + r.Place + ")"
	}
	return text
}

// timeOf names a step by its date, if it has one.
func (p *Problem) timeOf(step int) string {
	if timeline := p.Observed.Timeline; timeline.Dated() {
		return timeline.Label(step)
	}
	return fmt.Sprint("step ", step)
}
