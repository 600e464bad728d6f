package cpu

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"sda/engine/graph"
)

var errReleased = errors.New("cpu: the program has been released")

type program struct {
	executor    *Executor
	variables   map[*graph.Node]*array
	assignments []assignment
	workers     []*worker
	helpers     sync.WaitGroup
	queue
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
	if lead.breathe(); lead.err != nil {
		return lead.err
	}
	p.open()
	// Helpers live for one run, so nothing lingers between runs.
	p.helpers.Add(len(p.workers) - 1)
	for _, w := range p.workers[1:] {
		go w.help()
	}
	p.work(lead)
	p.helpers.Wait()
	if lead.err != nil {
		return lead.err
	}
	for _, a := range p.assignments {
		a.variable.data, a.value.data = a.value.data, a.variable.data
	}
	return nil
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
	p.variables, p.assignments, p.stages, p.workers = nil, nil, nil, nil
}

// hire makes as many workers as the widest stage uses.
func (p *program) hire(n needs) {
	p.moved.L = &p.mutex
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
