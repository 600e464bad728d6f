package kernel

import "math"

// portable returns the kernels in plain Go. They also run in WebAssembly, where
// calls are dear, so each loop is written out.
func portable() *Set {
	return &Set{
		Name: "portable",
		Copy: copyRows, Fill: fillRows, Sum: sumRows,
		Add: binary(addLine), Sub: binary(subLine), Mul: binary(mulLine), Div: binary(divLine),
		Sqrt: unary(sqrtLine), Exp: unary(expLine), Sin: unary(sinLine), Sign: unary(signLine),
		Sigmoid: unary(sigmoidLine), SiLU: unary(siluLine), SiLUSlope: unary(siluSlopeLine),
		Gate: gateRows, GateGrad: gateGradRows, Norm: normRows, NormGrad: normGradRows,
		Gather: gatherRows, Scatter: scatterRows, Dots: dotRows,
		Tiles: []Tile{{Rows: 2, Vectors: 4, Width: 4, Run: tile2x4}},
	}
}

func copyRows(b *Block) {
	for r := range b.Rows {
		copy(b.Out.row(r, b.Width), b.A.row(r, b.Width))
	}
}

func fillRows(b *Block) {
	for r := range b.Rows {
		out, v := b.Out.row(r, b.Width), b.A.Data[r*b.A.Stride]
		for i := range out {
			out[i] = v
		}
	}
}

func sumRows(b *Block) {
	for r := range b.Rows {
		var sum float32
		for _, v := range b.A.row(r, b.Width) {
			sum += v
		}
		b.Out.Data[r*b.Out.Stride] = sum
	}
}

// binary makes kernels of a loop. A column is first spread over the result.
func binary(line func(out, a, b []float32)) Binary {
	full := func(b *Block) {
		for r := range b.Rows {
			line(b.Out.row(r, b.Width), b.A.row(r, b.Width), b.B.row(r, b.Width))
		}
	}
	return Binary{
		Full: full,
		ColumnA: func(b *Block) {
			fillRows(b)
			full(&Block{Rows: b.Rows, Width: b.Width, Out: b.Out, A: b.Out, B: b.B})
		},
		ColumnB: func(b *Block) {
			fillRows(&Block{Rows: b.Rows, Width: b.Width, Out: b.Out, A: b.B})
			full(&Block{Rows: b.Rows, Width: b.Width, Out: b.Out, A: b.A, B: b.Out})
		},
	}
}

func addLine(out, a, b []float32) {
	for i := range out {
		out[i] = a[i] + b[i]
	}
}

func subLine(out, a, b []float32) {
	for i := range out {
		out[i] = a[i] - b[i]
	}
}

func mulLine(out, a, b []float32) {
	for i := range out {
		out[i] = a[i] * b[i]
	}
}

func divLine(out, a, b []float32) {
	for i := range out {
		out[i] = a[i] / b[i]
	}
}

func unary(line func(out, x []float32)) Func {
	return func(b *Block) {
		for r := range b.Rows {
			line(b.Out.row(r, b.Width), b.A.row(r, b.Width))
		}
	}
}

func sqrtLine(out, x []float32) {
	for i, v := range x {
		out[i] = float32(math.Sqrt(float64(v)))
	}
}

func sinLine(out, x []float32) {
	for i, v := range x {
		out[i] = float32(math.Sin(float64(v)))
	}
}

func signLine(out, x []float32) {
	for i, v := range x {
		switch {
		case v > 0:
			v = 1
		case v < 0:
			v = -1
		}
		out[i] = v
	}
}
