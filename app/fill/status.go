package fill

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"sda/app/internal/dom"
	"sda/app/internal/draw"
)

// training is the phase that a stop ends early. In any other, a stop gives the network up.
const training = "training"

func count(n int, noun string) string {
	digits := strconv.Itoa(n)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	if n != 1 {
		noun += "s"
	}
	return digits + " " + noun
}

// sentence gives one of our own phrases a capital and a full stop.
func sentence(phrase string) string {
	if phrase == "" {
		return ""
	}
	return strings.ToUpper(phrase[:1]) + phrase[1:] + "."
}

func (f *filler) renderStatus() {
	lasting, passing := f.status()
	f.page.SetText("status", lasting+passing)
	f.page.SetText("spoken", lasting)
	f.page.SetAttribute("progress", "value", strconv.FormatFloat(f.done, 'f', 3, 64))
	if f.phase == training {
		f.page.SetText("stop", "Stop, and test it as it is")
	} else {
		f.page.SetText("stop", "Keep the Gaussian’s fill")
	}
	backend := cmp.Or(f.backend, "cpu")
	f.page.SetAttribute(dom.Body, "data-backend", backend)
	f.page.SetText("backend", map[string]string{"cpu": "On this device’s CPU", "webgpu": "Training on WebGPU"}[backend])
	if p := f.plot; p != nil {
		view := p.Timeline.Label(p.Step)
		if !p.IsMap() {
			view = p.Timeline.Label(int(p.From)) + " to " + p.Timeline.Label(min(int(p.From+p.Span), p.Steps-1))
		}
		f.page.SetText("pointed", cmp.Or(f.readout, view))
		f.page.SetText("verdict-of-trial", f.trialText())
	}
}

// status says what is going on. The passing part changes too often to be read aloud.
func (f *filler) status() (lasting, passing string) {
	o := f.outcome
	if f.isBusy() {
		if o != nil && o.IsGlance {
			lasting = "This is a rough Gaussian’s fill, and its band is not yet tested. "
		} else if o != nil && f.isLearning() {
			lasting = "This is the Gaussian’s fill; a network takes over if it tests better. "
		}
		if f.done > 0 {
			passing = fmt.Sprintf(" %.0f%%", 100*f.done) + f.timeLeft()
		}
		return lasting + strings.TrimSuffix(sentence(cmp.Or(f.phase, "working")), ".") + "…", passing
	}
	switch {
	case o == nil:
		return "", ""
	case len(o.Indices) == 0:
		return "The record has no gaps. If a number or a word marks them, name it below.", ""
	case o.UsesNetwork:
		lasting = "with the network where it tested better"
	case o.Verdict != "":
		lasting = "without the network, which tested no better"
	default:
		lasting = "without a network"
	}
	return fmt.Sprintf("Done: %s filled from %s, %s.", count(len(o.Indices), "value"), count(o.Members, "member"), lasting), ""
}

// timeLeft is that of the phase at its pace so far. Training may end sooner, once it stops improving.
func (f *filler) timeLeft() string {
	took := time.Since(f.since).Seconds()
	if took < 1.5 || f.done <= f.from {
		return ""
	}
	left := took * (1 - f.done) / (f.done - f.from)
	if left < 90 {
		return fmt.Sprintf(", about %.0f s left", 5*math.Ceil(left/5+0.01))
	}
	if left > 600 {
		return fmt.Sprintf(", about %.0f min left. The line under “The same in a terminal” is several times faster.", left/60)
	}
	return fmt.Sprintf(", about %.0f min left", left/60)
}

// trialText says how a trial went, or how to make one.
func (f *filler) trialText() string {
	t := f.plot.Trial
	if t == nil {
		if f.usable() == test {
			return "Drag over some measured values. They are hidden and filled, and you see the fill against what was measured."
		}
		return ""
	}
	amount := func(value float64) string {
		return strings.TrimSpace(draw.Number(value, 3) + " " + f.plot.Unit(t.Indices[0]))
	}
	text := fmt.Sprintf("With %s hidden, the fill is off by %s (root mean square)", count(len(t.Indices), "value"), amount(t.RMSE))
	if !math.IsNaN(t.Interpolation) {
		text += ", and interpolation by " + amount(t.Interpolation)
	}
	return text + fmt.Sprintf(". The 90%% band holds %.0f%% of them. The model may have learned from this stretch, so the table below is the fairer test.", 100*t.Coverage)
}
