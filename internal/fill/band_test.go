package fill

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"sda/internal/data/kind"
	"sda/internal/data/record"
)

// The first column is five times as uncertain as the others, as a shore may be.
func TestPooledBandsLoseTheirSpeckleAndKeepACoast(t *testing.T) {
	const nx, ny, members = 20, 40, 20
	random, pool := rand.New(rand.NewPCG(1, 1)), newBandPool(nx, ny, members)
	var fills []placed
	for cell := range nx * ny {
		deviation, drawn := 1.0, []float64{}
		if cell < ny {
			deviation = 5
		}
		for range members / 2 {
			z := deviation * random.NormFloat64()
			drawn = append(drawn, z, -z)
		}
		slices.Sort(drawn)
		f := record.Fill{Place: cell, Low: kind.Quantile(drawn, 0.05), High: kind.Quantile(drawn, 0.95)}
		fills, pool.now[cell] = append(fills, placed{Fill: f}), widthsOf(f, drawn, math.Inf(-1), math.Inf(1))
	}
	// moments returns the mean of some columns' upper halves, and their deviation over it.
	moments := func(from, to int) (mean, speckle float64) {
		for _, w := range pool.now[from*ny : to*ny] {
			mean, speckle = mean+float64(w.above), speckle+float64(w.above*w.above)
		}
		n := float64((to - from) * ny)
		return mean / n, math.Sqrt(speckle*n/(mean*mean) - 1)
	}
	shore, _ := moments(0, 1)
	sea, speckle := moments(1, nx)
	pool.smooth(fills)
	pooledShore, _ := moments(0, 1)
	beside, _ := moments(1, 2)
	pooledSea, pooledSpeckle := moments(1, nx)
	if pooledSpeckle > speckle/2 || math.Abs(pooledSea/sea-1) > 0.03 {
		t.Errorf("the sea's band of %.2f ± %.0f%% became %.2f ± %.0f%%", sea, 100*speckle, pooledSea, 100*pooledSpeckle)
	}
	if math.Abs(pooledShore/shore-1) > 0.05 || beside > 1.15*sea {
		t.Errorf("the shore's band of %.2f became %.2f, and that beside it %.2f", shore, pooledShore, beside)
	}
}

func TestAPooledBandStaysWithinItsBounds(t *testing.T) {
	f := record.Fill{Mean: 1, Low: 0, Median: 0.5, High: 3}
	w := widthsOf(f, []float64{0, 0.5, 0.5, 3}, 0, 4)
	w.above = 10
	w.apply(&f, 0, 4)
	if f.Low != 0 || f.High != 4 {
		t.Errorf("the band is from %v to %v", f.Low, f.High)
	}
}
