package formula

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"sda/engine/cpu"
	"sda/engine/graph"
)

func known(name string) error {
	if !slices.Contains([]string{"x", "v", "β", "PM2.5", "air `temp` (K)"}, name) {
		return fmt.Errorf("unknown variable %q", name)
	}
	return nil
}

func parse(t *testing.T, text string) *Formula {
	t.Helper()
	f, err := Parse(text, known)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// inGraph returns a formula's value and slopes as an executor computes them.
func inGraph(t *testing.T, f *Formula, arguments []float64) (results []float64) {
	t.Helper()
	var nodes []*graph.Node
	values := map[*graph.Node][]float32{}
	for _, a := range arguments {
		nodes = append(nodes, graph.Variable(1))
		values[nodes[len(nodes)-1]] = []float32{float32(a)}
	}
	y := f.Graph(nodes)
	arrays, err := graph.Evaluate(t.Context(), cpu.New(), values, append([]*graph.Node{y}, graph.VJP(y, graph.Scalar(1), nodes...)...)...)
	if err != nil {
		t.Fatal(err)
	}
	for _, a := range arrays {
		results = append(results, float64(a.Data[0]))
	}
	return results
}

func isNear(a, b, tolerance float64) bool { return math.Abs(a-b) <= tolerance*(1+math.Abs(b)) }

func TestValuesAndSlopes(t *testing.T) {
	a, b := 1.75, -0.5 // the first variable named, and the second
	for text, want := range map[string]float64{
		"x*v":                       a * b,
		"x - v - 1 + 2*3":           a - b + 5,
		"x / v / 2":                 a / b / 2,
		"-x^2 + v**3":               -a*a + b*b*b,
		"2^3^2*x^1 + v^-2":          512*a + 1/(b*b),
		"x^1.5 − 10^v":              math.Pow(a, 1.5) - math.Pow(10, b),
		"sqrt(x^2+v^2)":             math.Hypot(a, b),
		"LOG(x) + log10(-v*1e+3)":   math.Log(a) + math.Log10(-b*1e3),
		"exp(x)*tanh(v)":            math.Exp(a) * math.Tanh(b),
		"sin(pi*x) - cos(v)":        math.Sin(math.Pi*a) - math.Cos(b),
		"max(x, 2) + min(abs(v);x)": 2 - b,
		"(β+.5)*PM2.5":              (a + 0.5) * b,
		"'air `temp` (K)' - -\"v\"": a + b,
		// Where the mathematics gives no value.
		"x + sqrt(v) + v^2.5": a,
		"x + log(v)":          a + math.Log(leastPositive),
	} {
		f, slopes := parse(t, text), make([]float64, 2)
		got, twin := f.At([]float64{a, b}, slopes), inGraph(t, f, []float64{a, b})
		if !isNear(got, want, 1e-9) || !isNear(twin[0], want, 3e-5) {
			t.Errorf("%s is %v, and %v in a graph; want %v", text, got, twin[0], want)
		}
		const h = 1e-6
		for i, step := range [][2]float64{{h, 0}, {0, h}} {
			want := (f.At([]float64{a + step[0], b + step[1]}, nil) - f.At([]float64{a - step[0], b - step[1]}, nil)) / (2 * h)
			if !isNear(slopes[i], want, 1e-6) || !isNear(twin[1+i], want, 1e-4) {
				t.Errorf("%s has slope %d of %v, and %v in a graph; want %v", text, i, slopes[i], twin[1+i], want)
			}
		}
	}
}

func TestTheGraphsLogarithmHoldsAtEveryScale(t *testing.T) {
	f := parse(t, "log(x)")
	for x := 1e-22; x < 1e30; x *= 370 {
		if got := inGraph(t, f, []float64{x}); math.Abs(got[0]-math.Log(x)) > 3e-5 || !isNear(got[1]*x, 1, 1e-4) {
			t.Errorf("log(%v) is %v, with slope %v", x, got[0], got[1])
		}
	}
}

func TestNothingIsInfiniteAtZero(t *testing.T) {
	for _, text := range []string{"1/x", "log(x)", "sqrt(x)", "x^-0.5", "exp(1/x)"} {
		f, slope := parse(t, text), []float64{0}
		want := []float64{f.At([]float64{0}, slope), slope[0]}
		if got := inGraph(t, f, []float64{0}); !isNear(got[0], want[0], 1e-4) || got[1] != 0 || want[1] != 0 {
			t.Errorf("%s has value and slope %v, and %v in a graph", text, want, got)
		}
	}
}

func TestErrorsGivePlaceAndCause(t *testing.T) {
	for text, want := range map[string]string{
		"β*w":       `character 3: unknown variable "w"`,
		"x*":        `character 3: expected a number, a variable or "(", and found the end`,
		"2x+1":      `character 2: expected an operator, and found "x"`,
		"sqrt(x":    `character 7: expected an operator or ")", and found the end`,
		"x+lg(v)":   `character 3: unknown function "lg"; there are abs, cos,`,
		"max(x)":    "character 1: max takes two arguments, not 1",
		"x*1.2.3":   `character 3: "1.2.3" is not a number`,
		"x*1e39":    `character 3: "1e39" is not a number`,
		"x*10^40":   "character 7: the result is too large",
		"x/(1-1)":   "character 7: it divides by zero",
		"1+`x":      "character 3: the quote is not closed",
		"x^0 + 2*3": "depends on no variable",

		strings.Repeat("(", 5000): "may be 4096 bytes long",
	} {
		if _, err := Parse(text, known); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20s: got %v, want %q", text, err, want)
		}
	}
}

func TestAffineFormulasAreKnown(t *testing.T) {
	for text, want := range map[string]bool{"-(x+v)/2^2 + 32": true, "x*sqrt(2)": true, "x*v": false, "1/x": false, "abs(x)": false} {
		if got := parse(t, text).IsAffine(); got != want {
			t.Errorf("%s: affine is %v", text, got)
		}
	}
}

func FuzzAFormulaMeansTheSameWithItsNamesQuoted(f *testing.F) {
	for _, text := range []string{"sqrt(x^2 + v**2)", "-max(β, 1e-3)/PM2.5^-3", "'air `temp` (K)'*pi", "log(x", "x^1"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		first, err := Parse(text, known)
		if err != nil || len(text) > mostBytes/4 {
			return
		}
		second := parse(t, first.Substitute(func(variable int) string { return Quote(first.Names[variable]) }))
		arguments := []float64{0.3, -2, 0, 7, 1e3}[:len(first.Names)]
		a, b := first.At(arguments, make([]float64, len(arguments))), second.At(arguments, nil)
		if math.Float64bits(a) != math.Float64bits(b) || first.Pattern() != second.Pattern() {
			t.Errorf("%q gives %v, and %q gives %v", text, a, second.text, b)
		}
		first.Graph(slices.Repeat([]*graph.Node{graph.Variable(2)}, len(arguments)))
	})
}
