package metric_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/combin"
	"gonum.org/v1/gonum/stat/distuv"

	"sda/engine/metric"
	"sda/engine/observe"
	"sda/engine/state"
	"sda/engine/tensor"
)

func normal(seed uint64, shape ...int) tensor.Dense {
	rng, d := rand.New(rand.NewPCG(seed, 7)), tensor.Zeros(shape...)
	for i := range d.Data {
		d.Data[i] = float32(rng.NormFloat64())
	}
	return d
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func TestScoresOfACalibratedEnsembleAtAnySize(t *testing.T) {
	truth := normal(1, 40000).Data
	for _, m := range []int{2, 9, 16} {
		ensemble := normal(2, m, len(truth))
		near(t, "RMSE", metric.RMSE(ensemble, truth), math.Sqrt(1+1/float64(m)), 0.015)
		near(t, "spread", metric.Spread(ensemble), 1, 0.01)
		near(t, "spread over error", metric.SpreadOverError(ensemble, truth), 1, 0.015)
		near(t, "CRPS", metric.CRPS(ensemble, truth), 1/math.Sqrt(math.Pi), 0.008)
		ranks := metric.Ranks(ensemble, truth)
		for _, share := range ranks {
			near(t, "a rank's share", share, 1/float64(m+1), 0.008)
		}
		near(t, "coverage", metric.Coverage(ranks, 0.8), 0.8, 0.008)
	}
}

func TestScoresOfACollapsedEnsemble(t *testing.T) {
	ensemble, truth := tensor.Zeros(19, 3), []float32{-1, 2, 0}
	near(t, "CRPS", metric.CRPS(ensemble, truth), 1, 1e-12)
	near(t, "one member's CRPS", metric.CRPS(ensemble.Range(0, 1), truth), 1, 1e-12)
	near(t, "coverage, with one tie", metric.Coverage(metric.Ranks(ensemble, truth), 0.8), 0.8/3, 1e-12)
}

func TestW1IsTheBestOfAllMatchings(t *testing.T) {
	for seed := range uint64(30) {
		n := 1 + int(seed%6)
		a, b, best := normal(seed, n, 2), normal(seed+100, n, 2), math.Inf(1)
		for _, order := range combin.Permutations(n, n) {
			sum := 0.0
			for i, j := range order {
				sum += math.Hypot(float64(a.At(i).Data[0]-b.At(j).Data[0]), float64(a.At(i).Data[1]-b.At(j).Data[1]))
			}
			best = min(best, sum/float64(n))
		}
		near(t, "W1", metric.W1(a, b), best, 1e-6)
	}
}

func TestW1OnALineMatchesInOrder(t *testing.T) {
	a, b, want := normal(1, 200, 1), normal(2, 200, 1), 0.0
	got := metric.W1(a, b)
	slices.Sort(a.Data)
	slices.Sort(b.Data)
	for i := range a.Data {
		want += math.Abs(float64(a.Data[i]-b.Data[i])) / 200
	}
	near(t, "W1", got, want, 1e-6)
}

func TestLogLikelihood(t *testing.T) {
	rows := []observe.Row{{Variable: "a", Value: 1, Std: 0.4}, {Step: 1, Variable: "a", Value: -2, Std: 2}}
	set, err := observe.Compile(rows, state.Layout{Variables: []string{"a"}}, 2)
	if err != nil {
		t.Fatal(err)
	}
	want := distuv.Normal{Mu: 0.5 / 8, Sigma: 0.05}.LogProb(1.0/8) + distuv.Normal{Mu: 3.0 / 8, Sigma: 0.25}.LogProb(-2.0/8)
	near(t, "log-likelihood", metric.LogLikelihood(tensor.Of([]float32{0.5, 3}, 1, 2, 1), set, 8), want, 1e-9)
}

func TestFlowMeasuresOfTwoWaves(t *testing.T) {
	const n, h = 32, 2 * math.Pi / 32
	flow := tensor.Zeros(1, 2, n, n)
	for i := range n * n {
		flow.Data[i] = float32(2 * math.Sin(3*h*float64(i%n)))
		flow.Data[n*n+i] = float32(math.Sin(5 * h * float64(i/n)))
	}
	vorticity := metric.Vorticity(flow)
	for i, got := range vorticity.Data {
		want := 2*math.Sin(3*h)*math.Cos(3*h*float64(i%n)) - math.Sin(5*h)*math.Cos(5*h*float64(i/n))
		near(t, "vorticity", float64(got), want, 1e-6)
	}
	if !slices.Equal(vorticity.Shape, []int{1, n, n}) || flow.Shape[1] != 2 {
		t.Errorf("vorticity of %v has shape %v", flow.Shape, vorticity.Shape)
	}
	energy := metric.Spectrum(flow)
	near(t, "energy at 3", energy[3], 1, 1e-6)
	near(t, "energy at 5", energy[5], 0.25, 1e-6)
	near(t, "all energy", floats.Sum(energy), 1.25, 1e-6)
}

func TestCorrelation(t *testing.T) {
	near(t, "correlation", metric.Correlation([]float32{1, 2, 3}, []float32{11, 13, 12}), 0.5, 1e-12)
	near(t, "correlation with a constant", metric.Correlation([]float32{1, 2}, []float32{4, 4}), 0, 0)
}

func TestModesFindsSeparateGroupsOnly(t *testing.T) {
	for _, ensemble := range []tensor.Dense{normal(1, 64, 10), normal(2, 64, 2), tensor.Zeros(8, 3), normal(3, 1, 3)} {
		if _, shares := metric.Modes(ensemble); len(shares) != 1 {
			t.Errorf("one cloud of shape %v has modes %v", ensemble.Shape, shares)
		}
	}
	ensemble, group := normal(4, 60, 5), []int{2, 0, 1, 0, 1, 0}
	for m := range 60 {
		ensemble.At(m).Data[group[m%6]] += 12
	}
	labels, shares := metric.Modes(ensemble)
	if !slices.Equal(labels, slices.Repeat(group, 10)) || !floats.EqualApprox(shares, []float64{0.5, 1.0 / 3, 1.0 / 6}, 1e-12) {
		t.Errorf("labels %v, shares %v", labels, shares)
	}
}

func ExampleCRPS() {
	ensemble := tensor.Of([]float32{1, 2, 6}, 3, 1)
	fmt.Printf("%.3f\n", metric.CRPS(ensemble, []float32{3}))
	// Output: 0.333
}
