package classic

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"sda/engine/observe"
	"sda/engine/state"
	"sda/engine/system"
	"sda/engine/tensor"
)

// conveyor moves each value one place round a ring and shrinks it. With noise
// of variance 1 − keep², its stationary law is the standard normal.
type conveyor struct{}

const keep = 0.8

func (conveyor) Guess([]float64, *rand.Rand) {}

func (conveyor) Step(x []float64) { x[0], x[1], x[2] = keep*x[2], keep*x[0], keep*x[1] }

func (conveyor) Adjoint(_, g []float64) { g[0], g[1], g[2] = keep*g[1], keep*g[2], keep*g[0] }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// linearProblem has a point, a block, a difference and a mean in time, a formula, and an instrument with an offset.
func linearProblem(members int) Problem {
	s := system.System{
		Name: "conveyor", Layout: state.Layout{Variables: []string{"x"}, Grid: []int{3}, Periodic: []bool{true}},
		Mean: []float64{0}, Std: []float64{1}, Noise: math.Sqrt(1 - keep*keep), Dynamics: conveyor{},
	}
	rows := []observe.Row{
		{Step: 0, Variable: "x0", Value: 1.2, Std: 0.5},
		{Step: 2, Variable: "x1", Size: 2, Value: -0.7, Std: 0.3},
		{Step: 3, Variable: "x1", Minus: new(1), Value: 1, Std: 0.6},
		{Step: 3, Variable: "x2", Value: -1.5, Std: 0.4},
		{Step: 0, Fraction: 0.25, Steps: 3, Variable: "x2", Value: 0.5, Std: 0.5},
		{Step: 4, Variable: "2*x0 - x1/2 + 3", Value: 2, Std: 1},
		{Step: 1, Variable: "x0", Value: 2.5, Std: 0.5, Instrument: "probe", OffsetStd: 1.5},
		{Step: 4, Variable: "x2", Value: 1, Std: 0.4, Instrument: "probe", OffsetStd: 1.5},
		{Step: 4, Variable: "x1", Value: 1.5, Std: 0.7, Instrument: "probe", OffsetStd: 1.5},
	}
	return Problem{System: s, Observations: must(observe.Compile(rows, s.Layout, 5)), Members: members, Seed: 1}
}

// exactSmoother conditions the conveyor's joint Gaussian on the observations,
// which is what the Kalman smoother computes.
func exactSmoother(set *observe.Set) (mean mat.VecDense, covariance mat.Dense) {
	n := set.Operator.Columns
	prior, a := mat.NewDense(n, n, nil), mat.NewDense(set.Len(), n, nil)
	for i := range n {
		for lag := 0; i/3+lag < set.Length; lag++ {
			j := (i/3+lag)*3 + (i+lag)%3
			prior.Set(i, j, math.Pow(keep, float64(lag)))
			prior.Set(j, i, math.Pow(keep, float64(lag)))
		}
	}
	innovation := floats.SubTo(make([]float64, set.Len()), set.Value, set.Predict(make([]float32, n)))
	for column := range n {
		unit := make([]float32, n)
		unit[column] = 1
		for i, y := range set.Predict(unit) {
			a.Set(i, column, y-set.Value[i]+innovation[i])
		}
	}
	var gram, gain, explained mat.Dense
	gram.Product(a, prior, a.T())
	for i, std := range set.Std {
		gram.Set(i, i, gram.At(i, i)+std*std)
		for j := range set.Len() {
			_, u := set.Offset(i)
			_, v := set.Offset(j)
			gram.Set(i, j, gram.At(i, j)+u*std*v*set.Std[j])
		}
	}
	must(0, gram.Inverse(&gram))
	gain.Product(prior, a.T(), &gram)
	mean.MulVec(&gain, mat.NewVecDense(set.Len(), innovation))
	explained.Product(&gain, a, prior)
	covariance.Sub(prior, &explained)
	return mean, covariance
}

func checkPosterior(t *testing.T, ensemble tensor.Dense, set *observe.Set) {
	t.Helper()
	mean, covariance := exactSmoother(set)
	members, n := ensemble.Shape[0], mean.Len()
	tolerance := 5 / math.Sqrt(float64(members)) // 3.5 standard errors of a unit variance
	for i := range n {
		first, second := 0.0, make([]float64, n)
		for m := range members {
			x := ensemble.At(m).Data
			first += float64(x[i]) / float64(members)
			for j := range n {
				second[j] += (float64(x[i]) - mean.AtVec(i)) * (float64(x[j]) - mean.AtVec(j)) / float64(members)
			}
		}
		if math.Abs(first-mean.AtVec(i)) > tolerance {
			t.Errorf("mean %d is %.3f, want %.3f", i, first, mean.AtVec(i))
		}
		for j, got := range second {
			if math.Abs(got-covariance.At(i, j)) > tolerance {
				t.Errorf("covariance (%d, %d) is %.3f, want %.3f", i, j, got, covariance.At(i, j))
			}
		}
	}
}

func TestMethodsMatchTheKalmanSmoother(t *testing.T) {
	ctx, p := t.Context(), linearProblem(4000)
	runs := must(system.Simulate(ctx, p.System, 0, 20, 2000, 2, nil))
	gridless := p.System.Layout
	gridless.Periodic = nil
	for name, run := range map[string]func() (tensor.Dense, error){
		"particle filter": func() (tensor.Dense, error) {
			ensemble, _, err := ParticleFilter(ctx, p, 200000)
			return ensemble, err
		},
		"square-root smoother": func() (tensor.Dense, error) { return Smoother{Size: 20000, Inflation: 1, Lag: 5}.Run(ctx, p) },
		"perturbed smoother": func() (tensor.Dense, error) {
			return Smoother{Size: 20000, Inflation: 1, Lag: 5, Perturb: true}.Run(ctx, p)
		},
		"perturbed 4D-Var": func() (tensor.Dense, error) {
			return Variational{Iterations: 30, Perturb: true}.Run(ctx, p, p.newEnsemble())
		},
		"interpolation by modes":  func() (tensor.Dense, error) { return must(NewClimate(runs, p.System.Layout, 60)).Interpolate(ctx, p) },
		"interpolation by values": func() (tensor.Dense, error) { return must(NewClimate(runs, gridless, 60)).Interpolate(ctx, p) },
	} {
		t.Run(name, func(t *testing.T) { checkPosterior(t, must(run()), p.Observations) })
	}
}

func TestVariationalFindsTheKalmanMean(t *testing.T) {
	p := linearProblem(1)
	mode := must(Variational{Iterations: 100, Relax: 1}.Run(t.Context(), p, p.newEnsemble()))
	mean, _ := exactSmoother(p.Observations)
	for i, got := range mode.Data {
		if math.Abs(float64(got)-mean.AtVec(i)) > 1e-4 {
			t.Errorf("value %d is %v, want %v", i, got, mean.AtVec(i))
		}
	}
}

// The size of x0 is read precisely, and its sign roughly, so a start with the wrong sign stays in a poor minimum.
func TestARetryFreesAMemberFromAPoorMinimum(t *testing.T) {
	p := linearProblem(2)
	rows := []observe.Row{{Variable: "x0^2", Value: 4, Std: 0.1}, {Variable: "x0", Value: 2, Std: 1}}
	p.Observations = must(observe.Compile(rows, p.System.Layout, 1))
	for retry, want := range map[bool]float64{false: -2, true: 2} {
		minima := must(Variational{Iterations: 50, Retry: retry}.Run(t.Context(), p, tensor.Of([]float32{-2, 0, 0, 2, 0, 0}, 2, 1, 3)))
		if first, second := float64(minima.Data[0]), float64(minima.Data[3]); math.Abs(first-want) > 0.05 || math.Abs(second-2) > 0.05 {
			t.Errorf("with retry %v, the members end at %v and %v", retry, first, second)
		}
	}
}
