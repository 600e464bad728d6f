package fill

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"sda/engine/model"
	"sda/internal/data/shard"
	"sda/internal/learn"
	"sda/internal/seeded"
)

// pair is two related columns of so many steps, with gaps where missing says.
func pair(steps int, seed uint64, missing func(step, column int) bool) mix {
	random, m := seeded.New("pair", seed, 0), mix{sensors: sensors()[:2]}
	shared := weather(steps, 0.9, random)
	for column, s := range m.sensors {
		own, truth, cells := weather(steps, 0.5, random), make([]float64, steps), make([]string, steps)
		for step := range steps {
			if truth[step] = math.Round(100*s.value(step, 0.95*shared[step]+0.3*own[step], 0)) / 100; !missing(step, column) {
				cells[step] = fmt.Sprintf("%.2f", truth[step])
			}
		}
		m.truth, m.cells = append(m.truth, truth), append(m.cells, cells)
	}
	return m
}

func outages(step, column int) bool { return (step+20*column)%47 < 4 }

// quickTask fills a table in the current folder, which is a new one.
func quickTask(t *testing.T, m mix) Task {
	t.Helper()
	t.Chdir(t.TempDir())
	task := Task{Inputs: []string{m.write(t, "in.csv")}, Out: "out.csv"}
	task.Steps, task.Members = 10, 19
	return task
}

func run(t *testing.T, task Task) (*Result, []byte) {
	t.Helper()
	result, err := task.Run(context.Background())
	if err != nil {
		t.Fatal(err)
	}
	text, _ := os.ReadFile(task.Out)
	return result, text
}

func mentions(messages []string, text string) bool {
	return slices.ContainsFunc(messages, func(m string) bool { return strings.Contains(m, text) })
}

func TestARecordWithoutGapsComesBackUnlearned(t *testing.T) {
	m := pair(100, 1, func(int, int) bool { return false })
	m.cells[0][50] = "6553.5"
	result, _ := run(t, quickTask(t, m))
	if filled := readColumns(t, "out.csv"); result.Model != nil || !mentions(result.Report.Notes, `"temp" is 6553.5 at`) || result.Report.Filled != 0 || !slices.Equal(filled["temp"], m.cells[0]) || slices.Contains(filled["temp_filled"], "1") {
		t.Errorf("the report is %+v", result.Report)
	}
}

func TestARecordOfNearlyAllGapsIsFilledWithAWarning(t *testing.T) {
	m := pair(300, 2, func(step, column int) bool { return (step+9*column)%37 != 0 })
	result, _ := run(t, quickTask(t, m))
	if m.check(t, 0, readColumns(t, "out.csv")); !mentions(result.Report.Warnings, "nearly all gaps") {
		t.Errorf("the warnings are %q", result.Report.Warnings)
	}
}

func TestAnInputIsNotWrittenOver(t *testing.T) {
	task := quickTask(t, pair(50, 3, outages))
	before, _ := os.ReadFile("in.csv")
	task.Out = "./in.csv"
	_, err := task.Run(context.Background())
	if after, _ := os.ReadFile("in.csv"); err == nil || !strings.Contains(err.Error(), "is an input") || !bytes.Equal(before, after) {
		t.Errorf("the error is %v", err)
	}
}

func TestASpikeStaysButBendsNothing(t *testing.T) {
	m := pair(400, 4, outages)
	m.cells[0][98] = "6553.5" // just after a gap
	task := quickTask(t, m)
	result, _ := run(t, task)
	filled := readColumns(t, "out.csv")
	if s := result.Report.Suspects; len(s) != 1 || s[0].Variable != "temp" || s[0].Time != "2021-05-05 02:00:00" || filled["temp"][98] != "6553.5" {
		t.Errorf("the suspects are %+v, and the cell %s", s, filled["temp"][98])
	}
	if beside := number(filled["temp"][97]); !(math.Abs(beside-m.truth[0][97]) < 5) {
		t.Errorf("its neighbour is filled as %v, not about %v", beside, m.truth[0][97])
	}
	task.Suspects = learn.FillSuspects
	run(t, task)
	if filled = readColumns(t, "out.csv"); !(math.Abs(number(filled["temp"][98])-m.truth[0][98]) < 5) || filled["temp_filled"][98] != "1" {
		t.Errorf("when asked, it is filled as %s, not about %v", filled["temp"][98], m.truth[0][98])
	}
}

func TestCensoredValuesAreFilledBeyondTheirLimit(t *testing.T) {
	m := pair(400, 5, func(int, int) bool { return false })
	for step, value := range m.truth[1] {
		if value < 48 {
			m.cells[1][step] = "<48"
		}
	}
	run(t, quickTask(t, m))
	filled, bias, n := readColumns(t, "out.csv"), 0.0, 0.0
	for step, cell := range m.cells[1] {
		if cell != "<48" {
			continue
		}
		if high := number(filled["level_q95"][step]); !(high <= 48) || filled["level_filled"][step] != "1" {
			t.Fatalf("at step %d the band reaches %v", step, high)
		}
		bias, n = bias+number(filled["level"][step])-m.truth[1][step], n+1
	}
	// Taking the limit itself would be 1.7 too high.
	if math.Abs(bias/n) > 0.6 {
		t.Errorf("the fills are %.2f too high on average", bias/n)
	}
}

func TestAStoppedRunContinuesToTheSameFile(t *testing.T) {
	task := quickTask(t, pair(400, 6, outages))
	_, want := run(t, task)
	for _, phase := range []string{"training", "testing the Gaussian", "filling"} {
		_ = os.WriteFile("out.csv", []byte("old"), 0o644)
		ctx, cancel := context.WithCancel(context.Background())
		stopped := task
		stopped.Events.Progress = func(now string, _ float64) {
			if now == phase {
				cancel()
			}
		}
		_, err := stopped.Run(ctx)
		if old, _ := os.ReadFile("out.csv"); !errors.Is(err, context.Canceled) || string(old) != "old" {
			t.Fatalf("stopped while %s, the error is %v and the output %.20q", phase, err, old)
		}
		cancel()
		var said []string
		again := task
		again.Events.Note = func(text string) { said = append(said, text) }
		if _, got := run(t, again); phase != "training" && !bytes.Equal(got, want) || len(got) < len(want)/2 {
			t.Errorf("stopped while %s, the file differs", phase)
		}
		if left, _ := filepath.Glob("*"); len(left) != 2 || mentions(said, "continuing") == (phase == "testing the Gaussian") {
			t.Errorf("stopped while %s, it said %q and left %v", phase, said, left)
		}
	}
}

// keptModel learns one record, and stores and opens its model.
func keptModel(t *testing.T) *model.Model {
	t.Helper()
	result, _ := run(t, quickTask(t, pair(600, 7, outages)))
	var file bytes.Buffer
	if err := result.Model.Encode(&file); err != nil {
		t.Fatal(err)
	}
	m, err := model.Decode("kept", file.Bytes())
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestShardsAndATornJournalGiveTheUnsplitFile(t *testing.T) {
	kept := keptModel(t)
	m := pair(40000, 8, func(step, column int) bool { return (step+500*column)%1000 < 6 })
	task := quickTask(t, m)
	task.Model = kept
	whole, want := run(t, task)
	if coverage, ratio := m.check(t, 0, readColumns(t, "out.csv")); coverage < 0.8 || ratio > 0.8 || !whole.Report.Evidence.HasScores() || whole.Report.Evidence.Borrowed {
		t.Errorf("on new data the band covers %.2f, with %.2f of interpolation's error; the evidence is %+v", coverage, ratio, whole.Report.Evidence)
	}
	_ = os.Remove("out.csv")
	for i := range 2 {
		part := task
		part.Shard = shard.Shard{Index: i, Count: 2}
		if result, text := run(t, part); len(text) > 0 || result.Report.Filled == 0 || result.Report.Filled == whole.Report.Filled {
			t.Fatalf("shard %d filled %d of %d values", i, result.Report.Filled, whole.Report.Filled)
		}
	}
	journals, _ := filepath.Glob("out.csv.work/*part-0-of-2.fills")
	info, _ := os.Stat(journals[0])
	_ = os.Truncate(journals[0], info.Size()-1)
	var said []string
	task.Events.Note = func(text string) { said = append(said, text) }
	if _, got := run(t, task); !bytes.Equal(got, want) || !mentions(said, "already filled") {
		t.Errorf("the file differs, or the parts were not used: %q", said)
	}
}

func TestAKeptModelFillsARecordShorterThanItsWindow(t *testing.T) {
	kept := keptModel(t)
	m := pair(3, 9, func(step, column int) bool { return step == 1 && column == 0 })
	task := quickTask(t, m)
	task.Model = kept
	result, _ := run(t, task)
	if got := number(readColumns(t, "out.csv")["temp"][1]); !(math.Abs(got-m.truth[0][1]) < 4) || !mentions(result.Report.Warnings, "could not be tested") {
		t.Errorf("the gap is %v, not about %v; the warnings are %q", got, m.truth[0][1], result.Report.Warnings)
	}
}

func TestWithNoTimeTheGaussianFills(t *testing.T) {
	m := pair(2000, 10, outages)
	task := quickTask(t, m)
	task.Steps, task.Deadline = 0, time.Now()
	result, _ := run(t, task)
	if _, ratio := m.check(t, 0, readColumns(t, "out.csv")); ratio > 1 || result.Report.TrainingSteps > 0 || !mentions(result.Report.Notes, "no time") {
		t.Errorf("the error is %.2f of interpolation's, and the report %+v", ratio, result.Report)
	}
}
