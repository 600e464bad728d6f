package sample_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"sda/engine/model"
	"sda/engine/observe"
	"sda/engine/sample"
	"sda/engine/state"
	"sda/engine/tensor"
	"sda/internal/seeded"
	"sda/internal/testkit/graphtest"
	"sda/internal/testkit/modeltest"
)

// white returns an exact model of independent values, of mean 1 and deviation 2.
func white(grid ...int) *model.Model {
	return modeltest.Untrained(model.Description{
		Layout: state.Layout{Variables: []string{"p", "q", "r"}, Grid: grid}, Window: 2,
		Network: model.Architecture{Kind: "gated", Channels: []int{2}, Blocks: []int{0}},
	})
}

func TestAShortTrajectoryIsTheBeginningOfAWindow(t *testing.T) {
	m, row := modeltest.Odd()[2], observe.Row{Variable: "q", Value: 0.2, Std: 0.1}
	whole := problemOf(t, m, m.Window, row)
	known := graphtest.Random(1, m.Context)
	for _, c := range []struct{ whole, short []float32 }{
		{graphtest.Random(2, m.Window*m.Context), graphtest.Random(2, m.Window*m.Context)},
		{slices.Repeat(known, m.Window), known},
	} {
		short := problemOf(t, m, 1, row)
		whole.Context.Data, short.Context.Data = c.whole, c.short
		got, want := draw(t, short, sample.Settings{Members: 1}).Ensemble, draw(t, whole, sample.Settings{Members: 1}).Ensemble
		if !slices.Equal(got.Shape, []int{1, 1, 3}) || graphtest.Close(got.Data, want.At(0).At(0).Data) != nil {
			t.Errorf("with %d known values: got %v; the window begins with %v", len(c.short), got, want.At(0).At(0))
		}
	}
}

// Under a prior of independent values, a sample is a function of its own noise alone.
func TestPiecesSeeTheSameNoiseWhereTheyOverlap(t *testing.T) {
	for _, c := range []struct {
		whole, piece []int
		at           sample.Origin
	}{
		{nil, nil, sample.Origin{Step: 3}},
		{[]int{21}, []int{9}, sample.Origin{Step: 1, X: 6}},
		{[]int{21, 19}, []int{10, 1}, sample.Origin{Step: 2, X: 7, Y: 9}},
		{[]int{21, 19}, []int{11, 13}, sample.Origin{Step: 2, X: 9, Y: 5}},
	} {
		run := func(m *model.Model, length int, origin sample.Origin) tensor.Dense {
			sampler := sample.Fast(m)
			sampler.Levels = 12
			return draw(t, problemOf(t, m, length), sample.Settings{Sampler: sampler, Members: 2, Origin: &origin}).Ensemble
		}
		large, small := white(c.whole...), white(c.piece...)
		whole, piece := run(large, 200/(1+30*len(c.whole))+6, sample.Origin{}), run(small, 3, c.at)
		nx, ny := small.Layout.Extent()
		for i, value := range piece.Data {
			member, step, v := i/(9*nx*ny), i/(3*nx*ny)%3, i/(nx*ny)%3
			if want := whole.At(member).At(c.at.Step + step).Data[large.Layout.Index(v, c.at.X+i/ny%nx, c.at.Y+i%ny)]; math.Abs(float64(value-want)) > 1e-4 {
				t.Fatalf("%+v: value %d of the piece is %v, and %v in the whole", c, i, value, want)
			}
		}
		distinct := slices.Compact(slices.Sorted(slices.Values(whole.Data)))
		if std := stat.StdDev(graphtest.Widen(whole.Data), nil); len(distinct) < len(whole.Data)*99/100 || math.Abs(std-2) > 0.3 {
			t.Errorf("%+v: %d of %d values are distinct, with a deviation of %v", c, len(distinct), len(whole.Data), std)
		}
	}
}

// For a unit Gaussian, a member that is covered with noise of level s and drawn
// again keeps its variance, and a correlation of 1 / (1 + s²) with its start.
func TestStartingFromMembersKeepsTheirLawAndPartOfThem(t *testing.T) {
	const members, length, level = 5, 400, 0.5
	m := white()
	start := tensor.Zeros(members, length, 3)
	random := seeded.New("start", 1, 0)
	for i := range start.Data {
		start.Data[i] = float32(1 + 2*random.NormFloat64())
	}
	fast := sample.Fast(m)
	fast.Stochasticity = 1 // as in the reverse diffusion
	// Without corrections the paper's steps add no noise, and only scale x + s z.
	for want, sampler := range map[float64]sample.Sampler{
		1 / (1 + level*level):        fast,
		1 / math.Sqrt(1+level*level): sample.PredictorCorrector{Levels: 64, Tau: 0.25},
	} {
		ensemble := draw(t, problemOf(t, m, length), sample.Settings{Sampler: sampler, Members: members, Start: start, StartLevel: level}).Ensemble
		got := graphtest.Widen(ensemble.Data)
		mean, std := stat.MeanStdDev(got, nil)
		if r := stat.Correlation(got, graphtest.Widen(start.Data), nil); math.Abs(r-want) > 0.02 || math.Abs(mean-1) > 0.1 || math.Abs(std-2) > 0.08 {
			t.Errorf("%T: mean %.3f, deviation %.3f and correlation %.3f; want 1, 2 and %.3f", sampler, mean, std, r, want)
		}
	}
}
