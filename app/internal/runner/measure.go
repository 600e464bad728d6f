package runner

import (
	"context"
	"fmt"
	"runtime"
	"time"

	"sda/app/internal/draw"
	"sda/app/internal/runsize"
	"sda/app/internal/workers"
	"sda/engine/graph"
)

// Measure times the device on a short run of the job's size, and returns the lines of a report. It is work for [Hardware.Use].
func (j *Job) Measure(ctx context.Context, device Device) ([]string, error) {
	speed, threads, err := j.Hardware.speed(ctx)
	if err != nil {
		return nil, err
	}
	s := j.Scene
	s.Preset, s.Levels, s.Observations = "", 6, runsize.ProbeRows(j.Model.Layout, j.Model.Mean, j.Model.Deviation)
	cost, err := runsize.Count(func(on graph.Executor) error {
		_, err := workers.DrawHere(ctx, on, j.Model, s, 0, nil)
		return err
	})
	if err != nil {
		return nil, err
	}
	start := time.Now()
	result, err := j.draw(ctx, s, nil)
	if err != nil {
		return nil, err
	}
	seconds := time.Since(start).Seconds()
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	return []string{
		fmt.Sprintf("backend      %s (%s)", device.Executor.Name(), device.Name),
		fmt.Sprintf("convolution  %d × %s GFLOPS", threads, draw.Number(speed/1e9, 3)),
		fmt.Sprintf("model        %s, %s of %d steps", j.Model.Prior.Name, membersText(j.Scene.Members), j.Scene.Length),
		fmt.Sprintf("sampling     %d passes in %.2f s with set-up, %s GFLOPS", result.Passes, seconds, draw.Number(cost/seconds/1e9, 3)),
		fmt.Sprintf("memory       %d MB in WebAssembly, without the workers", memory.Sys/1e6),
	}, nil
}
