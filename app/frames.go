package app

import (
	"context"
	"fmt"
	"time"

	"sda/engine/graph"
	"sda/engine/tensor"
)

// A map that moves is painted by the GPU, from its own buffers, on a canvas
// behind the drawing surface: the estimate during a run, and the ensemble while
// it plays. A map at rest is drawn like any other picture, so that it outlives
// the device.

func (j *job) field(program graph.Program, variable *graph.Node) Field {
	layout := j.model.Layout
	shape := [5]int{variable.Dim(0), j.scene.Length, len(layout.Variables), layout.Grid[0], layout.Grid[1]}
	return Field{Program: program, Variable: variable, Shape: shape, Vorticity: layout.IsFlow()}
}

// hold puts an ensemble on the device.
func (j *job) hold(device Device, ensemble tensor.Dense) (*Field, error) {
	variable := graph.Variable(ensemble.Shape...)
	program, err := device.Executor.Compile(graph.Update{Variable: variable, Value: variable})
	if err != nil {
		return nil, err
	}
	program.Write(variable, ensemble.Data)
	return new(j.field(program, variable)), nil
}

func (a *app) letGo() {
	if a.held != nil {
		a.held.Program.Release()
		a.held = nil
	}
}

// paint has the GPU draw the plane that is shown, and reports whether it could.
func (a *app) paint(f Field) bool {
	if !a.device.isGPU() {
		return false
	}
	p := &a.picture
	low, high := p.Range()
	f.Member, f.Step, f.Channel = p.Member%f.Shape[0], p.Step, p.Variable
	f.Low, f.High, f.Palette = float32(low), float32(high), (*[256][4]uint8)(p.Theme.Field)
	plot := a.surface().Plot()
	for name, pixels := range map[string]float64{"--left": plot.X, "--top": plot.Y, "--width": plot.W, "--height": plot.H} {
		a.page.SetStyle("live", name, fmt.Sprintf("%.2f", pixels))
	}
	a.page.SetFlag("live", "hidden", false)
	return a.device.Paint(a.page.Handle("live"), f) == nil
}

// play starts or stops stepping through a map's frames.
func (a *app) play(on bool) {
	a.player.stop()
	if a.playing = on; !on {
		return
	}
	a.spawn(&a.player, func(ctx context.Context) error {
		for {
			select {
			case <-ctx.Done():
				return nil
			case <-time.After(220 * time.Millisecond):
			}
			a.tell(ctx, func() {
				if a.isFinal {
					a.picture.Step = (a.picture.Step + 1) % a.picture.Length
				}
			})
		}
	}, func(error) { a.playing = false })
}
