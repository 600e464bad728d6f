package evidence

import (
	"context"
	"math"
	"time"

	"sda/internal/data/kind"
	"sda/internal/fill/gaps"
	"sda/internal/seeded"
)

// outcome is how one method did on one hidden value.
type outcome struct {
	variable, depth, block, step int32
	miss, crps                   float32
	// need is the factor by which the band would just have reached the value.
	need float32
}

// Work returns the steps that a drawer would go through in all the trials.
func (t *Test) Work(d gaps.Drawer) (steps float64) {
	for _, one := range t.trials {
		steps += d.Work(one.hidden, one.cells)
	}
	return steps
}

// Run has a drawer fill the hidden values: first its Gaussian, and later, if there is
// one, its network. Unless the deadline is zero, no trial but the first begins that
// would end after it. It returns the steps that the drawer went through.
func (t *Test) Run(ctx context.Context, method Method, d gaps.Drawer, deadline time.Time) (steps float64, err error) {
	trials, progress, began := t.trials, d.Progress, time.Now()
	if method == Network {
		trials = trials[:len(t.outcomes[Gaussian])]
	}
	for i, one := range trials {
		if i > 0 && !deadline.IsZero() && time.Since(began)/time.Duration(i) > time.Until(deadline) {
			break
		}
		if progress != nil {
			d.Progress = func(done float64) { progress((float64(i) + done) / float64(len(trials))) }
		}
		drawn, err := d.Draw(ctx, one.hidden, one.cells)
		if err != nil {
			return 0, err
		}
		t.score(one, drawn, method)
		steps += d.Work(one.hidden, one.cells)
	}
	return steps, nil
}

// Probe has a drawer fill one trial, unscored, and returns the steps that it went through.
func (t *Test) Probe(ctx context.Context, d gaps.Drawer) (steps float64, err error) {
	if len(t.trials) == 0 {
		return 0, nil
	}
	one := t.trials[0]
	_, err = d.Draw(ctx, one.hidden, one.cells)
	return d.Work(one.hidden, one.cells), err
}

func (t *Test) score(one trial, drawn gaps.Ensemble, method Method) {
	layout, interpolator := one.Record.Kinds.Layout, one.hidden.Interpolator()
	cells, random := layout.Cells(), seeded.New("readings", 0, len(t.outcomes[method]))
	var own, interpolated []outcome
	var shifted []float64
	for i, c := range one.cells {
		line, depth := interpolator.At(c.Step, c.Place)
		// A grid's quarters count as blocks of their own.
		o := outcome{
			variable: int32(c.Place / cells), depth: int32(classOf(depth)), step: int32(c.Step),
			block: int32(4*(c.Step/t.block) + 4*(c.Place%cells)/cells),
		}
		// Where the files give each reading's error, the members are of the field without it.
		members := drawn.Members(i)
		if noise := one.Record.Noise(c.Step, c.Place); noise > 0 {
			for m := 0; m+1 < len(members); m += 2 {
				e := noise * random.NormFloat64()
				members[m], members[m+1] = members[m]+e, members[m+1]-e
			}
		}
		if method == Gaussian {
			shifted = append(shifted[:0], members...)
			interpolated = append(interpolated, one.judge(o, c, shifted, gaps.Adjustment{Centre: &line}))
		}
		own = append(own, one.judge(o, c, members, gaps.Adjustment{}))
	}
	if t.outcomes[method] = append(t.outcomes[method], own); method == Gaussian {
		t.outcomes[Interpolation] = append(t.outcomes[Interpolation], interpolated)
	}
}

// judge completes an outcome with the errors of a cell's members.
func (one trial) judge(o outcome, c gaps.Cell, members []float64, a gaps.Adjustment) outcome {
	k, f := one.Record.Kinds.Kinds[o.variable], one.hidden.Summarise(c, members, a)
	miss := k.Difference(f.Mean, one.Record.Value(c.Step, c.Place))
	// The members lie around the mean, and so, for a direction too, does this.
	truth, n := f.Mean-miss, float64(len(members))
	if a.Centre != nil && !math.IsNaN(*a.Centre) {
		miss = k.Difference(*a.Centre, truth)
	}
	var distance, spread float64
	for i, m := range members {
		distance, spread = distance+math.Abs(m-truth), spread+(2*float64(i)+1-n)*(m-truth)
	}
	o.miss, o.crps = float32(miss), float32(distance/n-spread/max(n*(n-1), 1))

	median, edge := kind.Quantile(members, 0.5), kind.Quantile(members, 0.95)
	if truth < median {
		edge = kind.Quantile(members, 0.05)
	}
	if beyond := math.Abs(truth - median); beyond > 1e-12*math.Abs(truth) {
		o.need = float32(min(beyond/math.Abs(edge-median), math.MaxFloat32))
	}
	return o
}
