package worker

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"path"
	"strings"
	"testing/fstest"
	"time"

	"sda/app/fill/internal/message"
	"sda/app/internal/dom"
	"sda/engine/graph"
	"sda/engine/model"
	"sda/internal/advice"
	"sda/internal/devicecheck"
	"sda/internal/fill"
	"sda/internal/learn"
)

// usualTraining bounds the training, unless the visitor gives its steps.
const usualTraining = 2 * time.Minute

// worthAGlance is the number of values from which the Gaussian's fill takes more than a few seconds.
const worthAGlance = 10_000

var errTooLarge = errors.New("more than the page takes")

// A GPU is the executor of package wgsl.
type GPU interface {
	graph.Executor
	// Software reports whether the CPU stands in for the hardware.
	Software() bool
	// Tune fits the kernels to the device, and fails if they give a wrong answer.
	Tune(context.Context) error
	// Speed gives their operations a second.
	Speed(context.Context) (float64, error)
	Close()
}

// start takes the work as far as its final fill.
func (w *worker) start(ctx context.Context, request message.Request) (reply message.Reply, err error) {
	o, err := w.read(request.Work)
	if err != nil {
		return reply, err
	}
	if len(request.Model) > 0 && o.Model == nil {
		o.Model, _ = model.Decode("the kept model", request.Model) // One that cannot be read is learned again.
	}
	w.send(message.Reply{Record: w.record(), Backend: "cpu"})
	if o.Model == nil && len(w.data.Runs[0].States.Data) >= worthAGlance {
		w.glance(ctx, o)
	}
	if err := w.learn(ctx, o, request.Backend); err != nil {
		return reply, err
	}
	if err := w.edit(ctx, request.Edits); err != nil {
		return reply, err
	}
	var file bytes.Buffer
	err = w.session.Model().Encode(&file)
	return message.Reply{Outcome: w.outcome(), Model: file.Bytes()}, err
}

// read reads the work's files, and returns how to fill them.
func (w *worker) read(work message.Work) (o fill.Options, err error) {
	reading, o, err := interpret(work.Settings)
	if err != nil {
		return o, err
	}
	files, paths := fstest.MapFS{}, []string{}
	for _, f := range work.Files {
		if files[f.Name] != nil {
			return o, fmt.Errorf("two of the files have the name %s", f.Name)
		}
		files[f.Name], paths = &fstest.MapFile{Data: f.Data}, append(paths, f.Name)
	}
	reading.FS = files
	if work.Model.Name != "" {
		if o.Model, err = model.Decode(work.Model.Name, work.Model.Data); err != nil {
			return o, err
		}
	}
	w.data, err = fill.Read(paths, reading, o.Model)
	if err != nil && o.Model != nil && len(advice.Find(err.Error())) == 0 {
		w.send(message.Reply{Alert: fmt.Sprintf("%s does not fit (%v), so a new model is learned.", work.Model.Name, err)})
		o.Model = nil
		w.data, err = fill.Read(paths, reading, nil)
	}
	if err != nil {
		return o, err
	}
	if values := len(w.data.Runs[0].States.Data); values > message.MostValues {
		w.data = nil
		return o, fmt.Errorf("%s has %.1f million values, %w (%d million)", paths[0], float64(values)/1e6, errTooLarge, message.MostValues/1_000_000)
	}
	w.name = strings.TrimSuffix(paths[0], path.Ext(paths[0]))
	for _, extension := range []string{strings.ToLower(path.Ext(paths[0])), ".csv", ".nc", ".npz"} {
		if w.output = w.name + "-filled" + extension; extension != ".txt" && w.data.Writer.Check(w.output) == nil {
			break
		}
	}
	if o.Members == 0 && len(w.data.Layout.Grid) > 0 {
		o.Members = learn.FewMembers // A grid's members are dear on one thread.
	}
	o.Name, o.Executor = w.name, w.cpu
	o.Events.Note, o.Events.Progress = func(text string) { w.send(message.Reply{Note: text}) }, w.progress
	return o, nil
}

// glance sends a rough fill. Whatever makes it fail is met again, and reported, by the real one.
func (w *worker) glance(ctx context.Context, o fill.Options) {
	o.Events = learn.Events{}
	w.progress("taking a first look", 0)
	if s, err := fill.Glance(ctx, w.data, o); err == nil {
		rough := pictureOf(s)
		rough.IsGlance = true
		w.send(message.Reply{Outcome: rough})
	}
}

// learn fills by the Gaussian, and then trains the network. A GPU only trains: the
// network is tested and used on the CPU, so a faulty GPU cannot give a wrong fill.
func (w *worker) learn(ctx context.Context, o fill.Options, backend string) (err error) {
	if w.session, err = fill.Open(ctx, w.data, o); err != nil || !w.session.CanTrain() {
		return err
	}
	optional, abandon := context.WithCancel(ctx)
	defer abandon()
	w.abandon.Store(&abandon)
	w.send(message.Reply{Outcome: w.outcome()})
	w.progress("preparing the network", 0)

	training := fill.Training{Executor: w.cpu, Enough: func() bool {
		w.breathe()
		return w.hasEnough.Load()
	}}
	if o.Steps == 0 {
		training.Most = usualTraining
	}
	gpu, _ := guard(func() (GPU, error) { return w.chooseGPU(ctx, backend), nil })
	if gpu != nil {
		defer gpu.Close()
		training.Executor = gpu
		w.send(message.Reply{Backend: "webgpu"})
	}
	_, err = guard(func() (any, error) { return nil, w.session.Train(dom.Breathing(optional, w.breathe), training) })
	switch {
	case err == nil || ctx.Err() != nil:
		return err
	case optional.Err() != nil:
	case gpu != nil:
		cause, _, _ := strings.Cut(err.Error(), "\n")
		w.send(message.Reply{Alert: fmt.Sprintf("The GPU stopped working (%.240s), so the network is trained again on the CPU.", cause)})
		w.send(message.Reply{Record: w.record(), Backend: "cpu"})
		return w.learn(ctx, o, "cpu")
	default:
		w.send(message.Reply{Alert: fmt.Sprintf("The network could not be trained (%v), so the Gaussian's fill stands.", err)})
	}
	return nil
}

// chooseGPU returns the GPU if it works, and is either asked for or clearly faster.
func (w *worker) chooseGPU(ctx context.Context, backend string) GPU {
	// These networks are small, so a GPU trains them at well under its speed on a large convolution.
	const leastGain = 4
	if backend == "cpu" {
		return nil
	}
	gpu, err := w.openGPU(ctx)
	if err != nil {
		return nil
	}
	isFaster := func() bool {
		own, err := (&devicecheck.Meter{Least: 8 * time.Millisecond, Tries: 12}).Speed(ctx, w.cpu)
		speed, failure := gpu.Speed(ctx)
		return err == nil && failure == nil && speed > leastGain*own
	}
	if isAsked := backend == "webgpu"; (isAsked || !gpu.Software()) && gpu.Tune(ctx) == nil && (isAsked || isFaster()) {
		return gpu
	}
	gpu.Close()
	return nil
}
