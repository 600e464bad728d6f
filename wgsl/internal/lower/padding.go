package lower

import (
	"sda/engine/graph"
	"sda/engine/tensor"
)

// padding places an array among zeros: of every period elements, length are the
// array's, after some that come before. The gradient of each Slice is of this form.
type padding struct{ period, before, length int }

// unpadded returns the one part of a Concat that is not zeros, or nil if there is no such.
func unpadded(n *graph.Node) (part *graph.Node, pad padding) {
	if n.Op != graph.OpConcat {
		return nil, padding{}
	}
	pad.period = tensor.Size(n.Shape[n.Axis:])
	for _, in := range n.In {
		length := tensor.Size(in.Shape[n.Axis:])
		switch base, _ := viewOf(in); {
		case base.Op != graph.OpConstant || base.Size() > 1 || base.Data[0] != 0:
			if part != nil {
				return nil, padding{}
			}
			part, pad.length = in, length
		case part == nil:
			pad.before += length
		}
	}
	return part, pad
}

// byFours counts in vectors, and fails if one would straddle an edge.
func (p padding) byFours() (padding, bool) {
	return padding{p.period / 4, p.before / 4, p.length / 4}, (p.period|p.before|p.length)%4 == 0
}
