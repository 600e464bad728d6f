package dataset

import (
	"bytes"
	"fmt"
	"strings"
	"testing"
	"testing/fstest"

	"sda/internal/data/calendar"
	"sda/internal/data/series"
)

func sea(t testing.TB, times, values string) *fstest.MapFile {
	return netCDF(t, days(times), lats, lons, "float sst time lat lon | units=degC | "+values)
}

func TestFilesAreAlignedByTheirCoordinates(t *testing.T) {
	const want = "[sst] [3 2] 1 day from 2020-01-01 [1 4 2 5 3 6 7 10 8 11 9 12]"
	first := sea(t, "0", "1 2 3 4 5 6")
	for name, second := range map[string][]*fstest.MapFile{
		"a file a day": {sea(t, "1", "7 8 9 10 11 12")},
		"another origin, order, convention and names": {netCDF(t, "double t t | units=hours since 2020-01-02 | 0", "float latitude latitude || 50 51",
			"float longitude longitude || -2 -1 0", "float sst longitude t latitude | units=Celsius | 10 7 11 8 12 9")},
		"other units":   {netCDF(t, days("1"), lats, lons, "short sst time lat lon | units=K; add_offset=273.15d | 7 8 9 10 11 12")},
		"a scalar time": {netCDF(t, "int time | units=days since 2020-01-01 | 1", lats, lons, "float sst lat lon | coordinates=time | 7 8 9 10 11 12")},
		"two tiles": {
			netCDF(t, days("1"), lats, "double lon lon || 0", "float sst time lat lon || 9 12"),
			netCDF(t, days("1"), lats, "double lon lon || -2 -1", "float sst time lat lon || 7 8 10 11"),
		},
		"an overlap that agrees": {sea(t, "1 0", "7 8 9 10 11 12 1 _ 3 4 5 6")},
	} {
		t.Run(name, func(t *testing.T) {
			expect(t, outline(joined(Options{}, append(second, first)...)), "[sst] [3 2] 1 day from 2020-01-01")
			expect(t, outline(joined(Options{}, append([]*fstest.MapFile{first}, second...)...)), want)
		})
	}
	salt := netCDF(t, days("0 1"), "double lat lat || 50 51", lons, "float salt time lat lon || 4 4 4 3 3 3")
	expect(t, outline(joined(Options{}, first, salt)), "[sst salt] [3 2] 1 day from 2020-01-01 [1 4 2 5 3 6 3 4 3 4 3 4 NaN NaN NaN NaN NaN NaN 3 4")
}

func TestWhatCannotBeAlignedIsRefusedByName(t *testing.T) {
	at := func(height string) *fstest.MapFile {
		return netCDF(t, days(height), lats, lons, "double height | units=m | "+height, "float sst time lat lon | coordinates=height | 1")
	}
	first := sea(t, "0", "1 2 3 4 5 6")
	for want, files := range map[string][]*fstest.MapFile{
		"b.nc is not on the grid of a.nc: it has lon from 358.5":      {first, netCDF(t, days("1"), lats, "double lon lon || 358.5 359.5", "float sst time lat lon || 1")},
		`b.nc does not match a.nc: its "sst" is in "m s-1"`:           {first, netCDF(t, days("1"), lats, lons, "float sst time lat lon | units=m s-1 | 1")},
		`a.nc and b.nc have different values of "sst" at the time 20`: {first, sea(t, "0", "9")},
		`a.nc: the time 2020-01-01 occurs twice`:                      {sea(t, "0 0", "1 1 1 1 1 1 2 2 2 2 2 2")},
		"b.nc has dates in the noleap calendar, but a.nc":             {first, netCDF(t, "int time time | units=days since 2020-01-01; calendar=noleap | 40", lats, lons, "float sst time lat lon || 1")},
		`its "sst" is at height 10 m, not at height 2 m`:              {at("2"), at("10")},
		"one of them is astray":                                       {sea(t, "0 1 2 90000", "1")},
		"there is no time":                                            {netCDF(t, lats, lons, "float sst n=2 lat lon || 1")},
	} {
		expect(t, outline(joined(Options{}, files...)), "error: ", want)
	}
}

func TestFilesThatShareTheirTimesAreTrajectories(t *testing.T) {
	fsys, paths := named(sea(t, "0 1", "1 2 3 4 5 6"), netCDF(t, days("0 1"), "double lat lat || 50 51", lons, "float sst time lat lon || 5 6 7 2 3 4"))
	if d, err := Read(paths, Options{FS: fsys}); err != nil || len(d.Runs) != 2 || fmt.Sprint(d.Runs[1].States.At(0).Data) != "[2 5 3 6 4 7]" {
		t.Errorf("got %+v, %v", d, err)
	}
	fsys, paths = named(netCDF(t, days("0 1"), "float a time member=3 || 1 2 3 4 5 6"))
	if d, err := Read(paths, Options{FS: fsys}); err != nil || len(d.Runs) != 3 || fmt.Sprint(d.Runs[1].States.Data) != "[2 5]" {
		t.Errorf("got %+v, %v", d, err)
	}
}

func TestAxesAreFoundByUnitsAxisOrStandardName(t *testing.T) {
	for _, attributes := range [][2]string{{"units=degrees North", "units=degree_E"}, {"axis=Y", "axis=X"}, {"standard_name=latitude", ""}} {
		f := netCDF(t, days("0"), "float P P | "+attributes[0]+" | 5 6", "float Q Q | "+attributes[1]+" | 1 2 3", "float a time P Q || 1 2 3 4 5 6")
		expect(t, outline(joined(Options{}, f)), "[3 2] 1 day from 2020-01-01 [1 4 2 5 3 6]")
	}
	seam := netCDF(t, days("0"), lats, "float lon lon || 0 1 358 359", "float a time lat lon || 3 _ 1 2")
	d := mustJoin(t, Options{}, seam)
	expect(t, fmt.Sprint(d.Axes[0].Values, d.Layout.Periodic)+outline(d, nil), "[-2 -1 0 1] [false false]", "[1 1 2 2 3 3 NaN NaN]")
	expect(t, filled(t, d, 4, 1), "lon lon [0 1 358 359]", "a time lat lon [3 4 1 2 3 4 1 2]")
}

func TestPackingAndMarkers(t *testing.T) {
	for declaration, want := range map[string]string{
		"short a time | scale_factor=0.5d; valid_range=0 10 | 2 4 11 -1":                                "[1 2 NaN NaN]",
		"short a time | scale_factor=0.5d; add_offset=100d; valid_range=99.5 103f | 2 4 8 6":            "[101 102 NaN 103]",
		"short a time | scale_factor=0.01d; valid_range=0 100 | 5000 7000 9000 12000":                   "[50 70 90 NaN]",
		"short a time | scale_factor=0.5d | 2 4 -32767 6":                                               "[1 2 NaN 3]",
		"byte a time | _Unsigned=true; _FillValue=-1; valid_max=-6 | 1 -56 -1 -3":                       "[1 200 NaN NaN]",
		"float a time | missing_value=-1.1d | 1 -1.1 9.96921e36 +Inf":                                   "[1 NaN NaN NaN]",
		"float a time | valid_range=270 310 | 11 12 13 14":                                              "[11 12 13 14]",
		"short a time | valid_range=0 100; flag_values=250 254; flag_meanings=cloud land | 7 250 0 254": "[7 NaN 0 NaN]",
		"float a_bias time || 1 2 3 4":                                                                  "[a_bias] [] 1 day from 2020-01-01 [1 2 3 4]",
		"float a time || 11 -9999 13 14":                                                                "[11 NaN 13 14]",
		"float a time || 1003 999 1010 996":                                                             "[1003 999 1010 996]",
	} {
		expect(t, outline(joined(Options{}, netCDF(t, days("0 1 2 3"), declaration))), want)
	}
	var o Options
	o.Table.Missing = []string{"a=0", "b=2"}
	expect(t, outline(joined(o, netCDF(t, days("0 1 2"), "float a time || 1 0 2"))), "[1 NaN 2]")
}

func TestIrregularTimesFindTheirSteps(t *testing.T) {
	for times, want := range map[string]string{
		"units=days since 2019-01-01 | 344 352 360 365 373 389":                 "[1 1 1 1 1 NaN 1]", // 8 days, from each 1 January
		"units=days since 2019-01-01 | 0 10 20 31 41 51 59 69":                  "[1 1 1 1 1 1 1 1]", // dekads
		"units=minutes since 2020-01-01 | 700 2200 3500 6560 7900":              "1 day from 2020-01-01 11:50:00 [1 1 1 NaN 1 1]",
		"units=hours since 2020-01-01 | 23 49 71.5 96.5":                        "1 day from 2020-01-02 [1 1 1 1]",
		"units=days since 2000-01-01 | 15.5 45.5 75.5 136.5":                    "1 month from 2000-01-16 12:00:00 [1 1 1 NaN 1]",
		"units=days since 0001-01-01; calendar=365_days | 58 59":                "1 day from 0001-02-28 [1 1]",
		"units=minutes since 2020-01-01 | 0 1440 2880 2890 4320 5760 7200 8640": `the setting "interval" = "1day" averages them`,
	} {
		expect(t, outline(joined(Options{}, netCDF(t, "double time time | "+times, "float a time || 1"))), want)
	}
	daily := Options{Series: series.Options{Spacing: calendar.Spacing{Interval: calendar.Interval{Unit: calendar.Seconds, Step: calendar.Day}, Snap: true}}}
	d := mustJoin(t, daily, netCDF(t, "int time time | units=hours since 2020-01-01 | 3 20 30 80", "float a time || 1 2 _ 7"))
	expect(t, filled(t, d, 4, 1), "time time [0 24 48 72]", "a time [1.5 4 4 7]")
}

func TestTimesOutsideCoordinates(t *testing.T) {
	composite := func(start, end string) *fstest.MapFile {
		return netCDF(t, "global | time_coverage_start="+start+"; time_coverage_end="+end, lats, lons, "float chl lat lon || 1", "byte palette rgb=3 colour=2 || 7")
	}
	files := []*fstest.MapFile{composite("2019-12-31T23:50:00Z", "2020-01-02T02:40:00Z"), composite("2020-01-02T00:25:00Z", "2020-01-03T02:10:00Z")}
	d := mustJoin(t, Options{}, files...)
	expect(t, outline(d, nil), "[chl] [3 2] 1 day from 2020-01-01 [", "global attributes")
	expect(t, filled(t, d, 0, 0), "time_coverage_start=2019-12-31T23:50:00Z; time_coverage_end=2020-01-03T02:10:00Z", "time time [0 1] units=days since 2020-01-01", "chl time lat lon", "palette rgb colour")
	bare := netCDF(t, lats, lons, "float chl lat lon || 1")
	expect(t, outline(Read([]string{"A2020034.nc", "A2020032.nc", "A2020033.nc"}, Options{FS: fstest.MapFS{"A2020032.nc": bare, "A2020033.nc": bare, "A2020034.nc": bare}})), "1 day from 2020-02-01")
	wrf := netCDF(t, "string Times Time || 2020-01-01_00:00:00 2020-01-01_03:00:00", "float XLAT Time south_north=2 west_east=2 || 50 50.1 51 51.1",
		"float XLONG Time south_north west_east || 5 6 5.1 6.1", "float T2 Time south_north west_east || 1 2 3 4", "float Q2 Time south_north west_east || 5", "float U Time south_north west_east_stag=3 || 1")
	expect(t, outline(joined(Options{}, wrf)), "[T2 Q2] [2 2] 3 hours from 2020-01-01 00:00:00 [1 3 2 4 ", "its own longitude and latitude")
}

func TestLongBreaksAreNeitherFilledNorWritten(t *testing.T) {
	d := mustJoin(t, Options{}, netCDF(t, days("0 1 3 366 367 800"), "float a time || 1 2 3 4 5 6"))
	expect(t, fmt.Sprint(d.Runs[0].Skipped)+filled(t, d, 9, 1), "[[4 366] [368 800]]", "time time [0 1 2 3 366 367 800]", "a time [1 2 9 3 4 5 6]")
	outage := days("0 1 2 50")
	series, maps := mustJoin(t, Options{}, netCDF(t, outage, "float a time || 1")), mustJoin(t, Options{}, netCDF(t, outage, lats, lons, "float a time lat lon || 1"))
	expect(t, fmt.Sprint(series.Runs[0].Skipped, maps.Runs[0].Skipped), "[] [[3 50]]")
}

func satellite(t *testing.T) *fstest.MapFile {
	return netCDF(t, days("0 1"), lats, lons,
		"float sea_surface_temperature time lat lon | units=kelvin | _ 281 282 283 284 285 _ 281 _ 283 284 285",
		"byte sses_standard_deviation time lat lon | units=kelvin; scale_factor=0.1d; _FillValue=-128 | 2 3 4 -128 6 7",
		"float wind_speed time lat lon | units=m s-1 | 5",
		"byte quality_level time lat lon | flag_values=0 1 2 3 4 5; flag_meanings=no_data bad_data worst_quality low_quality acceptable_quality best_quality | 0 5 5 1 3 4")
}

func TestFlagsMaskAndErrorFieldsAreNoise(t *testing.T) {
	d := mustJoin(t, Options{}, satellite(t))
	expect(t, outline(d, nil), "[sea_surface_temperature] [3 2] 1 day from 2020-01-01 [NaN NaN 281 284 282 285 ", "calls bad, which count as gaps: 2")
	expect(t, fmt.Sprintf("%.2g", d.Runs[0].Noise.At(1).Data), "[NaN NaN 0.3 0.6 NaN 0.7]")
	for quality, want := range map[string]string{"any": "[NaN 283 281 284 282 285 ", "4": "[NaN NaN 281 NaN 282 285 ", "best": "must be the worst value"} {
		expect(t, outline(joined(Options{Select: Selection{Quality: quality}}, satellite(t))), want)
	}
	expect(t, outline(joined(Options{Select: Selection{Quality: "4"}}, sea(t, "0", "1"))), "there is no quality flag")
	// These flags count down to the best.
	modis := netCDF(t, days("0 1 2"), "float sst time || 1 2 3", "byte qual_sst time || 0 1 2")
	expect(t, outline(joined(Options{Select: Selection{Quality: "1"}}, modis)), "[sst] [] 1 day from 2020-01-01 [1 2 NaN]")
	for declaration, want := range map[string]string{
		"float chl_uncertainty time | units=% | 50":         "[1 2]",
		"float chl_log10_rmsd time || 0.1":                  "[0.46 0.92]",
		"float chl_error_variance time || 9":                "[3 3]",
		"float chl_err time | units=g m-3 | 0.001":          "[1 1]",
		"float s time | standard_name=c standard_error | 7": "[7 7]",
	} {
		d := mustJoin(t, Options{}, netCDF(t, days("0 1"), "float chl time | units=mg m-3; ancillary_variables=s | 2 4", declaration))
		expect(t, fmt.Sprintf("%v %.2g", d.Layout.Variables, d.Runs[0].Noise.Data), "[chl] "+want)
	}
}

func TestAMaskTellsCloudFromLand(t *testing.T) {
	const sst = "float sst time lat lon || _ 1 2 _ _ 3"
	for mask, want := range map[string]string{
		"float mask lat lon || 0 1 1 0 1 1":                                              "[false false true true true true]",
		"float land_mask lat lon || 1 0 0 1 0 0":                                         "[false false true true true true]",
		"float lsm lat lon || 1 1 0 0 0 1":                                               "[]", // Both classes have values.
		"short l2p_flags lat lon | flag_masks=1 2; flag_meanings=ice land | 2 1 0 3 0 0": "[false false true true true true]",
	} {
		expect(t, fmt.Sprint(mustJoin(t, Options{}, netCDF(t, days("0"), lats, lons, sst, mask)).Domain), want)
	}
	apart := mustJoin(t, Options{}, netCDF(t, days("0"), lats, lons, sst), netCDF(t, days("-500"), lats, lons, "byte mask time lat lon || 0 1 1 0 1 1"))
	expect(t, fmt.Sprint(apart.Domain, apart.Runs[0].States.Shape), "[false false true true true true] [1 6]")
}

func deep(t *testing.T) *fstest.MapFile {
	return netCDF(t, days("0 1 2"), "float depth depth | units=m | 0.5 10", lats, lons, "float h lat lon || 1 2 3 4 5 6",
		"float temp time depth lat lon | units=degC | 11 12 13 14 15 16 1 2 3 4 5 _", "float ssh time lat lon || 0")
}

func TestSelections(t *testing.T) {
	for s, want := range map[Selection]string{
		{}: "[temp_0.5m temp_10m ssh] [3 2]",
		{Region: "-1,0,50,51", Level: "9", Period: "2020-01-02/"}:     "[temp ssh] [2 2] 1 day from 2020-01-02 [2 5 3 NaN 0 0 0 0 2 5 3 NaN 0 0 0 0]",
		{Region: "358,359,50.5,60", Level: "0", Period: "2020-01-03"}: "[temp ssh] [2 1] 1 day from 2020-01-03 [11 12 0 0]",
		{Region: "10,20,50,51"}: "no cell lies in",
		{Region: "1,2,3"}:       "four numbers",
		{Level: "850"}:          "no level near 850",
		{Period: "2021"}:        "no time lies in",
		{Period: "June"}:        "is not a period",
	} {
		expect(t, outline(joined(Options{Select: s}, deep(t))), want)
	}
	expect(t, outline(joined(Options{Select: Selection{Period: "2020"}}, text("date,a|2020-01-01,1"))), "only apply to NetCDF and Zarr")
	d := mustJoin(t, Options{Select: Selection{Region: "-1,0,50,51", Level: "10", Period: "2019/2020-01-01"}}, deep(t))
	expect(t, filled(t, d, 7, 1), "depth depth [10]", "lon lon [359 0]", "h lat lon [2 3 5 6]", "temp time depth lat lon [2 3 5 7]")
}

func TestTheTwoVersionsOfERA5AreOne(t *testing.T) {
	f := netCDF(t, days("0 1"), "int expver expver || 1 5", lats, "float lon lon || 1 2", "float t2m time expver lat lon || 1 2 3 4 _ _ _ _ _ _ _ _ 5 6 7 _")
	expect(t, outline(joined(Options{}, f)), "[t2m] [2 2] 1 day from 2020-01-01 [1 3 2 4 5 7 6 NaN]")
}

func TestStationLayoutsGiveOneTable(t *testing.T) {
	const names, times = "string name station | cf_role=timeseries_id | Aa Bb", "int time obs | units=days since 2020-01-01 | "
	for name, declarations := range map[string][]string{
		"orthogonal": {names, days("0 1 2"), "float tas station time || 1 2 _ _ 3 4"},
		"contiguous": {names, times + "0 1 1 2", "int n station | sample_dimension=obs | 2 2", "float tas obs || 1 2 3 4"},
		"indexed":    {names, times + "2 0 1 1", "int i obs | instance_dimension=station | 1 0 0 1", "float tas obs || 4 1 2 3"},
		"padded":     {names, "double time station obs=3 | units=days since 2020-01-01 | 0 1 _ 1 2 _", "float tas station obs || 1 2 _ 3 4 _"},
		"flat":       {times + "0 1 1 2", "string name obs | cf_role=timeseries_id | Aa Bb Aa Bb", "float tas obs || 1 3 2 4"},
	} {
		t.Run(name, func(t *testing.T) {
			d := mustJoin(t, Options{}, netCDF(t, declarations...))
			expect(t, outline(d, nil), "[Aa/tas Bb/tas] [] 1 day from 2020-01-01 [1 NaN 2 3 NaN 4]")
			expect(t, filled(t, d, 9, 1), "tas station time [1 2 9 9 3 4]", "AaBb")
			var table bytes.Buffer
			if err := d.Writer.Write(&table, "out.csv", fillWith(d, 9, 1)); err != nil {
				t.Fatal(err)
			}
			expect(t, table.String(), "time,Aa/tas,Bb/tas,Aa/tas_q05,", "\n2020-01-01,1,9,1,1,1,0,8,9,10,1\n")
		})
	}
}

func TestASmallFileThatClaimsMuchIsRefused(t *testing.T) {
	for _, shape := range []string{"1000, 1000, 1000", "19000000, 1, 1", "2, 1, 2000000000", "2, 900000, 900000"} {
		fsys := fstest.MapFS{
			"a.zarr/.zgroup":   text(`{"zarr_format": 2}`),
			"a.zarr/a/.zarray": text(`{"zarr_format": 2, "shape": [` + shape + `], "chunks": [1, 1, 1000], "dtype": "<f4", "order": "C", "fill_value": 0, "compressor": null, "filters": null}`),
			"a.zarr/a/.zattrs": text(`{"_ARRAY_DIMENSIONS": ["time", "y", "x"]}`),
		}
		expect(t, outline(Read([]string{"a.zarr"}, Options{FS: fsys})), "error: a.zarr: ", "damaged or nearly empty")
	}
}

func FuzzNetCDF(f *testing.F) {
	f.Add(netCDF(f, "int time time | units=days since 2020-01-01; bounds=b | 0 1 3", "int b time n=2 || 0 1 1 2 3 4", "float depth depth | units=m | 0 5", lats, lons, "byte mask lat lon || 0 1 1",
		"short a time depth lat lon | scale_factor=2f; _FillValue=0; valid_max=9 | 0 1 2", "float a_err time depth lat lon || 1", "byte a_qc time | flag_values=1 4; flag_meanings=good bad | 1 4 1").Data)
	f.Add(netCDF(f, "string name station | cf_role=timeseries_id | Aa Bb", "float lon station || 359 0", "float lat station || 50 51",
		"int time obs | units=days since 2020-01-01 | 0 1 1 2", "int n station | sample_dimension=obs | 2 2", "float sst obs || 1 2 3 4").Data)
	f.Add(netCDF(f, days("0 1"), "float lat y=2 x=2 || 50 50 51 51", "float lon y x || 359 0", "float sst time y x | coordinates=lat lon | 1 _").Data)
	model := modelOf(f, sea(f, "0", "1 2 3 4 5 6"))
	f.Fuzz(func(t *testing.T, data []byte) {
		file := &fstest.MapFile{Data: data}
		observed(model, Options{}, file)
		d, err := joined(Options{}, file)
		if err != nil || !strings.HasPrefix(string(data), "CDF") {
			return
		}
		if n := len(d.Runs[0].States.Data); n > 1000*len(data) {
			t.Errorf("%d values from %d bytes", n, len(data))
		}
		_ = d.Writer.Write(&bytes.Buffer{}, "out.nc", fillWith(d, 1, 1)) // It may refuse a name, but not panic.
	})
}
