//go:build !js

package main

import (
	"bytes"
	"fmt"
	"image"
	"image/draw"
	"image/png"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"

	"sda/app/internal/export"
	"sda/internal/testkit/browser"
)

// A camera works the page and collects frames. After an error it does nothing.
type camera struct {
	tab       *browser.Tab
	site      string
	animation export.Animation
	// last is the latest frame, if there is one.
	last *image.RGBA
	err  error
}

func (c *camera) try(step func() error) {
	if c.err == nil {
		c.err = step()
	}
}

func (c *camera) resize(width, height int64) {
	c.try(func() error {
		_, err := chromedp.Call(c.tab.Context, emulation.SetDeviceMetricsOverride, emulation.SetDeviceMetricsOverrideParams{Width: width, Height: height, DeviceScaleFactor: 1})
		return err
	})
}

// run waits for some JavaScript, and returns the numbers that it gives.
func (c *camera) run(format string, arguments ...any) (numbers []float64) {
	c.try(func() (err error) {
		code := fmt.Sprintf("(async () => { %s; return [] })()", fmt.Sprintf(format, arguments...))
		numbers, err = chromedp.Run(c.tab.Context, chromedp.Evaluate[[]float64](code, chromedp.EvalAwaitPromise))
		return err
	})
	return numbers
}

func (c *camera) until(condition string) {
	c.run("while (!(%s)) await new Promise((resolve) => setTimeout(resolve, 20))", condition)
}

func (c *camera) finish() {
	c.until("['done', 'error'].includes(document.body?.dataset.state)")
	c.run("if (document.body.dataset.state == 'error') throw new Error(document.body.innerText)")
}

func (c *camera) open(fragment string) {
	c.try(func() error {
		return chromedp.Do(c.tab.Context, chromedp.Navigate("about:blank"), chromedp.Navigate(c.site+"#"+fragment))
	})
	c.finish()
}

func (c *camera) click(id string) { c.run("document.getElementById(%q).click()", id) }

func (c *camera) scrollToFigure() {
	c.run("scrollBy(0, document.querySelector('.card').getBoundingClientRect().y - 50)")
}

func (c *camera) showDay(day int) {
	c.run("const e = document.getElementById('frame'); e.value = %d; e.dispatchEvent(new Event('change'))", day)
}

// drag moves the mouse along a path, whose places are shares of an element's sides, with a frame for each move.
func (c *camera) drag(id string, moves int, path func(done float64) (x, y float64)) {
	box := c.run("const b = document.getElementById(%q).getBoundingClientRect(); return [b.x, b.y, b.width, b.height]", id)
	point := func(kind input.DispatchMouseEventType, done float64) {
		c.try(func() error {
			x, y := path(done)
			_, err := chromedp.Call(c.tab.Context, input.DispatchMouseEvent, input.DispatchMouseEventParams{
				Type: kind, X: box[0] + x*box[2], Y: box[1] + y*box[3], Button: "left", Buttons: 1, ClickCount: 1,
			})
			return err
		})
	}
	point(chromedp.MousePressed, 0)
	for move := range moves {
		point(chromedp.MouseMoved, float64(move+1)/float64(moves))
		c.frame(14)
	}
	point(chromedp.MouseReleased, 1)
	c.run("await new Promise((resolve) => setTimeout(resolve, 200))")
	c.finish()
}

// capture returns the window as a PNG file, once the page has had time to paint.
func (c *camera) capture() (file []byte) {
	c.run("await new Promise((resolve) => setTimeout(resolve, 100)); await new Promise(requestAnimationFrame)")
	c.try(func() (err error) {
		file, err = chromedp.Run(c.tab.Context, chromedp.CaptureScreenshot())
		return err
	})
	return file
}

// frame adds as much of the window as has changed.
func (c *camera) frame(hundredths int) {
	file := c.capture()
	c.try(func() error {
		decoded, err := png.Decode(bytes.NewReader(file))
		if err != nil {
			return err
		}
		whole := cropped(decoded, decoded.Bounds())
		c.animation.Recolour()
		c.animation.Add(cropped(whole, changed(c.last, whole)), hundredths)
		c.last = whole
		return nil
	})
}

func cropped(picture image.Image, to image.Rectangle) *image.RGBA {
	part := image.NewRGBA(to)
	draw.Draw(part, to, picture, to.Min, draw.Src)
	return part
}

// changed returns the rectangle that holds all the differences. It is never empty.
func changed(before, after *image.RGBA) (box image.Rectangle) {
	if before == nil {
		return after.Rect
	}
	for y := range after.Rect.Dy() {
		for x := range after.Rect.Dx() {
			if before.RGBAAt(x, y) != after.RGBAAt(x, y) {
				box = box.Union(image.Rect(x, y, x+1, y+1))
			}
		}
	}
	if box.Empty() {
		return image.Rect(0, 0, 1, 1)
	}
	return box
}
