package classic

import (
	"fmt"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"

	"sda/engine/state"
	"sda/engine/tensor"
	"sda/internal/vector"
)

// maxChannels bounds the side of a mode's covariance matrix.
const maxChannels = 256

// A Climate is the mean and the covariance, in space and time, of some runs.
// It takes them to be stationary in time, and along a periodic grid, where the
// covariance is then one small matrix for each Fourier mode and lag.
type Climate struct {
	runs tensor.Dense
	// A state is [channel, x, y]. On a grid that is not periodic, every value
	// is a channel.
	channels, nx, ny int
	mean             []float64      // [channel]
	lags             [][]complex128 // [lag][later channel, earlier channel, mode]
}

// NewClimate measures runs [run, step, state...]. The covariance is tapered to
// zero at a lag of reach steps.
func NewClimate(runs tensor.Dense, layout state.Layout, reach int) (*Climate, error) {
	c := &Climate{runs: runs, channels: layout.Size(), nx: 1, ny: 1}
	if len(layout.Periodic) > 0 && !slices.Contains(layout.Periodic, false) {
		c.channels = len(layout.Variables)
		c.nx, c.ny = layout.Extent()
	}
	switch {
	case c.channels > maxChannels:
		return nil, fmt.Errorf("%w: optimal interpolation needs a periodic grid or at most %d values a state, not %d", ErrInapplicable, maxChannels, c.channels)
	case reach < 1:
		return nil, fmt.Errorf("the covariance must reach at least 1 step, not %d", reach)
	case len(runs.Shape) < 3 || len(runs.Data) == 0 || tensor.Size(runs.Shape[2:]) != layout.Size():
		return nil, fmt.Errorf("a climate of shape %v is not runs of states of shape %v", runs.Shape, layout.Shape())
	}
	modes := c.nx * c.ny
	c.mean = make([]float64, c.channels)
	for i, v := range runs.Data {
		c.mean[i/modes%c.channels] += float64(v) * float64(c.channels) / float64(len(runs.Data))
	}
	for range min(reach, runs.Shape[1]) {
		c.lags = append(c.lags, make([]complex128, c.channels*c.channels*modes))
	}
	for run := range runs.Shape[0] {
		c.addProducts(runs.At(run))
	}
	for lag, products := range c.lags {
		scale := complex(taper(float64(lag), float64(reach))/float64(runs.Shape[0]*runs.Shape[1]*modes*modes), 0)
		for i := range products {
			products[i] *= scale
		}
	}
	return c, nil
}

func (c *Climate) addProducts(run tensor.Dense) {
	modes, fft := c.nx*c.ny, c.newFFT()
	recent := make([][]complex128, len(c.lags))
	for step := range run.Shape[0] {
		x := vector.Widen(run.At(step).Data)
		for i := range x {
			x[i] -= c.mean[i/modes]
		}
		now := fft.forward(x)
		recent[step%len(recent)] = now
		for lag, products := range c.lags[:min(step+1, len(c.lags))] {
			then := recent[(step-lag)%len(recent)]
			for pair := range c.channels * c.channels {
				later, earlier := now[pair/c.channels*modes:], then[pair%c.channels*modes:]
				for k := range modes {
					products[pair*modes+k] += later[k] * cmplx.Conj(earlier[k])
				}
			}
		}
	}
}

// multiply returns the covariance times x, a flat trajectory that is zero but
// at the steps from. Only the steps to are computed.
func (c *Climate) multiply(x []float64, from, to []int) []float64 {
	size, fft := c.channels*c.nx*c.ny, c.newFFT()
	spectra, product := make([][]complex128, len(x)/size), make([]float64, len(x))
	for _, step := range from {
		spectra[step] = fft.forward(x[step*size:][:size])
	}
	sum := make([]complex128, size)
	for _, step := range to {
		clear(sum)
		for other := max(0, step-len(c.lags)+1); other < min(len(spectra), step+len(c.lags)); other++ {
			if spectra[other] != nil {
				c.addLagged(sum, spectra[other], step-other)
			}
		}
		fft.inverse(product[step*size:][:size], sum)
	}
	return product
}

// addLagged adds the covariance at a lag of either sign, times x, to sum.
func (c *Climate) addLagged(sum, x []complex128, lag int) {
	modes := c.nx * c.ny
	for later := range c.channels {
		for earlier := range c.channels {
			for k, v := range c.lags[max(lag, -lag)][(later*c.channels+earlier)*modes:][:modes] {
				if lag >= 0 {
					sum[later*modes+k] += v * x[earlier*modes+k]
				} else {
					sum[earlier*modes+k] += cmplx.Conj(v) * x[later*modes+k]
				}
			}
		}
	}
}

// draw returns a random piece of a run, moved by a random shift of the grid.
func (c *Climate) draw(length int, rng *rand.Rand) []float64 {
	first := rng.IntN(c.runs.Shape[1] - length + 1)
	piece := c.runs.At(rng.IntN(c.runs.Shape[0])).Range(first, first+length).Data
	dx, dy, x := rng.IntN(c.nx), rng.IntN(c.ny), make([]float64, len(piece))
	for i := range x {
		field := i - i%(c.nx*c.ny)
		x[i] = float64(piece[field+(i/c.ny+dx)%c.nx*c.ny+(i+dy)%c.ny])
	}
	return x
}

// gridFFT transforms every channel of a state, without normalising.
type gridFFT struct{ x, y *fourier.CmplxFFT }

func (c *Climate) newFFT() gridFFT {
	return gridFFT{fourier.NewCmplxFFT(c.nx), fourier.NewCmplxFFT(c.ny)}
}

func (f gridFFT) forward(x []float64) []complex128 {
	modes := make([]complex128, len(x))
	for i, v := range x {
		modes[i] = complex(v, 0)
	}
	f.apply(modes, (*fourier.CmplxFFT).Coefficients)
	return modes
}

// inverse spoils modes.
func (f gridFFT) inverse(dst []float64, modes []complex128) {
	f.apply(modes, (*fourier.CmplxFFT).Sequence)
	for i, v := range modes {
		dst[i] = real(v)
	}
}

func (f gridFFT) apply(data []complex128, transform func(t *fourier.CmplxFFT, dst, src []complex128) []complex128) {
	nx, ny := f.x.Len(), f.y.Len()
	for first := 0; ny > 1 && first < len(data); first += ny {
		transform(f.y, data[first:][:ny], data[first:][:ny])
	}
	line := make([]complex128, nx)
	for column := 0; nx > 1 && column < len(data)/nx; column++ {
		strided := data[column/ny*nx*ny+column%ny:]
		for x := range line {
			line[x] = strided[x*ny]
		}
		for x, v := range transform(f.x, line, line) {
			strided[x*ny] = v
		}
	}
}
