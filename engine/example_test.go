package engine_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"sda/engine"
	"sda/engine/graph"
	"sda/engine/metric"
	"sda/engine/observe"
	"sda/engine/sample"
)

func Example() {
	m, err := engine.Load("../web/models/lorenz63.safetensors")
	if err != nil {
		log.Fatal(err)
	}
	problem, err := engine.NewProblem(m, 65,
		observe.Row{Step: 10, Variable: "a", Value: -8, Std: 0.2},
		observe.Row{Step: 50, Variable: "a", Value: 12, Std: 0.2})
	if err != nil {
		log.Fatal(err)
	}
	ensemble, err := engine.Assimilate(context.Background(), problem, 16, 1)
	if err != nil {
		log.Fatal(err)
	}
	mean := metric.Mean(ensemble)
	fmt.Printf("%v: a goes from %.0f to %.0f\n", ensemble.Shape, mean.At(10).Data[0], mean.At(50).Data[0])
	// Output: [16 65 3]: a goes from -8 to 12
}

// An operator of your own is a few graph operations, from which its derivatives
// follow. This instrument reads the distance from the c axis at step 20.
func Example_ownOperator() {
	m, err := engine.Load("../web/models/lorenz63.safetensors")
	if err != nil {
		log.Fatal(err)
	}
	problem, err := engine.NewProblem(m, 40)
	if err != nil {
		log.Fatal(err)
	}
	distance := func(x *graph.Node) *graph.Node { // x is [member, step, variable]
		ab := graph.Slice(graph.Slice(x, 1, 20, 21), 2, 0, 2)
		return graph.Sqrt(graph.Sum(graph.Mul(ab, ab), 2))
	}
	problem.Custom = []sample.Custom{{Operator: distance, Value: []float64{15}, Std: []float64{0.1}}}

	ensemble, err := engine.Assimilate(context.Background(), problem, 4, 1)
	if err != nil {
		log.Fatal(err)
	}
	for member := range 4 {
		state := ensemble.At(member).At(20).Data
		fmt.Printf("%.0f\n", math.Hypot(float64(state[0]), float64(state[1])))
	}
	// Output:
	// 15
	// 15
	// 15
	// 15
}
