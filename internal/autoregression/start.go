package autoregression

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"sda/engine/tensor"
	"sda/internal/vector"
)

// firstDraw returns the series with a draw from [start] in each gap, within its bounds.
func firstDraw(series []Readings, random *rand.Rand) []tensor.Dense {
	completed := make([]tensor.Dense, len(series))
	for i, r := range series {
		completed[i] = tensor.Of(slices.Clone(r.Values.Data), r.Values.Shape...)
		for _, b := range r.Bounds {
			if b.IsPiled {
				mean, _ := b.moments(0, 1)
				completed[i].Data[b.Index] = float32(mean)
			}
		}
	}
	start(completed, random)
	for i, r := range series {
		for _, b := range r.Bounds {
			completed[i].Data[b.Index] = float32(b.Clamp(float64(completed[i].Data[b.Index])))
		}
	}
	return completed
}

// spreadPiles gives each variable's draws in its piles the mean and the variance that they have if it is
// standard normal. The first draws there are too alike, which expectation-maximisation alone mends very slowly.
func spreadPiles(completed []tensor.Dense, series []Readings) {
	v := completed[0].Shape[1]
	each := func(visit func(variable int, x *float32, mean, variance float64)) {
		for i, r := range series {
			for _, b := range r.Bounds {
				if b.IsPiled {
					mean, variance := b.moments(0, 1)
					visit(b.Index%v, &completed[i].Data[b.Index], mean, variance)
				}
			}
		}
	}
	sums := make([]struct{ count, misses, squares, variances float64 }, v)
	each(func(variable int, x *float32, mean, variance float64) {
		s, miss := &sums[variable], float64(*x)-mean
		s.count, s.misses, s.squares, s.variances = s.count+1, s.misses+miss, s.squares+miss*miss, s.variances+variance
	})
	each(func(variable int, x *float32, mean, _ float64) {
		s := sums[variable]
		// One imagined draw of unit size keeps a small pile as it is.
		scale := math.Sqrt((s.variances + 1) / (s.squares - s.misses*s.misses/s.count + 1))
		*x = float32(mean + scale*(float64(*x)-mean-s.misses/s.count))
	})
}

// start fills gaps from a simple model that needs measured values only. Variables
// take turns, from the best measured one. Each is regressed on a few that came
// before it, and what that leaves is bridged by a first-order autoregression.
//
// Expectation-maximisation improves on it, but slowly for a variable that is mostly
// gaps, which therefore stays close to this model.
func start(series []tensor.Dense, random *rand.Rand) {
	v := series[0].Shape[1]
	counts, order, steps := make([]int, v), make([]int, v), 0
	for _, x := range series {
		steps += x.Shape[0]
		for i, value := range x.Data {
			if !vector.IsGap(value) {
				counts[i%v]++
			}
		}
	}
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(counts[b], counts[a]) })
	for turn, variable := range order {
		if counts[variable] == steps {
			continue
		}
		predict := regressOnOthers(someStates(series, variable, counts[variable]), variable, order[:turn])
		residuals := make([][]float64, len(series))
		for i, x := range series {
			for state := range slices.Chunk(x.Data, v) {
				residuals[i] = append(residuals[i], float64(state[variable])-predict(state))
			}
		}
		b := fitBridge(residuals)
		for i, x := range series {
			b.fill(residuals[i], random)
			for step, residual := range residuals[i] {
				if state := x.Data[step*v:][:v]; vector.IsGap(state[variable]) {
					state[variable] = float32(predict(state) + residual)
				}
			}
		}
	}
}

// someStates returns a few thousand of the count states in which a variable has a value.
func someStates(series []tensor.Dense, variable, count int) (states [][]float32) {
	const most = 3000
	phase := 0.0
	for _, x := range series {
		for state := range slices.Chunk(x.Data, x.Shape[1]) {
			if vector.IsGap(state[variable]) {
				continue
			}
			// Multiples of the golden ratio never fall in step with a cycle.
			if phase = math.Mod(phase+math.Phi, 1); phase*float64(count) < most {
				states = append(states, state)
			}
		}
	}
	return states
}

// regressOnOthers predicts a variable from those others that are most correlated with it.
func regressOnOthers(states [][]float32, variable int, others []int) func(state []float32) float64 {
	const mostPredictors, statesEach = 8, 10
	column := func(i int) []float64 {
		values := make([]float64, len(states))
		for k, state := range states {
			values[k] = float64(state[i])
		}
		return values
	}
	y, n := column(variable), float64(len(states))
	strength := map[int]float64{}
	for _, i := range others {
		x := column(i)
		strength[i] = math.Abs(floats.Dot(x, y)) / (floats.Norm(x, 2)*floats.Norm(y, 2) + 1e-12)
	}
	// A correlation that chance could give is no use.
	others = slices.DeleteFunc(slices.Clone(others), func(i int) bool { return strength[i] < min(3/math.Sqrt(n), 0.9) })
	slices.SortStableFunc(others, func(a, b int) int { return cmp.Compare(strength[b], strength[a]) })
	others = others[:min(len(others), mostPredictors, (len(states)+statesEach/2)/statesEach)]
	var weights mat.VecDense
	if len(others) > 0 {
		x := mat.NewDense(len(others), len(states), nil)
		for k, i := range others {
			x.SetRow(k, column(i))
		}
		var normal mat.SymDense
		var pull mat.VecDense
		normal.SymOuterK(1, x)
		for k := range others {
			normal.SetSym(k, k, normal.At(k, k)+1+0.003*n)
		}
		pull.MulVec(x, mat.NewVecDense(len(y), y))
		_ = weights.SolveVec(&normal, &pull) // The ridge keeps it well conditioned.
	}
	return func(state []float32) (sum float64) {
		for k, i := range others {
			sum += weights.AtVec(k) * float64(state[i])
		}
		return sum
	}
}

// bridge is a first-order autoregression that forgets at a rate a step.
type bridge struct{ rate, variance float64 }

// fitBridge maximises the likelihood of series with NaN for gaps.
func fitBridge(series [][]float64) bridge {
	// pairs sums, for each distance between successive values a and b, 1, a², ab and b².
	pairs, steps := map[int]*[4]float64{}, 0
	var distances []int
	for _, x := range series {
		steps += len(x)
		before, a := math.MinInt32, 0.0
		for step, b := range x {
			if math.IsNaN(b) {
				continue
			}
			distance := step - before
			if pairs[distance] == nil {
				pairs[distance], distances = &[4]float64{}, append(distances, distance)
			}
			floats.Add(pairs[distance][:], []float64{1, a * a, a * b, b * b})
			before, a = step, b
		}
	}
	best, lowest := bridge{1, 1}, math.Inf(1)
	for rate := 0.5 / float64(steps); rate < 6; rate *= 1.2 {
		// One imagined value keeps the variance positive.
		count, squares, logs := 1.0, 0.01, 0.0
		for _, distance := range distances {
			sums, keep := pairs[distance], math.Exp(-rate*float64(distance))
			count, logs = count+sums[0], logs+sums[0]*math.Log(1-keep*keep)
			squares += (sums[3] - 2*keep*sums[2] + keep*keep*sums[1]) / (1 - keep*keep)
		}
		// Of equally likely rates the slowest is taken, since sparse readings cannot tell the fast ones apart.
		if loss := count*math.Log(squares/count) + logs; loss < lowest-0.05 {
			best, lowest = bridge{rate, squares / count}, loss
		}
	}
	return best
}

// fill draws each gap given the value before it and the next one that was measured.
func (b bridge) fill(x []float64, random *rand.Rand) {
	next := 0
	for step := range x {
		for next < len(x) && (next < step || math.IsNaN(x[next])) {
			next++
		}
		if next == step {
			continue
		}
		precision, pull := 1.0, 0.0
		if keep := math.Exp(-b.rate); step > 0 {
			precision = 1 / (1 - keep*keep)
			pull = precision * keep * x[step-1]
		}
		if keep := math.Exp(-b.rate * float64(next-step)); next < len(x) {
			precision, pull = precision+keep*keep/(1-keep*keep), pull+keep*x[next]/(1-keep*keep)
		}
		x[step] = pull/precision + math.Sqrt(b.variance/precision)*random.NormFloat64()
	}
}
