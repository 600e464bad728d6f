package grid

import (
	"context"
	"math"
	"math/rand/v2"

	"sda/engine/graph"
	"sda/engine/model"
	"sda/engine/tensor"
	"sda/internal/learn/plan"
	"sda/internal/randomfield"
	"sda/train"
)

const (
	// pooledValues bounds the crops that training keeps, and heldOutValues those that validate.
	pooledValues, heldOutValues = 3 << 20, 300_000
	// A crop is made anew once it has been read about this often: soon if it is only copied,
	// and late if its gaps must be drawn.
	clearReads, gappyReads = 2, 16
)

// cropTask is the paper's task of denoising, on crops whose gaps are drawn again and again
// from the posterior of the model so far. That is expectation-maximisation (Rozet et al. 2024).
type cropTask struct {
	Learner
	// ctx outlives an interruption, so that the trainer can finish its step.
	ctx context.Context
}

func (p Learner) trainOnCrops(ctx context.Context) error {
	return train.Run(ctx, p.Model, train.Data{Task: cropTask{p, context.WithoutCancel(ctx)}}, p.Options)
}

func (t cropTask) Parameters() []model.Parameter { return t.Model.Parameters() }

func (p Learner) fieldsIn(b randomfield.Box) tensor.Dense {
	return randomfield.CropCells(b, p.Model.Tensors[model.FieldsTensor])
}

func (t cropTask) Objective(weights map[string]*graph.Node, examples int, heldOut bool) (train.Objective, error) {
	b, err := t.newBatch(weights, examples)
	if err != nil {
		return train.Objective{}, err
	}
	crops, reads := t.newPool(plan.Training, "training", pooledValues), float64(clearReads)
	if heldOut {
		crops = t.newPool(plan.Validation, "validation", heldOutValues)
	}
	if len(t.Census.Open) < t.Model.Layout.Size() || t.Census.GapShare > 0 {
		reads = gappyReads
	}
	batches := 4 * min(max(heldOutValues/2/b.clean.Size(), 2), 8, 2+t.Options.Steps/200)
	return train.Objective{Losses: b.losses, Batches: batches, Feed: func(to graph.Program, number int, random *rand.Rand) error {
		chosen, first, share := make([]*crop, examples), 0.0, 1.0
		if t.Options.Steps > 0 && !heldOut {
			number = min(number, t.Options.Steps*3/4) // A crop made later would hardly be read.
		}
		rounds := float64(number*b.clean.Size()) / float64(len(crops.crops)*crops.values) / reads
		if heldOut {
			// Each batch has its own slice of the noise levels, from the lowest.
			rounds, first, share = 0, float64(number)/float64(batches), 1/float64(batches)
		}
		for j := range chosen {
			// The crops take turns at being made anew.
			i := random.IntN(len(crops.crops))
			c, err := crops.get(t.ctx, i, int(rounds+0.5*float64(i)/float64(len(crops.crops))))
			if err != nil {
				return err
			}
			chosen[j] = c
		}
		b.feed(to, chosen, t.Options.Levels, first, share, random)
		return nil
	}}, nil
}

// batch is the variables of some examples, and their losses: the denoiser's squared error
// over the Gaussian's.
type batch struct{ clean, weights, known, fields, level, key, losses *graph.Node }

func (t cropTask) newBatch(parameters map[string]*graph.Node, examples int) (batch, error) {
	m, size := t.Model, t.exampleSize()
	shape := []int{examples, size[0], size[1], size[2], len(m.Layout.Variables)}
	b := batch{
		clean: graph.Variable(shape...), weights: graph.Variable(shape...), level: graph.Variable(examples), key: graph.Variable(examples, graph.KeySize),
		fields: graph.Variable(examples, 1, size[1], size[2], m.Tensors[model.FieldsTensor].Shape[2]),
	}
	if m.Context > 0 {
		b.known = graph.Variable(examples, size[0], m.Context)
	}
	denoiser, err := m.Crop(randomfield.Box{Size: size}).Denoiser(parameters)
	if err != nil {
		return b, err
	}
	noise := graph.Mul(graph.Reshape(b.level, -1, 1, 1, 1, 1), graph.Noise(b.key, shape[1:]...))
	denoised, priorError := denoiser.Seeing(b.fields).Local(graph.Add(b.clean, noise), b.level, b.known)
	miss := graph.Sub(denoised, b.clean)
	b.losses = graph.Div(graph.Mean(graph.Reshape(graph.Mul(graph.Mul(miss, miss), b.weights), examples, -1), 1), graph.Reshape(priorError, -1, 1))
	return b, nil
}

// feed writes a window of each crop. Their noise levels are spread over a share of the
// log-normal's quantiles, from first on.
func (b batch) feed(to graph.Program, crops []*crop, levels train.Levels, first, share float64, random *rand.Rand) {
	steps, size := b.clean.Dim(1), b.clean.Size()/len(crops)
	values := map[*graph.Node][]float32{}
	for i, c := range crops {
		from, key := random.IntN(c.known.Shape[0]-steps+1), graph.NoiseKey(random.Uint64(), 0, 0)
		quantile := first + share*(float64(i)+random.Float64())/float64(len(crops))
		level := levels.Median * math.Exp(levels.Spread*math.Sqrt2*math.Erfinv(0.9998*(2*quantile-1)))
		for variable, more := range map[*graph.Node][]float32{
			b.clean: c.values[from*size/steps:][:size], b.weights: c.weights[from*size/steps:][:size],
			b.known: c.known.Range(from, from+steps).Data, b.fields: c.fields.Data, b.level: {float32(level)}, b.key: key[:],
		} {
			values[variable] = append(values[variable], more...)
		}
	}
	for variable, data := range values {
		if variable != nil {
			to.Write(variable, data)
		}
	}
}
