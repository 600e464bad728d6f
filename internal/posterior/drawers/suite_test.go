package drawers_test

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"sda/engine/cpu"
	"sda/engine/model"
	"sda/engine/state"
	"sda/engine/tensor"
	"sda/internal/data/calendar"
	"sda/internal/data/dataset"
	"sda/internal/learn"
	"sda/internal/posterior"
	"sda/internal/posterior/diffusion"
	"sda/internal/posterior/drawers"
	"sda/internal/posterior/pieces"
	"sda/internal/posterior/table"
	"sda/internal/posterior/table/correction"
	"sda/internal/seeded"
	"sda/internal/vector"
)

// system is linear and Gaussian. Its variables a and b are autoregressions of unit variance that
// share part of their noise, and c is their sum. On a grid, nearer cells share more of it.
type system struct{ layout state.Layout }

const (
	memory, shared, ownNoiseOfSum = 0.8, 0.5, 0.03
	cellsApart                    = 2.0
)

// covariance is that of two values, given by their flat indices.
func (s system) covariance(i, j int) float64 {
	size, cells := s.layout.Size(), s.layout.Cells()
	_, ny := s.layout.Extent()
	between := [3][3]float64{{1, shared, 1 + shared}, {shared, 1, 1 + shared}, {1 + shared, 1 + shared, 2 + 2*shared + ownNoiseOfSum*ownNoiseOfSum}}
	distance := math.Hypot(float64(i%cells/ny-j%cells/ny), float64(i%cells%ny-j%cells%ny))
	return between[i%size/cells][j%size/cells] * math.Exp(-distance/cellsApart) * math.Pow(memory, math.Abs(float64(i/size-j/size)))
}

func (s system) matrix(rows, columns []int) *mat.Dense {
	m := mat.NewDense(len(rows), len(columns), nil)
	m.Apply(func(i, j int, _ float64) float64 { return s.covariance(rows[i], columns[j]) }, m)
	return m
}

func (s system) simulate(steps int, seed uint64) tensor.Dense {
	size, random := s.layout.Size(), seeded.New("system", seed, 0)
	places := (posterior.Problem{Steps: pieces.Range{To: 1}}).Indices(size)
	var factor mat.Cholesky
	var root mat.TriDense
	factor.Factorize(mat.NewSymDense(size, s.matrix(places, places).RawMatrix().Data))
	factor.LTo(&root)
	states, x, shock := tensor.Zeros(append([]int{steps}, s.layout.Shape()...)...), mat.NewVecDense(size, nil), mat.NewVecDense(size, nil)
	for step := -30; step < steps; step++ {
		for i := range size {
			shock.SetVec(i, math.Sqrt(1-memory*memory)*random.NormFloat64())
		}
		shock.MulVec(&root, shock)
		x.AddScaledVec(shock, memory, x)
		for i := 0; step >= 0 && i < size; i++ {
			states.Data[step*size+i] = float32(x.AtVec(i))
		}
	}
	return states
}

// smooth returns the Kalman smoother's mean and covariance of a trajectory's gaps, by conditioning on all its values at once.
func (s system) smooth(values []float32) (gaps []int, mean *mat.VecDense, covariance *mat.Dense) {
	var known []int
	var y []float64
	for i, value := range values {
		if vector.IsGap(value) {
			gaps = append(gaps, i)
		} else {
			known, y = append(known, i), append(y, float64(value))
		}
	}
	var gain mat.Dense
	_ = gain.Solve(s.matrix(known, known), s.matrix(known, gaps))
	mean, covariance = &mat.VecDense{}, &mat.Dense{}
	mean.MulVec(gain.T(), mat.NewVecDense(len(y), y))
	covariance.Mul(gain.T(), s.matrix(known, gaps))
	covariance.Sub(s.matrix(gaps, gaps), covariance)
	return gaps, mean, covariance
}

// learned returns a model of the system whose network is untrained, and is run all the same.
func (s system) learned(t *testing.T, steps int) *model.Model {
	t.Helper()
	d := &dataset.Dataset{Layout: s.layout, Runs: []dataset.Run{{States: s.simulate(steps, 1), Timeline: calendar.Counting()}}}
	o := learn.Options{Members: 2}
	o.Window = 12
	student, err := learn.Begin(t.Context(), d, o)
	if err != nil {
		t.Fatal(err)
	}
	student.Model.Parts.GaussianOnly = false
	return student.Model
}

// problem has outages of every variable, the first of them from step 4 to 7.
func (s system) problem(steps int) posterior.Problem {
	p := posterior.Problem{Steps: pieces.Range{To: steps}, IsPiece: true, Values: s.simulate(steps, 2)}
	for i := range p.Values.Data {
		if step := i / s.layout.Size() % 12; step >= 4 && step < 8 {
			p.Values.Data[i] = float32(math.NaN())
		}
	}
	return p.WithLines()
}

// method is a drawer, and how it should differ from the smoother.
type method struct {
	system
	posterior.Drawer
	posterior.Calibration
}

func methods(t *testing.T) map[string]method {
	t.Helper()
	variables := []string{"a", "b", "c"}
	rows, plane := system{state.Layout{Variables: variables}}, system{state.Layout{Variables: variables, Grid: []int{4, 3}}}
	ofRows, ofPlane := rows.learned(t, 20_000), plane.learned(t, 1500)
	copied := func(change func(*model.Model)) *model.Model {
		m := &model.Model{Description: ofRows.Description, Tensors: maps.Clone(ofRows.Tensors)}
		change(m)
		return m
	}
	mixed := copied(func(m *model.Model) { m.Tensors[table.TrustTensor] = tensor.Of([]float32{1, 0.5, 0}, 3) })
	corrected := copied(func(m *model.Model) {
		m.Parts.Correction = true
		correction.Network{Columns: 3, Channels: 4, Blocks: 1}.Initialise(m.Tensors, seeded.New("correction", 0, 0))
	})
	chosen := func(s system, m *model.Model, c drawers.Choice) method {
		d, err := drawers.Choose(m, slices.Repeat([]drawers.Choice{c}, 3))
		if err != nil {
			t.Fatal(err)
		}
		return method{s, d, c.Calibration}
	}
	network := drawers.Choice{ByNetwork: true}
	return map[string]method{
		"a table's Gaussian":   chosen(rows, ofRows, drawers.Choice{}),
		"a table's denoiser":   chosen(rows, ofRows, network),
		"both by turns":        chosen(rows, mixed, network),
		"a table's correction": chosen(rows, corrected, network),
		"widened":              chosen(rows, ofRows, drawers.Choice{Calibration: posterior.Calibration{Widening: 1.5}}),
		"interpolation":        chosen(rows, ofRows, drawers.Choice{Calibration: posterior.Calibration{OnLines: true}}),
		"from noise":           {system: rows, Drawer: drawers.FromNoise(diffusion.Drawer{Model: ofRows})},
		"a grid's Gaussian":    chosen(plane, ofPlane, drawers.Choice{}),
		"a grid's denoiser":    chosen(plane, ofPlane, network),
	}
}

func (m method) draw(t *testing.T, p posterior.Problem, first, members int) tensor.Dense {
	t.Helper()
	drawn, err := m.Draw(t.Context(), p, posterior.Settings{Executor: cpu.New(), First: first, Members: members, Seed: 1})
	if err != nil || !m.Accepts(p) {
		t.Fatal("the problem is refused: ", err)
	}
	return drawn.Values
}

func TestEveryDrawer(t *testing.T) {
	for name, m := range methods(t) {
		t.Run(name, func(t *testing.T) {
			const members = 400
			p := m.problem(12)
			all := m.draw(t, p, 0, members)
			m.matchesTheSmoother(t, p, all)
			m.keepsValuesAndTheSum(t, p, all)
			if some := m.draw(t, p, 21, 3); !slices.Equal(some.Data, all.Range(21, 24).Data) {
				t.Error("members depend on those drawn with them")
			}
			m.drawsAPieceAsTheWhole(t)
		})
	}
}

// matchesTheSmoother compares in the smoother's own deviations. Four hundred members in pairs tell a mean or a
// correlation to within 0.07, and a deviation to 5%. The model is learned, and so is about as far off itself.
func (m method) matchesTheSmoother(t *testing.T, p posterior.Problem, all tensor.Dense) {
	const tolerance = 0.1
	gaps, mean, covariance := m.smooth(p.Values.Data)
	drawn := mat.NewDense(all.Shape[0], len(gaps), nil)
	drawn.Apply(func(member, j int, _ float64) float64 { return float64(all.At(member).Data[gaps[j]]) }, drawn)
	var got mat.SymDense
	stat.CovarianceMatrix(&got, drawn, nil)
	var means, deviations, correlations []float64
	for i, index := range gaps {
		want, deviation := mean.AtVec(i), math.Sqrt(covariance.At(i, i))
		if m.OnLines {
			want = p.Lines(index/m.layout.Size(), index%m.layout.Size())
		}
		means = append(means, (stat.Mean(mat.Col(nil, i, drawn), nil)-want)/deviation)
		deviations = append(deviations, math.Sqrt(got.At(i, i))/deviation/max(m.Widening, 1)-1)
		for j := range i {
			correlations = append(correlations, got.At(i, j)/math.Sqrt(got.At(i, i)*got.At(j, j))-covariance.At(i, j)/math.Sqrt(covariance.At(i, i)*covariance.At(j, j)))
		}
	}
	report := fmt.Sprintf("means, deviations and correlations are off by %.3f, %.3f and %.3f", size(means), size(deviations), size(correlations))
	t.Log(report)
	if !(max(size(means), size(deviations), size(correlations)) < tolerance) {
		t.Error(report)
	}
}

// size returns the root mean square.
func size(x []float64) float64 { return math.Sqrt(stat.MomentAbout(2, x, 0, nil)) }

func (m method) keepsValuesAndTheSum(t *testing.T, p posterior.Problem, all tensor.Dense) {
	cells := m.layout.Cells()
	var misses []float64
	for i, value := range all.Data {
		switch measured := p.Values.Data[i%len(p.Values.Data)]; {
		case !vector.IsGap(measured) && value != measured:
			t.Fatalf("a measured %v comes back as %v", measured, value)
		case vector.IsGap(measured) && i/cells%3 == 2:
			misses = append(misses, float64(value-all.Data[i-cells]-all.Data[i-2*cells])/math.Sqrt(2+2*shared))
		}
	}
	t.Logf("the sum is off by %.3f deviations", size(misses))
	if !(size(misses) < 0.1) {
		t.Error("members do not keep the sum")
	}
}

func (m method) drawsAPieceAsTheWhole(t *testing.T) {
	_, margin := m.Reach()
	margin = min(margin, 120)
	from := (margin/12 + 2) * 12
	whole := m.problem(2*from + 12)
	whole.Wanted = make([]bool, len(whole.Values.Data))
	for i := (from + 4) * m.layout.Size(); i < (from+8)*m.layout.Size(); i++ {
		whole.Wanted[i] = true
	}
	want := m.draw(t, whole, 0, 4)
	got := m.draw(t, whole.Part(pieces.Range{From: from + 4 - margin, To: from + 8 + margin}, m.layout.Size()), 0, 4)
	var misses []float64
	for i, value := range got.Data {
		misses = append(misses, float64(value-want.Data[i]))
	}
	t.Logf("a piece is %.3f from the whole", size(misses))
	if !(size(misses) < 0.1) {
		t.Error("members depend on the piece")
	}
}
