package train

import (
	"context"

	"sda/engine/graph"
	"sda/engine/tensor"
	"sda/internal/seeded"
)

// validator scores weights on held-out windows, with the same noise every time.
type validator struct {
	Objective
	program    graph.Program
	parameters map[string]*graph.Node
	losses     *graph.Node
	options    Options
}

func newValidator(task Task, options Options) (*validator, error) {
	v := &validator{parameters: map[string]*graph.Node{}, losses: graph.Variable(options.Batch), options: options}
	for _, p := range task.Parameters() {
		v.parameters[p.Name] = graph.Variable(p.Shape...)
	}
	var err error
	if v.Objective, err = task.Objective(v.parameters, options.Batch, true); err != nil {
		return nil, err
	}
	v.program, err = options.Executor.Compile(graph.Update{Variable: v.losses, Value: graph.Reshape(v.Losses, -1)})
	return v, err
}

// score returns the loss within each quarter of the batches: in denoising, of the
// noise levels, from the lowest.
func (v *validator) score(ctx context.Context, weights map[string]tensor.Dense) (quarters [4]float64, err error) {
	for name, variable := range v.parameters {
		v.program.Write(variable, weights[name].Data)
	}
	each := v.Batches / 4
	random := seeded.New("validation", v.options.Seed, 0)
	for i := range 4 * each {
		if err := v.Feed(v.program, i, random); err != nil {
			return quarters, err
		}
		if err := v.program.Run(ctx); err != nil {
			return quarters, err
		}
		losses, err := v.program.Read(ctx, v.losses)
		if err != nil {
			return quarters, err
		}
		for _, loss := range losses {
			quarters[i/each] += float64(loss) / float64(each*len(losses))
		}
	}
	return quarters, nil
}
