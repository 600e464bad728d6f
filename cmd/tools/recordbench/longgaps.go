package main

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/parquet-go/parquet-go"
)

// The tasks here hide a fifth of some columns in gaps of hours to a month, as outages do.

const (
	hiddenShare = 0.2
	// shortestRecord leaves room for every length of outage.
	shortestRecord = 300 * day
)

// outageLengths each hide about as many values. The longest comes first, while there is room for it.
var outageLengths = []time.Duration{30 * day, 14 * day, 4 * day, day, 3 * time.Hour}

// withOutages completes a task whose truth is set. The columns of one set lose the same steps.
func (h hiding) withOutages(t task, sets ...[]int) *task {
	// A sum is scored over an outage of at least a day and this many steps.
	const leastSummed = 4
	r, random := t.truth, h.random("outages")
	t.given, t.units, t.wantsMembers = r.clone(), r.deviations(), true
	for _, columns := range sets {
		taken, left := make([]bool, r.steps()), hiddenShare*float64(r.steps())
		for i, duration := range outageLengths {
			length := max(int(duration/r.interval), 1)
			for count := max(math.Round(left/float64((len(outageLengths)-i)*length)), 1); count > 0; {
				// A step on either side stays, so that outages do not merge.
				from := 1 + random.IntN(r.steps()-length-1)
				if slices.Contains(taken[from-1:from+length+1], true) {
					continue
				}
				count, left = count-1, left-float64(length)
				copy(taken[from:], slices.Repeat([]bool{true}, length))
				for _, column := range columns {
					t.hide(outage{column, from, from + length}, duration >= day && length >= leastSummed)
				}
			}
		}
	}
	t.history, t.stretches = t.given, [][2]int{{0, r.steps()}}
	return &t
}

func (t *task) hide(o outage, summed bool) {
	for step := o.from; step < o.to; step++ {
		t.given.values[step*t.given.size()+o.column] = gap
	}
	if summed {
		t.outages = append(t.outages, o)
	}
}

// outagesIn reads a task's truth, and hides the same steps of some of its columns.
func outagesIn(s tableSource, t task, columns ...int) func(hiding) (*task, error) {
	return func(h hiding) (_ *task, err error) {
		if t.truth, err = h.read(s.file, s, int(shortestRecord/s.interval)); err != nil {
			return nil, err
		}
		return h.withOutages(t, columns), nil
	}
}

var farnham = tableSource{
	file: "hard-tables/quebec_farnham.csv", start: date(1980, 1, 1), interval: day, headers: 7, labels: 3,
	names: []string{"max_temp", "min_temp", "mean_temp", "precipitation_mm"},
}

var (
	sydneyRain = outagesIn(tableSource{
		file: "hard-tables/sydney_rain.csv", start: date(1980, 1, 1), interval: day, headers: 1, labels: 5, names: []string{"rainfall_mm"},
	}, task{amount: true, rain: true}, 0)
	quebecRain = outagesIn(farnham, task{amount: true, rain: true}, 3)
	quebecHeat = outagesIn(farnham, task{ordered: []int{1, 0}}, 0, 1, 2)
	hourlyRain = outagesIn(tableSource{
		file: "hard-tables/gsdr_hourly_rain.txt", start: date(2006, 1, 1), interval: time.Hour, headers: 20, names: []string{"rain_mm"},
	}, task{amount: true, rain: true}, 0)
	karamea = outagesIn(tableSource{
		file: "hard-tables/karamea_flow.csv", start: date(1979, 12, 31).Add(20*time.Hour + 15*time.Minute), interval: time.Hour, headers: 1, labels: 1, stamped: true,
	}, task{amount: true}, 0)
	aberdeenTide = outagesIn(tableSource{
		file: "hard-tables/aberdeen_tide.txt.gz", start: date(2005, 1, 1), interval: 15 * time.Minute, headers: 11, labels: 3, names: []string{"level"},
	}, task{}, 0)
	canadaTide = outagesIn(tableSource{
		file: "hard-tables/can1998_tide.dtf", start: date(1998, 1, 1), interval: time.Hour, labels: 5, names: []string{"level"},
	}, task{}, 0)
	meter = outagesIn(tableSource{
		file: "hard-tables/household_meter.csv.gz", start: date(2012, 1, 3), interval: 30 * time.Minute, headers: 1, labels: 1, stamped: true,
	}, task{amount: true}, 0)
	carbon = outagesIn(tharandt, task{}, 0)
)

// rivers sets four basins, which the file has one after another, side by side. Each flow has outages of its own.
func rivers(h hiding) (*task, error) {
	const basins = 4
	s := tableSource{file: "hard-tables/camels_rivers.csv", start: date(2000, 1, 1), interval: day, headers: 1, labels: 2}
	long, err := h.read(s.file, s, basins*365)
	if err != nil {
		return nil, err
	}
	truth, steps := record{start: s.start, interval: day}, long.steps()/basins
	var flows [][]int
	for basin := range basins {
		flows = append(flows, []int{len(truth.names)})
		for _, name := range long.names {
			truth.names = append(truth.names, fmt.Sprintf("%s.%c", name, 'a'+basin))
		}
	}
	for i := range steps * basins {
		truth.values = append(truth.values, long.dense().At(i%basins*steps+i/basins).Data...)
	}
	return h.withOutages(task{truth: truth, amount: true}, flows...), nil
}

// groundwater takes 1992 to 2019, the years in which the head was read.
func groundwater(h hiding) (*task, error) {
	s := tableSource{
		file: "hard-tables/wagna_groundwater.csv", start: date(1950, 1, 1), interval: day, headers: 1, labels: 1,
		names: []string{"head_m", "precipitation_mm", "evaporation_mm"},
	}
	from, to := int(date(1992, 1, 1).Sub(s.start)/day), int(date(2020, 1, 1).Sub(s.start)/day)
	r, err := h.read(s.file, s, to)
	if err != nil {
		return nil, err
	}
	return h.withOutages(task{truth: r.part(from, to)}, []int{0}), nil
}

// solar takes the record's last year.
func solar(h hiding) (*task, error) {
	const file, interval = "hard-tables/pv_power.parquet", 15 * time.Minute
	const steps = int(365 * day / interval)
	rows, err := parquet.ReadFile[struct {
		Power *float32 `parquet:"ac_power_2"`
	}](h.path(file))
	if err != nil {
		return nil, err
	}
	if len(rows) < steps {
		return nil, fmt.Errorf("%s has only %d rows", file, len(rows))
	}
	truth := record{names: []string{"ac_power"}, start: date(2013, 1, 1), interval: interval, values: slices.Repeat([]float32{gap}, steps)}
	for step, row := range rows[len(rows)-steps:] {
		if row.Power != nil {
			truth.values[step] = *row.Power
		}
	}
	return h.withOutages(task{truth: truth, amount: true}, []int{0}), nil
}
