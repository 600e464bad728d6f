//go:build js

package wgsl

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"sda/engine/graph"
	"sda/internal/devicecheck"
	"sda/wgsl/internal/lower"
	"sda/wgsl/internal/shader"
	"sda/wgsl/internal/webgpu"
)

// Executor is a [graph.Executor] on one WebGPU device.
type Executor struct {
	device    *webgpu.Device
	target    lower.Target
	pool      pool
	easel     *easel
	compiling sync.Mutex
	pipelines map[shader.Kernel]*webgpu.Pipeline
	meter     devicecheck.Meter
	speeds    map[lower.Tile]float64 // of the tiles that have been timed

	dispatches int
}

// New asks the browser for a device, and checks it against the Go executor. Without
// one the error is an [ErrUnavailable], and with a bad one an [ErrFaulty].
func New(ctx context.Context) (*Executor, error) {
	device, err := webgpu.Open(ctx)
	if err != nil {
		return nil, err
	}
	e := &Executor{
		device:    device,
		target:    lower.NewTarget(device.Software, device.Quads),
		pool:      pool{device: device},
		pipelines: map[shader.Kernel]*webgpu.Pipeline{},
		meter:     devicecheck.Meter{Least: 30 * time.Millisecond, Tries: 3},
		speeds:    map[lower.Tile]float64{},
	}
	if err := e.withTile(e.target.Tile, func() error { return e.check(ctx) }); err != nil {
		e.Close()
		return nil, err
	}
	return e, nil
}

// Name returns "webgpu".
func (e *Executor) Name() string { return "webgpu" }

// Adapter returns the browser's description of the hardware.
func (e *Executor) Adapter() string { return e.device.Name }

// Software reports whether the adapter runs on the processor.
func (e *Executor) Software() bool { return e.device.Software }

// Close destroys the device. The programs then fail with [ErrLost].
func (e *Executor) Close() {
	e.device.Close()
	e.pool.trim(0)
}

// Stats counts what an executor holds and what it has done.
type Stats struct {
	// Buffers and Bytes are the device's memory, in use or kept for reuse.
	Buffers, Bytes int
	// Pipelines is the number of compiled shaders.
	Pipelines int
	// Callbacks is the number of Go functions that JavaScript holds.
	Callbacks int
	// Dispatches and Calls, from Go to JavaScript, are totals so far.
	Dispatches, Calls int
}

// Stats returns the present counts.
func (e *Executor) Stats() Stats {
	return Stats{
		Buffers: e.pool.buffers, Bytes: e.pool.bytes, Pipelines: len(e.pipelines),
		Callbacks: e.device.Callbacks, Dispatches: e.dispatches, Calls: e.device.Calls,
	}
}

// Compile implements [graph.Executor]. Pipelines are kept, and do not depend on
// shapes, so only the first program of its kind waits for the shader compiler.
func (e *Executor) Compile(updates ...graph.Update) (graph.Program, error) {
	e.compiling.Lock()
	defer e.compiling.Unlock()
	plan, err := lower.Updates(e.target, updates...)
	if errors.Is(err, lower.ErrTooLarge) {
		return nil, fmt.Errorf("%w: %w", ErrMemory, err)
	}
	if err != nil {
		return nil, err
	}
	if err := e.compileKernels(plan.Dispatches); err != nil {
		return nil, err
	}
	return e.load(plan)
}

func (e *Executor) compileKernels(dispatches []lower.Dispatch) error {
	var kernels []shader.Kernel
	var shaders []webgpu.Shader
	for _, d := range dispatches {
		if e.pipelines[d.Kernel] == nil && !slices.Contains(kernels, d.Kernel) {
			kernels = append(kernels, d.Kernel)
			shaders = append(shaders, source(d.Kernel, len(d.Reads), len(d.Writes)))
		}
	}
	pipelines, err := e.device.Compile(shaders...)
	for i, p := range pipelines {
		e.pipelines[kernels[i]] = p
	}
	return err
}

func source(k shader.Kernel, reads, writes int) webgpu.Shader {
	return webgpu.Shader{Name: k.String(), Source: k.Source(), Reads: reads, Writes: writes}
}
