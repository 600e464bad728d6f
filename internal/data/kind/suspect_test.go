package kind

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"sda/engine/state"
)

// columns returns a table of 4,000 steps.
func columns(seed uint64, row func(step int, random *rand.Rand) []float64) (s Series, layout state.Layout) {
	random := rand.New(rand.NewPCG(seed, 1))
	for step := range 4000 {
		s.Exact = append(s.Exact, row(step, random)...)
	}
	return s, state.Layout{Variables: []string{"a", "b", "c"}[:len(s.Exact)/4000]}
}

func tenths(v float64) float64 { return math.Round(10*v) / 10 }

func daily(step int) float64 { return math.Sin(2 * math.Pi * float64(step) / 96) }

func TestFrozenSensorsAreSuspects(t *testing.T) {
	for name, stuck := range map[string]func(last float64) float64{
		"at its last reading": func(last float64) float64 { return last },
		"dead":                func(float64) float64 { return 0 },
	} {
		s, layout := columns(1, func(step int, random *rand.Rand) []float64 {
			return []float64{tenths(1000 + 5*daily(step) + random.NormFloat64())}
		})
		var want []int
		for step := 1001; step < 1400; step++ {
			if s.Exact[step] = stuck(s.Exact[1000]); step%50 == 0 {
				s.Exact[step] = math.NaN()
			} else if step > 1001 || name != "dead" {
				want = append(want, step)
			}
		}
		if got := Suspects(s, layout); !slices.Equal(got, want) {
			t.Errorf("%s: %d suspects, for %d frozen readings", name, len(got), len(want))
		}
	}
}

func TestRestsAreNoSuspects(t *testing.T) {
	for name, value := range map[string]func(step int, random *rand.Rand) float64{
		"a drought": func(step int, random *rand.Rand) float64 {
			if step > 1000 && step < 2000 {
				return 0
			}
			return tenths(max(0, random.NormFloat64()))
		},
		"nights on standby": func(step int, random *rand.Rand) float64 {
			if daily(step) < 0 {
				return float64(-2 - step/96%3)
			}
			return tenths(daily(step) * (30 + 20*random.Float64()))
		},
		"a battery that is often idle": func(step int, random *rand.Rand) float64 {
			if step%400 < 100 {
				return 0
			}
			return tenths(5 * random.NormFloat64())
		},
		"a long fog": func(step int, random *rand.Rand) float64 {
			if step > 500 && step < 800 {
				return 100
			}
			return tenths(min(100, 80+15*daily(step)+3*random.NormFloat64()))
		},
		"a damped swing": func(step int, _ *rand.Rand) float64 {
			return tenths(1000 * math.Exp(-float64(step)/150) * math.Sin(float64(step)/2))
		},
		"a pause in a slow fall": func(step int, _ *rand.Rand) float64 { return -float64((step-min(40, max(0, step-2000)))/2) / 100 },
		"a setting":              func(step int, _ *rand.Rand) float64 { return float64(step / 60 * 7 % 23) },
	} {
		s, _ := columns(2, func(step int, random *rand.Rand) []float64 { return []float64{value(step, random)} })
		if got := frozen(s.Exact); len(got) > 0 {
			t.Errorf("%s: %d readings are frozen, from step %d", name, len(got), got[0])
		}
	}
}

func TestFloodsThatRainExplainsAreNoSuspects(t *testing.T) {
	const storm, fault = 2000, 3000
	for seed := range uint64(5) {
		before, flow := 0.0, 0.0
		s, layout := columns(seed, func(step int, random *rand.Rand) []float64 {
			rain := 0.0
			if step == storm-1 {
				rain = 110
			} else if random.Float64() < 0.25 && (step < fault-4 || step > fault) {
				rain = 6 * random.ExpFloat64()
			}
			flow, before = 0.2*flow+0.01*before*before, rain
			return []float64{rain, 1 + flow, random.NormFloat64()}
		})
		s.Exact[3*fault+1] = s.Exact[3*storm+1]
		alone := Series{Exact: s.track(layout, 1)}
		if got := Suspects(alone, state.Layout{Variables: []string{"b"}}); !slices.Contains(got, storm) {
			t.Fatalf("seed %d: without the rain, the flood is not among the suspects %v", seed, got)
		}
		if got := Suspects(s, layout); !slices.Equal(got, []int{3*fault + 1}) {
			t.Errorf("seed %d: the suspects are %v, but only %d is a fault", seed, got, 3*fault+1)
		}
	}
}
