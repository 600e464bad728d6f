package fill

import (
	"context"
	"fmt"
	"path"
	"strings"

	"sda/app/fill/internal/message"
	"sda/app/internal/dom"
	"sda/internal/invented"
)

// arrive opens the files that were handed over, or the sample that the address names, or else the work that was kept.
func (f *filler) arrive(files []dom.File) {
	sample := f.address.Get("sample")
	if f.address.Del("sample"); sample != "" { // A reload then brings back the work, and does not begin it again.
		f.address.Del("fill")
		f.page.SetFragment(strings.TrimSuffix("fill&"+f.address.Encode(), "&"))
	}
	switch {
	case len(files) > 0:
		f.receive(files)
	case sample != "":
		f.trySample(sample)
	default:
		f.restore()
	}
}

func (f *filler) trySample(kind string) {
	f.open(func(context.Context) (func(), error) {
		file := invented.Station(60)
		if kind == "grid" {
			file = invented.Sea(16, 20)
		}
		return func() { f.begin([]message.File{{Name: file.Name, Data: file.Data}}, message.File{}) }, nil
	})
}

// open runs a job that fetches some work, and then the step that it returns.
func (f *filler) open(job func(context.Context) (step func(), err error)) {
	f.isOpening, f.notice = true, ""
	f.queue.Spawn(&f.opener, func(ctx context.Context) error {
		step, err := job(ctx)
		if err == nil {
			f.queue.Tell(ctx, func() {
				f.isOpening = false
				step()
			})
		}
		return err
	}, func(err error) {
		f.isOpening = false
		f.say("%v", err)
	})
}

// receive fills the files of one record, with a model if one is among them. A model alone fills the present record.
func (f *filler) receive(files []dom.File) {
	isModel := func(name string) bool { return strings.EqualFold(path.Ext(name), ".safetensors") }
	f.open(func(ctx context.Context) (func(), error) {
		var names []string
		size := 0
		for _, file := range files {
			if size += file.Size; !isModel(file.Name) {
				names = append(names, file.Name)
			}
		}
		if size > message.MostBytes {
			return func() {
				f.clear()
				f.names, f.isTooLarge = names, true
				f.failure = fmt.Sprintf("%s has %d MiB, more than the page takes (%d MiB)", files[0].Name, (size+1<<20-1)>>20, message.MostBytes>>20)
			}, nil
		}
		var record []message.File
		var model message.File
		for _, file := range files {
			data, err := file.Read(ctx)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", file.Name, err)
			}
			if isModel(file.Name) {
				model = message.File{Name: file.Name, Data: data}
			} else {
				record = append(record, message.File{Name: file.Name, Data: data})
			}
		}
		return func() {
			switch {
			case len(record) > 0:
				f.begin(record, model)
			case len(f.work.Files) > 0:
				f.work.Model = model
				f.restart()
			default:
				f.say("%s is a model. Drop it together with the file that it is to fill.", model.Name)
			}
		}, nil
	})
}

// begin replaces the work with that on other files.
func (f *filler) begin(files []message.File, model message.File) {
	f.clear()
	f.work = message.Work{Files: files, Model: model, Settings: message.Settings{}}
	for _, name := range []string{"steps", "members", "seed", "unseen"} {
		if f.address.Has(name) {
			f.work.Settings[name] = f.address[name]
		}
	}
	f.restart()
}

// clear ends the work, and leaves the page as it is without any.
func (f *filler) clear() {
	f.listener.Stop()
	f.names, f.work, f.result, f.run, f.plot, f.readout = nil, message.Work{}, message.Result{}, run{}, nil, ""
	f.navigation, f.gesture, f.tool = navigation{}, gesture{}, move
}
