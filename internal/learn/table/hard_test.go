package table

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"sda/engine/metric"
	"sda/engine/model"
	"sda/engine/tensor"
	"sda/internal/data/dataset"
	"sda/internal/learn/plan"
)

// learnedWithout fits a model that never sees some values, stores it, and fills those values with it.
func learnedWithout(t *testing.T, d *dataset.Dataset, isHidden func(step, column int) bool) (p Learner, members tensor.Dense, truth []float32) {
	t.Helper()
	whole, columns := d.Runs[0], len(d.Layout.Variables)
	d.Runs[0].States = tensor.Of(slices.Clone(whole.States.Data), whole.States.Shape...)
	for i := range whole.States.Data {
		if isHidden(i/columns, i%columns) {
			d.Runs[0].States.Data[i] = gap
		}
	}
	p = fitted(t, d, plan.Options{})
	m, err := model.Decode("stored", encoded(t, p.Model))
	if err != nil {
		t.Fatal(err)
	}
	p.Model = m
	members, truth = fill(t, p, whole, true, isHidden)
	return p, members, truth
}

func meanOf(values []float32, of func(float32) float64) (mean float64) {
	for _, value := range values {
		mean += of(value) / float64(len(values))
	}
	return mean
}

func TestADrySeasonGetsItsRainAndItsDryDays(t *testing.T) {
	wetness := func(step int) float64 { return 0.8*math.Cos(2*math.Pi*float64(step)/365.25) - 0.7 }
	rain := func(latent float64) float32 { return float32(10 * math.Pow(max(latent, 0), 1.6)) }
	d := invented(9000, 1, every(24), func(step int, slow float64, random *rand.Rand, dst []float32) {
		dst[0] = rain(wetness(step) + 0.3*slow + math.Sqrt(0.91)*random.NormFloat64())
	})
	isHidden := func(step, _ int) bool { return step/30%5 == 0 && wetness(step) < -1 }
	_, members, _ := learnedWithout(t, d, isHidden)
	var climate []float32
	for step, random := 0, rand.New(rand.NewPCG(2, 2)); step < 9000; step++ {
		for k := 0; isHidden(step, 0) && k < 100; k++ {
			climate = append(climate, rain(wetness(step)+random.NormFloat64()))
		}
	}
	amount, isDry := func(x float32) float64 { return float64(x) }, func(x float32) float64 { return 1 - math.Ceil(min(float64(x), 1)) }
	if ratio := meanOf(members.Data, amount) / meanOf(climate, amount); math.Abs(ratio-1) > 0.25 {
		t.Errorf("the dry season gets %.2f of its rain", ratio)
	}
	if got, want := meanOf(members.Data, isDry), meanOf(climate, isDry); math.Abs(got-want) > 0.02 {
		t.Errorf("%.3f of the days are dry, want %.3f", got, want)
	}
}

func TestMembersKeepBetweenStandbyAndAnInvertersLimit(t *testing.T) {
	d := invented(2400, 1, every(1), func(step int, slow float64, random *rand.Rand, dst []float32) {
		dst[0] = float32(min(-5000*math.Cos(2*math.Pi*float64(step)/24+0.1)/(1+math.Exp(-1-slow)), 3500))
		if dst[0] < 0 {
			dst[0] = float32(-2 - 2*random.Float64())
		}
	})
	_, members, truth := learnedWithout(t, d, func(step, _ int) bool { return step/50%6 == 2 })
	if least, most := slices.Min(members.Data), slices.Max(members.Data); least < -4 || most != 3500 {
		t.Errorf("the members run from %v to %v", least, most)
	}
	if coverage := metric.Coverage(metric.Ranks(members, truth), 0.9); math.Abs(coverage-0.9) > 0.07 {
		t.Errorf("the band covers %.2f", coverage)
	}
}

func TestATideIsFoundAndNamed(t *testing.T) {
	d := invented(4000, 1, every(1), func(step int, slow float64, _ *rand.Rand, dst []float32) {
		wave := func(hours float64) float64 { return math.Cos(2*math.Pi*float64(step)/hours + hours) }
		dst[0] = float32(1.5*wave(12.4206) + 0.5*wave(12) + 0.3*wave(12.6583) + 0.2*wave(25.8193) + 0.05*slow)
	})
	p, members, truth := learnedWithout(t, d, func(step, _ int) bool { return step/720 == 2 })
	if rmse := metric.RMSE(members, truth); rmse > 0.06 {
		t.Errorf("across 30 days the error is %.3f, where the surge alone gives 0.05", rmse)
	}
	if notes := strings.Join(p.Notes, "\n"); !strings.Contains(notes, "12.42 hours, 12.66 hours, 25.82 hours") {
		t.Errorf("the notes are %q", notes)
	}
}

func TestAMachinesCycleKeepsItsPeriodInARecordOfHours(t *testing.T) {
	d := invented(6000, 1, every(1.0/360), func(step int, slow float64, _ *rand.Rand, dst []float32) {
		dst[0] = float32(math.Sin(2*math.Pi*float64(step)/47.31) + 0.03*slow)
	})
	p, members, truth := learnedWithout(t, d, func(step, _ int) bool { return step > 5000 && step < 5900 })
	if rmse := metric.RMSE(members, truth); rmse > 0.04 || !strings.Contains(strings.Join(p.Notes, "\n"), "7.885 minutes") {
		t.Errorf("the error is %.3f, where the noise alone gives 0.03; the notes are %q", rmse, p.Notes)
	}
}

func TestARiverFollowsTheRainOfMonths(t *testing.T) {
	var quick, soil float64
	d := invented(3000, 2, every(24), func(_ int, slow float64, random *rand.Rand, dst []float32) {
		rain := 10 * math.Pow(max(random.NormFloat64()-0.4, 0), 1.6)
		quick, soil = quick+(rain-quick)/3, soil+(rain-soil)/80
		stage := soil + 0.1*quick + 0.02*slow
		dst[0], dst[1] = float32(rain), float32(stage*stage)
	})
	// The rain's own gaps lie within the river's.
	isHidden := func(step, column int) bool { return step/30%6 == 2 && (column == 1 || step%360 == 75) }
	p, members, truth := learnedWithout(t, d, isHidden)
	if !strings.Contains(strings.Join(p.Notes, "\n"), `"B" follows the past of "A"`) {
		t.Errorf("the notes are %q", p.Notes)
	}
	delete(p.Model.Tensors, "response1:drivers")
	without, _ := fill(t, p, d.Runs[0], true, isHidden)
	if with, alone := metric.CRPS(members, truth), metric.CRPS(without, truth); with > 0.6*alone {
		t.Errorf("the CRPS is %.3f with the response, and %.3f without", with, alone)
	}
}
