package app

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"sda/app/internal/dom"
	"sda/app/internal/sketch"
	"sda/engine/model"
	"sda/engine/state"
	"sda/engine/tensor"
	"sda/internal/data/scene"
	"sda/internal/data/series"
	"sda/internal/site/catalog"
	"sda/web"
)

// A visitor uses the app through a fake page.
type visitor struct {
	*testing.T
	app  *app
	page *fakePage
}

func noGPU(context.Context) (Device, error) { return Device{}, errors.New("no adapter") }

func arrive(t *testing.T, fragment string, gpu func(context.Context) (Device, error)) *visitor {
	page := newFakePage(t)
	var entries []catalog.Entry
	for _, name := range []string{"lorenz63", "lorenz96", "kolmogorov", "predators"} {
		page.site[name], _ = web.Model(name)
		entries = append(entries, catalog.Entry{Name: name, Address: name})
	}
	list, err := json.Marshal(entries)
	if err != nil {
		t.Fatal(err)
	}
	page.SetValue("catalog", string(list))
	page.fragment = fragment
	v := &visitor{t, newApp(t.Context(), page, Devices{GPU: gpu, CPU: newCPU}), page}
	go v.app.loop()
	v.finish()
	return v
}

// look reads the app's state in its own goroutine, once all earlier events are handled.
func look[T any](v *visitor, read func(*app) T) (value T) {
	v.app.queue.Tell(v.Context(), func() {
		v.app.render()
		value = read(v.app)
	})
	return value
}

func (v *visitor) until(what string, holds func(*app) bool) {
	v.Helper()
	for deadline := time.Now().Add(3 * time.Minute); !look(v, holds); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			v.Fatalf("never %s: %s", what, v.page.get("notice-text.text"))
		}
	}
}

func (v *visitor) finish() {
	v.Helper()
	v.until("finished", func(a *app) bool { return a.phase == done || a.phase == failed })
	if look(v, func(a *app) phase { return a.phase }) == failed {
		v.Fatal(v.page.get("notice-text.text"))
	}
}

func (v *visitor) send(e dom.Event) { v.page.handle(e) }

func (v *visitor) click(id string) { v.send(dom.Event{Kind: dom.Click, Target: id, Value: "true"}) }

func (v *visitor) set(id, value string) {
	v.send(dom.Event{Kind: dom.Change, Target: id, Value: value})
}

func (v *visitor) stroke(spots ...sketch.Spot) {
	look(v, func(a *app) bool {
		a.picture.Next = nil // A press on the ring would observe it instead.
		for i, spot := range spots {
			a.handle(dom.Event{Kind: []dom.Kind{dom.Press, dom.Move}[min(i, 1)], Target: "sketch", At: a.surface().Place(spot)})
		}
		a.handle(dom.Event{Kind: dom.Release, Target: "sketch"})
		return true
	})
}

// drop gives the page files, as names and contents in turn, and waits until they are read.
func (v *visitor) drop(files ...string) {
	e := dom.Event{Kind: dom.Drop}
	for i := 0; i < len(files); i += 2 {
		read := func(context.Context) ([]byte, error) { return []byte(files[i+1]), nil }
		e.Files = append(e.Files, dom.File{Name: files[i], Size: len(files[i+1]), Read: read})
	}
	v.send(e)
	<-look(v, func(a *app) <-chan struct{} { return a.reader.Ended() })
}

func (v *visitor) download(button, name string) []byte {
	v.Helper()
	look(v, func(*app) bool { delete(v.page.saved, name); return true })
	v.click(button)
	v.until("saved "+name, func(*app) bool { return v.page.saved[name] != nil })
	return look(v, func(*app) []byte { return v.page.saved[name] })
}

// scene returns what the address holds.
func (v *visitor) scene() scene.Scene {
	v.Helper()
	s, err := scene.ParseLink(look(v, func(*app) string { return v.page.fragment }))
	if err != nil {
		v.Fatal(err)
	}
	return s
}

func (v *visitor) text(id string) string {
	return look(v, func(*app) string { return v.page.get(id + ".text") })
}

func (v *visitor) expect(id, part string) {
	v.Helper()
	if text := v.text(id); !strings.Contains(text, part) {
		v.Errorf("#%s says %q, without %q", id, text, part)
	}
}

// ownModel returns the file of an untrained model of a user's data, with some known inputs.
func ownModel(t *testing.T, name string, layout state.Layout, source series.Source) string {
	m := &model.Model{Tensors: map[string]tensor.Dense{}, Description: model.Description{
		Name: name, Layout: layout, TimeStep: 1, Window: 4, Context: 2 * len(source.Cycles),
		Network: model.Architecture{Kind: "gated", Channels: []int{8}, Blocks: []int{1}, Dilations: []int{1}},
	}}
	for range layout.Variables {
		m.Mean, m.Std = append(m.Mean, 10), append(m.Std, 2)
	}
	m.Initialise(rand.New(rand.NewPCG(1, 2)))
	var file bytes.Buffer
	var err error
	if m.Source, err = source.Encode(); err == nil {
		err = m.Encode(&file)
	}
	if err != nil {
		t.Fatal(err)
	}
	return file.String()
}
