package app

import (
	"context"

	"sda/app/internal/dom"
)

// Run takes over the document of web/static/index.html, and never returns.
func Run(devices Devices) { newApp(context.Background(), dom.Open(), devices).loop() }
