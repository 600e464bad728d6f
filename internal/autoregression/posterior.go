package autoregression

import (
	"context"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"sda/engine/tensor"
	"sda/internal/vector"
)

// mostEntries bounds the precision of the unknowns: 256 MiB.
const mostEntries = 1 << 25

// mostRounds bounds the rounds of expectation propagation.
const mostRounds = 16

// Readings is what is known of consecutive steps.
type Readings struct {
	// Values is [step, variable], with NaN for gaps.
	Values tensor.Dense
	// Noise is nil, or has the deviation of each value's error. A value is exact
	// unless that is positive.
	Noise []float32
	// Bounds apply to gaps, and are in order of index.
	Bounds []Bound
	// First is the number of the first step within its record.
	First int
}

// Bound says that the value at a flat index is at least Limit if Above, and otherwise at most Limit.
type Bound struct {
	Index int
	Limit float64
	Above bool
	// IsPiled says that the value was measured, and lies in a pile such as the dry days. Such
	// bounds are many, and nobody reads their draws, which need only have the right moments.
	IsPiled bool

	// standIn is where expectation propagation starts from.
	standIn standIn
}

// Range returns the readings of the steps from up to to. They share r's values.
func (r Readings) Range(from, to int) Readings {
	v := r.Values.Shape[1]
	part := Readings{Values: r.Values.Range(from, to), First: r.First + from}
	if r.Noise != nil {
		part.Noise = r.Noise[from*v : to*v]
	}
	for _, b := range r.Bounds[sort.Search(len(r.Bounds), func(i int) bool { return r.Bounds[i].Index >= from*v }):] {
		if b.Index >= to*v {
			break
		}
		b.Index -= from * v
		part.Bounds = append(part.Bounds, b)
	}
	return part
}

// unknown returns the flat indices of the values that are not known exactly.
func (r Readings) unknown() (indices []int) {
	for i, value := range r.Values.Data {
		if vector.IsGap(value) || r.Noise != nil && r.Noise[i] > 0 {
			indices = append(indices, i)
		}
	}
	return indices
}

// Posterior is the distribution of the values that readings leave unknown.
type Posterior struct {
	// Unknown has their flat indices, in order.
	Unknown []int
	Mean    []float64
	// factor is the Cholesky factor of their precision.
	factor skyline
	// process is the one that the precision is of, over so many steps.
	process *Process
	steps   int
	// bounds count their indices among the unknowns.
	bounds []Bound
	// truncation is nil unless the draws must keep to some bounds.
	truncation *truncation
	// levels is nil if the process has none.
	levels *levels
}

// Condition returns the posterior given some readings. It is exact, unless so much
// is unknown that memory allows only a shorter reach.
func (p *Process) Condition(ctx context.Context, r Readings) (*Posterior, error) {
	post, err := p.condition(ctx, r, mostRounds)
	if err == nil && p.wander != nil && len(post.Unknown) > 0 {
		err = post.addLevels(r, p.wander)
	}
	return post, err
}

// condition leaves the levels out, and spends at most so many rounds of expectation propagation on the bounds.
func (p *Process) condition(ctx context.Context, r Readings, rounds int) (*Posterior, error) {
	unknown := r.unknown()
	p = p.within(unknown, math.Inf(1))
	post := &Posterior{Unknown: unknown, process: p, steps: r.Values.Shape[0]}
	if err := post.propagate(ctx, r, rounds); err != nil {
		return nil, err
	}
	precision, pull := p.normalEquations(r, unknown)
	post.truncation = newTruncation(precision, pull, post.bounds)
	addStandIns(precision, pull, post.bounds)
	return post, post.solve(precision, pull)
}

// within drops the longest filters until the precision of the unknowns fits in
// memory, and can be factorised in so many multiplications.
func (p *Process) within(unknown []int, work float64) *Process {
	for v := p.Variables(); len(p.filters) > 2; p = p.shortened() {
		entries, products, first, reach := 0.0, 0.0, 0, p.Reach()
		for a, i := range unknown {
			for unknown[first]/v < i/v-reach {
				first++
			}
			band := float64(a - first + 1)
			entries, products = entries+band, products+band*band/2
		}
		if entries <= mostEntries && products <= work {
			break
		}
	}
	return p
}

// normalEquations returns the precision of the unknowns, and that times their mean.
func (p *Process) normalEquations(r Readings, unknown []int) (precision skyline, pull []float64) {
	steps, v, reach := r.Values.Shape[0], p.Variables(), p.Reach()
	// x is the departure from the mean, between margins. The unknowns are at 0 before
	// the mean is taken off.
	x := make([]float64, (steps+2*reach)*v)
	for i, value := range r.Values.Data {
		x[reach*v+i] = float64(value) - p.mean[i%v]
	}
	for _, i := range unknown {
		x[reach*v+i] = -p.mean[i%v]
	}
	precision, pull = make(skyline, len(unknown)), make([]float64, len(unknown))
	first, scratch := 0, make([]float64, (2*reach+1)*v)
	for a, i := range unknown {
		row, start := p.precisionRow(scratch, i/v, i%v, steps), (i/v-reach)*v
		for unknown[first] < start {
			first++
		}
		precision[a] = make([]float64, a-first+1)
		for b, j := range unknown[first : a+1] {
			precision[a][b] = row[j-start]
		}
		pull[a] = -vector.Dot(row, x[reach*v+start:][:len(row)])
		if value := r.Values.Data[i]; !vector.IsGap(value) {
			weight := 1 / (float64(r.Noise[i]) * float64(r.Noise[i]))
			*precision.diagonal(a) += weight
			pull[a] += weight * float64(value)
		}
	}
	return precision, pull
}

// solve takes over its arguments.
func (post *Posterior) solve(precision skyline, pull []float64) error {
	if !precision.factorise() {
		return errSingular
	}
	precision.forward(pull)
	precision.backward(pull)
	post.factor, post.Mean = precision, pull
	return nil
}

// Deviations returns the standard deviation of each unknown, given the levels.
func (post *Posterior) Deviations() []float64 {
	deviations := post.factor.inverseDiagonal()
	for i, variance := range deviations {
		deviations[i] = math.Sqrt(variance)
	}
	return deviations
}

// Noise gives a standard normal value for a member and a flat index. Draws with
// different numbers are independent.
type Noise func(member, draw, index int) float64

// Draw returns [member][unknown]. An unknown depends mostly on the noise at its own
// and at nearby indices, so overlapping stretches can be given the same members.
func (post *Posterior) Draw(members int, noise Noise) [][]float64 {
	drawn := make([][]float64, members)
	for member := range drawn {
		drawn[member] = make([]float64, len(post.Unknown))
		for a, i := range post.Unknown {
			drawn[member][a] = noise(member, 0, i)
		}
		if post.levels != nil {
			post.levels.addDraw(drawn[member], post.process.Variables(), func(index int) float64 { return noise(member, 1+sweeps, index) })
		}
	}
	// A few members at a time stay in the cache.
	for some := range slices.Chunk(drawn, 16) {
		post.factor.backward(some...)
	}
	for member, x := range drawn {
		floats.Add(x, post.Mean)
		if post.truncation != nil {
			post.truncation.settle(x, func(sweep, a int) float64 { return noise(member, 1+sweep, post.Unknown[a]) })
		}
	}
	return drawn
}

// Shift returns how far each unknown would move if the process's mean were changed by
// [step, variable]. That is the change itself deep in a gap, and little of it beside a reading.
func (post *Posterior) Shift(change []float64) []float64 {
	p := post.process
	v, margin := p.Variables(), p.Reach()*p.Variables()
	padded, scratch := make([]float64, len(change)+2*margin), make([]float64, 2*margin+v)
	copy(padded[margin:], change)
	moved := make([]float64, len(post.Unknown))
	for a, i := range post.Unknown {
		moved[a] = vector.Dot(p.precisionRow(scratch, i/v, i%v, post.steps), padded[i-i%v:][:len(scratch)])
	}
	post.factor.forward(moved)
	post.factor.backward(moved)
	return moved
}
