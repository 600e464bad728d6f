package dom

import (
	"context"
	"fmt"
	"image"
	"math"
	"syscall/js"

	"sda/app/internal/draw"
)

// Bounds implements [Page].
func (b *Browser) Bounds(id string) draw.Rect {
	box := b.element(id).Call("getBoundingClientRect")
	return draw.Rect{W: box.Get("width").Float(), H: box.Get("height").Float()}
}

// Handle implements [Page].
func (b *Browser) Handle(id string) any {
	b.fit(id, b.Bounds(id))
	return b.element(id)
}

// fit gives a canvas the screen's pixels, up to a number that phones can spare,
// and returns how many there are to a unit.
func (b *Browser) fit(id string, bounds draw.Rect) float64 {
	scale := min(2.5, b.window.Get("devicePixelRatio").Float())
	b.SetAttribute(id, "width", fmt.Sprint(max(1, math.Round(scale*bounds.W))))
	b.SetAttribute(id, "height", fmt.Sprint(max(1, math.Round(scale*bounds.H))))
	return scale
}

// SpareGPU implements [Page].
func (b *Browser) SpareGPU() { b.sparesGPU = true }

// Canvas implements [Page].
func (b *Browser) Canvas(id string) draw.Canvas {
	bounds := b.Bounds(id)
	return b.newCanvas(b.element(id), bounds, b.fit(id, bounds))
}

// Render implements [Page].
func (b *Browser) Render(width, height, scale float64, paint func(draw.Canvas)) *image.RGBA {
	pixels := image.NewRGBA(image.Rect(0, 0, int(width*scale), int(height*scale)))
	element := b.window.Get("OffscreenCanvas").New(pixels.Rect.Dx(), pixels.Rect.Dy())
	c := b.newCanvas(element, draw.Rect{W: width, H: height}, scale)
	paint(c)
	js.CopyBytesToGo(pixels.Pix, c.context.Call("getImageData", 0, 0, pixels.Rect.Dx(), pixels.Rect.Dy()).Get("data"))
	element.Set("width", 0) // The memory goes now, not when Go next collects.
	return pixels
}

// PNG implements [Page].
func (b *Browser) PNG(ctx context.Context, pixels *image.RGBA) ([]byte, error) {
	blob, err := await(ctx, func() js.Value { return b.upload(pixels).Call("convertToBlob") })
	if err != nil {
		return nil, err
	}
	return bytesOf(ctx, blob)
}

// upload returns a canvas that holds some pixels until the next call.
func (b *Browser) upload(pixels *image.RGBA) js.Value {
	width, height := pixels.Rect.Dx(), pixels.Rect.Dy()
	if b.scratch.IsUndefined() {
		b.scratch = b.window.Get("OffscreenCanvas").New(width, height).Call("getContext", "2d", map[string]any{"willReadFrequently": true})
	}
	source := b.scratch.Get("canvas")
	source.Set("width", width)
	source.Set("height", height)
	data := b.scratch.Call("createImageData", width, height)
	js.CopyBytesToJS(data.Get("data"), pixels.Pix)
	b.scratch.Call("putImageData", data, 0, 0)
	return source
}

type canvas struct {
	*Browser
	context js.Value
	bounds  draw.Rect
}

func (b *Browser) newCanvas(element js.Value, bounds draw.Rect, scale float64) canvas {
	c := canvas{b, element.Call("getContext", "2d", map[string]any{"willReadFrequently": b.sparesGPU}), bounds}
	c.context.Call("setTransform", scale, 0, 0, scale, 0, 0)
	c.context.Call("clearRect", 0, 0, bounds.W+1, bounds.H+1)
	c.context.Set("lineJoin", "round")
	c.context.Set("textBaseline", "middle")
	c.context.Set("imageSmoothingQuality", "high")
	return c
}

func (c canvas) Bounds() draw.Rect { return c.bounds }

func (c canvas) path(p *draw.Path) js.Value { return c.window.Get("Path2D").New(p.String()) }

func (c canvas) Stroke(path *draw.Path, pen draw.Pen) {
	c.context.Set("strokeStyle", pen.Colour.String())
	c.context.Set("lineWidth", pen.Width)
	if pen.Dashed {
		c.context.Call("setLineDash", []any{5, 3.5})
		defer c.context.Call("setLineDash", []any{})
	}
	c.context.Call("stroke", c.path(path))
}

func (c canvas) Fill(path *draw.Path, colour draw.Colour) {
	c.context.Set("fillStyle", colour.String())
	c.context.Call("fill", c.path(path))
}

func (c canvas) Text(text string, x, y float64, font draw.Font) {
	weight, room := 400, font.Room
	if font.Bold {
		weight = 600
	}
	if room == 0 {
		room = c.bounds.W
	}
	c.context.Set("font", fmt.Sprintf(`%d %gpx Inter, system-ui, -apple-system, "Segoe UI", sans-serif`, weight, font.Size))
	c.context.Set("textAlign", string(font.Align))
	c.context.Set("fillStyle", font.Colour.String())
	c.context.Call("fillText", text, x, y, room)
}

func (c canvas) Image(pixels *image.RGBA, into draw.Rect, smooth bool) {
	c.context.Set("imageSmoothingEnabled", smooth)
	c.context.Call("drawImage", c.upload(pixels), into.X, into.Y, into.W, into.H)
}

func (c canvas) Clip(to draw.Rect, paint func()) {
	c.context.Call("save")
	c.context.Call("clip", c.path(new(draw.Path).Box(to)))
	paint()
	c.context.Call("restore")
}
