package lower

import (
	mlx "github.com/gomlx/gomlx/pkg/core/graph"
	"github.com/gomlx/gomlx/pkg/core/shapes"

	"sda/engine/graph"
)

func (l lowering) conv(taps graph.Taps, x, w *mlx.Node, addend ...*mlx.Node) *mlx.Node {
	out := dims(w)[2]
	var y *mlx.Node
	if l.convolves && taps.Count() > 1 && taps.Size[0] == 1 {
		y = convolvePlanes(taps, x, w)
	} else {
		y = product(patches(taps, x), mlx.Reshape(w, -1, out))
	}
	y = mlx.Reshape(y, append(dims(x)[:4], out)...)
	for _, a := range addend {
		y = mlx.Add(y, a)
	}
	return y
}

// convolvePlanes is the backend's own convolution over x and y.
func convolvePlanes(taps graph.Taps, x, w *mlx.Node) *mlx.Node {
	padded := surround(taps, x)
	kernel := mlx.Reshape(w, taps.Size[1], taps.Size[2], dims(w)[1], dims(w)[2])
	for axis, dilation := range taps.Dilation[1:] {
		if dilation < 0 {
			kernel = mlx.Reverse(kernel, axis)
		}
	}
	planes := mlx.Reshape(padded, append([]int{-1}, dims(padded)[2:]...)...)
	return mlx.Convolve(planes, kernel).NoPadding().DilationPerAxis(abs(taps.Dilation[1]), abs(taps.Dilation[2])).Done()
}

func convWeightGrad(taps graph.Taps, x, g *mlx.Node) *mlx.Node {
	out := dims(g)[4]
	sum := mlx.DotGeneral(patches(taps, x), []int{0}, nil, mlx.Reshape(g, -1, out), []int{0}, nil)
	return mlx.Reshape(sum, taps.Count(), -1, out)
}

// patches returns the matrix [position, tap*channel] of what each position reads.
func patches(taps graph.Taps, x *mlx.Node) *mlx.Node {
	padded, d := surround(taps, x), dims(x)
	shifted := make([]*mlx.Node, taps.Count())
	for tap := range shifted {
		ranges := []mlx.SliceAxisSpec{mlx.AxisRange()}
		for axis, offset := range taps.Offset(tap) {
			from := margin(taps, axis) + offset
			ranges = append(ranges, mlx.AxisRange(from, from+d[axis+1]))
		}
		shifted[tap] = mlx.Slice(padded, ranges...)
	}
	return mlx.Reshape(mlx.Concatenate(shifted, 4), -1, taps.Count()*d[4])
}

// surround extends a field by all that the taps read beyond its ends.
func surround(taps graph.Taps, x *mlx.Node) *mlx.Node {
	for axis := 1; axis <= 3; axis++ {
		extra, d := margin(taps, axis-1), dims(x)
		if extra == 0 {
			continue
		}
		var parts []*mlx.Node
		if n := d[axis]; taps.Periodic[axis-1] {
			for at := -extra; at < n+extra; {
				from := (at%n + n) % n
				length := min(n-from, n+extra-at)
				parts = append(parts, slice(x, axis, from, length))
				at += length
			}
		} else {
			d[axis] = extra
			zeros := mlx.Zeros(x.Graph(), shapes.Make(x.DType(), d...))
			parts = []*mlx.Node{zeros, x, zeros}
		}
		x = mlx.Concatenate(parts, axis)
	}
	return x
}

func margin(taps graph.Taps, axis int) int { return taps.Size[axis] / 2 * abs(taps.Dilation[axis]) }

func abs(n int) int { return max(n, -n) }
