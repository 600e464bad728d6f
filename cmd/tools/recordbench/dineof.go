package main

import (
	"math"
	"math/rand/v2"
	"slices"

	"sda/internal/vector"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// learnDINEOF is the DINEOF algorithm (Beckers and Rixen 2003), without its filter in
// time. It learns nothing beforehand, and gives no band.
func learnDINEOF(t *task) filler {
	c := fitClimate(t.history)
	return func() (a answer, _ error) {
		whole := t.joined()
		filled := dineof(whole, c)
		filled.Add(filled, c.means(whole))
		for _, i := range t.hidden {
			a.Mean = append(a.Mean, float32(filled.RawMatrix().Data[len(whole.values)-len(t.given.values)+i]))
		}
		return a, nil
	}
}

// dineof returns a record's anomalies with their gaps filled from a truncated singular
// value decomposition, again and again, with more and more modes. It keeps the number
// of modes that best restores values which it hid under other steps' gaps or under clouds.
func dineof(r record, c climate) *mat.Dense {
	random := rand.New(rand.NewPCG(1, 1))
	x := c.anomalies(r)
	data := x.RawMatrix().Data
	measured := slices.Clone(data)
	var gaps, checks []int
	for step := range r.steps() {
		cover := clouded(r.part(step, step+1), cloudCover, random).values
		if other := random.IntN(r.steps()); slices.ContainsFunc(r.values[other*r.size():][:r.size()], vector.IsGap) && r.steps() < 60 {
			cover = r.values[other*r.size():]
		}
		for place := range r.size() {
			if i := step*r.size() + place; math.IsNaN(data[i]) {
				gaps, data[i] = append(gaps, i), 0
			} else if step%8 == 1 && vector.IsGap(cover[place]) {
				checks, data[i] = append(checks, i), 0
			}
		}
	}
	var modes, bestModes *mat.Dense
	var best []float64
	least, worse := math.Inf(1), 0
	for k := 1; k < min(r.steps(), r.size(), 80) && worse < 2; k += 1 + k/3 {
		modes = refill(x, widened(modes, k, r.size(), random), slices.Concat(gaps, checks))
		miss := 0.0
		for _, i := range checks {
			miss += (data[i] - measured[i]) * (data[i] - measured[i])
		}
		if worse++; miss < least {
			best, bestModes, least, worse = slices.Clone(data), modes, miss, 0
		}
	}
	copy(data, best)
	for _, i := range checks {
		data[i] = measured[i]
	}
	refill(x, bestModes, gaps)
	return x
}

// refill replaces the gaps of x by its projection on the leading modes until they settle.
// Each round also improves the modes, which it returns.
func refill(x, modes *mat.Dense, gaps []int) *mat.Dense {
	const mostRounds, settled = 40, 1e-2
	var amplitudes, projection mat.Dense
	data := x.RawMatrix().Data
	for range mostRounds {
		modes = improved(x, modes)
		amplitudes.Mul(x, modes.T())
		projection.Mul(&amplitudes, modes)
		change, size := 0.0, 0.0
		for _, i := range gaps {
			v := projection.RawMatrix().Data[i]
			change, size, data[i] = change+(v-data[i])*(v-data[i]), size+v*v, v
		}
		if change <= settled*settled*size {
			break
		}
	}
	return modes
}

// widened returns k modes: the given ones, which may be nil, and then random ones.
func widened(modes *mat.Dense, k, size int, random *rand.Rand) *mat.Dense {
	var data []float64
	if modes != nil {
		data = slices.Clone(modes.RawMatrix().Data)
	}
	for len(data) < k*size {
		data = append(data, random.NormFloat64())
	}
	return mat.NewDense(k, size, data)
}

// improved takes one step of subspace iteration towards the leading right singular vectors of x.
func improved(x, modes *mat.Dense) *mat.Dense {
	var amplitudes, next mat.Dense
	amplitudes.Mul(x, modes.T())
	next.Mul(amplitudes.T(), x)
	k, _ := next.Dims()
	for i := range k {
		row := next.RawRowView(i)
		for j := range i {
			floats.AddScaled(row, -floats.Dot(row, next.RawRowView(j)), next.RawRowView(j))
		}
		floats.Scale(1/(math.Sqrt(floats.Dot(row, row))+1e-100), row)
	}
	return &next
}
