// Package tensor holds the dense and sparse arrays that the rest of the
// project passes around. It does no arithmetic to speak of: that is package
// graph's job.
package tensor

import "fmt"

// Dense is a row-major array.
type Dense struct {
	Shape []int
	Data  []float32
}

// Size returns the number of elements of an array of the given shape.
func Size(shape []int) int {
	n := 1
	for _, d := range shape {
		n *= d
	}
	return n
}

// Zeros returns a new array of zeros.
func Zeros(shape ...int) Dense {
	return Dense{Shape: shape, Data: make([]float32, Size(shape))}
}

// Of wraps data without copying it. It panics if the shape does not fit.
func Of(data []float32, shape ...int) Dense {
	if len(data) != Size(shape) {
		panic(fmt.Sprintf("tensor: %d values do not have shape %v", len(data), shape))
	}
	return Dense{Shape: shape, Data: data}
}

// At returns element i of the first axis, which shares d's memory.
func (d Dense) At(i int) Dense {
	n := Size(d.Shape[1:])
	return Dense{Shape: d.Shape[1:], Data: d.Data[i*n : (i+1)*n]}
}

// Range returns elements from to to-1 of the first axis, which share d's memory.
func (d Dense) Range(from, to int) Dense {
	n := Size(d.Shape[1:])
	return Dense{Shape: append([]int{to - from}, d.Shape[1:]...), Data: d.Data[from*n : to*n]}
}

// Finite reports whether d holds no NaN and no infinity.
func (d Dense) Finite() bool {
	for _, v := range d.Data {
		if v*0 != 0 {
			return false
		}
	}
	return true
}

// Transpose returns a copy of d whose axis i is d's axis order[i].
func (d Dense) Transpose(order ...int) Dense {
	shape, stride := make([]int, len(order)), make([]int, len(order))
	for i, axis := range order {
		shape[i], stride[i] = d.Shape[axis], Size(d.Shape[axis+1:])
	}
	out := Zeros(shape...)
	index, from := make([]int, len(order)), 0
	for to := range out.Data {
		out.Data[to] = d.Data[from]
		for axis := len(order) - 1; axis >= 0; axis-- {
			index[axis]++
			from += stride[axis]
			if index[axis] < shape[axis] {
				break
			}
			index[axis] = 0
			from -= stride[axis] * shape[axis]
		}
	}
	return out
}
