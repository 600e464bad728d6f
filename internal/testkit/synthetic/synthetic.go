// Package synthetic makes up tables of the kinds that users bring, for tests and
// benchmarks. None is a linear Gaussian process with nothing more to it.
package synthetic

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"time"

	"sda/internal/seeded"
)

// Kinds lists the tables.
func Kinds() []string { return []string{"hourly", "rain", "smooth", "short", "trend"} }

// kind is a table's shape, and its row as a function of the day and of some
// weather: independent autoregressions of unit variance.
type kind struct {
	columns string
	steps   int
	step    time.Duration
	// memory is each weather term's correlation from one step to the next.
	memory []float64
	row    func(day float64, w []float64) []float64
}

func wave(day, period float64) float64 { return math.Sin(2 * math.Pi * day / period) }

func named(name string) (kind, bool) {
	const day = 24 * time.Hour
	var once, twice [3]float64
	k, ok := map[string]kind{
		"hourly": {"temperature,humidity,sunshine,wind", 120 * 24, time.Hour, []float64{0.98, 0.95, 0.9, 0.3, 0.5}, func(day float64, w []float64) []float64 {
			fair, sun := 1/(1+math.Exp(-2*w[1])), wave(day-0.25, 1)
			breeze := 2 + 0.5*w[2] + 0.3*sun + 0.2*w[4]
			heat := 3*w[0] + 5*fair*wave(day-0.35, 1) + 0.3*w[3]
			return []float64{4 + heat, 100 / (1 + math.Exp(0.15*heat+fair-1.5+0.15*w[4])), 800 * fair * max(sun, 0), breeze * breeze}
		}},
		"rain": {"coast,valley,ridge,plain", 3650, day, []float64{0.6, 0.3, 0.1, 0.1, 0.1, 0.1}, func(day float64, w []float64) (rain []float64) {
			for i, slope := range []float64{-0.4, -0.1, 0.1, 0.4} {
				rain = append(rain, 6*math.Pow(max(0, 0.85*w[0]+slope*w[1]+0.35*w[2+i]+0.3*wave(day, 365.25)-0.2), 1.6))
			}
			return rain
		}},
		"smooth": {"level,outflow,salinity", 3000, day, []float64{0.9, 0.9, 0.9}, func(_ float64, w []float64) []float64 {
			for i := range w {
				once[i] += 0.1 * (w[i] - once[i])
				twice[i] += 0.2 * (once[i] - twice[i])
			}
			return []float64{120 + twice[0], 30 * math.Exp(0.9*twice[0]+0.3*twice[1]), 20 - 3*twice[0] + 2*twice[2]}
		}},
		"short": {"north,south,east,west,centre", 240, day, []float64{0.8, 0.5, 0.2, 0.2, 0.2, 0.2}, func(_ float64, w []float64) []float64 {
			return []float64{w[0] + 0.6*w[1] + 0.3*w[2], w[0] - 0.6*w[1] + 0.3*w[3], 2*w[0] + w[4], math.Exp(0.5*w[0] + 0.2*w[5]), w[0] + 0.2*w[2] + 0.2*w[5]}
		}},
		"trend": {"demand,price,load", 2200, day, []float64{0.97, 0.6, 0.3, 0.3}, func(day float64, w []float64) []float64 {
			weekend := math.Floor(math.Mod(day, 7) / 5)
			demand := 100*math.Exp(day/3000) + 8*wave(day, 365.25) - 10*weekend + 4*w[0] + 2*w[1]
			return []float64{demand, 20 + day/200 + 2*w[0] + w[2], 0.6*demand + 2*w[3]}
		}},
	}[name]
	return k, ok
}

// Table returns a table as CSV, dated from the start of 2015, with a few cells empty.
func Table(name string, seed uint64) (string, error) {
	k, ok := named(name)
	if !ok {
		return "", fmt.Errorf("unknown kind of table %q; there are %s", name, strings.Join(Kinds(), ", "))
	}
	random, weather := seeded.New("table "+name, seed, 0), make([]float64, len(k.memory))
	start, layout := time.Date(2015, 1, 1, 0, 0, 0, 0, time.UTC), time.DateOnly
	if k.step < 24*time.Hour {
		layout = time.DateTime
	}
	var text strings.Builder
	fmt.Fprintln(&text, "date,"+k.columns)
	for step := -200; step < k.steps; step++ {
		for i, memory := range k.memory {
			weather[i] = memory*weather[i] + math.Sqrt(1-memory*memory)*random.NormFloat64()
		}
		elapsed := time.Duration(step) * k.step
		if row := k.row(elapsed.Hours()/24, weather); step >= 0 {
			fmt.Fprintln(&text, start.Add(elapsed).Format(layout)+cells(row, random))
		}
	}
	return text.String(), nil
}

func cells(row []float64, random *rand.Rand) (text string) {
	for _, v := range row {
		if text += ","; random.IntN(100) > 0 {
			text += fmt.Sprintf("%.3f", v)
		}
	}
	return text
}
