//go:build !js

package acceptance

import (
	"bytes"
	"encoding/base64"
	"encoding/csv"
	"encoding/json"
	"math"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/chromedp/chromedp"

	"sda/engine/model"
	"sda/internal/data/dataset"
	"sda/internal/data/record"
	"sda/internal/fill"
	"sda/internal/format/netcdf"
	"sda/internal/invented"
	"sda/internal/testkit/browser"
)

// privateServer is the site, and fails the test on any request but a plain one for a file of its own.
func privateServer(t *testing.T) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, err := os.Stat(filepath.Join(published, r.URL.Path))
		if version := strings.TrimPrefix(r.URL.RawQuery, "v="); err != nil || r.Method != http.MethodGet || r.ContentLength != 0 ||
			len(version) > 12 || strings.Trim(version, "0123456789abcdef") != "" || r.Header.Get("Cookie") != "" {
			t.Errorf("a request may carry data: %s %s", r.Method, r.URL)
		}
		plainServer().ServeHTTP(w, r)
	})
}

// give chooses a file in #files.
func (v *visit) give(name string, data []byte) {
	v.Helper()
	v.until("document.getElementById('files') && document.body.dataset.state != 'loading'")
	v.run(`const files = new DataTransfer(), input = document.getElementById("files");
		files.items.add(new File([Uint8Array.from(atob(%q), (c) => c.charCodeAt(0))], %q));
		input.files = files.files;
		input.dispatchEvent(new Event("change"))`, base64.StdEncoding.EncodeToString(data), name)
}

// sweep uses a tool on the chart, between two shares of its width and at a share of its height.
func (v *visit) sweep(tool string, from, to, y float64) {
	v.Helper()
	v.click("tool-" + tool)
	v.run(`const chart = document.getElementById("chart"), box = chart.getBoundingClientRect();
		for (const [kind, x] of [["pointerdown", %v], ["pointermove", %[2]v], ["pointerup", %[2]v]]) {
			chart.dispatchEvent(new PointerEvent(kind, { clientX: box.left + x * box.width, clientY: box.top + %v * box.height, isPrimary: true, bubbles: true }));
		}`, from, to, y)
	v.finish()
}

func (v *visit) audit(what string) {
	v.Helper()
	evaluate[bool](v, "if (!window.axe) { %s }; true", v.read(root+"/.tools/page/node_modules/axe-core/axe.min.js"))
	v.run("document.querySelectorAll('details').forEach((d) => d.open = true); await new Promise(requestAnimationFrame)")
	if found := evaluate[[]string](v, "axe.run().then((r) => r.violations.flatMap((v) => v.nodes.map((n) => v.id + ': ' + n.html)))"); len(found) > 0 {
		v.Errorf("%s:\n%s", what, strings.Join(found, "\n"))
	}
}

// A score compares fills with the truth, and with the deviation that guessing the mean would be off by.
type score struct{ n, missed, covered, sum, squares float64 }

func (s *score) add(truth, mean, low, high float64) {
	s.n, s.missed, s.sum, s.squares = s.n+1, s.missed+(mean-truth)*(mean-truth), s.sum+truth, s.squares+truth*truth
	if low <= truth && truth <= high {
		s.covered++
	}
}

func (s *score) check(t testing.TB, name string, mostError float64) {
	t.Helper()
	share, coverage := math.Sqrt(s.missed/(s.squares-s.sum*s.sum/s.n)), s.covered/s.n
	t.Logf("%s: %.0f fills, off by %.2f deviations, %.0f%% in the band", name, s.n, share, 100*coverage)
	if s.n < 30 || !(share < mostError) || coverage < 0.7 {
		t.Errorf("%s is filled badly", name)
	}
}

const hostile = "<img src=x onerror=alert(1)>"

func hostileStation() invented.File {
	f := invented.Station(30)
	f.Data = bytes.Replace(f.Data, []byte("wind (m/s)"), []byte(hostile), 1)
	return f
}

// checkStation saves the filled table, and checks it against the file and its truth.
func (v *visit) checkStation(f invented.File) {
	v.Helper()
	saved := v.download("save-table", "invented-station-filled.csv")
	rows, err := csv.NewReader(bytes.NewReader(bytes.TrimPrefix(saved, []byte("\uFEFF")))).ReadAll()
	v.must(err)
	given, err := csv.NewReader(bytes.NewReader(f.Data)).ReadAll()
	if v.must(err); len(rows) != len(given) {
		v.Fatalf("%d rows came back as %d", len(given), len(rows))
	}
	for variable, name := range given[0][1:] {
		var s score
		for i, row := range rows[1:] {
			cell := func(suffix string) string { return row[slices.Index(rows[0], name+suffix)] }
			number := func(suffix string) float64 {
				value, err := strconv.ParseFloat(cell(suffix), 64)
				v.must(err)
				return value
			}
			if was := given[i+1][variable+1]; (was == "" || was == "-999") != (cell("_filled") == "1") || cell("_filled") == "0" && cell("") != was {
				v.Fatalf("%s at %s was %q, and is %q, marked %s", name, row[0], was, cell(""), cell("_filled"))
			} else if cell("_filled") == "1" {
				s.add(f.Truth[4*i+variable], number(""), number("_q05")-0.05, number("_q95")+0.05) // The file has one decimal.
			}
		}
		s.check(v, name, []float64{0.5, 0.5, 0.5, 0.9}[variable])
	}
}

func (v *visit) checkSea(f invented.File) {
	v.Helper()
	read := func(data []byte, name string) []float64 {
		file, err := netcdf.Decode(bytes.NewReader(data), int64(len(data)))
		v.must(err)
		variable, _ := file.Find(name)
		values, err := variable.Source([]int{0, 0, 0}, variable.Shape())
		v.must(err)
		return values.Floats()
	}
	saved := v.download("save-table", "invented-sea-filled.nc")
	given, mean, low, high := read(f.Data, "sst"), read(saved, "sst"), read(saved, "sst_q05"), read(saved, "sst_q95")
	var s score
	for i, truth := range f.Truth {
		switch {
		case math.IsNaN(truth) != math.IsNaN(mean[i]), !math.IsNaN(given[i]) && given[i] != mean[i]:
			v.Fatalf("value %d is %v, was given as %v, and came back as %v", i, truth, given[i], mean[i])
		case !math.IsNaN(truth) && math.IsNaN(given[i]):
			s.add(truth, mean[i], low[i], high[i])
		}
	}
	s.check(v, "the sea", 0.35)
}

func (v *visit) fillReport(name string) (r fill.Report) {
	v.Helper()
	v.must(json.Unmarshal(v.download("save-report", name+"-report.json"), &r))
	return r
}

func (v *visit) checkTrainedOn(backend, name string) {
	v.Helper()
	m, err := model.Decode(name, v.download("save-model", name+".safetensors"))
	v.must(err)
	if want := map[string]string{"cpu": "go", "webgpu": "webgpu"}[backend]; v.body("backend") != backend || m.Training.Backend != want || m.Training.Steps == 0 {
		v.Errorf("the page is on %s, and trained %d steps on %q: %s", v.body("backend"), m.Training.Steps, m.Training.Backend, v.text("notice-text"))
	}
}

func TestADroppedTableIsFilledEditedKeptAndForgotten(t *testing.T) {
	v, f := newVisit(t, browser.Options{}, privateServer(t)), hostileStation()
	v.open(tiny)
	if slices.ContainsFunc(v.tab.Requests(), func(address string) bool { return strings.Contains(address, "/fill") }) {
		t.Errorf("the filler was downloaded before it was needed: %q", v.tab.Requests())
	}
	v.give(f.Name, f.Data)
	// The page itself waits and clicks, so that a slow test cannot miss the training.
	seen := evaluate[string](v, `probe.until(() => document.getElementById("status").textContent.includes("Training") ||
		["done", "error"].includes(document.body.dataset.state)).then(() => {
			document.getElementById("stop").click();
			return document.body.dataset.state + ": " + document.getElementById("evidence").textContent;
		})`)
	if !strings.HasPrefix(seen, "learning") || !strings.Contains(seen, "Gaussian") {
		t.Fatalf("before the training, the page is %s%s", seen, v.text("trouble-text"))
	}
	v.finish()
	v.checkStation(f)
	v.checkTrainedOn("cpu", "invented-station")
	if r := v.fillReport("invented-station"); r.Evidence.Gain == nil || r.SuspectCount != 1 {
		t.Errorf("the report has the gain %v, and %d suspect readings", r.Evidence.Gain, r.SuspectCount)
	}
	for _, id := range []string{"evidence", "roles"} {
		v.expect(id, hostile)
	}
	if evaluate[int](v, "document.querySelectorAll('img').length") != 1 { // The icon is the one.
		t.Error("a name became an element")
	}

	v.sweep("test", 0.15, 0.2, 0.1)
	v.expect("verdict-of-trial", "the fill is off by")
	v.audit("a table, in light colours, on a desktop")
	before := v.fillReport("invented-station").Filled
	v.sweep("erase", 0.15, 0.2, 0.1)
	after := v.fillReport("invented-station")
	v.load("fill")
	v.finish()
	if again := v.fillReport("invented-station"); after.Filled <= before || again.Filled != after.Filled || again.TrainingSteps != after.TrainingSteps {
		t.Errorf("%d fills, %d after erasing, and after a reload %d; trained for %d steps, and then %d", before, after.Filled, again.Filled, after.TrainingSteps, again.TrainingSteps)
	}

	v.click("forget")
	v.until("document.body.dataset.state == 'idle'")
	v.load("fill&steps=0") // The other test trains a grid's network.
	v.until("document.getElementById('welcome') && document.body.dataset.state != 'loading'")
	v.expect("title", "Drop your file here")
	v.prefer("dark")
	v.do(chromedp.EmulateViewport(390, 844, chromedp.EmulateMobile))
	v.audit("no file, in dark colours, on a phone")
	sea := invented.Sea(20, 8)
	v.give(sea.Name, sea.Data)
	v.finish()
	v.checkSea(sea)
	v.audit("a grid, in dark colours, on a phone")
}

func TestDroppedFilesAreLearnedOnWebGPU(t *testing.T) {
	v, f, sea := newVisit(t, browser.Options{WebGPU: true, Width: 500, Height: 400}, privateServer(t)), hostileStation(), invented.Sea(20, 8)
	v.load("fill&steps=2&members=20")
	v.give(f.Name, f.Data)
	v.finish()
	v.checkStation(f)
	v.checkTrainedOn("webgpu", "invented-station")
	v.give(sea.Name, sea.Data)
	v.finish()
	v.checkSea(sea)
	v.checkTrainedOn("webgpu", "invented-sea")
}

func TestWorkbooksAndParquetComeBackFilledAndAQuestionIsAsked(t *testing.T) {
	v, f := newVisit(t, browser.Options{}, privateServer(t)), invented.Station(15)
	holding := func(name string, data []byte) dataset.Options {
		return dataset.Options{FS: fstest.MapFS{name: {Data: data}}}
	}
	given, err := fill.Read([]string{f.Name}, holding(f.Name, f.Data), nil)
	v.must(err)
	v.load("fill&steps=0&members=20")
	for _, extension := range []string{".xlsx", ".parquet"} {
		var file bytes.Buffer
		v.must(given.Writer.Write(&file, "log"+extension, func(int) ([]record.Fill, error) { return nil, nil }))
		v.give("log"+extension, file.Bytes())
		v.finish()
		name := "log-filled" + extension
		saved, err := dataset.ReadFrame(name, holding(name, v.download("save-table", name)))
		v.must(err)
		for variable, column := range given.Layout.Variables {
			values, err := saved.Table.Numbers(saved.Table.Find(column))
			if v.must(err); len(values) != 24*15 {
				t.Fatalf("%s has %d rows", name, len(values))
			}
			for step, value := range values {
				if was := given.Runs[0].Exact[4*step+variable]; math.IsNaN(value) || !math.IsNaN(was) && was != value {
					t.Fatalf("%s at step %d of %s is %v, and was %v", column, step, name, value, was)
				}
			}
		}
	}
	v.give("days.csv", []byte("date,level\n01/02/2024,1\n02/02/2024,\n03/02/2024,2\n04/02/2024,2.5\n"))
	v.run("await probe.settled()")
	v.expect("answers", "Day, month, year")
	v.audit("a question")
}
