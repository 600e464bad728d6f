package chart

import (
	"bytes"
	"errors"
	"fmt"
	"image/color"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"sda/engine/observe"
	"sda/engine/state"
	"sda/engine/tensor"
	"sda/internal/data/calendar"
	"sda/internal/data/dataset"
	"sda/internal/data/grid"
	"sda/internal/data/kind"
	"sda/internal/data/record"
	"sda/internal/data/series"
)

func every(seconds float64, year, month, day int) calendar.Timeline {
	return calendar.Timeline{Interval: calendar.Interval{Unit: calendar.Seconds, Step: seconds}, Start: calendar.Gregorian.Instant(calendar.Date{Year: year, Month: month, Day: day})}
}

// gappy returns an hourly record of waves, whose gaps are filled with the waves.
func gappy(layout state.Layout, steps int, isGap func(step, place int) bool) Filled {
	size := layout.Size()
	wave := func(step, place int) float64 { return 10 + 5*math.Sin(float64(step)/4+float64(place)) }
	run := dataset.Run{States: tensor.Zeros(steps, size), Timeline: every(3600, 2021, 1, 1)}
	for i := range run.States.Data {
		if run.States.Data[i] = float32(wave(i/size, i%size)); isGap(i/size, i%size) {
			run.States.Data[i] = float32(math.NaN())
		}
	}
	return Filled{Data: &dataset.Dataset{Layout: layout, Runs: []dataset.Run{run}}, Fills: func(step int) (fills []record.Fill, _ error) {
		for place := range size {
			if isGap(step, place) {
				v := wave(step, place)
				fills = append(fills, record.Fill{Place: place, Mean: v, Low: v - 1, High: v + 1})
			}
		}
		return fills, nil
	}}
}

// words returns the texts of a picture, a line each, and its size as SVG.
func words(t *testing.T, write func(io.Writer, string) error) (string, int) {
	t.Helper()
	var svg bytes.Buffer
	if err := write(&svg, "x.svg"); err != nil {
		t.Fatal(err)
	}
	var texts []string
	for _, match := range regexp.MustCompile(`>([^<]*)</text>`).FindAllStringSubmatch(svg.String(), -1) {
		texts = append(texts, match[1])
	}
	return "\n" + strings.Join(texts, "\n") + "\n", svg.Len()
}

func expect(t *testing.T, text string, lines ...string) {
	t.Helper()
	for _, want := range lines {
		if !strings.Contains(text, "\n"+want+"\n") {
			t.Errorf("%q is not among %q", want, text)
		}
	}
}

func TestAShortGapInALongRecordIsShownCloseUp(t *testing.T) {
	f := gappy(state.Layout{Variables: []string{"level"}, Units: []string{"m"}}, 500_000, func(step, _ int) bool { return step >= 240 && step < 243 })
	text, size := words(t, f.Write)
	expect(t, text, "level (m): 3 of 500000 values filled", "around a gap of 3 hours", "11 Jan", "2050")
	if size > 200_000 {
		t.Errorf("the picture has %d bytes", size)
	}
}

func TestOfManyColumnsTheMostFilledGetRows(t *testing.T) {
	var layout state.Layout
	for i := range 200 {
		layout.Variables = append(layout.Variables, fmt.Sprint("s", i))
	}
	text, _ := words(t, gappy(layout, 100, func(step, place int) bool { return step < place/10 }).Write)
	if expect(t, text, "s190: 19 of 100 values filled", "s10"); strings.Count(text, "values filled") != 8 {
		t.Errorf("the rows are %q", text)
	}
}

func TestADirectionIsCentredAndItsBandWraps(t *testing.T) {
	north := kind.Kind{Form: kind.Direction, Floor: new(0.0), Ceiling: new(360.0)}
	h := history{steps: 3, kinds: []kind.Kind{north}, measured: func(step, _ int) float64 { return []float64{350, math.NaN(), 20}[step] }}
	fill := record.Fill{Mean: 5, Low: 340, High: 30}
	trace := h.newTrace(0, h.centredCircle(0), stretch{0, 3}, 100)
	h.add(trace, 1, []record.Fill{fill})
	if band := trace.bins[1].band; band.Last-band.First != 50 || h.circle(0).width(fill) != 50 {
		t.Errorf("a band from 340 to 30 is drawn as %+v on %+v", band, trace.circle)
	}
}

func TestASuspectDoesNotSetTheAxis(t *testing.T) {
	f := gappy(state.Layout{Variables: []string{"水位"}}, 50, func(int, int) bool { return false })
	f.Data.Runs[0].States.Data[9], f.Suspects = 6553.5, [][2]int{{9, 0}}
	if text, _ := words(t, f.Write); !strings.Contains(text, "suspect") || !strings.Contains(text, "variable 1") || strings.Contains(text, "000\n") {
		t.Errorf("the labels are %q", text)
	}
}

func TestNorthIsUpInEitherOrderAndOnAMesh(t *testing.T) {
	layout := state.Layout{Variables: []string{"a"}, Grid: []int{2, 2}}
	lon := series.Axis{Name: "lon", Values: []float64{359, 1}}
	lat := func(values ...float64) series.Axis {
		return series.Axis{Name: "y", Units: "degrees_north", Values: values}
	}
	turned := &grid.Mesh{NX: 2, NY: 2, Lon: grid.Degrees{359, 1, 359, 1}, Lat: grid.Degrees{61, 61, 59, 59}}
	for northEast, source := range map[int]series.Source{
		3: {Axes: []series.Axis{lon, lat(59, 61)}}, 2: {Axes: []series.Axis{lon, lat(61, 59)}}, 1: {Files: &grid.Files{Mesh: turned}},
	} {
		m := newMap(layout, source, false, 50)
		if corner := m.cells[len(m.cells)-1-3*pixels(m.size.Y)-3]; corner != northEast || math.Abs(float64(m.size.X/m.size.Y)-0.5) > 0.01 {
			t.Errorf("cell %d is at the top right, not %d, of a map of %v", corner, northEast, m.size)
		}
	}
}

func TestMapsHaveDatesCoordinatesAndUnits(t *testing.T) {
	layout := state.Layout{Variables: []string{"sst"}, Units: []string{"K"}, Grid: []int{3, 2}}
	f := gappy(layout, 9, func(step, place int) bool { return step == 5 && place < 3 })
	f.Data.Axes = []series.Axis{{Name: "lon", Values: []float64{340, 350, 360}}, {Name: "lat", Values: []float64{10, -10}}}
	text, _ := words(t, f.Write)
	expect(t, text, "measured, 2021-01-01 05:00", "filled", "width of the 90% band", "sst (K)", "10°W", "10°S", "10°N")

	layout.Grid = []int{6}
	f.Data.Layout, f.Data.Axes = layout, nil
	text, _ = words(t, f.Write)
	expect(t, text, "measured", "1 Jan 2021", "cell")

	failure := errors.New("the disk is gone")
	f.Fills = func(int) ([]record.Fill, error) { return nil, failure }
	if err := f.Write(io.Discard, "x.png"); !errors.Is(err, failure) {
		t.Errorf("fills that cannot be read gave %v", err)
	}
}

func TestShadesGrowEvenlyLighter(t *testing.T) {
	lightness := func(c color.RGBA) float64 {
		linear := func(v uint8) float64 { return math.Pow((float64(v)/255+0.055)/1.055, 2.4) }
		return 116*math.Cbrt(0.2126*linear(c.R)+0.7152*linear(c.G)+0.0722*linear(c.B)) - 16
	}
	for _, s := range []scale{valueScale([]float32{1, 2}), doubtScale([]float32{1, 2})} {
		first, last := lightness(s.shades[0]), lightness(s.shades[len(s.shades)-1])
		for i, c := range s.shades {
			if want := first + (last-first)*float64(i)/float64(len(s.shades)-1); math.Abs(lightness(c)-want) > 1 {
				t.Fatalf("shade %d has the lightness %.1f, not %.1f", i, lightness(c), want)
			}
		}
	}
}

func TestADifferenceInTimeIsNotCalledAValue(t *testing.T) {
	e := waves(state.Layout{Variables: []string{"u", "v"}, Grid: []int{4, 4}, Periodic: []bool{true, true}}, 1, 3, 1)
	e.Timeline, e.Rows = calendar.Counting(), []observe.Row{{Step: 2, Variable: "u", Minus: new(0)}}
	if !slices.ContainsFunc(e.layers(), func(l layer) bool { return l.name == "observed change in u\nstep 2 − step 0" }) {
		t.Errorf("the layer is named %q", e.layers()[1].name)
	}
}

func TestADatedEnsembleHasDates(t *testing.T) {
	e := waves(state.Layout{Variables: []string{"a"}, Units: []string{"m"}}, 3, 48, 1)
	e.Timeline = every(3600, 2021, 3, 9)
	figure, err := e.history().table()
	if err != nil {
		t.Fatal(err)
	}
	text, _ := words(t, figure.Write)
	expect(t, text, "a (m): 47 of 48 values filled", "10 Mar 2021", "truth")
}
