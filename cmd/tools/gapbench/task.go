package main

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"sda/engine/tensor"
	"sda/internal/seeded"
)

// task is a record, some of whose values are hidden in some stretches.
type task struct {
	// given is truth without the hidden values.
	truth, given table
	// stretches are the steps [from, to) that hold the hidden values. A method
	// that learns beforehand may learn from history, which leaves them out.
	stretches [][2]int
	history   table
	// units divide each column's errors.
	units   []float64
	minutes float64
	members int
	folder  string
}

func date(year int, month time.Month, hour, minute int) time.Time {
	return time.Date(year, month, 1, hour, minute, 0, 0, time.UTC)
}

var longTables = map[string]source{
	"tharandt":    {"Example_DETha98.txt", date(1998, 1, 0, 30), 30 * time.Minute, 2, 3},
	"transformer": {"ETTh1.csv", date(2016, 7, 0, 0), time.Hour, 1, 1},
	"wind":        {"wind.data", date(1961, 1, 0, 0), 24 * time.Hour, 1, 3},
}

func (b bench) task(name string) (t *task, err error) {
	random := seeded.New("gapbench", b.seed, 0)
	switch s, isLong := longTables[name]; {
	case isLong:
		t, err = b.tableTest(s, random)
	case name == "aqi":
		t, err = b.airQuality()
	case name == "minutes":
		t = yearOfMinutes(random)
	case name == "wide":
		t = manySensors(random)
	default:
		err = fmt.Errorf("unknown task %q; there are tharandt, transformer, wind, aqi, minutes and wide", name)
	}
	if err == nil {
		t.minutes, t.members = cmp.Or(b.minutes, t.minutes), cmp.Or(b.members, t.members)
	}
	return t, err
}

// tableTest hides values in the last 1,200 steps: 5% singly, 8% in runs of 6
// steps, 10% in runs of 36, and 4% in outages of 6 steps across all columns.
func (b bench) tableTest(s source, random *rand.Rand) (*task, error) {
	const tested = 1200
	truth, err := s.read(filepath.Join(b.data, s.file))
	if err != nil {
		return nil, err
	}
	if truth.length() < 3*tested {
		return nil, fmt.Errorf("%s has only %d rows", s.file, truth.length())
	}
	if b.development {
		truth = truth.rows(0, truth.length()-tested)
	}
	end := truth.length()
	t := &task{
		truth: truth, given: truth.rows(0, end), history: truth.rows(0, end-tested), stretches: [][2]int{{end - tested, end}},
		units: deviations(truth), minutes: 3, members: 64,
	}
	last := t.given.values.Range(end-tested, end)
	hideRuns(last, 0.05, 1, false, random)
	hideRuns(last, 0.08, 6, false, random)
	hideRuns(last, 0.10, 36, false, random)
	hideRuns(last, 0.04, 6, true, random)
	return t, nil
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
// September and December. Its errors are in µg/m³.
func (b bench) airQuality() (*task, error) {
	s := source{start: date(2014, 5, 1, 0), interval: time.Hour, headers: 1, labels: 1}
	truth, err := s.read(filepath.Join(b.data, "pm25_ground.txt"))
	if err != nil {
		return nil, err
	}
	missing, err := s.read(filepath.Join(b.data, "pm25_missing.txt"))
	if err != nil {
		return nil, err
	}
	if !slices.Equal(missing.values.Shape, truth.values.Shape) {
		return nil, fmt.Errorf("the two PM2.5 files have the shapes %v and %v", truth.values.Shape, missing.values.Shape)
	}
	t := &task{
		truth: truth, given: truth.rows(0, truth.length()), history: truth.rows(0, truth.length()),
		units: slices.Repeat([]float64{1}, len(truth.names)), minutes: 10, members: 100,
	}
	blank := slices.Repeat([]float32{gap}, len(truth.names))
	for step := range truth.length() {
		month := truth.at(step).Month()
		scored := month%3 == 0
		if b.development {
			if scored {
				copy(truth.values.At(step).Data, blank)
				copy(t.given.values.At(step).Data, blank)
				copy(t.history.values.At(step).Data, blank)
			}
			scored = month == time.August || month == time.January
		}
		if !scored {
			continue
		}
		copy(t.given.values.At(step).Data, missing.values.At(step).Data)
		copy(t.history.values.At(step).Data, blank)
		if n := len(t.stretches); n == 0 || t.stretches[n-1][1] < step {
			t.stretches = append(t.stretches, [2]int{step, step})
		}
		t.stretches[len(t.stretches)-1][1]++
	}
	return t, nil
}

func deviations(t table) []float64 {
	units := make([]float64, len(t.names))
	for column := range units {
		var values []float64
		for i := column; i < len(t.values.Data); i += len(units) {
			if !isGap(t.values.Data[i]) {
				values = append(values, float64(t.values.Data[i]))
			}
		}
		units[column] = stat.StdDev(values, nil)
	}
	return units
}

// hidden returns the flat indices of the hidden values.
func (t *task) hidden() (indices []int) {
	for i, value := range t.truth.values.Data {
		if !isGap(value) && isGap(t.given.values.Data[i]) {
			indices = append(indices, i)
		}
	}
	return indices
}

func (t *task) path(name string) string { return filepath.Join(t.folder, name) }

func (t *task) stretchPath(i int) string { return t.path(fmt.Sprintf("stretch%d.csv", i)) }

// write puts the files that methods read into a folder.
func (t *task) write(folder string) error {
	t.folder = folder
	if err := os.MkdirAll(folder, 0o755); err != nil {
		return err
	}
	files := map[string]table{t.path("given.csv"): t.given}
	if t.history.names != nil {
		files[t.path("history.csv")], files[t.path("truth.csv")] = t.history, t.truth
		for i, s := range t.stretches {
			files[t.stretchPath(i)] = t.given.rows(s[0], s[1])
		}
	}
	for path, one := range files {
		if err := one.write(path); err != nil {
			return err
		}
	}
	return nil
}
