package vector

import (
	"slices"
	"testing"
)

// Whole numbers add up exactly in any order. `make test-kernels` runs this in WebAssembly.
func TestEveryWidthAgreesWithPlainLoops(t *testing.T) {
	for n := range 45 {
		dst, x, y, want, dot := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n), 0.0
		for i := range n {
			dst[i], x[i], y[i] = float64(i*i%7), float64(i+1), float64(50-3*i)
			want[i], dot = dst[i]-2*x[i], dot+x[i]*y[i]
		}
		alone := slices.Clone(dst)
		AddScaled(alone, -2, x)
		if fused := AddScaledAndDot(dst, -2, x, y); fused != dot || Dot(x, y) != dot || !slices.Equal(dst, want) || !slices.Equal(alone, want) {
			t.Errorf("%d values give %v, %v, %v and %v; want %v and %v", n, fused, Dot(x, y), dst, alone, dot, want)
		}
	}
}
