package main

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"sda/engine/metric"
	"sda/engine/observe"
	"sda/engine/state"
	"sda/engine/tensor"
	"sda/internal/seeded"
	"sda/internal/vector"
)

// The ring has this length and so many cells.
const ringLength, ringCells = 22, 32

// kuramoto is Kuramoto and Sivashinsky's uₜ = −u uₓ − uₓₓ − uₓₓₓₓ on a ring, at steps of 2.
func kuramoto() simulator {
	const steps, burnIn, poolSize = 32, 100, 500
	s := simulator{
		name: "kuramoto", layout: state.Layout{Variables: []string{"u"}, Grid: []int{ringCells}, Periodic: []bool{true}}, runs: 200, steps: steps,
		advance: newFlame(), referenceName: "ensemble smoother",
		scores: []score{
			againstTruth("RMSE", 0, ringCells, true, squaredError), againstTruth("Spread", 0, ringCells, true, variance),
			againstTruth("Within the 90% band", 0, ringCells, false, func(ensemble tensor.Dense, truth []float32) float64 {
				return metric.Coverage(metric.Ranks(ensemble, truth), 0.9)
			}),
		},
	}
	s.start = func(random *rand.Rand) []float64 {
		u := make([]float64, ringCells)
		for i := range u {
			u[i] = random.NormFloat64() / 2
		}
		for range burnIn {
			s.advance(u, nil)
		}
		return u
	}
	var sensors []observe.Row
	for x := 0; x < ringCells; x += ringCells / 4 {
		sensors = append(sensors, observe.Row{Variable: "u", X: x, Std: 0.2})
	}
	s.regimes = []regime{{title: "4 cells every 2 steps", length: steps, rows: every(2, steps, sensors...)}}
	pool := sync.OnceValue(func() (states [][]float64) {
		for i := range poolSize {
			states = append(states, s.start(seeded.New("pool", 0, i)))
		}
		return states
	})
	s.reference = func(_ context.Context, c twin, members int, random *rand.Rand) (tensor.Dense, error) {
		return s.kalmanSmooth(pool(), c, members, random), nil
	}
	return s
}

// newFlame returns the solver's step: fourth-order Runge-Kutta in Fourier space, with the linear terms solved exactly.
func newFlame() func(u []float64, _ *rand.Rand) {
	const substeps, modes = 16, ringCells/2 + 1
	const h = 2.0 / substeps
	type spectrum [modes]complex128
	var halfDecay, slope spectrum
	for j := 1; j < modes-1; j++ { // The mean and the shortest wave are dropped.
		k := 2 * math.Pi * float64(j) / ringLength
		halfDecay[j], slope[j] = complex(math.Exp(h/2*(k*k-k*k*k*k)), 0), complex(0, -h*k/2/(ringCells*ringCells))
	}
	fft, field := fourier.NewFFT(ringCells), make([]float64, ringCells)
	// advect returns h times the nonlinear term, at the spectrum with the given modes.
	advect := func(mode func(j int) complex128) (v spectrum) {
		for j := range v {
			v[j] = mode(j)
		}
		for i, u := range fft.Sequence(field, v[:]) {
			field[i] = u * u
		}
		for j, square := range fft.Coefficients(v[:], field) {
			v[j] = slope[j] * square
		}
		return v
	}
	return func(u []float64, _ *rand.Rand) {
		var v spectrum
		fft.Coefficients(v[:], u)
		for range substeps {
			e := &halfDecay
			a := advect(func(j int) complex128 { return v[j] })
			b := advect(func(j int) complex128 { return e[j] * (v[j] + a[j]/2) })
			c := advect(func(j int) complex128 { return e[j]*v[j] + b[j]/2 })
			d := advect(func(j int) complex128 { return e[j] * (e[j]*v[j] + c[j]) })
			for j := range v {
				v[j] = e[j]*(e[j]*(v[j]+a[j]/6)+(b[j]+c[j])/3) + d[j]/6
			}
		}
		for i, value := range fft.Sequence(u, v[:]) {
			u[i] = value / ringCells
		}
	}
}

// kalmanSmooth is the ensemble Kalman smoother with perturbed readings, which takes them one at a time.
func (s simulator) kalmanSmooth(first [][]float64, c twin, members int, random *rand.Rand) tensor.Dense {
	count, size, rows := len(first), s.layout.Size(), c.rows
	// A row of runs is a member's trajectory.
	runs := mat.NewDense(count, c.set.Length*size, nil)
	for step := range c.set.Length {
		for i := range count {
			now := runs.RawRowView(i)[step*size:][:size]
			if step == 0 {
				copy(now, first[i])
				continue
			}
			copy(now, runs.RawRowView(i)[(step-1)*size:])
			s.advance(now, nil)
		}
		for ; len(rows) > 0 && rows[0].Step == step; rows = rows[1:] {
			row := rows[0]
			readings := mat.Col(nil, step*size+row.X, runs)
			mean, variance := stat.MeanVariance(readings, nil)
			weights, innovations := slices.Clone(readings), slices.Clone(readings)
			for i, y := range readings {
				weights[i], innovations[i] = (y-mean)/float64(count-1)/(variance+row.Std*row.Std), row.Value+row.Std*random.NormFloat64()-y
			}
			var gain mat.VecDense
			gain.MulVec(runs.T(), mat.NewVecDense(count, weights))
			runs.RankOne(runs, 1, mat.NewVecDense(count, innovations), &gain)
		}
	}
	ensemble := tensor.Zeros(members, c.set.Length, size)
	for member := range members {
		vector.Narrow(ensemble.At(member).Data, runs.RawRowView(member%count))
	}
	return ensemble
}
