package app

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"sda/app/internal/editor"
	"sda/app/internal/twin"
	"sda/app/internal/view"
	"sda/engine/model"
	"sda/internal/data/scene"
	"sda/internal/site/catalog"
)

// library is the models on offer, the site's and then the visitor's.
type library struct {
	entries   []catalog.Entry
	documents map[string]*editor.Document
	// uncached holds, for each downloaded model that is yet to give a result, the job that then puts its file in the offline cache.
	uncached map[*editor.Document]func(context.Context) error
	// orphan is a scene whose model is not here, kept in case its file is dropped.
	orphan *scene.Scene
	// keepsAddress leaves a link that could not be opened in the address, until the visitor does something else.
	keepsAddress bool
}

func (a *app) newDocument(ctx context.Context, fileName string, data []byte) (*editor.Document, error) {
	prior, err := model.Decode(fileName, data)
	if err != nil {
		return nil, err
	}
	subject, err := editor.NewSubject(ctx, prior, a.page.Breathe)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", fileName, err)
	}
	subject.File = data
	a.fetchLand(ctx, subject.Atlas)
	return &editor.Document{Subject: subject}, nil
}

func (a *app) start() {
	a.documents, a.uncached = map[string]*editor.Document{}, map[*editor.Document]func(context.Context) error{}
	if err := json.Unmarshal([]byte(a.page.Value("catalog")), &a.entries); err != nil || len(a.entries) == 0 {
		a.phase, a.status = failed, "This site has no models. Drop a model file on the page."
	} else {
		a.followLink()
	}
	a.redraw()
}

// followLink opens the scene in the address. A link that cannot be used leaves
// the drawing as it is or, on arrival, gives what can be saved of it.
func (a *app) followLink() {
	a.readBackend()
	if isFillersLink(a.page.Fragment()) {
		a.handOver(nil, a.page.Fragment())
		return
	}
	s, err := scene.ParseLink(a.page.Fragment())
	a.keepsAddress = err != nil && a.Document == nil
	if err != nil {
		a.say("This link is damaged: %v.", err)
		if a.Document != nil {
			a.setAddress(a.Scene)
			return
		}
	}
	a.open(s)
}

// open shows a scene, once its model is here.
func (a *app) open(s scene.Scene) {
	if s.Model == "" && len(a.entries) > 0 {
		s.Model = a.entries[0].Name
	}
	a.loader.Stop()
	i := slices.IndexFunc(a.entries, func(e catalog.Entry) bool { return e.Name == s.Model })
	switch {
	case a.documents[s.Model] != nil:
		a.switchTo(a.documents[s.Model], s)
	case i >= 0:
		a.download(a.entries[i], s)
	default:
		a.say("This scene needs the model %q, which this site does not have. Drop its file on the page to open the scene.", s.Model)
		a.orphan = &s
		if a.Document == nil && len(a.entries) > 0 {
			a.keepsAddress = true
			a.open(scene.Scene{})
		} else if a.Document != nil {
			a.setAddress(a.Scene)
		}
	}
}

func (a *app) download(entry catalog.Entry, s scene.Scene) {
	a.halt()
	a.phase, a.status = loading, fmt.Sprintf("Loading %s (%.1f MB)…", titleOf(entry.Name), float64(entry.Bytes)/1e6)
	a.queue.Spawn(&a.loader, func(ctx context.Context) error {
		data, err := a.page.Fetch(ctx, entry.Address)
		if err != nil {
			return err
		}
		d, err := a.newDocument(ctx, entry.Name, data)
		if err != nil {
			return err
		}
		a.queue.Tell(ctx, func() {
			a.uncached[d] = func(ctx context.Context) error { return a.page.KeepOffline(ctx, entry.Address, data) }
			a.documents[entry.Name] = d
			a.switchTo(d, s)
		})
		return nil
	}, func(err error) {
		a.phase, a.status = failed, "The download failed."
		a.say("%s could not be downloaded (%v). Your drawing is kept.", titleOf(entry.Name), err)
		a.retry = func() { a.open(s) }
		if a.Document != nil {
			a.setAddress(a.Scene)
		}
	})
}

// switchTo makes a document the current one, and shows a scene in it.
func (a *app) switchTo(d *editor.Document, s scene.Scene) {
	if d != a.Document {
		a.halt()
		a.forget()
		a.Document = d
		a.filter, a.physics, a.firstRow = false, false, 0
		p := &a.picture
		p.Model, p.Step, p.Member, p.Variable, p.Cursor, p.Marked = d.Description(), 0, 0, 0, nil, false
		if p.Atlas, a.tool = d.Atlas, a.tools()[0]; a.showsPressure() {
			p.Step = twin.EventStep(cmp.Or(s.Length, d.Examples[0].Length))
		}
	}
	complete, err := d.Complete(s)
	if err != nil {
		a.say("This scene cannot be used: %v.", err)
		if complete = d.Scene; complete.Model == "" {
			complete, _ = d.Complete(scene.Scene{Model: s.Model}) // A model's own example is always valid.
		}
	}
	a.Remember(complete)
	a.show(complete)
	a.play(a.picture.Kind() == view.Map && complete.Example != "" && !a.page.Prefers("(prefers-reduced-motion: reduce)"))
}

// chooseModel returns to the work on a model, or opens its first example.
func (a *app) chooseModel(name string) {
	s := scene.Scene{Model: name}
	if d := a.documents[name]; d != nil && d.Scene.Model != "" {
		s = d.Scene
	}
	a.keepsAddress = false
	a.open(s)
}

func titleOf(name string) string {
	if title, ok := map[string]string{"lorenz63": "Lorenz 1963", "lorenz96": "Lorenz 1996", "kolmogorov": "Turbulence", "weather": "Weather", "predators": "Predators"}[name]; ok {
		return title
	}
	return name
}
