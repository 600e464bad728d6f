// Package app is the page: a scene that the visitor edits, the runs that answer
// it, and the pictures of both.
//
// One goroutine owns all state and never waits for the browser. Events reach it
// through a queue. Whatever takes time is a job in a goroutine of its own, which
// breathes so that the browser stays responsive, and hands its outcome back
// through the same queue. The browser itself is behind package dom, so all of
// this runs in native tests.
package app

import (
	"context"
	"fmt"

	"sda/app/internal/dom"
	"sda/app/internal/draw"
	"sda/app/internal/sketch"
	"sda/app/internal/view"
)

// phase is the body's data-state.
type phase string

const (
	loading phase = "loading"
	idle    phase = "idle"
	running phase = "running"
	done    phase = "done"
	failed  phase = "error"
)

type app struct {
	ctx   context.Context
	page  dom.Page
	queue chan func()
	// hardware is for jobs; the queue's goroutine keeps the last device that they reported.
	hardware *hardware
	device   Device
	// Each of these runs one job at a time.
	loader, reader, sampler, checker, meter, player slot

	library
	*desk // of the model that is open, or nil
	answer
	picture view.Picture

	phase    phase
	status   string
	progress float64
	notice   string
	retry    func()

	tool                      sketch.Tool
	gesture                   gesture
	theme                     string
	themes                    [2]draw.Theme // light and dark
	playing, filter, physics  bool
	isTableOpen               bool
	firstRow                  int
	report                    string
	isFrameDue, areLessonsDue bool
}

func newApp(ctx context.Context, page dom.Page, devices Devices) *app {
	a := &app{ctx: ctx, page: page, queue: make(chan func(), 256), phase: loading, status: "Loading…"}
	a.hardware = &hardware{Devices: devices, breathe: page.Breathe}
	a.themes = [2]draw.Theme{draw.Light(), draw.Dark()}
	a.picture = view.Picture{Theme: a.themes[0], Yaw: 0.5, Pitch: 0.2, ByMode: true}
	page.Listen(func(e dom.Event) { a.post(func() { a.handle(e) }) })
	a.post(a.start)
	return a
}

func (a *app) loop() {
	for {
		select {
		case <-a.ctx.Done():
			return
		case step := <-a.queue:
			step()
			a.page.SetAttribute(dom.Body, "data-state", string(a.phase))
		}
	}
}

// post has the queue's goroutine take a step.
func (a *app) post(step func()) {
	select {
	case a.queue <- step:
	case <-a.ctx.Done():
	}
}

// tell has a job's step taken and the page redrawn, unless the job is cancelled first. It waits.
func (a *app) tell(job context.Context, step func()) {
	taken := make(chan struct{})
	a.post(func() {
		defer close(taken)
		select {
		case <-job.Done():
		default:
			step()
			a.redraw()
		}
	})
	select {
	case <-taken:
	case <-a.ctx.Done():
	}
}

// A slot holds the latest job of one kind.
type slot struct {
	cancel context.CancelFunc
	ended  chan struct{}
}

func (s *slot) stop() {
	if s.cancel != nil {
		s.cancel()
	}
}

// spawn cancels a slot's job and starts another once that has ended, so that
// their memory never adds up. If the job fails, so that it returns an error or
// panics, the queue's goroutine calls fail.
func (a *app) spawn(s *slot, job func(ctx context.Context) error, fail func(error)) {
	s.stop()
	ctx, cancel := context.WithCancel(a.ctx)
	previous, ended := s.ended, make(chan struct{})
	*s = slot{cancel, ended}
	go func() {
		defer close(ended)
		if previous != nil {
			<-previous
		}
		if ctx.Err() != nil {
			return
		}
		if err := guard(breathing{ctx, a.page.Breathe}, job); err != nil {
			a.tell(ctx, func() { fail(err) })
		}
	}()
}

func guard(ctx context.Context, job func(context.Context) error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("an internal error: %v", cause)
		}
	}()
	return job(ctx)
}

// breathing lets the browser work whenever a computation asks if it is cancelled.
type breathing struct {
	context.Context
	breathe func()
}

func (b breathing) Err() error {
	b.breathe()
	return b.Context.Err()
}

// say shows a message until it is dismissed or the scene is next edited.
func (a *app) say(format string, arguments ...any) {
	a.notice, a.retry = fmt.Sprintf(format, arguments...), nil
}
