package lower

import (
	"sda/engine/graph"
	"sda/wgsl/internal/shader"
)

// product is a batch of matrix products, each over a footprint.
type product struct {
	batches, rows    int
	depth, columns   int // in vectors
	xStride, wStride int
	rowsPerAddend    int // 0 for no addend
	taps             graph.Taps
	extent           []int

	plain, gate, gateGrad bool // what is written
	reads, writes         []int
}

func (l *lowering) matMul(n *graph.Node) int {
	a, b := n.In[0], n.In[1]
	p := product{
		batches: n.Dim(0), rows: n.Dim(1), depth: a.Dim(2) / 4, columns: n.Dim(2) / 4,
		taps: graph.Pointwise(), extent: []int{1, 1, 1}, plain: true, reads: l.operands(a, b),
	}
	if b.Dim(0) == 1 {
		p.batches, p.rows = 1, p.batches*p.rows
	} else {
		p.wStride = b.Size() / b.Dim(0) / 4
	}
	if a.Dim(0) > 1 {
		p.xStride = p.rows * p.depth
	}
	p.writes = []int{l.temporary(n.Size())}
	l.multiply(p)
	return p.writes[0]
}

// conv computes a Conv together with its Gate, or the GateGrad that it feeds.
// n is any of the three.
func (l *lowering) conv(n *graph.Node) int {
	c := n
	if n.Op != graph.OpConv {
		c = n.In[len(n.In)-1]
	}
	p := product{
		batches: 1, rows: c.Size() / c.Dim(4), depth: c.In[0].Dim(4) / 4, columns: c.Dim(4) / 4,
		taps: c.Taps, extent: c.Shape[1:4], reads: l.operands(c.In...),
	}
	if len(c.In) > 2 {
		p.rowsPerAddend = c.Size() / c.In[2].Size()
	}
	results := []*graph.Node{n}
	switch gate := l.gates[c]; {
	case n.Op == graph.OpGateGrad:
		p.gateGrad, p.reads = true, append(p.reads, l.array(n.In[0]))
	case gate == nil:
		p.plain = true
	case l.uses[c] == 1:
		p.gate = true
	default:
		p.plain, p.gate, results = true, true, []*graph.Node{c, gate}
	}
	for _, result := range results {
		l.arrays[result] = l.temporary(result.Size())
		p.writes = append(p.writes, l.arrays[result])
	}
	l.multiply(p)
	return l.arrays[n]
}

func (l *lowering) multiply(p product) {
	t := l.target.tile(p)
	l.dispatch(launch{
		file: "product",
		settings: shader.Settings{
			"ROWS": t.rows, "COLUMNS": t.columns, "PAIRS": t.columns / 2, "QUADS": t.lanes == 4, "ALONE": t.lanes == 1,
			"ADDEND": p.rowsPerAddend > 0, "PLAIN": p.plain, "GATE": p.gate, "GATE_GRAD": p.gateGrad,
		},
		threads: t.threads(p), workgroup: t.workgroup,
		parameters: append(
			[]int{p.rows, p.depth, p.columns, p.taps.Count(), p.rowsPerAddend, p.xStride, p.wStride},
			footprint(p.taps, p.extent)...),
		reads: p.reads, writes: p.writes,
		work: 16 * p.batches * p.rows * p.taps.Count() * p.depth * p.columns,
	})
}

func (l *lowering) convWeightGrad(n *graph.Node) int {
	x := n.In[0]
	rows := x.Size() / x.Dim(4)
	return l.produce(n.Size(), launch{
		file: "conv_weight_grad", settings: shader.Settings{}, threads: n.Size(),
		parameters: append([]int{rows, n.Dim(1), n.Dim(2)}, footprint(n.Taps, x.Shape[1:4])...),
		reads:      l.operands(n.In...), work: accessWork * rows * n.Size(),
	})
}

// footprint returns the structure of that name in footprint.wgsl.
func footprint(taps graph.Taps, extent []int) []int {
	const fields, fieldSize = 5, 4
	words := make([]int, fields*fieldSize)
	for axis, length := range extent {
		wrap, first, spacing := 0, taps.Offset(0)[axis], taps.Dilation[axis]
		if taps.Periodic[axis] {
			wrap, first, spacing = length, (first%length+length)%length, (spacing%length+length)%length
		}
		for field, value := range [fields]int{length, wrap, taps.Size[axis], first, spacing} {
			words[field*fieldSize+axis] = value
		}
	}
	return words
}
