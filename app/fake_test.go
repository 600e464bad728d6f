package app

import (
	"context"
	"errors"
	"image"
	"io/fs"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"testing"

	"sda/app/internal/dom"
	"sda/app/internal/dom/domtest"
	"sda/app/internal/draw"
	"sda/app/internal/workers"
	"sda/engine/cpu"
	"sda/engine/graph"
	"sda/web"
)

// fakePage is a browser with no pixels. It fails the test if the app names an
// element that the real HTML lacks, or draws to a place that is not a number.
type fakePage struct {
	t      *testing.T
	handle func(dom.Event)
	// site is what Fetch serves.
	site map[string][]byte

	mutex sync.Mutex
	ids   map[string]bool
	// facts holds "id.property" for all that was set.
	facts    map[string]string
	saved    map[string][]byte
	fragment string
}

func newFakePage(t *testing.T) *fakePage {
	p := &fakePage{t: t, site: map[string][]byte{}, facts: map[string]string{}, saved: map[string][]byte{}}
	p.ids = map[string]bool{dom.Body: true, dom.Root: true}
	html, err := fs.ReadFile(web.Static(), "index.html")
	if err != nil {
		t.Fatal(err)
	}
	for _, match := range regexp.MustCompile(` id="([^"]+)"`).FindAllSubmatch(html, -1) {
		p.ids[string(match[1])] = true
	}
	return p
}

func (p *fakePage) set(id, property, value string) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if !p.ids[id] {
		p.t.Errorf("the page has no element %q", id)
	}
	p.facts[id+"."+property] = value
}

func (p *fakePage) get(fact string) string {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	return p.facts[fact]
}

func (p *fakePage) Listen(handle func(dom.Event))       { p.handle = handle }
func (p *fakePage) RequestFrame()                       { go p.handle(dom.Event{Kind: dom.Frame}) }
func (p *fakePage) SpareGPU()                           {}
func (p *fakePage) Breathe()                            {}
func (p *fakePage) SetText(id, text string)             { p.set(id, "text", text) }
func (p *fakePage) SetAttribute(id, name, value string) { p.set(id, name, value) }
func (p *fakePage) SetStyle(id, name, value string)     { p.set(id, name, value) }
func (p *fakePage) Value(id string) string              { return p.get(id + ".value") }
func (p *fakePage) SetValue(id, value string)           { p.set(id, "value", value) }
func (p *fakePage) Bounds(string) draw.Rect             { return draw.Rect{W: 700, H: 500} }
func (p *fakePage) Canvas(string) draw.Canvas           { return fakeCanvas{p} }
func (p *fakePage) Handle(string) any                   { return nil }
func (p *fakePage) Prefers(query string) bool           { return strings.Contains(query, "motion") }
func (p *fakePage) Fragment() string                    { return p.fragment }
func (p *fakePage) SetFragment(fragment string)         { p.fragment = fragment }
func (p *fakePage) Address() string                     { return "#" + p.fragment }
func (p *fakePage) Describe() string                    { return "a fake" }
func (p *fakePage) Save(name string, data []byte)       { p.saved[name] = data }

func (p *fakePage) LoadFiller(context.Context) error { return nil }

func (p *fakePage) HandOver(files []dom.File, _ string) {
	p.set(dom.Body, "handed", strconv.Itoa(len(files)))
}

func (p *fakePage) Cores() int { return 2 }

// StartWorker runs one in a goroutine.
func (p *fakePage) StartWorker() (dom.Port, error) {
	ours, theirs := domtest.Pipe()
	go func() { _ = workers.Serve(p.t.Context(), theirs, newCPU, p.Breathe) }()
	return ours, nil
}

func newCPU(pause func()) graph.Executor {
	executor := cpu.New()
	executor.Pause = pause
	return executor
}

func (p *fakePage) SetFlag(id, name string, on bool) {
	p.set(id, name, map[bool]string{true: "true"}[on])
}

func (p *fakePage) SetChildren(id string, children ...dom.Node) { p.set(id, "text", p.adopt(children)) }

func (p *fakePage) adopt(nodes []dom.Node) (text string) {
	for _, n := range nodes {
		if len(n.Attributes) > 0 && n.Attributes[0] == "id" {
			p.mutex.Lock()
			p.ids[n.Attributes[1]] = true
			p.mutex.Unlock()
		}
		text += n.Text + "|" + p.adopt(n.Children)
	}
	return text
}

func (p *fakePage) Render(_, _, _ float64, paint func(draw.Canvas)) *image.RGBA {
	paint(fakeCanvas{p})
	return image.NewRGBA(image.Rect(0, 0, 8, 8))
}

func (p *fakePage) PNG(_ context.Context, pixels *image.RGBA) ([]byte, error) { return pixels.Pix, nil }

func (p *fakePage) Fetch(_ context.Context, address string) ([]byte, error) {
	if data := p.site[address]; data != nil {
		return data, nil
	}
	return nil, errors.New("not found")
}

func (p *fakePage) KeepOffline(context.Context, string, []byte) error { return nil }

func (p *fakePage) Copy(_ context.Context, text string) error {
	p.set(dom.Root, "clipboard", text)
	return nil
}

type fakeCanvas struct{ page *fakePage }

func (c fakeCanvas) Bounds() draw.Rect                        { return c.page.Bounds("") }
func (c fakeCanvas) Stroke(path *draw.Path, pen draw.Pen)     { c.Fill(path, pen.Colour) }
func (c fakeCanvas) Image(*image.RGBA, draw.Rect, bool)       {}
func (c fakeCanvas) Clip(_ draw.Rect, paint func())           { paint() }
func (c fakeCanvas) Text(s string, _, _ float64, _ draw.Font) { c.check(s, "NaN") }
func (c fakeCanvas) Fill(path *draw.Path, _ draw.Colour)      { c.check(path.String(), "92233720") }

// check looks for what NaN becomes in a text or a path.
func (c fakeCanvas) check(text, symptom string) {
	if strings.Contains(text, symptom) {
		c.page.t.Errorf("NaN was drawn: %.80s", text)
	}
}
