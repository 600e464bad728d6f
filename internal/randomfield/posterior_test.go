package randomfield

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"sda/engine/cpu"
	"sda/engine/tensor"
)

// example returns a Gaussian of two coupled variables that drifts, with two patterns.
func example(g Grid) *Gaussian {
	random := rand.New(rand.NewPCG(1, 1))
	uniform := func(low, high float32, shape ...int) tensor.Dense {
		t := tensor.Zeros(shape...)
		for i := range t.Data {
			t.Data[i] = low + (high-low)*random.Float32()
		}
		return t
	}
	spectrum, k := g.FirstSpectrum(), g.knots()
	signed := func(axis, knot int) float64 {
		return math.Sin(2*math.Pi*k[axis].frequency(knot)) * math.Copysign(1, float64(k[axis].count-2*knot))
	}
	for i := range k[0].count * k[1].count * k[2].count {
		t, x := signed(0, i/k[2].count/k[1].count), signed(1, i/k[2].count%k[1].count)
		spectrum.At(0).At(logAmplitude).Data[i] -= float32(0.8 * t * x)
		spectrum.At(1).At(couplingReal).Data[i], spectrum.At(1).At(couplingImaginary).Data[i] = 0.7, float32(x)
	}
	return &Gaussian{Grid: g, Scale: uniform(0.7, 1.3, 2, g.X, g.Y), Spectrum: spectrum, Overall: spectrum, Patterns: &Patterns{
		Maps: uniform(-0.5, 0.5, 2, 2, g.X, g.Y), Start: uniform(-1, 1, 4, 4), Memory: uniform(-0.4, 0.4, 4, 2), Shock: uniform(-1, 1, 2, 2),
	}}
}

// denseCovariance writes out a box's covariance from its definition: a sum of waves, and
// the patterns' recursion.
func denseCovariance(g *Gaussian, b Box) *mat.Dense {
	t, n := g.torus(b.Size), g.Values(b)
	f := g.newFilter(g.Spectrum, t)
	byLag := map[[5]int]float64{}
	stationary := func(key [5]int) float64 {
		sum, ok := byLag[key]
		for mode := 0; !ok && mode < t.modes(); mode++ {
			k := [3]int{mode / t.half() / t[1], mode / t.half() % t[1], mode % t.half()}
			first, coupling := complex(float64(f.amplitude[0][mode]), 0), complex(float64(f.re[1][mode]), float64(f.im[1][mode]))
			h := [2][2]complex128{{first, 0}, {coupling * first, complex(float64(f.amplitude[1][mode]), 0)}}
			turn := float64(k[0]*key[0])/float64(t[0]) + float64(k[1]*key[1])/float64(t[1]) + float64(k[2]*key[2])/float64(t[2])
			density := h[key[3]][0]*cmplx.Conj(h[key[4]][0]) + h[key[3]][1]*cmplx.Conj(h[key[4]][1])
			sum += multiplicity(k[2], t[2]) * real(density*cmplx.Rect(1, 2*math.Pi*turn)) / float64(t[0]*t[1]*t[2])
		}
		byLag[key] = sum
		return sum
	}
	// response has the amplitudes' dependence on each white noise: [step*pattern, noise].
	p, response := g.Patterns, mat.NewDense(2*b.Size[0], 2*b.Size[0], nil)
	for row := range 2 * b.Size[0] {
		for noise := range 2 * b.Size[0] {
			sum := 0.0
			if row < 4 && noise < 4 {
				sum = float64(p.Start.Data[noise*4+row])
			} else if row >= 4 && noise/2 == row/2 {
				sum = float64(p.Shock.Data[noise%2*2+row%2])
			}
			for j := 0; j < 4 && row >= 4; j++ {
				sum += response.At(row&^1-4+j, noise) * float64(p.Memory.Data[j*2+row%2])
			}
			response.Set(row, noise, sum)
		}
	}
	c, loadings := mat.NewDense(n, n, nil), mat.NewDense(n, 2*b.Size[0], nil)
	for i := range n {
		step, v, x, y := g.locate(b, i)
		for k := range 2 {
			loadings.Set(i, 2*step+k, float64(p.Maps.At(k).Data[i%g.Size()]))
		}
		for j := range n {
			step2, v2, x2, y2 := g.locate(b, j)
			c.Set(i, j, float64(g.Scale.Data[i%g.Size()]*g.Scale.Data[j%g.Size()])*stationary([5]int{step - step2, x - x2, y - y2, v, v2}))
		}
	}
	for i := 0; g.Nugget.Data != nil && i < n; i++ {
		c.Set(i, i, c.At(i, i)+math.Pow(float64(g.Nugget.Data[i%g.Size()]), 2))
	}
	var fromPatterns mat.Dense
	fromPatterns.Product(loadings, response, response.T(), loadings.T())
	c.Add(c, &fromPatterns)
	return c
}

// someReadings reads about a third of a box, some of it between two cells, and one cell twice.
func someReadings(g Grid, b Box) *Readings {
	random, r := rand.New(rand.NewPCG(2, 2)), g.NewReadings(b)
	for i := range g.Values(b) {
		value, std := float32(random.NormFloat64()), 0.05+0.3*random.Float32()
		switch kind := random.IntN(9); {
		case kind == 0 && i%b.Size[2] > 0:
			r.Add(value, std, tensor.Entry{Column: int32(i - 1), Weight: 0.3}, tensor.Entry{Column: int32(i), Weight: 0.7})
		case kind < 3 || i == 7:
			r.Add(value, std, tensor.Entry{Column: int32(i), Weight: 1})
		}
	}
	r.Add(0.5, 0.2, tensor.Entry{Column: 7, Weight: 1})
	return r
}

func TestPosteriorIsThatOfDenseConditioning(t *testing.T) {
	for _, periodic := range [][2]bool{{false, false}, {true, false}, {false, true}} {
		g := example(Grid{Variables: 2, X: 5, Y: 4, Periodic: periodic, Tile: [3]int{8, 5, 4}})
		if periodic[0] {
			g.Nugget = tensor.Zeros(2, 5, 4)
			copy(g.Nugget.Data[6:], []float32{0.3, 1, 0, 0.5})
		}
		b := Box{From: [3]int{3, 0, 0}, Size: [3]int{4, 5, 4}}
		r, c, n := someReadings(g.Grid, b), denseCovariance(g, b), g.Values(b)

		a, y := mat.NewDense(len(r.Value), n, nil), mat.NewVecDense(len(r.Value), nil)
		for i, value := range r.Value {
			y.SetVec(i, float64(value))
			for _, e := range r.Operator.Row(i) {
				a.Set(i, int(e.Column), float64(e.Weight))
			}
		}
		var link, innovation, gain, explained mat.Dense
		var mean mat.VecDense
		link.Mul(a, c)
		innovation.Mul(&link, a.T())
		for i, std := range r.Std {
			innovation.Set(i, i, innovation.At(i, i)+float64(std*std))
		}
		if err := gain.Solve(&innovation, &link); err != nil {
			t.Fatal(err)
		}
		mean.MulVec(gain.T(), y)
		explained.Mul(gain.T(), &link)
		c.Sub(c, &explained)

		const members = 600
		draws := []Draw{{Kind: Mean}}
		for member := range members {
			draws = append(draws, Draw{Deviation, 1, member})
		}
		solved := solve(t, g, b, r, draws)
		errors, miss := mat.NewDense(members, n, nil), 0.0
		for i := range n {
			miss += math.Pow(float64(solved[0].Field[i])-mean.AtVec(i), 2) / c.At(i, i) / float64(n)
			for member := range members {
				errors.Set(member, i, float64(solved[1+member].Field[i]))
			}
		}
		// A third of the values are read, and each is solved for to a share of its noise.
		if miss = math.Sqrt(miss); miss > math.Sqrt(noiseTolerance/3) {
			t.Errorf("periodic %v: the mean is off by %v of the posterior's deviation", periodic, miss)
		}
		// Whitened by the true covariance, the errors have unit variance in every direction.
		var sums, whitened mat.Dense
		sums.Mul(errors.T(), errors)
		if err := whitened.Solve(c, &sums); err != nil {
			t.Fatal(err)
		}
		if variance := whitened.Trace() / float64(n*members); math.Abs(variance-1) > 0.02 {
			t.Errorf("periodic %v: the whitened errors have variance %v", periodic, variance)
		}
		for i := range n {
			if ratio := sums.At(i, i) / members / c.At(i, i); math.Abs(ratio-1) > 0.25 {
				t.Errorf("periodic %v: value %d has %v times its variance", periodic, i, ratio)
			}
		}
	}
}

func solve(t *testing.T, g *Gaussian, b Box, r *Readings, draws []Draw) []Solution {
	t.Helper()
	p, err := g.Condition(t.Context(), cpu.New(), b, r)
	if err != nil {
		t.Fatal(err)
	}
	solved := make([]Solution, len(draws))
	err = p.Solve(t.Context(), draws, func(i int, s Solution) error {
		solved[i] = s
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return solved
}

func TestADrawDoesNotDependOnItsBatch(t *testing.T) {
	g := example(Grid{Variables: 2, X: 9, Y: 7, Tile: [3]int{8, 9, 7}})
	b := Box{Size: [3]int{6, 9, 7}}
	r, one := someReadings(g.Grid, b), Draw{Sample, 5, 3}
	alone, among := solve(t, g, b, r, []Draw{one}), solve(t, g, b, r, []Draw{{Kind: Mean}, {Sample, 5, 2}, one})
	if !slices.Equal(alone[0].Field, among[2].Field) || slices.Equal(among[1].Field, among[2].Field) {
		t.Error("a draw is not a function of its seed and member alone")
	}
}

func TestThePreconditionerKeepsSolvesShort(t *testing.T) {
	g := example(Grid{Variables: 2, X: 30, Y: 24, Tile: [3]int{8, 30, 24}})
	g.Patterns = nil
	b := Box{Size: [3]int{8, 30, 24}}
	r := g.NewReadings(b)
	for i := range g.Values(b) {
		if step, _, x, y := g.locate(b, i); math.Sin(float64(x)/3+float64(2*step))*math.Sin(float64(y)/3+float64(step)) > 0 {
			r.Add(0, 0, tensor.Entry{Column: int32(i), Weight: 1})
		}
	}
	p, err := g.Condition(t.Context(), cpu.New(), b, r)
	if err == nil {
		err = p.Solve(t.Context(), []Draw{{Kind: Deviation}}, func(int, Solution) error { return nil })
	}
	if err != nil || p.iterations > 40 {
		t.Errorf("%d iterations, error %v", p.iterations, err)
	}
}

func TestTilesShareEveryValueOnce(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for range 12 {
		g := Grid{Variables: 1 + random.IntN(2), X: 1 + random.IntN(110), Y: 1 + random.IntN(110), Periodic: [2]bool{random.IntN(2) == 0, random.IntN(2) == 0}}
		g.Tile = [3]int{10 + random.IntN(8), min(g.X, 48+random.IntN(20)), min(g.Y, 48+random.IntN(20))}
		const first = 5
		steps := 1 + random.IntN(24)
		totals := make([]float32, steps*g.Size())
		for _, tile := range g.Tiles(first, steps) {
			if tile.Size[0] > g.Tile[0] {
				t.Fatalf("%+v: a tile has %d steps", g, tile.Size[0])
			}
			for at := range g.Shares(tile, first) {
				if inner, ok := g.Within(tile.Box, first, at.Outer); !ok || inner != at.Inner {
					t.Fatalf("%+v: value %d is at %d of its tile, and at %d", g, at.Outer, at.Inner, inner)
				}
				totals[at.Outer] += at.Weight
			}
		}
		if low, high := slices.Min(totals), slices.Max(totals); low < 0.9999 || high > 1.0001 {
			t.Errorf("%+v, %d steps: the shares sum to between %v and %v", g, steps, low, high)
		}
	}
}

func TestNewGridsHaveBoundedTiles(t *testing.T) {
	for _, variables := range []int{1, 2, 12, 60} {
		for _, side := range []int{1, 5, 64, 65, 200, 321, 1440, 4096} {
			g := NewGrid(variables, side, side/2+1, [2]bool{side%2 == 0, false}, 400)
			if values := g.Values(Box{Size: g.Tile}); !g.HasSoundTile() || values > max(2<<20, variables<<16) {
				t.Errorf("%+v has a tile of %d values", g, values)
			}
		}
	}
}

func TestOnlyExactInnerPixelsOfASmoothFieldAreThinned(t *testing.T) {
	g, b := Grid{Variables: 1, X: 40, Y: 40, Tile: [3]int{8, 40, 40}}, Box{Size: [3]int{1, 40, 40}}
	for _, c := range []struct {
		resolved    float64
		std         float32
		every       int
		least, most int
	}{
		{0.025, 0, 1, 156 + 100, 156 + 200}, // the rim, and a tenth of the rest
		{0.3, 0, 1, 1600, 1600},
		{0.025, 0.1, 1, 1600, 1600},
		{0.025, 0, 7, 229, 229},
	} {
		r := g.NewReadings(b)
		for i := 0; i < g.Size(); i += c.every {
			r.Add(0, c.std, tensor.Entry{Column: int32(i), Weight: 1})
		}
		if kept := len((&lagTable{resolved: c.resolved}).thinned(&Gaussian{Grid: g}, b, r).Value); kept < c.least || kept > c.most {
			t.Errorf("%+v: %d readings were kept", c, kept)
		}
	}
}
