//go:build amd64 || arm64

package kernel

// vector returns the assembly kernels. Sin and Sign, which only ever see small
// arrays, stay portable.
func vector(name string, tiles []Tile) *Set {
	return &Set{
		Name: name,
		Copy: copyVector, Fill: fillVector, Sum: sumVector,
		Add:  Binary{addVector, addColumnAVector, addColumnBVector},
		Sub:  Binary{subVector, subColumnAVector, subColumnBVector},
		Mul:  Binary{mulVector, mulColumnAVector, mulColumnBVector},
		Div:  Binary{divVector, divColumnAVector, divColumnBVector},
		Sqrt: sqrtVector, Exp: expVector, Sin: unary(sinLine), Sign: unary(signLine),
		Sigmoid: sigmoidVector, SiLU: siluVector, SiLUSlope: siluSlopeVector,
		Gate: gateVector, GateGrad: gateGradVector, Norm: normVector, NormGrad: normGradVector,
		Gather: gatherVector, Scatter: scatterVector, Dots: dotsVector,
		Tiles: tiles,
	}
}
