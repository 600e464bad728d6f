// Package classic holds the methods of data assimilation in use today: the
// bootstrap particle filter, the ensemble Kalman smoother, weak-constraint
// 4D-Var and optimal interpolation.
//
// Each reads a [Problem] and returns an ensemble [member, step, state...] in
// physical units. All but optimal interpolation need the system's equations,
// which a score model does without.
package classic

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime"
	"sync"

	"golang.org/x/sync/errgroup"

	"sda/engine/observe"
	"sda/engine/system"
	"sda/engine/tensor"
	"sda/internal/seeded"
)

// ErrInapplicable is wrapped by the errors that say why a method does not suit
// a system or its observations.
var ErrInapplicable = errors.New("the method does not apply")

// maxValues bounds a method's working memory, in numbers held.
const maxValues = 1 << 29

// A Problem asks for draws from the posterior of a system's trajectory.
type Problem struct {
	System       system.System
	Observations *observe.Set
	Members      int
	Seed         uint64
	// Progress, if not nil, is told of the work done, by one goroutine at a time.
	Progress func(done, total int)
}

func (p Problem) check() error {
	if p.Members < 1 {
		return fmt.Errorf("members must be at least 1, not %d", p.Members)
	}
	if p.Observations.Operator.Columns != p.Observations.Length*p.System.Layout.Size() {
		return fmt.Errorf("the observations were not compiled for the state of %s", p.System.Name)
	}
	for i := range p.Observations.Len() {
		if _, offset := p.Observations.Offset(i); !p.Observations.IsGaussian(i) && offset == 0 {
			return fmt.Errorf("%w: observation %d is censored or heavy-tailed, and the classical methods take only Gaussian errors", ErrInapplicable, i+1)
		}
	}
	return nil
}

// fits refuses to hold more trajectories than memory is likely to.
func (p Problem) fits(trajectories int) error {
	if most := maxValues / p.Observations.Operator.Columns; trajectories > most {
		return fmt.Errorf("%d trajectories of %d steps need too much memory; %d would fit", trajectories, p.Observations.Length, most)
	}
	return nil
}

// tick reports progress, and says whether to stop.
func (p Problem) tick(ctx context.Context, done, total int) error {
	if p.Progress != nil {
		p.Progress(done, total)
	}
	return ctx.Err()
}

func (p Problem) newEnsemble() tensor.Dense {
	return tensor.Zeros(append([]int{p.Members, p.Observations.Length}, p.System.Layout.Shape()...)...)
}

// byStep lists the observations by the last step on which they depend.
func (p Problem) byStep() [][]int {
	due := make([][]int, p.Observations.Length)
	for i := range p.Observations.Len() {
		_, last := p.Observations.Steps(i)
		due[last] = append(due[last], i)
	}
	return due
}

// A reader evaluates observations on flat trajectories, and keeps its memory from one to the next.
type reader struct {
	set            *observe.Set
	values, slopes []float64
}

// read returns the reading of observation i, where at gives the trajectory's value in a column.
func (r *reader) read(i int, at func(column int) float64) float64 {
	r.gather(i, at)
	return r.set.Read(i, r.values, nil)
}

// linearise is read that also returns the derivative by the value of each entry of the observation's row.
func (r *reader) linearise(i int, at func(column int) float64) (reading float64, slopes []float64) {
	r.gather(i, at)
	r.slopes = append(r.slopes[:0], r.values...)
	return r.set.Read(i, r.values, r.slopes), r.slopes
}

func (r *reader) gather(i int, at func(column int) float64) {
	r.values = r.values[:0]
	for _, e := range r.set.Operator.Row(i) {
		r.values = append(r.values, at(int(e.Column)))
	}
}

// eachMember builds an ensemble whose members are independent jobs, on all cores.
func (p Problem) eachMember(ctx context.Context, job func(ctx context.Context, member int, dst []float32, rng *rand.Rand) error) (tensor.Dense, error) {
	var mutex sync.Mutex
	ensemble, done := p.newEnsemble(), 0
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for member := range p.Members {
		group.Go(func() error {
			if err := job(ctx, member, ensemble.At(member).Data, seeded.New("member", p.Seed, member)); err != nil {
				return err
			}
			mutex.Lock()
			defer mutex.Unlock()
			done++
			return p.tick(ctx, done, p.Members)
		})
	}
	if err := group.Wait(); err != nil {
		return tensor.Dense{}, err
	}
	return finite(ensemble)
}

// firstStates returns count stationary states, one after another, which lie
// spacing steps apart on a few runs. The runs' seed is drawn, so that they
// never are a twin experiment's truth.
func (p Problem) firstStates(ctx context.Context, count, spacing int, rng *rand.Rand) ([]float32, error) {
	runs := min(count, 64)
	if p.System.Dynamics == nil {
		runs = 2 // spinning up a flow is dear
	}
	each := (count + runs - 1) / runs
	climate, err := system.Simulate(ctx, p.System, 0, runs, (each-1)*spacing+1, rng.Uint64(), nil)
	if err != nil {
		return nil, err
	}
	states := make([]float32, 0, count*p.System.Layout.Size())
	for i := range count {
		states = append(states, climate.At(i%runs).At(i/runs*spacing).Data...)
	}
	return states, nil
}

func finite(ensemble tensor.Dense) (tensor.Dense, error) {
	if !ensemble.Finite() {
		return tensor.Dense{}, errors.New("the method diverged; the observations may lie far from anything that the system does")
	}
	return ensemble, nil
}
