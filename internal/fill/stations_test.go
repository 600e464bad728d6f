package fill

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"testing"

	"sda/internal/format/arrayfile"
	"sda/internal/format/labelled"
	"sda/internal/seeded"
)

// Each day the whole sea has a new temperature, so on a day without a map only a buoy can tell it.
func TestAStationInformsTheFillsAroundIt(t *testing.T) {
	const days, side, cloudy, buoy = 60, 6, 30, 17.0
	t.Chdir(t.TempDir())
	dimensions := []labelled.Dimension{{Name: "time", Length: days}, {Name: "lat", Length: side}, {Name: "lon", Length: side}}
	random, sea := seeded.New("buoy", 1, 0), &labelled.File{}
	var sst []float64
	for day := range days {
		level := 15 + random.NormFloat64()
		if day == cloudy {
			level = math.NaN()
		}
		for range side * side {
			sst = append(sst, level+0.05*random.NormFloat64())
		}
	}
	for i, units := range []string{"days since 2020-01-01", "degrees_north", "degrees_east"} {
		counts := labelled.Make(labelled.Int32, dimensions[i].Length)
		for k := range counts.Len() {
			counts.SetInt(k, int64(k))
		}
		sea.Variables = append(sea.Variables, labelled.NewVariable(dimensions[i].Name, dimensions[i:i+1], counts, labelled.Text("units", units)))
	}
	sea.Variables = append(sea.Variables, labelled.NewVariable("sst", dimensions, labelled.Of(labelled.Float32, sst)))
	var file bytes.Buffer
	if arrayfile.WriteNetCDF(&file, sea) != nil || os.WriteFile("sea.nc", file.Bytes(), 0o644) != nil ||
		os.WriteFile("buoy.csv", fmt.Appendf(nil, "date,lon,lat,sst\n2020-01-31,2.4,2.7,%v\n", buoy), 0o644) != nil {
		t.Fatal("cannot write the files")
	}
	task := Task{Inputs: []string{"sea.nc", "buoy.csv"}, Out: "out.nc"}
	task.Gaussian, task.Members = true, 20
	_, written := run(t, task)
	out, err := arrayfile.Decode(bytes.NewReader(written), int64(len(written)))
	if err != nil {
		t.Fatal(err)
	}
	v, _ := out.Find("sst")
	if near, err := v.Read([]int{cloudy, 2, 2}, []int{1, 1, 1}); err != nil || math.Abs(near.Float(0)-buoy) > 0.4 {
		t.Errorf("beside a buoy at %v the fill is %v; %v", buoy, near.Floats(), err)
	}
}
