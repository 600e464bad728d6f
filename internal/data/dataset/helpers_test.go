package dataset

import (
	"fmt"
	"testing"
	"testing/fstest"

	"sda/internal/data/series"
)

// cloudy has a gap on the second of three days.
func cloudy(t *testing.T, more ...string) *fstest.MapFile {
	return netCDF(t, append([]string{days("0 1 2"), lats, lons, "float chl time lat lon || 1 2 3 4 5 6 1 _ 3 4 5 6 1 2 3 4 5 6"}, more...)...)
}

// helped gives the variables, the number of helpers, the last variable at each step as [x, y], and the notes.
func helped(d *Dataset, err error) string {
	if err != nil {
		return "error: " + err.Error()
	}
	got := fmt.Sprint(d.Layout.Variables, d.Layout.Grid, d.Helpers)
	for step := range d.Runs[0].States.Shape[0] {
		got += fmt.Sprintf(" %.4g", d.Runs[0].States.At(step).Data[d.Layout.Size()-d.Layout.Cells():])
	}
	return fmt.Sprint(got, d.Notes)
}

func TestAVariableOnAnotherGridInformsTheGappyOne(t *testing.T) {
	// It is 10 (lon + 2) + (lat - 49) + 100 day, which bilinear interpolation keeps.
	coarse := netCDF(t, days("0 2"), "float y y | units=degrees_north | 49 53", "float x x | units=degrees_east | -3 1",
		"float sst time y x | units=K | -10 30 -6 34 190 230 194 234")
	const want = "[chl sst] [3 2] 1 [2 1 12 11 22 21] [102 101 112 111 122 121] [202 201 212 211 222 221]"
	expect(t, helped(joined(Options{}, cloudy(t), coarse)), want, `"sst", brought from a grid of 2 by 2 and steps of 2 days, informs "chl"`)
	expect(t, helped(joined(Options{}, coarse, cloudy(t))), want)
	shifted := netCDF(t, days("0 1 2"), "float y y | units=degrees_north | 50.5 51.5", "float x x | units=degrees_east | -1.5 -0.5", "float sst time y x || 7")
	expect(t, helped(joined(Options{Series: series.Options{Variables: []string{"sst", "chl"}}}, cloudy(t), shifted)), "[sst chl] [2 2] 1")
	expect(t, helped(joined(Options{Series: series.Options{Variables: []string{"chl", "sst", "salt"}}}, cloudy(t), coarse)), `there is no variable "salt"`)

	d := mustJoin(t, Options{}, cloudy(t), coarse)
	expect(t, filled(t, d, 9, 1), "chl time lat lon [1 2 3 4 5 6 1 9 3 ")
	d.Next = d.Runs[0].Timeline
	celsius := netCDF(t, days("0 1 2"), "float y y | units=degrees_north | 49 53", "float x x | units=degrees_east | -3 1", "float sst time y x | units=degC | 0")
	expect(t, helped(joined(Options{Known: &Known{Layout: d.Layout, Source: d.Source}}, cloudy(t), celsius)), "[chl sst] [3 2] 1 [273.1 273.1 ")

	// A product's other fields are not measurements, but those of other files are.
	product := netCDF(t, days("0 1 2"), "float y y | units=degrees_north | 49 53", "float x x | units=degrees_east | -3 1", "float analysed_sst time y x || 7", "float ice time y x || 0")
	expect(t, helped(joined(Options{}, product, cloudy(t))), "[chl analysed_sst] [3 2] 1")
	inOneFile := cloudy(t, "float y y | units=degrees_north | 49 51 53 55", "float x x | units=degrees_east | -3 1", "float sst time y x || 7")
	expect(t, helped(joined(Options{}, inOneFile)), "[chl sst] [3 2] 1 [7 7 7 7 7 7] [7")
	elsewhere := netCDF(t, days("0 1 2"), "float y y | units=degrees_north | 0 4", "float x x | units=degrees_east | -3 1", "float sst time y x || 7")
	projected := netCDF(t, days("0 1 2"), "float y y | units=m | 0 4", "float x x | units=m | -3 1", "float sst time y x || 7")
	for _, f := range []*fstest.MapFile{elsewhere, projected} {
		expect(t, helped(joined(Options{}, cloudy(t), f)), `error: b.nc: "sst" cannot be brought to the grid and steps of "chl"`)
	}
}

func TestAVariableOnAnotherStepInformsTheGappyOne(t *testing.T) {
	twiceADay := netCDF(t, "int time time | units=hours since 2019-12-31 | 18 30 42 54 66 78", lats, lons,
		"float wind time lat lon || 1 1 1 1 1 1 3 3 3 3 3 3 4 4 4 4 4 4 6 6 6 6 6 6 8 8 8 8 8 8 8 8 8 8 8 8")
	expect(t, helped(joined(Options{}, twiceADay, cloudy(t))), "[chl wind] [3 2] 1 [2 2 2 2 2 2] [5 5 5 5 5 5] [8 8 8 8 8 8]")
	secondClock := cloudy(t, "int t2 t2 | units=days since 2020-01-01 | 0 4", "float wind t2 lat lon || 0 0 0 0 0 0 8 8 8 8 8 8")
	expect(t, helped(joined(Options{}, secondClock)), "[chl wind] [3 2] 1 [0 0 0 0 0 0] [2 2 2 2 2 2] [4 4 4 4 4 4]")
	scene := netCDF(t, days("0"), lats, lons, "float chl time lat lon || 1 _ _ 4 5 6")
	expect(t, helped(joined(Options{}, sea(t, "2", "1 2 _ 4 5 6"), scene)), "[chl sst] [3 2] 1 [1 4 2 5 NaN 6]", "its one map, of 2020-01-03")
}

// An analysis may have values over islands, so it cannot say where the land is.
func TestAHelperIsNoMask(t *testing.T) {
	scene := netCDF(t, days("0"), lats, lons, "float chl time lat lon || _ _ 3 _ 5 6")
	d := mustJoin(t, Options{}, scene, sea(t, "2", "_ 2 3 _ 5 6"))
	expect(t, fmt.Sprint(d.Layout.Variables, d.Domain, d.Unseen), "[chl sst] [] 3")
}

func TestAFixedMapInforms(t *testing.T) {
	const want = "] [3 2] 1 [1 4 2 5 3 6] [1 4 2 5 3 6] [1 4 2 5 3 6]"
	expect(t, helped(joined(Options{}, cloudy(t), netCDF(t, lats, lons, "float soil lat lon || 1 2 3 4 5 6"))), "[chl soil"+want, "a fixed map")
	withMaps := cloudy(t, "float area lat lon || 1 2 3 4 5 6", "float elevation lat lon || 1 2 3 4 5 6")
	expect(t, helped(joined(Options{}, withMaps)), "[chl elevation"+want, `which inform nothing: "area"`)
	expect(t, helped(joined(Options{Series: series.Options{Variables: []string{"area", "chl"}}}, withMaps)), "[chl area"+want)
	longer := netCDF(t, days("0 1 2 3 4"), lats, lons, "float chl time lat lon || 1 2 3 4 5 _", "float elevation lat lon || 1 2 3 4 5 6")
	expect(t, helped(joined(Options{}, longer)), "[chl] [3 2] 0", `"elevation" is not used`)
	expect(t, helped(joined(Options{Select: Selection{Unseen: "fill"}}, longer)), "[chl elevation] [3 2] 1")
	// Rows that alternate on a finer grid average out.
	fine := netCDF(t, "float lat lat || 49.5 50 50.5 51 51.5", "float lon lon || -2 -1 0", "float dem lat lon || 0 0 0 8 8 8 0 0 0 8 8 8 0 0 0")
	expect(t, helped(joined(Options{}, cloudy(t), fine)), "[chl dem] [3 2] 1 [4 4 4 4 4 4]")
}
