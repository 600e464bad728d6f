package fill

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"sync"
	"testing"

	"sda/app/fill/internal/message"
	"sda/app/fill/worker"
	"sda/app/internal/dom"
	"sda/app/internal/draw"
	"sda/engine/graph"
	"sda/internal/invented"
)

const (
	state = dom.Body + ".data-state"
	quick = "fill&steps=0&members=20"
)

// harbour is 12 days of hours with three gaps. Its dates are ambiguous if they are spelled so.
func harbour(date string) string {
	random, level, text := rand.New(rand.NewPCG(1, 1)), 0.0, "time,level (m),heat\n"
	for i := range 288 {
		level = 0.9*level + 0.2*random.NormFloat64()
		cell := fmt.Sprintf("%.2f", level+math.Sin(float64(i)/2))
		if i%100 >= 60 && i%100 < 66 {
			cell = ""
		}
		text += fmt.Sprintf(date+" %02d:00,%s,%.2f\n", 1+i/24, i%24, cell, 9+level+0.3*random.NormFloat64())
	}
	return text
}

const iso = "2024-03-%02d"

func TestAnAmbiguousFileAsksAQuestion(t *testing.T) {
	v := arrive(t, quick, new(sync.Map))
	v.drop("bay.csv", strings.Join(strings.Split(harbour("%02d/03/2024"), "\n")[:25], "\n"))
	v.expect(state, "error")
	v.expect("trouble-title.text", "How should this be read?")
	v.expect("answers.text", "Day, month, year")
	if text := v.get("trouble-text.text"); strings.Contains(text, "--") || strings.Contains(text, "the setting") {
		t.Errorf("the question names a flag: %s", text)
	}
	v.click("offer-0")
	v.expect(state, "done")
	v.expect("pointed.text", "2024-03-01")
	v.expect("command.text", "sda fill bay.csv --out bay-filled.csv --dates dmy --members 20 --gaussian")
}

func TestRolesAndMarkersCanBeCorrected(t *testing.T) {
	v := arrive(t, quick, new(sync.Map))
	v.drop("bay.csv", strings.ReplaceAll(harbour(iso), ",,", ",0.123,"))
	v.expect("status.text", "no gaps")
	v.change("marker-1", "0.123")
	v.expect("status.text", "18 values filled")
	v.change("role-2", "text")
	if header, _, _ := strings.Cut(v.save("save-table", "bay-filled.csv"), "\n"); strings.Contains(header, "heat_q05") || !strings.Contains(header, "level (m)_q05") {
		t.Errorf("the header is %s", header)
	}
	v.change("setting-interval", "often")
	v.expect(state, "error")
	v.change("setting-interval", "")
	v.expect(state, "done")
}

func TestEditsOutlastAReloadUntilTheyAreForgotten(t *testing.T) {
	device := new(sync.Map)
	v := arrive(t, "fill&steps=2&members=20", device)
	v.drop("bay.csv", harbour(iso))
	untouched := v.save("save-table", "bay-filled.csv")
	v.click("zoom-all")
	v.click("next-gap")
	v.expect("pointed.text", "Gap 2 of 3: 6 steps in level (m), from 2024-03-07")
	v.click("next-gap")
	v.click("next-gap")
	v.expect("pointed.text", "Gap 1 of 3")

	v.drag("test", draw.Point{X: 100, Y: 100}, draw.Point{X: 150, Y: 300})
	v.expect("verdict-of-trial.text", "With 10 values hidden")
	v.drag("draw", draw.Point{X: 100, Y: 100}, draw.Point{X: 150, Y: 60})
	v.expect("status.text", "28 values filled")
	v.click("undo")
	if v.save("save-table", "bay-filled.csv") != untouched {
		t.Error("undoing did not bring back the file")
	}
	v.drag("erase", draw.Point{X: 100, Y: 300}, draw.Point{X: 150, Y: 300})
	edited := v.save("save-table", "bay-filled.csv")

	again := arrive(t, "fill", device)
	if got := again.save("save-table", "bay-filled.csv"); got != edited || edited == untouched {
		t.Error("a reload changed the file, or erasing did not")
	}
	again.expect("notes.text", "288 steps")
	again.click("forget")
	arrive(t, "fill", device).expect(state, "idle")
}

func TestASavedModelFillsAgain(t *testing.T) {
	v := arrive(t, quick, new(sync.Map))
	v.drop("bay.csv", harbour(iso))
	filled, model := v.save("save-table", "bay-filled.csv"), v.save("save-model", "bay.safetensors")
	v.drop("bay.safetensors", model, "again.csv", harbour(iso))
	if v.save("save-table", "again-filled.csv") != filled {
		t.Error("the model filled its own record otherwise")
	}
	v.drop("bay.safetensors", model, "other.csv", strings.Replace(harbour(iso), "level (m),heat", "p,q", 1))
	v.expect(state, "done")
	v.expect("notice-text.text", "bay.safetensors does not fit")
}

func TestTooLargeAFileGetsItsCommand(t *testing.T) {
	v := arrive(t, quick, new(sync.Map))
	v.send(dom.Event{Kind: dom.Drop, Files: []dom.File{{Name: "-big $(sea).nc", Size: message.MostBytes + 1}}})
	v.expect(state, "error")
	v.expect("trouble-command.text", "sda fill './-big $(sea).nc' --out './-big $(sea)-filled.nc'")
}

func TestAGridIsShownTestedAndErased(t *testing.T) {
	v, sea := arrive(t, quick, new(sync.Map)), invented.Sea(12, 10)
	v.drop(sea.Name, string(sea.Data))
	v.expect(state, "done")
	before := v.get("status.text")
	v.drag("test", draw.Point{X: 0, Y: 30}, draw.Point{X: 200, Y: 130})
	v.expect("verdict-of-trial.text", "degC")
	if v.drag("erase", draw.Point{X: 0, Y: 30}, draw.Point{X: 200, Y: 130}); v.get("status.text") == before {
		t.Errorf("erasing left it at: %s", before)
	}
	v.save("save-table", "invented-sea-filled.nc")
}

// brokenGPU opens, and compiles nothing.
type brokenGPU struct{ worker.GPU }

func (brokenGPU) Name() string               { return "webgpu" }
func (brokenGPU) Tune(context.Context) error { return nil }
func (brokenGPU) Close()                     {}
func (brokenGPU) Compile(...graph.Update) (graph.Program, error) {
	return nil, errors.New("the device is lost")
}

func TestTheCPUTakesOverFromABrokenGPU(t *testing.T) {
	v := arrive(t, "fill&steps=2&members=20&backend=webgpu", new(sync.Map))
	v.page.gpu = func(context.Context) (worker.GPU, error) { return brokenGPU{}, nil }
	v.drop("bay.csv", harbour(iso))
	v.expect(state, "done")
	v.expect("notice-text.text", "the device is lost")
	v.expect(dom.Body+".data-backend", "cpu")
	if report := v.save("save-report", "bay-report.json"); !strings.Contains(report, `"training_steps": 2`) {
		t.Errorf("the report is %s", report)
	}
}

func TestWorkKeptInVersion1StillOpens(t *testing.T) {
	device := new(sync.Map)
	for _, key := range []string{workKey, resultKey} {
		data, err := os.ReadFile("testdata/version1." + key)
		if err != nil {
			t.Fatal(err)
		}
		device.Store(key, data)
	}
	v := arrive(t, "fill", device)
	v.expect("title.text", "bay.csv")
	v.expect("status.text", "20 values filled from 20 members")
}
