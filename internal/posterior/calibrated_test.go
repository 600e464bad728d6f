package posterior

import (
	"context"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"sda/engine/model"
	"sda/engine/state"
	"sda/engine/tensor"
	"sda/internal/posterior/pieces"
	"sda/internal/seeded"
)

// independent draws each value from a function of a standard normal one.
type independent struct {
	Drawer
	of func(z float64) float64
}

func (d independent) Draw(_ context.Context, p Problem, s Settings) (Members, error) {
	values := tensor.Zeros(s.Members, p.Steps.Len())
	for member := range s.Members {
		random := seeded.New("independent", s.Seed, s.First+member)
		for i := range p.Steps.Len() {
			values.At(member).Data[i] = float32(d.of(random.NormFloat64()))
		}
	}
	return Members{Values: values}, nil
}

// sums returns each member's sum over one gap of 400 steps.
func sums(t *testing.T, softness float64, of func(float64) float64, c Calibration) (sums []float64, least float32) {
	t.Helper()
	m := &model.Model{Description: model.Description{Layout: state.Layout{Variables: []string{"a"}}, Std: []float64{1}, Softness: []float64{softness}}}
	d := Calibrated{Drawer: independent{of: of}, Model: m, Variables: []Calibration{c}}
	drawn, err := d.Draw(t.Context(), Problem{Steps: pieces.Range{To: 400}, IsPiece: true}, Settings{Members: 300})
	if err != nil {
		t.Fatal(err)
	}
	sums = make([]float64, 300)
	for i, value := range drawn.Values.Data {
		sums[i/400] += float64(value)
	}
	return sums, slices.Min(drawn.Values.Data)
}

func TestSumsGetTheirOwnWidening(t *testing.T) {
	same := func(z float64) float64 { return z }
	plain, _ := sums(t, 0, same, Calibration{})
	for want, c := range map[float64]Calibration{1.2: {Widening: 1.2}, 3: {Widening: 1.2, SumWidening: 3}} {
		if got, _ := sums(t, 0, same, c); math.Abs(stat.StdDev(got, nil)/stat.StdDev(plain, nil)-want) > 1e-3 {
			t.Errorf("%+v widens sums from %v to %v", c, stat.StdDev(plain, nil), stat.StdDev(got, nil))
		}
	}
}

// Cutting stretched members off at zero would add a third to the rain.
func TestWideningAddsNothingToRain(t *testing.T) {
	rain := func(z float64) float64 { return max(z, 0) }
	plain, _ := sums(t, 0.01, rain, Calibration{})
	widened, least := sums(t, 0.01, rain, Calibration{Widening: 1.6})
	if ratio := floats.Sum(widened) / floats.Sum(plain); least < 0 || math.Abs(ratio-1) > 0.05 {
		t.Errorf("the total is %.3f times as large, and the least value %v", ratio, least)
	}
}
