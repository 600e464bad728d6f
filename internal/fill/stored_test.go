package fill

import (
	"encoding/json"
	"math"
	"os"
	"slices"
	"testing"

	"sda/engine/model"
	"sda/internal/data/record"
	"sda/internal/fill/evidence"
	"sda/internal/posterior/pieces"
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
