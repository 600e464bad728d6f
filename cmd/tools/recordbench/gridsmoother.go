package main

import (
	"math"
	"math/rand/v2"
	"slices"

	"sda/internal/vector"

	"gonum.org/v1/gonum/mat"
)

// stateSpace is a first-order autoregression of the amplitudes of some EOFs.
type stateSpace struct {
	// modes is [mode, place].
	modes *mat.Dense
	dynamics
	// rest is the variance at each place that the modes leave.
	rest []float64
}

// learnSmoother is a Kalman smoother on up to 150 EOFs. DINEOF first fills the history's gaps.
func learnSmoother(t *task) filler {
	c := fitClimate(t.history)
	s := fitStateSpace(t.history, c)
	return func() (a answer, _ error) {
		observed := c.anomalies(t.given)
		beliefs, err := s.smooth(t.given.steps(), func(step int, b belief) (belief, error) { return s.update(b, observed.RawRowView(step), t.noise) })
		if err != nil {
			return a, err
		}
		var spread mat.Dense
		size, means, last := t.given.size(), c.means(t.given), -1
		for _, i := range t.hidden {
			step, place := i/size, i%size
			if step != last {
				spread.Mul(beliefs[step].covariance, s.modes)
				last = step
			}
			mode := s.modes.ColView(place)
			a.addNormal(means.At(step, place)+mat.Dot(beliefs[step].mean, mode), mat.Dot(spread.ColView(place), mode)+s.rest[place])
		}
		return a, nil
	}
}

func fitStateSpace(r record, c climate) stateSpace {
	measured := c.anomalies(r)
	x := mat.DenseCopyOf(measured)
	seen := make([]bool, r.size())
	for i, value := range r.values {
		seen[i%len(seen)] = seen[i%len(seen)] || !vector.IsGap(value)
	}
	for i, value := range r.values {
		if vector.IsGap(value) && seen[i%len(seen)] {
			x = dineof(r, c)
			break
		} else if vector.IsGap(value) {
			x.RawMatrix().Data[i] = 0
		}
	}
	steps := r.steps()
	k := min(150, max(steps/4, 1), r.size())
	s := stateSpace{modes: widened(nil, k, r.size(), rand.New(rand.NewPCG(2, 2))), dynamics: dynamics{&mat.Dense{}, &mat.Dense{}, &mat.Dense{}}}
	for range 4 {
		s.modes = improved(x, s.modes)
	}
	var z, cross, left mat.Dense
	z.Mul(x, s.modes.T())
	before, after := z.Slice(0, steps-1, 0, k), z.Slice(1, steps, 0, k)
	s.start.Mul(before.T(), before)
	cross.Mul(before.T(), after)
	// A ridge of a hundredth keeps the regression regular.
	for i := range k {
		s.start.Set(i, i, 1.01*s.start.At(i, i)+1e-12)
	}
	_ = s.move.Solve(s.start, &cross)
	left.Mul(before, s.move)
	left.Sub(after, &left)
	s.shocks.Mul(left.T(), &left)
	s.shocks.Scale(1/float64(max(steps-1-k, 1)), s.shocks)
	s.start.Scale(1/float64(steps-1), s.start)
	s.move = mat.DenseCopyOf(s.move.T())

	x.Mul(&z, s.modes)
	counts, sums, total := make([]float64, r.size()), make([]float64, r.size()), [2]float64{}
	for i, value := range measured.RawMatrix().Data {
		if d := value - x.RawMatrix().Data[i]; !math.IsNaN(d) {
			counts[i%len(sums)], sums[i%len(sums)], total = counts[i%len(sums)]+1, sums[i%len(sums)]+d*d, [2]float64{total[0] + d*d, total[1] + 1}
		}
	}
	// A place with few values leans on the others.
	for place, sum := range sums {
		s.rest = append(s.rest, (sum+5*total[0]/total[1])/(counts[place]+5)*float64(steps+k)/float64(max(steps-k, 1)))
	}
	return s
}

// update takes in one step's observations, in information form.
func (s stateSpace) update(forecast belief, observed []float64, noise float64) (belief, error) {
	k, precision := forecast.mean.Len(), &mat.Dense{}
	if err := precision.Inverse(forecast.covariance); err != nil {
		return belief{}, err
	}
	// One row of zeros stands in for a step without observations.
	rows, values := make([]float64, k), []float64{0}
	for place, value := range observed {
		if !math.IsNaN(value) {
			weight := 1 / math.Sqrt(noise*noise+s.rest[place])
			rows, values = slices.Grow(rows, k), append(values, weight*value)
			for mode := range k {
				rows = append(rows, weight*s.modes.At(mode, place))
			}
		}
	}
	operator := mat.NewDense(len(values), k, rows)
	var information, covariance mat.Dense
	var pull, prior, state mat.VecDense
	information.Mul(operator.T(), operator)
	information.Add(&information, precision)
	if err := covariance.Inverse(&information); err != nil {
		return belief{}, err
	}
	pull.MulVec(operator.T(), mat.NewVecDense(len(values), values))
	prior.MulVec(precision, forecast.mean)
	pull.AddVec(&pull, &prior)
	state.MulVec(&covariance, &pull)
	return belief{&state, &covariance}, nil
}
