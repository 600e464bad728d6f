package devicecheck

import (
	"context"
	"errors"
	"math"
	"testing"
	"time"

	"sda/engine/cpu"
	"sda/engine/graph"
	"sda/internal/testkit/graphtest"
)

// simulated is a device with a clock of its own. A run costs the host some overhead
// and the device its arithmetic, and finished work is reported on the next tick.
type simulated struct {
	speed          float64
	overhead, tick time.Duration

	host, device time.Duration
	arithmetic   float64
}

func (*simulated) Name() string                 { return "simulated" }
func (*simulated) Write(*graph.Node, []float32) {}
func (*simulated) Release()                     {}

func (s *simulated) Compile(updates ...graph.Update) (graph.Program, error) {
	s.arithmetic = Arithmetic(updates[0].Value)
	s.host += 37 * time.Millisecond
	return s, nil
}

func (s *simulated) Run(context.Context) error {
	s.host += s.overhead
	s.device = max(s.device, s.host) + time.Duration(s.arithmetic/s.speed*1e9)
	return nil
}

func (s *simulated) Read(context.Context, *graph.Node) ([]float32, error) {
	s.host = max(s.host, s.device).Truncate(s.tick) + s.tick
	return nil, nil
}

func TestSpeedIsThatOfTheDeviceAndNotOfItsTimer(t *testing.T) {
	for _, tick := range []time.Duration{time.Millisecond, 100 * time.Millisecond} {
		for speed := 1e9; speed < 8e12; speed *= 1.7 {
			device := &simulated{speed: speed, overhead: 600 * time.Microsecond, tick: tick}
			meter := Meter{Least: 30 * time.Millisecond, Tries: 3, now: func() time.Time { return time.Time{}.Add(device.host) }}
			got, err := meter.Speed(t.Context(), device)
			if err != nil || math.Abs(got/speed-1) > 0.16 || device.host > max(time.Second, 25*tick) {
				t.Errorf("with ticks of %v, %.3g measures %.3g after %v; error %v", tick, speed, got, device.host, err)
			}
		}
	}
}

// spoiled changes what an executor's programs read.
type spoiled struct {
	graph.Executor
	graph.Program
	spoil func([]float32)
}

func (s spoiled) Compile(updates ...graph.Update) (_ graph.Program, err error) {
	s.Program, err = s.Executor.Compile(updates...)
	return s, err
}

func (s spoiled) Read(ctx context.Context, variable *graph.Node) ([]float32, error) {
	data, err := s.Program.Read(ctx, variable)
	s.spoil(data)
	return data, err
}

func TestCheckTellsRightFromWrong(t *testing.T) {
	if err := Check(t.Context(), cpu.New(), graphtest.Reference{}); err != nil {
		t.Error(err)
	}
	for name, spoil := range map[string]func([]float32){
		"zeros":     func(data []float32) { clear(data) },
		"one NaN":   func(data []float32) { data[100] = float32(math.NaN()) },
		"one value": func(data []float32) { data[len(data)-1] += 0.02 },
	} {
		if err := Check(t.Context(), spoiled{Executor: cpu.New(), spoil: spoil}, cpu.New()); !errors.Is(err, ErrWrong) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
