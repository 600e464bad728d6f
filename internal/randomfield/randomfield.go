// Package randomfield is a Gaussian random field in space and time, for gridded records:
// its posterior given linear readings, and its fit to a record with gaps.
//
// The field is the sum of three independent parts:
//
//	x(t, cell) = Scale(cell) · stationary(t, cell) + Σ pattern_k(cell) · z_k(t) + Nugget(cell) · white(t, cell)
//
// The stationary part has any smooth spectrum over frequency and wavenumber, so it
// can be anisotropic, drift, and remember large scales for longer than small ones.
// The patterns hold what is tied to places, such as coasts and mountains, and their
// amplitudes z follow an autoregression.
//
// No covariance matrix is ever formed. A product with it is a graph of Fourier
// transforms and small matrix products, and the posterior comes from conjugate
// gradients. Long records and large grids are cut into tiles of bounded size, so the
// cost is proportional to the number of values.
//
// Arrays are flat, in the order [step, variable, x, y], and have zero mean.
package randomfield

import (
	"sync"

	"sda/engine/tensor"
)

// LeastNoise is the smallest error that a reading is given, in deviations of the
// field. Single precision cannot solve for more exact readings.
const LeastNoise = 0.01

// Grid is the shape of a field, and of the tiles in which it is worked on.
type Grid struct {
	Variables, X, Y int
	Periodic        [2]bool
	// Tile is the most steps, and cells along x and y, that are solved at once.
	Tile [3]int
}

// Size returns the number of values at one step.
func (g Grid) Size() int { return g.Variables * g.X * g.Y }

// Gaussian is a field's distribution. It must not change once it has been used.
type Gaussian struct {
	Grid
	// Scale, [variable, x, y], is the local deviation of the stationary part.
	Scale tensor.Dense
	// Spectrum, of shape [Grid.SpectrumShape], is that of the stationary part.
	Spectrum tensor.Dense
	// Patterns may be nil.
	Patterns *Patterns
	// Overall is the spectrum that best describes both parts together. It stands in
	// for them where an approximation will do.
	Overall tensor.Dense
	// Nugget is empty, or like Scale: the deviation of each cell's own white noise.
	Nugget tensor.Dense
	// Coarse is empty, or the spectrum on [Grid.CoarseGrid], which has waves longer than a tile.
	Coarse tensor.Dense
	// Axes is empty, or [axis, variable]: orthonormal combinations of the variables that are nearly uncorrelated.
	Axes tensor.Dense
	// Volatility is empty, or [variable, Signs]: how the spread follows what the readings show.
	Volatility tensor.Dense

	// cutoff, unless 0, is the wavenumber below which the waves are left to a [Broad].
	cutoff float64
	split  sync.Once
	// coarse and fine are what a grid of several tiles is split into.
	// The corrector is what its tiles solve with.
	coarse, fine, corrector *Gaussian
	// unresolved is each variable's variance within a coarse cell.
	unresolved []float32

	mutex   sync.Mutex
	filters map[[3]int]*filter
	tables  map[[3]int]*lagTable
	cosines map[[3]int]*tensor.Dense
}

// Box is consecutive steps of a rectangle of cells, which may wrap around a
// periodic axis. Both arrays are in the order step, x, y.
type Box struct{ From, Size [3]int }

// Values returns the number of values in a box.
func (g Grid) Values(b Box) int { return g.Variables * b.Size[0] * b.Size[1] * b.Size[2] }

// Crop returns a box's cells of maps [..., x, y]. They are a copy, unless the box
// covers the grid.
func Crop[T any](g Grid, b Box, maps []T) []T {
	if b.Size[1] == g.X && b.Size[2] == g.Y {
		return maps
	}
	count := len(maps) / (g.X * g.Y)
	out := make([]T, 0, count*b.Size[1]*b.Size[2])
	for m := range count {
		for x := range b.Size[1] {
			row := maps[(m*g.X+(b.From[1]+x)%g.X)*g.Y:][:g.Y]
			end := b.From[2] + b.Size[2]
			out = append(append(out, row[b.From[2]:min(end, g.Y)]...), row[:max(end-g.Y, 0)]...)
		}
	}
	return out
}

// CropCells returns a box's part of an array [x, y, entry].
func CropCells(b Box, cells tensor.Dense) tensor.Dense {
	nx, ny, n := cells.Shape[0], cells.Shape[1], cells.Shape[2]
	// A cell's entries lie side by side, like so many cells of a wider grid.
	wide := Box{From: [3]int{0, b.From[1], b.From[2] * n}, Size: [3]int{1, b.Size[1], b.Size[2] * n}}
	return tensor.Of(Crop(Grid{X: nx, Y: ny * n}, wide, cells.Data), b.Size[1], b.Size[2], n)
}

// cached returns the entry of a Gaussian's cache, which it builds if need be.
func cached[T any](g *Gaussian, cache *map[[3]int]*T, key [3]int, build func() (*T, error)) (*T, error) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	if entry := (*cache)[key]; entry != nil {
		return entry, nil
	}
	entry, err := build()
	if err != nil {
		return nil, err
	}
	if *cache == nil {
		*cache = map[[3]int]*T{}
	}
	(*cache)[key] = entry
	return entry, nil
}
