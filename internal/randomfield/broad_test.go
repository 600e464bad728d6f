package randomfield

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"sda/engine/cpu"
	"sda/engine/tensor"
)

// longRanged returns a Gaussian whose correlations reach much further than tiles overlap.
// Its power falls as the wavenumber to an exponent.
func longRanged(g Grid, exponent float64) *Gaussian {
	spectrum, k := tensor.Zeros(g.SpectrumShape()...), g.knots()
	for i := range k[0].count * k[1].count * k[2].count {
		kx, ky := 2*math.Pi*k[1].frequency(i/k[2].count%k[1].count), 2*math.Pi*k[2].frequency(i%k[2].count)
		spectrum.Data[i] = float32(math.Log(0.05) - exponent/4*math.Log(0.002+kx*kx+ky*ky))
	}
	return &Gaussian{Grid: g, Scale: tensor.Of(slices.Repeat([]float32{1}, g.Size()), 1, g.X, g.Y), Spectrum: spectrum, Overall: spectrum}
}

// drawInTiles returns draws of one map, with or without a broad part.
func drawInTiles(t *testing.T, g *Gaussian, b Block, draws []Draw, isBroad bool) tensor.Dense {
	t.Helper()
	condition, whole := g.Condition, Box{Size: [3]int{1, g.X, g.Y}}
	if isBroad {
		broad, err := g.DrawBroad(t.Context(), cpu.New(), whole, g.Part(b, whole).Readings(), draws)
		if err != nil {
			t.Fatal(err)
		}
		condition = broad.Condition
	}
	drawn := tensor.Zeros(len(draws), g.Size())
	for _, tile := range g.Tiles(0, 1) {
		p, err := condition(t.Context(), cpu.New(), tile.Box, g.Part(b, tile.Box).Readings())
		if err == nil {
			err = p.Solve(t.Context(), draws, func(i int, s Solution) error {
				for at := range g.Shares(tile, 0) {
					drawn.At(i).Data[at.Outer] += at.Weight * s.Field[at.Inner]
				}
				return nil
			})
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	return drawn
}

// Under a cloud that is wider than a tile, tiles give the mean and the errors of one solve for
// the whole grid, and the errors change no faster where tiles join.
func TestAWideCloudLeavesNoSeam(t *testing.T) {
	t.Run("smooth", func(t *testing.T) { checkWideCloud(t, 4) })
	t.Run("rough", func(t *testing.T) { checkWideCloud(t, 2.5) })
}

func checkWideCloud(t *testing.T, exponent float64) {
	const nx, ny, from, to, members = 144, 40, 36, 108, 120
	whole, tiled := longRanged(Grid{Variables: 1, X: nx, Y: ny, Tile: [3]int{2, nx, ny}}, exponent), longRanged(Grid{Variables: 1, X: nx, Y: ny, Tile: [3]int{2, 64, ny}}, exponent)
	tiled.Coarse = whole.coarseSpectrum(whole.CoarseGrid(), whole.Spectrum)
	b := Block{Values: tensor.Zeros(1, nx*ny), Measured: make([]bool, nx*ny)}
	b.Values = drawInTiles(t, whole, b, []Draw{{Sample, 9, 0}}, false)
	for i := range b.Measured {
		b.Measured[i] = i/ny < from || i/ny >= to
	}
	draws := []Draw{{Kind: Mean}}
	for member := range members {
		draws = append(draws, Draw{Deviation, 1, member})
	}
	want, got := drawInTiles(t, whole, b, draws, false), drawInTiles(t, tiled, b, draws, true)
	// change is the errors' root mean square at a column or, with a lag, that of their change from it.
	change := func(drawn tensor.Dense, x, lag int) float64 {
		sum := 0.0
		for member := range members {
			for i := x * ny; i < (x+1)*ny; i++ {
				field := drawn.At(1 + member).Data
				sum += math.Pow(float64(field[i]-float32(min(lag, 1))*field[i+lag*ny]), 2)
			}
		}
		return math.Sqrt(sum / (members * ny))
	}
	for x := from + 2; x < to-6; x += 2 {
		spread, miss := change(want, x, 0), 0.0
		for i := x * ny; i < (x+1)*ny; i++ {
			miss += math.Pow(float64(got.Data[i]-want.Data[i]), 2) / ny
		}
		spreads, changes := change(got, x, 0)/spread, change(got, x, 6)/change(want, x, 6)
		// A mean that is off by 0.3 of the spread has 4% more error.
		if math.Sqrt(miss) > 0.3*spread || math.Abs(spreads-1) > 0.15 || math.Abs(changes-1) > 0.12 {
			t.Errorf("column %d: the mean is off by %.2f of the spread, which is %.2f of the whole's, and its change %.2f", x, math.Sqrt(miss)/spread, spreads, changes)
		}
	}
}

func TestBridgedTilesShareEveryWantedValueOnce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		g := Grid{Variables: 1, X: 1, Y: 1, Tile: [3]int{2 + 2*random.IntN(16), 1, 1}}
		known := Steps{5, 6 + random.IntN(90)}
		wanted := Steps{From: known.From + random.IntN(known.To-known.From)}
		wanted.To = wanted.From + 1 + random.IntN(known.To-wanted.From)
		totals := make([]float32, known.To-known.From)
		for _, tile := range g.BridgedTiles(wanted, known, func(Steps) bool { return random.IntN(2) == 0 }) {
			if tile.Size[0] > g.Tile[0] {
				t.Fatalf("a tile of at most %d steps has %d", g.Tile[0], tile.Size[0])
			}
			for at := range g.Shares(tile, known.From) {
				totals[at.Outer] += at.Weight
			}
		}
		if totals = totals[wanted.From-known.From : wanted.To-known.From]; slices.Min(totals) < 0.9999 || slices.Max(totals) > 1.0001 {
			t.Errorf("tile %d, steps %v of %v: the shares sum to %v", g.Tile[0], wanted, known, totals)
		}
	}
}

func TestSmoothedSumsUnderATriangle(t *testing.T) {
	const n, inner, half = 7, 2, 2
	random, values := rand.New(rand.NewPCG(1, 1)), make([]float32, 3*n*inner)
	for i := range values {
		values[i] = random.Float32()
	}
	for _, wraps := range []bool{false, true} {
		for i, got := range smoothed(values, n, inner, half, wraps) {
			want, at := 0.0, i/inner%n
			for j := at - 2*half; j <= at+2*half; j++ {
				if wraps || j >= 0 && j < n {
					want += (1 - math.Abs(float64(j-at))/(2*half+1)) * float64(values[i+((j+n)%n-at)*inner])
				}
			}
			if math.Abs(float64(got)-want) > 1e-5 {
				t.Fatalf("wraps %v: sum %d is %v, want %v", wraps, i, got, want)
			}
		}
	}
}
