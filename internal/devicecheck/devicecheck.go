// Package devicecheck examines an executor on one layer of a typical network: whether
// it gives the right answer, and how fast.
package devicecheck

import (
	"context"
	"errors"
	"fmt"
	"math"

	"sda/engine/graph"
	"sda/engine/tensor"
)

const channels = 48

// layer returns a gated convolution of fields [frame, 1, x, y, channels].
func layer(x *graph.Node) *graph.Node {
	taps := graph.Taps{Size: [3]int{1, 3, 3}, Dilation: [3]int{1, 1, 1}, Periodic: [3]bool{false, true, false}}
	weights := tensor.Zeros(taps.Count(), channels, 2*channels)
	for i := range weights.Data {
		weights.Data[i] = float32(i*i%211-105) / (32 * channels)
	}
	return graph.Gate(graph.Conv(x, graph.Constant(weights), nil, taps))
}

// Check runs the layer on noise, and returns an [ErrWrong] if two executors disagree.
func Check(ctx context.Context, tested, trusted graph.Executor) error {
	key, seed := graph.Variable(1, graph.KeySize), graph.NoiseKey(1, 0, 0)
	y := layer(graph.Noise(key, 1, 7, 9, channels))
	var answers [2][]float32
	for i, on := range []graph.Executor{tested, trusted} {
		arrays, err := graph.Evaluate(ctx, on, map[*graph.Node][]float32{key: seed[:]}, y)
		if err != nil {
			return err
		}
		answers[i] = arrays[0].Data
	}
	return Compare(answers[0], answers[1], 1e-3)
}

// ErrWrong says that an executor's answer is not the trusted one.
var ErrWrong = errors.New("it gives wrong answers")

// Compare returns an [ErrWrong] if any value is off by more than a share of the
// root mean square of those wanted.
func Compare(got, want []float32, share float64) error {
	var squares float64
	for _, v := range want {
		squares += float64(v) * float64(v)
	}
	limit := share * math.Sqrt(squares/float64(len(want)))
	for i, v := range want {
		if !(math.Abs(float64(got[i]-v)) <= limit) {
			return fmt.Errorf("%w, such as %.4g for %.4g", ErrWrong, got[i], v)
		}
	}
	return nil
}

// Arithmetic counts the multiplications and additions of the products behind some
// nodes, which are nearly all the work.
func Arithmetic(nodes ...*graph.Node) (total float64) {
	for _, n := range graph.Sorted(nodes...) {
		switch n.Op {
		case graph.OpConv:
			total += 2 * float64(n.Size()) * float64(n.Taps.Count()*n.In[0].Dim(-1))
		case graph.OpMatMul:
			total += 2 * float64(n.Size()) * float64(n.In[0].Dim(-1))
		}
	}
	return total
}
