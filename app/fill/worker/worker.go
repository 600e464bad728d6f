// Package worker reads and fills a dropped file with the code of sda fill, on a thread of
// its own, for package fill to show. It is plumbing between sda's own packages.
package worker

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"sync/atomic"
	"time"

	"sda/app/fill/internal/message"
	"sda/app/internal/dom"
	"sda/engine/cpu"
	"sda/internal/data/dataset"
	"sda/internal/fill"
)

// trainingPhase is the name that package learn gives to training.
const trainingPhase = "training"

type worker struct {
	port    dom.Port
	breathe func()
	openGPU func(context.Context) (GPU, error)
	cpu     *cpu.Executor

	data    *dataset.Dataset
	session *fill.Session
	// name is the record's, and output the filled file's.
	name, output string

	// A stop sets hasEnough while the network trains, and otherwise calls abandon, if there is one.
	isTraining, hasEnough atomic.Bool
	abandon               atomic.Pointer[context.CancelFunc]

	phase string
	told  time.Time
}

// Serve answers the page's requests until the port or ctx ends. It calls breathe often, to let a stop arrive.
func Serve(ctx context.Context, port dom.Port, openGPU func(context.Context) (GPU, error), breathe func()) error {
	w := &worker{port: port, breathe: breathe, openGPU: openGPU, cpu: cpu.New()}
	w.cpu.Pause = breathe //nolint:staticcheck // This is the plumbing that it is for.
	ctx, end := context.WithCancelCause(ctx)
	defer end(nil)
	requests := make(chan message.Request, 64)
	go func() { end(w.listen(ctx, requests)) }()
	for {
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case request := <-requests:
			reply, err := guard(func() (message.Reply, error) { return w.answer(dom.Breathing(ctx, breathe), request) })
			if err != nil {
				reply = message.Reply{Failure: err.Error(), IsTooLarge: errors.Is(err, errTooLarge)}
			}
			reply.IsLast = true
			w.send(reply)
		}
	}
}

func (w *worker) listen(ctx context.Context, requests chan<- message.Request) error {
	for {
		data, err := w.port.Receive(ctx)
		if err != nil {
			return err
		}
		request, err := message.Decode[message.Request](data)
		switch abandon := w.abandon.Load(); {
		case err != nil:
			return err
		case request.Verb != message.Stop:
			requests <- request
		case w.isTraining.Load() && !w.hasEnough.Load():
			w.hasEnough.Store(true)
		case abandon != nil:
			(*abandon)()
		}
	}
}

// guard turns a panic, which is how an exception of the GPU's interface arrives, into an error.
func guard[T any](work func() (T, error)) (result T, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("an internal error: %v", cause)
		}
	}()
	return work()
}

func (w *worker) send(reply message.Reply) { w.port.Send(message.Encode(reply)) }

func (w *worker) progress(phase string, done float64) {
	w.isTraining.Store(phase == trainingPhase)
	if phase != w.phase || time.Since(w.told) > 200*time.Millisecond {
		w.phase, w.told = phase, time.Now()
		w.send(message.Reply{Phase: phase, Done: done})
	}
}

func (w *worker) answer(ctx context.Context, request message.Request) (reply message.Reply, err error) {
	switch {
	case request.Verb == message.Start:
		return w.start(ctx, request)
	case w.session == nil:
		err = errors.New("nothing has been filled")
	case request.Verb == message.Change:
		if err = w.edit(ctx, request.Edits); err == nil {
			reply.Outcome = w.outcome()
		}
	case request.Verb == message.Try:
		reply.Trial, err = w.try(ctx, request.Indices)
	default:
		reply.File, err = w.save(request.Verb)
	}
	return reply, err
}

func (w *worker) edit(ctx context.Context, edits []message.Edit) error {
	all := map[int]float64{}
	for _, edit := range edits {
		maps.Copy(all, edit)
	}
	return w.session.Edit(ctx, all)
}
