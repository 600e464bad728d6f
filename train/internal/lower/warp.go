package lower

import (
	"github.com/gomlx/gomlx/pkg/core/dtypes"
	mlx "github.com/gomlx/gomlx/pkg/core/graph"
	"github.com/gomlx/gomlx/pkg/core/shapes"
)

// lookup is the bilinear look-up of [graph.Warp] along one axis. Each array is
// [position, 1], and the two entries are the cells on either side.
type lookup struct{ cell, weight [2]*mlx.Node }

// corner is one of the four cells that each position reads.
type corner struct {
	row            *mlx.Node // in the field seen as [position, channel]
	weightX, signX *mlx.Node
	weightY, signY *mlx.Node
}

func corners(shift *mlx.Node, reach int) []corner {
	g, d := shift.Graph(), dims(shift)
	index := func(axis int, sides ...int) *mlx.Node {
		return mlx.Reshape(mlx.Iota(g, shapes.Make(dtypes.Int32, sides...), axis), -1, 1)
	}
	along := func(axis int) (l lookup) {
		n := d[2+axis]
		by := mlx.ClipScalar(mlx.Reshape(slice(shift, 4, axis, 1), -1, 1), float64(-reach), float64(reach))
		whole := mlx.Floor(by)
		// Whole turns keep the remainder's argument positive.
		low := mlx.AddScalar(mlx.Add(index(2+axis, d[:4]...), mlx.ConvertDType(whole, dtypes.Int32)), n*reach)
		l.cell = [2]*mlx.Node{mlx.ModScalar(low, n), mlx.ModScalar(mlx.AddScalar(low, 1), n)}
		l.weight[1] = mlx.Sub(by, whole)
		l.weight[0] = mlx.OneMinus(l.weight[1])
		return l
	}
	x, y := along(0), along(1)
	plane := mlx.MulScalar(index(0, d[0]*d[1], d[2]*d[3]), d[2]*d[3])
	sign := [2]*mlx.Node{mlx.Scalar(g, dtypes.Float32, -1), mlx.Scalar(g, dtypes.Float32, 1)}
	var all []corner
	for i := range 2 {
		for j := range 2 {
			row := mlx.Add(plane, mlx.Add(mlx.MulScalar(x.cell[i], d[3]), y.cell[j]))
			all = append(all, corner{row, x.weight[i], sign[i], y.weight[j], sign[j]})
		}
	}
	return all
}

func rows(field *mlx.Node) *mlx.Node { return mlx.Reshape(field, -1, dims(field)[4]) }

func warp(x, shift *mlx.Node, reach int) *mlx.Node {
	sum := mlx.ZerosLike(rows(x))
	for _, c := range corners(shift, reach) {
		sum = mlx.Add(sum, mlx.Mul(mlx.Gather(rows(x), c.row), mlx.Mul(c.weightX, c.weightY)))
	}
	return mlx.Reshape(sum, dims(x)...)
}

func warpFieldGrad(g, shift *mlx.Node, reach int) *mlx.Node {
	sum := mlx.ZerosLike(rows(g))
	for _, c := range corners(shift, reach) {
		sum = mlx.ScatterSum(sum, c.row, mlx.Mul(rows(g), mlx.Mul(c.weightX, c.weightY)), false, false)
	}
	return mlx.Reshape(sum, dims(g)...)
}

func warpShiftGrad(x, shift, g *mlx.Node, reach int) *mlx.Node {
	sum := mlx.ZerosLike(rows(shift))
	for _, c := range corners(shift, reach) {
		read := mlx.ReduceAndKeep(mlx.Mul(mlx.Gather(rows(x), c.row), rows(g)), mlx.ReduceSum, 1)
		slopes := mlx.Concatenate([]*mlx.Node{mlx.Mul(c.signX, c.weightY), mlx.Mul(c.weightX, c.signY)}, 1)
		sum = mlx.Add(sum, mlx.Mul(read, slopes))
	}
	free := mlx.LessThan(mlx.Abs(shift), mlx.Scalar(shift.Graph(), dtypes.Float32, reach))
	return mlx.Where(free, mlx.Reshape(sum, dims(shift)...), mlx.ZerosLike(shift))
}
