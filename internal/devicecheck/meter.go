package devicecheck

import (
	"context"
	"math"
	"time"

	"sda/engine/graph"
)

const (
	// side is the edge of a frame, and mostFrames is the most in one run. That many
	// take a fast GPU a millisecond, which is more than it costs to submit them.
	side, mostFrames = 32, 64
	// latencies is how many times the wait for an answer a timing must last. Firefox
	// reports finished work only every 100 ms, so a shorter one would time that.
	latencies = 4
)

// A Meter times executors on one device. It remembers how much work that device
// needs for a sound timing, so that later timings are quicker.
type Meter struct {
	// Least is the shortest time to measure over.
	Least time.Duration
	// Tries is how many timings to take the best of, since other work may delay any of them.
	// A device whose latency is above Least is timed once.
	Tries int

	frames  int              // in all the runs of a timing
	latency time.Duration    // of reading an answer that is ready
	now     func() time.Time // time.Now if nil
}

// Speed returns the floating-point operations a second that an executor reaches on the layer.
func (m *Meter) Speed(ctx context.Context, on graph.Executor) (float64, error) {
	if m.now == nil {
		m.now = time.Now
	}
	var t trial
	defer func() { t.release() }()
	for isFirst := m.frames == 0; ; isFirst = false {
		m.frames = max(m.frames, 1)
		if frames := min(m.frames, mostFrames); frames != t.frames {
			t.release()
			var err error
			if t, err = newTrial(ctx, on, frames); err != nil {
				return 0, err
			}
		}
		if isFirst {
			if err := m.warmUp(ctx, t); err != nil {
				return 0, err
			}
		}
		runs := m.frames / t.frames
		elapsed, err := m.time(ctx, t, runs)
		if err != nil {
			return 0, err
		}
		wanted := max(m.Least, latencies*m.latency)
		if elapsed >= wanted {
			return m.best(ctx, t, runs, elapsed)
		}
		busy := max(elapsed-m.latency, wanted/8)
		m.frames = runs * t.frames * int(math.Ceil(1.1*float64(wanted)/float64(busy)))
	}
}

// best repeats a timing that was long enough, and returns the highest speed.
func (m *Meter) best(ctx context.Context, t trial, runs int, least time.Duration) (float64, error) {
	for try := 1; try < m.Tries && m.latency < m.Least; try++ {
		elapsed, err := m.time(ctx, t, runs)
		if err != nil {
			return 0, err
		}
		least = min(least, elapsed)
	}
	// The work ended at some moment within the last wait.
	return float64(runs) * t.arithmetic / max(least-m.latency/2, least/2, time.Microsecond).Seconds(), nil
}

// warmUp lets a browser optimise its code, and then measures the latency. The
// lesser of two counts, since other work may delay either.
func (m *Meter) warmUp(ctx context.Context, t trial) error {
	m.latency = math.MaxInt64
	for _, runs := range []int{1, 0, 0} {
		elapsed, err := m.time(ctx, t, runs)
		if err != nil {
			return err
		}
		if runs == 0 {
			m.latency = min(m.latency, elapsed)
		}
	}
	return nil
}

func (m *Meter) time(ctx context.Context, t trial, runs int) (time.Duration, error) {
	start := m.now()
	for range runs {
		if err := t.program.Run(ctx); err != nil {
			return 0, err
		}
	}
	_, err := t.program.Read(ctx, t.answer)
	return m.now().Sub(start), err
}

// A trial is the layer, compiled for some frames. Its answer is one position of
// the result, which takes no time to read.
type trial struct {
	frames     int
	arithmetic float64
	program    graph.Program
	answer     *graph.Node
}

// newTrial returns once the device is idle.
func newTrial(ctx context.Context, on graph.Executor, frames int) (t trial, err error) {
	x := graph.Variable(frames, 1, side, side, channels)
	y := layer(x)
	t = trial{frames: frames, arithmetic: Arithmetic(y), answer: graph.Variable(channels)}
	if t.program, err = on.Compile(graph.Update{Variable: t.answer, Value: graph.Slice(graph.Reshape(y, -1), 0, 0, channels)}); err != nil {
		return trial{}, err
	}
	_, err = t.program.Read(ctx, t.answer)
	return t, err
}

func (t trial) release() {
	if t.program != nil {
		t.program.Release()
	}
}
