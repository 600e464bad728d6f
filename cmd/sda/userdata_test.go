package main

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"sda/internal/data/dataset"
	"sda/internal/data/series"
	"sda/internal/format/labelled"
	"sda/internal/format/netcdf"
	"sda/internal/seeded"
	"sda/internal/testkit/synthetic"
)

// writeGauges writes a history of rain, and a later stretch with a text column,
// a skipped day and an empty column.
func writeGauges(t *testing.T) {
	text, _ := synthetic.Table("rain", 1)
	lines := strings.Split(text, "\n")
	later := []string{lines[0] + ",remark"}
	for i, line := range lines[401:431] {
		cells := strings.Split(line, ",")
		if cells[2] = ""; i != 10 {
			later = append(later, strings.Join(cells, ",")+",=checked")
		}
	}
	for name, lines := range map[string][]string{"history.csv": lines[:401], "this-year.csv": later} {
		if err := os.WriteFile(name, []byte(strings.Join(lines, "\n")), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

// seaAt is a wave that travels east.
func seaAt(day, lon int) float64 { return 15 + 2*math.Sin(0.6*float64(lon)-0.9*float64(day)) }

// writeSea writes a history on a grid whose first cell is land, and some later points.
func writeSea(t *testing.T) {
	const days, rows, columns = 60, 3, 6
	dimensions := []labelled.Dimension{{Name: "time", Length: days}, {Name: "lat", Length: rows}, {Name: "lon", Length: columns}}
	sst, random := make([]float64, days*rows*columns), seeded.New("sea", 1, 0)
	for i := range sst {
		if sst[i] = seaAt(i/(rows*columns), i%columns) + 0.05*random.NormFloat64(); i%(rows*columns) == 0 {
			sst[i] = math.NaN()
		}
	}
	sea := &labelled.File{Variables: []labelled.Variable{labelled.NewVariable("sst", dimensions, labelled.Of(labelled.Float32, sst), labelled.Text("units", "degC"))}}
	for axis, units := range []string{"days since 2020-01-01", "degrees_north", "degrees_east"} {
		values := labelled.Make(labelled.Float64, dimensions[axis].Length)
		for i := range values.Len() {
			values.SetFloat(i, float64(i+[]int{0, 50, 10}[axis]))
		}
		sea.Variables = append(sea.Variables, labelled.NewVariable(dimensions[axis].Name, dimensions[axis:axis+1], values, labelled.Text("units", units)))
	}
	var file bytes.Buffer
	points := "time,variable,lat,lon,value,std\n"
	for i := range 24 {
		day, lon := i/4, (i+i/4)%columns
		points += fmt.Sprintf("2020-03-%02d,sst,%d,%d,%.3f,0.05\n", 1+day, 51+i%2, 10+lon, seaAt(days+day, lon))
	}
	if netcdf.Encode(&file, sea) != nil || os.WriteFile("history.nc", file.Bytes(), 0o644) != nil || os.WriteFile("points.csv", []byte(points), 0o644) != nil {
		t.Fatal("cannot write the sea")
	}
}

// TestTheManualsCommands runs those of docs/your-data.md, with less training and fewer members.
func TestTheManualsCommands(t *testing.T) {
	manual, err := os.ReadFile("../../docs/your-data.md")
	if err != nil {
		t.Fatal(err)
	}
	t.Chdir(t.TempDir())
	writeGauges(t)
	writeSea(t)
	shorten := strings.NewReplacer("--minutes 5", "--steps 10 --backend native", "--members 64", "--members 4",
		"fill history.csv", "fill history.csv --gaussian", "fill history.nc", "fill history.nc --steps 10")
	for _, match := range regexp.MustCompile(`(?m)^sda ((fill|train|assimilate) .*)$`).FindAllStringSubmatch(string(manual), -1) {
		runLines(t, shorten.Replace(match[1]))
	}
	if text, _ := os.ReadFile("this-year-whole.csv"); bytes.Count(text, []byte("\n")) != 31 || bytes.Count(text, []byte(",,")) != 1 {
		t.Errorf("sda fill should leave only the skipped day's remark empty:\n%s", text)
	}
	checkFilledTable(t)
	checkFilledSea(t)
}

func checkFilledTable(t *testing.T) {
	variables := dataset.Options{Series: series.Options{Variables: []string{"coast", "valley", "valley_q05", "valley_q95"}}}
	given, _ := dataset.ReadFrame("this-year.csv", variables)
	filled, err := dataset.ReadFrame("filled.csv", variables)
	if err != nil || filled.Timeline != given.Timeline || filled.Table.Len() != 30 || !filled.Values.Finite() {
		t.Fatalf("the filled table is %+v, %v", filled, err)
	}
	if text, _ := os.ReadFile("filled.csv"); !bytes.HasPrefix(text, []byte("date,coast,valley,ridge,plain,remark,")) || !bytes.Contains(text, []byte(",'=checked,")) {
		t.Errorf("the layout is lost:\n%s", text)
	}
	widest := float32(0)
	for step := range filled.Steps() {
		row, seen := filled.Values.At(step).Data, given.Values.At(step).Data[0]
		if widest = max(widest, row[3]-row[2]); slices.Min(row) < 0 || math.Abs(float64(row[0]-seen)) > 0.5 {
			t.Errorf("step %d is %v, where %v was observed", step, row, seen)
		}
	}
	if widest < 1 {
		t.Errorf("the hidden gauge's band is never wider than %v", widest)
	}
	if forecast, err := dataset.ReadFrame("forecast.csv", variables); err != nil || forecast.Steps() != 37 {
		t.Errorf("the forecast is %+v, %v", forecast, err)
	}
}

func checkFilledSea(t *testing.T) {
	d, err := dataset.Read([]string{"filled.nc"}, dataset.Options{Series: series.Options{Variables: []string{"sst_mean"}}})
	if err != nil || !d.YFirst || d.Layout.Units[0] != "degC" || d.Axes[0].Values[5] != 15 || d.Runs[0].Timeline.Label(0) != "2020-03-01" {
		t.Fatalf("the filled sea is %+v, %v", d, err)
	}
	squares, n := 0.0, 0.0
	for day := range d.Runs[0].States.Shape[0] {
		for cell, v := range d.Runs[0].States.At(day).Data {
			if miss := float64(v) - seaAt(60+day, cell/3); math.IsNaN(miss) != (cell == 0) {
				t.Fatalf("cell %d is %v", cell, v)
			} else if cell != 0 {
				squares, n = squares+miss*miss, n+1
			}
		}
	}
	// The wave's own deviation is 1.4.
	if rmse := math.Sqrt(squares / n); rmse > 0.5 {
		t.Errorf("the mean misses the wave by %.2f", rmse)
	}
}
