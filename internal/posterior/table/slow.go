package table

import (
	"context"
	"errors"
	"math"
	"slices"

	"sda/engine/model"
	"sda/engine/tensor"
	"sda/internal/autoregression"
	"sda/internal/posterior"
	"sda/internal/posterior/table/correction"
	"sda/internal/posterior/table/response"
	"sda/internal/vector"
)

// DoubtTensor names the error of the trend's own fit, [part, 1 + known input, variable]. Each member
// has a trend of its own: the model's, plus each part times a standard normal value. It may be absent.
const DoubtTensor = "autoregression.doubt"

func loadDoubt(m *model.Model) (tensor.Dense, error) {
	const mostParts = 256
	t, ok := m.Tensors[DoubtTensor]
	if ok && (len(t.Shape) != 3 || t.Shape[0] > mostParts || !slices.Equal(t.Shape[1:], []int{1 + m.Context, len(m.Mean)}) || !t.Finite()) {
		return t, errors.New("the model's doubt of its trend is damaged")
	}
	return t, nil
}

// addDoubt moves some members as their own trends would. Their noise is indexed by the whole record.
func (x *draws) addDoubt(post *autoregression.Posterior, members [][]float64, noise autoregression.Noise) {
	variables, steps := len(x.model.Mean), x.Steps.Len()
	change, weights, known := make([]float64, steps*variables), make([]float64, 1+x.model.Context), make([]float64, 0, steps*(1+x.model.Context))
	for step := 0; step < steps && x.doubt.Data != nil; step++ {
		known = append(known, 1)
		for _, input := range knownAt(x.model, x.Problem, step) {
			known = append(known, float64(input))
		}
	}
	for part := range len(x.doubt.Data) / (len(weights) * variables) {
		for v := range variables {
			for k := range weights {
				weights[k] = float64(x.doubt.At(part).Data[k*variables+v])
			}
			for step := range steps {
				change[step*variables+v] = vector.Dot(weights, known[step*len(weights):][:len(weights)])
			}
		}
		moved := post.Shift(change)
		for member, drawn := range members {
			vector.AddScaled(drawn, noise(member, doubtDraw, part), moved)
		}
	}
}

// History returns a problem's table with some departures from the trend at its unknowns' flat indices.
func History(m *model.Model, p posterior.Problem, s correction.Stretch, unknown []int, departures []float64) response.History {
	variables := len(m.Mean)
	known := tensor.Dense{Data: p.Context.Data[:p.Values.Shape[0]*m.Context]}
	h := response.History{Known: known, Values: tensor.Of(slices.Clone(p.Values.Data), p.Values.Shape...), Latent: tensor.Zeros(p.Values.Shape...)}
	for i, departure := range s.Values.Data {
		h.Latent.Data[i] = departure + s.Trend.Data[i]
	}
	for a, i := range unknown {
		v, t := i%variables, m.Transform(i%variables)
		if !p.IsExact(i) {
			h.Values.Data[i] = float32(t.Value(m.Mean[v] + m.Std[v]*(departures[a]+float64(s.Trend.Data[i]))))
		}
		h.Latent.Data[i] = float32((t.Invert(float64(h.Values.Data[i])) - m.Mean[v]) / m.Std[v])
	}
	return h
}

// respond redraws the responses of some members, given each one's other columns.
func (x *draws) respond(ctx context.Context, s posterior.Settings, post *autoregression.Posterior, members [][]float64, noise autoregression.Noise) error {
	variables := len(x.model.Mean)
	history := func(departures []float64) response.History {
		return History(x.model, x.Problem, x.stretch, post.Unknown, departures)
	}
	for _, r := range x.responses {
		if !slices.ContainsFunc(post.Unknown, func(i int) bool { return i%variables == r.Column && !x.IsExact(i) }) {
			continue
		}
		var chosen []int
		for member := range members {
			// Multiples of an irrational number spread a share evenly over any run of pairs.
			if math.Mod(float64((s.First+member%s.Members)/2)*math.Sqrt2, 1) < r.Share {
				chosen = append(chosen, member)
			}
		}
		steps, drawn, err := r.Draw(ctx, x.stretch.Readings, history(post.Mean), len(chosen),
			func(k int) response.History { return history(members[chosen[k]]) },
			func(k, draw, step int) float64 {
				return noise(chosen[k], responseDraw+draw, (x.Steps.From+step)*variables+r.Column)
			})
		if err != nil {
			return err
		}
		for k, step := range steps {
			a, _ := slices.BinarySearch(post.Unknown, step*variables+r.Column)
			for j, member := range chosen {
				members[member][a] = drawn[j][k]
			}
		}
	}
	return nil
}
