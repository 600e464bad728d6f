package graph

import (
	"math"
	"testing"
)

func TestTabledFunctionsAreThoseOfPackageMath(t *testing.T) {
	for k := 1<<23 - 1; k >= 0; k -= 1 + k/1000%997 {
		u := (float64(k) + 0.5) / (1 << 23)
		sin, cos := turn(u)
		wantSin, wantCos := math.Sincos(math.Pi * (2*u - 1))
		if math.Abs(logarithm(u)/math.Log(u)-1) > 1e-8 || math.Hypot(sin-wantSin, cos-wantCos) > 1e-10 {
			t.Fatalf("at %v the logarithm is %v, the sine %v and the cosine %v", u, logarithm(u), sin, cos)
		}
	}
}
