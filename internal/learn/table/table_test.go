package table

import (
	"bytes"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"sda/engine"
	"sda/engine/cpu"
	"sda/engine/metric"
	"sda/engine/model"
	"sda/engine/state"
	"sda/engine/tensor"
	"sda/internal/data/calendar"
	"sda/internal/data/dataset"
	"sda/internal/learn/plan"
	"sda/internal/posterior"
	"sda/internal/posterior/drawers"
	"sda/internal/posterior/pieces"
	"sda/train"
)

var gap = float32(math.NaN())

// invented returns a record whose rows are made from a slow process of unit variance.
func invented(steps, columns int, timeline calendar.Timeline, row func(step int, slow float64, random *rand.Rand, dst []float32)) *dataset.Dataset {
	random, states, slow := rand.New(rand.NewPCG(1, 1)), tensor.Zeros(steps, columns), 0.0
	for step := range steps {
		slow = 0.9*slow + math.Sqrt(1-0.81)*random.NormFloat64()
		row(step, slow, random, states.At(step).Data)
	}
	d := &dataset.Dataset{Layout: state.Layout{}, Runs: []dataset.Run{{States: states, Timeline: timeline}}}
	for v := range columns {
		d.Layout.Variables = append(d.Layout.Variables, string(rune('A'+v)))
	}
	return d
}

func every(hours float64) calendar.Timeline {
	return calendar.Timeline{Interval: calendar.Interval{Unit: calendar.Seconds, Step: 3600 * hours}}
}

// curved has a second column that no linear model can tell from the first.
func curved(_ int, slow float64, random *rand.Rand, dst []float32) {
	x := (slow + random.NormFloat64()) / math.Sqrt2
	dst[0] = float32(x)
	for v := 1; v < len(dst); v++ {
		dst[v] = float32(math.Abs(x) - 1 + 0.1*random.NormFloat64())
	}
}

func fitted(t *testing.T, d *dataset.Dataset, o plan.Options) Learner {
	t.Helper()
	p, err := New(d, o)
	if err == nil {
		p.Options.Executor = cpu.New()
		err = p.Fit(t.Context())
	}
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// fill hides some values of a run, and returns [member, value] and the truth.
func fill(t *testing.T, p Learner, run dataset.Run, gaussian bool, isHidden func(step, column int) bool) (tensor.Dense, []float32) {
	t.Helper()
	steps, columns := run.States.Shape[0], run.States.Shape[1]
	piece := posterior.Problem{Steps: pieces.Range{To: steps}, Values: tensor.Of(slices.Clone(run.States.Data), steps, columns), Context: run.Timeline.Context(p.Source.Cycles, steps)}
	var truth []float32
	for i, value := range run.States.Data {
		if piece.Wanted = append(piece.Wanted, isHidden(i/columns, i%columns)); piece.Wanted[i] {
			truth, piece.Values.Data[i] = append(truth, value), gap
		}
	}
	own, d, err := drawers.Open(p.Model)
	if err != nil {
		t.Fatal(err)
	}
	if gaussian {
		d = own
	}
	r, err := d.Draw(t.Context(), piece, posterior.Settings{Executor: cpu.New(), Members: 19})
	if err != nil {
		t.Fatal(err)
	}
	return r.Values, truth
}

func encoded(t *testing.T, m *model.Model) []byte {
	t.Helper()
	var file bytes.Buffer
	if err := m.Encode(&file); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func TestTheDenoiserLearnsWhatTheGaussianCannot(t *testing.T) {
	d := invented(2400, 2, calendar.Counting(), curved)
	whole := d.Runs[0]
	d.Runs[0].States, whole.States = whole.States.Range(0, 2000), whole.States.Range(2000, 2400)
	p := fitted(t, d, plan.Options{Window: 8})
	if p.Options.Steps, p.Options.Rate = 150, 0.01; p.Train(t.Context()) != nil {
		t.Fatal("training failed")
	}
	isHidden := func(step, column int) bool { return column == 1 && step%3 == 0 }
	network, gaussian := metric.CRPS(fill(t, p, whole, false, isHidden)), metric.CRPS(fill(t, p, whole, true, isHidden))
	if network > 0.7*gaussian {
		t.Errorf("the CRPS is %.3f with the network and %.3f without", network, gaussian)
	}
	p.Model = drawers.Silenced(p.Model)
	if metric.CRPS(fill(t, p, whole, false, isHidden)) != gaussian {
		t.Error("a silenced model is not its Gaussian")
	}
}

func TestAWideTablesNetworkLearnsSkewAndResumes(t *testing.T) {
	skewed := func(_ int, slow float64, random *rand.Rand, dst []float32) {
		for v := range dst {
			dst[v] = float32(slow + math.Pow(random.NormFloat64(), 2) - 3)
		}
	}
	d := invented(700, 26, calendar.Counting(), skewed)
	whole := d.Runs[0]
	d.Runs[0].States, whole.States = whole.States.Range(0, 300), whole.States.Range(300, 700)
	checkpoint := filepath.Join(t.TempDir(), "checkpoint")
	run := func(ctx context.Context, kept *model.Model, watch func(train.Progress)) (Learner, error) {
		p := fitted(t, d, plan.Options{Kept: kept})
		p.Options.Steps, p.Options.Batch, p.Options.Rate = 64, 2, 0.02
		p.Options.Checkpoint, p.Options.Resume, p.Options.Watch = checkpoint, kept != nil, watch
		return p, p.Train(ctx)
	}
	p, err := run(t.Context(), nil, nil)
	if err != nil || !p.Model.Parts.Correction {
		t.Fatal("no correction was trained", err)
	}
	isHidden := func(step, column int) bool { return (step+3*column)%7 == 0 }
	if network, gaussian := metric.CRPS(fill(t, p, whole, false, isHidden)), metric.CRPS(fill(t, p, whole, true, isHidden)); network > 0.96*gaussian {
		t.Errorf("the CRPS is %.3f with the network and %.3f without", network, gaussian)
	}

	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	if _, err := run(ctx, nil, func(train.Progress) { interrupt() }); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	kept, err := engine.Load(checkpoint)
	if err != nil {
		t.Fatal(err)
	}
	if resumed, err := run(t.Context(), kept, nil); err != nil || !reflect.DeepEqual(resumed.Model.Tensors, p.Model.Tensors) {
		t.Errorf("the resumed run ended with other weights, or with %v", err)
	}
}

func TestBandsFollowTheLocalVolatility(t *testing.T) {
	isStormy := func(step int) bool { return step/170%2 == 1 }
	d := invented(4000, 1, calendar.Counting(), func(step int, slow float64, _ *rand.Rand, dst []float32) {
		dst[0] = float32(slow) * map[bool]float32{false: 1, true: 5}[isStormy(step)]
	})
	p := fitted(t, d, plan.Options{})
	for _, stormy := range []bool{false, true} {
		members, truth := fill(t, p, d.Runs[0], true, func(step, _ int) bool { return step%10 < 2 && isStormy(step) == stormy })
		if coverage := metric.Coverage(metric.Ranks(members, truth), 0.9); math.Abs(coverage-0.9) > 0.06 {
			t.Errorf("in a storm: %v; the band covers %.2f", stormy, coverage)
		}
	}
}

func TestADailyCycleMayChangeWithTheSeason(t *testing.T) {
	const day, year = 6, 6 * 365.25
	d := invented(3000, 1, every(4), func(step int, slow float64, _ *rand.Rand, dst []float32) {
		dst[0] = float32(3*math.Sin(2*math.Pi*float64(step)/year)*math.Cos(2*math.Pi*float64(step)/day) + 0.2*slow)
	})
	if rmse := metric.RMSE(fill(t, fitted(t, d, plan.Options{}), d.Runs[0], true, func(step, _ int) bool { return step > 300 && step < 1500 })); rmse > 0.3 {
		t.Errorf("across 200 days the error is %.2f", rmse)
	}
}

func TestALateColumnBorrowsItsSeasons(t *testing.T) {
	row := func(step int, slow float64, random *rand.Rand, dst []float32) {
		dst[0] = float32(10*math.Sin(2*math.Pi*float64(step)/365.25) + 2*slow)
		dst[1] = 2*dst[0] + float32(0.5*random.NormFloat64())
	}
	d, whole := invented(1000, 2, every(24), row), invented(1000, 2, every(24), row).Runs[0]
	for step := range 900 {
		d.Runs[0].States.At(step).Data[1] = gap
	}
	if rmse := metric.RMSE(fill(t, fitted(t, d, plan.Options{}), whole, true, func(step, column int) bool { return column == 1 && step < 900 })); rmse > 3 {
		t.Errorf("a column with a deviation of 15 has the error %.1f", rmse)
	}
}

func TestAVeryShortRecordIsFilledWithinReason(t *testing.T) {
	for _, steps := range []int{2, 5, 10, 30} {
		for _, columns := range []int{1, 3} {
			d := invented(steps, columns, every(1), curved)
			p := fitted(t, d, plan.Options{})
			if p.Options.Steps = 2; p.Train(t.Context()) != nil {
				t.Fatalf("%d rows cannot be trained on", steps)
			}
			m, err := model.Decode("short", encoded(t, p.Model))
			if p.Model = m; err != nil {
				t.Fatal(err)
			}
			if rmse := metric.RMSE(fill(t, p, d.Runs[0], false, func(step, _ int) bool { return step == steps/2 })); !(rmse < 2.5) {
				t.Errorf("%d rows of %d columns: the error is %v", steps, columns, rmse)
			}
		}
	}
}

func TestTheBandAdmitsAnUnknownCycleAtTimesOfDayWithoutReadings(t *testing.T) {
	row := func(step int, slow float64, random *rand.Rand, dst []float32) {
		dst[0] = float32(slow + 2*math.Sin(2*math.Pi*float64(step)/24))
		dst[1] = float32(0.3*random.NormFloat64() + math.Cos(2*math.Pi*float64(step)/24))
	}
	d := invented(1440, 2, every(1), row)
	for step := range 1440 {
		if step%12 != 0 {
			d.Runs[0].States.At(step).Data[1] = gap
		}
	}
	p := fitted(t, d, plan.Options{})
	spread := func(hour int) float64 {
		members, _ := fill(t, p, d.Runs[0], true, func(step, column int) bool { return column == 1 && step%72 == hour })
		return metric.Spread(members)
	}
	if read, unread := spread(12), spread(6); unread < 1.3*read {
		t.Errorf("the spread is %.2f at an hour that is read, and %.2f at one that is not", read, unread)
	}
}
