package cpu

import "sda/engine/tensor"

// walk visits the elements of a result in order, in blocks of rows, and says
// where each block lies in up to two strided operands.
type walk struct {
	outer        []axis // the fastest first
	rows, width  int
	down, across [2]int // the operands' strides between rows, and along them: 0 or 1
}

type axis struct {
	length int
	stride [2]int
}

func newWalk(shape, a, b []int) *walk {
	var axes []axis
	for i := len(shape) - 1; i >= 0; i-- {
		next := axis{shape[i], [2]int{a[i], b[i]}}
		switch last := len(axes) - 1; {
		case next.length == 1:
		case last >= 0 && axes[last].continuesAs(next):
			axes[last].length *= next.length
		case last < 0 && max(a[i], b[i]) > 1:
			axes = append(axes, axis{1, [2]int{1, 1}}, next)
		default:
			axes = append(axes, next)
		}
	}
	for len(axes) < 2 {
		axes = append(axes, axis{1, [2]int{1, 1}})
	}
	return &walk{axes[2:], axes[1].length, axes[0].length, axes[1].stride, axes[0].stride}
}

func (a axis) continuesAs(next axis) bool {
	return next.stride == [2]int{a.stride[0] * a.length, a.stride[1] * a.length}
}

// isColumn reports whether an operand is constant along each row.
func (w *walk) isColumn(operand int) bool { return w.across[operand] == 0 }

// block returns the largest block that starts at element from and ends before to.
func (w *walk) block(from, to int) (rows, width int, at [2]int) {
	line, column := from/w.width, from%w.width
	rest, row := line/w.rows, line%w.rows
	at = [2]int{row*w.down[0] + column*w.across[0], row*w.down[1] + column*w.across[1]}
	for _, a := range w.outer {
		i := rest % a.length
		rest, at = rest/a.length, [2]int{at[0] + i*a.stride[0], at[1] + i*a.stride[1]}
	}
	if column > 0 || to-from < w.width {
		return 1, min(w.width-column, to-from), at
	}
	return min(w.rows-row, (to-from)/w.width), w.width, at
}

// strides returns those of a row-major array, with 0 for axes of length 1.
func strides(shape []int) []int {
	s := make([]int, len(shape))
	for i, d := range shape {
		if d > 1 {
			s[i] = tensor.Size(shape[i+1:])
		}
	}
	return s
}

// leading returns the size of the first axes on which two shapes agree.
func leading(a, b []int) int {
	i := 0
	for i < len(a) && a[i] == b[i] {
		i++
	}
	return tensor.Size(a[:i])
}

// around returns the sizes before, of and after an axis.
func around(shape []int, axis int) (outer, length, inner int) {
	return tensor.Size(shape[:axis]), shape[axis], tensor.Size(shape[axis+1:])
}
