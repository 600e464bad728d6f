package fill

import (
	"context"
	"encoding/csv"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"sda/internal/seeded"
)

// sensor is a kind of column. Its value comes of the weather w, which has unit variance.
type sensor struct {
	name           string
	decimals       int
	floor, ceiling float64
	// passes says that it is no measurement.
	passes bool
	value  func(step int, w, before float64) float64
}

func sensors() []sensor {
	inf, day := math.Inf(1), func(step int) float64 { return math.Sin(2 * math.Pi * float64(step) / 24) }
	return []sensor{
		{"temp", 2, -inf, inf, false, func(step int, w, _ float64) float64 { return 3 + 4*w + 2*day(step) }},
		{"level", 2, -inf, inf, false, func(_ int, w, _ float64) float64 { return 50 + 3*w }},
		{"flow", 2, 0, inf, false, func(_ int, w, _ float64) float64 { return 8 * math.Exp(0.6*w) }},
		{"rain", 1, 0, inf, false, func(_ int, w, _ float64) float64 { return 4 * max(w-0.5, 0) }},
		{"rh", 1, 0, 100, false, func(step int, w, _ float64) float64 { return min(84+12*w-5*day(step), 100) }},
		{"wind_dir", 0, 0, 360, false, func(_ int, w, _ float64) float64 { return math.Mod(720+45*w, 360) }},
		{"energy", 2, 0, inf, false, func(_ int, w, before float64) float64 { return max(before, 7e5) + math.Exp(0.5*w) }},
		{"northing", 3, -inf, inf, false, func(_ int, w, _ float64) float64 { return 5812345.68 + 0.03*w }},
		{"station", 0, 0, 0, true, func(int, float64, float64) float64 { return 4711 }},
		{"record", 0, 0, 0, true, func(step int, _, _ float64) float64 { return float64(step % 300) }},
		{"qc_flag", 0, 0, 0, true, func(_ int, w, _ float64) float64 { return math.Ceil(min(max(w-2, 0), 1)) }},
	}
}

// mix is a table, and the truth of each of its columns.
type mix struct {
	sensors []sensor
	truth   [][]float64
	cells   [][]string // by column, with "" for a gap
}

// newMix draws some columns, and a table of them.
func newMix(seed uint64) mix {
	random, all := seeded.New("mix", seed, 0), sensors()
	chosen := []sensor{all[0]}
	for _, i := range random.Perm(len(all) - 1)[:3+random.IntN(3)] {
		chosen = append(chosen, all[1+i])
	}
	return mixOf(chosen, 400+random.IntN(300), seed)
}

// mixOf draws a table whose columns share their weather.
func mixOf(sensors []sensor, steps int, seed uint64) mix {
	random, m := seeded.New("mix", seed, 1), mix{sensors: sensors}
	shared := weather(steps, 0.95, random)
	for i, s := range m.sensors {
		own, truth, cells := weather(steps, 0.7+0.25*random.Float64(), random), []float64{0}, make([]string, steps)
		isMissing := gapPattern(steps, i > 0 && s.name != "energy", random)
		for step := range steps {
			text := strconv.FormatFloat(s.value(step, 0.87*shared[step]+0.5*own[step], truth[step]), 'f', s.decimals, 64)
			value, _ := strconv.ParseFloat(text, 64)
			if truth = append(truth, value); s.passes || !isMissing[step] {
				cells[step] = text
			}
		}
		m.truth, m.cells = append(m.truth, truth[1:]), append(m.cells, cells)
	}
	return m
}

func weather(steps int, memory float64, random *rand.Rand) []float64 {
	w := []float64{random.NormFloat64()}
	for len(w) < steps {
		w = append(w, memory*w[len(w)-1]+math.Sqrt(1-memory*memory)*random.NormFloat64())
	}
	return w
}

// gapPattern has single gaps and outages and, if odd, sometimes a slow rate, a late start or an early end.
func gapPattern(steps int, odd bool, random *rand.Rand) []bool {
	missing, habit := make([]bool, steps), random.IntN(8)
	for step, left := 0, 0; step < steps; step, left = step+1, left-1 {
		if random.IntN(90) == 0 {
			left = 2 + random.IntN(14)
		}
		missing[step] = left > 0 || random.IntN(25) == 0 ||
			odd && (habit == 0 && step%3 != 0 || habit == 1 && step < steps/3 || habit == 2 && step > 2*steps/3)
	}
	return missing
}

func (m mix) write(t *testing.T, path string) string {
	t.Helper()
	var text strings.Builder
	text.WriteString("time")
	for _, s := range m.sensors {
		text.WriteString("," + s.name)
	}
	for step := range m.cells[0] {
		text.WriteString("\n" + time.Date(2021, 5, 1, step, 0, 0, 0, time.UTC).Format(time.DateTime))
		for _, cells := range m.cells {
			text.WriteString("," + cells[step])
		}
	}
	if err := os.WriteFile(path, []byte(text.String()+"\n"), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

// readColumns returns a CSV file's cells by the name of their column.
func readColumns(t *testing.T, path string) map[string][]string {
	t.Helper()
	text, _ := os.ReadFile(path)
	rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil || len(rows) == 0 {
		t.Fatalf("%s: %v", path, err)
	}
	columns := map[string][]string{}
	for _, row := range rows[1:] {
		for i, name := range rows[0] {
			columns[name] = append(columns[name], row[i])
		}
	}
	return columns
}

func number(text string) float64 {
	value, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return math.NaN()
	}
	return value
}

func (s sensor) difference(a, b float64) float64 {
	if s.name == "wind_dir" {
		return math.Remainder(a-b, 360)
	}
	return a - b
}

// interpolate is the peer: a line between the measured values to either side.
func (m mix) interpolate(column, step int) float64 {
	cells, truth := m.cells[column], m.truth[column]
	before, after := step, step
	for before >= 0 && cells[before] == "" {
		before--
	}
	for after < len(cells) && cells[after] == "" {
		after++
	}
	if before < 0 || after == len(cells) {
		return truth[min(max(before, 0)+after*max(-before, 0), len(cells)-1)]
	}
	return truth[before] + m.sensors[column].difference(truth[after], truth[before])*float64(step-before)/float64(after-before)
}

// check compares a filled column with its truth. It returns the share that its band
// covers, and its error over interpolation's.
func (m mix) check(t *testing.T, column int, filled map[string][]string) (coverage, ratio float64) {
	t.Helper()
	s, truth := m.sensors[column], m.truth[column]
	// A flood itself can lie six deviations from the mean, so fills are held to the range of the data.
	std := stat.StdDev(truth, nil)
	least, most := slices.Min(truth)-2*std, slices.Max(truth)+2*std
	var gaps, inside, squares, peer float64
	for step, given := range m.cells[column] {
		at := func(suffix string) float64 { return number(filled[s.name+suffix][step]) }
		if given != "" {
			if filled[s.name][step] != given || at("_filled") != 0 {
				t.Fatalf("%s at step %d was %s, and is %s", s.name, step, given, filled[s.name][step])
			}
			continue
		}
		figures := []float64{at(""), at("_q05"), at("_q50"), at("_q95")}
		if !(slices.Min(figures) >= s.floor && slices.Max(figures) <= s.ceiling && figures[0] > least && figures[0] < most) || at("_filled") != 1 {
			t.Fatalf("%s at step %d is filled as %v, and was %v", s.name, step, figures, truth[step])
		}
		above, width := truth[step]-figures[1], figures[3]-figures[1]
		if s.name == "wind_dir" {
			above, width = math.Mod(above+360, 360), math.Mod(width+360, 360)
		}
		if gaps++; above >= 0 && above <= width {
			inside++
		}
		squares += math.Pow(s.difference(figures[0], truth[step]), 2)
		peer += math.Pow(s.difference(m.interpolate(column, step), truth[step]), 2)
	}
	return inside / gaps, math.Sqrt(squares / peer)
}

func TestRandomMixesOfColumnsAreFilledSoundly(t *testing.T) {
	var coverages, ratios []float64
	for seed := range uint64(24) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			m, folder := newMix(seed), t.TempDir()
			task := Task{Inputs: []string{m.write(t, filepath.Join(folder, "mix.csv"))}, Out: filepath.Join(folder, "filled.csv")}
			// On records this short the Gaussian nearly always wins, so few of them try a network.
			task.Steps, task.Members, task.Gaussian = 20, 32, seed%12 != 1
			if _, err := task.Run(context.Background()); err != nil {
				t.Fatal(err)
			}
			filled := readColumns(t, task.Out)
			for column, s := range m.sensors {
				if !s.passes {
					coverage, ratio := m.check(t, column, filled)
					t.Logf("%s: covers %.2f, with %.2f of interpolation's error", s.name, coverage, ratio)
					coverages, ratios = append(coverages, coverage), append(ratios, ratio)
				} else if _, hasBand := filled[s.name+"_q05"]; hasBand || !slices.Equal(filled[s.name], m.cells[column]) {
					t.Errorf("%s does not pass through", s.name)
				}
			}
		})
	}
	coverage, ratio := stat.Mean(coverages, nil), stat.Mean(ratios, nil)
	if t.Logf("the bands cover %.3f, and the error is %.3f of interpolation's", coverage, ratio); !(coverage >= 0.85 && coverage <= 0.95 && ratio < 1) {
		t.Fail()
	}
}
