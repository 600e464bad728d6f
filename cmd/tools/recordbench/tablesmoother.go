package main

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"sda/engine/tensor"
	"sda/internal/data/calendar"
)

// peerNoise is the observations' noise in deviations of a column, as in sda's default.
const peerNoise = 0.02

// learnAutoregression fits an [autoregression] to the history, and smooths each stretch with it.
func learnAutoregression(t *task) filler {
	interval := calendar.Interval{Unit: calendar.Seconds, Step: t.history.interval.Seconds()}
	p, err := fitAutoregression(t.history.dense(), calendar.Timeline{Interval: interval, Start: float64(t.history.start.Unix())})
	return func() (a answer, _ error) {
		if err != nil {
			return a, err
		}
		hidden, columns := t.hidden, t.given.size()
		for _, s := range t.stretches {
			mean, std := p.smooth(t.given.dense().Range(s[0], s[1]), s[0])
			for ; len(hidden) > 0 && hidden[0] < s[1]*columns; hidden = hidden[1:] {
				i := hidden[0] - s[0]*columns
				a.addNormal(mean[i], std[i]*std[i])
			}
		}
		return a, nil
	}
}

// smooth returns the exact posterior mean and deviation of each value. First is the table's first step.
func (p *autoregression) smooth(observed tensor.Dense, first int) (mean, std []float64) {
	width, y := observed.Shape[1], p.anomalies(observed, first)
	update := func(step int, b belief) (belief, error) { return b.update(y[step*width:][:width]), nil }
	beliefs, _ := p.dynamics.smooth(observed.Shape[0], update) // Only update could fail.
	for step, b := range beliefs {
		for column, scale := range p.scale {
			mean = append(mean, p.mean(first+step, column)+scale*b.mean.AtVec(column))
			std = append(std, scale*math.Sqrt(b.covariance.At(column, column)))
		}
	}
	return mean, std
}

// update takes in a row's values one at a time.
func (b belief) update(row []float64) belief {
	b = belief{mat.VecDenseCopyOf(b.mean), mat.DenseCopyOf(b.covariance)}
	for column, y := range row {
		if math.IsNaN(y) {
			continue
		}
		with := mat.VecDenseCopyOf(b.covariance.ColView(column))
		variance := with.AtVec(column) + peerNoise*peerNoise
		b.mean.AddScaledVec(b.mean, (y-b.mean.AtVec(column))/variance, with)
		b.covariance.RankOne(b.covariance, -1/variance, with, with)
	}
	return b
}
