package graph

import (
	"context"

	"sda/engine/tensor"
)

// Update gives a variable a new value, of the same size.
type Update struct{ Variable, Value *Node }

// An Executor runs graphs on one kind of device.
type Executor interface {
	// Name identifies the backend in reports.
	Name() string
	// Compile prepares a set of updates. Each variable is updated at most once.
	Compile(updates ...Update) (Program, error)
}

// A Program holds the variables of a set of updates, on its device. A loop of
// Write and Run therefore moves no array back to the host. A Program serves
// one goroutine at a time.
type Program interface {
	// Write copies data into a variable. It takes effect after earlier runs and
	// before later ones. Writing a variable that no update mentions does nothing.
	Write(variable *Node, data []float32)
	// Run computes every value from the variables as they stand, and only then
	// assigns them all. It may return before the device has finished.
	Run(ctx context.Context) error
	// Read waits for earlier runs and returns a copy of a variable.
	Read(ctx context.Context, variable *Node) ([]float32, error)
	// Release frees the device's memory.
	Release()
}

// Evaluate computes some nodes once, with the given values for variables.
func Evaluate(ctx context.Context, on Executor, values map[*Node][]float32, nodes ...*Node) ([]tensor.Dense, error) {
	updates := make([]Update, len(nodes))
	for i, n := range nodes {
		updates[i] = Update{Variable(n.Shape...), n}
	}
	program, err := on.Compile(updates...)
	if err != nil {
		return nil, err
	}
	defer program.Release()
	for variable, data := range values {
		program.Write(variable, data)
	}
	if err := program.Run(ctx); err != nil {
		return nil, err
	}
	results := make([]tensor.Dense, len(nodes))
	for i, u := range updates {
		data, err := program.Read(ctx, u.Variable)
		if err != nil {
			return nil, err
		}
		results[i] = tensor.Of(data, u.Value.Shape...)
	}
	return results, nil
}
