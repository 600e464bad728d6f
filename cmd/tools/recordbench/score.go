package main

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"sda/engine/metric"
	"sda/internal/vector"
)

// A figure is one measure of an answer, named by its heading in the report. Those that end in % are percentages.
type figure string

const (
	rmse       figure = "RMSE"
	logError   figure = "RMSE of log10"
	absolute   figure = "Median's error"
	crps       figure = "CRPS"
	covered    figure = "Covered, %"
	lively     figure = "Liveliest tenth, %"
	highest    figure = "Highest tenth, %"
	spread     figure = "Spread over error"
	stated     figure = "Stated over real"
	sums       figure = "Sums covered, %"
	total      figure = "Filled over true total"
	dryTotal   figure = "In the dry season"
	dryExcess  figure = "Dry steps less true, %"
	disordered figure = "Out of order, %"
	learning   figure = "Seconds, learning"
	seconds    figure = "Seconds"
	megabytes  figure = "MB"
)

// score holds the figures that an answer can tell.
type score map[figure]float64

// meanOf returns the mean of f over the hidden values, by their place in the answer and their index in the record.
// Values for which f is NaN are left out.
func (t *task) meanOf(f func(j, i int) float64) float64 {
	var all, n float64
	for j, i := range t.hidden {
		if value := f(j, i); !math.IsNaN(value) {
			all, n = all+value, n+1
		}
	}
	return all / n
}

// unit divides the errors at an index of the record.
func (t *task) unit(i int) float64 {
	if t.units == nil {
		return 1
	}
	return t.units[t.truth.variable(i)]
}

// rootMeanSquare is that of f over the hidden values, in their units.
func (t *task) rootMeanSquare(f func(j, i int) float64) float64 {
	return math.Sqrt(t.meanOf(func(j, i int) float64 { return math.Pow(f(j, i)/t.unit(i), 2) }))
}

func (t *task) score(a answer) score {
	truth := t.truth.values
	s := score{
		rmse:     t.rootMeanSquare(func(j, i int) float64 { return float64(a.Mean[j] - truth[i]) }),
		absolute: t.meanOf(func(j, i int) float64 { return math.Abs(float64(a.Median[j]-truth[i])) / t.unit(i) }),
		crps:     t.meanOf(func(j, i int) float64 { return a.crps(j, truth[i]) / t.unit(i) }),
		covered:  t.meanOf(func(j, i int) float64 { return a.covers(j, truth[i]) }),
		seconds:  a.Filling.Seconds + a.Learning.Seconds,
	}
	s[stated] = t.rootMeanSquare(func(_, i int) float64 {
		if value, ok := a.Stated[t.truth.names[t.truth.variable(i)]]; ok {
			return value
		}
		return math.NaN()
	}) / s[rmse]
	if t.members > 0 {
		s[learning], s[seconds] = a.Learning.Seconds, a.Filling.Seconds
	}
	if peak := max(a.Learning.Megabytes, a.Filling.Megabytes); peak > 0 {
		s[megabytes] = peak
	}
	if t.truth.isGrid() {
		t.scoreMaps(a, s)
	} else {
		t.scoreTotals(a, s)
	}
	return s
}

// scoreMaps adds the spread, and the coverage where people look: in the cells that vary most, and under the highest fills.
func (t *task) scoreMaps(a answer, s score) {
	truth := t.truth.values
	s[spread] = t.rootMeanSquare(func(j, _ int) float64 { return a.deviation(j) }) / s[rmse]
	coveredInTopTenth := func(rank func(j, i int) float64) float64 {
		var ranks []float64
		for j, i := range t.hidden {
			ranks = append(ranks, rank(j, i))
		}
		least := slices.Sorted(slices.Values(ranks))[len(ranks)*9/10]
		return t.meanOf(func(j, i int) float64 {
			if ranks[j] < least {
				return math.NaN()
			}
			return a.covers(j, truth[i])
		})
	}
	liveliness := t.truth.deviations()
	s[lively] = coveredInTopTenth(func(_, i int) float64 { return liveliness[i%len(liveliness)] })
	s[highest] = coveredInTopTenth(func(j, _ int) float64 { return float64(a.Mean[j]) })
	if t.skewed {
		// A fill below the least true value counts as that, so that it has a logarithm.
		least := slices.Min(slices.DeleteFunc(slices.Clone(truth), vector.IsGap))
		s[logError] = t.rootMeanSquare(func(j, i int) float64 { return math.Log10(float64(max(a.Mean[j], least) / truth[i])) })
	}
}

func percent(is bool) float64 {
	if is {
		return 100
	}
	return 0
}

// amongMembers returns 100 if the members' central 90% holds a value, and 0 if it does not. A rank that straddles an end counts in part.
func amongMembers(members []float32, value float32) float64 {
	return 100 * metric.Coverage(metric.Ranks(ensemble(members), []float32{value}), 0.9)
}

func (a answer) isEnsemble() bool { return a.Members != nil && len(a.Members[0]) > 1 }

// covers tells, as a percentage, whether the central 90% band holds a value. Like crps and deviation, it is NaN if the answer cannot tell.
func (a answer) covers(j int, value float32) float64 {
	switch {
	case a.Low != nil:
		return percent(a.Low[j] <= value && value <= a.High[j])
	case a.isEnsemble():
		return amongMembers(a.Members[j], value)
	}
	return math.NaN()
}

func (a answer) crps(j int, value float32) float64 {
	switch {
	case a.isEnsemble():
		return metric.CRPS(ensemble(a.Members[j]), []float32{value})
	case a.Deviation != nil:
		unit, z := distuv.UnitNormal, float64((a.Mean[j]-value)/a.Deviation[j])
		return float64(a.Deviation[j]) * (z*(2*unit.CDF(z)-1) + 2*unit.Prob(z) - 1/math.SqrtPi)
	}
	return math.NaN()
}

// deviation is the members' or, without them, that of a Gaussian with the same band.
func (a answer) deviation(j int) float64 {
	switch {
	case a.isEnsemble():
		return metric.Spread(ensemble(a.Members[j]))
	case a.Low != nil:
		return float64(a.High[j]-a.Low[j]) / (2 * bandReach)
	}
	return math.NaN()
}
