package fill

import (
	"math"
	"strings"
	"sync"
	"testing"

	"sda/internal/format/geotiff"
	"sda/internal/format/labelled"
)

func TestAGeoTIFFIsFilledAndSavedWithItsQuantiles(t *testing.T) {
	const side, gap = 8, 27
	values := make([]float64, side*side)
	for i := range values {
		values[i] = 10 + math.Sin(float64(i%side)/2) + float64(i/side)/4
	}
	truth := values[gap]
	values[gap] = math.NaN()
	var scene strings.Builder
	err := geotiff.Encode(&scene, &geotiff.Image{
		Bands:  []geotiff.Band{{Scale: 1}},
		Values: labelled.NewVariable("", []labelled.Dimension{{Length: 1}, {Length: side}, {Length: side}}, labelled.Of(labelled.Float32, values)),
	})
	if err != nil {
		t.Fatal(err)
	}
	v := arrive(t, quick+"&unseen=fill", new(sync.Map))
	v.drop("scene.tif", scene.String())
	v.expect(state, "done")
	for _, name := range []string{"scene-filled.tif", "scene-filled_q50.tif"} {
		saved := v.save("save-table", name)
		image, err := geotiff.Decode(strings.NewReader(saved), int64(len(saved)))
		if err != nil {
			t.Fatal(name, err)
		}
		if filled, err := image.Values.ReadAll(); err != nil || !(math.Abs(filled.Float(gap)-truth) < 0.5) {
			t.Errorf("%s has %v for %v: %v", name, filled.Floats(), truth, err)
		}
	}
}
