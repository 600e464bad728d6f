package dataset

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"sda/internal/data/calendar"
	"sda/internal/data/series"
	"sda/internal/format/arrayfile"
	"sda/internal/format/labelled"
)

func TestAMarkForGapsHidesNoValue(t *testing.T) {
	for declaration, want := range map[string]string{
		"byte a time || 1 2 3":                                          "int8 a time [1 2 9 3] _FillValue=-127;",
		"byte a time || -127 2 3":                                       "int8 a time [-127 2 9 3] _FillValue=127;",
		"byte a time || -128 -127 127":                                  "float32 a time [-128 -127 9 127] _FillValue=NaN;",
		"short a time | _Unsigned=true | 1 -32767 -2":                   "int16 a time [1 -32767 9 -2] _Unsigned=true; _FillValue=-1;",
		"byte a time | _Unsigned=true; missing_value=255f | 127 -1 127": "int8 a time [127 9 9 127] _Unsigned=true; _FillValue=-1;",
	} {
		expect(t, filled(t, mustJoin(t, Options{}, netCDF(t, days("0 1 3"), declaration)), 9, 1), want)
	}
	beside := netCDF(t, days("0 1 3"), "float a time || 1", "byte a_flag time || 0 -127 1")
	expect(t, filled(t, mustJoin(t, Options{}, beside), 9, 1), "a_flag time [0 -127 NaN 1]")
}

// store makes a Zarr store of uncompressed arrays, each given as name, type, shape, fill value, attributes and bytes.
func store(arrays ...[6]string) Options {
	fsys := fstest.MapFS{"a.zarr/.zgroup": text(`{"zarr_format": 2}`)}
	for _, a := range arrays {
		folder := "a.zarr/" + a[0] + "/"
		fsys[folder+".zarray"] = &fstest.MapFile{Data: fmt.Appendf(nil, `{"zarr_format": 2, "dtype": %q, "shape": [%s], "chunks": [%[2]s], "fill_value": %s, "order": "C"}`, a[1], a[2], a[3])}
		fsys[folder+".zattrs"] = text("{" + a[4] + "}")
		fsys[folder+"0"+strings.Repeat(".0", strings.Count(a[2], ","))] = &fstest.MapFile{Data: []byte(a[5])}
	}
	return Options{FS: fsys, Join: true}
}

func TestSignsAreThoseThatTheAttributeGives(t *testing.T) {
	f := netCDF(t, days("0 1 2"), "short a time | _Unsigned=true; valid_range=-25536 -5536 | -25536 100 -1")
	expect(t, outline(joined(Options{}, f)), "[40000 NaN NaN]")
	d, err := Read([]string{"a.zarr"}, store([6]string{"a", "|u1", "3", "128", `"_ARRAY_DIMENSIONS": ["time"], "_Unsigned": "false"`, "\x05\xfb\x80"}))
	expect(t, outline(d, err), "[5 -5 NaN]")
	expect(t, filled(t, d, -2, 1), "int8 a time [5 -5 -2] _FillValue=-128;")
}

func TestZarrStoresOfOtherWriters(t *testing.T) {
	const units = `"units": "days since 2020-01-01"`
	for name, names := range map[string]func(list string) string{
		"xarray": func(list string) string { return `"_ARRAY_DIMENSIONS": [` + list + `]` },
		"NCZarr": func(list string) string {
			return `"_nczarr_array": {"dimension_references": [` + strings.NewReplacer(`"t`, `"/t`, `"l`, `"/l`).Replace(list) + `]}`
		},
		"no names": func(string) string { return `"a": 1` },
	} {
		d, err := Read([]string{"a.zarr"}, store(
			[6]string{"time", "|i1", "4", "0", units + ", " + names(`"time"`), "\x00\x01\x02\x03"},
			[6]string{"lat", "|i1", "2", "0", names(`"lat"`), "\x00\x01"}, [6]string{"lon", "|i1", "3", "0", names(`"lon"`), "\x00\x01\x02"},
			[6]string{"a", "|i1", "4, 2, 3", "0", names(`"time", "lat", "lon"`), strings.Repeat("\x01\x02\x03\x04\x05\x00", 4)},
		))
		t.Run(name, func(t *testing.T) {
			expect(t, outline(d, err), "[a] [3 2] 1 day from 2020-01-01 [1 4 2 5 3 NaN ", "x is lon from 0 to 2")
		})
	}
}

func TestStringsKeepTheirWidthAndGroupsTheirReferences(t *testing.T) {
	along := []labelled.Dimension{{Name: "n", Length: 2}}
	number := labelled.Of(labelled.Int8, []int{1, 2})
	folder := t.TempDir()
	err := arrayfile.WriteZarr(folder, &labelled.File{Variables: []labelled.Variable{
		labelled.NewVariable("label", along, labelled.Values{Type: labelled.String, Strings: []string{"é", "ab"}}),
		labelled.NewVariable("crs", along, number), labelled.NewVariable("geo/crs", along, number), labelled.NewVariable("geo/area", along, number),
		labelled.NewVariable("geo/sst", along, number, labelled.Text("grid_mapping", "crs"), labelled.Text("coordinates", "label /geo/area ../crs"), labelled.Text("cell_measures", "area: area")),
	}})
	if err != nil {
		t.Fatal(err)
	}
	f, err := arrayfile.Open(nil, folder)
	expect(t, dump(t, f, err), "é\nab", "grid_mapping=geo_crs; coordinates=label geo_area crs; cell_measures=area: geo_area;")
	document, err := os.ReadFile(filepath.Join(folder, "label", ".zarray"))
	expect(t, fmt.Sprint(string(document), err), `"<U2"`)
}

func TestTotalsAreAddedUpOverALongerStep(t *testing.T) {
	f := netCDF(t, "int time time | units=hours since 2020-01-01; bounds=b | 12 24 36 48 60", "int b time n=2 || 0 12 12 24 24 36 36 48 48 60",
		"float rain time | cell_methods=time: sum | 1 2 3 _ 5", "float gust time | cell_methods=area: mean time: maximum | 1 2 3 _ 5", "float now time | cell_methods=time: point | 1")
	daily := Options{Series: series.Options{Spacing: calendar.Spacing{Interval: calendar.Interval{Unit: calendar.Seconds, Step: calendar.Day}, Snap: true}}}
	expect(t, filled(t, mustJoin(t, daily, f), 9, 1), "time time [0 24 48]", "b time n [0 24 24 48 48 72]", "rain time [3 9 9] cell_methods=time: sum;",
		"gust time [1.5 3 5] cell_methods=area: mean time: maximum time: mean;", "now time [1 1 1] cell_methods=time: mean;")
}

func TestAForecastsLeadGoesOnThroughAnAddedStep(t *testing.T) {
	f := netCDF(t, "double step step | units=hours; standard_name=forecast_period | 0 3 9", "double valid_time step | units=hours since 2020-01-01; standard_name=time | 6 9 15",
		"float a step | coordinates=valid_time | 1")
	expect(t, filled(t, mustJoin(t, Options{}, f), 9, 1), "step step [0 3 6 9]", "valid_time step [6 9 12 15]")
}

func TestOnlySalinityIsTheSameInBothPureNumbers(t *testing.T) {
	for name, want := range map[string]string{"q": "[35 0.035]", "salinity": "[35 35]"} {
		in := func(day, units string) *fstest.MapFile {
			f := netCDF(t, days(day), "float "+name+" time | units=unit"+units+" | 35")
			// The helper would take these units for numbers.
			f.Data = bytes.Replace(f.Data, []byte("unit"+units), []byte("    "+units), 1)
			return f
		}
		expect(t, outline(joined(Options{}, in("0", "1"), in("1", "1e-3"))), want)
	}
}

func TestRareUnitsAndCalendarsOfTime(t *testing.T) {
	for attributes, want := range map[string]string{
		"units=seconds since 2020-01-01; calendar=utc":          "1000 seconds from 2020-01-01",
		"units=seconds since 2020-01-01; calendar=TAI":          "1000 seconds from 2020-01-01",
		"units=msec since 2020-01-01":                           "1 second from 2020-01-01",
		"units=common_years since 1000-01-01; calendar=365_day": "1000 years from 1000-01",
	} {
		expect(t, outline(joined(Options{}, netCDF(t, "int time time | "+attributes+" | 0 1000 2000", "float a time || 1"))), want)
	}
}
