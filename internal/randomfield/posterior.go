package randomfield

import (
	"context"
	"errors"
	"math"
	"slices"

	"sda/engine/graph"
	"sda/engine/tensor"
)

// ErrUnsolved says that conjugate gradients did not converge.
var ErrUnsolved = errors.New("the observations could not be fitted: they may contradict each other by far more than their noise")

const (
	// A solve ends when two mean squares of its residual are small: that after whitening,
	// which starts at about 1, and that in units of the readings' noise.
	whitenedTolerance, noiseTolerance = 1e-4, 0.015
	// roughness multiplies both for a rough solve.
	roughness = 60
	// fewReadings are so cheap that their deviations are solved for as exactly as the mean.
	fewReadings = 25
	// mostIterations ends a solve, which fails unless it is within lastResort times its tolerances.
	mostIterations, lastResort = 1000, 100
	// batchValues bounds the values of the boxes that are solved together.
	batchValues = 3 << 20
)

// Readings is linear measurements of a box, with independent Gaussian errors.
type Readings struct {
	// Operator has a row for each reading, over the box's values.
	Operator   *tensor.Sparse
	Value, Std []float32
}

// Add appends a reading.
func (r *Readings) Add(value, std float32, entries ...tensor.Entry) {
	r.Operator.Append(entries...)
	r.Value, r.Std = append(r.Value, value), append(r.Std, max(std, LeastNoise))
}

// NewReadings returns none of a box's readings yet.
func (g Grid) NewReadings(b Box) *Readings { return &Readings{Operator: tensor.NewSparse(g.Values(b))} }

// Kind is a kind of [Draw].
type Kind int

// With A the readings' operator, K the Kalman gain, and u and ε draws of the field
// and of the readings' errors:
const (
	// Mean is the posterior mean, K y.
	Mean Kind = iota
	// Deviation is a draw of the mean's error, u - K (A u + ε).
	Deviation
	// Sample is their sum, a draw from the posterior.
	Sample
)

// Draw names one field that a posterior can give.
type Draw struct {
	Kind   Kind
	Seed   uint64
	Member int
}

// Posterior is a Gaussian in one box, given readings. It serves one goroutine at a time.
type Posterior struct {
	// Rough ends solves earlier, at an accuracy that will do for learning.
	Rough bool

	grid Grid
	// broad is nil, or the large scales to which this posterior adds the small ones.
	broad *Broad
	// volatility is the Gaussian's, and factors is nil or what multiplies each value of a deviation.
	volatility tensor.Dense
	factors    []float32
	// seen is as much of local as the readings tell of, and unseen as much as broad does not hold.
	local, seen, unseen local
	on                  graph.Executor
	readings            *Readings
	// looseness is 0, or the multiple of the tolerances at which a deviation will do.
	looseness float32
	// whitener is sparse, and its square is nearly the inverse of A C Aᵀ + R.
	whitener *tensor.Sparse
	// iterations is the most that a solve has taken.
	iterations int
}

// Condition prepares the posterior in a box no larger than a tile.
func (g *Gaussian) Condition(ctx context.Context, on graph.Executor, b Box, r *Readings) (*Posterior, error) {
	p := &Posterior{grid: g.Grid, volatility: g.Volatility, local: g.within(b), on: on, readings: r}
	p.unseen = p.local
	if len(r.Value) == 0 {
		return p, nil
	}
	size := [3]int{g.Tile[0], b.Size[1], b.Size[2]}
	table, err := cached(g, &g.tables, size, func() (*lagTable, error) { return g.newLagTable(ctx, on, size) })
	if err != nil {
		return nil, err
	}
	p.readings = table.thinned(g, b, r)
	p.seen = p.local.seenThrough(slices.Min(p.readings.Std))
	p.whitener, err = table.whitener(ctx, g, b, p.readings)
	if err == nil && slices.Max(r.Std) <= LeastNoise {
		p.loosen()
	}
	return p, err
}

// slack returns the multiple of the tolerances that an iteration accepts for a draw. A solve
// that drags on settles for a little less.
func (p *Posterior) slack(d Draw, iteration int) float32 {
	const patience, doubling, mostEasing = 40, 10, 3
	// A mean's error adds to the fill's, where a deviation's is lost in the deviation itself.
	const stricterMean = 50
	slack := p.looseness
	if d.Kind != Deviation {
		slack /= stricterMean
	}
	if p.Rough {
		slack = roughness
	}
	return max(slack, 1) * float32(min(math.Exp2(float64(max(iteration-patience, 0))/doubling), mostEasing))
}

// loosen lets the solves end early, where only the gaps matter. What is left of a reading
// must still be small beside what its neighbours cannot tell of it, which is little in a smooth field.
func (p *Posterior) loosen() {
	const leftShare = 0.04
	n, precision := len(p.readings.Value), 0.0
	for i, std := range p.readings.Std {
		own := float64(p.whitener.Row(i)[0].Weight * std)
		precision += own * own / float64(n)
	}
	p.looseness = float32(min(float64(n)/fewReadings, max(leftShare/noiseTolerance/precision, roughness), leftShare/whitenedTolerance))
}

// work returns what so many draws have cost, in units of two draws of one value in 15 iterations.
func (p *Posterior) work(draws int) int {
	const preparation = 10 // in iterations
	return p.grid.Values(p.local.box) * (preparation + draws*p.iterations) / (preparation + 30)
}

// Solution is one draw.
type Solution struct {
	// Field has the box's values.
	Field []float32
	// weights is the α of which Field is u + C Aᵀ α, and misfit is (A C Aᵀ + R) α.
	weights, misfit []float32
}

// Solve computes some draws, and hands each to use in turn. A draw does not depend on
// which others are computed with it.
func (p *Posterior) Solve(ctx context.Context, draws []Draw, use func(i int, s Solution) error) error {
	values := p.grid.Values(p.local.box)
	batches := (len(draws)-1)/max(batchValues/values, 1) + 1
	s := newSolver(p, (len(draws)-1)/batches+1)
	defer s.release()
	for first := 0; first < len(draws); first += s.batch {
		batch := draws[first:min(first+s.batch, len(draws))]
		solved, err := s.solve(ctx, batch)
		if err != nil {
			return err
		}
		for i, d := range batch {
			for j := 0; d.Kind == Deviation && j < len(p.factors); j++ {
				solved[i].Field[j] *= p.factors[j]
			}
			if err := use(first+i, solved[i]); err != nil {
				return err
			}
		}
	}
	return nil
}

// spread returns Aᵀ α as boxes.
func (p *Posterior) spread(weights *graph.Node) *graph.Node {
	return p.local.boxes(graph.Sparse(p.readings.Operator.Transpose(), graph.Reshape(weights, -1, len(p.readings.Value), 1)))
}

// read returns A x, [batch, reading].
func (p *Posterior) read(x *graph.Node) *graph.Node {
	return graph.Reshape(graph.Sparse(p.readings.Operator, graph.Reshape(x, x.Dim(0), -1, 1)), x.Dim(0), -1)
}

// misfit sets out to y - A u - ε, without the terms that the kind of draw lacks.
func (p *Posterior) misfit(out, prior []float32, d Draw) {
	r := p.readings
	if d.Kind != Deviation {
		copy(out, r.Value)
	}
	repeats := make([]uint16, len(prior))
	for i := range out {
		row := r.Operator.Row(i)
		for _, e := range row {
			out[i] -= e.Weight * prior[e.Column]
		}
		if d.Kind == Mean {
			continue
		}
		first, std := row[0].Column, r.Std[i]
		if d.Kind == Deviation && p.factors != nil {
			std /= p.factors[first] // The factors are for the field, and not for the instrument.
		}
		out[i] -= std * p.grid.readingNoise(p.local.box, d, int(first), int(repeats[first]))
		repeats[first]++
	}
}

func finite(v float32) bool { return math.Abs(float64(v)) <= math.MaxFloat32 }
