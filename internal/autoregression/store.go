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
	// levelTensor is [3, variable]: the steps between the levels' knots, their deviations, and
	// their correlations from knot to knot. It is absent if no variable has a level.
	levelTensor = "autoregression.level"
)

// Store adds the process to a model's tensors.
func (p *Process) Store(tensors map[string]tensor.Dense) {
	v := p.Variables()
	tensors[meanTensor] = single(p.mean, v)
	tensors[lagsTensor] = single(p.longest().ladder, len(p.longest().ladder))
	for i, f := range p.filters {
		tensors[fmt.Sprintf(filterTensor, i)] = single(f.weights.RawMatrix().Data, v, len(f.ladder), v)
	}
	if w := p.wander; w != nil {
		tensors[levelTensor] = single(slices.Concat(slices.Repeat([]float64{float64(w.spacing)}, v), w.deviations, w.keeps), 3, v)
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
	if t, ok := tensors[levelTensor]; ok {
		if p.wander = loadWander(t, variables); p.wander == nil {
			return nil, damaged
		}
	}
	return p, nil
}

// loadWander returns nil if the tensor is damaged.
func loadWander(t tensor.Dense, variables int) *wander {
	const widestSpacing = 1 << 12
	if !slices.Equal(t.Shape, []int{3, variables}) || !t.Finite() || t.Data[0] < leastSpacing || t.Data[0] > widestSpacing {
		return nil
	}
	w := &wander{spacing: int(t.Data[0]), deviations: double(t.At(1)), keeps: double(t.At(2))}
	if slices.Max(w.deviations) <= 0 || slices.Min(w.keeps) < 0 || slices.Max(w.keeps) >= 1 {
		return nil
	}
	return w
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
