package lower

import (
	"math"

	"sda/engine/graph"
	"sda/engine/tensor"
)

// write puts n into a view, of n's shape, of an array. The parts of a Concat go
// straight to their places.
func (l *lowering) write(n *graph.Node, array int, to view) {
	if n.Op != graph.OpConcat {
		l.fill(l.express(n), n.Size(), array, to)
		return
	}
	from := 0
	for _, part := range n.In {
		place := to.sliced(n.Axis, from, part.Dim(n.Axis))
		from += part.Dim(n.Axis)
		if l.uses[part] <= 1 {
			l.write(part, array, place)
		} else {
			l.fill(l.expressOperand(part), part.Size(), array, place)
		}
	}
}

// expressOperand is express for a node that others may need in memory too.
func (l *lowering) expressOperand(n *graph.Node) *expression {
	e := &expression{l: l, promised: 1}
	e.format = e.operand(n)
	return e
}

func (l *lowering) fill(e *expression, size, array int, to view) {
	to = to.merged()
	fours, vector := to.byFours()
	if vector = vector && size >= minVectorSize && e.fitsVectors(); vector {
		to, size = fours, size/4
	}
	place := e.place(to, "i")
	settings := e.settings(vector)
	settings["PLACE"] = place
	l.dispatch(launch{
		file: "map", settings: settings, threads: size,
		parameters: e.parameters(0, 0, 0), reads: e.arrays, writes: []int{array},
	})
}

// sum adds a long axis in stages, so that there are threads enough and none runs long.
func (l *lowering) sum(n *graph.Node) int {
	const longest = 64
	x := n.In[0]
	length, inner := x.Dim(n.Axis), tensor.Size(x.Shape[n.Axis+1:])
	parts := 1
	if length > longest {
		parts = max(int(math.Sqrt(float64(length))), ceil(length, longest))
	}
	e := l.expressOperand(x)
	settings := e.settings(false)
	result := l.produce(n.Size()*parts, launch{
		file: "sum", settings: settings, threads: n.Size() * parts,
		parameters: e.parameters(length, inner, parts), reads: e.arrays, work: accessWork * x.Size(),
	})
	if parts == 1 {
		return result
	}
	partial := graph.Variable(n.Size()/inner, parts, inner)
	l.arrays[partial] = result
	return l.sum(graph.Sum(partial, 1))
}
