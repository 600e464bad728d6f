package randomfield

import (
	"math"
	"slices"
	"testing"

	"sda/engine/tensor"
)

func TestACouplingIsRestrainedAndKeepsItsPhase(t *testing.T) {
	own, parent := tensor.Zeros(spectrumParts, 3), tensor.Zeros(spectrumParts, 3)
	// The variable's own amplitude is the parent's, half of it, and far above it.
	copy(own.At(logAmplitude).Data, []float32{0, -math.Ln2, 9})
	copy(own.At(couplingReal).Data, []float32{0.3, 3, -30})
	copy(own.At(couplingImaginary).Data, []float32{0.4, 4, 40})
	restrainCoupling(own, parent)
	got := slices.Concat(own.At(couplingReal).Data, own.At(couplingImaginary).Data)
	if !slices.EqualFunc(got, []float32{0.3, 0.3, -1.2, 0.4, 0.4, 1.6}, func(a, b float32) bool { return math.Abs(float64(a-b)) < 1e-6 }) {
		t.Errorf("the coupling is %v", got)
	}
}
