package table_test

import (
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"sda/engine/cpu"
	"sda/engine/model"
	"sda/engine/observe"
	"sda/engine/sample"
	"sda/engine/state"
	"sda/engine/tensor"
	"sda/internal/assimilation"
	"sda/internal/data/calendar"
	"sda/internal/data/dataset"
	"sda/internal/data/record"
	"sda/internal/learn/plan"
	learner "sda/internal/learn/table"
	"sda/internal/posterior"
	"sda/internal/posterior/pieces"
	"sda/internal/posterior/table"
)

var gap = float32(math.NaN())

// learned returns an hourly table, whose second column is never negative, and its untrained model.
func learned(t *testing.T) (*model.Model, posterior.Problem) {
	t.Helper()
	const steps = 900
	random, values, x := rand.New(rand.NewPCG(1, 1)), tensor.Zeros(steps, 2), 0.0
	for step := range steps {
		x = 0.9*x + 0.4*random.NormFloat64()
		values.Data[2*step] = float32(x + math.Sin(2*math.Pi*float64(step)/24))
		values.Data[2*step+1] = float32(math.Exp(x/2 + 0.2*random.NormFloat64()))
	}
	hourly := calendar.Timeline{Interval: calendar.Interval{Unit: calendar.Seconds, Step: 3600}}
	d := &dataset.Dataset{Layout: state.Layout{Variables: []string{"a", "b"}}, Runs: []dataset.Run{{States: values, Timeline: hourly}}}
	p, err := learner.New(d, plan.Options{Window: 12})
	if err == nil {
		err = p.Fit(t.Context())
	}
	if err != nil {
		t.Fatal(err)
	}
	return p.Model, posterior.Problem{Steps: pieces.Range{To: steps}, IsPiece: true, Values: values, Context: hourly.Context(p.Source.Cycles, steps), Wanted: make([]bool, 2*steps)}
}

func drawTable(t *testing.T, m *model.Model, p posterior.Problem, gaussian bool) tensor.Dense {
	t.Helper()
	byNetwork := []bool{true, true}
	if gaussian {
		byNetwork = nil
	}
	d, err := table.Open(m, byNetwork)
	if err != nil {
		t.Fatal(err)
	}
	r, err := d.Draw(t.Context(), p, posterior.Settings{Executor: cpu.New(), Members: 8, Seed: 3})
	if err != nil {
		t.Fatal(err)
	}
	return r.Values
}

func farthest(a, b []float32) (distance float32) {
	for i := range a {
		distance = max(distance, a[i]-b[i], b[i]-a[i])
	}
	return distance
}

func TestAPieceOfATableDrawsTheWholesMembers(t *testing.T) {
	m, whole := learned(t)
	const from, to = 400, 460
	for i := range whole.Values.Data {
		if i%7 == 0 || i/2 >= 410 && i/2 < 450 {
			whole.Values.Data[i], whole.Wanted[i] = gap, i/2 >= from && i/2 < to
		}
	}
	for gaussian, tolerance := range map[bool]float32{true: 0.05, false: 0.15} {
		d, _ := table.Open(m, nil)
		_, margin := d.Reach()
		piece := whole.Part(pieces.Range{From: from - margin, To: to + margin}, 2)
		if distance := farthest(drawTable(t, m, piece, gaussian).Data, drawTable(t, m, whole, gaussian).Data); !(distance < tolerance) {
			t.Errorf("Gaussian %v: the members differ by %v", gaussian, distance)
		}
	}
}

func TestCensoredValuesStayBeyondTheirLimits(t *testing.T) {
	const limit = 0.7
	m, p := learned(t)
	for step := range 200 {
		if i := 2*step + 1; p.Values.Data[i] < limit {
			p.Values.Data[i], p.Wanted[i] = gap, true
			p.Censored = append(p.Censored, record.Censored{Step: step, Place: 1, Limit: limit})
		}
	}
	for _, gaussian := range []bool{true, false} {
		if x := drawTable(t, m, p, gaussian).Data; !(slices.Max(x) <= limit+1e-5 && slices.Min(x) >= 0 && slices.Min(x) < limit-0.2) {
			t.Errorf("Gaussian %v: the members run from %v to %v", gaussian, slices.Min(x), slices.Max(x))
		}
	}
}

func TestReadingsAreAssimilatedAsGapsAreFilled(t *testing.T) {
	m, whole := learned(t)
	m.Parts.GaussianOnly = false
	const steps = 40
	p := whole.Part(pieces.Range{To: steps}, 2)
	var rows []observe.Row
	for i, value := range p.Values.Data {
		if p.Wanted[i] = i%5 == 0; p.Wanted[i] {
			p.Values.Data[i] = gap
		} else {
			rows = append(rows, observe.Row{Step: i / 2, Variable: m.Layout.Variables[i%2], Value: float64(value), Std: 0.02 * m.Deviation(i%2)})
		}
	}
	assimilate := func(first, members int) (*observe.Set, tensor.Dense) {
		set, err := observe.Compile(rows, m.Layout, steps)
		if err != nil {
			t.Fatal(err)
		}
		problem := sample.Problem{Model: m, Observations: set, Context: p.Context}
		r, err := assimilation.Draw(t.Context(), cpu.New(), problem, sample.Settings{Sampler: sample.Fast(m), First: first, Members: members, Seed: 3})
		if err != nil {
			t.Fatal(err)
		}
		return set, r.Ensemble
	}
	set, all := assimilate(0, 8)
	var gaps []float32
	for i, value := range all.Data {
		if p.Wanted[i%(2*steps)] {
			gaps = append(gaps, value)
		}
	}
	if !slices.Equal(gaps, drawTable(t, m, p, false).Data) || math.Abs(set.Residual(all)-1) > 0.15 {
		t.Errorf("the members are not those of the gaps, or the residual of %.2f is not 1", set.Residual(all))
	}
	if _, some := assimilate(5, 2); !slices.Equal(some.Data, all.Range(5, 7).Data) {
		t.Error("members depend on those drawn with them")
	}

	// Noisy readings, and one that only the sampler can read, are still met.
	for i := range rows {
		rows[i].Std *= 10
	}
	for _, minus := range []*int{nil, &rows[2].Step} {
		rows[30].Minus = minus
		if set, all := assimilate(0, 8); set.Residual(all) < 0.7 || set.Residual(all) > 1.5 {
			t.Errorf("with a difference: %v; the residual is %.2f", minus != nil, set.Residual(all))
		}
	}
}

// frozenDraws draws a few gaps with the frozen model, which has both kinds of network:
// by its Gaussian, by its correction and, once that is set aside, by its denoiser.
func frozenDraws(t *testing.T) (members []float32) {
	t.Helper()
	file, err := os.ReadFile("testdata/table.safetensors")
	if err != nil {
		t.Fatal(err)
	}
	m, err := model.Decode("table", file)
	if err != nil {
		t.Fatal(err)
	}
	p := posterior.Problem{Steps: pieces.Range{To: 20}, IsPiece: true, Values: tensor.Zeros(20, 2), Context: tensor.Zeros(20, m.Context), Wanted: make([]bool, 40)}
	for i := range p.Values.Data {
		if p.Values.Data[i], p.Wanted[i] = float32(1+i%3)/2, i >= 20 && i < 23; p.Wanted[i] {
			p.Values.Data[i] = gap
		}
	}
	members = slices.Concat(drawTable(t, m, p, true).Data[:6], drawTable(t, m, p, false).Data[:6])
	m.Parts.Correction, m.Parts.Paired = false, false
	return append(members, drawTable(t, m, p, false).Data[:6]...)
}

// testdata/table.safetensors is frozen.
func TestAStoredTableModelDrawsTheSameMembers(t *testing.T) {
	want := []float32{0.1641, 0.9265, 0.8957, 0.8745, 1.0400, 0.4520, 0.2060, 0.9504, 1.0459, 1.0175, 1.0807, 0.5075, 0.5689, 0.9547, 0.8350, 0.5805, 1.3341, 0.9163}
	if got := frozenDraws(t); !(farthest(got, want) < 2e-3) {
		t.Errorf("the members are %v", got)
	}
}
