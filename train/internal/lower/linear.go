package lower

import (
	mlx "github.com/gomlx/gomlx/pkg/core/graph"
	"github.com/gomlx/gomlx/pkg/core/shapes"
	"github.com/gomlx/gomlx/pkg/core/tensors"

	"sda/engine/tensor"
)

// product multiplies two matrices.
func product(a, b *mlx.Node) *mlx.Node { return mlx.DotGeneral(a, []int{1}, nil, b, []int{0}, nil) }

func matMul(a, b *mlx.Node) *mlx.Node {
	da, db := dims(a), dims(b)
	switch {
	case db[0] == 1:
		return mlx.Reshape(product(mlx.Reshape(a, -1, da[2]), mlx.Reshape(b, db[1:]...)), da[0], da[1], db[2])
	case da[0] == 1:
		joined := mlx.Reshape(mlx.Transpose(b, 0, 1), db[1], -1)
		return mlx.Transpose(mlx.Reshape(product(mlx.Reshape(a, da[1:]...), joined), da[1], db[0], db[2]), 0, 1)
	}
	return mlx.DotGeneral(a, []int{2}, []int{0}, b, []int{1}, []int{0})
}

// sparse gathers a column for each entry, and adds it into the entry's row.
func sparse(matrix *tensor.Sparse, x *mlx.Node) *mlx.Node {
	d, count := dims(x), len(matrix.Entries)
	if count == 0 {
		return mlx.Zeros(x.Graph(), shapes.Make(x.DType(), d[0], matrix.Rows(), d[2]))
	}
	rows, columns, weights := make([]int32, 0, count), make([]int32, 0, count), make([]float32, 0, count)
	for r := range matrix.Rows() {
		for _, e := range matrix.Row(r) {
			rows, columns, weights = append(rows, int32(r)), append(columns, e.Column), append(weights, e.Weight)
		}
	}
	g := x.Graph()
	terms := mlx.Gather(mlx.Reshape(mlx.Transpose(x, 0, 1), d[1], -1), column(g, columns))
	sums := mlx.ScatterSum(mlx.Zeros(g, shapes.Make(x.DType(), matrix.Rows(), d[0]*d[2])),
		column(g, rows), mlx.Mul(terms, column(g, weights)), false, false)
	return mlx.Transpose(mlx.Reshape(sums, matrix.Rows(), d[0], d[2]), 0, 1)
}

func column[T int32 | float32](g *mlx.Graph, values []T) *mlx.Node {
	return mlx.ConstTensor(g, tensors.FromFlatDataAndDimensions(values, len(values), 1))
}
