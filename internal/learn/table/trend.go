package table

import (
	"iter"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"sda/engine/model"
	"sda/engine/tensor"
	"sda/internal/data/calendar"
	"sda/internal/learn/plan"
	"sda/internal/posterior/table"
	"sda/internal/seeded"
	"sda/internal/transform"
	"sda/internal/vector"
	"sda/train"
)

// mostRegressed bounds the work of the regression, in values times inputs squared, and mostHeld the numbers that it holds.
const mostRegressed, mostHeld = 1 << 29, 1 << 23

// columnTrend is one column's regression on 1 and the known inputs.
type columnTrend struct {
	*transform.Line
	regression transform.Regression
	// steps has each case's step, counted along all the series.
	steps []int
	// hole is the longest part of the year, as a share of it, in which the column has no value.
	hole float64
}

// fitTrend regresses each column on the known inputs, and scales it by what that leaves.
func (p Learner) fitTrend() {
	// A column with a longer hole than this cannot tell its own seasons.
	const longHole, leastScale = 0.1, 0.02
	m, parts := p.Model, p.Part(plan.Training, plan.Validation)
	columns, inputs := make([]*columnTrend, len(m.Mean)), 1+m.Context
	for v := range columns {
		columns[v] = p.regressColumn(parts, v)
	}
	trend, scales := tensor.Zeros(inputs, len(columns)), make([]float64, len(columns))
	for v, c := range columns {
		if c.hole > longHole {
			c.regression.Prior = p.borrowSeasons(parts, columns, v, longHole)
			c.Line = c.regression.Fit()
		}
		scales[v] = max(c.Deviation, leastScale)
		for k, weight := range c.Weights {
			trend.Data[k*len(columns)+v] = float32(weight / scales[v])
		}
	}
	floats.Mul(m.Std, scales)
	m.Tensors[model.TrendTensor] = trend
	if !p.corrects() {
		m.Tensors[table.DoubtTensor] = p.doubts(columns, scales)
	}
}

// doubts returns the [table.DoubtTensor]. Each of its parts is the pull of one block of the record
// on the weights of all columns, which so err together as they would in another record. What no
// reading can tell, such as a column's cycle at the hours at which it is never read, is as
// doubtful as the ridge takes it to be.
func (p Learner) doubts(columns []*columnTrend, scales []float64) tensor.Dense {
	const blocks = 24
	inputs, steps := 1+p.Model.Context, 0
	for _, s := range p.Part(plan.Training, plan.Validation) {
		steps += s.States.Shape[0]
	}
	doubts, random := tensor.Zeros(blocks, inputs, len(columns)), seeded.New("doubt", p.Options.Seed, 0)
	for block := range blocks {
		for v, c := range columns {
			from, to := sort.SearchInts(c.steps, block*steps/blocks), sort.SearchInts(c.steps, (block+1)*steps/blocks)
			pull := c.Pull(from, to)
			floats.AddScaled(pull, 1/math.Sqrt(blocks), c.PriorError(random))
			for k, weight := range pull {
				doubts.At(block).Data[k*len(columns)+v] = float32(weight / scales[v])
			}
		}
	}
	return doubts
}

// moment is a step of the record.
type moment struct {
	// step is counted along all the series.
	step  int
	state []float32
	// known is 1, followed by the known inputs.
	known []float64
}

// measured yields some of the steps in which a column has a value.
func (p Learner) measured(parts []train.Series, v int) iter.Seq[moment] {
	variables, inputs := len(p.Model.Mean), 1+p.Model.Context
	most := max(min(mostRegressed/(variables*inputs*inputs), mostHeld/(variables*(inputs+8))), 2000)
	return func(yield func(moment) bool) {
		seen, first := 0, 0
		for _, s := range parts {
			for step := range s.States.Shape[0] {
				state := s.States.Data[step*variables:][:variables]
				if vector.IsGap(state[v]) {
					continue
				}
				if seen++; plan.IsSampled(seen, most, p.Census.Counts[v]) && !yield(moment{first + step, state, withOne(s, step, inputs-1)}) {
					return
				}
			}
			first += s.States.Shape[0]
		}
	}
}

// withOne returns 1, followed by so many known inputs of a step.
func withOne(s train.Series, step, inputs int) []float64 {
	known := append(make([]float64, 0, 1+inputs), 1)
	for _, input := range s.Context.Data[step*inputs:][:inputs] {
		known = append(known, float64(input))
	}
	return known
}

// scaled returns a column's latent value or its corner, in its present deviations from its mean.
func (p Learner) scaled(state []float32, v int) float64 {
	m := p.Model
	return (m.Transform(v).Invert(float64(state[v])) - m.Mean[v]) / m.Std[v]
}

// regressColumn fits a column's trend. The ridge grows with a wave's frequency, so that a column read
// a few times a day gets the smoothest cycle that fits, and with the column's hole, across which
// short waves would run wild.
func (p Learner) regressColumn(parts []train.Series, v int) *columnTrend {
	const weeks = 52
	c, year := &columnTrend{}, slices.Index(p.Source.Cycles, calendar.Cycle{Period: calendar.Yearly, Harmonic: 1})
	r := &c.regression
	var seen [weeks]bool
	for at := range p.measured(parts, v) {
		r.Inputs, r.Latent, c.steps = append(r.Inputs, at.known), append(r.Latent, p.scaled(at.state, v)), append(c.steps, at.step)
		r.Sides = append(r.Sides, p.Model.Transform(v).Side(float64(at.state[v])))
		if year >= 0 {
			seen[int(weeks*turn(at.known, year))%weeks] = true
		}
	}
	for week, run := 0, 0; week < 2*weeks && year >= 0; week++ {
		if run++; seen[week%weeks] {
			run = 0
		}
		c.hole = max(c.hole, min(float64(run)/weeks, 1))
	}
	r.Ridge = []float64{0}
	for _, cycle := range p.Source.Cycles {
		k := float64(cycle.Harmonic)
		ridge := k*k + float64(len(r.Inputs))*(1e-4*k*k*k+math.Pow(c.hole*seasons(cycle), 2))
		r.Ridge = append(r.Ridge, ridge, ridge)
	}
	c.Line = r.Fit()
	return c
}

// turn returns a cycle's phase in turns, which is positive, given 1 and the known inputs.
func turn(known []float64, cycle int) float64 {
	return 1 + math.Atan2(known[2+2*cycle], known[1+2*cycle])/(2*math.Pi)
}

// seasons returns how many times a year a known input's effect changes.
func seasons(c calendar.Cycle) float64 {
	if c.Period == calendar.Yearly {
		return float64(c.Harmonic)
	}
	return math.Abs(float64(c.Seasons))
}

// borrowSeasons returns the seasonal weights that a column would have if it followed,
// all year, the well-covered column that is most like it apart from shorter cycles.
func (p Learner) borrowSeasons(parts []train.Series, columns []*columnTrend, v int, longHole float64) []float64 {
	const leastCorrelation, leastCount = 0.6, 20
	isSeasonal := func(input int) bool { return input > 0 && seasons(p.Source.Cycles[(input-1)/2]) > 0 }
	own, others := make([][]float64, len(columns)), make([][]float64, len(columns))
	for at := range p.measured(parts, v) {
		state, known := at.state, at.known
		for i := range known {
			if isSeasonal(i) {
				known[i] = 0
			}
		}
		for j, other := range columns {
			if other.hole <= longHole && !vector.IsGap(state[j]) {
				own[j] = append(own[j], p.scaled(state, v)-floats.Dot(columns[v].Weights, known))
				others[j] = append(others[j], p.scaled(state, j)-floats.Dot(other.Weights, known))
			}
		}
	}
	expected, best := make([]float64, len(columns[v].Weights)), leastCorrelation
	for j := range columns {
		if len(own[j]) < leastCount {
			continue
		}
		if correlation := math.Abs(stat.Correlation(others[j], own[j], nil)); correlation > best {
			_, slope := stat.LinearRegression(others[j], own[j], nil, false)
			for i, weight := range columns[j].Weights {
				if isSeasonal(i) {
					expected[i] = slope * weight
				}
			}
			best = correlation
		}
	}
	return expected
}
