// Package response models a column that answers slowly to others, as a river or a water table does to rain.
//
// The autoregression reads the other columns' latent values over a short reach. A river
// follows the amounts themselves, over months. So its latent value is regressed on
// fading means of a few drivers and on their square roots, and on the present latent values of all
// other columns. What that leaves is an autoregression of its own, which joins a gap's ends.
//
// Each member's other columns are drawn first, and the response is then drawn given them.
package response

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"sda/engine/tensor"
	"sda/internal/autoregression"
	"sda/internal/vector"
)

const (
	// fades is the number of a driver's fading means. Their half-lives double from the shortest, in steps.
	fades, shortestHalfLife = 10, 0.25
	// seasonal is how many of them, evenly spaced, have an effect that changes with the season.
	seasonal = 3
	// termsEach counts a driver's inputs: its means, their square roots, and some of those times
	// the first two known inputs, which are the cosine and the sine of the slowest cycle.
	termsEach = 2*fades + 2*seasonal
	// Memory is the steps after which the slowest mean has all but forgotten a value.
	Memory = int(6 * shortestHalfLife * (1 << (fades - 1)))
)

// Driver is a column that a response follows.
type Driver struct {
	Column int
	// Low and Unit scale its values, and Usual is their mean once they are scaled.
	Low, Unit, Usual float64
}

// Response is one column's regression, and the process of what that leaves.
type Response struct {
	Column  int
	Drivers []Driver
	// Weights are those of 1 and the known inputs, of each column's latent value, and of each driver's terms.
	Weights []float64
	Process *autoregression.Process
	// Share is that of the members which it draws. The others keep the table's own draws, since two
	// models that err differently are often better together than either is alone.
	Share float64
}

// History is steps of a table without gaps.
type History struct {
	// Known is [step, input]. It may be empty.
	Known tensor.Dense
	// Values are in the columns' own units, and Latent is their standardised latent values. Both are [step, column].
	Values, Latent tensor.Dense
}

func (h History) steps() int   { return h.Values.Shape[0] }
func (h History) columns() int { return h.Values.Shape[1] }
func (h History) inputs() int  { return len(h.Known.Data) / h.steps() }

// each visits the steps with their inputs, in the order of [Response.Weights]. The
// latent value of the response's own column is left at zero.
func (h History) each(own int, drivers []Driver, visit func(step int, inputs []float64)) {
	known, columns := h.inputs(), h.columns()
	inputs, keeps := make([]float64, 1+known+columns+len(drivers)*termsEach), [fades]float64{}
	for k := range keeps {
		keeps[k] = math.Exp2(-1 / math.Ldexp(shortestHalfLife, k))
	}
	inputs[0] = 1
	terms := inputs[1+known+columns:]
	for j, d := range drivers {
		for k := range fades {
			terms[j*termsEach+k] = d.Usual
		}
	}
	for step := range h.steps() {
		for k, input := range h.Known.Data[step*known:][:known] {
			inputs[1+k] = float64(input)
		}
		for column, latent := range h.Latent.Data[step*columns:][:columns] {
			inputs[1+known+column] = float64(latent)
		}
		inputs[1+known+own] = 0
		for j, d := range drivers {
			value, means := (float64(h.Values.Data[step*columns+d.Column])-d.Low)/d.Unit, terms[j*termsEach:]
			for k, keep := range keeps {
				// The trace keeps a long dry spell from filling the means with subnormal numbers, which are slow.
				const trace = 1e-30
				means[k] = value + keep*(means[k]-value) + trace
				means[fades+k] = math.Sqrt(max(means[k], 0))
			}
			for k := 0; k < 2*seasonal && known >= 2; k++ {
				means[2*fades+k] = means[fades+k/2*(fades/seasonal)] * inputs[1+k%2]
			}
		}
		visit(step, inputs)
	}
}

// predict returns the regression's value at each step.
func (r *Response) predict(h History) []float64 {
	predicted := make([]float64, h.steps())
	h.each(r.Column, r.Drivers, func(step int, inputs []float64) { predicted[step] = vector.Dot(r.Weights, inputs) })
	return predicted
}

// less returns the readings of one column of some, less a prediction.
func less(all autoregression.Readings, column int, predicted []float64) autoregression.Readings {
	columns := all.Values.Shape[1]
	own := autoregression.Readings{Values: tensor.Zeros(len(predicted), 1), First: all.First}
	for step, value := range predicted {
		own.Values.Data[step] = all.Values.Data[step*columns+column] - float32(value)
		if all.Noise != nil {
			own.Noise = append(own.Noise, all.Noise[step*columns+column])
		}
	}
	for _, b := range all.Bounds {
		if step := b.Index / columns; b.Index%columns == column {
			own.Bounds = append(own.Bounds, autoregression.Bound{Index: step, Limit: b.Limit - predicted[step], Above: b.Above, IsPiled: b.IsPiled})
		}
	}
	return own
}

// Draw returns the steps at which some readings leave the response unknown, and its departures from its
// trend there, [member][unknown]. History gives each member's table, and usual is one that is
// near to all of them. The noise is indexed by step.
func (r *Response) Draw(ctx context.Context, readings autoregression.Readings, usual History, members int, history func(member int) History, noise autoregression.Noise) ([]int, [][]float64, error) {
	expected := r.predict(usual)
	post, err := r.Process.Condition(ctx, less(readings, r.Column, expected))
	if err != nil {
		return nil, nil, err
	}
	drawn := post.Draw(members, noise)
	for member, x := range drawn {
		change := r.predict(history(member))
		if floats.Sub(change, expected); slices.Max(change) > 0 || slices.Min(change) < 0 {
			floats.Add(x, post.Shift(change))
		}
		for a, step := range post.Unknown {
			x[a] += expected[step]
		}
	}
	return post.Unknown, drawn, nil
}
