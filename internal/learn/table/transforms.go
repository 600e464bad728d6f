package table

import (
	"cmp"
	"math"
	"slices"

	"sda/engine/tensor"
	"sda/internal/learn/plan"
	"sda/internal/posterior/table"
	"sda/internal/transform"
	"sda/internal/vector"
	"sda/train"
)

// A column's transform is chosen by how well a small linear model then fills its values: one that
// reads the cycles, the column's own values to either side, and the columns most like it.

const (
	// leastCases is the fewest values on which a transform is chosen. With fewer, the plan's stands.
	leastCases = 100
	// mostCompanions bounds the other columns that the small model reads.
	mostCompanions = 4
)

var (
	// distances are how far off the column's own values lie, in a short gap and in a longer one.
	distances = [...]int{2, 16}
	// halfLives are those of the companions' fading means, in steps.
	halfLives = [...]float64{1, 4, 16}
)

type losses = [len(transform.Strengths)]float64

// chooser holds what the choice of transforms reads.
type chooser struct {
	Learner
	// record is the series laid end to end, or the first part of a huge one.
	record train.Series
	// held is its values with the last one standing in each gap, and carried is those, scaled.
	held, carried tensor.Dense
	// candidates has each column's transforms.
	candidates [][len(transform.Strengths)]transform.Transform
	cycles     []int
}

// kind groups the columns whose transforms are likely to be alike.
type kind struct{ hasFloor, hasPiles bool }

// chooseTransforms gives each column the strength of transform under which it is best filled.
// Columns that are linear in each other must be bent alike. So each strength is tried on all
// columns at once, and a column departs from the best for its kind only if it clearly gains.
func (p Learner) chooseTransforms() {
	c, each, pooled := p.newChooser(), map[int]losses{}, map[kind]losses{}
	kindOf := func(v int) kind { return kind{c.candidates[v][0].Low.Flat, c.candidates[v][0].HasPiles()} }
	for v := range c.candidates {
		own, sums, loss := losses{}, pooled[kindOf(v)], c.loss(v, (*transform.Transform).Loss)
		for k := 0; loss != nil && k < len(own); k++ {
			own[k] = loss(func(int) int { return k })
			sums[k] += own[k] / own[0]
		}
		if slices.Min(own[:]) > 0 && !math.IsInf(slices.Max(own[:]), 1) {
			each[v], pooled[kindOf(v)] = own, sums
		}
	}
	chosen := make([]int, len(c.candidates))
	for v, own := range each {
		all := pooled[kindOf(v)]
		usual := slices.Index(all[:], slices.Min(all[:]))
		if kindOf(v).hasPiles {
			// Only the strongest transform is sure to give a pile its true share.
			usual = transform.Choose(all, len(all)-1)
		}
		chosen[v] = transform.Choose(own, usual)
	}
	c.straighten(chosen)
	for v := range each {
		t := c.candidates[v][chosen[v]]
		p.SetTransform(v, t)
		if t.HasPiles() && !t.High.Flat && p.hasShortTail(v) {
			p.SetTransform(v, t.WithShortTail())
		}
	}
}

// hasShortTail reports whether a column's trend expects far more values above its last knot than the few
// that lie there. A clear sky so bounds a solar array, though its readings do not pile up at any one value.
func (p Learner) hasShortTail(v int) bool {
	const leastCount, leastShare = 20, 0.005
	m, c, expected := p.Model, p.regressColumn(p.Part(plan.Training, plan.Validation), v), 0.0
	last := (slices.Max(m.Transform(v).Latent) - m.Mean[v]) / m.Std[v]
	for _, inputs := range c.regression.Inputs {
		expected += math.Erfc((last-vector.Dot(c.Weights, inputs))/c.Deviation/math.Sqrt2) / 2
	}
	return expected > max(leastCount, leastShare*float64(len(c.regression.Inputs)))
}

// straighten takes the transform from each column without bounds that does not earn it. A second
// round lets a column follow a companion that lost its transform later in the first.
func (c *chooser) straighten(chosen []int) {
	for round, hasChanged := 0, true; round < 2 && hasChanged; round++ {
		hasChanged = false
		for v, k := range chosen {
			if t := c.candidates[v][k]; k > 0 && !t.Low.Flat && !t.High.Flat && !c.earns(v, chosen) {
				chosen[v], hasChanged = 0, true
			}
		}
	}
}

// earns reports whether a column's transform gains it more than it costs its closest companion, while
// all others keep theirs. A normal column may have gained only because its skewed companions were bent.
func (c *chooser) earns(v int, chosen []int) bool {
	const clearGain = 3 * transform.Worthwhile
	// Only the mean's error counts. A spread that follows the level is what the volatility gives anyway.
	ofTheMean := func(t *transform.Transform, readings []float64, inputs [][]float64) float64 {
		_, rms := t.Errors(readings, inputs)
		return rms
	}
	without := slices.Clone(chosen)
	without[v] = 0
	ratio := func(column int) float64 {
		loss := c.loss(column, ofTheMean)
		if loss == nil {
			return 1
		}
		return loss(func(other int) int { return chosen[other] }) / loss(func(other int) int { return without[other] })
	}
	own, companions := ratio(v), c.companions(v, c.cases(v, nil))
	if own < 1-clearGain && len(companions) > 0 {
		own *= max(ratio(companions[0]), 1)
	}
	return own < 1-clearGain
}

func (p Learner) newChooser() *chooser {
	const mostValues = 1 << 22
	m, columns := p.Model, len(p.Model.Mean)
	c := &chooser{Learner: p, cycles: table.MainInputs(m), candidates: make([][len(transform.Strengths)]transform.Transform, columns)}
	var states, context []float32
	for _, s := range p.Part(plan.Training, plan.Validation) {
		s = s.Range(0, min(s.States.Shape[0], (mostValues-len(states))/columns))
		states, context = append(states, s.States.Data...), append(context, s.Context.Data...)
	}
	steps := len(states) / columns
	c.record, c.carried = train.Series{States: tensor.Of(states, steps, columns), Context: tensor.Dense{Data: context}}, tensor.Zeros(steps, columns)
	c.held = tensor.Of(slices.Clone(states), steps, columns)
	for i, value := range states {
		v := i % columns
		if vector.IsGap(value) && i >= columns {
			c.held.Data[i] = c.held.Data[i-columns]
		} else if vector.IsGap(value) {
			c.held.Data[i] = float32(m.Link(v, m.Mean[v]))
		}
		c.carried.Data[i] = float32(p.scaled(c.held.Data[i-v:], v))
	}
	for v := range columns {
		shape := p.Shape(v)
		for k, strength := range transform.Strengths {
			c.candidates[v][k] = shape.Transform(strength)
		}
	}
	return c
}

// loss returns the function that gives a column's loss, given each column's place among the
// strengths. It returns nil if the column has too few values to tell.
func (c *chooser) loss(v int, score func(*transform.Transform, []float64, [][]float64) float64) func(strength func(column int) int) float64 {
	steps := c.cases(v, nil)
	if len(steps) < leastCases {
		return nil
	}
	m, columns, companions := c.Model, len(c.Model.Mean), c.companions(v, steps)
	// A gap among the inputs would drown a close relation in noise.
	if whole := c.cases(v, companions); len(whole) >= max(leastCases, len(steps)/4) {
		steps = whole
	}
	fixed, readings := c.fixedInputs(companions, steps), make([]float64, len(steps))
	latent := func(v, k, step int) float64 {
		return (c.candidates[v][k].Invert(float64(c.held.Data[step*columns+v])) - m.Mean[v]) / m.Std[v]
	}
	inputs := make([][]float64, len(steps))
	return func(strength func(column int) int) float64 {
		product, k := 1.0, strength(v)
		for _, distance := range distances {
			for i, step := range steps {
				readings[i] = float64(c.record.States.Data[step*columns+v])
				inputs[i] = append(append(inputs[i][:0], fixed[i]...), latent(v, k, step-distance), latent(v, k, step+distance))
				for _, other := range companions {
					k := strength(other)
					inputs[i] = append(inputs[i], latent(other, k, step), latent(other, k, step-distance)+latent(other, k, step+distance))
				}
			}
			product *= score(&c.candidates[v][k], readings, inputs)
		}
		return math.Pow(product, 1/float64(len(distances)))
	}
}

// cases returns some of the steps at which a column and some others have values.
func (c *chooser) cases(v int, others []int) (steps []int) {
	const ofAllColumns, least, most = 20_000, 500, 10_000
	columns, margin := len(c.Model.Mean), slices.Max(distances[:])
	for step := margin; step < c.carried.Shape[0]-margin; step++ {
		isMissing := func(column int) bool { return vector.IsGap(c.record.States.Data[step*columns+column]) }
		if !isMissing(v) && !slices.ContainsFunc(others, isMissing) {
			steps = append(steps, step)
		}
	}
	count := len(steps)
	return slices.DeleteFunc(steps, func(step int) bool { return !plan.IsSampled(step, min(max(ofAllColumns/columns, least), most), count) })
}

// companions returns the columns whose changes are most correlated with a column's own.
func (c *chooser) companions(v int, steps []int) (others []int) {
	columns, span := len(c.Model.Mean), distances[0]
	products, squares := make([]float64, columns), make([]float64, columns)
	for _, step := range steps {
		now, before := c.carried.Data[step*columns:][:columns], c.carried.Data[(step-span)*columns:][:columns]
		for other := range now {
			change := float64(now[other] - before[other])
			products[other], squares[other] = products[other]+change*float64(now[v]-before[v]), squares[other]+change*change
		}
	}
	for other := range columns {
		if other != v && squares[other] > 0 {
			others = append(others, other)
		}
	}
	strength := func(other int) float64 { return products[other] * products[other] / squares[other] }
	slices.SortStableFunc(others, func(a, b int) int { return cmp.Compare(strength(b), strength(a)) })
	return others[:min(len(others), mostCompanions)]
}

// fixedInputs returns, for some steps, 1, the main cycles and the companions' fading means.
func (c *chooser) fixedInputs(companions, steps []int) [][]float64 {
	// The means start so many steps back, which is several half-lives.
	const memory = 96
	columns, context := len(c.Model.Mean), c.Model.Context
	inputs, means, done := make([][]float64, len(steps)), make([]float64, len(companions)*len(halfLives)), 0
	var keeps [len(halfLives)]float64
	for h, halfLife := range halfLives {
		keeps[h] = math.Exp2(-1 / halfLife)
	}
	for i, step := range steps {
		for done = max(done, step-memory); done <= step; done++ {
			for k := range means {
				value := float64(c.carried.Data[done*columns+companions[k/len(keeps)]])
				means[k] = value + keeps[k%len(keeps)]*(means[k]-value)
			}
		}
		inputs[i] = append(inputs[i], 1)
		for _, k := range c.cycles {
			inputs[i] = append(inputs[i], float64(c.record.Context.Data[step*context+k]))
		}
		inputs[i] = append(inputs[i], means...)
	}
	return inputs
}
