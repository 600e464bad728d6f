// Package graph writes a computation once for every backend.
//
// A network, an observation operator or a sampler step is a graph of a few
// operations on float32 arrays of static shape. [VJP] turns a graph into its
// vector-Jacobian product, so no backward pass is written by hand, and an
// [Executor] runs it: in Go, in WGSL or on gomlx.
//
// Fields have the shape [batch, step, x, y, channel], with 1 for an axis that
// a system lacks. Shapes that do not fit are a programming error, and the
// constructors panic on them.
package graph

import (
	"fmt"

	"sda/engine/tensor"
)

// Op is the operation of a node. Each has a constructor of the same name, which
// defines it.
type Op int

// The operations.
const (
	OpVariable Op = iota
	OpConstant
	OpNoise

	OpReshape
	OpTranspose
	OpSlice
	OpConcat
	OpBroadcast
	OpSum

	OpAdd
	OpSub
	OpMul
	OpDiv

	OpSqrt
	OpExp
	OpSin
	OpSign
	OpSigmoid
	OpSiLU
	OpSiLUSlope

	OpMatMul
	OpSparse
	OpConv
	OpConvWeightGrad
	OpNorm
	OpNormGrad
	OpGate
	OpGateGrad
	OpWarp
	OpWarpFieldGrad
	OpWarpShiftGrad
)

var opNames = [...]string{
	"Variable", "Constant", "Noise", "Reshape", "Transpose", "Slice", "Concat", "Broadcast", "Sum",
	"Add", "Sub", "Mul", "Div", "Sqrt", "Exp", "Sin", "Sign", "Sigmoid", "SiLU", "SiLUSlope",
	"MatMul", "Sparse", "Conv", "ConvWeightGrad", "Norm", "NormGrad", "Gate", "GateGrad",
	"Warp", "WarpFieldGrad", "WarpShiftGrad",
}

func (op Op) String() string { return opNames[op] }

// Node is the result of one operation. Executors read its fields; nothing
// changes them once it is built.
type Node struct {
	Op    Op
	Shape []int
	In    []*Node

	Data   []float32      // Constant: the value
	Axis   int            // Slice, Concat, Sum
	From   int            // Slice: the first index kept
	Order  []int          // Transpose
	Matrix *tensor.Sparse // Sparse
	Taps   Taps           // Conv, ConvWeightGrad
	Reach  int            // the Warp family
}

// Size returns the number of elements.
func (n *Node) Size() int { return tensor.Size(n.Shape) }

// Dim returns the length of an axis. Negative axes count from the end.
func (n *Node) Dim(axis int) int { return n.Shape[n.axis(axis)] }

func (n *Node) axis(axis int) int {
	if axis < 0 {
		return axis + len(n.Shape)
	}
	return axis
}

// Variable returns an array that a [Program] keeps between runs. It starts at zero.
func Variable(shape ...int) *Node { return &Node{Op: OpVariable, Shape: shape} }

// Constant returns a fixed array. Its memory is shared, and must not change.
func Constant(value tensor.Dense) *Node {
	return &Node{Op: OpConstant, Shape: value.Shape, Data: value.Data}
}

// Scalar returns a constant of shape [1], which broadcasts against anything.
func Scalar(v float64) *Node { return Constant(tensor.Of([]float32{float32(v)}, 1)) }

func require(ok bool, op Op, operands ...*Node) {
	if ok {
		return
	}
	shapes := make([][]int, len(operands))
	for i, n := range operands {
		shapes[i] = n.Shape
	}
	panic(fmt.Sprintf("graph: %v does not apply to shapes %v", op, shapes))
}
