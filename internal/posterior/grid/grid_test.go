package grid

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"sda/engine/cpu"
	"sda/engine/model"
	"sda/engine/observe"
	"sda/engine/sample"
	"sda/engine/state"
	"sda/engine/tensor"
	"sda/internal/posterior"
	"sda/internal/posterior/pieces"
	"sda/internal/testkit/modeltest"
)

func plane(x, y int, periodic bool) state.Layout {
	return state.Layout{Variables: []string{"a"}, Grid: []int{x, y}, Periodic: []bool{periodic, false}}
}

// task is a model and a problem for it.
type task struct {
	model *model.Model
	posterior.Problem
}

func problem(t *testing.T, m *model.Model, steps int, rows []observe.Row) task {
	t.Helper()
	set, err := observe.Compile(rows, m.Layout, steps)
	if err != nil {
		t.Fatal(err)
	}
	known := tensor.Zeros(steps, 1)
	for step := range steps {
		known.Data[step] = float32(math.Sin(float64(step)))
	}
	return task{m, posterior.Problem{Steps: pieces.Range{To: steps}, Observations: set, Context: known}}
}

func draw(t *testing.T, p task, s posterior.Settings) tensor.Dense {
	t.Helper()
	s.Executor = cpu.New()
	members, err := Drawer{Model: p.model, Network: p.model.Training.Steps > 0}.Draw(t.Context(), p.Problem, s)
	if err != nil {
		t.Fatal(err)
	}
	return members.Values
}

// clouded returns readings of a trajectory between blobs, which hide about half of it.
func clouded(layout state.Layout, truth []float32, std float64) (rows []observe.Row) {
	random := rand.New(rand.NewPCG(1, 1))
	_, ny := layout.Extent()
	var p, q float64
	for i, value := range truth {
		if i%layout.Size() == 0 {
			p, q = 7*random.Float64(), 7*random.Float64()
		}
		if x, y := i%layout.Size()/ny, i%ny; math.Sin(0.4*float64(x)+p)*math.Sin(0.4*float64(y)+q) > 0 {
			rows = append(rows, observe.Row{Step: i / layout.Size(), Variable: "a", X: x, Y: y, Value: float64(value) + std*random.NormFloat64(), Std: std})
		}
	}
	return rows
}

// Where tiles join, in space and in time, they give what one large tile gives there: the
// same error, the same spread, and no jump in a member from one cell to the next.
func TestTilesLeaveNoSeam(t *testing.T) {
	const steps, nx, ny, members = 18, 104, 8, 16
	for _, periodic := range []bool{false, true} {
		layout := plane(nx, ny, periodic)
		whole, tiled := modeltest.RandomField(layout, [3]int{steps, nx, ny}), modeltest.RandomField(layout, [3]int{12, 64, ny})
		truth := draw(t, problem(t, whole, steps, nil), posterior.Settings{Members: 1, Seed: 7}).Data
		rows := clouded(layout, truth, 0.1)
		places := map[string]func(step, x int) bool{
			"where tiles fade":  func(_, x int) bool { return x >= 44 && x < 60 },
			"where steps part":  func(step, _ int) bool { return step == 8 || step == 9 },
			"within one tile":   func(step, x int) bool { return x >= 24 && x < 34 && step < 6 },
			"across the period": func(_, x int) bool { return periodic && (x < 12 || x >= nx-4) },
		}
		one := draw(t, problem(t, whole, steps, rows), posterior.Settings{Members: members, Seed: 1})
		several := draw(t, problem(t, tiled, steps, rows), posterior.Settings{Members: members, Seed: 1})
		for name, holds := range places {
			want, got := squares(layout, one, truth, holds), squares(layout, several, truth, holds)
			for k, what := range []string{"error", "spread", "roughness"} {
				if ratio := math.Sqrt(got[k] / want[k]); want[k] > 0 && !(math.Abs(ratio-1) < 0.06) {
					t.Errorf("periodic %v, %s: tiles have %.2f times the %s", periodic, name, ratio, what)
				}
			}
		}
	}
}

// squares sums, over some places, the squares of the mean's error, of the members'
// distances from the mean, and of their changes from one cell to the next.
func squares(layout state.Layout, drawn tensor.Dense, truth []float32, holds func(step, x int) bool) (sums [3]float64) {
	nx, ny := layout.Extent()
	for j := range drawn.Data {
		member, at := drawn.At(j/len(truth)).Data, j%len(truth)
		if !holds(at/layout.Size(), at/ny%nx) {
			continue
		}
		mean, next := (drawn.At(0).Data[at]+drawn.At(1).Data[at])/2, at-at%layout.Size()+(at+ny)%layout.Size()
		for k, d := range [3]float32{mean - truth[at], member[at] - mean, member[at] - member[next]} {
			sums[k] += float64(d * d)
		}
	}
	return sums
}

func TestMembersDoNotDependOnTheEnsemble(t *testing.T) {
	m := modeltest.RandomField(plane(9, 8, false), [3]int{8, 9, 8})
	modeltest.Stir(m)
	m.Training.Steps = 1
	p := problem(t, m, 11, []observe.Row{{Step: 2, Variable: "a", X: 3, Y: 4, Value: 12, Std: 0.3}, {Step: 9, Variable: "a", Size: 3, Value: 9, Std: 0.1}})
	all, part := draw(t, p, posterior.Settings{Members: 6}), draw(t, p, posterior.Settings{Members: 2, First: 3})
	if !slices.Equal(all.Range(3, 5).Data, part.Data) {
		t.Error("members 3 and 4 differ when they are drawn alone")
	}
	m.Training.Steps = 0
	if slices.Equal(all.Data, draw(t, p, posterior.Settings{Members: 6}).Data) {
		t.Error("the network changes nothing")
	}
}

func TestOnlyTilesWithWantedValuesAreSolved(t *testing.T) {
	m := modeltest.RandomField(plane(96, 4, false), [3]int{8, 64, 4})
	p := problem(t, m, 8, []observe.Row{{Step: 2, Variable: "a", X: 3, Value: 12, Std: 0.3}})
	solves := 0
	s := posterior.Settings{Members: 2, Watch: func(sample.Progress) error {
		solves++
		return nil
	}}
	all, allSolves := draw(t, p, s), solves
	solves = 0
	const wanted = 2*96*4 + 9
	p.Wanted = make([]bool, all.Shape[1])
	p.Wanted[wanted] = true
	if one := draw(t, p, s); 2*solves != allSolves || one.Data[1] != all.At(1).Data[wanted] {
		t.Errorf("%d of %d solves gave %v, want %v", solves, allSolves, one.Data[1], all.At(1).Data[wanted])
	}
}

func TestMembersMeetTheirReadings(t *testing.T) {
	m := modeltest.RandomField(plane(9, 8, false), [3]int{8, 9, 8})
	m.Softness = []float64{15}
	for _, std := range []float64{0.3, 1e-4} {
		var rows []observe.Row
		for i := range 24 {
			rows = append(rows, observe.Row{Step: i % 6, Variable: "a", X: 2 * (i / 6), Y: i % 7, Value: 10 + float64(i%3), Std: std})
		}
		p := problem(t, m, 6, rows)
		if residual := p.Observations.Residual(draw(t, p, posterior.Settings{Members: 40})); residual < 0.8 || residual > 1.3 {
			t.Errorf("std %v: the residual is %.2f", std, residual)
		}
	}
}

func TestSuits(t *testing.T) {
	m, zero := modeltest.RandomField(plane(96, 40, false), [3]int{8, 64, 40}), 0
	for name, c := range map[string]struct {
		row  observe.Row
		want bool
	}{
		"a block":                     {observe.Row{Size: 4}, true},
		"between cells":               {observe.Row{Corners: &[4]float64{0.1, 0.2, 0.3, 0.4}}, true},
		"a block that no tile holds":  {observe.Row{X: 30, Size: 40}, false},
		"a difference between steps":  {observe.Row{Step: 1, Minus: &zero}, false},
		"a response that is not flat": {observe.Row{Response: observe.Saturate}, false},
		"a limit":                     {observe.Row{Censored: observe.Below}, false},
	} {
		c.row.Variable, c.row.Std = "a", 1
		if got := suits(m, problem(t, m, 2, []observe.Row{c.row}).Observations); got != c.want {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

// In an outage longer than a tile, members change little more from one step to the next where tiles
// join than elsewhere, even if the two sides are drawn by separate calls. Without a bridge it is four times as much.
func TestALongOutageLeavesNoSeam(t *testing.T) {
	const steps, join, members = 60, 30, 40
	m := modeltest.RandomField(plane(4, 3, false), [3]int{16, 4, 3})
	m.Field.Patterns = 0
	g, climate := m.RandomField()
	clear(climate.Trend.Data)
	clear(climate.Gain.Data)
	for i := range g.Spectrum.Shape[3] * g.Spectrum.Shape[4] {
		g.Spectrum.Data[i] += 2 // Most of the field lasts.
	}
	p, size := problem(t, m, steps, nil), m.Layout.Size()
	var sides [2]tensor.Dense
	for side := range sides {
		p.Wanted = make([]bool, steps*size)
		for i := range join * size {
			p.Wanted[side*join*size+i] = true
		}
		sides[side] = draw(t, p, posterior.Settings{Members: members})
	}
	changes := make([]float64, steps-1)
	for member := range members {
		x := slices.Concat(sides[0].At(member).Data, sides[1].At(member).Data)
		for i := range len(x) - size {
			changes[i/size] += math.Pow(float64(x[i+size]-x[i]), 2)
		}
	}
	if ratio := math.Sqrt(slices.Max(changes) / slices.Sorted(slices.Values(changes))[steps/2]); ratio > 1.5 {
		t.Errorf("one step changes %.2f times as much as usual", ratio)
	}
}
