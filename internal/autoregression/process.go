// Package autoregression is the Gaussian of a table: a vector autoregression that
// is learned from a record with gaps, and its exact posterior for any gaps.
//
// A state is predicted from means over spans of earlier steps. The spans are single
// steps at first and around whole days, and grow wider between, so that a few
// weights reach far back:
//
//	x(t) = Σ A(k) mean(x over span k) + e,  e ~ N(0, Q)
//
// The precision of a whole series is then banded, and so is that of its gaps.
package autoregression

import (
	"errors"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"sda/internal/vector"
)

var errSingular = errors.New("the data's covariance is singular")

// Process is a fitted autoregression. Several goroutines may use it at once.
type Process struct {
	// mean has an entry for each variable.
	mean []float64
	// filters reach further and further back, from 0 steps on. A step is predicted
	// by the longest one for which there are enough steps before it.
	filters []*filter
	// wander is nil if no variable has a level.
	wander *wander
}

// Variables returns the size of a state.
func (p *Process) Variables() int { return len(p.mean) }

// Mean returns a variable's.
func (p *Process) Mean(variable int) float64 { return p.mean[variable] }

// Reach returns how many earlier steps a prediction reads.
func (p *Process) Reach() int { return p.longest().reach() }

func (p *Process) longest() *filter { return p.filters[len(p.filters)-1] }

// upTo returns the process without the filters that reach further, but with at least two.
func (p *Process) upTo(reach int) *Process {
	for len(p.filters) > 2 && p.Reach() > reach {
		p = p.shortened()
	}
	return p
}

func (p *Process) shortened() *Process {
	return &Process{mean: p.mean, filters: p.filters[:len(p.filters)-1]}
}

func (p *Process) filterAt(step int) *filter {
	i := len(p.filters) - 1
	for p.filters[i].reach() > step {
		i--
	}
	return p.filters[i]
}

// ladder lists the last lag of each span. Span 0 is lag 0 alone.
type ladder []int

// newLadder returns spans that grow by half each time, up to reach. Where a period
// is given, the lags at and beside its multiples are spans of their own.
func newLadder(reach, period int) ladder {
	ends := ladder{0}
	for lag := 1; lag <= reach; lag += max(1, (lag+1)/2*min(lag/4, 1)) {
		ends = append(ends, lag)
	}
	for day := period; period >= 4 && day < reach && day <= 4*period; day += period {
		ends = slices.DeleteFunc(ends, func(lag int) bool { return lag > max(day+1, 4) && lag <= day+period/4 })
		ends = append(ends, day-2, day-1, day, day+1)
	}
	slices.Sort(ends)
	return slices.Compact(ends)
}

func (l ladder) reach() int { return l[len(l)-1] }

// first returns the first lag of a span.
func (l ladder) first(span int) int {
	if span == 0 {
		return 0
	}
	return l[span-1] + 1
}

func (l ladder) width(span int) int { return l[span] - l.first(span) + 1 }

// filter whitens a series.
type filter struct {
	ladder
	// weights, [variable, span·variable], turns the spans' means into independent
	// values of unit variance. It is Q^-½ [I, -A(1), -A(2), ...].
	weights *mat.Dense

	prepare sync.Once
	// spanOf has each lag's span.
	spanOf []int
	// rows has, for each variable, its row of the precision of an endless series:
	// [lag from -reach to reach, variable].
	rows [][]float64
	// partial[variable][n] is that row as the predictions of n steps alone make it, from the
	// value's own step on. It ends with the last of those steps.
	partial [][][]float64
}

func (f *filter) prepared() *filter {
	f.prepare.Do(func() {
		v, _ := f.weights.Dims()
		var each, gram mat.Dense
		each.Apply(func(_, j int, w float64) float64 { return w / float64(f.width(j/v)) }, f.weights)
		gram.Mul(each.T(), &each)
		for span := range f.ladder {
			f.spanOf = append(f.spanOf, slices.Repeat([]int{span}, f.width(span))...)
		}
		for variable := range v {
			row, partial := make([]float64, (2*f.reach()+1)*v), [][]float64{nil}
			for ahead, own := range f.spanOf {
				products := gram.RawRowView(own*v + variable)
				for lag, span := range f.spanOf {
					vector.AddScaled(row[(f.reach()+ahead-lag)*v:][:v], 1, products[span*v:][:v])
				}
				partial = append(partial, slices.Clone(row[:(f.reach()+ahead+1)*v]))
			}
			f.rows, f.partial = append(f.rows, row), append(f.partial, partial)
		}
	})
	return f
}

// precisionRow returns a value's row of the precision of a series of so many steps,
// as [lag from -reach to reach, variable]. Near an end of the series, it writes it to scratch.
func (p *Process) precisionRow(scratch []float64, step, variable, steps int) []float64 {
	reach, left := p.Reach(), steps-step
	if step >= reach && left > reach {
		return p.longest().prepared().rows[variable]
	}
	clear(scratch)
	for i, f := range p.filters {
		// The filter predicts the steps so far ahead, and reads this one for them.
		from, to := max(f.reach()-step, 0), min(f.reach()+1, left)
		if i+1 < len(p.filters) {
			to = min(to, p.filters[i+1].reach()-step)
		}
		if from < to {
			partial, row := f.prepared().partial[variable], scratch[(reach-f.reach())*p.Variables():]
			vector.AddScaled(row[:len(partial[to])], 1, partial[to])
			vector.AddScaled(row[:len(partial[from])], -1, partial[from])
		}
	}
	return scratch
}

// Covariance returns that of a window [step, variable]: its upper triangle, by rows.
func (p *Process) Covariance(window int) []float32 {
	// The first steps, which shorter filters predict, are dropped, and as many more as
	// can be afforded, in which the process forgets them.
	v := p.Variables()
	dropped := max(p.Reach(), min(800/v, 200))
	steps := dropped + window
	c := mat.NewDense(steps*v, steps*v, nil)
	for step := range steps {
		f, at := p.filterAt(step), step*v
		var root mat.Dense
		_ = root.Inverse(f.weights.Slice(0, v, 0, v)) // It errs only to warn of the condition.
		own := c.Slice(at, at+v, at, at+v).(*mat.Dense)
		if past := f.reach() * v; past > 0 {
			whitened := mat.NewDense(v, past, nil)
			whitened.Apply(func(i, j int, _ float64) float64 {
				span := f.prepared().spanOf[f.reach()-j/v]
				return -f.weights.At(i, span*v+j%v) / float64(f.width(span))
			}, whitened)
			var a, cross mat.Dense
			a.Mul(&root, whitened)
			cross.Mul(&a, c.Slice(at-past, at, 0, at))
			c.Slice(at, at+v, 0, at).(*mat.Dense).Copy(&cross)
			c.Slice(0, at, at, at+v).(*mat.Dense).Copy(cross.T())
			own.Mul(cross.Slice(0, v, at-past, at), a.T())
			// Rounding leaves it a little asymmetric, which a smooth process would amplify at every step.
			own.Add(own, mat.DenseCopyOf(own.T()))
			own.Scale(0.5, own)
		}
		var q mat.Dense
		q.Mul(&root, root.T())
		own.Add(own, &q)
	}
	var packed []float32
	for i := dropped * v; i < steps*v; i++ {
		for j := i; j < steps*v; j++ {
			packed = append(packed, float32(c.At(i, j)+p.mean[i%v]*p.mean[j%v]))
		}
	}
	return packed
}
