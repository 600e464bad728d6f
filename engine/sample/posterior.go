package sample

import (
	"fmt"
	"math"
	"slices"

	"sda/engine/graph"
	"sda/engine/model"
	"sda/engine/observe"
	"sda/engine/tensor"
)

// Problem is what to assimilate.
type Problem struct {
	Model *model.Model
	// Observations also gives the trajectory's length. It may have no rows.
	Observations *observe.Set
	// Custom holds further observations, through operators of the caller's own.
	Custom []Custom
	// Context is the known inputs [step, input], if the model has any. A trajectory
	// shorter than the model's window is the beginning of one window. Context may then
	// cover that whole window; otherwise its last row stands for the steps that follow.
	Context tensor.Dense
	// Convert, if not nil, turns the finished ensemble from the model's variables into
	// the caller's, such as a sine and a cosine into a direction.
	//
	// Deprecated: it is plumbing between sda's own packages.
	Convert func(ensemble tensor.Dense) tensor.Dense
}

// Custom is observations y = Operator(x) + Std · noise.
type Custom struct {
	// Operator maps physical trajectories [member, step, state...] to readings
	// [member, len(Value)], each member on its own. It may use any operation but
	// Norm, Gate and Warp.
	Operator   func(trajectories *graph.Node) *graph.Node
	Value, Std []float64
}

func (p Problem) check() error {
	m, length := p.Model, p.Observations.Length
	switch {
	case p.Observations.Operator.Columns != length*m.Layout.Size():
		return fmt.Errorf("the observations are not of the states of model %q", m.Name)
	case len(p.Context.Data) != length*m.Context && len(p.Context.Data) != max(length, m.Window)*m.Context:
		return fmt.Errorf("model %q needs %d known inputs at each of %d steps, and got an array of shape %v", m.Name, m.Context, length, p.Context.Shape)
	}
	for i, c := range p.Custom {
		readings := c.Operator(graph.Variable(append([]int{1, length}, m.Layout.Shape()...)...)).Size()
		if len(c.Value) != readings || len(c.Std) != readings {
			return fmt.Errorf("operator %d gives %d readings, but has %d values and %d stds", i+1, readings, len(c.Value), len(c.Std))
		}
		if slices.ContainsFunc(c.Std, func(std float64) bool { return !(std > 0) }) {
			return fmt.Errorf("operator %d: every std must be positive", i+1)
		}
	}
	return nil
}

// posterior is a problem as graphs, for a chunk of members. Trajectories are
// standardised fields [member, step, x, y, variable], at least a window long.
type posterior struct {
	Problem
	denoiser model.Denoiser
	shape    []int
	known    *graph.Node
	// These have an entry for each observation. Unit is the deviation of the
	// quantity observed, which turns physical units into standardised ones.
	value, std, unit []float64
	// unlinked, if not empty, is 1 for the observations that are read before the link.
	unlinked tensor.Dense
	// points, if not nil, is the observations that the network reads, which the above leave out.
	points *model.Points
	// expectedError is what a network that reads points expects of each value of its latest estimate.
	expectedError *graph.Node
	// signs, if not nil, is the mirror's, [member, 1, 1, 1, variable].
	signs *graph.Node
	// passes counts the network's forward and backward passes in the graphs built so far.
	passes int
}

func newPosterior(problem Problem, members int) (*posterior, error) {
	m, set := problem.Model, problem.Observations
	denoiser, err := m.Denoiser(nil)
	nx, ny := m.Layout.Extent()
	p := &posterior{
		Problem: problem, denoiser: denoiser, shape: []int{members, max(set.Length, m.Window), nx, ny, len(m.Layout.Variables)},
	}
	if m.Context > 0 {
		known := problem.Context.Data
		padding := slices.Repeat(known[len(known)-m.Context:], p.shape[1]-len(known)/m.Context)
		p.known = graph.Constant(tensor.Of(slices.Concat(known, padding), p.shape[1], m.Context))
	}
	p.observe(set)
	return p, err
}

// observe sets the observations that guide the trajectories: these, and the custom ones.
func (p *posterior) observe(set *observe.Set) {
	m := p.Model
	p.Observations, p.value, p.std, p.unlinked = set, slices.Clone(set.Value), slices.Clone(set.Std), tensor.Dense{}
	p.unit = units(m, set)
	p.unlinkObservations()
	for _, c := range p.Custom {
		p.value, p.std = append(p.value, c.Value...), append(p.std, c.Std...)
		p.unit = append(p.unit, slices.Repeat([]float64{slices.Max(m.Std)}, len(c.Value))...)
	}
}

// units returns the deviation of each observation's quantity.
func units(m *model.Model, set *observe.Set) []float64 {
	// A formula reads the variables after their links, and so does any row that is left to a guidance by a model of logarithms.
	var typical, deviation []float64
	for v, mean := range m.Mean {
		typical, deviation = append(typical, m.Link(v, mean)), append(deviation, m.Deviation(v))
	}
	units := make([]float64, set.Len())
	for i := range units {
		if set.Response[i] == observe.OfFormula || m.Simulation != nil {
			units[i] = set.Deviation(i, typical, deviation)
		} else {
			units[i] = set.Deviation(i, m.Mean, m.Std)
		}
	}
	return units
}

// present counts the observations that guide, leaving out those of infinite std.
func (p *posterior) present() (n int) {
	for _, std := range p.std {
		if !math.IsInf(std, 1) {
			n++
		}
	}
	return n
}

func (p *posterior) observed() bool { return len(p.value) > 0 }

func (p *posterior) denoise(x, level *graph.Node) *graph.Node {
	p.passes++
	if p.points != nil {
		points := model.Points{Value: p.reflect(p.points.Value), Precision: p.points.Precision}
		denoised, expectedError := p.denoiser.GivenPoints(p.reflect(x), level, points)
		p.expectedError = expectedError
		return p.reflect(denoised)
	}
	return p.denoiser.Trajectory(x, level, p.known)
}

// backward returns gᵀ ∂y/∂x, for a y that depends on x through the network.
func (p *posterior) backward(y, g, x *graph.Node) *graph.Node {
	p.passes++
	return graph.VJP(y, g, x)[0]
}

// physical returns trajectories in physical units, without their padding.
func (p *posterior) physical(x *graph.Node) *graph.Node { return p.trim(p.Model.Physical(x, p.known)) }

func (p *posterior) trim(x *graph.Node) *graph.Node {
	return graph.Slice(x, 1, 0, p.Observations.Length)
}

// misfit returns (A(x) - y) / std, [member, observation].
func (p *posterior) misfit(x *graph.Node) *graph.Node {
	physical := p.physical(x)
	var readings []*graph.Node
	if p.Observations.Len() > 0 {
		readings = append(readings, p.read(x))
	}
	for _, c := range p.Custom {
		readings = append(readings, graph.Reshape(c.Operator(physical), x.Dim(0), -1))
	}
	value := p.perObservation(func(i int) float64 { return p.value[i] })
	return graph.Mul(graph.Sub(graph.Concat(1, readings...), value), p.perObservation(func(i int) float64 { return 1 / p.std[i] }))
}

// independentMisfit is the misfit with the offsets that readings share undone, so that its errors are independent.
func (p *posterior) independentMisfit(x *graph.Node) *graph.Node {
	return p.Observations.Whitened(p.misfit(x), graph.Scalar(1))
}

func (p *posterior) perObservation(at func(i int) float64) *graph.Node {
	t := tensor.Zeros(len(p.value))
	for i := range t.Data {
		t.Data[i] = float32(at(i))
	}
	return graph.Constant(t)
}

// dot returns each member's inner product of a and b, with their rank.
func dot(a, b *graph.Node) *graph.Node {
	return like(graph.Sum(graph.Reshape(graph.Mul(a, b), a.Dim(0), -1), 1), a)
}

func positivePart(x *graph.Node) *graph.Node { return graph.Scale(graph.Add(x, graph.Abs(x)), 0.5) }

// isPositive is 1 where x > 0, and 0 elsewhere.
func isPositive(x *graph.Node) *graph.Node { return positivePart(graph.Sign(x)) }

// like shapes one number a member so that it broadcasts against x.
func like(perMember, x *graph.Node) *graph.Node {
	return graph.Reshape(perMember, append([]int{x.Dim(0)}, slices.Repeat([]int{1}, len(x.Shape)-1)...)...)
}
