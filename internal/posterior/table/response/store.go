package response

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"sda/engine/tensor"
	"sda/internal/autoregression"
)

// The names of a response's tensors in a model file follow a prefix, and so do those of its process.
const (
	prefix = "response%d:"
	// driversTensor is [driver, 4]: the fields of each [Driver].
	driversTensor = "drivers"
	weightsTensor = "weights"
	shareTensor   = "share"
)

// Store adds the response to a model's tensors.
func (r *Response) Store(tensors map[string]tensor.Dense) {
	own := map[string]tensor.Dense{driversTensor: tensor.Zeros(len(r.Drivers), 4), weightsTensor: tensor.Zeros(len(r.Weights))}
	for j, d := range r.Drivers {
		copy(own[driversTensor].At(j).Data, []float32{float32(d.Column), float32(d.Low), float32(d.Unit), float32(d.Usual)})
	}
	for k, weight := range r.Weights {
		own[weightsTensor].Data[k] = float32(weight)
	}
	own[shareTensor] = tensor.Of([]float32{float32(r.Share)}, 1)
	r.Process.Store(own)
	for name, t := range own {
		tensors[fmt.Sprintf(prefix, r.Column)+name] = t
	}
}

// Load returns the responses that the tensors of a model of so many columns and known inputs hold.
func Load(tensors map[string]tensor.Dense, columns, inputs int) (responses []*Response, err error) {
	damaged := errors.New("the model's responses of one column to others are damaged")
	for column := range columns {
		first := fmt.Sprintf(prefix, column)
		drivers, ok := tensors[first+driversTensor]
		if !ok {
			continue
		}
		own := map[string]tensor.Dense{}
		for name, t := range tensors {
			if rest, ok := strings.CutPrefix(name, first); ok {
				own[rest] = t
			}
		}
		r, weights := &Response{Column: column}, own[weightsTensor]
		count := len(drivers.Data) / 4
		if !slices.Equal(drivers.Shape, []int{count, 4}) || len(weights.Data) != 1+inputs+columns+count*termsEach || !drivers.Finite() || !weights.Finite() {
			return nil, damaged
		}
		share := own[shareTensor].Data
		if len(share) != 1 || !(share[0] > 0 && share[0] <= 1) {
			return nil, damaged
		}
		r.Share = float64(share[0])
		for d := range slices.Chunk(drivers.Data, 4) {
			if d[0] < 0 || d[0] >= float32(columns) || d[2] <= 0 {
				return nil, damaged
			}
			r.Drivers = append(r.Drivers, Driver{int(d[0]), float64(d[1]), float64(d[2]), float64(d[3])})
		}
		for _, weight := range weights.Data {
			r.Weights = append(r.Weights, float64(weight))
		}
		if r.Process, err = autoregression.Load(own, 1); err != nil {
			return nil, err
		}
		responses = append(responses, r)
	}
	return responses, nil
}
