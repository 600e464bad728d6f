package dataset

import (
	"bytes"
	"fmt"
	"math"
	"strings"
	"testing"
	"testing/fstest"

	"sda/engine/tensor"
	"sda/internal/data/series"
	"sda/internal/format/npy"
	"sda/internal/format/npz"
)

// counting returns an array of the numbers from first on.
func counting(name string, first float32, shape ...int) npz.Array {
	array := tensor.Zeros(shape...)
	for i := range array.Data {
		array.Data[i] = first + float32(i)
	}
	return npz.Array{Name: name, Dense: array}
}

func archiveOf(t *testing.T, arrays ...npz.Array) *fstest.MapFile {
	t.Helper()
	var b bytes.Buffer
	if err := npz.Write(&b, arrays...); err != nil {
		t.Fatal(err)
	}
	return &fstest.MapFile{Data: b.Bytes()}
}

// lastRun reads files for training, and gives the variables, the number of runs, the last run and the notes.
func lastRun(o Options, extension string, files ...*fstest.MapFile) string {
	fsys, paths := fstest.MapFS{}, []string{}
	for i, f := range files {
		paths = append(paths, fmt.Sprint(i, extension))
		fsys[paths[i]] = f
	}
	o.FS = fsys
	d, err := Read(paths, o)
	if err != nil {
		return "error: " + err.Error()
	}
	return fmt.Sprint(d.Layout.Variables, d.Layout.Grid, len(d.Runs), d.Runs[len(d.Runs)-1].States.Data, d.Notes)
}

func TestArchivesOfRunsKeepTheirParametersInOrder(t *testing.T) {
	runs := Options{Axes: []string{"trajectory", "step"}}
	x, v, k := counting("x", 0, 2, 3), counting("v", 10, 2, 3), counting("k", 7, 2)
	expect(t, lastRun(runs, ".npz", archiveOf(t, counting("t", 0, 3), x, k, v, counting("seed", 0, 2), counting("dt", 5))),
		"[x k v] [] 2 [3 8 13 4 8 14 5 8 15]", `"seed" is not used`, `"dt" is 5 in every run`)
	expect(t, lastRun(runs, ".npz", archiveOf(t, counting("theta", 20, 2, 2), counting("s", 0, 2, 3, 2), v)),
		"[theta_0 theta_1 s_0 s_1 v] [] 2 [22 23 6 7 13 22 23 8 9 14 22 23 10 11 15]")
	expect(t, lastRun(Options{Axes: []string{"step", "trajectory"}}, ".npz", archiveOf(t, x, counting("k", 7, 3))), "[x k] [] 3 [2 9 5 9]")
	expect(t, lastRun(Options{Axes: []string{"trajectory", "step", "x"}}, ".npz", archiveOf(t, counting("u", 0, 2, 1, 2), k)), "[u k] [2] 2 [2 3 8 8]")
	expect(t, lastRun(Options{}, ".npz", archiveOf(t, counting("k", 1), counting("x", 0, 2)), archiveOf(t, counting("k", 2), counting("x", 5, 2))), "[k x] [] 2 [2 5 2 6]")

	// Runs that are unlike their neighbours need no names for their axes.
	waves := tensor.Zeros(40, 8)
	for i := range waves.Data {
		waves.Data[i] = float32(math.Sin(float64(i/8*(i/8)) + float64(i%8)/4))
	}
	expect(t, lastRun(Options{}, ".npz", archiveOf(t, npz.Array{Name: "x", Dense: waves}, counting("k", 0, 40))), "[x k] [] 40", "taken to be trajectory,step")

	var plain bytes.Buffer
	if err := npy.Write(&plain, counting("", 0, 2, 2, 2).Dense); err != nil {
		t.Fatal(err)
	}
	expect(t, lastRun(Options{}, ".npy", &fstest.MapFile{Data: plain.Bytes()}), "[v0 v1] [] 2 [4 5 6 7]")
}

func TestNetCDFOfRunsKeepsItsParametersInOrder(t *testing.T) {
	clock := "double time time || 0 0.5"
	f := netCDF(t, clock, "int run run || 1 2 3", "float x run time | coordinates=beta | 1 2 3 4 5 6", "double k run || 7 8 9", "float v time run || 11 12 13 14 15 16",
		"double beta run || 0.25 0.5 0.75", "int seed run || 4 5 6")
	const all = "[x k v beta] [] 3 [5 9 13 0.75 6 9 16 0.75]"
	expect(t, lastRun(Options{}, ".nc", f), all)
	expect(t, lastRun(Options{Series: series.Options{Variables: []string{"k", "v"}}}, ".nc", f), "[k v] [] 3 [9 13 9 16]")
	fsys, paths := named(f)
	trained, err := Read(paths, Options{FS: fsys})
	if err != nil {
		t.Fatal(err)
	}
	if got := lastRun(Options{Known: &Known{Layout: trained.Layout, Source: trained.Source}}, ".nc", f); !strings.HasPrefix(got, all) || strings.Contains(got, "lacks") {
		t.Error(got)
	}
	expect(t, lastRun(Options{}, ".nc", netCDF(t, clock, "float s member=2 time part=2 || 1 2 3 4 5 6 7 8", "float k member || 3 4")), "[s_0 s_1 k] [] 2 [5 6 4 7 8 4]")
	expect(t, lastRun(Options{}, ".nc", netCDF(t, clock, "float k || 1", "float x time || 1 2"), netCDF(t, clock, "float k || 2", "float x time || 300 400")), "[k x] [] 2 [2 300 2 400]")
}
