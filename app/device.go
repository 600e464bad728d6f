package app

import (
	"context"
	"strings"

	"sda/app/internal/runner"
	"sda/app/internal/workers"
	"sda/engine/graph"
)

// Devices are what the page may compute on.
type Devices struct {
	// GPU opens the GPU, and is called again after that has failed. If there is
	// one that does not work, the error comes with a Device whose Faulty says so.
	GPU func(ctx context.Context) (Device, error)
	// CPU returns an executor that calls pause often.
	CPU func(pause func()) graph.Executor
}

// A Device is an executor, and what a GPU can do besides.
type Device struct {
	Executor graph.Executor
	// Name describes the hardware.
	Name string
	// Emulated means that software stands in for a GPU, so that every picture slows the run.
	Emulated bool
	// Paint fills a canvas, which is a js.Value, without waiting.
	Paint func(canvas any, field Field) error
	// Broke reports whether an error is the device's own, such as its loss or a refused allocation.
	Broke func(error) bool
	Close func()

	// The rest may be nil. Faulty reports whether an error would come again on a new device.
	Faulty func(error) bool
	// Tune fits the kernels to the device, and Speed gives their operations a second.
	// Without both, the device is taken to be faster than the CPU.
	Tune  func(ctx context.Context) error
	Speed func(ctx context.Context) (float64, error)
}

// A Field is one plane of some trajectories that a device holds.
type Field runner.Field

func (d Devices) forRunner() runner.Devices {
	return runner.Devices{CPU: d.CPU, GPU: func(ctx context.Context) (runner.Device, error) {
		gpu, err := d.GPU(ctx)
		device := runner.Device{
			Executor: gpu.Executor, Name: gpu.Name, Emulated: gpu.Emulated,
			Broke: gpu.Broke, Close: gpu.Close, Faulty: gpu.Faulty, Tune: gpu.Tune, Speed: gpu.Speed,
		}
		if gpu.Paint != nil {
			device.Paint = func(canvas any, f runner.Field) error { return gpu.Paint(canvas, Field(f)) }
		}
		return device, err
	}}
}

// newCrew returns a worker for each core of a small device. Of many cores it takes half,
// since the rest are usually slow or shared, and each worker needs memory of its own.
func (a *app) newCrew() *workers.Crew {
	cores := a.page.Cores()
	return &workers.Crew{Start: a.page.StartWorker, Size: min(cores, max(4, cores/2), 8), OnLoss: func(cause error) {
		a.queue.Tell(a.ctx, func() { a.say("A worker stopped (%v), so the page drew its members itself, which is slower.", cause) })
	}}
}

// onDevice returns a job that is [runner.Hardware.Use], with the visitor told of any trouble.
func (a *app) onDevice(work func(context.Context, runner.Device) error) func(context.Context) error {
	backend := a.backend
	return func(ctx context.Context) error {
		return a.hardware.Use(ctx, backend, a.announce, func(device runner.Device) error { return work(ctx, device) })
	}
}

func (a *app) announce(device runner.Device, failure error) {
	a.queue.Tell(a.ctx, func() {
		if a.device = device; device.Emulated {
			a.page.SpareGPU()
		}
		if failure == nil {
			return
		}
		a.letGo()
		remedy := "It has been restarted"
		if !device.IsGPU() {
			remedy = "The page now computes on the CPU, until it is reloaded"
		}
		// A compiler's complaint runs over many lines.
		cause, _, _ := strings.Cut(failure.Error(), "\n")
		a.say("The GPU stopped working. %s. Your drawing is kept.\nThe cause: %.240s", remedy, cause)
	})
}
