package model

import (
	"fmt"
	"math"
	"slices"

	"sda/engine/graph"
	"sda/internal/transform"
)

var identity transform.Transform

// Transform returns a variable's transform, which is the identity in a model that has none.
//
// Deprecated: it is plumbing between sda's own packages.
func (d *Description) Transform(variable int) *transform.Transform {
	if len(d.Transforms) == 0 {
		return &identity
	}
	return &d.Transforms[variable]
}

// IsLinked reports whether a variable has a transform or a softness.
//
// Deprecated: it is plumbing between sda's own packages.
func (d *Description) IsLinked(variable int) bool {
	if len(d.Transforms) > 0 {
		return !d.Transforms[variable].IsIdentity()
	}
	return len(d.Softness) > 0 && d.Softness[variable] > 0
}

// Bounds returns the least and the greatest value that the model can give a variable. They may be infinite.
func (d *Description) Bounds(variable int) (floor, ceiling float64) {
	if len(d.Transforms) == 0 && d.IsLinked(variable) {
		return 0, math.Inf(1)
	}
	return d.Transform(variable).Bounds()
}

// transformed applies the transforms to w, [any, variable, cell]. Each is a line plus a ramp at
// every knot. Below a floor all of those are zero, so the floor is met exactly.
func (m *Model) transformed(w *graph.Node) *graph.Node {
	n, most := len(m.Transforms), 0
	starts, values, slopes := make([]float64, n), make([]float64, n), make([]float64, n)
	for v, t := range m.Transforms {
		if t.IsIdentity() {
			slopes[v] = 1
			continue
		}
		starts[v], values[v], most = t.Latent[0], t.Values[0], max(most, len(t.Latent))
		if !t.Low.Flat {
			slopes[v] = t.Slope(t.Latent[0])
		}
	}
	sum := graph.Add(graph.Mul(graph.Sub(w, perVariable(starts)), perVariable(slopes)), perVariable(values))
	for k := range most {
		knots, bends := make([]float64, n), make([]float64, n)
		for v, t := range m.Transforms {
			if k < len(t.Latent) {
				after := t.Slopes()[k]
				knots[v], bends[v], slopes[v] = t.Latent[k], after-slopes[v], after
			}
		}
		if slices.ContainsFunc(bends, func(bend float64) bool { return bend != 0 }) {
			sum = graph.Add(sum, graph.Mul(ramp(graph.Sub(w, perVariable(knots))), perVariable(bends)))
		}
	}
	return sum
}

// inPile returns the standardised value that stands for a reading in a pile, given that of the
// pile's corner: the mean of the latent values beyond it. So a night, whose trend lies far
// below the corner, is no departure from that trend.
func inPile(side transform.Side, corner float64) float64 {
	return corner + float64(side)*max(float64(side)*(side.Expected(corner)-corner), zeroDepth)
}

// UnlinkUsual is [Description.Unlink] for a place of a flat state at a step with some known
// inputs. It puts a reading in a pile where [Model.Standardise] does.
//
// Deprecated: it is plumbing between sda's own packages.
func (m *Model) UnlinkUsual(place int, value float64, known []float32) float64 {
	v, size := place/m.Layout.Cells(), m.Layout.Size()
	t, usual := m.Transform(v), m.Mean[v]
	if t.Side(value) == transform.Exact {
		return m.Unlink(v, value)
	}
	if trend, ok := m.Tensors[TrendTensor]; ok {
		usual += m.Std[v] * float64(trend.Data[place])
		for k, input := range known {
			usual += m.Std[v] * float64(input*trend.Data[(1+k)*size+place])
		}
	}
	return usual + m.Std[v]*inPile(t.Side(value), (t.Invert(value)-usual)/m.Std[v])
}

func (d Description) checkTransforms() error {
	if n := len(d.Layout.Variables); len(d.Transforms) != 0 && (len(d.Transforms) != n || len(d.Softness) != 0) {
		return fmt.Errorf("the transforms do not have one entry for each of %d variables, in place of a softness", n)
	}
	for v, t := range d.Transforms {
		if err := t.Check(); err != nil {
			return fmt.Errorf("the transform of %q is damaged: %w", d.Layout.Variables[v], err)
		}
	}
	return nil
}
