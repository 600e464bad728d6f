package lower

import (
	mlx "github.com/gomlx/gomlx/pkg/core/graph"

	"sda/engine/graph"
)

func silu(x *mlx.Node) *mlx.Node { return mlx.Mul(x, mlx.Sigmoid(x)) }

func siluSlope(x *mlx.Node) *mlx.Node {
	s := mlx.Sigmoid(x)
	return mlx.Mul(s, mlx.OnePlus(mlx.Mul(x, mlx.OneMinus(s))))
}

func halves(x *mlx.Node) (p, q *mlx.Node) {
	last := x.Rank() - 1
	half := dims(x)[last] / 2
	return slice(x, last, 0, half), slice(x, last, half, half)
}

func gate(x *mlx.Node) *mlx.Node {
	p, q := halves(x)
	return mlx.Mul(silu(p), q)
}

func gateGrad(x, g *mlx.Node) *mlx.Node {
	p, q := halves(x)
	return mlx.Concatenate([]*mlx.Node{mlx.Mul(mlx.Mul(g, q), siluSlope(p)), mlx.Mul(g, silu(p))}, -1)
}

func channelMean(x *mlx.Node) *mlx.Node { return mlx.ReduceAndKeep(x, mlx.ReduceMean, 4) }

// standardise returns n and r of [graph.Norm].
func standardise(x *mlx.Node) (n, r *mlx.Node) {
	centred := mlx.Sub(x, channelMean(x))
	r = mlx.Rsqrt(mlx.AddScalar(channelMean(mlx.Square(centred)), graph.NormEpsilon))
	return mlx.Mul(centred, r), r
}

func norm(x *mlx.Node, gain ...*mlx.Node) *mlx.Node {
	n, _ := standardise(x)
	for _, factor := range gain {
		n = mlx.Mul(n, factor)
	}
	return n
}

func normGrad(x, h *mlx.Node, gain ...*mlx.Node) *mlx.Node {
	for _, factor := range gain {
		h = mlx.Mul(h, factor)
	}
	n, r := standardise(x)
	return mlx.Mul(r, mlx.Sub(mlx.Sub(h, channelMean(h)), mlx.Mul(n, channelMean(mlx.Mul(h, n)))))
}
