package cpu

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"sda/engine/graph"
)

var errReleased = errors.New("cpu: the program has been released")

type program struct {
	executor    *Executor
	variables   map[*graph.Node]*array
	assignments []assignment
	stages      []*stage
	workers     []*worker

	// What the workers share during a stage.
	current *stage
	next    atomic.Int64 // the first part that nobody has taken
	helpers sync.WaitGroup
}

// assignment ends a run: a variable trades memory with its new value.
type assignment struct{ variable, value *array }

func (p *program) Write(variable *graph.Node, data []float32) {
	if len(data) != variable.Size() {
		panic(fmt.Sprintf("cpu: %d values do not fill a variable of shape %v", len(data), variable.Shape))
	}
	if a := p.variables[variable]; a != nil {
		copy(a.data, data)
	}
}

// Run changes no variable if it is cancelled.
func (p *program) Run(ctx context.Context) error {
	if p.workers == nil {
		return errReleased
	}
	lead := p.workers[0]
	lead.ctx, lead.pause = ctx, p.executor.Pause
	lead.breathe()
	for _, s := range p.stages {
		if lead.err != nil {
			break
		}
		p.current = s
		p.next.Store(0)
		// Helpers live for one stage, so nothing spins or lingers between runs.
		p.helpers.Add(s.workers - 1)
		for _, w := range p.workers[1:s.workers] {
			go w.help()
		}
		p.work(lead)
		p.helpers.Wait()
	}
	if lead.err != nil {
		return lead.err
	}
	for _, a := range p.assignments {
		a.variable.data, a.value.data = a.value.data, a.variable.data
	}
	return nil
}

// work takes slices of the current stage until none is left.
func (p *program) work(w *worker) {
	s := p.current
	for w.err == nil {
		from := int(p.next.Add(int64(s.slice))) - s.slice
		if from >= s.parts {
			return
		}
		w.take(s, from, min(from+s.slice, s.parts))
	}
	p.next.Store(int64(s.parts))
}

func (p *program) Read(ctx context.Context, variable *graph.Node) ([]float32, error) {
	if p.workers == nil {
		return nil, errReleased
	}
	a := p.variables[variable]
	if a == nil {
		return nil, errors.New("cpu: no update of the program mentions this variable")
	}
	return slices.Clone(a.data), ctx.Err()
}

func (p *program) Release() {
	p.variables, p.assignments, p.stages, p.workers, p.current = nil, nil, nil, nil, nil
}

// hire makes as many workers as the widest stage uses.
func (p *program) hire(n needs) {
	count := 1
	for _, s := range p.stages {
		count = max(count, s.workers)
	}
	for id := range count {
		w := newWorker(id, p.executor.kernels, n)
		w.help = func() {
			defer p.helpers.Done()
			p.work(w)
		}
		p.workers = append(p.workers, w)
	}
}
