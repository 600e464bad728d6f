package lower

import (
	"slices"

	"sda/engine/graph"
	"sda/engine/tensor"
)

// rewrite returns nodes of the same values, in whose graph:
//
//   - the rows of a Conv or MatMul and of its operands divide into vectors of four;
//   - a Gate follows a Conv, and a GateGrad's cotangent is a Conv used nowhere
//     else, so that the product's shader computes them;
//   - Norm and NormGrad have a gain;
//   - a NormGrad may have a fourth operand, which is added to it.
func rewrite(roots []*graph.Node) []*graph.Node {
	r := rewriting{uses: countUses(roots), gated: map[*graph.Node]bool{}}
	became := map[*graph.Node]*graph.Node{}
	replace := func(nodes []*graph.Node) []*graph.Node {
		nodes = slices.Clone(nodes)
		for i, n := range nodes {
			nodes[i] = became[n]
		}
		return nodes
	}
	for _, n := range graph.Sorted(roots...) {
		became[n] = n
		if len(n.In) > 0 {
			became[n] = r.node(withOperands(n, replace(n.In)...))
			r.uses[became[n]] = r.uses[n]
		}
	}
	return replace(roots)
}

type rewriting struct {
	uses  map[*graph.Node]int
	gated map[*graph.Node]bool
}

func (r rewriting) node(n *graph.Node) *graph.Node {
	switch n.Op {
	case graph.OpConv, graph.OpMatMul:
		return inVectors(n)
	case graph.OpAdd:
		return r.asAddend(n)
	case graph.OpGate:
		if x := n.In[0]; x.Op == graph.OpConv && n.Dim(-1)%4 == 0 && !r.gated[x] {
			r.gated[x] = true
			return n
		}
		p, q := halves(n.In[0])
		return graph.Mul(graph.SiLU(p), q)
	case graph.OpGateGrad:
		g := n.In[1]
		if g.Op == graph.OpConv && r.uses[g] == 1 {
			return n
		}
		p, q := halves(n.In[0])
		slope := &graph.Node{Op: graph.OpSiLUSlope, Shape: p.Shape, In: []*graph.Node{p}}
		return graph.Concat(-1, graph.Mul(graph.Mul(g, q), slope), graph.Mul(g, graph.SiLU(p)))
	case graph.OpNorm:
		return withGain(n, 1)
	case graph.OpNormGrad:
		return withGain(n, 2)
	}
	return n
}

// asAddend hands a sum's one term to the other, if that can add it for free.
func (r rewriting) asAddend(sum *graph.Node) *graph.Node {
	for i, term := range sum.In {
		other := sum.In[1-i]
		hasRoom := term.Op == graph.OpConv && len(term.In) == 2 || term.Op == graph.OpNormGrad && len(term.In) == 3
		if hasRoom && r.uses[term] == 1 && slices.Equal(term.Shape, other.Shape) {
			return withOperands(term, append(slices.Clone(term.In), other)...)
		}
	}
	return sum
}

// inVectors pads a product's operands with zeros, and cuts its result back.
func inVectors(n *graph.Node) *graph.Node {
	x, w := padded(n.In[0], len(n.Shape)-1), padded(padded(n.In[1], 1), 2)
	if n.Op == graph.OpMatMul {
		return graph.Slice(graph.MatMul(x, w), -1, 0, n.Dim(-1))
	}
	var addend *graph.Node
	if len(n.In) > 2 {
		addend = padded(n.In[2], 4)
	}
	return graph.Slice(graph.Conv(x, w, addend, n.Taps), -1, 0, n.Dim(-1))
}

// padded extends an axis with zeros to a multiple of four.
func padded(n *graph.Node, axis int) *graph.Node {
	pad := graph.Pad(n, axis, 0, -n.Dim(axis)&3)
	if pad == n || n.Op != graph.OpConstant {
		return pad
	}
	value := tensor.Zeros(pad.Shape...)
	from, to := tensor.Size(n.Shape[axis:]), tensor.Size(pad.Shape[axis:])
	for i := range n.Size() / from {
		copy(value.Data[i*to:], n.Data[i*from:(i+1)*from])
	}
	return graph.Constant(value)
}

func withGain(n *graph.Node, operand int) *graph.Node {
	if len(n.In) > operand {
		return n
	}
	ones := tensor.Of(slices.Repeat([]float32{1}, n.Dim(4)), 1, 1, 1, 1, n.Dim(4))
	return withOperands(n, append(slices.Clone(n.In), graph.Constant(ones))...)
}

func halves(x *graph.Node) (p, q *graph.Node) {
	half := x.Dim(-1) / 2
	return graph.Slice(x, -1, 0, half), graph.Slice(x, -1, half, 2*half)
}

func withOperands(n *graph.Node, in ...*graph.Node) *graph.Node {
	changed := *n
	changed.In = in
	return &changed
}
