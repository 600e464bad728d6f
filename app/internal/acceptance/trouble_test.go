//go:build !js

package acceptance

import (
	"math/rand/v2"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"

	"sda/engine/tensor"
	"sda/internal/testkit/browser"
	"sda/internal/testkit/modeltest"
)

// recovers checks that some trouble is explained, and that the drawing is still there and gets its answer.
func (v *visit) recovers(drawing int, message, backend string) {
	v.Helper()
	v.finish()
	v.expect("notice-text", message)
	if rows := len(v.scene().Observations); rows != drawing || v.body("backend") != backend {
		v.Errorf("%d of %d observations are left, on %s", rows, drawing, v.body("backend"))
	}
}

func (v *visit) draw() (observations int) {
	v.Helper()
	v.drag("mouse", v.across())
	v.finish()
	if observations = len(v.scene().Observations); observations == 0 {
		v.Fatal("the stroke made no observation")
	}
	return observations
}

func TestThePageOutlivesItsGPU(t *testing.T) {
	v := newVisit(t, browser.Options{WebGPU: true}, plainServer())
	v.open(tiny)
	drawing := v.draw()

	v.set("levels", "20")
	v.until("document.getElementById('status').textContent.includes('step')")
	v.run("probe.device.destroy()")
	v.recovers(drawing, "It has been restarted", "webgpu")

	v.run("probe.refuses = true")
	v.set("members", "7")
	v.recovers(drawing, "now computes on the CPU", "cpu")
}

func TestAFailedDownloadCanBeTriedAgain(t *testing.T) {
	var broken atomic.Value
	broken.Store(".wasm")
	v := newVisit(t, browser.Options{}, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if strings.Contains(r.URL.Path, broken.Load().(string)) {
			http.Error(w, "busy", http.StatusServiceUnavailable)
		} else {
			plainServer().ServeHTTP(w, r)
		}
	}))
	v.expectErrors = true
	v.load(tiny)
	v.until("document.body.dataset.state == 'error'")
	v.expect("notice-text", "503")

	broken.Store("lorenz63")
	v.load(tiny)
	v.until("document.body.dataset.state == 'error'")
	v.expect("notice-text", "Lorenz 1963 could not be downloaded")
	broken.Store("kolmogorov")
	v.click("retry")
	v.finish()
	drawing := v.draw()

	v.run("location.hash = 'model=kolmogorov'")
	v.until("document.body.dataset.state == 'error'")
	v.expect("notice-text", "Turbulence could not be downloaded")
	v.click("resample")
	v.recovers(drawing, "", "cpu")
}

func TestADamagedLinkIsExplained(t *testing.T) {
	v := newVisit(t, browser.Options{}, plainServer())
	v.open(tiny)
	drawing := v.draw()
	link := v.fragment()
	for damaged, message := range map[string]string{
		link[:len(link)-9]:                                    "damaged",
		strings.Replace(link, "v=1", "v=3", 1):                "version 3",
		strings.Replace(link, "length=33", "length=2", 1):     "past the end",
		strings.Replace(link, "lorenz63", "%3Cb%3Ex", 1):      `"<b>x"`,
		strings.Replace(link, "members=2", "members=9999", 1): "at most 1024 members",
	} {
		v.click("dismiss")
		v.run("location.hash = %q", damaged)
		v.until("!document.getElementById('notice').hidden")
		v.recovers(drawing, message, "cpu")
	}
	v.open(link[:len(link)-9])
	v.expect("notice-text", "damaged")
	if v.fragment() != link[:len(link)-9] {
		t.Error("the link was overwritten before it could be mended")
	}
}

func TestMemoryIsFlatOver500Runs(t *testing.T) {
	for _, backend := range []string{"webgpu", "cpu"} {
		t.Run(backend, func(t *testing.T) { runFiveHundredTimes(t, backend) })
	}
}

func runFiveHundredTimes(t *testing.T, backend string) {
	// Each worker says how much memory it has whenever it is sent something.
	const spy = `addEventListener("message", () => channel.postMessage(globalThis.goMemory?.buffer.byteLength));
		const channel = new BroadcastChannel("memory");`
	v := newVisit(t, browser.Options{WebGPU: backend == "webgpu", Width: 500, Height: 400}, withScript(t, "worker.js", spy))
	// The least network, few frames and nothing to composite keep this short. What a run might leak, it still would.
	m := modeltest.Shipped("lorenz63")
	m.Name, m.Window, m.Tensors = "least", 4, map[string]tensor.Dense{}
	m.Network.Channels, m.Network.Blocks = []int{4}, []int{1}
	m.Initialise(rand.New(rand.NewPCG(1, 2)))
	v.load("model=least&members=1&levels=2&length=4&obs=")
	v.until("document.getElementById('notice-text').textContent.includes('least')")
	v.run("const request = requestAnimationFrame; requestAnimationFrame = (f) => setTimeout(() => request(f), 1000)")
	v.run("document.body.style.visibility = 'hidden'")
	v.drop(m, "step,variable,value,std\n1,a,5,2\n")
	v.until("location.hash.match(/model=least.*obs=./)")
	v.run("probe.channel = new BroadcastChannel('memory'); probe.channel.onmessage = (e) => { probe.worker = e.data }")
	type usage struct{ Wasm, Worker, GPU int }
	usageAfter := func(runs int) usage {
		v.run("for (let i = 0; i < %d; i++) { document.getElementById('resample').click(); await probe.settled() }", runs)
		v.finish()
		t.Logf("%d more runs", runs)
		return evaluate[usage](v, "(u => ({Wasm: u.wasm, Worker: probe.worker ?? 0, GPU: u.gpu}))(probe.usage())")
	}
	early, late := usageAfter(100), usageAfter(400)
	t.Logf("bytes after 100 runs: %+v; after 500: %+v", early, late)
	// Go's heap grows in steps of 4 MiB, and may take one more as it fragments.
	hasGrown := late.GPU > early.GPU || late.Wasm > early.Wasm+5<<20 || late.Worker > early.Worker+5<<20
	if v.scene().Seed != 500 || v.body("backend") != backend || early.GPU+early.Worker == 0 || hasGrown {
		t.Errorf("memory grew, or runs were lost: %s", v.fragment())
	}
}
