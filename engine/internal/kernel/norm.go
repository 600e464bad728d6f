package kernel

import (
	"math"

	"sda/engine/graph"
)

// moments returns a row's mean and 1 / sqrt(variance + ε).
func moments(x []float32) (mean, scale float32) {
	for _, v := range x {
		mean += v
	}
	mean /= float32(len(x))
	var squares float32
	for _, v := range x {
		squares += (v - mean) * (v - mean)
	}
	return mean, float32(1 / math.Sqrt(float64(squares)/float64(len(x))+graph.NormEpsilon))
}

func normRows(b *Block) {
	for r := range b.Rows {
		out, x, gain := b.Out.row(r, b.Width), b.A.row(r, b.Width), b.B.row(r, b.Width)
		mean, scale := moments(x)
		for i, v := range x {
			out[i] = (v - mean) * scale * gain[i]
		}
	}
}

func normGradRows(b *Block) {
	for r := range b.Rows {
		out, x, gain, g := b.Out.row(r, b.Width), b.A.row(r, b.Width), b.B.row(r, b.Width), b.C.row(r, b.Width)
		mean, scale := moments(x)
		var level, tilt float32
		for i, v := range x {
			out[i] = gain[i] * g[i]
			level += out[i]
			tilt += out[i] * (v - mean)
		}
		level /= float32(len(x))
		tilt *= scale * scale / float32(len(x))
		for i, v := range x {
			out[i] = scale * (out[i] - level - (v-mean)*tilt)
		}
	}
}
