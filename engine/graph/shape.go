package graph

import (
	"slices"

	"sda/engine/tensor"
)

// Reshape gives the same elements another shape. One length may be -1, and is
// then inferred.
func Reshape(x *Node, shape ...int) *Node {
	shape = slices.Clone(shape)
	if i := slices.Index(shape, -1); i >= 0 {
		shape[i] = x.Size() / -tensor.Size(shape)
	}
	require(tensor.Size(shape) == x.Size(), OpReshape, x, Variable(shape...))
	switch {
	case slices.Equal(shape, x.Shape):
		return x
	case x.Op == OpConstant:
		return Constant(tensor.Of(x.Data, shape...))
	}
	// A reshape of a reshape is not merged: a derivative may be asked for at either.
	return &Node{Op: OpReshape, Shape: shape, In: []*Node{x}}
}

// Transpose returns the array whose axis i is x's axis order[i].
func Transpose(x *Node, order ...int) *Node {
	require(len(order) == len(x.Shape), OpTranspose, x)
	shape := make([]int, len(order))
	var moved []int
	for i, axis := range order {
		if shape[i] = x.Shape[axis]; shape[i] > 1 {
			moved = append(moved, axis)
		}
	}
	switch {
	case slices.IsSorted(moved):
		return Reshape(x, shape...)
	case x.Op == OpConstant:
		return Constant(tensor.Of(x.Data, x.Shape...).Transpose(order...))
	}
	return &Node{Op: OpTranspose, Shape: shape, In: []*Node{x}, Order: order}
}

// Slice keeps the indices from to to-1 of an axis.
func Slice(x *Node, axis, from, to int) *Node {
	axis = x.axis(axis)
	require(0 <= from && from < to && to <= x.Shape[axis], OpSlice, x)
	if to-from == x.Shape[axis] {
		return x
	}
	return &Node{Op: OpSlice, Shape: withDim(x.Shape, axis, to-from), In: []*Node{x}, Axis: axis, From: from}
}

// Concat joins arrays along an axis.
func Concat(axis int, parts ...*Node) *Node {
	if len(parts) == 1 {
		return parts[0]
	}
	axis = parts[0].axis(axis)
	total := 0
	for _, p := range parts {
		require(slices.Equal(withDim(p.Shape, axis, 1), withDim(parts[0].Shape, axis, 1)), OpConcat, parts...)
		total += p.Shape[axis]
	}
	return &Node{Op: OpConcat, Shape: withDim(parts[0].Shape, axis, total), In: slices.Clone(parts), Axis: axis}
}

// Pad adds zeros before and after x along an axis.
func Pad(x *Node, axis, before, after int) *Node {
	axis = x.axis(axis)
	parts := []*Node{x}
	if before > 0 {
		parts = slices.Insert(parts, 0, Broadcast(Scalar(0), withDim(x.Shape, axis, before)...))
	}
	if after > 0 {
		parts = append(parts, Broadcast(Scalar(0), withDim(x.Shape, axis, after)...))
	}
	return Concat(axis, parts...)
}

// Broadcast repeats x along its axes of length 1. In the graph, the operand
// has the rank of the result.
func Broadcast(x *Node, shape ...int) *Node {
	x = withRank(x, len(shape))
	for i, d := range x.Shape {
		require(d == 1 || d == shape[i], OpBroadcast, x, Variable(shape...))
	}
	if slices.Equal(x.Shape, shape) {
		return x
	}
	return &Node{Op: OpBroadcast, Shape: slices.Clone(shape), In: []*Node{x}}
}

// Sum adds along an axis, which remains with length 1.
func Sum(x *Node, axis int) *Node {
	axis = x.axis(axis)
	if x.Shape[axis] == 1 {
		return x
	}
	return &Node{Op: OpSum, Shape: withDim(x.Shape, axis, 1), In: []*Node{x}, Axis: axis}
}

// Mean averages along an axis, which remains with length 1.
func Mean(x *Node, axis int) *Node { return Scale(Sum(x, axis), 1/float64(x.Dim(axis))) }

// sumTo is the adjoint of broadcasting from shape. It sums each run of
// neighbouring axes at once.
func sumTo(x *Node, shape []int) *Node {
	left := slices.Clone(x.Shape)
	for from := 0; from < len(shape); from++ {
		to := from
		for to < len(shape) && shape[to] == 1 {
			to++
		}
		if to > from {
			x = Sum(Reshape(x, tensor.Size(left[:from]), tensor.Size(left[from:to]), -1), 1)
			copy(left[from:to], shape[from:to])
			from = to
		}
	}
	return Reshape(x, shape...)
}

func withDim(shape []int, axis, length int) []int {
	shape = slices.Clone(shape)
	shape[axis] = length
	return shape
}

func withRank(x *Node, rank int) *Node {
	require(len(x.Shape) <= rank, OpBroadcast, x)
	return Reshape(x, append(slices.Repeat([]int{1}, rank-len(x.Shape)), x.Shape...)...)
}
