//go:build !wasm

package vector

import "gonum.org/v1/gonum/floats"

// Dot returns the inner product of a and b.
func Dot(a, b []float64) float64 { return floats.Dot(a, b) }

// AddScaled adds c x to dst.
func AddScaled(dst []float64, c float64, x []float64) { floats.AddScaled(dst, c, x) }

// AddScaledAndDot adds c x to dst, and returns the inner product of x and y.
func AddScaledAndDot(dst []float64, c float64, x, y []float64) float64 {
	floats.AddScaled(dst, c, x)
	return floats.Dot(x, y)
}
