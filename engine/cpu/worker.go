package cpu

import (
	"context"

	"sda/engine/internal/kernel"
	"sda/engine/tensor"
)

// breathCost is the work between two looks at the context, and between two pauses.
const breathCost = 4e6

// needs is the most working memory that any one step asks of a worker.
type needs struct{ operands, scratch, panel, zeros, entries int }

// worker is what one core needs to run steps.
type worker struct {
	id      int
	help    func()
	kernels *kernel.Set

	// The arrays of the step at hand.
	out view
	in  []view

	scratch, panel, edge, zeros []float32
	entries                     []tensor.Entry
	// Kernels' arguments live here, where taking their address allocates nothing.
	block   kernel.Block
	product kernel.Product

	// Only the worker on Run's goroutine has a context.
	ctx   context.Context
	pause func()
	spent float64
	err   error
}

func newWorker(id int, kernels *kernel.Set, n needs) *worker {
	return &worker{
		id: id, kernels: kernels, in: make([]view, n.operands), entries: make([]tensor.Entry, n.entries),
		scratch: make([]float32, n.scratch), panel: make([]float32, n.panel),
		edge: make([]float32, rowBlock*widestTile), zeros: make([]float32, max(n.zeros, widestTile)),
	}
}

// view is the part of an array that starts at element origin.
type view struct {
	data   []float32
	origin int
}

// at returns the elements from index i of the whole array on.
func (v view) at(i int) []float32 { return v.data[i-v.origin:] }

// rows returns the matrix that starts at index i.
func (v view) rows(i, stride int) kernel.Operand {
	return kernel.Operand{Data: v.at(i), Stride: stride}
}

// take runs parts from to to-1 of a stage through all its steps.
func (w *worker) take(s *stage, from, to int) {
	for _, step := range s.steps {
		w.out = w.open(step.out, s, from)
		for i, a := range step.in {
			w.in[i] = w.open(a, s, from)
		}
		each := step.units / s.parts
		if w.ctx == nil {
			step.run(w, from*each, to*each)
		} else if w.lead(step, from*each, to*each); w.err != nil {
			return
		}
	}
}

func (w *worker) open(a *array, s *stage, from int) view {
	if !a.private {
		return view{data: a.data}
	}
	each := a.size / s.parts
	return view{s.memory[w.id*s.room+a.offset:][:s.slice*each], from * each}
}

// lead runs a range of a step and breathes now and then, within it if there is
// someone to pause for.
func (w *worker) lead(s *step, from, to int) {
	unitCost, piece := s.cost/float64(s.units), to-from
	if w.pause != nil {
		piece = int(min(breathCost/unitCost, float64(piece))) + 1
	}
	for ; from < to && w.err == nil; from += piece {
		end := min(from+piece, to)
		s.run(w, from, end)
		if w.spent += float64(end-from) * unitCost; w.spent >= breathCost {
			w.breathe()
		}
	}
}

func (w *worker) breathe() {
	if w.pause != nil {
		w.pause()
	}
	w.spent, w.err = 0, w.ctx.Err()
}

// combine runs a kernel of two operands. Any other is already in w.block.
func (w *worker) combine(f kernel.Func, rows, width int, out, a, b kernel.Operand) {
	k := &w.block
	k.Rows, k.Width, k.Out, k.A, k.B = rows, width, out, a, b
	f(k)
}

// apply runs a kernel of one operand.
func (w *worker) apply(f kernel.Func, rows, width int, out, a kernel.Operand) {
	k := &w.block
	k.Rows, k.Width, k.Out, k.A = rows, width, out, a
	f(k)
}

// runs cuts a range at the multiples of period. It visits each piece with the
// number of its period and its bounds within that.
func runs(from, to, period int, visit func(outer, lo, hi int)) {
	outer, lo := from/period, from%period
	for left := to - from; left > 0; outer, lo = outer+1, 0 {
		hi := min(period, lo+left)
		visit(outer, lo, hi)
		left -= hi - lo
	}
}
