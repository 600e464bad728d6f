package series

import (
	"math"
	"slices"
)

// A gauge that is not read at weekends gives Monday the rain of three days, and says so in a column of periods.

// findPeriods makes a flag of a column that gives the number of steps over which a measurement beside it was gathered.
func (r *reader) findPeriods() {
	for column, c := range r.Columns {
		if r.IsLong() || c.numbers == nil || c.Role != Flag && (c.Role != Variable || r.isGiven[column]) || !isWhole(c.numbers.values) {
			continue
		}
		others := slices.DeleteFunc(r.columns(Variable), func(other int) bool { return other == column })
		next, _ := slices.BinarySearch(others, column)
		for _, gathered := range others[max(0, next-1):min(len(others), next+1)] {
			if r.givesPeriods(column, gathered) {
				r.Columns[column].Role, r.periods[gathered] = Flag, column
				break
			}
		}
	}
}

// givesPeriods knows a column of periods by its name, or by the gaps that come before each period of several steps. Most are of one.
func (r *reader) givesPeriods(column, gathered int) bool {
	ones, longer, covered := 0, 0, 0
	for step, row := range r.tracks[0].at {
		switch values := r.Columns[column].numbers.values; {
		case row < 0:
		case values[row] == 1:
			ones++
		case values[row] > 1:
			longer++
			if r.covers(gathered, column, step) > 1 {
				covered++
			}
		}
	}
	return ones > longer && (namesPeriod(r.Table.Header[column]) || covered >= fewRows && 10*covered >= 9*longer)
}

// covers returns the number of steps that a reading stands for: 1 unless its period is longer, and the steps before it are gaps.
func (r *reader) covers(gathered, periods, step int) int {
	at, values := r.tracks[0].at, r.Columns[gathered].numbers.values
	length := r.Columns[periods].numbers.values[at[step]]
	if !(length > 1 && length <= float64(step+1)) || math.IsNaN(values[at[step]]) ||
		slices.ContainsFunc(at[step+1-int(length):step], func(row int32) bool { return row >= 0 && !math.IsNaN(values[row]) }) {
		return 1
	}
	return int(length)
}

// shareTotals spreads each amount of several steps evenly over them. To fill those steps as gaps would count their rain twice.
func (r *reader) shareTotals(s source, variable int, values []float64) {
	periods, hasPeriods := r.periods[s.column]
	if isSum, isKnown := namesSum(s.name, r.Units[variable]); r.isAveraged || !hasPeriods || isKnown && !isSum {
		return
	}
	scale, count := math.Pow10(r.decimals[variable]), 0
	for last, row := range s.track.at {
		if row < 0 || r.covers(s.column, periods, last) == 1 {
			continue
		}
		total, length := values[last], r.covers(s.column, periods, last)
		// The shares are rounded so that they still add up.
		upTo := func(steps int) float64 { return math.Round(total * scale * float64(steps) / float64(length)) }
		for i := range length {
			values[last-i] = (upTo(i+1) - upTo(i)) / scale
			r.shared[[2]int{last - i, variable}] = total
		}
		count++
	}
	if count > 0 {
		r.note("warning: readings of %q that %q says are totals of several steps: %d; each is shared evenly among its steps, which are marked as filled", s.name, r.Table.Header[periods], count)
	}
}
