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
	"sda/internal/transform"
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
	r.First = p.Steps.From
	if p.Noise.Data != nil {
		r.Noise = make([]float32, len(p.Noise.Data))
	}
	for i, noise := range p.Noise.Data {
		// Under a link, the noise is half the width that one deviation to either side spans.
		if v, value, std := i%variables, float64(p.Values.Data[i]), float64(noise); std > 0 && !math.IsNaN(value) {
			_, width := m.UnlinkReading(v, value, std)
			r.Noise[i] = float32(width / m.Std[v])
		}
	}
	bound := func(i int, limit float64, isAbove, isPiled bool) {
		limit = (limit-m.Mean[i%variables])/m.Std[i%variables] - float64(r.Trend.Data[i])
		r.Bounds = append(r.Bounds, autoregression.Bound{Index: i, Limit: limit, Above: isAbove, IsPiled: isPiled})
	}
	for i, value := range p.Values.Data {
		t := m.Transform(i % variables)
		if side := t.Side(float64(value)); side != transform.Exact && p.IsExact(i) {
			bound(i, t.Invert(float64(value)), side == transform.Above, true)
			r.Values.Data[i] = float32(math.NaN())
		}
	}
	for _, c := range p.Censored {
		limit := m.Unlink(c.Place, float64(float32(c.Limit)))
		if t := m.Transform(c.Place); !t.IsIdentity() {
			limit = t.Invert(c.Limit)
		}
		bound(c.Step*variables+c.Place, limit, c.Above, false)
	}
	slices.SortStableFunc(r.Bounds, func(a, b autoregression.Bound) int { return cmp.Compare(a.Index, b.Index) })
	return r
}

// AsMeasured returns a problem's standardised departures, [step, variable], as [model.Model.Standardise]
// would give them if they had been measured: the latent values in a pile are then all alike.
func AsMeasured(m *model.Model, p posterior.Problem, departures tensor.Dense) tensor.Dense {
	variables, measured := len(m.Mean), tensor.Of(slices.Clone(departures.Data), departures.Shape...)
	trend, state, standardised := Standardise(m, p).Trend.Data, make([]float32, variables), make([]float32, variables)
	for step := range departures.Shape[0] {
		at := step * variables
		for v := range state {
			if state[v] = p.Values.Data[at+v]; !p.IsExact(at + v) {
				state[v] = physical(m, v, float64(departures.Data[at+v]+trend[at+v]))
			}
		}
		m.Standardise(standardised, state, knownAt(m, p, step))
		for v, value := range state {
			if m.Transform(v).Side(float64(value)) != transform.Exact {
				measured.Data[at+v] = standardised[v]
			}
		}
	}
	return measured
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
		if 2*i+1 < m.Context && c.Seasons == 0 && c.Period != calendar.Found && (c.Harmonic == 1 || c.Period == calendar.Daily && c.Harmonic <= 3) {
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
		list[v] = correction.Column{Spread: math.Sqrt(variance), Floor: math.Inf(-1), Physical: func(level float64) float64 {
			return m.Link(v, m.Mean[v]+m.Std[v]*level)
		}}
		if t := m.Transform(v); t.Low.Flat {
			list[v].Floor = (t.Latent[0] - m.Mean[v]) / m.Std[v]
		} else if len(m.Softness) > 0 && m.Softness[v] > 0 {
			list[v].Floor = (-m.Softness[v] - m.Mean[v]) / m.Std[v]
		}
	}
	return list
}

// level undoes [physical]. A zero lies a little below the link's corner.
func level(m *model.Model, variable int, value float32) float64 {
	return (m.Unlink(variable, float64(value)) - m.Mean[variable]) / m.Std[variable]
}

// departure returns the standardised departure from the trend that gives the physical value at a flat
// index. For a value in a pile many do, and it returns the one nearest to a latent draw.
func (x *draws) departure(i int, value float32, drawn float64) float64 {
	m, v, trend := x.model, i%len(x.model.Mean), float64(x.stretch.Trend.Data[i])
	t := m.Transform(v)
	side := t.Side(float64(value))
	if side == transform.Exact {
		return level(m, v, value) - trend
	}
	corner := (t.Invert(float64(value))-m.Mean[v])/m.Std[v] - trend
	// The margin keeps rounding from moving the value out of its pile.
	const margin = 1e-3
	return autoregression.Bound{Limit: corner + float64(side)*margin, Above: side == transform.Above}.Clamp(drawn)
}

// physical returns a variable's value, given the sum of its trend and its departure from it.
func physical(m *model.Model, variable int, level float64) float32 {
	return float32(m.Link(variable, m.Mean[variable]+m.Std[variable]*level))
}
