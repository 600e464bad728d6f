//go:build js

package webgpu

import (
	"errors"
	"syscall/js"
)

// A Painter runs a compute shader and then fills a canvas with one triangle.
type Painter struct {
	compute *Pipeline
	render  js.Value
	format  js.Value
}

// NewPainter does not block. The render shader has the entry points cover and shade.
func (d *Device) NewPainter(compute, render Shader) *Painter {
	layout := d.layout(bindings{compute.Reads, compute.Writes})
	format := d.call(d.gpu, "getPreferredCanvasFormat")
	module := d.module(render.Name, render.Source)
	return &Painter{
		compute: &Pipeline{d.call(d.device, "createComputePipeline", d.describePipeline(compute, layout)), layout},
		format:  format,
		render: d.call(d.device, "createRenderPipeline", object{
			"layout":   "auto",
			"vertex":   object{"module": module, "entryPoint": "cover"},
			"fragment": object{"module": module, "entryPoint": "shade", "targets": list{object{"format": format}}},
		}),
	}
}

// AllocateNow returns a buffer without waiting to hear whether it was granted.
func (d *Device) AllocateNow(shape Shape) (b *Buffer, err error) {
	if try(func() { b = d.newBuffer(shape) }) != nil {
		return nil, ErrMemory
	}
	return b, nil
}

// Paint queues a picture, after the work submitted so far. It does not block.
func (d *Device) Paint(p *Painter, canvas js.Value, compute Dispatch, render Bindings) error {
	surface := d.call(canvas, "getContext", "webgpu")
	if !surface.Truthy() {
		return errors.New("the canvas already has a context of another kind")
	}
	compute.Pipeline = p.compute
	return try(func() {
		if !d.configures(surface) {
			d.call(surface, "configure", object{"device": d.device, "format": p.format, "alphaMode": "premultiplied"})
		}
		view := d.call(d.call(surface, "getCurrentTexture"), "createView")
		encoder := d.encode(d.record(Work{Dispatches: []Dispatch{compute}}))
		pass := d.call(encoder, "beginRenderPass", object{
			"colorAttachments": list{object{"view": view, "loadOp": "clear", "storeOp": "store"}},
		})
		d.call(pass, "setPipeline", p.render)
		d.call(pass, "setBindGroup", 0, d.bind(d.call(p.render, "getBindGroupLayout", 0), render))
		d.call(pass, "draw", 3)
		d.call(pass, "end")
		d.submit(encoder)
	})
}

// configures reports whether a canvas's context is known to be on this device.
func (d *Device) configures(surface js.Value) bool {
	if !surface.Get("getConfiguration").Truthy() {
		return false
	}
	configuration := d.call(surface, "getConfiguration")
	return configuration.Truthy() && configuration.Get("device").Equal(d.device)
}
