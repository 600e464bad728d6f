package model

import (
	"errors"
	"math"
	"slices"

	"sda/engine/graph"
	"sda/engine/tensor"
)

// clockTensor, [step, input], is what a network is told of each step of the runs that it
// learned. A model has it only if those runs change with time, as an epidemic's do.
const clockTensor = "known.steps"

// heldOutTensor, [run, step, state...], is some runs that did not train the model.
const heldOutTensor = "held_out.runs"

// Simulation is what a model remembers of the complete runs that it learned.
type Simulation struct {
	// Runs is their number, and Steps the length of the longest.
	Runs  int `json:"runs"`
	Steps int `json:"steps"`
	// Unknowns are the simulator's parameters.
	Unknowns []Unknown `json:"parameters,omitempty"`
	// Logarithms lists the variables of which the model learned the logarithm. Their
	// Mean and Std are that logarithm's.
	Logarithms []int `json:"logarithms,omitempty"`
}

// An Unknown is a simulator's parameter: a variable that has one value in each trajectory.
type Unknown struct {
	Variable int `json:"variable"`
	// Quantiles is its prior: evenly spaced quantiles of the runs' values, from the
	// least to the greatest.
	Quantiles []float64 `json:"quantiles"`
}

// Unknowns returns the simulator's parameters, if the model has any.
func (d *Description) Unknowns() []Unknown {
	if d.Simulation == nil {
		return nil
	}
	return d.Simulation.Unknowns
}

// IsUnknown reports whether a variable is a simulator's parameter.
func (d *Description) IsUnknown(variable int) bool {
	return slices.ContainsFunc(d.Unknowns(), func(u Unknown) bool { return u.Variable == variable })
}

// IsLogarithm reports whether the model learned a variable's logarithm.
func (d *Description) IsLogarithm(variable int) bool {
	return d.Simulation != nil && slices.Contains(d.Simulation.Logarithms, variable)
}

// Clock returns what the network is told of each step of a run, [step, input]. It is
// empty if the runs are alike at all times.
func (m *Model) Clock() tensor.Dense { return m.Tensors[clockTensor] }

// SetClock gives an untrained model of a simulation its [Model.Clock].
func (m *Model) SetClock(inputs tensor.Dense) { m.Tensors[clockTensor] = inputs }

// HeldOut returns some of the simulation's runs that did not train the model, [run, step, state...], as the
// user measures them. It is empty if the model keeps none.
func (m *Model) HeldOut() tensor.Dense { return m.Tensors[heldOutTensor] }

// SetHeldOut gives a model its [Model.HeldOut].
func (m *Model) SetHeldOut(runs tensor.Dense) { m.Tensors[heldOutTensor] = runs }

// mask returns [variable], which is 1 for the variables that are chosen.
func (d *Description) mask(chosen func(variable int) bool) *graph.Node {
	t := tensor.Zeros(len(d.Layout.Variables))
	for v := range t.Data {
		if chosen(v) {
			t.Data[v] = 1
		}
	}
	return graph.Constant(t)
}

// choose returns a where the mask is 1 and b where it is 0, exactly.
func choose(mask, a, b *graph.Node) *graph.Node {
	return graph.Add(graph.Mul(a, mask), graph.Mul(b, graph.Sub(graph.Scalar(1), mask)))
}

// first returns the first step and cell of fields, [batch, 1, 1, 1, variable]. A parameter is
// one value, with one noise, and this is where a field keeps it. Its other entries are never read.
func first(x *graph.Node) *graph.Node {
	for axis := 1; axis < 4; axis++ {
		x = graph.Slice(x, axis, 0, 1)
	}
	return x
}

// tie copies each parameter of fields [batch, step, x, y, variable] to all steps and cells.
func (d *Description) tie(x *graph.Node) *graph.Node {
	if len(d.Unknowns()) == 0 {
		return x
	}
	return choose(d.mask(d.IsUnknown), first(x), x)
}

// exponentiate undoes the logarithms of trajectories [member, step, state...].
func (d *Description) exponentiate(w *graph.Node) *graph.Node {
	if d.Simulation == nil || len(d.Simulation.Logarithms) == 0 {
		return w
	}
	mask := graph.Reshape(d.mask(d.IsLogarithm), -1, 1)
	flat := graph.Reshape(w, -1, len(d.Layout.Variables), d.Layout.Cells())
	return graph.Reshape(choose(mask, graph.Exp(graph.Mul(flat, mask)), flat), w.Shape...)
}

func (d Description) checkSimulation() error {
	s := d.Simulation
	if s == nil {
		return nil
	}
	absent := func(v int) bool { return v < 0 || v >= len(d.Layout.Variables) }
	damaged := func(u Unknown) bool {
		q := u.Quantiles
		return absent(u.Variable) || len(q) < 2 || d.IsLogarithm(u.Variable) && !(q[0] > 0) || !slices.IsSorted(q) || !(q[0] < q[len(q)-1]) || math.IsInf(q[len(q)-1]-q[0], 0)
	}
	switch {
	case s.Runs < 1 || s.Steps < 1 || slices.ContainsFunc(s.Logarithms, absent) || slices.ContainsFunc(s.Unknowns, damaged):
		return errors.New("the model's description of its simulation does not fit its variables")
	case len(s.Unknowns) > 0 && (!d.ReadsPoints || d.Network.Kind != "gated"):
		return errors.New("only a gated network that reads points can infer parameters")
	}
	return nil
}

// simulationShapes adds the shape that the clock must have, if there is one.
func (m *Model) simulationShapes(want map[string][]int) {
	if clock, ok := m.Tensors[clockTensor]; ok {
		steps := m.Window
		if m.Simulation != nil {
			steps = max(steps, m.Simulation.Steps)
		}
		want[clockTensor] = []int{steps, max(1, len(clock.Data)/steps)}
	}
}
