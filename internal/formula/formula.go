// Package formula reads arithmetic on named variables, such as sqrt(u^2+v^2), and
// evaluates it on numbers or in a graph.
//
// Both ways give the same value everywhere, also where the mathematics gives none, since
// a sampler's early estimates stray there: a root, a logarithm or a fractional power takes
// an argument that is not positive to be tiny, and so does a quotient a divisor of zero.
package formula

import (
	"fmt"
	"slices"
	"strings"

	"sda/engine/graph"
)

// A Formula is a function of named variables.
type Formula struct {
	// Names lists the variables in order of first use. Arguments are given in this order.
	Names []string
	text  string
	// terms lists each part after its operands, so the last is the whole.
	terms []term
	uses  []use
}

// A term is an operation on earlier terms or, without one, a variable or a number.
type term struct {
	operation *operation
	operands  [2]int
	// variable is an index into Names, or -1.
	variable int
	number   float64
}

func (t term) isNumber() bool { return t.operation == nil && t.variable < 0 }

// A use is a place in the text, in bytes, that names a variable.
type use struct{ from, to, variable int }

// Resembles reports whether a text is meant as a formula, and not as a name.
func Resembles(text string) bool { return strings.ContainsAny(text, "+-−*/^(`") }

// At returns the formula's value. If slopes is not nil, it receives the derivative by each argument.
func (f *Formula) At(arguments, slopes []float64) float64 {
	type evaluated struct{ value, byFirst, bySecond, adjoint float64 }
	var room [16]evaluated // Most formulas then allocate nothing.
	all := room[:0]
	for _, t := range f.terms {
		e := evaluated{value: t.number}
		if t.operation != nil {
			e.value, e.byFirst, e.bySecond = t.operation.at(all[t.operands[0]].value, all[t.operands[1]].value)
		} else if t.variable >= 0 {
			e.value = arguments[t.variable]
		}
		all = append(all, e)
	}
	whole := &all[len(all)-1]
	if slopes == nil {
		return whole.value
	}
	clear(slopes)
	whole.adjoint = 1
	for i, t := range slices.Backward(f.terms) {
		if e := all[i]; t.operation != nil {
			all[t.operands[0]].adjoint += e.adjoint * e.byFirst
			all[t.operands[1]].adjoint += e.adjoint * e.bySecond
		} else if t.variable >= 0 {
			slopes[t.variable] += e.adjoint
		}
	}
	return whole.value
}

// Graph is the twin of [Formula.At], for arguments of one shape.
func (f *Formula) Graph(arguments []*graph.Node) *graph.Node {
	nodes := make([]*graph.Node, len(f.terms))
	for i, t := range f.terms {
		switch {
		case t.operation != nil:
			nodes[i] = t.operation.graph(nodes[t.operands[0]], nodes[t.operands[1]])
		case t.variable >= 0:
			nodes[i] = arguments[t.variable]
		default:
			nodes[i] = graph.Scalar(t.number)
		}
	}
	return nodes[len(nodes)-1]
}

// IsAffine reports whether the formula is a weighted sum of its variables, plus a constant.
func (f *Formula) IsAffine() bool {
	return !slices.ContainsFunc(f.terms, func(t term) bool {
		switch t.operation {
		case nil, add, subtract:
			return false
		case multiply:
			return !f.terms[t.operands[0]].isNumber() && !f.terms[t.operands[1]].isNumber()
		case divide:
			return !f.terms[t.operands[1]].isNumber()
		}
		return true
	})
}

// Pattern returns a text that formulas share if they differ only in their variables' names.
func (f *Formula) Pattern() string {
	return f.Substitute(func(variable int) string { return fmt.Sprint("#", variable) })
}

// Substitute returns the formula's text with another in place of each variable's name.
func (f *Formula) Substitute(with func(variable int) string) string {
	var text strings.Builder
	done := 0
	for _, u := range f.uses {
		text.WriteString(f.text[done:u.from] + with(u.variable))
		done = u.to
	}
	return text.String() + f.text[done:]
}

// Quote returns a name as a formula can hold it, whatever its characters.
func Quote(name string) string { return "`" + strings.ReplaceAll(name, "`", "``") + "`" }
