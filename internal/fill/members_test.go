package fill

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"sda/engine/tensor"
	"sda/internal/data/kind"
	"sda/internal/fill/gaps"
	"sda/internal/format/npy"
	"sda/internal/seeded"
)

// tableOf returns a table of named columns, with whole rows missing where missing says.
func tableOf(names []string, steps int, row func(step int) []float64, missing func(step int) bool) mix {
	m := mix{truth: make([][]float64, len(names)), cells: make([][]string, len(names))}
	for _, name := range names {
		m.sensors = append(m.sensors, sensor{name: name})
	}
	for step := range steps {
		for v, value := range row(step) {
			m.truth[v], m.cells[v] = append(m.truth[v], value), append(m.cells[v], map[bool]string{false: fmt.Sprintf("%.3f", value)}[missing(step)])
		}
	}
	return m
}

func members(t *testing.T, task Task) tensor.Dense {
	t.Helper()
	task.Ensemble = "members.npy"
	run(t, task)
	all, err := npy.ReadFile(task.Ensemble)
	if err != nil {
		t.Fatal(err)
	}
	return all
}

func TestMembersKeepAProductASumAndAnOrder(t *testing.T) {
	const steps = 4000
	random := seeded.New("meter", 1, 0)
	a, b, c := weather(steps, 0.95, random), weather(steps, 0.9, random), weather(steps, 0.8, random)
	m := tableOf([]string{"volts", "amps", "watts", "low", "high", "both"}, steps, func(step int) []float64 {
		volts, amps, low := 24+4*a[step], 5*math.Exp(0.5*b[step]), 5*c[step]
		high := low + 0.8*math.Exp(a[step])
		return []float64{volts, amps, volts * amps, low, high, volts + low}
	}, func(step int) bool { return step%100 >= 90 })
	task := quickTask(t, m)
	task.Gaussian = true
	var product, sum []float64
	for i, x := range slices.Collect(slices.Chunk(members(t, task).Data, 6)) {
		if i%steps%100 < 90 {
			continue
		}
		product, sum = append(product, float64(x[2]-x[0]*x[1])), append(sum, float64(x[5]-x[0]-x[3]))
		if x[3] > x[4]+1e-4 {
			t.Fatalf("a member's low is %v, and its high %v", x[3], x[4])
		}
	}
	for name, misses := range map[int][]float64{2: product, 5: sum} {
		if miss := floats.Norm(misses, 2) / math.Sqrt(float64(len(misses))) / stat.StdDev(m.truth[name], nil); !(miss < 0.01) {
			t.Errorf("the members miss %s by %.3f deviations", m.sensors[name].name, miss)
		}
	}
}

func TestFillsAndTotalsAreThoseOfTheMembers(t *testing.T) {
	const steps = 480
	task := quickTask(t, pair(steps, 1, outages))
	task.Gaussian, task.Summary, task.By = true, "totals.csv", "day"
	all, filled, totals := members(t, task), readColumns(t, "out.csv"), readColumns(t, "totals.csv")
	if !slices.Equal(all.Shape, []int{19, steps, 2}) || len(totals["period"]) != 2*steps/24 || totals["period"][2] != "2021-05-02" {
		t.Fatalf("the members are %v, and the periods %v", all.Shape, totals["period"])
	}
	over := func(figure func(member tensor.Dense) float64) (mean, high float64) {
		values := make([]float64, all.Shape[0])
		for member := range values {
			values[member] = figure(all.At(member))
		}
		return kind.Kind{}.Centre(values), kind.Quantile(values, 0.95)
	}
	for step := range steps {
		mean, high := over(func(member tensor.Dense) float64 { return float64(member.Data[2*step]) })
		if math.Abs(mean-number(filled["temp"][step])) > 0.011 || filled["temp_filled"][step] == "1" && math.Abs(high-number(filled["temp_q95"][step])) > 0.011 {
			t.Fatalf("at step %d the members have %v and %v, and the table %s and %s", step, mean, high, filled["temp"][step], filled["temp_q95"][step])
		}
	}
	for row, name := range totals["variable"] {
		day, v := row/2, row%2
		for column, of := range map[string]func([]float64) float64{"sum": floats.Sum, "max": floats.Max, "mean": func(x []float64) float64 { return stat.Mean(x, nil) }} {
			mean, high := over(func(member tensor.Dense) float64 {
				var values []float64
				for step := 24 * day; step < 24*day+24; step++ {
					values = append(values, float64(member.Data[2*step+v]))
				}
				return of(values)
			})
			if !(math.Abs(mean-number(totals[column][row])) < 1e-3 && math.Abs(high-number(totals[column+"_q95"][row])) < 1e-3) {
				t.Fatalf("the %s of %s on day %d is %s, not %v", column, name, day, totals[column][row], mean)
			}
		}
		if share := float64(strings.Count(strings.Join(filled[name+"_filled"][24*day:][:24], ""), "1")) / 24; math.Abs(share-number(totals["filled_share"][row])) > 1e-6 {
			t.Fatalf("on day %d, %s of %s was filled, not %v", day, totals["filled_share"][row], name, share)
		}
	}
}

func TestLongGapsAndEndsStayEmptyWhenAsked(t *testing.T) {
	isLeft := func(step int) bool { return step < 2 || step >= 200 && step < 207 }
	task := quickTask(t, pair(400, 2, func(step, column int) bool { return column == 0 && (isLeft(step) || step >= 100 && step < 106) }))
	task.Gaussian, task.MaxGap, task.Ends, task.Summary = true, "6h", "leave", "totals.csv"
	result, _ := run(t, task)
	for step, cell := range readColumns(t, "out.csv")["temp"] {
		if (cell == "") != isLeft(step) {
			t.Errorf("step %d has %q", step, cell)
		}
	}
	// A sum that lacks values would be too small.
	if totals := readColumns(t, "totals.csv"); result.Report.Left != 9 || result.Report.Filled != 6 || totals["sum"][0] != "" || totals["sum"][1] == "" || number(totals["missing_share"][0]) != 9.0/400 {
		t.Errorf("the report is %+v, and the totals %v", result.Report, totals)
	}
	task.MaxGap = "10min"
	if _, err := task.Run(t.Context()); err == nil || !strings.Contains(err.Error(), "at least one step") {
		t.Errorf("less than a step gives %v", err)
	}
}

func TestAContinuedRunKeepsItsFewerMembersAndItsWarning(t *testing.T) {
	task := quickTask(t, pair(400, 6, outages))
	task.Members, task.Deadline, task.Gaussian = 0, time.Now().Add(time.Hour), true
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	stopped := task
	stopped.Events.Progress = func(phase string, _ float64) {
		if phase == "filling" {
			cancel()
		}
	}
	if _, err := stopped.Run(ctx); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	// This is what a run leaves that was short of time.
	entries, _ := os.ReadDir("out.csv.work")
	if err := os.WriteFile("out.csv.work/"+entries[0].Name()[:24]+stateSuffix, []byte(`{"version":1,"members":22,"hurried_from":"noon"}`), 0o644); err != nil {
		t.Fatal(err)
	}
	if result, _ := run(t, task); result.Report.Members != 22 || !mentions(result.Report.Warnings, "time ran short, so from noon") {
		t.Errorf("the report is %+v", result.Report)
	}
}

func TestAllThatChangesAResultChangesItsKey(t *testing.T) {
	keys := map[string]string{}
	for name, change := range map[string]func(*job){
		"nothing":       func(*job) {},
		"an error":      func(j *job) { j.data.Runs[0].Noise = tensor.Of(slices.Repeat([]float32{1}, 1200), 600, 2) },
		"another error": func(j *job) { j.data.Runs[0].Noise = tensor.Of(slices.Repeat([]float32{2}, 1200), 600, 2) },
		"a mask":        func(j *job) { j.data.Domain = []bool{true, false} },
		"another mask":  func(j *job) { j.data.Domain = []bool{false, true} },
		"a break":       func(j *job) { j.data.Runs[0].Skipped = [][2]int{{3, 9}} },
		"the longest":   func(j *job) { j.MaxGap = "3" },
		"the ends":      func(j *job) { j.Ends = "leave" },
		"the members":   func(j *job) { j.KeepMembers = true },
	} {
		j := &job{Options: Options{Work: "work"}, data: tides(t)}
		change(j)
		f, err := newFolder(j, gaps.Screen(j.data, true)[0])
		if other, ok := keys[f.digest]; ok || err != nil {
			t.Errorf("%s and %s have one key, or %v", name, other, err)
		}
		keys[f.digest] = name
	}
}
