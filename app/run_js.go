package app

import (
	"context"

	"sda/app/internal/dom"
	"sda/app/internal/workers"
)

// Run takes over the document of web/static/index.html, and never returns.
// In a worker that the page has started, it draws members for the page instead.
func Run(devices Devices) {
	ctx, page := context.Background(), dom.Open()
	if employer, inWorker := dom.Employer(); inWorker {
		panic(workers.Serve(ctx, employer, devices.CPU, page.Breathe))
	}
	newApp(ctx, page, devices).loop()
}
