package app

import (
	"context"
	"fmt"
	"runtime"
	"strings"
	"time"

	"sda/app/internal/draw"
	"sda/app/internal/pace"
	"sda/engine/sample"
)

// measure times this device, for a report that the visitor can copy. It waits for any run to end.
func (a *app) measure() {
	j := &job{subject: a.subject, app: a, scene: a.scene}
	j.scene.Length, j.scene.Members = a.picture.Length, max(1, a.scene.Members)
	browser := a.page.Describe()
	a.play(false)
	a.report = ""
	a.page.SetText("report", "Measuring…")
	a.spawn(&a.meter, func(ctx context.Context) error {
		return a.onDevice(ctx, func(device Device) error {
			lines, err := j.measure(ctx, device)
			if err == nil {
				a.tell(ctx, func() {
					a.report = strings.Join(append(lines, "browser      "+browser), "\n")
					a.page.SetText("report", a.report)
				})
			}
			return err
		})
	}, func(err error) { a.page.SetText("report", fmt.Sprintf("The measurement failed: %v.", err)) })
}

func (j *job) measure(ctx context.Context, device Device) ([]string, error) {
	speed, err := pace.Speed(ctx, device.Executor, 400*time.Millisecond)
	if err != nil {
		return nil, err
	}
	short := j.scene
	short.Preset, short.Levels = "", 6
	sampler := short.Sampler(j.model)
	cost, err := pace.Cost(ctx, j.model, sampler, short.Length)
	if err != nil {
		return nil, err
	}
	problem, err := pace.Probe(j.model, short.Length)
	if err != nil {
		return nil, err
	}
	start := time.Now()
	result, err := sample.Run(ctx, device.Executor, problem, sample.Settings{Sampler: sampler, Members: short.Members})
	if err != nil {
		return nil, err
	}
	seconds := time.Since(start).Seconds()
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	return []string{
		fmt.Sprintf("backend      %s (%s)", device.Executor.Name(), device.Name),
		fmt.Sprintf("convolution  %s GFLOPS", draw.Number(speed/1e9, 3)),
		fmt.Sprintf("model        %s, %s of %d steps", j.model.Name, membersText(short.Members), short.Length),
		fmt.Sprintf("sampling     %d passes in %.2f s with set-up, %s GFLOPS", result.Passes, seconds, draw.Number(cost*float64(short.Members)/seconds/1e9, 3)),
		fmt.Sprintf("memory       %d MB in WebAssembly", memory.Sys/1e6),
	}, nil
}
