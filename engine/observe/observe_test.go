package observe_test

import (
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"sda/engine/cpu"
	"sda/engine/graph"
	"sda/engine/observe"
	"sda/engine/state"
	"sda/engine/tensor"
	"sda/internal/testkit/graphtest"
	"sda/internal/testkit/property"
)

var (
	point = state.Layout{Variables: []string{"a", "b", "c"}, Aliases: map[string]string{"z": "c"}}
	ring  = state.Layout{Variables: []string{"x"}, Grid: []int{5}, Periodic: []bool{true}}
	plate = state.Layout{Variables: []string{"heat"}, Grid: []int{3, 4}, Periodic: []bool{false, false}}
	flow  = state.Layout{Variables: []string{"u", "v"}, Grid: []int{8, 8}, Periodic: []bool{true, true}}
)

func compile(t interface{ Fatal(...any) }, layout state.Layout, length int, rows ...observe.Row) *observe.Set {
	set, err := observe.Compile(rows, layout, length)
	if err != nil {
		t.Fatal(err)
	}
	return set
}

func TestReadingsOfACountingTrajectory(t *testing.T) {
	for name, c := range map[string]struct {
		layout state.Layout
		row    observe.Row
		want   float64
	}{
		"point":          {point, observe.Row{Step: 2, Variable: "b"}, 7},
		"other case":     {point, observe.Row{Step: 1, Variable: "B"}, 4},
		"alias":          {point, observe.Row{Variable: "Z"}, 2},
		"difference":     {point, observe.Row{Variable: "a", Minus: new(2)}, -6},
		"then absolute":  {point, observe.Row{Variable: "a", Minus: new(2), Response: observe.Absolute}, 6},
		"then saturated": {point, observe.Row{Variable: "a", Minus: new(1), Response: observe.Saturate}, -0.75},
		"named cell":     {ring, observe.Row{Step: 1, Variable: "x3"}, 8},
		"wrapped block":  {ring, observe.Row{Variable: "x", X: 4, Size: 2}, 2},
		"square":         {plate, observe.Row{Variable: "heat", X: 1, Y: 2, Size: 2}, (6 + 7 + 10 + 11) / 4.0},
		"second channel": {flow, observe.Row{Step: 1, Variable: "v", X: 2, Y: 3}, 128 + 64 + 19},
	} {
		trajectory := make([]float32, 3*c.layout.Size())
		for i := range trajectory {
			trajectory[i] = float32(i)
		}
		c.row.Std = 1
		if got := compile(t, c.layout, 3, c.row).Predict(trajectory)[0]; math.Abs(got-c.want) > 1e-6 {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

// For u = sin ky and v = 2 sin kx, central differences at a spacing d give
// sin kd (cos ky - 2 cos kx). A mean over two cells moves that half a cell and
// scales it by cos(k/2).
func TestVorticityOfWaves(t *testing.T) {
	const k = 2 * math.Pi / 8
	field := make([]float32, flow.Size())
	for x := range 8 {
		for y := range 8 {
			field[flow.Index(0, x, y)], field[flow.Index(1, x, y)] = float32(math.Sin(k*float64(y))), float32(2*math.Sin(k*float64(x)))
		}
	}
	wave := func(x, y float64) float64 { return math.Cos(k*y) - 2*math.Cos(k*x) }
	for _, c := range []struct {
		row  observe.Row
		want float64
	}{
		{observe.Row{X: 0, Y: 7}, math.Sin(k) * wave(0, 7)},
		{observe.Row{X: 7, Y: 2, Size: 2}, math.Sin(k) * math.Cos(k/2) * wave(7.5, 2.5)},
		{observe.Row{X: 7, Y: 2, Size: 2, Coarse: true}, math.Sin(2*k) * math.Cos(k/2) * wave(7.5, 2.5)},
	} {
		c.row.Variable, c.row.Std = "Vorticity", 1
		if got := compile(t, flow, 1, c.row).Predict(field)[0]; math.Abs(got-c.want) > 1e-6 {
			t.Errorf("%+v: got %v, want %v", c.row, got, c.want)
		}
	}
}

func TestBadRowsNameTheirPlaceAndCause(t *testing.T) {
	for _, c := range []struct {
		layout state.Layout
		row    observe.Row
		want   string
	}{
		{point, observe.Row{Variable: "temp", Std: 1, Place: "buoys.csv:14"}, `buoys.csv:14: unknown variable "temp"; the model has a, b, c`},
		{point, observe.Row{Variable: "vorticity", Std: 1}, "observation 1: unknown variable"},
		{point, observe.Row{Variable: "a", Step: 4, Std: 1}, "step 4 is past the end"},
		{point, observe.Row{Variable: "a", Minus: new(-1), Std: 1}, "step -1 is negative"},
		{point, observe.Row{Variable: "a"}, "std must be positive"},
		{point, observe.Row{Variable: "a", Std: math.NaN()}, "std must be positive"},
		{point, observe.Row{Variable: "a", Std: math.Inf(1)}, "std must be positive and finite"},
		{point, observe.Row{Variable: "a", Std: 1, Value: 1e39}, "value must be finite"},
		{point, observe.Row{Variable: "a", Std: 1, Value: math.NaN()}, "value must be finite"},
		{point, observe.Row{Variable: "a", Std: 1, Response: "log"}, `unknown response "log"`},
		{point, observe.Row{Variable: "a", Std: 1, X: 1}, "need a grid"},
		{ring, observe.Row{Variable: "x2", Std: 1, X: 3}, "is cell 2, but x is 3"},
		{ring, observe.Row{Variable: "x5", Std: 1}, "the model has x0 to x4"},
		{ring, observe.Row{Variable: "x", Std: 1, Size: 6}, "does not fit"},
		{plate, observe.Row{Variable: "heat", Std: 1, X: 2, Size: 2}, "does not fit"},
		{plate, observe.Row{Variable: "heat", Std: 1, Y: 4}, "outside the 3 by 4 grid"},
		{flow, observe.Row{Variable: "u", Std: 1, Size: -1}, "size must be positive"},
		{point, observe.Row{Variable: "a", Step: 3, Fraction: 0.5, Std: 1}, "step 3.5 is past the end"},
		{point, observe.Row{Variable: "a", Step: 2, Steps: 3, Std: 1}, "3 steps from step 2 on go past the end"},
		{point, observe.Row{Variable: "a", Steps: math.MaxInt, Std: 1}, "go past the end"},
		{point, observe.Row{Variable: "a", Steps: -1, Std: 1}, "steps must be positive"},
		{point, observe.Row{Variable: "a", Fraction: math.NaN(), Std: 1}, "the fraction of a step must be"},
		{point, observe.Row{Variable: "a*d", Std: 1}, `formula "a*d": at character 3: unknown variable "d"; the model has a, b, c`},
		{point, observe.Row{Variable: "depth (m)", Std: 1}, "Nor is it a variable: the model has a, b, c"},
		{point, observe.Row{Variable: "a", Std: 1, Response: observe.OfFormula}, "unknown response"},
		{point, observe.Row{Variable: "a", Std: 1, OffsetStd: 1}, "the name of the instrument"},
		{point, observe.Row{Variable: "a", Std: 1, OffsetStd: -1, Instrument: "p"}, "offset must be positive"},
		{point, observe.Row{Variable: "a", Std: 1, OffsetStd: 1, Instrument: "p", Degrees: 4}, "neither censored nor heavy-tailed"},
		{flow, observe.Row{Variable: "u", Std: 1, Coarse: true}, "only vorticity"},
	} {
		if _, err := observe.Compile([]observe.Row{c.row}, c.layout, 4); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: got %v, want %q", c.row, err, c.want)
		}
	}
	for _, length := range []int{0, math.MaxInt32} {
		if _, err := observe.Compile(nil, point, length); err == nil || !strings.Contains(err.Error(), "out of range") {
			t.Errorf("length %d: got %v", length, err)
		}
	}
}

func TestResidual(t *testing.T) {
	ensemble := tensor.Of([]float32{3, 0, 0, -13, 0, 0}, 2, 1, 3)
	if got := compile(t, point, 1, observe.Row{Variable: "a", Value: 1, Std: 2}).Residual(ensemble); got != 5 {
		t.Errorf("misfits of 1 and -7 give %v, want 5", got)
	}
	if got := compile(t, point, 1).Residual(ensemble); got != 0 {
		t.Errorf("no observations give %v", got)
	}
}

func TestResponseSlopes(t *testing.T) {
	for _, f := range []observe.Response{observe.Linear, observe.Saturate, observe.Absolute} {
		for _, z := range []float64{-3, -0.2, 0.7} {
			above, _ := f.At(z + 1e-6)
			below, _ := f.At(z - 1e-6)
			if _, slope := f.At(z); math.Abs(slope-(above-below)/2e-6) > 1e-6 {
				t.Errorf("response %q has slope %v at %v", f, slope, z)
			}
		}
	}
}

func flowRow(t *rapid.T) observe.Row {
	below := func(n int) int { return rapid.IntRange(0, n-1).Draw(t, "n") }
	r := observe.Row{
		Step: below(3), Variable: []string{"u", "v", "vorticity", "u*v", "v*u", "sqrt(u^2+v^2)-vorticity"}[below(6)], X: below(8), Y: below(8), Size: below(9),
		Response: []observe.Response{observe.Linear, observe.Saturate, observe.Absolute}[below(3)], Std: 1,
	}
	r.Coarse = r.Variable == "vorticity" && below(2) == 1
	r.Steps, r.Sum, r.Fraction = below(3), below(2) == 1, 0.3*float64(below(2))
	if below(2) == 1 {
		r.Minus = new(below(3))
	}
	return r
}

func TestAnyRowsReadTheSameInAGraph(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		rows := rapid.SliceOfN(rapid.Custom(flowRow), 1, 6).Draw(t, "rows")
		length := observe.Span(rows)
		set, x := compile(t, flow, length, rows...), graph.Variable(2, length, 2, 8, 8)
		ensemble := tensor.Of(graphtest.Random(rapid.Uint64().Draw(t, "seed"), x.Size()), x.Shape...)
		got, err := graph.Evaluate(t.Context(), cpu.New(), map[*graph.Node][]float32{x: ensemble.Data}, set.Apply(x))
		if err != nil {
			t.Fatal(err)
		}
		reach := 0
		for i, want := range set.Predict(ensemble.At(1).Data) {
			if reading := float64(got[0].At(1).Data[i]); math.Abs(reading-want) > 1e-5 {
				t.Errorf("row %d reads %v in a graph, and %v outside", i, reading, want)
			}
			other := rows[i].Step
			if rows[i].Minus != nil {
				other = *rows[i].Minus
			}
			first, last := set.Steps(i)
			further := max(rows[i].Steps, 1) - 1 + int(math.Ceil(rows[i].Fraction))
			if reach = max(reach, last); first != min(rows[i].Step, other) || last != max(rows[i].Step, other)+further {
				t.Errorf("row %d spans steps %d to %d", i, first, last)
			}
		}
		if reach != length-1 {
			t.Errorf("the span is %d, and the last step %d", length, reach)
		}
	})
}
