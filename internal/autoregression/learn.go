package autoregression

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"sda/engine/graph"
	"sda/engine/tensor"
	"sda/internal/vector"
)

// Options says what to learn.
type Options struct {
	Executor graph.Executor
	// Period is the number of steps in a day, or 0.
	Period int
	// Reach, unless 0, bounds how many earlier steps a prediction reads.
	Reach  int
	Random *rand.Rand
}

// Learn fits a process to series of about zero mean and unit variance. It ignores their noise.
//
// It is stochastic expectation-maximisation: fit the process, redraw the gaps from
// it, and fit again. A round shrinks the error by about the share of a variable that
// is missing.
func Learn(ctx context.Context, series []Readings, o Options) (*Fit, error) {
	v, steps := series[0].Values.Shape[1], 0
	missing := make([]float64, v)
	series = slices.Clone(series)
	for i, r := range series {
		series[i].Bounds = slices.Clone(r.Bounds)
		steps += r.Values.Shape[0]
		for at, value := range r.Values.Data {
			if vector.IsGap(value) {
				missing[at%v]++
			}
		}
	}
	completed := firstDraw(series, o.Random)
	l := newLadder(chooseReach(series, o), o.Period)
	summer, err := newSummer(o.Executor, l, v, steps)
	if err != nil {
		return nil, err
	}
	defer summer.program.Release()

	rounds, affordable := chooseRounds(slices.Max(missing)/float64(steps), steps, len(l)*v)
	var average [folds]moments
	var s shrinkage
	before := math.Inf(1)
	for round := 0; ; round++ {
		mean := means(completed)
		parts, err := summer.sum(ctx, completed, mean)
		if err != nil {
			return nil, err
		}
		// The later rounds are averaged, which takes out most of the noise of their draws.
		share := 1 / float64(max(round-rounds/2, 1))
		for i := range average {
			var mixed moments
			if mixed.add(share, parts[i]); share < 1 {
				mixed.add(1-share, average[i])
			}
			average[i] = mixed
		}
		if round == 0 || round == rounds {
			s = shrinkage{}
		}
		p, err := fitProcess(l, mean, average, &s)
		if err != nil {
			return nil, err
		}
		// Variables that are nearly tied take longer to come together. While the errors still
		// shrink fast, the averaging is put off, and the shrinkage is chosen again.
		const fastFall = 0.15
		if fall := before - p.logDeviation(); round == rounds/2+1 && fall > fastFall && rounds+2 <= affordable {
			rounds, s = rounds+2, shrinkage{}
		}
		if round == rounds {
			return newFit(p, series, l.reach(), average, s)
		}
		before = p.logDeviation()
		if err := p.redrawAll(ctx, completed, series, round, rounds, o.Random); err != nil {
			return nil, err
		}
		if round < rounds/2 {
			spreadPiles(completed, series)
		}
	}
}

// redrawAll draws the gaps of all series anew, in one of so many rounds.
func (p *Process) redrawAll(ctx context.Context, completed []tensor.Dense, series []Readings, round, rounds int, random *rand.Rand) error {
	// Propagation starts from the stand-ins of the round before, and so needs less and less.
	const firstPropagation, laterPropagation = 6, 3
	// Work counts multiplications. The last draws, which are averaged, get the most.
	work, steps := 6e8, 0
	if round >= rounds-2 {
		work *= 4
	}
	for _, x := range completed {
		steps += x.Shape[0]
	}
	for i, r := range series {
		share := float64(r.Values.Shape[0]) / float64(steps)
		if err := p.redraw(ctx, completed[i], r, work*share, max(firstPropagation-round, laterPropagation), random); err != nil {
			return err
		}
	}
	return nil
}

// logDeviation returns ln det Q / 2.
func (p *Process) logDeviation() (sum float64) {
	for i := range p.Variables() {
		sum -= math.Log(p.longest().weights.At(i, i))
	}
	return sum
}

// chooseReach looks as far back as the series can teach and a long gap can afford.
func chooseReach(series []Readings, o Options) int {
	steps, v := 0, series[0].Values.Shape[1]
	for _, r := range series {
		steps += r.Values.Shape[0]
	}
	// A step of a gap in every column costs variables³ · reach² / 2 multiplications.
	affordable := max(int(2700/math.Pow(float64(v), 1.5)), min(640/v, 3))
	reach := max(min(affordable, steps/10, max(4*o.Period+1, 64), 200), 1)
	if o.Reach > 0 {
		reach = min(reach, o.Reach)
	}
	for ; reach > 0; reach-- {
		// The first steps of a series cannot be predicted, and so teach nothing.
		rows := 0
		for _, r := range series {
			rows += max(r.Values.Shape[0]-reach, 0)
		}
		if 10*rows >= 8*steps || reach == 1 && rows > 0 {
			break
		}
	}
	return reach
}

// chooseRounds returns enough rounds for the share of the worst variable that is
// missing, and the most that a fit of so many predictors can afford.
func chooseRounds(missing float64, steps, predictors int) (rounds, most int) {
	if missing == 0 {
		return 0, 0
	}
	n := float64(predictors)
	affordable := min(max(6e9/(2*n*n*n+float64(steps)*n*(n/30+30)), 3), 24)
	return int(min(1+math.Log(0.01)/math.Log(min(1.5*missing, 0.9)), affordable)), int(affordable)
}

func means(series []tensor.Dense) []float64 {
	v := series[0].Shape[1]
	mean, steps := make([]float64, v), 0
	for _, x := range series {
		steps += x.Shape[0]
	}
	for _, x := range series {
		for state := range slices.Chunk(x.Data, v) {
			for i, value := range state {
				mean[i] += float64(value) / float64(steps)
			}
		}
	}
	return mean
}

// fitProcess fits filters of growing reach, and keeps the longer ones only if they
// predict better. It chooses the shrinkage if that is zero.
func fitProcess(l ladder, mean []float64, parts [folds]moments, s *shrinkage) (*Process, error) {
	var total moments
	for _, part := range parts {
		total.add(1, part)
	}
	p, v := &Process{mean: mean}, len(mean)
	var losses []float64
	for spans := len(l); spans > 0; {
		r, err := newRegression(l[:spans], v, total)
		if err != nil {
			return nil, err
		}
		if *s == (shrinkage{}) {
			*s = r.crossValidate(total, parts)
		}
		f, logDet, err := r.filter(total, *s)
		if err != nil {
			return nil, err
		}
		// Akaike's criterion for each value, counting the variables' own weights.
		p.filters, losses = append(p.filters, f), append(losses, logDet/float64(v)+2*float64(spans)/total.count)
		for spans--; spans > 1 && l[spans-1] > (f.reach()+2)/2; {
			spans--
		}
	}
	// A longer reach slows every draw, so it must gain a little.
	const worthwhile = 0.002
	// The last filter reads no earlier step, and is never the only one.
	best, kept := slices.Min(losses[:max(len(losses)-1, 1)]), 0
	for i := 1; i < len(losses)-1; i++ {
		if losses[i] < best+worthwhile {
			kept = i
		}
	}
	p.filters = p.filters[kept:]
	slices.Reverse(p.filters)
	return p, nil
}
