package lower

import (
	"slices"

	"sda/engine/graph"
)

// A view picks elements of an array: that at an index lies at the offset plus,
// for each axis, the index times the stride.
type view struct {
	offset int
	axes   []axis
}

type axis struct{ length, stride int }

// whole returns the view of all of a row-major array.
func whole(shape []int) view {
	v, stride := view{axes: make([]axis, len(shape))}, 1
	for i, length := range slices.Backward(shape) {
		v.axes[i] = axis{length, stride}
		stride *= length
	}
	return v
}

// viewOf returns a node that has to be in memory, and n as a view of it.
func viewOf(n *graph.Node) (*graph.Node, view) {
	switch n.Op {
	case graph.OpTranspose, graph.OpSlice, graph.OpBroadcast, graph.OpReshape:
	default:
		return n, whole(n.Shape)
	}
	base, v := viewOf(n.In[0])
	switch n.Op {
	case graph.OpTranspose:
		return base, v.transposed(n.Order)
	case graph.OpSlice:
		return base, v.sliced(n.Axis, n.From, n.Dim(n.Axis))
	case graph.OpBroadcast:
		return base, v.broadcast(n.Shape)
	}
	if reshaped, ok := v.reshaped(n.Shape); ok {
		return base, reshaped
	}
	return n.In[0], whole(n.Shape)
}

func (v view) transposed(order []int) view {
	axes := make([]axis, len(order))
	for i, from := range order {
		axes[i] = v.axes[from]
	}
	return view{v.offset, axes}
}

func (v view) sliced(along, from, length int) view {
	axes := slices.Clone(v.axes)
	axes[along].length = length
	return view{v.offset + from*axes[along].stride, axes}
}

func (v view) broadcast(shape []int) view {
	axes := slices.Clone(v.axes)
	for i, length := range shape {
		if axes[i].length != length {
			axes[i] = axis{length, 0}
		}
	}
	return view{v.offset, axes}
}

// reshaped fails if an axis of the new shape would have no single stride.
func (v view) reshaped(shape []int) (view, bool) {
	runs, axes := v.merged().axes, make([]axis, len(shape))
	for i, length := range slices.Backward(shape) {
		if runs[len(runs)-1].length == 1 && len(runs) > 1 {
			runs = runs[:len(runs)-1]
		}
		run := &runs[len(runs)-1]
		if run.length%length != 0 {
			return view{}, false
		}
		axes[i] = axis{length, run.stride}
		*run = axis{run.length / length, run.stride * length}
	}
	return view{v.offset, axes}, true
}

// merged returns the same elements in the fewest axes, but at least one.
func (v view) merged() view {
	var axes []axis
	for _, a := range v.axes {
		last := len(axes) - 1
		switch {
		case a.length == 1:
		case last >= 0 && axes[last].stride == a.stride*a.length:
			axes[last] = axis{axes[last].length * a.length, a.stride}
		default:
			axes = append(axes, a)
		}
	}
	if axes == nil {
		axes = []axis{{1, 1}}
	}
	return view{v.offset, axes}
}

func (v view) inner() axis { return v.axes[len(v.axes)-1] }

// byFours takes the elements of a merged view four at a time. If the four are one
// value repeated, the result picks that value. If they are an aligned vector, it
// picks that from an array of vectors. Otherwise it fails.
func (v view) byFours() (view, bool) {
	inner, axes := v.inner(), slices.Clone(v.axes)
	if inner.length%4 != 0 || inner.stride > 1 {
		return view{}, false
	}
	axes[len(axes)-1].length /= 4
	if inner.stride == 0 {
		return view{v.offset, axes}, true
	}
	aligned := v.offset%4 == 0
	for i := range axes[:len(axes)-1] {
		aligned = aligned && axes[i].stride%4 == 0
		axes[i].stride /= 4
	}
	return view{v.offset / 4, axes}, aligned
}
