package main

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"sda/engine/tensor"
	"sda/internal/format/labelled"
	"sda/internal/vector"
)

const (
	day = 24 * time.Hour
	// month, as a record's interval, stands for calendar months.
	month       = 30 * day
	daysInMonth = 365.25 / 12
)

var gap = float32(math.NaN())

func date(year int, m time.Month, d int) time.Time {
	return time.Date(year, m, d, 0, 0, 0, 0, time.UTC)
}

// record is a table's rows or a grid's maps, at even steps.
type record struct {
	names    []string
	start    time.Time
	interval time.Duration
	// y and x are the coordinates of a grid's rows and columns, in degrees unless it is projected. A table has none.
	y, x      []float64
	projected bool
	// attributes describe a grid's variables, by their names.
	attributes map[string][]labelled.Attribute
	// values is [step, variable, row, column], with NaN for gaps.
	values []float32
}

func (r record) isGrid() bool { return r.y != nil }
func (r record) cells() int   { return max(len(r.y)*len(r.x), 1) }
func (r record) size() int    { return len(r.names) * r.cells() }
func (r record) steps() int   { return len(r.values) / r.size() }

// variable returns the variable to which an index of the values belongs.
func (r record) variable(i int) int { return i % r.size() / r.cells() }

func (r record) at(step int) time.Time {
	if r.interval == month {
		return r.start.AddDate(0, step, 0)
	}
	return r.start.Add(time.Duration(step) * r.interval)
}

// days counts the days from 2000-01-01 to a step.
func (r record) days(step int) float64 { return r.at(step).Sub(date(2000, 1, 1)).Hours() / 24 }

// dense returns the values as [step, place], without copying them.
func (r record) dense() tensor.Dense { return tensor.Of(r.values, r.steps(), r.size()) }

// part returns a copy of the steps [from, to).
func (r record) part(from, to int) record {
	r.start, r.values = r.at(from), slices.Clone(r.values[from*r.size():to*r.size()])
	return r
}

func (r record) clone() record { return r.part(0, r.steps()) }

// deviations returns the deviation over time at each place, or 0 where it has fewer than two values.
func (r record) deviations() []float64 {
	all := make([]float64, r.size())
	for place := range all {
		var values []float64
		for i := place; i < len(r.values); i += len(all) {
			if !vector.IsGap(r.values[i]) {
				values = append(values, float64(r.values[i]))
			}
		}
		if len(values) > 1 {
			all[place] = stat.StdDev(values, nil)
		}
	}
	return all
}

// write saves the record under a path without an extension, and returns the whole path.
func (r record) write(path string) (string, error) {
	if r.isGrid() {
		return path + ".nc", r.writeGrid(path + ".nc")
	}
	return path + ".csv", r.writeTable(path + ".csv")
}
