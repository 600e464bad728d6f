package series

import (
	"math"
	"slices"
)

// A gauge that is not read at weekends gives Monday the rain of three days, and says so in a column of periods.

// findPeriods makes a flag of a column that gives the number of steps over which the measurement before it was gathered.
// It is known by its name, or by the gaps that come before each period of several steps.
func (r *reader) findPeriods() {
	for column := 1; column < len(r.Columns) && !r.IsLong(); column++ {
		c, before := &r.Columns[column], r.Columns[column-1]
		if c.numbers == nil || before.Role != Variable || c.Role != Flag && (c.Role != Variable || r.isGiven[column]) || !isWhole(c.numbers.values) {
			continue
		}
		ones, longer, covered := 0, 0, 0
		for step, row := range r.tracks[0].at {
			switch {
			case row < 0:
			case c.numbers.values[row] == 1:
				ones++
			case c.numbers.values[row] > 1:
				longer++
				if r.covers(column, step) > 1 {
					covered++
				}
			}
		}
		if ones > longer && (namesPeriod(r.Table.Header[column]) || covered >= fewRows && 10*covered >= 9*longer) {
			c.Role, r.periods = Flag, append(r.periods, column)
		}
	}
}

// covers returns the number of steps that the reading before a column of periods stands for: 1 unless those before it are gaps.
func (r *reader) covers(periods, step int) int {
	at, values := r.tracks[0].at, r.Columns[periods-1].numbers.values
	length := r.Columns[periods].numbers.values[at[step]]
	if !(length > 1 && length <= float64(step+1)) || math.IsNaN(values[at[step]]) ||
		slices.ContainsFunc(at[step+1-int(length):step], func(row int32) bool { return row >= 0 && !math.IsNaN(values[row]) }) {
		return 1
	}
	return int(length)
}

// shareTotals spreads each amount of several steps evenly over them. To fill those steps as gaps would count their rain twice.
func (r *reader) shareTotals(s source, variable int, values []float64) {
	if isSum, isKnown := namesSum(s.name, r.Units[variable]); r.isAveraged || !slices.Contains(r.periods, s.column+1) || isKnown && !isSum {
		return
	}
	scale, count := math.Pow10(r.decimals[variable]), 0
	for last, row := range s.track.at {
		if row < 0 || r.covers(s.column+1, last) == 1 {
			continue
		}
		total, length := values[last], r.covers(s.column+1, last)
		// The shares are rounded so that they still add up.
		upTo := func(steps int) float64 { return math.Round(total * scale * float64(steps) / float64(length)) }
		for i := range length {
			values[last-i] = (upTo(i+1) - upTo(i)) / scale
			r.shared[[2]int{last - i, variable}] = total
		}
		count++
	}
	if count > 0 {
		r.note("warning: readings of %q that %q says are totals of several steps: %d; each is shared evenly among its steps, which are marked as filled", s.name, r.Table.Header[s.column+1], count)
	}
}
