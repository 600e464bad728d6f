package fill

import (
	"encoding/json"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"sda/engine/model"
	"sda/internal/data/record"
	"sda/internal/fill/evidence"
	"sda/internal/learn"
	"sda/internal/learn/plan"
	"sda/internal/posterior/pieces"
	"sda/internal/seeded"
	"sda/train"
)

// stored is a record with a direction, a total and an offset. The files in testdata are
// the model and the report of its first fill.
func stored() mix {
	all := sensors()
	return mixOf([]sensor{all[0], all[5], all[6], all[7]}, 300, 1)
}

func TestAStoredModelStillFills(t *testing.T) {
	data, _ := os.ReadFile("testdata/kinds-1.safetensors")
	kept, err := model.Decode("kinds-1", data)
	if err != nil {
		t.Fatal(err)
	}
	var first Report
	if data, _ = os.ReadFile("testdata/report-1.json"); json.Unmarshal(data, &first) != nil || first.Version != 1 {
		t.Fatalf("the report is %+v", first)
	}
	m := stored()
	task := quickTask(t, m)
	task.Model, task.Steps = kept, 0
	result, _ := run(t, task)
	for column, v := range result.Report.Evidence.Variables {
		if want := first.Evidence.Variables[column]; v.Gaps != want.Gaps || v.Scores[evidence.Gaussian] != want.Scores[evidence.Gaussian] || v.Tested == 0 {
			t.Errorf("the model's evidence is %+v, and the report's %+v", v, want)
		}
		if coverage, ratio := m.check(t, column, readColumns(t, "out.csv")); coverage < 0.7 || ratio > 1.2 {
			t.Errorf("%s: the band covers %.2f, with %.2f of interpolation's error", v.Name, coverage, ratio)
		}
	}
}

func TestAStoredJournalIsRead(t *testing.T) {
	file, err := os.Open("testdata/journal-1.fills")
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	j := &journal{parts: []pieces.Range{{From: 0, To: 5}, {From: 5, To: 9}}, entries: map[int]entry{}, cache: map[int][]placed{}}
	j.scan(file)
	if fills, err := j.fills(7); err != nil || j.has(0) || !slices.Equal(fills, []record.Fill{{Place: 2, Mean: 1.5, Low: -1, Median: 1, High: math.Pi}}) {
		t.Errorf("the fills are %v: %v", fills, err)
	}
}

// release2 makes a copy of testdata/release-2 the current folder. Its files are frozen: an invented table whose response
// is |drive| - 1 with a noise of 0.1, and what the second release made of it. The model blends "drive" with a trust of 0.6.
func release2(t *testing.T) Task {
	t.Helper()
	folder := t.TempDir()
	if err := os.CopyFS(folder, os.DirFS("testdata/release-2")); err != nil {
		t.Fatal(err)
	}
	t.Chdir(folder)
	task := Task{Inputs: []string{"curved.csv"}, Out: "filled.csv"}
	task.Members = 20
	return task
}

func decoded(t *testing.T, path string) *model.Model {
	t.Helper()
	data, _ := os.ReadFile(path)
	m, err := model.Decode(path, data)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// responseError is that of the filled responses whose drive was measured.
func responseError(t *testing.T) float64 {
	t.Helper()
	filled := readColumns(t, "filled.csv")
	var misses []float64
	for step, mark := range filled["response_filled"] {
		if mark == "1" && filled["drive_filled"][step] == "0" {
			misses = append(misses, number(filled["response"][step])-math.Abs(number(filled["drive"][step]))+1)
		}
	}
	return math.Sqrt(stat.MomentAbout(2, misses, 0, nil))
}

func TestAVersion2ModelThatBlendedFillsAsWell(t *testing.T) {
	task := release2(t)
	task.Model = decoded(t, "m.safetensors")
	result, _ := run(t, task)
	// The release's own fills have an error of 0.185.
	if e := result.Report.Evidence; e.Version != 1 || e.Borrowed || !e.NetworkWon() || !(responseError(t) < 1.1*0.185) {
		t.Errorf("the error is %.3f, and the evidence %+v", responseError(t), e)
	}
}

func TestAVersion1WorkFolderIsContinued(t *testing.T) {
	task := release2(t)
	task.Steps = 300
	var said []string
	task.Events.Note = func(text string) { said = append(said, text) }
	run(t, task)
	if !mentions(said, "continuing with the model") || !mentions(said, "1 of the record's 1 parts are already filled") || !(responseError(t) < 0.3) {
		t.Errorf("the error is %.3f, after %q", responseError(t), said)
	}
}

func TestAVersion2CheckpointIsResumed(t *testing.T) {
	task := release2(t)
	d, err := Read(task.Inputs, task.Reading, nil)
	if err != nil {
		t.Fatal(err)
	}
	steps := 0
	o := learn.Options{Members: 2, Adjust: func(p *plan.Plan) error {
		p.Options.Checkpoint, p.Options.Resume, p.Options.Steps = "m.checkpoint", true, 305
		p.Options.Watch = func(train.Progress) { steps++ }
		return nil
	}}
	o.Kept = decoded(t, "m.checkpoint")
	// That release hid other values, so it has seen those that are hidden now.
	if s, err := learn.Learn(t.Context(), d, o); err != nil || steps != 5 || !s.Evidence.MaybeSeen {
		t.Errorf("%d more steps, and %v", steps, err)
	}
}

// testdata/version-3 is frozen too: a model of that table with its evidence, and a journal with members.
func TestAVersion3ModelAndItsMembersAreRead(t *testing.T) {
	m := decoded(t, "testdata/version-3/m.safetensors")
	file, err := os.Open("testdata/version-3/members.fills")
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	j := &journal{parts: []pieces.Range{{To: 700}}, entries: map[int]entry{}, cache: map[int][]placed{}}
	j.scan(file)
	stored, departures, err := j.members(0, 0, 20)
	if err != nil || len(stored) != 90 {
		t.Fatalf("the journal has %d fills: %v", len(stored), err)
	}
	task := release2(t)
	task.Model = m
	all := members(t, task)
	for i, departure := range departures {
		f := stored[i%len(stored)]
		if got := all.At(i / len(stored)).At(f.step).Data[f.Place]; !(math.Abs(float64(got-departure)-f.Mean) < 0.01) {
			t.Fatalf("at step %d a member is %v, and was %v", f.step, got, f.Mean+float64(departure))
		}
	}
}

func TestAKeptModelRefusesARecordBeyondItsPile(t *testing.T) {
	capped := func(limit float64) mix {
		w := weather(1500, 0.8, seeded.New("capped", 1, 0))
		return tableOf([]string{"power"}, 1500, func(step int) []float64 { return []float64{min(10+2*w[step], limit)} }, func(step int) bool { return step%50 == 7 })
	}
	task := quickTask(t, capped(11))
	task.Gaussian = true
	result, _ := run(t, task)
	task = quickTask(t, capped(99))
	task.Model = result.Model
	if _, err := task.Run(t.Context()); err == nil || !strings.Contains(err.Error(), "piled up") {
		t.Errorf("the error is %v", err)
	}
}
