package system

import (
	"context"
	"fmt"
	"math/rand/v2"
	"runtime"
	"sync"

	"golang.org/x/sync/errgroup"

	"sda/engine/tensor"
	"sda/internal/seeded"
	"sda/internal/vector"
)

// Simulate returns stationary trajectories first to first+count−1 of a seed, as
// [count, length, state...], using every core. Trajectory i depends only on the
// seed and i, and a longer one begins with the shorter one.
//
// progress may be nil. It is called by one goroutine at a time, with the states
// computed so far and in all.
func Simulate(ctx context.Context, s System, first, count, length int, seed uint64, progress func(done, total int)) (tensor.Dense, error) {
	if count < 1 || length < 1 {
		return tensor.Dense{}, fmt.Errorf("cannot simulate %d trajectories of %d states; both must be at least 1", count, length)
	}
	fill, work := s.simulateChain, length
	if s.Dynamics == nil {
		fill, work = s.simulateFlow, length+flowSpinUp
	}
	var mutex sync.Mutex
	done := 0
	tick := func(states int) {
		mutex.Lock()
		defer mutex.Unlock()
		if done += states; progress != nil {
			progress(done, count*work)
		}
	}
	out := tensor.Zeros(append([]int{count, length}, s.Layout.Shape()...)...)
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := range count {
		group.Go(func() error { return fill(ctx, out.At(i), seeded.New("trajectory", seed, first+i), tick) })
	}
	return out, group.Wait()
}

func (s System) simulateChain(ctx context.Context, out tensor.Dense, rng *rand.Rand, tick func(states int)) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	x := s.Stationary(rng)
	for step := range out.Shape[0] {
		vector.Narrow(out.At(step).Data, x)
		s.Advance(x, rng)
	}
	tick(out.Shape[0])
	return nil
}
