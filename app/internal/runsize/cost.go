package runsize

import (
	"context"
	"slices"

	"sda/engine/graph"
	"sda/engine/model"
	"sda/engine/observe"
	"sda/engine/sample"
	"sda/engine/state"
	"sda/engine/tensor"
	"sda/internal/devicecheck"
)

// Cost returns the floating-point operations that one member of some length
// takes.
func Cost(ctx context.Context, m *model.Model, sampler sample.Sampler, length int) (float64, error) {
	problem, err := Probe(m, length)
	if err != nil {
		return 0, err
	}
	return Count(func(on graph.Executor) error {
		_, err := sample.Run(ctx, on, problem, sample.Settings{Sampler: sampler, Members: 1})
		return err
	})
}

// Count returns the floating-point operations that some work asks of an executor, without doing them.
func Count(work func(graph.Executor) error) (total float64, err error) {
	err = work(counter{total: &total})
	return total, err
}

// ProbeRows returns one observation, which costs what any others do.
func ProbeRows(layout state.Layout, mean, std []float64) []observe.Row {
	return []observe.Row{{Variable: layout.Variables[0], Value: mean[0], Std: std[0]}}
}

// Probe returns the problem of [ProbeRows].
func Probe(m *model.Model, length int) (sample.Problem, error) {
	set, err := observe.Compile(ProbeRows(m.Layout, m.Mean, m.Std), m.Layout, length)
	problem := sample.Problem{Model: m, Observations: set}
	if m.Context > 0 {
		problem.Context = tensor.Zeros(length, m.Context)
	}
	return problem, err
}

// counter is both the executor and its programs.
type counter struct {
	total *float64
	each  float64
}

func (counter) Name() string { return "counter" }

func (c counter) Compile(updates ...graph.Update) (graph.Program, error) {
	values := make([]*graph.Node, len(updates))
	for i, u := range updates {
		values[i] = u.Value
	}
	return counter{c.total, devicecheck.Arithmetic(values...)}, nil
}

func (counter) Write(*graph.Node, []float32) {}

func (c counter) Run(ctx context.Context) error {
	*c.total += c.each
	return ctx.Err()
}

// Read gives ones, since a sampler takes a zero for a runaway where a model learned a logarithm.
func (counter) Read(_ context.Context, variable *graph.Node) ([]float32, error) {
	return slices.Repeat([]float32{1}, variable.Size()), nil
}

func (counter) Release() {}
