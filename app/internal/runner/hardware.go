package runner

import (
	"cmp"
	"context"
	"fmt"
	"sync"
	"time"

	"sda/app/internal/draw"
	"sda/app/internal/reuse"
	"sda/app/internal/workers"
	"sda/engine/graph"
	"sda/internal/devicecheck"
)

// A Backend is the visitor's choice of device.
type Backend string

// The backends. A GPU that fails gives way to the CPU whatever was chosen.
const (
	Faster Backend = ""
	WebGPU Backend = "webgpu"
	CPU    Backend = "cpu"
)

// Hardware chooses a device when a job first needs one, and replaces it when it breaks.
type Hardware struct {
	Devices
	// Crew draws the members whenever the device is the CPU.
	Crew *workers.Crew
	// cpu is the executor of the page's own thread.
	cpu graph.Executor

	mutex   sync.Mutex
	backend Backend
	device  Device
	// gpu is the device's executor, if it is one, and trusted is the run that it last drew as the CPU does.
	gpu     *reuse.Executor
	trusted runShape
	// cpuSpeed is one thread's, in operations a second, or 0 until it is measured.
	cpuSpeed float64
	// breaks counts the GPU's failures since it last finished a job.
	breaks int
}

// NewHardware returns hardware with no device open. The CPU calls breathe often.
func NewHardware(devices Devices, workers *workers.Crew, breathe func()) *Hardware {
	h := &Hardware{Devices: devices, Crew: workers, cpu: devices.CPU(breathe)}
	workers.Own = &reuse.Executor{Executor: h.cpu}
	return h
}

// mostBreaks is how often in a row the GPU may fail before the CPU takes over.
const mostBreaks = 2

// Use runs work on a device, and again on a new one for as long as that breaks.
// Each device is announced first, with any failure of a GPU that led to it.
func (h *Hardware) Use(ctx context.Context, backend Backend, announce func(Device, error), work func(Device) error) error {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	if backend != h.backend {
		h.close()
		h.backend = backend
	}
	var cause error
	for {
		if h.device.Executor == nil {
			cause = cmp.Or(h.choose(context.WithoutCancel(ctx)), cause)
		}
		announce(h.device, cause)
		switch cause = guard(ctx, func(context.Context) error { return work(h.device) }); {
		case cause == nil:
			h.breaks = 0
			return nil
		case !h.device.IsGPU():
			return cause
		case h.device.isFaulty(cause):
			h.breaks = mostBreaks
		case h.device.Broke(cause):
			h.breaks++
		default:
			return cause
		}
		h.close()
	}
}

func (h *Hardware) close() {
	if h.device.IsGPU() {
		h.gpu.Release()
		h.device.Close()
	}
	h.device, h.gpu, h.trusted = Device{Emulated: h.device.Emulated}, nil, runShape{}
}

// choose opens a device. Its error is that of a GPU which does not work.
func (h *Hardware) choose(ctx context.Context) (failure error) {
	reason := "the address asks for the CPU"
	if h.breaks >= mostBreaks {
		reason = "the GPU has failed"
	} else if h.backend != CPU {
		failure = guard(ctx, func(ctx context.Context) (err error) {
			reason, err = h.tryGPU(ctx)
			return err
		})
	}
	if failure != nil {
		reason, h.breaks = failure.Error(), mostBreaks
	} else if reason == "" {
		return nil
	}
	h.close()
	h.device.Executor, h.device.Name = h.cpu, reason
	return failure
}

// tryGPU opens the GPU, and returns its failure or any other reason not to use it.
func (h *Hardware) tryGPU(ctx context.Context) (reason string, failure error) {
	gpu, err := h.GPU(ctx)
	if err != nil {
		if gpu.isFaulty(err) {
			return "", err
		}
		return err.Error(), nil
	}
	h.device, h.gpu = gpu, &reuse.Executor{Executor: gpu.Executor}
	if gpu.Tune == nil || gpu.Speed == nil {
		return "", nil
	}
	return h.race(ctx, gpu)
}

// race tunes a GPU, and returns a sentence if the CPU's threads together are faster.
func (h *Hardware) race(ctx context.Context, gpu Device) (reason string, err error) {
	if h.backend == WebGPU {
		return "", gpu.Tune(ctx)
	}
	cpu, err := h.threadSpeed(ctx)
	if err != nil {
		return "", err
	}
	cpu *= float64(h.Crew.Threads())
	// Tuning takes time, and is not expected to gain more than this factor.
	const mostGain = 4
	speed, err := gpu.Speed(ctx)
	if err == nil && mostGain*speed > cpu {
		if err = gpu.Tune(ctx); err == nil {
			speed, err = gpu.Speed(ctx)
		}
	}
	if err != nil || speed > cpu {
		return "", err
	}
	return fmt.Sprintf("the CPU measures %s GFLOPS, and %s only %s", gigaflops(cpu), gpu.Name, gigaflops(speed)), nil
}

func (h *Hardware) threadSpeed(ctx context.Context) (_ float64, err error) {
	if h.cpuSpeed == 0 {
		h.cpuSpeed, err = (&devicecheck.Meter{Least: 8 * time.Millisecond, Tries: 12}).Speed(ctx, h.cpu)
	}
	return h.cpuSpeed, err
}

// speed returns the operations a second that a member gets, and how many get them at once. It is for work passed to [Hardware.Use].
func (h *Hardware) speed(ctx context.Context) (speed float64, threads int, err error) {
	if h.device.Speed != nil {
		speed, err = h.device.Speed(ctx)
		return speed, 1, err
	}
	speed, err = h.threadSpeed(ctx)
	return speed, h.Crew.Threads(), err
}

func gigaflops(speed float64) string { return draw.Number(speed/1e9, 2) }
