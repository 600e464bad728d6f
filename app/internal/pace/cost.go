package pace

import (
	"context"

	"sda/engine/graph"
	"sda/engine/model"
	"sda/engine/observe"
	"sda/engine/sample"
	"sda/engine/tensor"
)

// Cost returns the floating-point operations that one member of some length
// takes. It runs the sampler on an executor that only counts.
func Cost(ctx context.Context, m *model.Model, sampler sample.Sampler, length int) (float64, error) {
	problem, err := Probe(m, length)
	if err != nil {
		return 0, err
	}
	var total float64
	_, err = sample.Run(ctx, counter{total: &total}, problem, sample.Settings{Sampler: sampler, Members: 1})
	return total, err
}

// Probe returns a problem with one observation, which costs what any other does.
func Probe(m *model.Model, length int) (sample.Problem, error) {
	row := observe.Row{Variable: m.Layout.Variables[0], Value: m.Mean[0], Std: m.Std[0]}
	set, err := observe.Compile([]observe.Row{row}, m.Layout, length)
	problem := sample.Problem{Model: m, Observations: set}
	if m.Context > 0 {
		problem.Context = tensor.Zeros(length, m.Context)
	}
	return problem, err
}

// arithmetic counts the multiplications and additions of the products, which are nearly all the work.
func arithmetic(updates ...graph.Update) (total float64) {
	values := make([]*graph.Node, len(updates))
	for i, u := range updates {
		values[i] = u.Value
	}
	for _, n := range graph.Sorted(values...) {
		switch n.Op {
		case graph.OpConv:
			total += 2 * float64(n.Size()) * float64(n.Taps.Count()*n.In[0].Dim(-1))
		case graph.OpMatMul:
			total += 2 * float64(n.Size()) * float64(n.In[0].Dim(-1))
		}
	}
	return total
}

// counter is both the executor and its programs.
type counter struct {
	total *float64
	each  float64
}

func (counter) Name() string { return "counter" }

func (c counter) Compile(updates ...graph.Update) (graph.Program, error) {
	return counter{c.total, arithmetic(updates...)}, nil
}

func (counter) Write(*graph.Node, []float32) {}

func (c counter) Run(ctx context.Context) error {
	*c.total += c.each
	return ctx.Err()
}

func (counter) Read(_ context.Context, variable *graph.Node) ([]float32, error) {
	return make([]float32, variable.Size()), nil
}

func (counter) Release() {}
