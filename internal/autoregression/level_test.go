package autoregression

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"sda/engine/cpu"
	"sda/engine/tensor"
	"sda/internal/vector"
)

// gappy returns readings of two variables with scattered gaps and a long one.
func gappy(steps int) Readings {
	random, r := rand.New(rand.NewPCG(2, 2)), Readings{Values: tensor.Zeros(steps, 2), Noise: make([]float32, 2*steps)}
	for i := range r.Values.Data {
		if r.Values.Data[i] = float32(2 + random.NormFloat64()); i >= 24 && i < 56 || random.IntN(4) == 0 {
			r.Values.Data[i] = gap
		}
	}
	return r
}

// levelCovariance is that of a variable's level at two steps of the record, from its definition.
func levelCovariance(w *wander, variable, first, second int) (sum float64) {
	share := func(step, knot int) float64 {
		return max(1-math.Abs(float64(step)/float64(w.spacing)-float64(knot)), 0)
	}
	for _, a := range []int{first / w.spacing, first/w.spacing + 1} {
		for _, b := range []int{second / w.spacing, second/w.spacing + 1} {
			sum += share(first, a) * share(second, b) * math.Pow(w.keeps[variable], math.Abs(float64(a-b)))
		}
	}
	return sum * w.deviations[variable] * w.deviations[variable]
}

func TestLevelsGiveThePosteriorOfTheSumOfBothCovariances(t *testing.T) {
	const steps = 45
	p, r := handMade(), gappy(steps)
	r.First, p.wander = 13, &wander{spacing: 8, deviations: []float64{1.5, 0.7}, keeps: []float64{0.8, 0.5}}
	mean, covariance := kalman(Readings{Values: tensor.Of(slices.Repeat([]float32{gap}, 2*steps), steps, 2)}, p.mean)
	covariance.Apply(func(i, j int, c float64) float64 {
		if i%2 == j%2 {
			c += levelCovariance(p.wander, i%2, r.First+i/2, r.First+j/2)
		}
		return c
	}, covariance)
	for i, value := range r.Values.Data {
		if !vector.IsGap(value) {
			with := mat.VecDenseCopyOf(covariance.ColView(i))
			mean.AddScaledVec(mean, (float64(value)-mean.AtVec(i))/with.AtVec(i), with)
			covariance.RankOne(covariance, -1/with.AtVec(i), with, with)
		}
	}
	post, err := p.Condition(t.Context(), r)
	if err != nil {
		t.Fatal(err)
	}
	drawn := post.Draw(6000, independent(1))
	for a, i := range post.Unknown {
		if math.Abs(post.Mean[a]-mean.AtVec(i)) > 1e-4 {
			t.Fatalf("value %d has the mean %v, not %v", i, post.Mean[a], mean.AtVec(i))
		}
		for b := a % 6; b <= a; b += 6 {
			j := post.Unknown[b]
			got, want := stat.Covariance(column(drawn, a), column(drawn, b), nil), covariance.At(i, j)
			if math.Abs(got-want) > 0.07*math.Sqrt(covariance.At(i, i)*covariance.At(j, j)) {
				t.Errorf("draws of values %d and %d have the covariance %.3f, not %.3f", i, j, got, want)
			}
		}
	}
}

func TestShiftIsWhatAnotherMeanWouldGive(t *testing.T) {
	r, other, change := gappy(40), gappy(40), make([]float64, 80)
	for i := range change {
		change[i] = math.Sin(float64(i) / 9)
		other.Values.Data[i] -= float32(change[i])
	}
	post, err := handMade().Condition(t.Context(), r)
	if err != nil {
		t.Fatal(err)
	}
	mean, _ := kalman(other, handMade().mean)
	for a, moved := range post.Shift(change) {
		if i := post.Unknown[a]; math.Abs(post.Mean[a]+moved-mean.AtVec(i)-change[i]) > 1e-5 {
			t.Errorf("value %d moves to %v, not %v", i, post.Mean[a]+moved, mean.AtVec(i)+change[i])
		}
	}
}

func TestALevelIsFoundOnlyWhereOneWandersAndWidensLongSums(t *testing.T) {
	const steps, deviation, memory, summed = 20_000, 0.3, 600, 400
	random, s := rand.New(rand.NewPCG(4, 4)), tensor.Zeros(steps, 2)
	for step, level := 0, 0.0; step < steps; step++ {
		level += -level/memory + deviation*math.Sqrt(2.0/memory)*random.NormFloat64()
		s.Data[2*step], s.Data[2*step+1] = float32(random.NormFloat64()), float32(level+random.NormFloat64())
	}
	fit, err := Learn(t.Context(), []Readings{{Values: s}}, Options{Executor: cpu.New(), Reach: 8, Random: random})
	if err != nil || fit.LearnLevels(t.Context(), []Readings{{Values: s}}) != nil || fit.wander == nil || fit.wander.deviations[0] > 0 {
		t.Fatalf("the levels are %+v: %v", fit.wander, err)
	}
	tensors := map[string]tensor.Dense{}
	fit.Store(tensors)
	p, err := Load(tensors, 2)
	if err != nil {
		t.Fatal(err)
	}
	r, truth := Readings{Values: tensor.Of(slices.Clone(s.Data), steps, 2)}, make([]float64, steps/(2*summed))
	for step := range steps {
		if step/summed%2 == 1 {
			r.Values.Data[2*step+1], truth[step/(2*summed)] = gap, truth[step/(2*summed)]+float64(s.Data[2*step+1])
		}
	}
	post, err := p.Condition(t.Context(), r)
	if err != nil {
		t.Fatal(err)
	}
	drawn, squares, variances := post.Draw(40, independent(1)), 0.0, 0.0
	for k, want := range truth {
		sums := make([]float64, len(drawn))
		for member, x := range drawn {
			sums[member] = floats.Sum(x[k*summed:][:summed])
		}
		mean, variance := stat.MeanVariance(sums, nil)
		squares, variances = squares+(mean-want)*(mean-want), variances+variance
	}
	if ratio := math.Sqrt(variances / squares); ratio < 0.7 || ratio > 1.4 {
		t.Errorf("the spread of sums is %.2f of their error", ratio)
	}
}

func TestAProcessIsLearnedFromValuesThatMostlyLieInAPile(t *testing.T) {
	const rho, corner = 0.85, 1.0
	random := rand.New(rand.NewPCG(5, 5))
	r, x := Readings{Values: tensor.Zeros(12_000, 1)}, 0.0
	for step := range r.Values.Data {
		x = rho*x + math.Sqrt(1-rho*rho)*random.NormFloat64()
		if r.Values.Data[step] = float32(x); x < corner {
			r.Values.Data[step], r.Bounds = gap, append(r.Bounds, Bound{Index: step, Limit: corner, IsPiled: true})
		}
	}
	fit, err := Learn(t.Context(), []Readings{r}, Options{Executor: cpu.New(), Random: random})
	if err != nil {
		t.Fatal(err)
	}
	c := fit.Covariance(5)
	if math.Abs(fit.mean[0]) > 0.12 || math.Abs(float64(c[0])-1) > 0.12 || math.Abs(float64(c[1]/c[0])-rho) > 0.03 || math.Abs(float64(c[4]/c[0])-math.Pow(rho, 4)) > 0.07 {
		t.Errorf("the mean is %.3f, and the covariances are %.3f", fit.mean[0], c[:5])
	}
}
