package main

import (
	"math"
	"slices"

	"sda/internal/vector"

	"gonum.org/v1/gonum/stat"
)

// dryBelow is half of a rain gauge's least reading, in mm.
const dryBelow = 0.05

// scoreTotals adds what matters to someone who adds a filled table up.
func (t *task) scoreTotals(a answer, s score) {
	if t.amount {
		s[total], s[dryTotal] = t.totalRatio(a, [12]bool{}), t.totalRatio(a, t.wetMonths())
	}
	if !a.isEnsemble() {
		return
	}
	s[sums] = t.sumsCovered(a)
	shareOfMembers := func(is func(member int) bool) (share float64) {
		for member := range a.Members[0] {
			share += percent(is(member)) / float64(len(a.Members[0]))
		}
		return share
	}
	if t.rain {
		s[dryExcess] = t.meanOf(func(j, i int) float64 {
			return shareOfMembers(func(m int) bool { return a.Members[j][m] < dryBelow }) - percent(t.truth.values[i] < dryBelow)
		})
	}
	if t.ordered != nil {
		s[disordered] = t.meanOf(func(j, i int) float64 {
			upper, found := slices.BinarySearch(t.hidden, i-t.ordered[0]+t.ordered[1])
			if t.truth.variable(i) != t.ordered[0] || !found {
				return math.NaN()
			}
			return shareOfMembers(func(m int) bool { return a.Members[j][m] > a.Members[upper][m] })
		})
	}
}

// totalRatio is the fills' total over the true one, without some months.
func (t *task) totalRatio(a answer, without [12]bool) float64 {
	var filled, truth float64
	for j, i := range t.hidden {
		if !without[t.monthOf(i)] {
			filled, truth = filled+float64(a.Mean[j])/t.unit(i), truth+float64(t.truth.values[i])/t.unit(i)
		}
	}
	return filled / truth
}

// monthOf returns the calendar month of an index of the record, from 0.
func (t *task) monthOf(i int) int { return int(t.truth.at(i/t.truth.size()).Month()) - 1 }

// wetMonths marks all but the three successive months in which the columns with outages are truly lowest.
func (t *task) wetMonths() (wet [12]bool) {
	scored := make([]bool, t.truth.size())
	for _, o := range t.outages {
		scored[o.column] = true
	}
	var byMonth [12][]float64
	for i, value := range t.truth.values {
		if scored[i%len(scored)] && !vector.IsGap(value) {
			byMonth[t.monthOf(i)] = append(byMonth[t.monthOf(i)], float64(value)/t.unit(i))
		}
	}
	first, least := 0, math.Inf(1)
	for m := range 12 {
		if mean := stat.Mean(slices.Concat(byMonth[m], byMonth[(m+1)%12], byMonth[(m+2)%12]), nil); mean < least {
			first, least = m, mean
		}
	}
	for m := 3; m < 12; m++ {
		wet[(first+m)%12] = true
	}
	return wet
}

// sumsCovered is the percentage of the outages whose true sum lies in the central 90% of the members' sums.
func (t *task) sumsCovered(a answer) float64 {
	var all []float64
	for _, o := range t.outages {
		var truth float32
		drawn, known := make([]float32, len(a.Members[0])), false
		for step := o.from; step < o.to; step++ {
			j, found := slices.BinarySearch(t.hidden, step*t.truth.size()+o.column)
			if !found {
				continue
			}
			truth, known = truth+t.truth.values[t.hidden[j]], true
			for member, value := range a.Members[j] {
				drawn[member] += value
			}
		}
		if known {
			all = append(all, amongMembers(drawn, truth))
		}
	}
	return stat.Mean(all, nil)
}
