//go:build !js

package acceptance

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"sda/internal/data/dataset"
	"sda/internal/fill"
	"sda/internal/testkit/browser"
)

// BenchmarkFillAFile fills the file that SDA_RECORD names on the page and with the command's
// code, for SDA_STEPS training steps or else the default. It compares their CRPS on the
// values that both hide, and times the page.
func BenchmarkFillAFile(b *testing.B) {
	path := os.Getenv("SDA_RECORD")
	if path == "" {
		b.Skip("SDA_RECORD names no file")
	}
	steps, _ := strconv.Atoi(os.Getenv("SDA_STEPS"))
	v := newVisit(b, browser.Options{}, plainServer())
	v.load("fill" + map[bool]string{true: fmt.Sprint("&steps=", steps)}[steps > 0])
	v.until("document.body.dataset.state == 'idle'")
	began := time.Now()
	before, err := v.tab.ProcessorSeconds()
	v.must(err)
	v.give(filepath.Base(path), []byte(v.read(path)))
	for _, stage := range [][2]string{{"read", "#plots:not([hidden])"}, {"rough", "#legend .band"}, {"tested", "#proof:not([hidden])"}, {"final", "none"}} {
		v.until("document.querySelector(%q) || ['done', 'error'].includes(document.body.dataset.state)", stage[1])
		now, err := v.tab.ProcessorSeconds()
		v.must(err)
		b.ReportMetric(time.Since(began).Seconds(), stage[0]+"-s")
		b.ReportMetric(now-before, stage[0]+"-processor-s")
		b.Logf("%s after %.1f processor seconds", stage[0], now-before)
	}
	v.finish()
	page := v.fillReport(strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)))

	d, err := fill.Read([]string{path}, dataset.Options{}, nil)
	v.must(err)
	command, err := fill.Fill(b.Context(), d, fill.Options{Steps: steps})
	v.must(err)
	worst := 0.0
	for i, theirs := range command.Report.Evidence.Variables {
		ours := page.Evidence.Variables[i]
		if len(theirs.Scores) > 0 {
			ratio := ours.Scores[ours.Method].CRPS.Value / theirs.Scores[theirs.Method].CRPS.Value
			b.Logf("%s: by the %s and the %s, with a ratio of %.4f", ours.Name, ours.Method, theirs.Method, ratio)
			worst = max(worst, ratio)
		}
	}
	b.Logf("%d and %d training steps; %s", page.TrainingSteps, command.Report.TrainingSteps, cmp.Or(page.Evidence.Verdict(), "no network"))
	b.ReportMetric(worst, "worst-CRPS-ratio")
}
