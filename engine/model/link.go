package model

import (
	"math"
	"slices"

	"sda/engine/graph"
	"sda/engine/tensor"
)

// Physical turns standardised trajectories [member, step, x, y, variable] into
// physical ones [member, step, state...]. Known is their inputs [step, Context],
// or nil. With w = Mean + Std (x + trend), a variable is w itself or, given a
// softness c, the smooth positive part (w + sqrt(w² + 4c²)) / 2.
func (m *Model) Physical(x, known *graph.Node) *graph.Node {
	members, steps := x.Dim(0), x.Dim(1)
	x = graph.Reshape(graph.Transpose(x, 0, 1, 4, 2, 3), members, steps, x.Dim(4), -1)
	if trend, ok := m.Tensors[TrendTensor]; ok {
		inputs := graph.Broadcast(graph.Scalar(1), steps, 1)
		if known != nil {
			inputs = graph.Concat(1, inputs, known)
		}
		mean := graph.MatMul(graph.Reshape(inputs, 1, steps, -1), graph.Reshape(graph.Constant(trend), 1, 1+m.Context, -1))
		x = graph.Add(x, graph.Reshape(mean, steps, x.Dim(2), -1))
	}
	w := graph.Add(graph.Mul(x, perVariable(m.Std)), perVariable(m.Mean))
	if slices.ContainsFunc(m.Softness, func(c float64) bool { return c > 0 }) {
		w = m.positivePart(w)
	}
	return graph.Reshape(w, append([]int{members, steps}, m.Layout.Shape()...)...)
}

func (m *Model) positivePart(w *graph.Node) *graph.Node {
	n := len(m.Softness)
	linked, plain, corner := make([]float64, n), make([]float64, n), make([]float64, n)
	for i, c := range m.Softness {
		if c > 0 {
			linked[i], corner[i] = 0.5, 4*c*c
		} else {
			plain[i], corner[i] = 1, 1
		}
	}
	// Abs, because rounding may leave the root a little under |w|.
	twice := graph.Abs(graph.Add(w, graph.Sqrt(graph.Add(graph.Mul(w, w), perVariable(corner)))))
	return graph.Add(graph.Mul(twice, perVariable(linked)), graph.Mul(w, perVariable(plain)))
}

func perVariable(values []float64) *graph.Node {
	t := tensor.Zeros(len(values), 1)
	for i, v := range values {
		t.Data[i] = float32(v)
	}
	return graph.Constant(t)
}

// Unlink returns the w that gives a variable's physical value. A value of zero,
// which the link only nears, counts as a fifth of the softness.
func (d Description) Unlink(variable int, value float64) float64 {
	if len(d.Softness) == 0 || d.Softness[variable] <= 0 {
		return value
	}
	c := d.Softness[variable]
	value = math.Max(value, c/5)
	return value - c*c/value
}

// Standardise undoes [Model.Physical] for one flat state, into dst in the order
// [x, y, variable]. Known is the step's inputs. NaN stays NaN.
func (m *Model) Standardise(dst, physical, known []float32) {
	trend, hasTrend := m.Tensors[TrendTensor]
	variables, cells := len(m.Layout.Variables), m.Layout.Cells()
	for v := range variables {
		for cell := range cells {
			i := v*cells + cell
			x := float32((m.Unlink(v, float64(physical[i])) - m.Mean[v]) / m.Std[v])
			if hasTrend {
				x -= trend.Data[i]
				for k, input := range known {
					x -= input * trend.Data[(1+k)*len(physical)+i]
				}
			}
			dst[cell*variables+v] = x
		}
	}
}
