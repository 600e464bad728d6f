package dataset

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"sda/engine/tensor"
	"sda/internal/data/gridfile"
	"sda/internal/data/record"
	"sda/internal/format/arrayfile"
)

// domainOf spells the domain, as [x, y], and gives the count of unseen places and the notes.
func domainOf(t *testing.T, unseen string, declarations ...string) string {
	t.Helper()
	d, err := joined(Options{Select: Selection{Unseen: unseen}}, netCDF(t, append([]string{lats, lons}, declarations...)...))
	if err != nil {
		return err.Error()
	}
	return strings.NewReplacer("true", "1", "false", "0").Replace(fmt.Sprint(d.Domain, d.Unseen, d.Notes))
}

func TestCellsThatNeverHaveAValue(t *testing.T) {
	const scene, coast = "float sst lat lon || _ 1 _ _ _ _", "byte mask lat lon | flag_values=0 1; flag_meanings=land sea | 0 1 1 0 1 1"
	for _, c := range []struct{ unseen, mask, want, note string }{
		{"", "int crs || 0", "[] 5", "stay empty as land would: 5"},
		{"fill", "int crs || 0", "[1 1 1 1 1 1] 0", "filled from those around them: 5"},
		{"", coast, "[0 0 1 1 1 1] 0", "filled from those around them: 3"},
		{"fill", coast, "[0 0 1 1 1 1] 0", ""},
		{"leave", coast, "[0 0 1 0 0 0] 3", ""},
		{"", "byte mask lat lon || 1", "[1 1 1 1 1 1] 0", ""},
		{"", "byte mask lat lon || 0 1 0 0 0 0", "[0 0 1 0 0 0] 0", "stay empty as land would: 5"},
		{"fill", "byte mask lat lon || 0 1 0 0 0 0", "[1 1 1 1 1 1] 0", ""},
		{"all", coast, "it must be leave or fill", ""},
	} {
		expect(t, domainOf(t, c.unseen, scene, c.mask), c.want, c.note)
	}
}

// filledWithin is like [filled], but leaves alone what lies outside the domain.
func filledWithin(t *testing.T, d *Dataset, mean, width float64) (dumped string, file []byte) {
	t.Helper()
	var b bytes.Buffer
	err := d.Writer.Write(&b, "out.nc", func(step int) (within []record.Fill, _ error) {
		all, _ := fillWith(d, mean, width)(step)
		for _, fill := range all {
			if d.Domain[fill.Place] {
				within = append(within, fill)
			}
		}
		return within, nil
	})
	if err != nil {
		t.Fatal(err)
	}
	f, err := arrayfile.Decode(bytes.NewReader(b.Bytes()), int64(b.Len()))
	return dump(t, f, err), b.Bytes()
}

func TestCodesSurviveWhereNothingIsFilled(t *testing.T) {
	ice := netCDF(t, days("0"), lats, lons,
		"byte ice time lat lon | scale_factor=0.5d; _FillValue=127; valid_range=0 100; flag_values=121 122 124; flag_meanings=pole_hole cloud land_mask | 121 122 124 10 20 126")
	got, _ := filledWithin(t, mustJoin(t, Options{}, ice), 7, 1)
	expect(t, got, "int8 ice time lat lon [121 14 124 10 20 126]", "ice_q05 time lat lon [127 12 127 10 20 127]")
	got, _ = filledWithin(t, mustJoin(t, Options{Select: Selection{Unseen: "fill"}}, ice), 7, 1)
	expect(t, got, "int8 ice time lat lon [14 14 124 10 20 14]")
	// A band that the type cannot hold makes floats of the values, and of the codes.
	got, file := filledWithin(t, mustJoin(t, Options{}, ice), -70, 1)
	expect(t, got, "float64 ice time lat lon [60.5 -70 62 5 10 NaN]", "flag_values=60.5 61 62;", "flag_meanings=pole_hole")
	again := text("")
	again.Data = file
	expect(t, outline(joined(Options{}, again)), "[ice] [3 2] 1 day from 2020-01-01 [NaN 5 NaN 10 NaN NaN]")
}

func TestEmptyLevelsStayEmpty(t *testing.T) {
	f := netCDF(t, days("0 1"), "float height height | units=m | 2 4 6", "float u time height || 1 _ 3 _ _ 4", "float dead time || _", "float v time height || 5 6 _")
	d := mustJoin(t, Options{}, f)
	expect(t, outline(d, nil), "[u_2m u_6m v_2m v_4m] [] 1 day from 2020-01-01 [1 3 5 6 NaN 4 5 6]", `stay empty: "u_4m", "dead"`)
	expect(t, filled(t, d, 9, 1), "u time height [1 NaN 3 9 NaN 4]", "u_filled time height [0 0 0 1 0 0]", "dead time [NaN NaN]", "v time height [5 6 NaN 5 6 NaN]")
	d.Next = d.Runs[0].Timeline
	later := netCDF(t, days("5"), "float height height | units=m | 2 4 6", "float u time height || 1 2 3")
	expect(t, outline(joined(Options{Known: &Known{Layout: d.Layout, Source: d.Source}}, later)), "[1 3 NaN NaN]")
	members := tensor.Of([]float32{1, 2, 3, 4}, 1, 1, 4)
	ensemble, err := gridfile.Ensemble{Layout: d.Layout, Source: d.Source, Members: members, Timeline: d.Next}.File()
	expect(t, dump(t, ensemble, err), "u member time height [1 NaN 2]", "v member time height [3 4 NaN]")
	if levels := d.Files.Fields[0].WithoutEmpty().Layers[0].Values; !d.Files.Fits(d.Layout) || fmt.Sprint(levels) != "[2 6]" {
		t.Errorf("the levels are %v, of %+v", levels, d.Files.Fields)
	}
}

func TestWhatDescribesAMeasurementIsNotOne(t *testing.T) {
	f := netCDF(t, days("0"), "float u time || 1", "float uv_covariance time || 1", "float num_radials time || 1", "float nb time | long_name=number of images | 1",
		"float pitch time | standard_name=platform_pitch_angle | 1", "float num_birds time || 1")
	expect(t, outline(joined(Options{}, f)), "[u num_birds] []")
}
