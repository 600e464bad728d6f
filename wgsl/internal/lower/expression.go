package lower

import (
	"fmt"
	"math"
	"slices"

	"sda/engine/graph"
	"sda/wgsl/internal/shader"
)

// formulas is the WGSL of each elementwise operation; see functions.wgsl.
var formulas = map[graph.Op]string{
	graph.OpAdd: "(%s + %s)", graph.OpSub: "(%s - %s)", graph.OpMul: "(%s * %s)", graph.OpDiv: "(%s / %s)",
	graph.OpSqrt: "sqrt(%s)", graph.OpExp: "exponential(%s)", graph.OpSin: "sine(%s)", graph.OpSign: "sign(%s)",
	graph.OpSigmoid: "sigmoid(%s)", graph.OpSiLU: "silu(%s)", graph.OpSiLUSlope: "silu_slope(%s)",
}

const (
	// maxOperations keeps an expression within the nesting that compilers accept.
	maxOperations = 24
	// minVectorSize is the size below which vectors are not worth a pipeline of their own.
	minVectorSize = 2048
)

// An expression is a tree of elementwise operations that one thread evaluates.
// Its text depends on its form alone: sizes, strides and numbers are parameters.
type expression struct {
	l          *lowering
	format     string // with %s for each leaf
	leaves     []leaf
	arrays     []int
	operations int
	promised   int // arrays that it will read, at most
	terms      []int
}

// A leaf is a merged view of the expression's arrays[operand], or a literal.
type leaf struct {
	view
	operand int // negative for a literal
	literal float32
	padding padding
}

// express returns n as an expression, which takes in the operations before n
// that nothing else uses.
func (l *lowering) express(n *graph.Node) *expression {
	e := &expression{l: l, promised: 1}
	if formulas[n.Op] != "" {
		e.format = e.operation(n)
	} else {
		e.format = e.operand(n)
	}
	return e
}

func (e *expression) operation(n *graph.Node) string {
	e.operations++
	e.promised += len(n.In) - 1
	operands := make([]any, len(n.In))
	for i, in := range n.In {
		if in.Size() == n.Size() {
			operands[i] = e.operand(in)
		} else {
			operands[i] = e.leaf(graph.Broadcast(in, n.Shape...))
		}
	}
	return fmt.Sprintf(formulas[n.Op], operands...)
}

func (e *expression) operand(n *graph.Node) string {
	private := e.l.uses[n] <= 1
	for n.Op == graph.OpReshape {
		n = n.In[0]
		private = private && e.l.uses[n] <= 1
	}
	_, computed := e.l.arrays[n]
	if formulas[n.Op] != "" && private && !computed && e.promised < MaxArrays-1 && e.operations < maxOperations {
		return e.operation(n)
	}
	if part, pad := unpadded(n); part != nil && !computed {
		text := e.leaf(part)
		e.leaves[len(e.leaves)-1].padding = pad
		return text
	}
	return e.leaf(n)
}

func (e *expression) leaf(n *graph.Node) string {
	base, v := viewOf(n)
	if base.Op == graph.OpConstant && base.Size() == 1 {
		e.promised--
		e.leaves = append(e.leaves, leaf{operand: -1, literal: base.Data[0]})
		return "%s"
	}
	array := e.l.array(base)
	if !slices.Contains(e.arrays, array) {
		e.arrays = append(e.arrays, array)
	}
	e.leaves = append(e.leaves, leaf{view: v.merged(), operand: slices.Index(e.arrays, array)})
	return "%s"
}

// fitsVectors reports whether each leaf can be read four elements at a time.
func (e *expression) fitsVectors() bool {
	return !slices.ContainsFunc(e.leaves, func(f leaf) bool {
		if _, ok := f.padding.byFours(); !ok || f.operand < 0 {
			return !ok
		}
		_, ok := f.byFours()
		return !ok
	})
}

// settings returns those of expression.wgsl, and leaves the parameters in e.terms.
func (e *expression) settings(vector bool) shader.Settings {
	texts := make([]any, len(e.leaves))
	for i, f := range e.leaves {
		texts[i] = e.load(f, vector)
	}
	s, _ := vectors(1)
	if vector {
		s, _ = vectors(4)
	}
	s["VALUE"], s["OPERANDS"], s["TERMS"] = fmt.Sprintf(e.format, texts...), len(e.arrays), len(e.terms)/4
	return s
}

func (e *expression) load(f leaf, vector bool) string {
	if f.padding == (padding{}) {
		return e.element(f, vector, "i")
	}
	if vector {
		f.padding, _ = f.padding.byFours()
	}
	term := e.term(f.padding.period, f.padding.before, f.padding.length)
	return fmt.Sprintf("select(V(0), %s, is_within(i, %s))", e.element(f, vector, "within(i, "+term+")"), term)
}

func (e *expression) element(f leaf, vector bool, i string) string {
	if f.operand < 0 {
		return "literal(" + e.term(int(math.Float32bits(f.literal))) + ")"
	}
	if vector {
		f.view, _ = f.byFours()
		if f.inner().stride == 0 {
			return fmt.Sprintf("repeated%d(%s)", f.operand, e.place(f.view, i))
		}
	}
	return fmt.Sprintf("x%d[%s]", f.operand, e.place(f.view, i))
}

// place returns where element i of a merged view lies. A step along an axis moves
// by its stride, less what the next axis has moved meanwhile, so no remainder is needed.
func (e *expression) place(v view, i string) string {
	if len(v.axes) == 1 && v.offset == 0 && v.inner().stride == 1 {
		return i
	}
	text := "along(" + i + ", " + e.term(v.offset, v.inner().stride) + ")"
	period := 1
	for k := len(v.axes) - 1; k > 0; k-- {
		period *= v.axes[k].length
		text += " + across(" + i + ", " + e.term(period, v.axes[k-1].stride-v.axes[k].length*v.axes[k].stride) + ")"
	}
	return text
}

func (e *expression) term(words ...int) string {
	e.terms = append(append(e.terms, words...), make([]int, 4-len(words))...)
	return fmt.Sprintf("p.terms[%d]", len(e.terms)/4-1)
}

// parameters returns those after the number of threads. There is always a term.
func (e *expression) parameters(length, inner, parts int) []int {
	return slices.Concat([]int{length, inner, parts}, e.terms, []int{0, 0, 0, 0})
}
