// Package fill is the part of the page that shows a dropped file being filled. It is a
// program of its own, which package app downloads and hands the document to when it is
// needed. Package worker does the reading and the filling on another thread.
//
// It is plumbing between sda's own packages.
package fill

import (
	"context"
	"fmt"
	"net/url"
	"slices"

	"sda/app/fill/internal/message"
	"sda/app/fill/internal/plot"
	"sda/app/internal/dom"
	"sda/app/internal/draw"
	"sda/app/internal/runner"
)

// browser is [dom.Page], and what [dom.Browser] has for this program alone.
type browser interface {
	dom.Page
	Handed() []dom.File
	LoadWorker(ctx context.Context) error
	ListenToWheel(id string)
	IsDark() bool
	Visit(fragment string)
	Keep(ctx context.Context, key string, data []byte) error
	Kept(ctx context.Context, key string) ([]byte, error)
	Forget(ctx context.Context) error
}

type filler struct {
	ctx   context.Context
	page  browser
	queue *runner.Queue
	// opener reads files, and listener hears the worker.
	opener, listener runner.Slot
	store

	// address holds the keys of the fragment: the backend, and the settings that new work begins with.
	address   url.Values
	isOpening bool
	// names are those of the files, even if they were too large to be read.
	names  []string
	work   message.Work
	result message.Result
	run

	plot *plot.Plot
	navigation
	gesture
	tool tool

	notice, readout       string
	themes                [2]draw.Theme // light and dark
	isFrameDue, isPlotDue bool
}

func newFiller(ctx context.Context, page browser) *filler {
	f := &filler{ctx: ctx, page: page, tool: move, themes: [2]draw.Theme{draw.Light(), draw.Dark()}}
	f.queue = runner.NewQueue(ctx, page.Breathe, f.redraw)
	f.address, _ = url.ParseQuery(page.Fragment()) // What can be read of it is used.
	f.lay()
	page.Listen(func(e dom.Event) { f.queue.Post(func() { f.handle(e) }) })
	page.ListenToWheel("chart")
	f.queue.Post(func() {
		f.arrive(page.Handed())
		f.redraw()
	})
	return f
}

func (f *filler) loop() {
	f.queue.Loop(func() { f.page.SetAttribute(dom.Body, "data-state", f.state()) })
}

// state is the body's data-state. The work is done only once it would outlast a reload.
func (f *filler) state() string {
	switch {
	case f.isOpening:
		return "loading"
	case f.failure != "":
		return "error"
	case f.isLearning():
		return "learning"
	case f.isBusy() || f.storing > 0:
		return "running"
	case f.outcome == nil:
		return "idle"
	}
	return "done"
}

// isLearning reports whether the worker has yet to give its final fill.
func (f *filler) isLearning() bool { return slices.Contains(f.pending, message.Start) }

func (f *filler) isBusy() bool { return len(f.pending) > 0 }

// isTested reports whether the fill that is shown has its evidence.
func (f *filler) isTested() bool { return f.outcome != nil && !f.outcome.IsGlance }

// isReady reports whether there is a fill to edit, test and save.
func (f *filler) isReady() bool { return f.outcome != nil && f.port != nil && !f.isLearning() }

// say shows a message until it is dismissed.
func (f *filler) say(format string, arguments ...any) {
	f.notice = inWords(fmt.Sprintf(format, arguments...))
}
