package main

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"
)

// Between two known values, a first-order autoregression is a bridge.
func TestTheAutoregressionMatchesTheClosedForm(t *testing.T) {
	const rho = 0.8
	random, history, x := rand.New(rand.NewPCG(1, 1)), record{names: []string{"a"}, interval: time.Second, values: make([]float32, 8000)}, 0.0
	for i := range history.values {
		x = rho*x + 0.6*random.NormFloat64()
		history.values[i] = float32(10 + x)
	}
	given := history
	given.values = []float32{12, gap, gap, gap, 11}
	a, err := learnAutoregression(&task{history: history, given: given, hidden: []int{2}, stretches: [][2]int{{0, 5}}})()
	if err != nil {
		t.Fatal(err)
	}
	mean, std := float64(a.Mean[0]), float64(a.Deviation[0])
	const r = rho * rho
	if math.Abs(mean-10-3*r/(1+r*r)) > 0.05 || math.Abs(std-math.Sqrt((1-r*r)/(1+r*r))) > 0.03 {
		t.Errorf("the middle has mean %.3f and deviation %.3f", mean, std)
	}
}

// A record of a few modes and no noise is determined by a part of each map.
func TestDINEOFRestoresARecordOfLowRank(t *testing.T) {
	const steps, side, modes = 120, 20, 4
	random := rand.New(rand.NewPCG(1, 2))
	truth := record{names: []string{"field"}, interval: day, y: make([]float64, side), x: make([]float64, side), values: make([]float32, steps*side*side)}
	for mode := range modes {
		for step := range steps {
			amplitude := random.NormFloat64()
			for cell := range side * side {
				truth.values[step*side*side+cell] += float32(amplitude * math.Cos(float64((1+mode)*(cell/side)+(4-mode)*(cell%side))/4))
			}
		}
	}
	// The field's deviation is 1.4.
	if e := scoreOf(t, toFill(truth, clouded(truth, 0.4, random)), learnDINEOF)[rmse]; !(e < 0.1) {
		t.Errorf("the error is %.3f", e)
	}
}

func TestEachSpecialistRestoresItsOwnKindOfRecord(t *testing.T) {
	for name, c := range map[string]struct {
		learn func(*task) filler
		value func(hours float64, when time.Time) float64
	}{
		"a tide of M2 and K1": {learnHarmonic, func(h float64, _ time.Time) float64 {
			return 2 + math.Sin(2*math.Pi*h/12.4206012) + math.Cos(2*math.Pi*h/23.9344697)
		}},
		"a daily round":  {sameTimeWithin(7), func(_ float64, when time.Time) float64 { return float64(when.Hour()) }},
		"monthly levels": {learnNormal, func(_ float64, when time.Time) float64 { return float64(when.Month()) }},
	} {
		truth := record{names: []string{"a"}, start: date(2001, 1, 1), interval: time.Hour}
		for step := range 2 * 365 * 24 {
			truth.values = append(truth.values, float32(c.value(float64(step), truth.at(step))))
		}
		one := hiding{number: 1}.withOutages(task{truth: truth}, []int{0})
		if e := scoreOf(t, one, c.learn)[rmse]; !(e < 1e-3) {
			t.Errorf("%s: the error is %g", name, e)
		}
		if share := float64(len(one.hidden)) / float64(truth.steps()); math.Abs(share-hiddenShare) > 0.005 {
			t.Errorf("%s: a share of %.3f is hidden", name, share)
		}
	}
}

func scoreOf(t *testing.T, one *task, learn func(*task) filler) score {
	t.Helper()
	one.hidden = one.findHidden()
	a, err := learn(one)()
	if err == nil {
		err = a.complete(one)
	}
	if err != nil {
		t.Fatal(err)
	}
	return one.score(a)
}
