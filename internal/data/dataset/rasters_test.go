package dataset

import (
	"bytes"
	"fmt"
	"io"
	"maps"
	"slices"
	"testing"
	"testing/fstest"

	"sda/internal/data/record"
	"sda/internal/data/series"
	"sda/internal/format/geotiff"
	"sda/internal/format/labelled"
)

// tiff makes an image of 3 by 2 pixels of a degree, in which -1 marks a gap, with a band for each description.
func tiff(t testing.TB, values string, descriptions ...string) *geotiff.Image {
	t.Helper()
	numbers, _ := numbersIn(values)
	image := &geotiff.Image{NoData: []float64{-1}, Place: geotiff.Place{
		PixelScale: []float64{1, 1, 0}, TiePoints: []float64{0, 0, 0, 10, 52, 0}, Keys: []float64{1, 1, 0, 2, 1024, 0, 1, 2, 2048, 0, 1, 4326},
	}}
	for _, description := range descriptions {
		image.Bands = append(image.Bands, geotiff.Band{Description: description, Scale: 1})
	}
	stored := labelled.Of(labelled.Int16, numbers).Repeat(6 * len(descriptions) / len(numbers))
	image.Values = labelled.NewVariable("", []labelled.Dimension{{Length: len(descriptions)}, {Length: 2}, {Length: 3}}, stored)
	return image
}

func readTIFFs(t testing.TB, o Options, images map[string]*geotiff.Image) (*Dataset, error) {
	t.Helper()
	fsys := fstest.MapFS{}
	for name, image := range images {
		var b bytes.Buffer
		if err := geotiff.Encode(&b, image); err != nil {
			t.Fatal(err)
		}
		fsys[name] = &fstest.MapFile{Data: b.Bytes()}
	}
	o.FS, o.Join = fsys, true
	return Read(slices.Sorted(maps.Keys(images)), o)
}

// filledTIFFs describes the output and its companions.
func filledTIFFs(t *testing.T, d *Dataset, err error) (got string) {
	t.Helper()
	if err == nil {
		err = d.Writer.Check("out.tif")
	}
	if err != nil {
		return err.Error()
	}
	main := record.Companion{Name: "out.tif", Write: func(w io.Writer, fills record.Fills) error { return d.Writer.Write(w, "out.tif", fills) }}
	for _, file := range append(record.Companions(d.Writer, main.Name), main) {
		var b bytes.Buffer
		if err := file.Write(&b, fillWith(d, 9, 1)); err != nil {
			t.Fatal(err)
		}
		image, err := geotiff.Decode(bytes.NewReader(b.Bytes()), int64(b.Len()))
		if err != nil {
			t.Fatal(err)
		}
		values, _ := image.Values.ReadAll()
		got += fmt.Sprint(file.Name, " ", values.Type, values.Floats(), image.NoData, image.Place.TiePoints[3:5], image.Place.EPSG())
		for _, b := range image.Bands {
			got += fmt.Sprintf(" %q×%v", b.Description, b.Scale)
		}
		got += "\n"
	}
	return got
}

func TestWhatBandsStandFor(t *testing.T) {
	type files = map[string]*geotiff.Image
	timed := tiff(t, "1", "", "")
	timed.Metadata = []geotiff.Item{{Name: "time#units", Value: "hours since 2020-01-01"}}
	for i := range timed.Bands {
		timed.Bands[i].Metadata = []geotiff.Item{{Name: "NETCDF_DIM_time", Value: fmt.Sprint(6 * i)}}
	}
	elsewhere := tiff(t, "1", "")
	elsewhere.Place.Keys[11] = 4230
	for want, images := range map[string]files{
		"[scene] [3 2] 1 from 0 [1 4 NaN 5 3 6]":           {"scene.tif": tiff(t, "1 -1 3 4 5 6", "")},
		"[after_mask] [3 2]":                               {"after_mask.tif": tiff(t, "1", "")},
		"evenly spaced steps":                              {"ndvi.tif": tiff(t, "1", "layer.1", "layer.2")},
		"[red near_infrared] [3 2] 1 day from 2020-03-01":  {"S2A_20200301.tif": tiff(t, "1", "red", "near infrared")},
		"[image_1 image_2] [3 2]":                          {"image_20200301": tiff(t, "1", "", "")},
		"[ndvi] [3 2] 16 days from 2022-01-17":             {"ndvi.tif": tiff(t, "1", "MOD13Q1.A2022033.h08v06.061.2022051004647", "MOD13Q1.A2022017.h08v06.061.2022034233611")},
		"[NDVI EVI] [3 2] 2 days from 2020-01-01":          {"a.tif": tiff(t, "1", "2020_01_01_NDVI", "2020_01_01_EVI", "2020_01_03_NDVI", "2020_01_03_EVI")},
		"do not give each date the same variables":         {"a.tif": tiff(t, "1", "2020-01-01", "2020-01-01")},
		"[sst] [3 2] 6 hours from 2020-01-01":              {"sst.tif": timed},
		"[ST_B10] [3 2] 8 days from 2021-01-01":            {"LC08_044034_20210101_ST_B10.TIF": tiff(t, "1", ""), "LC09_044034_20210109_ST_B10.TIF": tiff(t, "1", "")},
		"[lst dem] [3 2] 1 day from 2021-01-01":            {"lst_2021-01-01.tif": tiff(t, "1", ""), "lst_2021-01-02.tif": tiff(t, "1", ""), "dem.tif": tiff(t, "1", "")},
		"[day] [3 2] 1 from 0 [1 1 1 1 1 1 2 2 2 2 2 2]":   {"day01.tif": tiff(t, "1", ""), "day02.tif": tiff(t, "2", "")},
		"filled from those around them: 1":                 {"lst.tif": tiff(t, "1 -1 3 4 5 -1", ""), "mask.tif": tiff(t, "1 1 1 1 1 0", "")},
		"a.tif and b.tif are in different coordinate syst": {"a.tif": tiff(t, "1", ""), "b.tif": elsewhere},
	} {
		expect(t, outline(readTIFFs(t, Options{}, images)), want)
	}
	expect(t, outline(readTIFFs(t, Options{Series: series.Options{Time: "none"}}, files{"a.tif": tiff(t, "1", "", "")})), "[a_1 a_2]")
	expect(t, outline(Read([]string{"a.tif"}, Options{FS: fstest.MapFS{"a.tif": text("<html>")}})), "a.tif: not a TIFF file")
}

func TestAFilledGeoTIFFHasTheInputsBands(t *testing.T) {
	stack := tiff(t, "1 -1 3 4 5 6 7 7 7 7 7 7 8 8 8 8 8 8", "2020-01-04", "2020-01-01", "2020-01-02")
	for i := range stack.Bands {
		stack.Bands[i].Scale = 0.5
	}
	d, err := readTIFFs(t, Options{}, map[string]*geotiff.Image{"a.tif": stack})
	expect(t, filledTIFFs(t, d, err), `out.tif int16 [1 18 3 4 5 6 7 7 7 7 7 7 8 8 8 8 8 8] [-1] [10 52] 4326 "2020-01-04"×0.5 "2020-01-01"×0.5 "2020-01-02"×0.5`,
		"out_q05.tif int16 [1 16 3 ", "out_q50.tif int16 [1 18 3 ", "out_q95.tif int16 [1 20 3 ", "out_filled.tif int8 [0 1 0 0 ")
	expect(t, filled(t, d, 9, 1), "lon lon [10.5 11.5 12.5]", "lat lat [51.5 50.5]", "EPSG:4326")

	stack.Bands[0].Scale = 2
	d, err = readTIFFs(t, Options{Select: Selection{Region: "11,13,50,51", Period: "2020-01-02/"}}, map[string]*geotiff.Image{"a.tif": stack})
	expect(t, filledTIFFs(t, d, err), `out.tif float64 [10 12 4 4] [NaN] [11 51] 4326 "2020-01-04"×1 "2020-01-02"×1`)

	d, err = readTIFFs(t, Options{}, map[string]*geotiff.Image{"b_20200102.tif": tiff(t, "-1 2 3", ""), "b_20200101.tif": tiff(t, "1", "")})
	expect(t, filledTIFFs(t, d, err), `out.tif int16 [1 1 1 1 1 1 9 2 3 9 2 3] [-1] [10 52] 4326 "b 2020-01-01"×1 "b 2020-01-02"×1`)
	d, err = joined(Options{}, sea(t, "0", "1"))
	expect(t, filledTIFFs(t, d, err), "only a GeoTIFF is written back as one")
}

func TestAGeoTIFFsOwnMaskMarksGaps(t *testing.T) {
	d, err := Read([]string{"../../format/geotiff/testdata/packbits_mask.tif"}, Options{Join: true, Select: Selection{Region: "500240,500330,3999940,3999970"}})
	expect(t, outline(d, err), "[first a_&_b] [3 1] 1 from 0 [-7.5 NaN -6.5 -4 NaN -3]")
}

func FuzzGeoTIFF(f *testing.F) {
	for _, image := range []*geotiff.Image{tiff(f, "1 -1 3", "2020-01-01 a", "2020-01-03 a"), tiff(f, "-1 2", "", "", "", "")} {
		var b bytes.Buffer
		if err := geotiff.Encode(&b, image); err != nil {
			f.Fatal(err)
		}
		f.Add(b.Bytes())
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		d, err := Read([]string{"a.tif"}, Options{Join: true, FS: fstest.MapFS{"a.tif": {Data: data}}})
		if err != nil || d.Writer.Check("out.tif") != nil {
			return
		}
		var b bytes.Buffer
		if d.Writer.Write(&b, "out.tif", fillWith(d, 1, 1)) != nil {
			return
		}
		if _, err := geotiff.Decode(bytes.NewReader(b.Bytes()), int64(b.Len())); err != nil {
			t.Errorf("what was written cannot be read: %v", err)
		}
	})
}
