package graph

import "slices"

// NormEpsilon is added to the variance in [Norm].
const NormEpsilon = 1e-5

// Norm is layer normalisation over a field's channels, times a gain
// [batch or 1, 1, 1, 1, channel] unless that is nil:
//
//	n = (x - mean x) r,   r = 1 / sqrt(var x + ε),   y = gain n
//
// The gradient of x is the operation NormGrad of x, g and the gain, if any:
// r (h - mean h - n mean(h n)), with h = gain g.
func Norm(x, gain *Node) *Node {
	require(len(x.Shape) == 5, OpNorm, x)
	n := &Node{Op: OpNorm, Shape: x.Shape, In: []*Node{x}}
	if gain != nil {
		gain = withRank(gain, 5)
		require(isPerChannel(gain, x), OpNorm, x, gain)
		n.In = append(n.In, gain)
	}
	return n
}

// Gate splits the last axis into halves p and q, and returns silu(p) q.
//
// Its gradient is the operation GateGrad of x and g: the halves g q silu'(p)
// and g silu(p).
func Gate(x *Node) *Node {
	require(x.Dim(-1)%2 == 0, OpGate, x)
	return &Node{Op: OpGate, Shape: withDim(x.Shape, len(x.Shape)-1, x.Dim(-1)/2), In: []*Node{x}}
}

// Warp looks a periodic field up at displaced positions, bilinearly:
//
//	y[b, t, p, c] = x[b, t, p + shift[b, t, p], c]
//
// The shift's two channels are along x and y, in cells, and each is clamped to
// ±reach. The bound lets a device without float atomics gather the adjoint.
//
// The gradients are the operations WarpFieldGrad of g and shift, and
// WarpShiftGrad of x, shift and g. The latter is the slope within the cell that
// starts at floor(shift), and zero for a component with |shift| >= reach.
func Warp(x, shift *Node, reach int) *Node {
	require(len(x.Shape) == 5 && slices.Equal(shift.Shape, withDim(x.Shape, 4, 2)), OpWarp, x, shift)
	return &Node{Op: OpWarp, Shape: x.Shape, In: []*Node{x, shift}, Reach: reach}
}
