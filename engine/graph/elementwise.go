package graph

// Add returns a + b. Like the other binary operations it broadcasts as NumPy
// does. In the graph, both operands have the rank of the result.
func Add(a, b *Node) *Node { return binary(OpAdd, a, b) }

// Sub returns a - b.
func Sub(a, b *Node) *Node { return binary(OpSub, a, b) }

// Mul returns a * b.
func Mul(a, b *Node) *Node { return binary(OpMul, a, b) }

// Div returns a / b.
func Div(a, b *Node) *Node { return binary(OpDiv, a, b) }

// Scale returns c * x.
func Scale(x *Node, c float64) *Node {
	if c == 1 {
		return x
	}
	return Mul(x, Scalar(c))
}

// Shift returns x + c.
func Shift(x *Node, c float64) *Node { return Add(x, Scalar(c)) }

// Sqrt returns the square root.
func Sqrt(x *Node) *Node { return unary(OpSqrt, x) }

// Exp returns the exponential. Arguments stay within ±80.
func Exp(x *Node) *Node { return unary(OpExp, x) }

// Sin returns the sine. GPUs are only accurate for arguments of a few turns.
func Sin(x *Node) *Node { return unary(OpSin, x) }

// Sign returns -1, 0 or 1.
func Sign(x *Node) *Node { return unary(OpSign, x) }

// Abs returns the absolute value.
func Abs(x *Node) *Node { return Mul(x, Sign(x)) }

// Sigmoid returns 1 / (1 + exp(-x)), for any finite x.
func Sigmoid(x *Node) *Node { return unary(OpSigmoid, x) }

// SiLU returns x * sigmoid(x). Its derivative is the operation SiLUSlope:
// sigmoid(x) * (1 + x * (1 - sigmoid(x))).
func SiLU(x *Node) *Node { return unary(OpSiLU, x) }

func unary(op Op, x *Node) *Node { return &Node{Op: op, Shape: x.Shape, In: []*Node{x}} }

func binary(op Op, a, b *Node) *Node {
	shape := make([]int, max(len(a.Shape), len(b.Shape)))
	a, b = withRank(a, len(shape)), withRank(b, len(shape))
	for i := range shape {
		require(a.Shape[i] == b.Shape[i] || a.Shape[i] == 1 || b.Shape[i] == 1, op, a, b)
		shape[i] = max(a.Shape[i], b.Shape[i])
	}
	return &Node{Op: op, Shape: shape, In: []*Node{a, b}}
}
