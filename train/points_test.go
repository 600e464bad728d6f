package train

import (
	"math"
	"math/rand/v2"
	"testing"

	"sda/engine/cpu"
	"sda/engine/graph"
	"sda/engine/tensor"
)

// recorder is a program that only remembers what is written to it.
type recorder struct {
	graph.Program
	written map[*graph.Node][]float32
}

func (r recorder) Write(variable *graph.Node, data []float32) { r.written[variable] = data }

// A network that learned from readings of another noise than the stated one would give a wrong posterior.
func TestTrainingPointsHaveTheirStatedNoise(t *testing.T) {
	const examples = 1000
	o := objective{windows: graph.Variable(examples, 40, 1, 1, 3), instruments: instruments{states: []int{0, 1, 2}, favoured: []int{0, 1, 2}}}
	o.points.Value, o.points.Precision = graph.Variable(o.windows.Shape...), graph.Variable(o.windows.Shape...)
	windows, to := make([]float32, o.windows.Size()), recorder{written: map[*graph.Node][]float32{}}
	for i := range windows {
		windows[i] = float32(i % 7)
	}
	o.feedPoints(to, windows, rand.New(rand.NewPCG(1, 2)))

	precision, observed := tensor.Of(to.written[o.points.Precision], examples, 120), map[int]bool{}
	var squares, count float64
	for i, tau := range precision.Data {
		if miss := float64(to.written[o.points.Value][i] - windows[i]); tau > 0 {
			squares, count, observed[i/120] = squares+miss*miss*float64(tau), count+1, true
		}
	}
	if math.Abs(squares/count-1) > 0.05 || len(observed) < 0.7*examples || len(observed) > 0.85*examples {
		t.Errorf("the readings have %.3f times their stated variance, in %d of %d examples", squares/count, len(observed), examples)
	}
}

func TestAModelThatReadsPointsLearns(t *testing.T) {
	m, data := lorenz(t, 1)
	m.ReadsPoints, m.Stride, m.Gaussian = true, 0, false
	if err := Run(t.Context(), m, data, quick(cpu.New(), 100)); err != nil {
		t.Fatal(err)
	}
	if m.Training.Loss > 0.8*m.Training.Untrained {
		t.Errorf("the loss went from %v to %v", m.Training.Untrained, m.Training.Loss)
	}
}
