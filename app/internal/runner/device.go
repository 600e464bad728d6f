package runner

import (
	"context"
	"errors"

	"sda/engine/graph"
	"sda/internal/devicecheck"
)

// Devices are those of package app, which describes the fields.
type Devices struct {
	GPU func(ctx context.Context) (Device, error)
	CPU func(pause func()) graph.Executor
}

// A Device is a GPU as package app describes it, or the CPU. The CPU has an Executor,
// a Name that says why no GPU is used, and the Emulated of any GPU that was found.
type Device struct {
	Executor      graph.Executor
	Name          string
	Emulated      bool
	Paint         func(canvas any, field Field) error
	Broke, Faulty func(error) bool
	Close         func()
	Tune          func(ctx context.Context) error
	Speed         func(ctx context.Context) (float64, error)
}

// isFaulty also blames a GPU for a panic, which is how an exception of its interface arrives.
func (d Device) isFaulty(err error) bool {
	return errors.Is(err, devicecheck.ErrWrong) || errors.Is(err, errInternal) || d.Faulty != nil && d.Faulty(err)
}

// IsGPU reports whether the device is one.
func (d Device) IsGPU() bool { return d.Paint != nil }

// A Field is one plane of some trajectories that a device holds.
type Field struct {
	Program  graph.Program
	Variable *graph.Node
	// Shape is the variable's, as [member, step, channel, x, y].
	Shape                 [5]int
	Member, Step, Channel int
	// Vorticity asks for that of channels 0 and 1 instead.
	Vorticity bool
	// Low and High are the values at the palette's ends.
	Low, High float32
	Palette   *[256][4]uint8
}
