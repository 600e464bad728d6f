package randomfield

// squares is, at each place, a sum of squares and the number of its terms.
type squares struct{ sum, count []float32 }

func newSquares(places int) squares { return squares{make([]float32, places), make([]float32, places)} }

// overCells pools squares [step, x, y] over nearby cells.
func (s squares) overCells(size [3]int, wraps [2]bool, half int) squares {
	pool := func(values []float32) []float32 {
		return smoothed(smoothed(values, size[1], size[2], half, wraps[0]), size[2], 1, half, wraps[1])
	}
	return squares{pool(s.sum), pool(s.count)}
}

// overSteps pools squares [step, x, y] over nearby steps.
func (s squares) overSteps(size [3]int, half int) squares {
	return squares{smoothed(s.sum, size[0], size[1]*size[2], half, false), smoothed(s.count, size[0], size[1]*size[2], half, false)}
}

// ever pools squares [step, cell] over all steps.
func (s squares) ever(cells int) squares {
	out := newSquares(cells)
	for i, sum := range s.sum {
		out.sum[i%cells] += sum
		out.count[i%cells] += s.count[i]
	}
	return out
}

// variances returns the mean squares. Each leans on a wider one as if that were a few more terms.
func (s squares) variances(wider []float32) []float32 {
	out := make([]float32, len(s.sum))
	for i := range out {
		out[i] = (s.sum[i] + doubtedInnovations*wider[i]) / (s.count[i] + doubtedInnovations)
	}
	return out
}

// smoothed returns the sums of values [..., n, inner] along their axis of length n, under a
// triangle of height 1 that reaches 2 half places to either side.
func smoothed(values []float32, n, inner, half int, wraps bool) []float32 {
	width := 2*half + 1
	out, sums := make([]float32, len(values)), make([]float64, n+2*width)
	for line := range len(values) / n {
		first := line/inner*n*inner + line%inner
		// The triangle is the second difference of the line's sums of sums.
		var once, twice float64
		for j := range sums {
			sums[j] = twice
			at := j - width
			if wraps {
				at = (at%n + n) % n
			}
			if at >= 0 && at < n {
				once += float64(values[first+at*inner])
			}
			twice += once
		}
		for j := range n {
			out[first+j*inner] = float32(max(sums[j+2*width]-2*sums[j+width]+sums[j], 0) / float64(width))
		}
	}
	return out
}
