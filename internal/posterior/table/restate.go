package table

import (
	"math"
	"slices"

	"sda/engine/model"
	"sda/engine/observe"
	"sda/engine/tensor"
	"sda/internal/data/record"
	"sda/internal/posterior"
	"sda/internal/posterior/diffusion"
)

// Restate turns a problem's observations into measured values, as a [Drawer] needs them. That can
// be done if each reads a value of its own with a Gaussian error, or bounds one. Precise has the noise
// of the readings that are taken as exact, as the record that the model learned was, and 0 elsewhere.
func Restate(m *model.Model, problem posterior.Problem) (p posterior.Problem, precise []float32, ok bool) {
	// The sampler reports a reading that is this many deviations out.
	const farthest = 1e3
	set, variables := problem.Observations, len(m.Mean)
	size := set.Length * variables
	if len(problem.Custom) > 0 || m.Layout.Cells() > 1 {
		return p, nil, false
	}
	p.Steps, p.IsPiece = problem.Steps, problem.IsPiece
	p.Values, p.Noise = tensor.Of(slices.Repeat([]float32{float32(math.NaN())}, size), set.Length, variables), tensor.Zeros(set.Length, variables)
	if m.Context > 0 {
		p.Context = tensor.Of(problem.Context.Data[:set.Length*m.Context], set.Length, m.Context)
	}
	precise, taken := make([]float32, size), make([]bool, size)
	for k := range set.Len() {
		if math.IsInf(set.Std[k], 1) {
			continue
		}
		row, isCensored := set.Operator.Row(k), k < len(set.Censored) && set.Censored[k] != ""
		if len(row) != 1 || row[0].Weight != 1 || taken[row[0].Column] || set.Response[k] != observe.Linear {
			return p, nil, false
		}
		i, value := int(row[0].Column), set.Value[k]
		v := i % variables
		isPrecise := set.Std[k] <= 1.5*diffusion.ExactNoise*m.Deviation(v)
		switch taken[i] = true; {
		case !(math.Abs(value-m.Mean[v]) < farthest*m.Std[v]):
			return p, nil, false
		case isCensored && isPrecise:
			p.Censored = append(p.Censored, record.Censored{Step: i / variables, Place: v, Limit: value, Above: set.Censored[k] == observe.Above})
		case !set.IsGaussian(k):
			return p, nil, false
		case isPrecise:
			p.Values.Data[i], precise[i] = float32(value), max(float32(set.Std[k]), math.SmallestNonzeroFloat32)
		default:
			p.Values.Data[i], p.Noise.Data[i] = float32(value), float32(set.Std[k])
		}
	}
	return p, precise, true
}

// Scatter gives whole trajectories the errors of the readings that [Restate] took as exact.
// Beside a precise reading the prior says next to nothing.
func Scatter(m *model.Model, p posterior.Problem, s posterior.Settings, precise []float32, members tensor.Dense) {
	const ownDraw = 1 << 10
	variables := len(m.Mean)
	for i, std := range precise {
		// The link gives back the nearest value that the variable can take.
		possible := func(value float32) float32 { return physical(m, i%variables, level(m, i%variables, value)) }
		if reading := p.Values.Data[i]; std > 0 {
			for member := range s.Members {
				value := reading + std*float32(noise(s.Seed, s.First+member, ownDraw, p.Steps.From*variables+i))
				if isPiled := possible(reading-std) == possible(reading); isPiled {
					value = reading
				}
				members.Data[member*len(precise)+i] = possible(value)
			}
		}
	}
}
