package correction

import (
	"context"
	"maps"
	"math"
	"math/rand/v2"

	"sda/engine/graph"
	"sda/engine/model"
	"sda/engine/tensor"
	"sda/internal/seeded"
)

// Lesson is the loss and the examples that train a network, or that validate it.
//
// The loss is the pinball loss of quantiles spread over the distribution, which is
// nearly its CRPS. It is weighted so that the Gaussian alone scores about 1.
type Lesson struct {
	// Losses is [example, 1].
	Losses *graph.Node
	// Batches is how many batches validate the network.
	Batches int

	record     *Record
	volatility Volatility
	heldOut    bool
	in         input
	// targets is the hidden values in deviations from the posterior mean, and weights
	// their importance, which is 0 for other cells. Both are [example, step, column, 1, 1].
	targets, weights *graph.Node
	// units has each column's deviation in physical terms.
	units []float64
	// trials holds those that recent batches were cut from, by number.
	trials map[int]*example
}

// example is a trial as the network sees it. Targets and weights are [step, column].
type example struct {
	cells, known, targets, weights tensor.Dense
	own                            Span
}

// NewLesson builds the loss of batches of so many examples, of so many steps each.
func NewLesson(r *Record, v Volatility, n Network, weights map[string]*graph.Node, examples, steps int, heldOut bool) *Lesson {
	l := &Lesson{record: r, volatility: v, heldOut: heldOut, in: n.newInput(examples, steps, r.Process.Ties()), units: r.units(), trials: map[int]*example{}}
	l.targets, l.weights = graph.Variable(examples, steps, n.Columns, 1, 1), graph.Variable(examples, steps, n.Columns, 1, 1)
	const mostCells = 1 << 19
	l.Batches = 4 * (min(4*totalSteps(r.Validation)*n.Columns, mostCells)/l.targets.Size()/4 + 1)

	// Each level stands for a share of the distribution. The tails get more than theirs, so that bands hold.
	levels, shares := []float32{0.025, 0.1, 0.25, 0.42, 0.58, 0.75, 0.9, 0.975}, []float32{0.12, 0.12, 0.16, 0.16, 0.16, 0.16, 0.12, 0.12}
	basis := tensor.Zeros(1, outputs, len(levels))
	for k, level := range levels {
		basis.Data[k] = 1
		for i, length := range pieces(math.Sqrt2 * math.Erfinv(2*float64(level)-1)) {
			basis.Data[(1+i)*len(levels)+k] = float32(length)
		}
	}
	out := quantiles(n.apply(func(p model.Parameter) *graph.Node { return weights[p.Name] }, l.in))
	miss := graph.Sub(l.targets, graph.Conv(out, graph.Constant(basis), nil, graph.Pointwise()))
	// Twice the pinball loss is |miss| + (2 level - 1) miss.
	tilt := graph.Shift(graph.Scale(graph.Constant(tensor.Of(levels, len(levels))), 2), -1)
	pinball := graph.Mul(miss, graph.Add(graph.Sign(miss), tilt))
	crps := graph.Conv(pinball, graph.Constant(tensor.Of(shares, 1, len(shares), 1)), nil, graph.Pointwise())
	l.Losses = graph.Mean(graph.Reshape(graph.Mul(crps, l.weights), examples, -1), 1)
	return l
}

// units returns each column's deviation in physical units.
func (r *Record) units() (units []float64) {
	for v, c := range r.Parts[0].Columns {
		count, sum, squares := 1e-9, 0.0, 0.0
		for _, part := range r.Parts {
			for i := v; i < len(part.Values.Data); i += len(part.Columns) {
				if value := c.Physical(float64(part.Values.Data[i] + part.Trend.Data[i])); !math.IsNaN(value) {
					count, sum, squares = count+1, sum+value, squares+value*value
				}
			}
		}
		// A constant column gets a small share of its standardised unit.
		least := 1e-3*(c.Physical(1)-c.Physical(0)) + math.SmallestNonzeroFloat32
		units = append(units, math.Sqrt(max(squares-sum*sum/count, 0)/count)+least)
	}
	return units
}

// Feed writes a batch, which depends on nothing but its number and the source.
//
// A trial costs about as much as a step of training, so each serves several: a batch is
// cut from a pool of trials, which moves on with its number.
func (l *Lesson) Feed(ctx context.Context, to graph.Program, number int, random *rand.Rand) error {
	const uses, pool = 3, 48
	examples, steps := l.targets.Dim(0), l.targets.Dim(1)
	spans := l.record.Training
	if l.heldOut {
		spans = l.record.Validation
	}
	crops := max(1, min(l.record.trialSteps(), totalSteps(spans)/len(spans))/steps)
	first := number * examples / (uses * crops)
	if !l.heldOut {
		maps.DeleteFunc(l.trials, func(trial int, _ *example) bool { return trial < first })
	}
	cells, known := tensor.Zeros(l.in.cells.Shape...), tensor.Zeros(l.in.known.Shape...)
	targets, weights := tensor.Zeros(l.targets.Shape...), tensor.Zeros(l.weights.Shape...)
	for i := range examples {
		trial, position := first+random.IntN(min(pool, examples+number)), random.Float64()
		if l.heldOut {
			trial, position = (number*examples+i)/crops, (float64((number*examples+i)%crops)+0.5)/float64(crops)
		}
		e, err := l.example(ctx, spans, trial)
		if err != nil {
			return err
		}
		centre := e.own.From + int(position*float64(e.own.length()))
		from := max(min(centre-steps/2, e.own.To-steps), min(e.own.From, e.own.From+(e.own.length()-steps)/2), 0)
		end := min(from+steps, e.cells.Shape[0])
		copy(cells.At(i).Data, e.cells.Range(from, end).Data)
		copy(known.At(i).Data, e.known.Range(from, end).Data)
		copy(targets.At(i).Data, e.targets.Range(from, end).Data)
		copy(weights.At(i).Data, e.weights.Range(from, end).Data)
	}
	// About the loss of a normal distribution at values drawn from it.
	const normalLoss = 0.59
	total := float32(1e-9)
	for _, w := range weights.Data {
		total += w
	}
	for i := range weights.Data {
		weights.Data[i] *= float32(len(weights.Data)) / normalLoss / total
	}
	to.Write(l.in.cells, cells.Data)
	to.Write(l.in.known, known.Data)
	to.Write(l.targets, targets.Data)
	to.Write(l.weights, weights.Data)
	return nil
}

func (l *Lesson) example(ctx context.Context, spans []Span, number int) (*example, error) {
	if e, ok := l.trials[number]; ok {
		return e, nil
	}
	purpose := map[bool]string{false: "training trial", true: "validation trial"}[l.heldOut]
	// Multiples of the golden ratio cover the record evenly.
	t, err := l.record.newTrial(ctx, spans, math.Mod(float64(number)*math.Phi, 1), seeded.New(purpose, l.record.Seed, number))
	if err != nil {
		return nil, err
	}
	scales := l.volatility.scales(t.Gaps)
	e := &example{cells: t.cells, known: t.withOnes(), targets: tensor.Zeros(t.Values.Shape...), weights: tensor.Zeros(t.Values.Shape...), own: t.own}
	for k, a := range t.hidden {
		i, deviation := t.Unknown[a], t.deviations[a]*scales[a]
		column := i % len(t.Columns)
		// An error counts by its physical size, but a precise column still gets attention.
		physical, level := t.Columns[column].Physical, t.Mean[a]+float64(t.Trend.Data[i])
		size := (physical(level+1.5*deviation) - physical(level+0.5*deviation)) / l.units[column]
		e.targets.Data[i], e.weights.Data[i] = float32((t.truth[k]-t.Mean[a])/deviation), float32(math.Pow(size+0.003, 0.4))
	}
	l.trials[number] = e
	return e, nil
}

// withOnes returns the known inputs after a column of ones.
func (s Stretch) withOnes() tensor.Dense {
	inputs := s.Known.Shape[1]
	known := tensor.Zeros(s.steps(), 1+inputs)
	for step := range s.steps() {
		known.Data[step*(1+inputs)] = 1
		copy(known.Data[step*(1+inputs)+1:], s.Known.Data[step*inputs:][:inputs])
	}
	return known
}
