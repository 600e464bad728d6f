package cpu

import (
	"sda/engine/graph"
	"sda/engine/internal/kernel"
)

// elementCost is about how many flops of a product take as long as one element
// of any other operation.
const elementCost = 16

// array is the memory of a node, and of its reshapes.
type array struct {
	size int
	// data is set from the start for variables, constants and new values of
	// variables. The other arrays share an arena.
	data     []float32
	producer *step

	// A private array never leaves its stage. Each worker holds just its own slice
	// of it, at offset in its room.
	private bool
	offset  int
}

// step computes an array in units that are independent of each other.
type step struct {
	out *array
	in  []*array
	run func(w *worker, from, to int)

	units int
	// least is how many units a call should have to run at full speed.
	least int
	cost  float64
	// If p divides an array's grain, the pth share of the units touches only the
	// pth share of that array. A grain divides both the units and the size.
	outGrain int
	grains   []int

	stage *stage
}

// lowering turns nodes, operands first, into steps.
type lowering struct {
	kernels           *kernel.Set
	arrays, variables map[*graph.Node]*array
	steps             []*step
	needs             needs
	footprints        map[footprintKey]*footprint
}

func newLowering(kernels *kernel.Set) *lowering {
	return &lowering{
		kernels: kernels, arrays: map[*graph.Node]*array{}, variables: map[*graph.Node]*array{},
		footprints: map[footprintKey]*footprint{},
	}
}

func (l *lowering) lower(n *graph.Node) {
	switch n.Op {
	case graph.OpVariable:
		l.variables[n] = &array{size: n.Size(), data: make([]float32, n.Size())}
		l.arrays[n] = l.variables[n]
	case graph.OpConstant:
		l.arrays[n] = &array{size: n.Size(), data: n.Data}
	case graph.OpReshape:
		l.arrays[n] = l.arrays[n.In[0]]
	case graph.OpConvWeightGrad:
		partial, groups := l.weightGrad(n)
		l.arrays[n] = l.add(partial, groups*n.Size(), l.operands(n)...)
		if groups > 1 {
			l.arrays[n] = l.add(l.sum(1, groups, n.Size()), n.Size(), l.arrays[n])
		}
	default:
		l.arrays[n] = l.add(l.step(n), n.Size(), l.operands(n)...)
	}
}

func (l *lowering) operands(n *graph.Node) []*array {
	in := make([]*array, len(n.In))
	for i, operand := range n.In {
		in[i] = l.arrays[operand]
	}
	return in
}

func (l *lowering) step(n *graph.Node) *step {
	switch n.Op {
	case graph.OpNoise:
		return noise(n)
	case graph.OpTranspose:
		return l.transpose(n)
	case graph.OpSlice:
		return l.slice(n)
	case graph.OpConcat:
		return l.concat(n)
	case graph.OpBroadcast:
		return l.broadcast(n)
	case graph.OpSum:
		return l.sum(around(n.In[0].Shape, n.Axis))
	case graph.OpAdd, graph.OpSub, graph.OpMul, graph.OpDiv:
		return l.binary(n)
	case graph.OpMatMul:
		return l.matMul(n)
	case graph.OpSparse:
		return l.sparse(n)
	case graph.OpConv:
		return l.conv(n)
	case graph.OpNorm, graph.OpNormGrad:
		return l.norm(n)
	case graph.OpGate, graph.OpGateGrad:
		return l.gate(n)
	case graph.OpWarp, graph.OpWarpFieldGrad, graph.OpWarpShiftGrad:
		return l.warp(n)
	}
	return l.unary(n)
}

// add appends a step and returns its result. Unless the step says otherwise, its
// units are equal pieces of the result, and it costs what elementwise work does.
func (l *lowering) add(s *step, size int, in ...*array) *array {
	s.out, s.in = &array{size: size, producer: s}, in
	if s.outGrain == 0 {
		s.outGrain = s.units
	}
	if s.cost == 0 {
		s.cost = elementCost * float64(size)
	}
	l.steps = append(l.steps, s)
	l.needs.operands = max(l.needs.operands, len(in))
	return s.out
}

// result gives a variable's new value memory of its own. A value that has some
// already is copied.
func (l *lowering) result(value *array) *array {
	if value.data != nil {
		value = l.add(elementwise(l.kernels.Copy, value.size), value.size, value)
	}
	value.data = make([]float32, value.size)
	return value
}
