package model

import (
	"math"
	"slices"

	"sda/engine/graph"
	"sda/engine/tensor"
	"sda/internal/transform"
)

// Physical turns standardised trajectories [member, step, x, y, variable] into
// physical ones [member, step, state...]. Known is their inputs [step, Context],
// or nil. With w = Mean + Std (x + trend), a variable is w itself, or its transform
// of w or, given a softness c, the positive part of w with its corner rounded:
//
//	0 up to w = -c,  (w + c)² / 4c between,  w from w = c on.
//
// A small c only keeps the variable from going negative. With a large one the
// model learns its square root, which suits skewed data such as wind and rain.
func (m *Model) Physical(x, known *graph.Node) *graph.Node {
	w := m.exponentiate(m.Unlinked(x, known))
	if len(m.Transforms) > 0 {
		return graph.Reshape(m.transformed(graph.Reshape(w, -1, len(m.Transforms), m.Layout.Cells())), w.Shape...)
	}
	if !slices.ContainsFunc(m.Softness, func(c float64) bool { return c > 0 }) {
		return w
	}
	return graph.Reshape(m.positivePart(graph.Reshape(w, -1, len(m.Softness), m.Layout.Cells())), w.Shape...)
}

// Unlinked returns the w of [Model.Physical], in the same shape.
//
// Deprecated: it is plumbing between sda's own packages.
func (m *Model) Unlinked(x, known *graph.Node) *graph.Node {
	members, steps := x.Dim(0), x.Dim(1)
	x = graph.Reshape(graph.Transpose(m.tie(x), 0, 1, 4, 2, 3), members, steps, x.Dim(4), -1)
	if trend, ok := m.Tensors[TrendTensor]; ok {
		inputs := graph.Broadcast(graph.Scalar(1), steps, 1)
		if known != nil {
			inputs = graph.Concat(1, inputs, known)
		}
		mean := graph.MatMul(graph.Reshape(inputs, 1, steps, -1), graph.Reshape(graph.Constant(trend), 1, 1+m.Context, -1))
		x = graph.Add(x, graph.Reshape(mean, steps, x.Dim(2), -1))
	}
	w := graph.Add(graph.Mul(x, perVariable(m.Std)), perVariable(m.Mean))
	return graph.Reshape(w, append([]int{members, steps}, m.Layout.Shape()...)...)
}

func (m *Model) positivePart(w *graph.Node) *graph.Node {
	n := len(m.Softness)
	linked, plain, bend := make([]float64, n), make([]float64, n), make([]float64, n)
	for i, c := range m.Softness {
		if c > 0 {
			linked[i], bend[i] = 1, 1/(4*c)
		} else {
			plain[i] = 1
		}
	}
	c := perVariable(m.Softness)
	beyond := ramp(graph.Sub(w, c))
	within := graph.Sub(ramp(graph.Add(w, c)), beyond)
	rounded := graph.Mul(graph.Mul(within, perVariable(bend)), within)
	return graph.Add(graph.Add(rounded, graph.Mul(beyond, perVariable(linked))), graph.Mul(w, perVariable(plain)))
}

func ramp(z *graph.Node) *graph.Node { return graph.Scale(graph.Add(z, graph.Abs(z)), 0.5) }

func perVariable(values []float64) *graph.Node {
	t := tensor.Zeros(len(values), 1)
	for i, v := range values {
		t.Data[i] = float32(v)
	}
	return graph.Constant(t)
}

// zeroDepth is how far below the link's corner, in units of Std, a zero is put.
// Samples near that point are then exactly zero, as dry days are.
const zeroDepth = 0.25

// Unlink returns the w that gives a variable's physical value.
//
// Deprecated: it is plumbing between sda's own packages.
func (d Description) Unlink(variable int, value float64) float64 {
	if d.IsLogarithm(variable) {
		return math.Log(value)
	}
	if len(d.Transforms) > 0 {
		t := &d.Transforms[variable]
		return t.Invert(value) + float64(t.Side(value))*zeroDepth*d.Std[variable]
	}
	if len(d.Softness) == 0 || !(d.Softness[variable] > max(value, 0)) {
		return value
	}
	c := d.Softness[variable]
	if value <= 0 {
		return -c - zeroDepth*d.Std[variable]
	}
	return 2*math.Sqrt(c*value) - c
}

// UnlinkReading restates a reading of a variable as one of its w. The noise is half the
// width that one std to either side of the value then spans.
//
// Deprecated: it is plumbing between sda's own packages.
func (d Description) UnlinkReading(variable int, value, std float64) (w, noise float64) {
	if !d.IsLinked(variable) {
		return value, std
	}
	if len(d.Transforms) > 0 {
		// Where the transform is steep or flat, a precise reading must not become an exact one.
		const precise = 0.02
		least := min(std, precise*d.Std[variable]) / 2
		return d.Unlink(variable, value), max((d.Unlink(variable, value+std)-d.Unlink(variable, value-std))/2, least)
	}
	y := max(value, 0)
	return d.Unlink(variable, y), max((d.Unlink(variable, y+std)-d.Unlink(variable, y-std))/2, std/2)
}

// Link returns the physical value that a variable's w gives, as [Model.Physical] does.
//
// Deprecated: it is plumbing between sda's own packages.
func (d Description) Link(variable int, w float64) float64 {
	if d.IsLogarithm(variable) {
		return math.Exp(w)
	}
	if len(d.Transforms) > 0 {
		return d.Transforms[variable].Value(w)
	}
	if len(d.Softness) == 0 || d.Softness[variable] <= 0 || w >= d.Softness[variable] {
		return w
	}
	c := d.Softness[variable]
	return max(w+c, 0) * max(w+c, 0) / (4 * c)
}

// Deviation returns a variable's standard deviation in physical units: Std
// times the link's slope at the mean, or near it.
func (d Description) Deviation(variable int) float64 {
	std := d.Std[variable]
	if d.IsLogarithm(variable) {
		return std * math.Exp(d.Mean[variable])
	}
	if len(d.Transforms) > 0 {
		// Where most readings lie in a pile, the mean does too, and the slope is taken beside it.
		t := &d.Transforms[variable]
		w := t.Invert(t.Value(d.Mean[variable]))
		return (t.Value(w+std) - t.Value(w-std)) / 2
	}
	if len(d.Softness) == 0 || d.Softness[variable] <= 0 {
		return std
	}
	c := d.Softness[variable]
	return std * min(max(d.Mean[variable]+c, std)/(2*c), 1)
}

// Standardise undoes [Model.Physical] for one flat state, into dst in the order
// [x, y, variable]. Known is the step's inputs. NaN stays NaN.
//
// Deprecated: it is plumbing between sda's own packages.
func (m *Model) Standardise(dst, physical, known []float32) {
	trend, hasTrend := m.Tensors[TrendTensor]
	variables, cells := len(m.Layout.Variables), m.Layout.Cells()
	for v := range variables {
		isLinked, t := m.IsLogarithm(v) || m.IsLinked(v), m.Transform(v) // Each call of Unlink copies the description.
		for cell := range cells {
			i := v*cells + cell
			value := float64(physical[i])
			side := t.Side(value)
			if !t.IsIdentity() {
				value = t.Invert(value)
			} else if isLinked {
				value = m.Unlink(v, value)
			}
			x := float32((value - m.Mean[v]) / m.Std[v])
			if hasTrend {
				x -= trend.Data[i]
				for k, input := range known {
					x -= input * trend.Data[(1+k)*len(physical)+i]
				}
			}
			if side != transform.Exact {
				x = float32(inPile(side, float64(x)))
			}
			dst[cell*variables+v] = x
		}
	}
}
