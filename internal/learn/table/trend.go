package table

import (
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"sda/engine/model"
	"sda/engine/tensor"
	"sda/internal/data/calendar"
	"sda/internal/data/record"
	"sda/internal/learn/plan"
	"sda/train"
)

// mostRegressed bounds the work of the regression, in values times inputs squared.
const mostRegressed = 1 << 29

// columnTrend is one column's regression on 1 and the known inputs.
type columnTrend struct {
	normal *mat.SymDense
	moment []float64
	// squares is the sum of the values' squares, and hole the longest part of the
	// year, as a share of it, in which the column has no value.
	squares, hole float64
	weights       []float64
}

// fitTrend regresses each column on the known inputs, and scales it by what that leaves.
func (p Learner) fitTrend() {
	// A column with a longer hole than this cannot tell its own seasons.
	const longHole = 0.1
	m, parts := p.Model, p.Part(plan.Training, plan.Validation)
	columns, inputs := make([]columnTrend, len(m.Mean)), 1+m.Context
	for v := range columns {
		columns[v] = p.sumColumn(parts, v)
		p.solveTrend(&columns[v], make([]float64, inputs))
	}
	trend, scales := tensor.Zeros(inputs, len(columns)), make([]float64, len(columns))
	for v := range columns {
		c := &columns[v]
		if c.hole > longHole {
			p.solveTrend(c, p.borrowSeasons(parts, columns, v, longHole))
		}
		w, count := mat.NewVecDense(inputs, c.weights), c.normal.At(0, 0)
		left := max(c.squares-2*floats.Dot(c.weights, c.moment)+mat.Inner(w, c.normal, w), 0)
		// A few values would be fitted too well, so one of the column's whole variance is added.
		scales[v] = max(math.Sqrt((left+1)/(max(count-float64(inputs), count/4)+1)), 0.02)
		for k, weight := range c.weights {
			trend.Data[k*len(columns)+v] = float32(weight / scales[v])
		}
	}
	floats.Mul(m.Std, scales)
	m.Tensors[model.TrendTensor] = trend
}

// measured yields some of the steps in which a column has a value: the state, and 1
// followed by the known inputs.
func (p Learner) measured(parts []train.Series, v int) iter.Seq2[[]float32, []float64] {
	inputs := 1 + p.Model.Context
	most := max(mostRegressed/(len(p.Model.Mean)*inputs*inputs), 2000)
	return func(yield func([]float32, []float64) bool) {
		known, seen := make([]float64, inputs), 0
		for _, s := range parts {
			for step := range s.States.Shape[0] {
				state := s.States.Data[step*len(p.Model.Mean):][:len(p.Model.Mean)]
				if record.IsGap(state[v]) {
					continue
				}
				if seen++; !plan.IsSampled(seen, most, p.Census.Counts[v]) {
					continue
				}
				known[0] = 1
				for k := 1; k < inputs; k++ {
					known[k] = float64(s.Context.Data[step*(inputs-1)+k-1])
				}
				if !yield(state, known) {
					return
				}
			}
		}
	}
}

func (p Learner) scaled(state []float32, v int) float64 {
	m := p.Model
	return (m.Unlink(v, float64(state[v])) - m.Mean[v]) / m.Std[v]
}

func (p Learner) sumColumn(parts []train.Series, v int) columnTrend {
	const weeks = 52
	inputs := 1 + p.Model.Context
	c := columnTrend{normal: mat.NewSymDense(inputs, nil), moment: make([]float64, inputs)}
	year := slices.Index(p.Source.Cycles, calendar.Cycle{Period: calendar.Yearly, Harmonic: 1})
	var seen [weeks]bool
	for state, known := range p.measured(parts, v) {
		y := p.scaled(state, v)
		blas64.Implementation().Dsyr(blas.Upper, inputs, 1, known, 1, c.normal.RawSymmetric().Data, inputs)
		floats.AddScaled(c.moment, y, known)
		if c.squares += y * y; year >= 0 {
			seen[int(weeks*turn(known, year))%weeks] = true
		}
	}
	for week, run := 0, 0; week < 2*weeks && year >= 0; week++ {
		if run++; seen[week%weeks] {
			run = 0
		}
		c.hole = max(c.hole, min(float64(run)/weeks, 1))
	}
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

// solveTrend sets the weights, with a ridge that draws them to expected. It grows with
// a wave's frequency, so that a column read a few times a day gets the smoothest cycle
// that fits, and with the column's hole, across which short waves would run wild.
func (p Learner) solveTrend(c *columnTrend, expected []float64) {
	n, count := len(c.moment), c.normal.At(0, 0)
	normal, pull := mat.NewSymDense(n, nil), mat.NewVecDense(n, slices.Clone(c.moment))
	normal.CopySym(c.normal)
	normal.SetSym(0, 0, count+1e-9)
	for i := 1; i < n; i++ {
		cycle := p.Source.Cycles[(i-1)/2]
		k := float64(cycle.Harmonic)
		ridge := k*k + count*(1e-4*k*k*k+math.Pow(c.hole*seasons(cycle), 2))
		normal.SetSym(i, i, normal.At(i, i)+ridge)
		pull.SetVec(i, pull.AtVec(i)+ridge*expected[i])
	}
	_ = pull.SolveVec(normal, pull) // The ridge keeps it well conditioned.
	c.weights = pull.RawVector().Data
}

// borrowSeasons returns the seasonal weights that a column would have if it followed,
// all year, the well-covered column that is most like it apart from shorter cycles.
func (p Learner) borrowSeasons(parts []train.Series, columns []columnTrend, v int, longHole float64) []float64 {
	const leastCorrelation, leastCount = 0.6, 20
	isSeasonal := func(input int) bool { return input > 0 && seasons(p.Source.Cycles[(input-1)/2]) > 0 }
	own, others := make([][]float64, len(columns)), make([][]float64, len(columns))
	for state, known := range p.measured(parts, v) {
		for i := range known {
			if isSeasonal(i) {
				known[i] = 0
			}
		}
		for j, other := range columns {
			if other.hole <= longHole && !record.IsGap(state[j]) {
				own[j] = append(own[j], p.scaled(state, v)-floats.Dot(columns[v].weights, known))
				others[j] = append(others[j], p.scaled(state, j)-floats.Dot(other.weights, known))
			}
		}
	}
	expected, best := make([]float64, len(columns[v].weights)), leastCorrelation
	for j := range columns {
		if len(own[j]) < leastCount {
			continue
		}
		if correlation := math.Abs(stat.Correlation(others[j], own[j], nil)); correlation > best {
			_, slope := stat.LinearRegression(others[j], own[j], nil, false)
			for i, weight := range columns[j].weights {
				if isSeasonal(i) {
					expected[i] = slope * weight
				}
			}
			best = correlation
		}
	}
	return expected
}
