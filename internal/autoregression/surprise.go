package autoregression

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"sda/engine/tensor"
	"sda/internal/vector"
)

// Surprises returns how far each value of a series without gaps, [step, variable], lies
// from its mean given all the others, in deviations. Beyond its ends the series is
// taken to stay as it is. Tightness is the inverse of each variable's deviation.
func (p *Process) Surprises(series []float64) (surprises, tightness []float64) {
	v, f := p.Variables(), p.longest().prepared()
	steps, margin := len(series)/v, f.reach()
	// sums has the running sums of the departures from the mean, with margins.
	sums := make([]float64, (steps+2*margin+1)*v)
	for step := range steps + 2*margin {
		for i, value := range series[min(max(step-margin, 0), steps-1)*v:][:v] {
			sums[(step+1)*v+i] = sums[step*v+i] + value - p.mean[i]
		}
	}
	// The precision is the filter and then its transpose, which spreads each error back
	// over the spans. Changes has the differences of that result along time.
	changes, means, back := make([]float64, len(sums)), make([]float64, len(f.ladder)*v), make([]float64, len(f.ladder)*v)
	for step := margin; step < steps+2*margin; step++ {
		for span, last := range f.ladder {
			own := floats.SubTo(means[span*v:][:v], sums[(step-f.first(span)+1)*v:][:v], sums[(step-last)*v:][:v])
			floats.Scale(1/float64(f.width(span)), own)
		}
		clear(back)
		for i := range v {
			row := f.weights.RawRowView(i)
			vector.AddScaled(back, vector.Dot(row, means), row)
		}
		for span, last := range f.ladder {
			vector.AddScaled(changes[(step-last)*v:][:v], 1/float64(f.width(span)), back[span*v:][:v])
			vector.AddScaled(changes[(step-f.first(span)+1)*v:][:v], -1/float64(f.width(span)), back[span*v:][:v])
		}
	}
	for i := v; i < len(changes); i++ {
		changes[i] += changes[i-v]
	}
	for i, row := range f.rows {
		tightness = append(tightness, math.Sqrt(row[margin*v+i]))
	}
	surprises = changes[margin*v:][:len(series)]
	for i := range surprises {
		surprises[i] /= tightness[i%v]
	}
	return surprises, tightness
}

// Ties returns [variable, variable]: the partial correlations within a step, given all
// else. The diagonal is zero, and no row's sizes add up to more than 1.
func (p *Process) Ties() tensor.Dense {
	v, f := p.Variables(), p.longest().prepared()
	ties, row := tensor.Zeros(v, v), make([]float64, v)
	at := func(i, j int) float64 { return f.rows[i][f.reach()*v+j] }
	for i := range v {
		for j := range v {
			row[j] = -at(i, j) / math.Sqrt(at(i, i)*at(j, j))
		}
		row[i] = 0
		total := max(floats.Norm(row, 1), 1)
		for j, tie := range row {
			ties.Data[i*v+j] = float32(tie / total)
		}
	}
	return ties
}
