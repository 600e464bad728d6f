package table

import (
	"cmp"
	"math"
	"slices"

	"sda/engine/model"
	"sda/engine/tensor"
	"sda/internal/autoregression"
	"sda/internal/data/calendar"
	"sda/internal/data/series"
	"sda/internal/posterior"
	"sda/internal/posterior/table/correction"
)

// Standardise returns what a problem tells, in the model's standardised units.
func Standardise(m *model.Model, p posterior.Problem) correction.Stretch {
	steps, variables, inputs := p.Values.Shape[0], len(m.Mean), MainInputs(m)
	r := correction.Stretch{Trend: tensor.Zeros(steps, variables), Known: tensor.Dense{Shape: []int{steps, len(inputs)}}, Columns: columns(m)}
	r.Values, r.Known.Data = tensor.Zeros(steps, variables), make([]float32, 0, steps*len(inputs))
	trend := m.Tensors[model.TrendTensor].Data
	for step := range steps {
		known := knownAt(m, p, step)
		for _, k := range inputs {
			r.Known.Data = append(r.Known.Data, known[k])
		}
		sums := r.Trend.Data[step*variables:][:variables]
		copy(sums, trend)
		for k := 0; k < len(known) && trend != nil; k++ {
			for v := range sums {
				sums[v] += known[k] * trend[(1+k)*variables+v]
			}
		}
		m.Standardise(r.Values.Data[step*variables:], p.Values.Data[step*variables:][:variables], knownAt(m, p, step))
	}
	if p.Noise.Data != nil {
		r.Noise = make([]float32, len(p.Noise.Data))
	}
	for i, noise := range p.Noise.Data {
		// Under a link, the noise is half the width that one deviation to either side spans.
		if v, value, std := i%variables, float64(p.Values.Data[i]), float64(noise); std > 0 && !math.IsNaN(value) {
			r.Noise[i] = float32(max(m.Unlink(v, value+std)-m.Unlink(v, value-std), std) / 2 / m.Std[v])
		}
	}
	limits, standardised := make([]float32, variables), make([]float32, variables)
	for _, c := range p.Censored {
		limits[c.Place] = float32(c.Limit)
		m.Standardise(standardised, limits, knownAt(m, p, c.Step))
		r.Bounds = append(r.Bounds, autoregression.Bound{Index: c.Step*variables + c.Place, Limit: float64(standardised[c.Place]), Above: c.Above})
	}
	slices.SortStableFunc(r.Bounds, func(a, b autoregression.Bound) int { return cmp.Compare(a.Index, b.Index) })
	return r
}

func knownAt(m *model.Model, p posterior.Problem, step int) []float32 {
	return p.Context.Data[step*m.Context:][:m.Context]
}

// MainInputs returns the places among a model's known inputs of those that its
// corrections read. The year's short waves would let them learn dates by heart.
func MainInputs(m *model.Model) (places []int) {
	// A source that cannot be read is reported where its timeline is needed.
	source, _ := series.DecodeSource(m.Source, m.Layout)
	for i, c := range source.Cycles {
		if 2*i+1 < m.Context && c.Seasons == 0 && (c.Harmonic == 1 || c.Period == calendar.Daily && c.Harmonic <= 3) {
			places = append(places, 2*i, 2*i+1)
		}
	}
	return places
}

func columns(m *model.Model) []correction.Column {
	list, trend := make([]correction.Column, len(m.Mean)), m.Tensors[model.TrendTensor].Data
	for v := range list {
		// A wave's variance is half of its amplitude's square.
		variance := 1.0
		for i := len(list) + v; i < len(trend); i += len(list) {
			variance += float64(trend[i]*trend[i]) / 2
		}
		if list[v].Spread = math.Sqrt(variance); len(m.Softness) > 0 && m.Softness[v] > 0 {
			list[v].Zero, list[v].Softness = (-m.Softness[v]-m.Mean[v])/m.Std[v], m.Softness[v]/m.Std[v]
		}
	}
	return list
}

// level undoes [physical]. A zero lies a little below the link's corner.
func level(m *model.Model, variable int, value float32) float64 {
	return (m.Unlink(variable, float64(value)) - m.Mean[variable]) / m.Std[variable]
}

// physical returns a variable's value, given the sum of its trend and its departure from it.
func physical(m *model.Model, variable int, level float64) float32 {
	return float32(m.Link(variable, m.Mean[variable]+m.Std[variable]*level))
}
