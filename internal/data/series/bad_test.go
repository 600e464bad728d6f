package series

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"sda/internal/advice"
)

func TestFlagsMakeGapsOfTheirOwnReadings(t *testing.T) {
	for _, c := range []struct {
		header, good, bad, setting string
		want                       []int
	}{
		{"air,sea,air_qc", "1", "4.0", "air_qc=3,4", []int{20, 0}},
		{"air_temp,sea_temp,QC_air", "good", "BAD", "qc_air=bad", []int{20, 0}},
		{"air,sea,quality", "Y", "N", "quality=N", []int{20, 20}},
		{"air,sea,sst_flag", "", "x", "sst_flag=x", []int{0, 20}},
	} {
		text := hourly(c.header, func(i int) string { return fmt.Sprint(wave(i), ",", wave(i+9), ",", every(10, i, c.bad, c.good)) })
		column, values, _ := ParseBad(c.setting)
		gaps := func(o Options) []int {
			f := frameOf(t, text, o)
			return []int{gapsIn(valuesOf(f, f.Variables[0])) - 1, gapsIn(valuesOf(f, f.Variables[1])) - 1}
		}
		o := Options{Bad: map[string][]string{column: values}}
		if got := gaps(o); !slices.Equal(got, c.want) {
			t.Errorf("%s: %v more gaps, not %v", c.setting, got, c.want)
		}
		if f := frameOf(t, text, o); !slices.Equal(gaps(Options{Variables: f.Variables, Earlier: f.Reading}), c.want) {
			t.Errorf("%s: a model forgets it", c.setting)
		}
		notes := frameOf(t, text, Options{}).Notes
		choices := advice.Find(notes[len(notes)-1])
		if len(choices) != 1 || choices[0].Name != "bad" {
			t.Fatalf("%s: no note points to it: %q", c.setting, notes)
		}
		column, values, _ = ParseBad(choices[0].Values[0])
		if got := gaps(Options{Bad: map[string][]string{column: values}}); !slices.Equal(got, c.want) {
			t.Errorf("the advice %v gives %v more gaps", choices, got)
		}
	}
}

func TestMarksInCellsMayBeBad(t *testing.T) {
	text := hourly("level", func(i int) string { return fmt.Sprint(wave(i), every(10, i, "M", "")) })
	if f := frameOf(t, text, Options{Bad: map[string][]string{"level": {"M"}}}); gapsIn(f.Exact) != 21 || filled(t, f, false)[10] != "2021-01-01 09:00,7.0" {
		t.Errorf("%d gaps, and the row %s", gapsIn(f.Exact), filled(t, f, false)[10])
	}
	if _, err := FromTable(parse(t, text), Options{Bad: map[string][]string{"qc": {"M"}}}); err == nil {
		t.Error("a column that is not there is accepted")
	}
}

func TestHighAndLowAreBeyondTheRange(t *testing.T) {
	f := frameOf(t, hourly("x", func(i int) string {
		if v := math.Round(10*wave(i)) - 100; math.Abs(v) <= 45 {
			return fmt.Sprint(v)
		}
		return map[bool]string{true: "High", false: "LO"}[wave(i) > 10]
	}), Options{})
	for _, c := range f.Censored {
		if c.Above != (wave(c.Step) > 10) || c.Limit != math.Copysign(45, wave(c.Step)-10) {
			t.Fatalf("%+v stands for %v", c, wave(c.Step))
		}
	}
	if len(f.Censored) != gapsIn(f.Exact)-1 || len(f.Censored) == 0 {
		t.Errorf("%d of %d gaps are censored", len(f.Censored), gapsIn(f.Exact))
	}
}
