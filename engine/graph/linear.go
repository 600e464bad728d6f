package graph

import (
	"slices"

	"sda/engine/tensor"
)

// MatMul multiplies matrices in batches: [batch, m, k] by [batch, k, n] gives
// [batch, m, n]. Either operand's batch may be 1, and is then shared.
func MatMul(a, b *Node) *Node {
	require(len(a.Shape) == 3 && len(b.Shape) == 3 && a.Dim(2) == b.Dim(1) &&
		(a.Dim(0) == b.Dim(0) || a.Dim(0) == 1 || b.Dim(0) == 1), OpMatMul, a, b)
	return &Node{Op: OpMatMul, Shape: []int{max(a.Dim(0), b.Dim(0)), a.Dim(1), b.Dim(2)}, In: []*Node{a, b}}
}

// Sparse applies a matrix along the middle axis: [outer, columns, inner] gives
// [outer, rows, inner]. Windows, blends and observations are all of this kind.
func Sparse(matrix *tensor.Sparse, x *Node) *Node {
	require(len(x.Shape) == 3 && x.Dim(1) == matrix.Columns && matrix.Rows() > 0, OpSparse, x)
	return &Node{Op: OpSparse, Shape: withDim(x.Shape, 1, matrix.Rows()), In: []*Node{x}, Matrix: matrix}
}

// Taps is the footprint of a convolution along step, x and y.
type Taps struct {
	// Size is odd.
	Size [3]int
	// Dilation is the distance between taps. A negative one mirrors the kernel.
	Dilation [3]int
	// Periodic axes wrap around, any number of times; the others read zeros
	// beyond their ends.
	Periodic [3]bool
}

// Pointwise returns the footprint of a dense layer.
func Pointwise() Taps { return Taps{Size: [3]int{1, 1, 1}, Dilation: [3]int{1, 1, 1}} }

// Count returns the number of taps.
func (t Taps) Count() int { return t.Size[0] * t.Size[1] * t.Size[2] }

// Offset returns how far from the output's position a tap reads. Taps are
// numbered in row-major order.
func (t Taps) Offset(tap int) (offset [3]int) {
	for axis := 2; axis >= 0; axis-- {
		offset[axis] = (tap%t.Size[axis] - t.Size[axis]/2) * t.Dilation[axis]
		tap /= t.Size[axis]
	}
	return offset
}

// Conv returns, for a field x and weights [tap, in, out],
//
//	y[b, p, o] = addend[b, p, o] + Σ x[b, p + offset(tap), i] w[tap, i, o]
//
// at every position p. The addend may be nil, a field (a residual), or a bias
// [batch or 1, 1, 1, 1, out].
//
// The gradient of the weights is the operation ConvWeightGrad of x and g:
// Σ over b and p of x[b, p + offset(tap), i] g[b, p, o].
func Conv(x, w, addend *Node, taps Taps) *Node {
	require(len(x.Shape) == 5 && len(w.Shape) == 3 && w.Dim(0) == taps.Count() && w.Dim(1) == x.Dim(4), OpConv, x, w)
	n := &Node{Op: OpConv, Shape: withDim(x.Shape, 4, w.Dim(2)), In: []*Node{x, w}, Taps: taps}
	if addend != nil {
		addend = withRank(addend, 5)
		require(slices.Equal(addend.Shape, n.Shape) || isPerChannel(addend, n), OpConv, n, addend)
		n.In = append(n.In, addend)
	}
	return n
}

func isPerChannel(v, field *Node) bool {
	return (v.Dim(0) == 1 || v.Dim(0) == field.Dim(0)) && slices.Equal(v.Shape[1:], []int{1, 1, 1, field.Dim(4)})
}
