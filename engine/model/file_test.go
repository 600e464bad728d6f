package model_test

import (
	"bytes"
	"math"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"sda/engine/cpu"
	"sda/engine/graph"
	"sda/engine/model"
	"sda/internal/format/npy"
	"sda/internal/preset"
	"sda/internal/systems/symmetry"
	"sda/internal/testkit/graphtest"
	"sda/internal/testkit/modeltest"
)

func encode(t testing.TB, m *model.Model) []byte {
	t.Helper()
	var file bytes.Buffer
	if err := m.Encode(&file); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func TestFileKeepsEverything(t *testing.T) {
	for _, m := range modeltest.Odd() {
		file := encode(t, m)
		read, err := model.Decode("m", file)
		if err != nil {
			t.Fatal(err)
		}
		if !reflect.DeepEqual(read.Description, m.WithDefaults()) || !reflect.DeepEqual(read.Tensors, m.Tensors) {
			t.Errorf("%s changed on the way through its file", m.Name)
		}
		if !bytes.Equal(encode(t, read), file) {
			t.Errorf("%s gave other bytes the second time", m.Name)
		}
	}
}

// The files in testdata/v1 are frozen. Each must open, and denoise as it did, for ever.
func TestVersion1FilesKeepTheirMeaning(t *testing.T) {
	for _, name := range []string{"window", "conv", "table", "ring", "plane", "unet", "flow"} {
		path := "testdata/v1/" + name
		file, err := os.ReadFile(path + ".safetensors")
		if err != nil {
			t.Fatal(err)
		}
		m, err := model.Decode(path, file)
		if err != nil {
			t.Fatal(err)
		}
		checkDenoisesAsFrozen(t, m, path+".npy")
	}
}

// So is the file in testdata/v2. It has the weights of version 1's "flow", and
// settings that no default would give it.
func TestVersion2FileKeepsItsSettingsAndSymmetries(t *testing.T) {
	file, err := os.ReadFile("testdata/v2/flow.safetensors")
	if err != nil {
		t.Fatal(err)
	}
	m, err := model.Decode("flow", file)
	if err != nil {
		t.Fatal(err)
	}
	want := preset.Sampling{
		Fast: preset.Fast{
			Levels: 12, Highest: 20, Lowest: 0.03, Focus: 1.5, Breadth: 2.5, Stochasticity: 50, Late: 4, Dispersion: 0.9,
			Inflation: 0.2, Overshoot: 0.3, Attempts: 2, Iterations: 2, Preconditioning: 5, Symmetric: true, PreciseStd: 0.4,
		},
		Paper: preset.Paper{Levels: 100, Corrections: 3, Tau: 0.2, Gamma: 0.05, Zeta: 0.5},
	}
	if m.FileVersion() != 2 || m.Sampling != want || m.Symmetries.ForcingPeriods != 2 || !slices.Equal(m.Symmetries.Negated, []int{1}) {
		t.Errorf("version %d has %+v and %+v", m.FileVersion(), m.Sampling, m.Symmetries)
	}
	checkDenoisesAsFrozen(t, m, "testdata/v1/flow.npy")
}

// This frozen file holds version 1's "conv", its weights rounded to float16.
func TestVersion2FileInHalfPrecision(t *testing.T) {
	var models []*model.Model
	for _, path := range []string{"testdata/v1/conv.safetensors", "testdata/v2/half.safetensors"} {
		file, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		m, err := model.Decode(path, file)
		if err != nil {
			t.Fatal(err)
		}
		models = append(models, m)
	}
	for name, full := range models[0].Tensors {
		for i, v := range full.Data {
			if half := models[1].Tensors[name].Data[i]; math.Abs(float64(half-v)) > math.Abs(float64(v))/2048+0x1p-25 {
				t.Fatalf("%s[%d] is %v; want %v", name, i, half, v)
			}
		}
	}
	if file := encode(t, models[1]); !bytes.Contains(file, []byte(`"F16"`)) {
		t.Error("it was not written back in half precision")
	}
}

func checkDenoisesAsFrozen(t *testing.T, m *model.Model, path string) {
	t.Helper()
	frozen, err := npy.ReadFile(path) // the input, and the output
	if err != nil {
		t.Fatal(err)
	}
	p, err := modeltest.NewPass(m, m.Window+2, 0.7)
	if err != nil {
		t.Fatal(err)
	}
	got, err := graph.Evaluate(t.Context(), cpu.New(), map[*graph.Node][]float32{p.X: frozen.At(0).Data}, p.Denoised)
	if err == nil {
		err = graphtest.Close(got[0].Data, frozen.At(1).Data)
	}
	if err != nil {
		t.Errorf("%s: %v", path, err)
	}
}

func TestImpossibleSymmetriesAreRefused(t *testing.T) {
	for _, group := range []symmetry.Group{{Negated: []int{3}}, {Ring: true}, {ForcingPeriods: 4}} {
		m := modeltest.Odd()[0]
		m.Symmetries = group
		if _, err := model.Decode("m", encode(t, m)); err == nil || !strings.Contains(err.Error(), "symmetr") {
			t.Errorf("%+v on a table: got %v", group, err)
		}
	}
}

func TestBadFilesNameTheCause(t *testing.T) {
	file := encode(t, modeltest.Odd()[2])
	edit := func(from, to string) []byte {
		if !bytes.Contains(file, []byte(from)) {
			t.Fatalf("the file has no %s", from)
		}
		return bytes.Replace(file, []byte(from), []byte(to), 1)
	}
	withNaN := bytes.Clone(file)
	copy(withNaN[len(file)-4:], []byte{0, 0, 0xc0, 0x7f})
	for _, c := range []struct {
		file []byte
		want string
	}{
		{nil, "truncated"},
		{file[:100], "truncated"},
		{file[:len(file)-1], "truncated"},
		{[]byte("step,variable,value,std\n"), "no safetensors file"},
		{edit(`"sda.version":"3"`, `"sda.version":"4"`), "version 4, newer"},
		{edit(`"sda.version"`, `"abc.version"`), "not a model"},
		{edit(`\"gated\"`, `\"other\"`), `unknown network "other"`},
		{edit(`\"channels\":[5]`, `\"channels\":[6]`), "has shape"},
		{edit(`"in.weight"`, `"in.height"`), `"in.weight" is missing`},
		{edit(`\"stride\":3`, `\"stride\":9`), "stride 9"},
		{withNaN, "NaN"},
	} {
		_, err := model.Decode("site.safetensors", c.file)
		if err == nil || !strings.HasPrefix(err.Error(), "site.safetensors: ") || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v; want the file's name and %q", err, c.want)
		}
	}
}

func TestNaNIsNeverWritten(t *testing.T) {
	m := modeltest.Odd()[0]
	m.Tensors["in.weight"].Data[0] = float32(math.NaN())
	if err := m.Encode(&bytes.Buffer{}); err == nil {
		t.Error("a model with NaN was encoded")
	}
}

func FuzzDecode(f *testing.F) {
	for _, m := range modeltest.Odd()[:5] {
		f.Add(encode(f, m))
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		m, err := model.Decode("m", file)
		if err != nil {
			return
		}
		if _, err := modeltest.NewPass(m, m.Window+1, 1); err != nil && !strings.Contains(err.Error(), "covariance") {
			t.Errorf("a model that was accepted does not run: %v", err)
		}
	})
}
