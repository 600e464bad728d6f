package model

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"sda/engine/internal/gaussian"
	"sda/engine/internal/network"
	"sda/engine/tensor"
)

// Limits on a description, far above real use, which are checked before anything
// is allocated for it.
const (
	maxVariables  = 4096
	maxSide       = 4096
	maxWindow     = 4096
	maxContext    = 256
	maxWindowSize = 1 << 26
	maxCovariance = 1 << 28
)

// Check reports whether the description is complete and consistent.
func (d Description) Check() error {
	for _, check := range []func() error{d.checkLayout, d.checkScales, d.Network.Check, d.checkWindow, d.checkField, d.checkPoints, d.checkSimulation} {
		if err := check(); err != nil {
			return err
		}
	}
	return nil
}

func (d Description) checkLayout() error {
	l := d.Layout
	switch {
	case len(l.Variables) < 1 || len(l.Variables) > maxVariables:
		return fmt.Errorf("a model has 1 to %d variables, not %d", maxVariables, len(l.Variables))
	case len(l.Units) != 0 && len(l.Units) != len(l.Variables):
		return fmt.Errorf("%d units for %d variables", len(l.Units), len(l.Variables))
	case len(l.Grid) > 2 || slices.ContainsFunc(l.Grid, func(n int) bool { return n < 1 || n > maxSide }):
		return fmt.Errorf("grid %v: it has at most two sides, each from 1 to %d", l.Grid, maxSide)
	case len(l.Periodic) > len(l.Grid):
		return fmt.Errorf("%d periodic flags for grid %v", len(l.Periodic), l.Grid)
	case d.Context < 0 || d.Context > maxContext:
		return fmt.Errorf("a model has 0 to %d known inputs, not %d", maxContext, d.Context)
	}
	return nil
}

func (d Description) checkScales() error {
	n := len(d.Layout.Variables)
	if len(d.Mean) != n || len(d.Std) != n || len(d.Softness) != 0 && len(d.Softness) != n {
		return fmt.Errorf("the standardisation does not have one entry for each of %d variables", n)
	}
	for i, name := range d.Layout.Variables {
		if !(d.Std[i] > 0 && d.Std[i] < math.MaxFloat32 && math.Abs(d.Mean[i]) < math.MaxFloat32) {
			return fmt.Errorf("variable %q has mean %v and deviation %v", name, d.Mean[i], d.Std[i])
		}
	}
	return d.checkTransforms()
}

func (d Description) checkWindow() error {
	kind := d.Network.Kind
	switch {
	case d.Window < 2 || d.Window > maxWindow:
		return fmt.Errorf("window %d: it must be from 2 to %d", d.Window, maxWindow)
	case d.Stride < 0 || d.Stride > d.Window:
		return fmt.Errorf("stride %d: it must be from 0 to the window, %d", d.Stride, d.Window)
	case d.Stride == 0 && (d.Gaussian || kind == network.Window || kind == network.UNet):
		return errors.New("stride 0 is for convolutional networks without a Gaussian prior")
	case d.Window*d.Layout.Size() > maxWindowSize:
		return fmt.Errorf("a window holds %d values; the limit is %d", d.Window*d.Layout.Size(), maxWindowSize)
	case d.Gaussian && d.Field == nil && tensor.Size(d.covarianceShape()) > maxCovariance:
		return fmt.Errorf("the prior's covariance would hold %d values; the limit is %d", tensor.Size(d.covarianceShape()), maxCovariance)
	case d.Advection != 0 && (!d.Layout.IsFlow() || !d.Gaussian):
		return errors.New("advection is for a periodic flow (u, v) with a Gaussian prior")
	}
	return nil
}

func (d Description) covarianceShape() []int {
	return []int{d.Layout.Cells(), gaussian.Packed(d.Window * len(d.Layout.Variables))}
}

// checkTensors reports whether the tensors are those that the description needs.
func (m *Model) checkTensors() error {
	want := map[string][]int{}
	if m.Field != nil {
		want = m.fieldShapes()
	} else if m.Gaussian {
		want[CovarianceTensor] = m.covarianceShape()
	}
	if _, ok := m.Tensors[TrendTensor]; ok || m.Field != nil {
		want[TrendTensor] = []int{1 + m.Context, m.Layout.Size()}
	}
	if fields, ok := m.Tensors[FieldsTensor]; ok || m.Field != nil {
		nx, ny := m.Layout.Extent()
		want[FieldsTensor] = []int{nx, ny, max(1, len(fields.Data)/(nx*ny))}
	}
	m.simulationShapes(want)
	// The network's shapes depend on those above.
	if err := m.hasShapes(want); err != nil {
		return err
	}
	for _, p := range m.Parameters() {
		want[p.Name] = p.Shape
	}
	return m.hasShapes(want)
}

func (m *Model) hasShapes(want map[string][]int) error {
	for name, shape := range want {
		t, ok := m.Tensors[name]
		switch {
		case !ok:
			return fmt.Errorf("tensor %q is missing", name)
		case !slices.Equal(t.Shape, shape):
			return fmt.Errorf("tensor %q has shape %v, not %v", name, t.Shape, shape)
		case !t.Finite():
			return fmt.Errorf("tensor %q holds NaN or infinity", name)
		}
	}
	return nil
}
