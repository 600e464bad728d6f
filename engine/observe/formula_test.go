package observe_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"sda/engine/cpu"
	"sda/engine/graph"
	"sda/engine/observe"
	"sda/engine/state"
	"sda/internal/testkit/graphtest"
)

func TestMeansSumsFractionsAndFormulas(t *testing.T) {
	// a is 1, 2, 4, 8 and b is 3, -1, 5, 0.
	trajectory := []float32{1, 3, 0, 2, -1, 0, 4, 5, 0, 8, 0, 7}
	for want, r := range map[float64]observe.Row{
		14.0 / 3: {Step: 1, Steps: 3, Variable: "a"},
		7:        {Steps: 3, Sum: true, Variable: "a"},
		2.5:      {Step: 1, Fraction: 0.25, Variable: "a"},
		2.25:     {Fraction: 0.5, Steps: 2, Variable: "a"},
		4.5:      {Step: 2, Steps: 2, Minus: new(0), Variable: "a"},
		15:       {Step: 3, Variable: "A + z"},
		// The states are interpolated before the formula, and its values averaged after it.
		6:   {Step: 1, Fraction: 0.5, Variable: "a*b"},
		0.5: {Steps: 2, Variable: "a*b"},
		22:  {Step: 1, Minus: new(2), Variable: "a*b", Response: observe.Absolute},
	} {
		r.Std = 1
		if got := compile(t, point, 4, r).Predict(trajectory)[0]; math.Abs(got-want) > 1e-6 {
			t.Errorf("%+v reads %v, want %v", r, got, want)
		}
	}
	rows := []observe.Row{{Variable: "x^2", X: 4, Size: 2, Std: 1}, {Variable: "x1*x3", Std: 1}}
	if got := compile(t, ring, 1, rows...).Predict([]float32{1, 2, 3, 4, 5}); !slices.Equal(got, []float64{13, 8}) {
		t.Errorf("on a ring, the formulas read %v", got)
	}
	odd := state.Layout{Variables: []string{"a", "b", "a-b"}}
	if got := compile(t, odd, 1, observe.Row{Variable: "a-b", Std: 1}).Predict([]float32{1, 2, 9}); got[0] != 9 {
		t.Errorf("a variable whose name is a formula reads %v", got)
	}
}

func TestSlopesAndSlicesOfAFormula(t *testing.T) {
	r := observe.Row{Step: 2, Fraction: 0.3, Steps: 2, Size: 2, Variable: "u*exp(v) + vorticity", Response: observe.Saturate, Std: 1}
	set := compile(t, flow, 6, observe.Row{Variable: "u", Std: 1}, r)
	trajectory := graphtest.Random(1, 6*flow.Size())
	if whole, part := set.Predict(trajectory)[1], set.Slice(1, 5).Predict(trajectory[flow.Size():]); len(part) != 1 || part[0] != whole {
		t.Errorf("the whole reads %v, and a slice %v", whole, part)
	}
	values := graphtest.Widen(graphtest.Random(2, len(set.Operator.Row(1))))
	slopes := make([]float64, len(values))
	before := set.Read(1, values, slopes)
	for k := range values {
		moved := slices.Clone(values)
		moved[k] += 1e-7
		if want := (set.Read(1, moved, nil) - before) / 1e-7; math.Abs(slopes[k]-want) > 1e-5 {
			t.Errorf("slope %d is %v, want %v", k, slopes[k], want)
		}
	}
}

func TestOnlyPlainRowsArePoints(t *testing.T) {
	set := compile(t, point, 2,
		observe.Row{Step: 1, Variable: "b", Std: 1},
		observe.Row{Variable: "log10(c/1000)", Value: -1, Std: 0.1},
		observe.Row{Variable: "log(c+1)", Std: 1},
		observe.Row{Variable: "a^2", Std: 1},
		observe.Row{Variable: "a", Steps: 2, Std: 1},
		observe.Row{Variable: "a", Fraction: 0.5, Std: 1},
		observe.Row{Variable: "a", Std: 1, Instrument: "probe", OffsetStd: 1},
		observe.Row{Variable: "log(a)", Std: 1, Instrument: "probe", OffsetStd: 1})
	for i := range set.Len() {
		if column, ok := set.Point(i); ok != (i == 0) || ok && column != 4 {
			t.Errorf("row %d: point %d, %v", i, column, ok)
		}
		column, value, std, ok := set.LogPoint(i)
		if ok != (i == 1) || ok && (column != 2 || math.Abs(value-math.Log(100))+math.Abs(std-0.1*math.Ln10) > 1e-9) {
			t.Errorf("row %d: the logarithm of %d is %v ± %v, %v", i, column, value, std, ok)
		}
	}
}

func TestSharedErrorsAreDrawnAndWhitened(t *testing.T) {
	const draws = 20000
	rows := []observe.Row{
		{Variable: "a", Std: 0.5, Instrument: "p", OffsetStd: 1}, {Variable: "b", Std: 1, Instrument: "q", OffsetStd: 1},
		{Variable: "c", Std: 2, Instrument: "p", OffsetStd: 3}, {Variable: "a", Std: 1},
	}
	set, rng := compile(t, point, 1, rows...), rand.New(rand.NewPCG(1, 1))
	errors := mat.NewDense(draws, 4, nil)
	check := func(name string, want []float64) {
		var got mat.SymDense
		stat.CovarianceMatrix(&got, errors, nil)
		if !mat.EqualApprox(&got, mat.NewSymDense(4, want), 0.05) {
			t.Errorf("%s, the errors have the covariance\n%.2f", name, mat.Formatted(&got))
		}
	}
	for draw := range draws {
		errors.SetRow(draw, set.Errors(rng))
	}
	check("as drawn", []float64{5, 0, 3, 0, 0, 2, 0, 0, 3, 0, 3.25, 0, 0, 0, 0, 1})
	for draw := range draws {
		set.Whiten(errors.RawRowView(draw))
	}
	check("whitened", []float64{1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1})

	x, misfits := graph.Variable(1, 4), graphtest.Random(1, 4)
	got, err := graph.Evaluate(t.Context(), cpu.New(), map[*graph.Node][]float32{x: misfits}, set.Whitened(x, graph.Scalar(1)))
	want := graphtest.Widen(misfits)
	set.Whiten(want)
	if err != nil || !floats.EqualApprox(graphtest.Widen(got[0].Data), want, 1e-6) {
		t.Errorf("a graph gives %v, %v; want %v", got, err, want)
	}
	// q's one reading is 4 too high, and its offset is as uncertain as its noise.
	if means, variances := set.OffsetsGiven([]float32{0, -4, 0}); means[1] != 2 || variances[1] != 0.5 {
		t.Errorf("the offsets have the means %v and the variances %v", means, variances)
	}
}
