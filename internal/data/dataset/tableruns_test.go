package dataset

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"sda/internal/data/series"
)

// simulated returns the cells t, x, prey, mu and seed of a run's step. The first run has no prey, and only one has 99 of them.
func simulated(run, step int) string {
	prey := run * (step*7 + run*5) % 120
	if run == 1 {
		prey = step % 5
	}
	if run == 1 && step == 3 {
		prey = 99
	}
	return fmt.Sprintf("%.1f,%.3f,%d,%d,%d", 0.4*float64(step), math.Sin(float64(step+run)), prey, []int{99, -1, 3}[run%3], 1000+run)
}

func TestRunsAreReadApartWithTheirParameters(t *testing.T) {
	const runs, steps, header = 9, 24, "t,x,prey,mu,seed"
	files, paths := fstest.MapFS{}, []string(nil)
	inOrder, inTurns := header+",run", header+",Member"
	for run := range runs {
		text := header
		for step := range steps {
			text += "\n" + simulated(run, step)
			inOrder += fmt.Sprint("\n", simulated(run, step), ",", run)
			i := run*steps + step
			inTurns += fmt.Sprint("\n", simulated(i%runs, i/runs), ",m", i%runs)
		}
		paths = append(paths, fmt.Sprint(run, ".csv"))
		files[paths[run]] = &fstest.MapFile{Data: []byte(text)}
	}
	for name, text := range map[string]string{"order.csv": inOrder, "turns.csv": inTurns, "other.csv": strings.Replace(inOrder, "run", "k", 1)} {
		files[name] = &fstest.MapFile{Data: []byte(text)}
	}
	for _, c := range []struct {
		paths    []string
		settings Settings
	}{
		{paths: []string{"order.csv"}}, {paths: []string{"turns.csv"}},
		{[]string{"other.csv"}, Settings{Role: []string{"k=run"}}},
		{paths, Settings{Missing: []string{"prey=none"}}},
	} {
		o, _ := c.settings.Options()
		o.FS = files
		d, err := Read(c.paths, o)
		if err != nil {
			t.Fatal(err)
		}
		if !slices.Equal(d.Layout.Variables, []string{"x", "prey", "mu"}) || len(d.Runs) != runs || len(d.Notes) > 5 {
			t.Fatalf("%s: %d runs of %q, with the notes %q", c.paths[0], len(d.Runs), d.Layout.Variables, d.Notes)
		}
		for i, run := range d.Runs {
			for step := range steps {
				v := run.Exact[3*step:]
				if got := fmt.Sprintf("%.1f,%.3f,%v,%v,%d", run.Timeline.At(step), v[0], v[1], v[2], 1000+i); got != simulated(i, step) {
					t.Fatalf("%s: run %d has %s for %s", c.paths[0], i, got, simulated(i, step))
				}
			}
		}
	}

	o, _ := Settings{Time: "t", Role: []string{"run=run"}}.Options()
	o.FS, o.Series.AsRecord = files, true
	if d, err := Read([]string{"order.csv"}, o); err != nil || len(d.Runs) != 1 || !slices.Contains(d.Layout.Variables, "8/x") {
		t.Errorf("as a record, the runs are not sites: %v, %v", d, err)
	}
	if d, err := Read(paths, Options{FS: files, Series: series.Options{AsRecord: true}}); err != nil || slices.Contains(d.Layout.Variables, "mu") {
		t.Errorf("as a record, a constant is a variable: %v, %v", d, err)
	}
}

func TestAMachineThatRunsIsOneRun(t *testing.T) {
	text := "time,run,load"
	for i := range 200 {
		text += fmt.Sprintf("\n%d,%d,%v", i, i*i/90%2, reading(i))
	}
	d, err := Read([]string{"a.csv"}, Options{FS: fstest.MapFS{"a.csv": {Data: []byte(text)}}})
	if err != nil || len(d.Runs) != 1 {
		t.Fatal(d, err)
	}
}
