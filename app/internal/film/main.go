//go:build !js

// Film visits a built site in Chromium, and writes the README's animation and the manual's
// screenshot. `make pictures` runs it.
//
//	film SITE ANIMATION.gif SCREENSHOT.png
//
// Each frame waits for the page, so the animation shows nothing of its speed.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"sda/internal/atomicfile"
	"sda/internal/testkit/browser"
)

func main() {
	if err := record(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "film:", err)
		os.Exit(1)
	}
}

func record(paths []string) error {
	if len(paths) != 3 {
		return errors.New("give the site's folder, and the animation and the screenshot to write")
	}
	ctx, cancel := context.WithTimeout(context.Background(), 20*time.Minute)
	defer cancel()
	site := browser.Serve(paths[0])
	defer site.Close()
	tab, err := browser.Open(ctx, browser.Options{})
	if err != nil {
		return err
	}
	defer tab.Close()

	c := &camera{tab: tab, site: site.URL}
	c.resize(1000, 730)
	fillAFile(c)
	drawLorenz(c)
	placeALow(c)

	c.resize(1280, 860)
	c.open("model=lorenz63&example=multimodal&members=32")
	still := c.capture()
	if c.err != nil {
		return c.err
	}
	if err := atomicfile.Write(paths[1], c.animation.WriteGIF); err != nil {
		return err
	}
	return atomicfile.WriteBytes(paths[2], still)
}

func fillAFile(c *camera) {
	c.open("fill&sample=table&steps=300&members=32")
	c.scrollToFigure()
	c.frame(150)
	for range 3 {
		c.click("next-gap")
		c.frame(90)
	}
	c.click("tool-test")
	c.drag("chart", 6, func(done float64) (x, y float64) { return 0.62 + 0.2*done, 0.1 + 0.3*done })
	c.until("document.getElementById('verdict-of-trial').textContent.includes('hidden,')")
	c.frame(300)
}

func drawLorenz(c *camera) {
	c.open("model=lorenz63&members=24&length=65&obs=")
	c.scrollToFigure()
	c.frame(80)
	c.drag("sketch", 14, func(done float64) (x, y float64) { return 0.3 + 0.2*done, 0.075 + 0.15*done*done*(3-2*done) })
	c.frame(250)
}

func placeALow(c *camera) {
	c.open("model=weather&members=4&start=2010-01-01&obs=")
	c.showDay(5)
	c.scrollToFigure()
	c.frame(80)
	c.drag("sketch", 5, func(done float64) (x, y float64) { return 0.3 + 0.15*done, 0.62 - 0.15*done })
	c.frame(120)
	for day := 6; day < 9; day++ {
		c.showDay(day)
		c.frame(90)
	}
}
