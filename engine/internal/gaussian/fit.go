package gaussian

import (
	"context"

	"sda/engine/graph"
	"sda/engine/tensor"
)

// Fit returns the covariance, in the form that [New] takes, of some batches of
// windows. Each call of next fills one batch, a field of the given shape.
func Fit(ctx context.Context, on graph.Executor, waves Waves, shape []int, batches int, next func([]float32)) (tensor.Dense, error) {
	windows := graph.Variable(shape...)
	z := waves.Analyse(windows)
	modes, n := z.Dim(0), z.Dim(2)
	products := graph.Variable(modes, n, n)
	program, err := on.Compile(graph.Update{Variable: products, Value: graph.MatMul(graph.Transpose(z, 0, 2, 1), z)})
	if err != nil {
		return tensor.Dense{}, err
	}
	defer program.Release()

	// Double precision, since the small eigenvalues are differences of large sums.
	sum, batch := make([]float64, products.Size()), make([]float32, windows.Size())
	for range batches {
		next(batch)
		program.Write(windows, batch)
		if err := program.Run(ctx); err != nil {
			return tensor.Dense{}, err
		}
		values, err := program.Read(ctx, products)
		if err != nil {
			return tensor.Dense{}, err
		}
		for i, v := range values {
			sum[i] += float64(v)
		}
	}

	packed := make([]float32, 0, modes*Packed(n))
	for i, v := range sum {
		if row, column := i/n%n, i%n; column >= row {
			packed = append(packed, float32(v/float64(batches*shape[0])))
		}
	}
	return tensor.Of(packed, modes, Packed(n)), nil
}
