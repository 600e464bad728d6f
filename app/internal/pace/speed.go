// Package pace fits a run to a device: it measures the device's speed, counts a
// run's arithmetic, and chooses the largest run that answers in good time.
package pace

import (
	"context"
	"math"
	"time"

	"sda/engine/graph"
	"sda/engine/tensor"
)

// Speed returns the floating-point operations a second that an executor reaches
// on 3 by 3 convolutions, timed over at least some duration.
func Speed(ctx context.Context, on graph.Executor, over time.Duration) (float64, error) {
	const channels = 48
	taps := graph.Taps{Size: [3]int{1, 3, 3}, Dilation: [3]int{1, 1, 1}, Periodic: [3]bool{false, true, true}}
	weights := tensor.Zeros(taps.Count(), channels, channels)
	for i := range weights.Data {
		weights.Data[i] = float32(math.Sin(float64(i))) / channels
	}
	x, y := graph.Variable(2, 1, 32, 32, channels), graph.Variable(2, 1, 32, 32, channels)
	update := graph.Update{Variable: y, Value: graph.Conv(graph.SiLU(x), graph.Constant(weights), nil, taps)}
	program, err := on.Compile(update)
	if err != nil {
		return 0, err
	}
	defer program.Release()
	timed := func(runs int) (time.Duration, error) {
		start := time.Now()
		for range runs {
			if err := program.Run(ctx); err != nil {
				return 0, err
			}
		}
		_, err := program.Read(ctx, y)
		return time.Since(start), err
	}
	if _, err := timed(1); err != nil { // The first run also compiles.
		return 0, err
	}
	latency, err := timed(0)
	for runs := 1; err == nil; runs *= 3 {
		var elapsed time.Duration
		if elapsed, err = timed(runs); elapsed-latency >= over && err == nil {
			return float64(runs) * arithmetic(update) / (elapsed - latency).Seconds(), nil
		}
	}
	return 0, err
}
