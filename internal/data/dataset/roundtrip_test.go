package dataset

import (
	"bytes"
	"fmt"
	"io/fs"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/fstest"
	"time"

	"sda/internal/data/record"
	"sda/internal/format/arrayfile"
	"sda/internal/format/geotiff"
	"sda/internal/format/labelled"
	"sda/internal/format/zarr"
)

// An invention is a random field of 2 by 3 cells, at some of a few evenly spaced times.
type invention struct {
	field labelled.Variable
	// counts are its times, in units since the start of 2000, and steps their places on the timeline.
	counts []float64
	steps  []int
	unit   string
}

const inventedCells = 6

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

func invent(random *rand.Rand, isRaster bool) invention {
	kind := pick(random, labelled.Int8, labelled.Uint8, labelled.Int16, labelled.Uint16, labelled.Int32, labelled.Uint32, labelled.Int64, labelled.Float32, labelled.Float64)
	in := invention{steps: pick(random, []int{0, 1, 2}, []int{0, 1, 2, 4}, []int{0, 1, 2, 3, 6}), unit: pick(random, "days", "hours", "seconds")}
	first, every := float64(random.IntN(9000)), pick(random, 1.0, 6, 15)
	for _, step := range in.steps {
		in.counts = append(in.counts, first+every*float64(step))
	}
	values := labelled.Make(kind, inventedCells*len(in.steps))
	attributes := labelled.Attributes{labelled.Text("units", pick(random, "K", "µg/m³", `a <b> & "c"`))}
	// Bytes take their extremes often, as those are what a mark for gaps could hide.
	for i := range values.Len() {
		values.SetFloat(i, math.Round(60*random.NormFloat64()*1e3)/pick(random, 1e3, 7e3)+pick(random, 0.0, 0, 100))
		if kind.Width() == 1 && random.IntN(4) == 0 {
			values.Bytes[i] = pick[byte](random, 0, 127, 128, 129, 255)
		}
	}
	if mark := pick(random, "", "_FillValue", "missing_value"); mark != "" {
		if isRaster {
			mark = "_FillValue"
		}
		attributes = attributes.With(labelled.Attribute{Name: mark, Values: values.Slice(0, 1).Repeat(1)})
		values.Set(1+random.IntN(values.Len()-1), values.Slice(0, 1))
	}
	if !kind.IsFloat() && random.IntN(2) == 0 {
		of := pick(random, labelled.Float32, labelled.Float64)
		if isRaster {
			of = labelled.Float64
		}
		attributes = attributes.With(labelled.Numbers("scale_factor", of, pick(random, 0.01, 0.1, -2.5)), labelled.Numbers("add_offset", of, pick(random, 0, 273.15)))
	}
	if kind == labelled.Int8 && !isRaster && random.IntN(2) == 0 {
		attributes = attributes.With(labelled.Text("_Unsigned", "true"))
	}
	in.field = labelled.NewVariable("a", []labelled.Dimension{{Name: "time", Length: len(in.steps)}, {Name: "y", Length: 2}, {Name: "x", Length: 3}}, values, attributes...)
	return in
}

// valuesOf reads a variable by the CF conventions, in the precision that xarray chooses. It shares no code with the readers.
func valuesOf(t *testing.T, v labelled.Variable) []float64 {
	t.Helper()
	values, err := v.ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	scale, offset := v.Attributes.Get("scale_factor"), append(v.Attributes.Get("add_offset").Floats(), 0)[0]
	numbers := values.Floats()
	for i, x := range numbers {
		if slices.Contains(slices.Concat(v.Attributes.Get("_FillValue").Floats(), v.Attributes.Get("missing_value").Floats()), x) {
			x = math.NaN()
		} else if x < 0 && v.Attributes.Get("_Unsigned").Text() == "true" {
			x += math.Ldexp(1, 8*v.Type.Width())
		}
		switch {
		case scale.Type == labelled.Float32 && v.Type.Width() <= 2:
			x = float64(float32(float32(x)*float32(scale.Float(0))) + float32(offset))
		case scale.Len() > 0:
			x = float64(x*scale.Float(0)) + offset
		}
		numbers[i] = x
	}
	return numbers
}

// save writes the invention, and returns its name.
func (in invention) save(t *testing.T, fsys fstest.MapFS, format string) string {
	t.Helper()
	clock := labelled.NewVariable("time", in.field.Dimensions[:1], labelled.Of(labelled.Float64, in.counts), labelled.Text("units", in.unit+" since 2000-01-01"))
	f, b := &labelled.File{Format: format, Variables: []labelled.Variable{clock, in.field}}, new(bytes.Buffer)
	var err error
	switch format {
	case "nc":
		err = arrayfile.WriteNetCDF(b, f)
	case "tif":
		a := in.field.Attributes
		image := &geotiff.Image{Values: in.field, NoData: a.Get("_FillValue").Floats()}
		for _, count := range in.counts {
			length := map[string]time.Duration{"days": 24 * time.Hour, "hours": time.Hour, "seconds": time.Second}[in.unit]
			image.Bands = append(image.Bands, geotiff.Band{
				Description: time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC).Add(time.Duration(count) * length).Format("2006-01-02T15:04:05"), Units: a.Get("units").Text(),
				Scale: append(a.Get("scale_factor").Floats(), 1)[0], Offset: append(a.Get("add_offset").Floats(), 0)[0],
			})
		}
		err = geotiff.Encode(b, image)
	default:
		if err := zarr.Encode(func(name string, data []byte) error {
			fsys["a.zarr/"+name] = &fstest.MapFile{Data: data}
			return nil
		}, f); err != nil {
			t.Fatal(err)
		}
		return "a.zarr"
	}
	if err != nil {
		t.Fatal(err)
	}
	fsys["a."+format] = &fstest.MapFile{Data: b.Bytes()}
	return "a." + format
}

// load returns a file's field and its times, or for a GeoTIFF its descriptions.
func load(t *testing.T, fsys fs.FS, name string) (field labelled.Variable, times []string) {
	t.Helper()
	if isRasterName(name) {
		image, _, err := Options{FS: fsys}.openRaster(name)
		if err != nil {
			t.Fatal(err)
		}
		field, b := image.Values, image.Bands[0]
		field.Attributes = labelled.Attributes{labelled.Text("units", b.Units), labelled.Numbers("_FillValue", field.Type, image.NoData...),
			labelled.Numbers("scale_factor", labelled.Float64, b.Scale), labelled.Numbers("add_offset", labelled.Float64, b.Offset)}
		for _, b := range image.Bands {
			times = append(times, b.Description)
		}
		return field, times
	}
	f, err := arrayfile.Open(fsys, name)
	if err != nil {
		t.Fatal(err)
	}
	field, _ = f.Find("a")
	clock, _ := f.Find("time")
	for _, count := range valuesOf(t, clock) {
		times = append(times, fmt.Sprint(count, clock.Attributes.Get("units").Text()))
	}
	return field, times
}

// writeBack fills every other gap with a value, and adds the file to fsys.
func writeBack(t *testing.T, d *Dataset, fsys fstest.MapFS, name string, value float64) {
	t.Helper()
	fills := func(step int) ([]record.Fill, error) {
		all, _ := fillWith(d, value, 1)(step)
		return slices.DeleteFunc(all, func(fill record.Fill) bool { return fill.Place%2 == 1 }), nil
	}
	var b bytes.Buffer
	err := d.Writer.Check(name)
	if err == nil && extensionOf(name) != ".zarr" {
		err = d.Writer.Write(&b, name, fills)
		fsys[name] = &fstest.MapFile{Data: b.Bytes()}
	} else if err == nil {
		err = d.Writer.(gridWriter).with(fills, true, func(f *labelled.File) error {
			return zarr.Encode(func(part string, data []byte) error {
				fsys[name+"/"+part] = &fstest.MapFile{Data: data}
				return nil
			}, f)
		})
	}
	if err != nil {
		t.Fatal(err)
	}
}

func TestMeasuredArraysComeBackExactly(t *testing.T) {
	for seed := range uint64(300) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			random, fsys := rand.New(rand.NewPCG(seed, 26)), fstest.MapFS{}
			format, out := pick(random, "nc", zarr.Version2, zarr.Version3, "tif"), pick(random, "out.nc", "out.zarr")
			in := invent(random, format == "tif")
			rows := in.steps
			if format == "tif" {
				out, rows = "out.tif", []int{0, 1, 2, 3, 4}
			}
			name, fill := in.save(t, fsys, format), pick(random, 12.0, -300, 275, 1e6)
			d, err := Read([]string{name}, Options{FS: fsys, Join: true})
			if err != nil {
				t.Fatal(err)
			}
			writeBack(t, d, fsys, out, fill)
			given, givenTimes := load(t, fsys, name)
			back, backTimes := load(t, fsys, out)
			if units := back.Attributes.Get("units").Text(); units != in.field.Attributes.Get("units").Text() {
				t.Errorf("the units became %q", units)
			}
			after := valuesOf(t, back)
			for i, want := range valuesOf(t, given) {
				row, cell := rows[i/inventedCells], i%inventedCells
				got, isFilled := after[row*inventedCells+cell], cell < 3 // The even places are the first row's.
				isRight := got == want
				if math.IsNaN(want) {
					isRight = isFilled && math.Abs(got-fill) <= 1.26 || !isFilled && math.IsNaN(got)
				}
				if !isRight || backTimes[row] != givenTimes[i/inventedCells] {
					t.Fatalf("%s as %s: value %d of %v, %v at %s, became %v of %v at %s", name, out, i, given.Type, want, givenTimes[i/inventedCells], got, back.Type, backTimes[row])
				}
			}
		})
	}
}
