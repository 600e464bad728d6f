package train

import (
	"context"

	"sda/engine/graph"
	"sda/engine/tensor"
	"sda/internal/stream"
)

// validator scores weights on held-out windows, with the same noise every time.
type validator struct {
	objective
	program    graph.Program
	parameters map[string]*graph.Node
	losses     *graph.Node
	source     source
	options    Options
}

func newValidator(from source, options Options) (*validator, error) {
	v := &validator{parameters: map[string]*graph.Node{}, losses: graph.Variable(options.Batch), source: from, options: options}
	for _, p := range from.model.Parameters() {
		v.parameters[p.Name] = graph.Variable(p.Shape...)
	}
	var err error
	if v.objective, err = newObjective(from.model, v.parameters, options.Batch); err != nil {
		return nil, err
	}
	v.program, err = options.Executor.Compile(graph.Update{Variable: v.losses, Value: v.perExample})
	return v, err
}

// score returns the loss within each quarter of the noise levels, from the lowest.
func (v *validator) score(ctx context.Context, weights map[string]tensor.Dense) (quarters [4]float64, err error) {
	for name, variable := range v.parameters {
		v.program.Write(variable, weights[name].Data)
	}
	// Enough batches for about two million values, within reason.
	each := min(max((1<<19)/v.windows.Size(), 2), 8)
	random := stream.New("validation", v.options.Seed, 0)
	for i := range 4 * each {
		first := float64(i) / float64(4*each)
		v.feed(v.program, v.source.draw(v.options.Batch, random), v.options.Levels, first, first+1/float64(4*each), random)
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
