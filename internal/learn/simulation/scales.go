package simulation

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"sda/engine/model"
	"sda/engine/tensor"
)

// fields is standardised runs [step, cell, variable], of which the design asks how they vary in time and space.
type fields struct {
	all []tensor.Dense
	// states lists the variables that are no parameters.
	states []int
}

func newFields(r runs, m *model.Model) fields {
	f := fields{all: r.standardised(m)}
	for v := range m.Layout.Variables {
		if !m.IsUnknown(v) {
			f.states = append(f.states, v)
		}
	}
	return f
}

// change returns the mean squared change of a variable over a lag.
func (f fields) change(variable, lag int) float64 {
	var sum, count float64
	for _, run := range f.all {
		variables, ahead := run.Shape[2], lag*run.Shape[1]*run.Shape[2]
		for i := variable; i+ahead < len(run.Data); i += variables {
			step := float64(run.Data[i+ahead] - run.Data[i])
			sum, count = sum+step*step, count+1
		}
	}
	return sum / max(count, 1)
}

// memory returns the steps over which the slowest variable goes half of the way to forgetting its
// value, as far as that can be seen within a length.
func (f fields) memory(length int) int {
	var lags []int
	for lag := 1; lag <= max(length/2, 1); lag += 1 + lag/6 {
		lags = append(lags, lag)
	}
	slowest := 1
	for _, v := range f.states {
		changes := make([]float64, len(lags))
		for i, lag := range lags {
			changes[i] = f.change(v, lag)
		}
		// Two independent values differ by 2 in the mean square; runs that stay apart, by less.
		half := min(slices.Max(changes), 2) / 2
		slowest = max(slowest, lags[slices.IndexFunc(changes, func(c float64) bool { return c >= half })])
	}
	return slowest
}

// A profile is the mean and the deviation of each state at each place along steps or cells, over the runs.
type profile struct {
	// moments is [place, state, 2].
	moments tensor.Dense
	// varies says that they differ from place to place by more than chance would make them.
	varies bool
}

// profile returns one along the steps (axis 0) or the cells (axis 1), of which there are so many.
func (f fields) profile(axis, places int) profile {
	// With fewer runs, the moments of each place would tell the network the runs themselves.
	const leastRunsToTell = 16
	p := profile{moments: tensor.Zeros(places, len(f.states), 2)}
	for i, v := range f.states {
		means, squares := f.byPlace(axis, places, v)
		for place := range places {
			mean, square := stat.Mean(means[place], nil), stat.Mean(squares[place], nil)
			copy(p.moments.At(place).At(i).Data, []float32{float32(mean), float32(math.Sqrt(max(square-mean*mean, 0)))})
		}
		p.varies = p.varies || len(f.all) >= leastRunsToTell && (differ(means) || differ(squares))
	}
	return p
}

// byPlace returns each run's mean of a variable, and of its square, at each place that the run has.
func (f fields) byPlace(axis, places, variable int) (means, squares [][]float64) {
	means, squares = make([][]float64, places), make([][]float64, places)
	for _, run := range f.all {
		own, across := run.Shape[axis], float64(run.Shape[1-axis])
		sum, square := make([]float64, own), make([]float64, own)
		for i := range run.Shape[0] * run.Shape[1] {
			place, x := [2]int{i / run.Shape[1], i % run.Shape[1]}[axis], float64(run.Data[i*run.Shape[2]+variable])
			sum[place], square[place] = sum[place]+x/across, square[place]+x*x/across
		}
		for place := range own {
			means[place], squares[place] = append(means[place], sum[place]), append(squares[place], square[place])
		}
	}
	for place := 1; place < places; place++ {
		if means[place] == nil {
			means[place], squares[place] = means[place-1], squares[place-1]
		}
	}
	return means, squares
}

// differ reports whether the mean of some place's independent samples is far from that of all places.
func differ(samples [][]float64) bool {
	// Chance passes the first with fewer than one in 10,000 places. Less than the second, in
	// standardised units, is too little to matter.
	const standardErrors, leastDifference = 5, 0.1
	all := slices.Concat(samples...)
	mean, deviation := stat.MeanStdDev(all, nil)
	return slices.ContainsFunc(samples, func(own []float64) bool {
		ownMean, ownDeviation := stat.PopMeanStdDev(own, nil)
		miss := math.Abs(ownMean - mean)
		return miss > leastDifference && miss > standardErrors*max(deviation, ownDeviation)/math.Sqrt(float64(len(own)))
	})
}

// wraps reports whether the last cells along an axis are as like the first as any neighbours are, in
// fields that are smooth enough to tell. Sides is the grid's.
func (f fields) wraps(sides [2]int, axis int) bool {
	const leastSide, likeness, smoothness = 8, 1.25, 0.6
	n, stride := sides[axis], [2]int{sides[1], 1}[axis]
	if n < leastSide {
		return false
	}
	var seam, beside, far float64
	for _, run := range f.all {
		variables := run.Shape[2]
		for i := range run.Shape[0] * run.Shape[1] {
			if i/stride%n != 0 {
				continue
			}
			for _, v := range f.states {
				at := func(cell int) float64 { return float64(run.Data[(i+cell*stride)*variables+v]) }
				square := func(a, b int) float64 { return (at(a) - at(b)) * (at(a) - at(b)) }
				seam, beside, far = seam+square(0, n-1), beside+(square(0, 1)+square(n-2, n-1))/2, far+square(0, n/2)
			}
		}
	}
	// Ends that are both held still are alike too, but much more so than neighbours.
	return seam < likeness*beside && beside < likeness*seam && beside < smoothness*far
}
