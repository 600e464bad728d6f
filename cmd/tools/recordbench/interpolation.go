package main

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"
)

// kernel is a stationary covariance: Matérn's in space, times an exponential in time.
type kernel struct {
	variance, nugget float64
	// smoothness is Matérn's ν less ½, from 0 to 2.
	smoothness int
	// rows and columns are lengths in cells, and memory is the correlation over a step.
	rows, columns, memory float64
}

// site is a step, a row and a column, or the difference of two.
type site [3]int

func (k kernel) at(lag site) float64 {
	dy, dx := float64(lag[1])/k.rows, float64(lag[2])/k.columns
	d := math.Sqrt(dy*dy + dx*dx)
	c := k.variance * math.Exp(-d) * [3]float64{1, 1 + d, 1 + d + d*d/3}[k.smoothness]
	for range max(lag[0], -lag[0]) {
		c *= k.memory
	}
	return c
}

// learnInterpolation is optimal interpolation as analyses of sea temperature do it: a
// fitted kernel, and the nearest observations in each direction on three days.
func learnInterpolation(t *task) filler {
	c := fitClimate(t.history)
	anomalies, kernels := c.anomalies(t.history).RawMatrix().Data, make([]kernel, len(t.history.names))
	for v := range kernels {
		kernels[v] = fitKernel(t.history, anomalies, v)
	}
	return func() (answer, error) {
		r := t.given
		seen, means := c.anomalies(r).RawMatrix().Data, c.means(r).RawMatrix().Data
		locate := func(i int) site { return site{i / r.size(), i % r.cells() / len(r.x), i % len(r.x)} }
		// observed has the observations of each step and variable.
		observed := make([][]observation, r.steps()*len(r.names))
		for i, value := range seen {
			if !math.IsNaN(value) {
				observed[i/r.cells()] = append(observed[i/r.cells()], observation{locate(i), value})
			}
		}
		var a answer
		for _, i := range t.hidden {
			var near []observation
			for lag, each := range [3]int{1, 3, 1} {
				if layer := i/r.cells() + (lag-1)*len(r.names); layer >= 0 && layer < len(observed) {
					near = append(near, nearestAround(observed[layer], locate(i), each)...)
				}
			}
			mean, variance, err := kernels[i%r.size()/r.cells()].krige(near, locate(i), t.noise)
			if err != nil {
				return a, err
			}
			a.addNormal(means[i]+mean, variance)
		}
		return a, nil
	}
}

type observation struct {
	site
	value float64
}

// nearestAround returns up to three nearest observations in each of eight directions.
func nearestAround(all []observation, to site, each int) (near []observation) {
	type candidate struct{ index, distance int }
	var best [8][4]candidate
	var found [8]int
	for i := range all {
		dy, dx := all[i].site[1]-to[1], all[i].site[2]-to[2]
		sector := dy>>63&1 | dx>>63&2 | (dy*dy-dx*dx)>>63&4
		c, at := candidate{i, dy*dy + dx*dx}, found[sector]
		for ; at > 0 && best[sector][at-1].distance > c.distance; at-- {
			best[sector][at] = best[sector][at-1]
		}
		best[sector][at], found[sector] = c, min(found[sector]+1, each)
	}
	for sector, n := range found {
		for _, c := range best[sector][:n] {
			near = append(near, all[c.index])
		}
	}
	return near
}

// krige returns the mean and the variance at a site, given observations.
func (k kernel) krige(near []observation, at site, noise float64) (mean, variance float64, err error) {
	n := len(near)
	if n == 0 {
		return 0, k.variance + k.nugget, nil
	}
	between := func(a, b site) float64 { return k.at(site{a[0] - b[0], a[1] - b[1], a[2] - b[2]}) }
	covariance, link, values := mat.NewSymDense(n, nil), mat.NewVecDense(n, nil), mat.NewVecDense(n, nil)
	for i, a := range near {
		for j, b := range near[:i] {
			covariance.SetSym(j, i, between(a.site, b.site))
		}
		covariance.SetSym(i, i, k.variance+k.nugget+noise*noise)
		link.SetVec(i, between(a.site, at))
		values.SetVec(i, a.value)
	}
	var factor mat.Cholesky
	var weights mat.VecDense
	if !factor.Factorize(covariance) || factor.SolveVecTo(&weights, link) != nil {
		return 0, 0, errors.New("the observations' covariance is singular")
	}
	return mat.Dot(&weights, values), k.variance + k.nugget - mat.Dot(&weights, link), nil
}

// fitKernel searches for the kernel whose variogram is nearest, in logarithms, to a variable's.
func fitKernel(r record, anomalies []float64, variable int) (best kernel) {
	var lags []site
	var halves []float64
	for _, lag := range []site{{1, 0, 0}, {0, 1, 0}, {0, 2, 0}, {0, 4, 0}, {0, 8, 0}, {0, 16, 0}, {0, 0, 1}, {0, 0, 2}, {0, 0, 4}, {0, 0, 8}, {0, 0, 16}} {
		if half, _ := variogram(r, anomalies, variable, lag); half > 0 {
			lags, halves = append(lags, lag), append(halves, half)
		}
	}
	_, total := variogram(r, anomalies, variable, site{})
	inTime, _ := variogram(r, anomalies, variable, site{1, 0, 0})
	const lengths, longer = 40, 1.15
	least := math.Inf(1)
	for _, share := range []float64{1e-5, 1e-3, 0.003, 0.01, 0.02, 0.04, 0.08, 0.16} {
		k := kernel{variance: (1 - share) * total, nugget: share * total}
		if inTime > 0 {
			k.memory = min(max((total-inTime)/k.variance, 0), 0.999)
		}
		for i := range 3 * lengths * lengths {
			k.smoothness, k.rows, k.columns = i%3, 0.5*math.Pow(longer, float64(i/3%lengths)), 0.5*math.Pow(longer, float64(i/3/lengths))
			misfit := 0.0
			for j, lag := range lags {
				miss := math.Log((total - k.at(lag)) / halves[j])
				misfit += miss * miss
			}
			if misfit < least {
				best, least = k, misfit
			}
		}
	}
	return best
}

// variogram returns half the mean squared difference of values a lag apart, and the mean square of those values.
func variogram(r record, anomalies []float64, variable int, lag site) (half, square float64) {
	rows, columns, n := len(r.y), len(r.x), 0.0
	offset := lag[0]*r.size() + lag[1]*columns + lag[2]
	for step := range r.steps() - lag[0] {
		for row := range rows - lag[1] {
			for column := range columns - lag[2] {
				i := step*r.size() + variable*r.cells() + row*columns + column
				if d := anomalies[i+offset] - anomalies[i]; !math.IsNaN(d) {
					half, square, n = half+d*d/2, square+anomalies[i]*anomalies[i], n+1
				}
			}
		}
	}
	return half / max(n, 1), square / max(n, 1)
}
