package system_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"sda/engine/system"
	"sda/engine/tensor"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// equations restates the Lorenz systems as textbooks give them.
func equations() map[string]func(x []float64, i int) float64 {
	return map[string]func(x []float64, i int) float64{
		"lorenz63": func(x []float64, i int) float64 {
			return []float64{10 * (x[1] - x[0]), x[0]*(28-x[2]) - x[1], x[0]*x[1] - 8*x[2]/3}[i]
		},
		"lorenz96": func(x []float64, i int) float64 { return (x[(i+1)%40]-x[(i+38)%40])*x[(i+39)%40] - x[i] + 8 },
	}
}

func TestStepFollowsTheEquations(t *testing.T) {
	for name, slope := range equations() {
		s := must(system.Named(name))
		got := s.Stationary(rand.New(rand.NewPCG(1, 1)))
		want := slices.Clone(got)
		const steps = 20000 // Euler's
		for range steps {
			before := slices.Clone(want)
			for i := range want {
				want[i] += s.Interval / steps * slope(before, i)
			}
		}
		if s.Dynamics.Step(got); floats.Distance(got, want, math.Inf(1)) > 5e-3 {
			t.Errorf("%s: stepped to %v, want %v", name, got, want)
		}
	}
}

func TestAdjointMatchesFiniteDifferences(t *testing.T) {
	for name := range equations() {
		s, rng := must(system.Named(name)), rand.New(rand.NewPCG(2, 2))
		x, g := s.Stationary(rng), s.Stationary(rng)
		pulled := slices.Clone(g)
		s.Dynamics.Adjoint(x, pulled)
		for i := range x {
			moved := func(h float64) float64 {
				y := slices.Clone(x)
				y[i] += h
				s.Dynamics.Step(y)
				return floats.Dot(y, g)
			}
			if want := (moved(1e-5) - moved(-1e-5)) / 2e-5; math.Abs(pulled[i]-want) > 1e-6 {
				t.Errorf("%s: element %d is %v, want %v", name, i, pulled[i], want)
			}
		}
	}
}

func TestStandardisationFitsTheClimate(t *testing.T) {
	for name := range equations() {
		s := must(system.Named(name))
		runs := must(system.Simulate(t.Context(), s, 0, 16, 2000, 3, nil))
		values := make([][]float64, len(s.Mean))
		for i, v := range runs.Data {
			variable := i / s.Layout.Cells() % len(values)
			values[variable] = append(values[variable], (float64(v)-s.Mean[variable])/s.Std[variable])
		}
		for variable := range values {
			if mean, std := stat.MeanStdDev(values[variable], nil); math.Abs(mean) > 0.2 || math.Abs(std-1) > 0.05 {
				t.Errorf("%s: standardised variable %d has mean %v and deviation %v", name, variable, mean, std)
			}
		}
	}
}

func TestLogPriorOfARunIsTheNoisesEntropy(t *testing.T) {
	s := must(system.Named("lorenz63"))
	run := must(system.Simulate(t.Context(), s, 0, 1, 10001, 4, nil)).At(0)
	if got, want := s.LogPrior(run)/30000, -math.Log(2*math.Pi*math.E*0.025)/2; math.Abs(got-want) > 0.015 {
		t.Errorf("log-prior for each value is %v, want %v", got, want)
	}
}

func TestTrajectoryDependsOnSeedAndIndexAlone(t *testing.T) {
	for _, s := range []system.System{must(system.Named("lorenz63")), must(system.Kolmogorov(64))} {
		done, total := 0, -1
		all := must(system.Simulate(t.Context(), s, 0, 2, 3, 5, func(d, n int) { done, total = d, n }))
		one := must(system.Simulate(t.Context(), s, 1, 1, 2, 5, nil))
		if !slices.Equal(one.Data, all.At(1).Range(0, 2).Data) || slices.Equal(all.At(0).Data, all.At(1).Data) {
			t.Errorf("%s: trajectory 1 depends on the others, or repeats one", s.Name)
		}
		if done != total {
			t.Errorf("%s: progress ended at %d of %d", s.Name, done, total)
		}
	}
}

func TestForecastRetracesANoiselessRun(t *testing.T) {
	for _, s := range []system.System{must(system.Named("lorenz96")), must(system.Kolmogorov(64))} {
		run := must(system.Simulate(t.Context(), s, 0, 1, 5, 6, nil)).At(0)
		again := must(s.Forecast(t.Context(), run.At(0).Data, 5))
		for i, v := range run.Data {
			if math.Abs(float64(v-again.Data[i])) > 1e-3 {
				t.Fatalf("%s: value %d is %v, want %v", s.Name, i, again.Data[i], v)
			}
		}
	}
}

func TestBadRequests(t *testing.T) {
	s := must(system.Named("Lorenz63"))
	_, name := system.Named("lorenz")
	_, resolution := system.Kolmogorov(100)
	_, count := system.Simulate(t.Context(), s, 0, 0, 5, 1, nil)
	_, size := s.Forecast(t.Context(), tensor.Zeros(4).Data, 2)
	for want, err := range map[string]error{"lorenz96": name, "power of two": resolution, "at least 1": count, "has 3": size} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := system.Simulate(ctx, s, 0, 2, 5, 1, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
}

func ExampleSimulate() {
	s, _ := system.Named("lorenz96")
	runs, _ := system.Simulate(context.Background(), s, 0, 2, 100, 1, nil)
	fmt.Println(runs.Shape)
	// Output: [2 100 40]
}
