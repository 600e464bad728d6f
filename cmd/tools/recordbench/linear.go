package main

import (
	"slices"

	"sda/internal/vector"
)

// learnLinear joins each column's values by lines within a stretch.
func learnLinear(t *task) filler {
	return func() (answer, error) { return answer{Mean: t.interpolate(t.given.values)}, nil }
}

// interpolate returns the hidden ones of x, which has the given table's layout and gaps, by lines between
// each column's values within a stretch. It holds the first and the last.
func (t *task) interpolate(x []float32) (values []float32) {
	columns := t.given.size()
	for _, i := range t.hidden {
		s := t.stretches[slices.IndexFunc(t.stretches, func(s [2]int) bool { return i/columns < s[1] })]
		before, after := i, i
		for before >= s[0]*columns && vector.IsGap(x[before]) {
			before -= columns
		}
		for after < s[1]*columns && vector.IsGap(x[after]) {
			after += columns
		}
		var value float32
		switch hasBefore, hasAfter := before >= s[0]*columns, after < s[1]*columns; {
		case hasBefore && hasAfter:
			value = x[before] + (x[after]-x[before])*float32(i-before)/float32(after-before)
		case hasBefore:
			value = x[before]
		case hasAfter:
			value = x[after]
		}
		values = append(values, value)
	}
	return values
}
