package fill

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"sda/app/fill/internal/message"
	"sda/app/fill/internal/plot"
	"sda/app/internal/dom"
)

// run is what is known of one worker's work.
type run struct {
	port dom.Port
	// pending lists the requests that it has yet to answer.
	pending []message.Verb
	backend string

	// phase began at since, when its share done was from.
	phase      string
	done, from float64
	since      time.Time
	// isStopping says that the visitor has asked to stop this phase.
	isStopping bool

	notes   []string
	outcome *message.Outcome
	failure string
	// isTooLarge says that the command might not have failed.
	isTooLarge bool
}

var errDownload = errors.New("the program that fills files could not be downloaded")

// restart does the work afresh, since its files or its settings are new.
func (f *filler) restart() {
	f.work.ID = max(time.Now().UnixNano(), f.work.ID+1)
	f.result = message.Result{Of: f.work.ID}
	f.keep(workKey, f.work)
	f.keep(resultKey, f.result)
	f.launch()
}

// launch gives the work to a new worker. Ending the old one frees its memory, whatever it was doing.
func (f *filler) launch() {
	f.run, f.names, f.gesture, f.readout = run{pending: []message.Verb{message.Start}, phase: "downloading the program that fills files"}, nil, gesture{}, ""
	for _, file := range f.work.Files {
		f.names = append(f.names, file.Name)
	}
	f.showSettings()
	request := message.Encode(message.Request{Verb: message.Start, Work: f.work, Result: f.result, Backend: f.address.Get("backend")})
	f.queue.Spawn(&f.listener, func(ctx context.Context) error {
		if err := f.page.LoadWorker(ctx); err != nil {
			return fmt.Errorf("%w (%w); a reload tries again", errDownload, err)
		}
		port, err := f.page.StartWorker()
		if err != nil {
			return err
		}
		defer port.Close()
		port.Send(request)
		f.queue.Tell(ctx, func() { f.port, f.phase = port, "reading" })
		for {
			data, err := port.Receive(ctx)
			if err != nil {
				return fmt.Errorf("the work stopped (%w), most likely because this device has too little memory for it", err)
			}
			reply, err := message.Decode[message.Reply](data)
			if err != nil {
				return err
			}
			f.queue.Tell(ctx, func() { f.hear(reply) })
		}
	}, func(err error) { f.run = run{failure: err.Error(), isTooLarge: !errors.Is(err, errDownload)} })
}

func (f *filler) ask(request message.Request) {
	if f.port == nil {
		return
	}
	if request.Verb != message.Stop {
		f.pending = append(f.pending, request.Verb)
	}
	f.port.Send(message.Encode(request))
}

func (f *filler) hear(r message.Reply) {
	if r.Record != nil {
		f.plot, f.navigation, f.notes, f.outcome, f.isPlotDue = plot.New(r.Record), navigation{}, nil, nil, true
		f.plot.Begin()
	}
	if r.Backend != "" {
		f.backend = r.Backend
	}
	if r.Note != "" {
		f.notes = append(f.notes, r.Note)
	}
	if r.Alert != "" {
		f.say("%s", r.Alert)
	}
	if r.Phase != "" {
		if f.done = r.Done; r.Phase != f.phase {
			f.phase, f.from, f.since, f.isStopping = r.Phase, r.Done, time.Now(), false
		}
	}
	if r.Outcome != nil {
		f.show(r.Outcome)
	}
	if r.IsLast {
		verb := f.pending[0]
		f.pending, f.phase, f.done = f.pending[1:], "", 0
		f.conclude(verb, r)
	}
}

func (f *filler) show(o *message.Outcome) {
	isFirst := f.outcome == nil
	f.outcome, f.gaps, f.isPlotDue = o, nil, true
	if f.plot.SetOutcome(o); isFirst && !f.hasMoved {
		f.plot.Begin()
	}
	f.showEdits()
}

func (f *filler) showEdits() {
	f.plot.Edits, f.plot.Trial, f.isPlotDue = message.Edit{}, nil, true
	for _, edit := range f.result.Edits {
		maps.Copy(f.plot.Edits, edit)
	}
}

// conclude takes the last reply to a request.
func (f *filler) conclude(verb message.Verb, r message.Reply) {
	switch {
	case r.Failure != "" && verb == message.Start:
		f.failure, f.isTooLarge, f.outcome = r.Failure, r.IsTooLarge, nil
	case r.Failure != "" && verb == message.Change:
		f.say("That edit cannot be used: %s.", r.Failure)
		if len(f.result.Edits) > 0 {
			f.undo()
		}
	case r.Failure != "":
		f.say("That could not be done: %s.", r.Failure)
	case verb == message.Start:
		f.result.Model = r.Model
		f.keep(resultKey, f.result)
	case verb == message.Change:
		f.keep(resultKey, f.result)
	case r.Trial != nil:
		f.plot.Trial, f.isPlotDue = r.Trial, true
	case r.File != nil:
		f.page.Save(r.File.Name, r.File.Data)
		for _, companion := range r.File.Companions {
			f.page.Save(companion.Name, companion.Data)
		}
	}
}

func (f *filler) setEdits(edits []message.Edit) {
	f.result.Edits = edits
	f.showEdits()
	f.ask(message.Request{Verb: message.Change, Result: message.Result{Edits: edits}})
}

func (f *filler) edit(e message.Edit) { f.setEdits(append(slices.Clip(f.result.Edits), e)) }

func (f *filler) undo() {
	if n := len(f.result.Edits); n > 0 && f.isReady() {
		f.setEdits(f.result.Edits[:n-1])
	}
}
