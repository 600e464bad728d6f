package randomfield

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"sda/engine/cpu"
	"sda/engine/tensor"
)

// smoothField has waves of at least 12 cells, and a trace of shorter ones.
func smoothField(g Grid) *Gaussian {
	spectrum, k := tensor.Zeros(g.SpectrumShape()...), g.knots()
	for i := range k[0].count * k[1].count * k[2].count {
		wavenumber := math.Hypot(k[1].frequency(i/k[2].count%k[1].count), k[2].frequency(i%k[2].count))
		spectrum.Data[i] = float32(max(2.5-1000*wavenumber*wavenumber, -5))
	}
	return &Gaussian{Grid: g, Scale: tensor.Of(slices.Repeat([]float32{1}, g.Size()), 1, g.X, g.Y), Spectrum: spectrum, Overall: spectrum}
}

func TestShortCutsForASmoothFieldKeepItsErrorAndSpread(t *testing.T) {
	const noise = 0.2
	g, b := smoothField(Grid{Variables: 1, X: 60, Y: 56, Tile: [3]int{8, 60, 56}}), Box{Size: [3]int{8, 60, 56}}
	truth := solve(t, g, b, g.NewReadings(b), []Draw{{Kind: Deviation, Seed: 1}})[0].Field
	random, pixels := rand.New(rand.NewPCG(4, 4)), g.NewReadings(b)
	for i, value := range truth {
		if step, _, x, y := g.locate(b, i); math.Sin(float64(x)/3+float64(2*step))*math.Sin(float64(y)/3+float64(step)) > -0.4 {
			pixels.Add(value+noise*float32(random.NormFloat64()), noise, tensor.Entry{Column: int32(i), Weight: 1})
		}
	}
	score := func(r *Readings, seesAll bool) (rmse, spread float64, modes int) {
		p, err := g.Condition(t.Context(), cpu.New(), b, r)
		if err != nil {
			t.Fatal(err)
		}
		if seesAll {
			p.seen = p.local
		}
		err = p.Solve(t.Context(), []Draw{{Kind: Mean}, {Deviation, 2, 0}, {Deviation, 2, 1}}, func(draw int, s Solution) error {
			for i, value := range s.Field {
				if draw == 0 {
					rmse += float64((value-truth[i])*(value-truth[i])) / float64(len(truth))
				} else {
					spread += float64(value*value) / float64(2*len(truth))
				}
			}
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
		return math.Sqrt(rmse), math.Sqrt(spread), len(p.seen.filter.amplitude[0])
	}
	merged := g.Merged(b, pixels)
	exact, _, all := score(pixels, true)
	rmse, spread, modes := score(merged, false)
	if 2*len(merged.Value) > len(pixels.Value) || 4*modes > all {
		t.Errorf("%d of %d readings and %d of %d modes are left", len(merged.Value), len(pixels.Value), modes, all)
	}
	if rmse > 1.05*exact || math.Abs(spread/rmse-1) > 0.1 {
		t.Errorf("the error is %.4f and the spread %.4f; with every pixel and mode the error is %.4f", rmse, spread, exact)
	}

	g.Overall = g.FirstSpectrum()
	if g.Merged(b, pixels) != pixels {
		t.Error("the pixels of a rough field were merged")
	}
}
