// Package posterior is the contract between those who want members and the methods that
// draw them. Each method is a [Drawer] in a package beneath this one, and package drawers
// says which of them a model has. [InPieces] and [Calibrated] serve them all.
package posterior

import (
	"context"
	"math"

	"sda/engine/graph"
	"sda/engine/model"
	"sda/engine/observe"
	"sda/engine/sample"
	"sda/engine/tensor"
	"sda/internal/data/record"
	"sda/internal/posterior/pieces"
	"sda/internal/vector"
)

// A Drawer draws members of one model's posterior. Each member is a joint draw of all the
// wanted values. It depends on the seed and its own number, and not on the members drawn
// with it, nor on the steps that lie beyond the drawer's margin.
type Drawer interface {
	// Accepts reports whether the drawer can take a problem's observations.
	Accepts(Problem) bool
	// Reach returns the most steps that it should be given at once, and how many to
	// either side of a wanted value are worth reading.
	Reach() (length, margin int)
	Draw(context.Context, Problem, Settings) (Members, error)
}

// Problem is consecutive steps of a trajectory and what is known of them, in the
// model's variables and units.
type Problem struct {
	// Steps are numbered within the whole trajectory.
	Steps pieces.Range
	// IsPiece keys the noise on those numbers, so that pieces which overlap draw the same members there.
	IsPiece bool
	// Values is empty or [step, state...], with NaN for what was not measured.
	Values tensor.Dense
	// Noise is empty or like Values. A value is exact unless its noise is positive.
	Noise tensor.Dense
	// Censored, Observations and Custom count their steps from the problem's first.
	Censored []record.Censored
	// Observations is nil, or holds readings of any other kind.
	Observations *observe.Set
	Custom       []sample.Custom
	// Context is the model's known inputs, [step, input].
	Context tensor.Dense
	// Wanted marks the values of the flat trajectory to return. With nil, all are.
	Wanted []bool
	// Lines, if not nil, gives the straight line in time between the measured values around
	// a gap, or NaN. Its step is numbered like Steps.
	Lines func(step, place int) float64
}

// Settings says how to draw.
type Settings struct {
	Executor graph.Executor
	// Members are drawn, numbered from First.
	Members, First int
	Seed           uint64
	// Levels, unless 0, replaces a sampler's number of noise levels.
	Levels int
	// Watch, if not nil, is told of the progress, and ends the run if it returns an error.
	// It gets a Program and an Estimate only from a sampler that holds the whole trajectory.
	Watch func(sample.Progress) error
}

// Members is an ensemble.
type Members struct {
	// Values is [member, wanted value], in the order of the flat trajectory.
	Values tensor.Dense
	// Passes counts each member's evaluations of the network.
	Passes int
}

// progressSteps is the Total of a run that has no steps of its own to count.
const progressSteps = 1000

// Tell reports that a share of the work is done.
func (s Settings) Tell(done float64) error {
	if s.Watch == nil {
		return nil
	}
	return s.Watch(sample.Progress{Done: int(done * progressSteps), Total: progressSteps, Members: s.Members})
}

// During returns the settings for the part of the work between two shares of it.
func (s Settings) During(from, to float64) Settings {
	part := s
	if s.Watch != nil {
		part.Watch = func(at sample.Progress) error { return s.Tell(from + (to-from)*float64(at.Done)/float64(at.Total)) }
	}
	return part
}

// Indices returns the flat indices of the wanted values, given the size of a state.
func (p Problem) Indices(size int) (indices []int) {
	for i := range p.Steps.Len() * size {
		if p.Wanted == nil || p.Wanted[i] {
			indices = append(indices, i)
		}
	}
	return indices
}

// IsExact reports whether the value at a flat index was measured without error.
func (p Problem) IsExact(i int) bool {
	return p.Values.Data != nil && !vector.IsGap(p.Values.Data[i]) && (p.Noise.Data == nil || !(p.Noise.Data[i] > 0))
}

// KeepMeasured puts the exact values in place of their draws, among members [member, wanted value].
func (p Problem) KeepMeasured(members tensor.Dense) {
	slot := 0
	for i, value := range p.Values.Data {
		if p.Wanted != nil && !p.Wanted[i] {
			continue
		}
		for member := 0; p.IsExact(i) && member < members.Shape[0]; member++ {
			members.Data[member*members.Shape[1]+slot] = value
		}
		slot++
	}
}

// Set returns all but the custom observations as one set. A measured value's noise is at
// least a share of its variable's deviation.
func (p Problem) Set(m *model.Model, leastNoise float64) *observe.Set {
	if p.Values.Data == nil && p.Observations != nil {
		return p.Observations
	}
	size, cells, steps := m.Layout.Size(), m.Layout.Cells(), p.Steps.Len()
	least := make([]float64, len(m.Layout.Variables))
	for v := range least {
		least[v] = leastNoise * m.Deviation(v)
	}
	set := &observe.Set{Length: steps, Operator: tensor.NewSparse(steps * size)}
	if p.Observations != nil {
		set = p.Observations.Slice(0, steps)
	}
	add := func(i int, value, std float64) {
		set.Operator.Append(tensor.Entry{Column: int32(i), Weight: 1})
		set.Value, set.Std, set.Response = append(set.Value, value), append(set.Std, math.Max(std, least[i%size/cells])), append(set.Response, observe.Linear)
	}
	for i, value := range p.Values.Data {
		switch {
		case p.IsExact(i):
			add(i, float64(value), 0)
		case !vector.IsGap(value):
			add(i, float64(value), float64(p.Noise.Data[i]))
		}
	}
	for _, c := range p.Censored {
		side := observe.Below
		if c.Above {
			side = observe.Above
		}
		set.Censored = append(append(set.Censored, make([]observe.Side, set.Len()-len(set.Censored))...), side)
		add(c.Step*size+c.Place, c.Limit, 0)
	}
	return set
}

// Part returns the problem over some of its steps, which are numbered like its own.
func (p Problem) Part(steps pieces.Range, size int) Problem {
	from, to := steps.From-p.Steps.From, steps.To-p.Steps.From
	part := Problem{Steps: steps, IsPiece: true, Lines: p.Lines}
	if p.Values.Data != nil {
		part.Values = p.Values.Range(from, to)
	}
	if p.Noise.Data != nil {
		part.Noise = p.Noise.Range(from, to)
	}
	if len(p.Context.Data) > 0 {
		part.Context = p.Context.Range(from, to)
	}
	if p.Wanted != nil {
		part.Wanted = p.Wanted[from*size : to*size]
	}
	if p.Observations != nil {
		part.Observations = p.Observations.Slice(from, to)
	}
	for _, c := range p.Censored {
		if c.Step >= from && c.Step < to {
			c.Step -= from
			part.Censored = append(part.Censored, c)
		}
	}
	return part
}
