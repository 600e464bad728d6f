package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"sda/engine/tensor"
)

var (
	tharandt    = tableSource{file: "Example_DETha98.txt", start: date(1998, 1, 1).Add(30 * time.Minute), interval: 30 * time.Minute, headers: 2, labels: 3}
	transformer = tableSource{file: "ETTh1.csv", start: date(2016, 7, 1), interval: time.Hour, headers: 1, labels: 1}
	wind        = tableSource{file: "wind.data", start: date(1961, 1, 1), interval: day, headers: 1, labels: 3}
)

// lastSteps hides values in a table's last 1,200 steps: 5% singly, 8% in runs of 6
// steps, 10% in runs of 36, and 4% in outages of 6 steps across all columns.
func lastSteps(s tableSource) func(hiding) (*task, error) {
	const tested = 1200
	return func(h hiding) (*task, error) {
		truth, err := h.read(s.file, s, 3*tested)
		if err != nil {
			return nil, err
		}
		if h.development {
			truth = truth.part(0, truth.steps()-tested)
		}
		end := truth.steps()
		t := &task{
			truth: truth, given: truth.clone(), history: truth.part(0, end-tested), stretches: [][2]int{{end - tested, end}},
			units: truth.deviations(), peerMinutes: 3, wantsMembers: true,
		}
		last, random := t.given.dense().Range(end-tested, end), h.random("gapbench")
		hideRuns(last, 0.05, 1, false, random)
		hideRuns(last, 0.08, 6, false, random)
		hideRuns(last, 0.10, 36, false, random)
		hideRuns(last, 0.04, 6, true, random)
		return t, nil
	}
}

// hideRuns blanks runs of steps that add up to a share of the values. They may overlap.
func hideRuns(values tensor.Dense, share float64, length int, allColumns bool, random *rand.Rand) {
	steps, columns, width := values.Shape[0], values.Shape[1], 1
	if allColumns {
		width = columns
	}
	for range int(math.Round(share * float64(steps*columns) / float64(length*width))) {
		first, column := random.IntN(steps-length+1), random.IntN(columns-width+1)
		for i := range length * width {
			values.Data[(first+i/width)*columns+column+i%width] = gap
		}
	}
}

// airQuality is AQI-36: the values that only the ground file has in March, June,
// September and December. Every hiding has the same ones. Its errors are in µg/m³.
func airQuality(h hiding) (*task, error) {
	s := tableSource{start: date(2014, 5, 1).Add(time.Hour), interval: time.Hour, headers: 1, labels: 1}
	truth, err := h.read("pm25_ground.txt", s, 1)
	if err != nil {
		return nil, err
	}
	missing, err := h.read("pm25_missing.txt", s, 1)
	if err != nil {
		return nil, err
	}
	if missing.size() != truth.size() || missing.steps() != truth.steps() {
		return nil, fmt.Errorf("the two PM2.5 files have the shapes %v and %v", truth.dense().Shape, missing.dense().Shape)
	}
	t := &task{truth: truth, given: truth.clone(), history: truth.clone(), peerMinutes: 10, wantsMembers: true}
	blank := slices.Repeat([]float32{gap}, truth.size())
	for step := range truth.steps() {
		first, m := step*truth.size(), truth.at(step).Month()
		scored := m%3 == 0
		if h.development {
			if scored {
				copy(truth.values[first:], blank)
				copy(t.given.values[first:], blank)
				copy(t.history.values[first:], blank)
			}
			scored = m == time.August || m == time.January
		}
		if !scored {
			continue
		}
		copy(t.given.values[first:], missing.values[first:][:truth.size()])
		copy(t.history.values[first:], blank)
		if n := len(t.stretches); n == 0 || t.stretches[n-1][1] < step {
			t.stretches = append(t.stretches, [2]int{step, step})
		}
		t.stretches[len(t.stretches)-1][1]++
	}
	return t, nil
}
