package geotiff

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"sda/internal/format/labelled"
)

func decode(data []byte) (*Image, labelled.Values, error) {
	image, err := Decode(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, labelled.Values{}, err
	}
	values, err := image.Values.ReadAll()
	return image, values, err
}

func samples(t testing.TB) map[string][]byte {
	paths, _ := filepath.Glob("testdata/*.tif")
	all := map[string][]byte{}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		all[filepath.Base(path)] = data
	}
	if len(all) < 8 {
		t.Fatalf("there are only %d samples", len(all))
	}
	return all
}

// GDAL wrote the samples, by cmd/tools/peers/formats/rasters.py. Each has 2 bands of 18 rows and 20 columns,
// with the values 7 band + 3 row + column, less 30 if they have a sign and over 4 if they are floats.
func TestSamplesHoldWhatGDALWrote(t *testing.T) {
	for name, data := range samples(t) {
		image, values, err := decode(data)
		if err != nil || !slices.Equal(image.Values.Shape(), []int{2, 18, 20}) {
			t.Fatalf("%s: %v", name, err)
		}
		for i, got := range values.Floats() {
			want := float64(7*(i/360) + 3*(i%360/20) + i%20)
			if values.Type.IsFloat() {
				want = (want - 30) / 4
			} else if values.Type.IsSigned() {
				want -= 30
			}
			if got != want {
				t.Fatalf("%s: value %d is %v, not %v", name, i, got, want)
			}
		}
		first, step, _ := image.Place.Centres()
		b := image.Bands[1]
		if got := fmt.Sprint(first, step, image.Place.EPSG(), image.NoData, b.Scale, b.Offset, " ", b.Description, " ", b.Units); got != "[500015 3.999985e+06] [30 -30] 32630 [99] 0.5 2 a & b K" {
			t.Errorf("%s: %s", name, got)
		}
		if image.Mask == nil {
			continue
		}
		mask, err := image.Mask.ReadAll()
		if err != nil || mask.Float(20+8) == 0 || mask.Float(20+9) != 0 || mask.Float(20+10) == 0 {
			t.Errorf("%s: the mask is %v, %v", name, mask.Bytes, err)
		}
	}
}

func TestWhatIsWrittenReadsBack(t *testing.T) {
	for name, data := range samples(t) {
		image, values, _ := decode(data)
		var classic bytes.Buffer
		d, err := image.directory()
		if err != nil || Encode(&classic, image) != nil {
			t.Fatal(name, err)
		}
		big, _ := layOut(d, image.Values, 8)
		for _, written := range [][]byte{classic.Bytes(), append(big, values.Bytes...)} {
			back, same, err := decode(written)
			if err != nil || !reflect.DeepEqual([]any{values, image.Bands, image.Place, image.NoData, image.Metadata}, []any{same, back.Bands, back.Place, back.NoData, back.Metadata}) {
				t.Errorf("%s came back as %+v, %v", name, back, err)
			}
		}
	}
}

func TestDamageAndHugeClaimsAreRefused(t *testing.T) {
	with := func(tags map[int]float64) []byte {
		d := directory{}
		for _, all := range []map[int]float64{{tagWidth: 2, tagHeight: 2, tagBitsPerSample: 8, tagStripOffsets: 0, tagStripBytes: 4}, tags} {
			for tag, value := range all {
				d[tag] = labelled.Of(labelled.Uint32, []float64{value})
			}
		}
		return d.encode(4)
	}
	loop := with(nil)
	loop[len(loop)-4] = 8
	for want, data := range map[string][]byte{
		"past the limit":    with(map[int]float64{tagWidth: 2e9, tagHeight: 2e9}),
		"lists only 1":      with(map[int]float64{tagWidth: 1e6, tagHeight: 1e6, tagRowsPerStrip: 1}),
		"nearly empty":      with(map[int]float64{tagWidth: 3e4, tagHeight: 3e4, tagCompression: 50000}),
		"far larger":        with(map[int]float64{tagTileWidth: 3e4, tagTileHeight: 3e4}),
		"an impossible one": with(map[int]float64{tagWidth: math.MaxUint32}),
		"cut short":         with(map[int]float64{tagStripBytes: 4e9}),
		"holds 3 bytes":     with(map[int]float64{tagStripBytes: 3}),
		"JPEG compression":  with(map[int]float64{tagCompression: 7}),
		"loop":              loop,
		"not a TIFF":        []byte("II"),
	} {
		if _, _, err := decode(data); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, data := range samples(f) {
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		image, err := Decode(bytes.NewReader(data), int64(len(data)))
		if err != nil {
			return
		}
		image.Place.System()
		image.Place.From(1, 1)
		for _, v := range []*labelled.Variable{&image.Values, image.Mask} {
			if v == nil {
				continue
			}
			corner := v.Whole().Intersect(labelled.Box{Start: make([]int, 3), Count: []int{3, 40, 40}})
			if values, err := v.Read(corner.Start, corner.Count); err == nil && values.Len() != labelled.Size(corner.Count) {
				t.Errorf("%d values for %v", values.Len(), corner.Count)
			}
		}
	})
}
