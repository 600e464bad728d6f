package graph

import "slices"

// Sorted returns the nodes that the roots depend on, operands first.
func Sorted(roots ...*Node) []*Node {
	var order []*Node
	seen := map[*Node]bool{}
	var visit func(n *Node)
	visit = func(n *Node) {
		if seen[n] {
			return
		}
		seen[n] = true
		for _, in := range n.In {
			visit(in)
		}
		order = append(order, n)
	}
	for _, root := range roots {
		visit(root)
	}
	return hasten(order)
}

// hasten moves each gradient of a warp's shift up to just after its last operand.
// It is small and its operands are large, and a depth-first order would keep those
// of every layer until the end of the backward pass.
func hasten(order []*Node) []*Node {
	place, after := make(map[*Node]int, len(order)), make([][]*Node, len(order))
	for i, n := range order {
		if n.Op == OpWarpShiftGrad {
			i = max(place[n.In[0]], place[n.In[1]], place[n.In[2]])
		}
		place[n], after[i] = i, append(after[i], n)
	}
	return slices.Concat(after...)
}
