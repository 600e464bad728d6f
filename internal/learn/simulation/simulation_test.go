package simulation

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"sda/engine/cpu"
	"sda/engine/model"
	"sda/engine/observe"
	"sda/engine/sample"
	"sda/engine/state"
	"sda/engine/tensor"
	"sda/internal/data/calendar"
	"sda/internal/data/dataset"
	"sda/internal/systems/recipe"
)

// simulated returns runs of a layout. Simulator is called once a run, and its result once a step, to fill a state.
func simulated(layout state.Layout, runs, steps int, simulator func(*rand.Rand) func(step int, state []float32)) *dataset.Dataset {
	d, random := &dataset.Dataset{Layout: layout}, rand.New(rand.NewPCG(1, 2))
	for range runs {
		states, fill := tensor.Zeros(append([]int{steps}, layout.Shape()...)...), simulator(random)
		for step := range steps {
			fill(step, states.At(step).Data)
		}
		d.Runs = append(d.Runs, dataset.Run{States: states, Timeline: calendar.Counting()})
	}
	return d
}

// scatter is the noise of x around the parameter k, which is standard normal.
const scatter = 2

func levels(runs, steps int) *dataset.Dataset {
	return simulated(state.Layout{Variables: []string{"x", "k"}}, runs, steps, func(random *rand.Rand) func(int, []float32) {
		k := random.NormFloat64()
		return func(_ int, state []float32) { state[0], state[1] = float32(k+scatter*random.NormFloat64()), float32(k) }
	})
}

func sure[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestWhatIsASimulation(t *testing.T) {
	nan := float32(math.NaN())
	days := func(start func(run int) float64) func(*dataset.Dataset) {
		return func(d *dataset.Dataset) {
			for i := range d.Runs {
				d.Runs[i].Timeline = calendar.Timeline{Interval: sure(calendar.ParseInterval("1d")), Start: start(i)}
			}
		}
	}
	for _, c := range []struct {
		name   string
		change func(*dataset.Dataset)
		as     string
		want   bool
	}{
		{"complete runs", func(*dataset.Dataset) {}, "", true},
		{"said to be a record", func(*dataset.Dataset) {}, AsRecord, false},
		{"one run", func(d *dataset.Dataset) { d.Runs = d.Runs[:1] }, "", false},
		{"one run, said to be a simulation", func(d *dataset.Dataset) { d.Runs = d.Runs[:1] }, AsSimulation, true},
		{"one run failed", func(d *dataset.Dataset) { d.Runs[3].States.Data[5] = nan }, "", true},
		{"padded ends", func(d *dataset.Dataset) {
			for _, run := range d.Runs {
				copy(run.States.Data[12:], []float32{nan, nan, nan, nan})
			}
		}, "", true},
		{"gaps everywhere", func(d *dataset.Dataset) {
			for _, run := range d.Runs {
				run.States.Data[4] = nan
			}
		}, "", false},
		{"an ensemble of one period", days(func(int) float64 { return 0 }), "", true},
		{"periods of one history", days(func(run int) float64 { return 1e8 * float64(run) }), "", false},
	} {
		d := levels(10, 8)
		c.change(d)
		if got := sure(Is(d, c.as)); got != c.want {
			t.Errorf("%s: got %v", c.name, got)
		}
	}
	if _, err := Is(levels(3, 3), "model"); err == nil {
		t.Error("an unknown choice was taken")
	}
}

func TestTheDesignFollowsTheRuns(t *testing.T) {
	table := state.Layout{Variables: []string{"x"}}
	remembering := func(steps float64) *dataset.Dataset {
		keep := math.Pow(0.5, 1/steps)
		return simulated(table, 40, 600, func(random *rand.Rand) func(int, []float32) {
			x := random.NormFloat64()
			return func(_ int, state []float32) {
				x = keep*x + math.Sqrt(1-keep*keep)*random.NormFloat64()
				state[0] = float32(x)
			}
		})
	}
	quick, slow := sure(newLesson(remembering(2), Options{})).Model, sure(newLesson(remembering(16), Options{})).Model
	if quick.Window != 64 || slow.Window < 130 || slow.Window > 190 || slices.Max(slow.Network.Dilations) <= slices.Max(quick.Network.Dilations) {
		t.Errorf("memories of 2 and 16 steps give windows of %d and %d, and dilations %v and %v", quick.Window, slow.Window, quick.Network.Dilations, slow.Network.Dilations)
	}
	if quick.Clock().Data != nil || slow.Clock().Data != nil || len(slow.Simulation.Logarithms) > 0 || len(slow.Unknowns()) > 0 {
		t.Errorf("stationary Gaussian runs got a clock, or %+v", slow.Simulation)
	}

	growing := sure(newLesson(simulated(table, 100, 20, func(random *rand.Rand) func(int, []float32) {
		return func(step int, state []float32) {
			state[0] = float32(math.Exp(0.1*float64(step) + random.NormFloat64()))
		}
	}), Options{})).Model
	if growing.Clock().Data == nil || !growing.IsLogarithm(0) || growing.Window != 20 {
		t.Errorf("growing log-normal runs got a window of %d, a clock of shape %v and %+v", growing.Window, growing.Clock().Shape, growing.Simulation)
	}

	for turns, isRing := range map[float64]bool{1: true, 0.6: false} {
		waves := sure(newLesson(simulated(state.Layout{Variables: []string{"u"}, Grid: []int{16}}, 20, 30, func(random *rand.Rand) func(int, []float32) {
			phase := 2 * math.Pi * random.Float64()
			return func(step int, state []float32) {
				for x := range state {
					state[x] = float32(math.Sin(phase + 0.7*float64(step) + 2*math.Pi*turns*float64(x)/16))
				}
			}
		}), Options{})).Model
		if waves.Layout.Periodic[0] != isRing {
			t.Errorf("a wave of %v turns: periodic is %v", turns, waves.Layout.Periodic)
		}
	}
}

func TestUnusableRunsAreExplained(t *testing.T) {
	still := simulated(state.Layout{Variables: []string{"k"}}, 5, 4, func(random *rand.Rand) func(int, []float32) {
		k := random.Float32()
		return func(_ int, state []float32) { state[0] = k }
	})
	for _, c := range []struct {
		data *dataset.Dataset
		o    Options
		want string
	}{
		{still, Options{}, "no variable changes"},
		{levels(1, 20), Options{}, "too little data"},
		{levels(5, 1), Options{}, "2 steps or more"},
		{levels(5, 8), Options{Window: 9}, "only 8 steps"},
		{levels(5, 8), Options{Physics: Physics{Mirror: []string{"y"}}}, `unknown variable "y"`},
		{levels(5, 8), Options{Physics: Physics{Shift: []string{"x"}}}, "no such axis"},
		{levels(5, 8), Options{Physics: Physics{Advection: 1}}, "periodic flow"},
	} {
		if _, err := Learn(t.Context(), c.data, c.o); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

// Given n values of x, k is Gaussian with the precision 1 + n/scatter².
func TestEvidenceOnAParameterAddsUp(t *testing.T) {
	const window, noise = 8, 0.2
	result := sure(Learn(t.Context(), levels(4000, window), Options{Adjust: func(r *recipe.Recipe) error {
		r.Model.Network.Channels, r.Model.Network.Blocks = []int{16}, []int{2}
		r.Options.Steps, r.Options.Batch, r.Options.Rate = 1000, 64, 0.01
		return nil
	}}))
	var file bytes.Buffer
	if err := result.Model.Encode(&file); err != nil {
		t.Fatal(err)
	}
	m, random := sure(model.Decode("m", file.Bytes())), rand.New(rand.NewPCG(3, 4))
	for _, length := range []int{window, 5 * window} {
		var rows []observe.Row
		sum, variance := 0.0, scatter*scatter+noise*noise
		for step := range length {
			rows = append(rows, observe.Row{Step: step, Variable: "x", Value: 0.8 + scatter*random.NormFloat64(), Std: noise})
			sum += rows[step].Value
		}
		precision := 1 + float64(length)/variance
		wantMean, wantStd := sum/variance/precision, 1/math.Sqrt(precision)
		problem := sample.Problem{Model: m, Observations: sure(observe.Compile(rows, m.Layout, length))}
		ensemble := sure(sample.Run(t.Context(), cpu.New(), problem, sample.Settings{Members: 400})).Ensemble
		var k []float64
		for member := range 400 {
			k = append(k, float64(ensemble.At(member).Data[1]))
		}
		// The windows' errors add up with their evidence, and leave a long trajectory's posterior too wide. It must
		// still be well inside a single window's.
		widest := max(1.2*wantStd, 0.8/math.Sqrt(1+window/variance))
		if mean, std := stat.MeanStdDev(k, nil); math.Abs(mean-wantMean) > 0.5*wantStd || std < 0.8*wantStd || std > widest {
			t.Errorf("over %d steps k is %.3f ± %.3f, want %.3f ± %.3f", length, mean, std, wantMean, wantStd)
		}
	}

	// The Gaussian is exact here, so the network must do as well, and both must be honest.
	dense := result.Evidence[0].Variables
	if x := dense[0]; math.Abs(x.Method.Error/x.Gaussian.Error-1) > 0.1 || math.Abs(x.Method.SpreadOverError-1) > 0.2 || !x.IsRead {
		t.Errorf("x: %+v", x)
	}
	if k := dense[1]; !k.IsParameter || k.IsRead || math.Abs(k.Prior-1) > 0.1 || len(Warnings(result.Evidence)) > 0 {
		t.Errorf("k: %+v, with the warnings %q", k, Warnings(result.Evidence))
	}
	if held := m.HeldOut(); !slices.Equal(held.Shape, []int{40, window, 2}) {
		t.Errorf("the model keeps runs of shape %v", held.Shape)
	}
}

func TestTheGaussianIsTheKalmanPosterior(t *testing.T) {
	// With more readings than runs it takes its other form, and is as rough as so few runs make it.
	for _, c := range []struct {
		runs, repeats int
		tolerance     float64
	}{{4000, 1, 0.06}, {300, 80, 0.2}} {
		d := levels(c.runs, 4)
		var climate []tensor.Dense
		for _, run := range d.Runs {
			climate = append(climate, run.States)
		}
		var rows []observe.Row
		for i := range 4 * c.repeats {
			rows = append(rows, observe.Row{Step: i % 4, Variable: "x", Value: 2, Std: math.Sqrt(float64(c.repeats))})
		}
		set := sure(observe.Compile(rows, d.Layout, 4))
		g := sure(fitGaussian(&model.Model{Description: model.Description{Layout: d.Layout}}, set, climate))
		ensemble := g.draw(set, 2000, rand.New(rand.NewPCG(5, 6)))
		var k []float64
		for member := range 2000 {
			k = append(k, float64(ensemble.At(member).Data[1]))
		}
		precision := 1 + 4.0/(scatter*scatter+1)
		if mean, std := stat.MeanStdDev(k, nil); math.Abs(mean-2*(precision-1)/precision) > c.tolerance || math.Abs(std-1/math.Sqrt(precision)) > c.tolerance {
			t.Errorf("%+v: k is %.3f ± %.3f", c, mean, std)
		}
	}
}

func TestWarningsOfAPoorModel(t *testing.T) {
	sound := Score{Error: 1, StandardError: 0.05, SpreadOverError: 1}
	for want, method := range map[string]Score{
		"":           sound,
		"too sure":   {Error: 1, StandardError: 0.05, SpreadOverError: 0.5},
		"a Gaussian": {Error: 2, StandardError: 0.05, SpreadOverError: 1},
	} {
		got := strings.Join(Warnings([]Twins{{Cases: 20, Variables: []Recovered{{Method: method, Gaussian: sound}}}}), "; ")
		if (got == "") != (want == "") || !strings.Contains(got, want) {
			t.Errorf("%+v: got %q", method, got)
		}
	}
}

func TestAMirrorIsFoundOnlyWhereItHolds(t *testing.T) {
	// Heat is the square of v, and so keeps its sign, though its mean is about zero.
	well := func(tilt float64, start func(*rand.Rand) float64) *dataset.Dataset {
		return simulated(state.Layout{Variables: []string{"x", "heat", "v"}}, 200, 64, func(random *rand.Rand) func(int, []float32) {
			const h = 0.1
			x, v := start(random), 0.3*random.NormFloat64()
			return func(_ int, state []float32) {
				state[0], state[1], state[2] = float32(x), float32(v*v-0.1), float32(v)
				for range 4 {
					v += h*(x-x*x*x-0.3*v+tilt) + 0.25*math.Sqrt(h)*random.NormFloat64()
					x += h * v
				}
			}
		})
	}
	either := func(random *rand.Rand) float64 { return float64(2*random.IntN(2)-1) + 0.25*random.NormFloat64() }
	mostlyRight := func(random *rand.Rand) float64 {
		return float64(2*min(random.IntN(3), 1)-1) + 0.25*random.NormFloat64()
	}
	for name, c := range map[string]struct {
		data *dataset.Dataset
		said []string
		want []int
	}{
		"level": {well(0, either), nil, []int{0, 2}}, "refused": {well(0, either), []string{NoMirror}, nil},
		"tilted": {well(0.02, either), nil, nil}, "begun unevenly": {well(0, mostlyRight), nil, nil},
	} {
		if got := sure(newLesson(c.data, Options{Physics: Physics{Mirror: c.said}})).Model.Symmetries.Negated; !slices.Equal(got, c.want) {
			t.Errorf("%s: the mirror negates %v, want %v", name, got, c.want)
		}
	}
}
