package autoregression

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"sda/engine/tensor"
)

// The names of a process's tensors in a model file.
const (
	// meanTensor is [variable].
	meanTensor = "autoregression.mean"
	// lagsTensor has the last lag of each span.
	lagsTensor = "autoregression.lags"
	// filterTensor, numbered from 0, is a filter's weights, [variable, span, variable].
	filterTensor = "autoregression.filter%d"
)

// Store adds the process to a model's tensors.
func (p *Process) Store(tensors map[string]tensor.Dense) {
	v := p.Variables()
	tensors[meanTensor] = single(p.mean, v)
	tensors[lagsTensor] = single(p.longest().ladder, len(p.longest().ladder))
	for i, f := range p.filters {
		tensors[fmt.Sprintf(filterTensor, i)] = single(f.weights.RawMatrix().Data, v, len(f.ladder), v)
	}
}

// Load returns the process of so many variables that a model's tensors hold.
func Load(tensors map[string]tensor.Dense, variables int) (*Process, error) {
	// These are far above what is ever fitted, and bound the memory that a file can ask for.
	const longestReach, widestBand = 512, 1 << 13
	damaged := errors.New("the model's autoregression is damaged")
	var l ladder
	for i, lag := range tensors[lagsTensor].Data {
		if i == 0 && lag != 0 || i > 0 && !(lag >= float32(l[i-1]+1) && lag <= longestReach && lag*float32(variables) <= widestBand) {
			return nil, damaged
		}
		l = append(l, int(lag))
	}
	p := &Process{mean: double(tensors[meanTensor])}
	for spans := 0; spans < len(l); {
		t := tensors[fmt.Sprintf(filterTensor, len(p.filters))]
		if len(t.Shape) != 3 || t.Shape[1] <= spans || t.Shape[1] > len(l) || !slices.Equal(t.Shape, []int{variables, t.Shape[1], variables}) || !t.Finite() {
			return nil, damaged
		}
		spans = t.Shape[1]
		p.filters = append(p.filters, &filter{ladder: l[:spans], weights: mat.NewDense(variables, spans*variables, double(t))})
	}
	if len(p.filters) == 0 || p.filters[0].reach() > 0 || len(p.mean) != variables || !tensors[meanTensor].Finite() {
		return nil, damaged
	}
	return p, nil
}

func single[T int | float64](values []T, shape ...int) tensor.Dense {
	t := tensor.Zeros(shape...)
	for i, value := range values {
		t.Data[i] = float32(value)
	}
	return t
}

func double(t tensor.Dense) []float64 {
	values := make([]float64, len(t.Data))
	for i, value := range t.Data {
		values[i] = float64(value)
	}
	return values
}
