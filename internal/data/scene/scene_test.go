package scene

import (
	"os"
	"reflect"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"sda/engine/observe"
	"sda/internal/testkit/property"
)

func frozen() Scene {
	return Scene{
		Version: 1, Model: "kolmogorov", Length: 8, Members: 4, Seed: 1<<64 - 1, Preset: "paper", Levels: 12,
		Start: "2020-03-04", Truth: 3, Noise: 0.25,
		Observations: []observe.Row{
			{Variable: "u", X: 8, Y: 16, Size: 8, Minus: new(7), Value: -0.5, Std: 0.1},
			{Step: 3, Variable: "vorticity", Size: 4, Coarse: true, Response: observe.Saturate, Value: 0.6, Std: 0.05},
		},
	}
}

func contents(t testing.TB, name string) []byte {
	data, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func withoutPlaces(s Scene) Scene {
	for i := range s.Observations {
		s.Observations[i].Place = ""
	}
	return s
}

func TestVersion1StillReads(t *testing.T) {
	s, err := Decode("v1.json", append([]byte("\ufeff"), contents(t, "v1.json")...))
	if err != nil || s.Observations[1].Place != "v1.json: observation 2" || !reflect.DeepEqual(withoutPlaces(s), frozen()) {
		t.Errorf("the file gives %+v, %v", s, err)
	}
	s, err = ParseLink(strings.TrimSpace(string(contents(t, "v1.link"))))
	if err != nil || !reflect.DeepEqual(s, frozen()) {
		t.Errorf("the link gives %+v, %v", s, err)
	}
}

func TestVersion2StillReads(t *testing.T) {
	want := Scene{Version: 2, Model: "lorenz63", Seed: 1, Observations: []observe.Row{
		{Step: 2, Fraction: 0.5, Steps: 4, Sum: true, Variable: "a*b", Value: 30, Std: 2, OffsetStd: 5, Instrument: "probe"},
	}}
	s, err := Decode("v2.json", contents(t, "v2.json"))
	if err != nil || !reflect.DeepEqual(withoutPlaces(s), want) {
		t.Errorf("the file gives %+v, %v", s, err)
	}
	for _, link := range []string{strings.TrimSpace(string(contents(t, "v2.link"))), want.Link()} {
		if s, err = ParseLink(link); err != nil || !reflect.DeepEqual(s, want) {
			t.Errorf("%s gives %+v, %v", link, s, err)
		}
	}
}

func TestBothFormsKeepEveryBit(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		s := frozen()
		s.Model, s.Seed, s.Noise = rapid.String().Draw(t, "model"), rapid.Uint64().Draw(t, "seed"), rapid.Float64Range(0, 1e30).Draw(t, "noise")
		s.Observations[0].Variable, s.Observations[0].Value = rapid.String().Draw(t, "name"), rapid.Float64().Draw(t, "value")
		s.Observations = s.Observations[:rapid.IntRange(0, 2).Draw(t, "rows")]
		if got, err := ParseLink("#" + s.Link()); err != nil || !reflect.DeepEqual(got, s) {
			t.Fatalf("the link gives %+v, %v", got, err)
		}
		data, err := s.Encode()
		if err != nil {
			t.Fatal(err)
		}
		if got, err := Decode("s.json", data); err != nil || !reflect.DeepEqual(withoutPlaces(got), s) {
			t.Fatalf("the file gives %+v, %v", got, err)
		}
	})
}

func TestALinkCutAnywhereInItsObservationsIsRefused(t *testing.T) {
	link := frozen().Link()
	for end := strings.Index(link, "obs=") + 5; end < len(link); end++ {
		if s, err := ParseLink(link[:end]); err == nil || s.Model != "kolmogorov" || s.Observations != nil {
			t.Fatalf("cut at %d of %d: %+v, %v", end, len(link), s, err)
		}
	}
}

func TestErrorsNameTheirCause(t *testing.T) {
	for text, want := range map[string]string{
		`[1]`:                             "not a scene",
		`{"model": "a"}`:                  `no "version"`,
		`{"version": 3, "colour": 1}`:     "version 3",
		`{"version": 1, "membres": 1}`:    "membres",
		`{"version": 1, "members": -1}`:   "members must be",
		`{"version": 1, "preset": "wet"}`: `preset "wet"`,
	} {
		if _, err := Decode("s.json", []byte(text)); err == nil || !strings.HasPrefix(err.Error(), "s.json: ") || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %q", text, err, want)
		}
	}
	for link, want := range map[string]string{"v=3": "version 3", "seed=x": `"seed"`, "noise=NaN": "noise must", "length=99999999": "length must"} {
		if _, err := ParseLink(link); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %q", link, err, want)
		}
	}
}

func FuzzWhatIsAcceptedCanBeWrittenAgain(f *testing.F) {
	f.Add(string(contents(f, "v1.json")))
	f.Add(frozen().Link())
	f.Fuzz(func(t *testing.T, text string) {
		s, err := ParseLink(text)
		if strings.HasPrefix(text, "{") {
			s, err = Decode("s.json", []byte(text))
		}
		if err != nil {
			return
		}
		if _, err := ParseLink(s.Link()); err != nil {
			t.Fatal(err)
		}
	})
}
