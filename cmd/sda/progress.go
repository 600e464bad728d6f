package main

import (
	"fmt"
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"sda/internal/advice"
	"sda/internal/learn"
)

// meter shows a job's progress and the time left: as a bar on a terminal, and as
// a line every so often in a log.
type meter struct {
	out   io.Writer
	label string
	bar   *progressbar.ProgressBar
	// began and first are the time and the progress at the first report, which is
	// not zero for a job that resumes.
	began, printed time.Time
	first          float64
}

const meterTicks = 1000

func newMeter(out io.Writer, label string) *meter {
	m := &meter{out: out, label: label}
	if file, ok := out.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		m.bar = progressbar.NewOptions(meterTicks,
			progressbar.OptionSetWriter(out), progressbar.OptionSetWidth(30), progressbar.OptionClearOnFinish(),
			progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false),
			progressbar.OptionThrottle(100*time.Millisecond))
	}
	return m
}

// set reports the share of the job that is done.
func (m *meter) set(done float64) {
	now := time.Now()
	if m.began.IsZero() {
		m.began, m.printed, m.first = now, now, done
	}
	// The first hundredth says little of the time left.
	if done < m.first+0.01 || done >= 0.995 {
		return
	}
	left := time.Duration(float64(now.Sub(m.began)) * (1 - done) / (done - m.first)).Round(time.Second)
	switch {
	case m.bar != nil:
		m.bar.Describe(fmt.Sprintf("%s, %v left", m.label, left))
		_ = m.bar.Set(int(done * meterTicks))
	case now.Sub(m.printed) >= max(15*time.Second, now.Sub(m.began)/3):
		m.printed = now
		fmt.Fprintf(m.out, "%s: %.0f%%, %v left\n", m.label, 100*done, left)
	}
}

// events shows what a job tells: its notes, the progress of each phase, and its details if verbose.
func (m *meter) events(verbose bool) learn.Events {
	note := func(text string) { m.printf("%s", text) }
	e := learn.Events{Note: note, Progress: func(phase string, done float64) {
		if phase != m.label {
			m.clear()
			m.label, m.began = phase, time.Time{}
			if m.bar != nil {
				m.bar.Describe(phase)
				_ = m.bar.Set(1)
			}
		}
		m.set(done)
	}}
	if verbose {
		e.Detail = note
	}
	return e
}

// count is set for a job of so many parts.
func (m *meter) count(done, total int) { m.set(float64(done) / float64(total)) }

// printf prints a line above the bar, with any setting that it names spelled as a flag.
func (m *meter) printf(format string, arguments ...any) {
	m.clear()
	fmt.Fprintln(m.out, advice.Flags(fmt.Sprintf(format, arguments...)))
}

// clear takes the bar off the screen.
func (m *meter) clear() {
	if m.bar != nil {
		_ = m.bar.Clear()
	}
}
