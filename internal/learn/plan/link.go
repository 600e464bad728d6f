package plan

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"sda/internal/advice"
	"sda/internal/transform"
)

// deviation is the standard deviation of values or, if they are constant, a small stand-in.
func deviation(values []float64) float64 {
	mean, std := stat.PopMeanStdDev(values, nil)
	if std > 1e-7*math.Abs(mean) {
		return std
	}
	return 1e-3 * max(math.Abs(mean), 1)
}

// chooseLinks gives each variable a first transform, with its Mean and Std. One that is never
// negative gets the strength that leaves it least skewed. A learner may then choose better.
func (p *Plan) chooseLinks(c Census, signed []string) error {
	m := p.Model
	for _, name := range signed {
		v, _, ok := m.Layout.Find(name)
		if !ok {
			return fmt.Errorf("%s: unknown variable %q; the data has %s", advice.Setting("signed"), name, m.Layout.Names())
		}
		c.negative[v] = true
	}
	n := len(c.samples)
	if m.Layout.Cells() > 1 {
		p.chooseSoftness(c)
		return nil
	}
	m.Mean, m.Std, m.Transforms = make([]float64, n), make([]float64, n), make([]transform.Transform, n)
	for v := range n {
		shape, best, leastSkew := p.Shape(v), transform.Transform{}, math.Inf(1)
		for _, strength := range transform.Strengths {
			// A stronger transform must earn its place.
			const worthwhile = 0.03
			t := shape.Transform(strength)
			if skew := math.Abs(stat.Skew(p.SetTransform(v, t), nil)); strength == 0 || skew < leastSkew-worthwhile {
				best, leastSkew = t, skew
			}
			if c.negative[v] {
				break
			}
		}
		p.SetTransform(v, best)
	}
	return nil
}

// Shape returns the distribution of a variable's values.
func (p *Plan) Shape(v int) transform.Shape {
	isSigned := p.Census.negative[v]
	return transform.Survey(p.Census.samples[v], transform.Limits{NonNegative: !isSigned, Signed: isSigned})
}

// SetTransform sets a variable's transform, with the Mean and Std that follow. It returns a sample of its latent values.
func (p *Plan) SetTransform(v int, t transform.Transform) []float64 {
	m, latent := p.Model, make([]float64, len(p.Census.samples[v]))
	for i, value := range p.Census.samples[v] {
		latent[i] = t.Invert(value)
	}
	m.Transforms[v], m.Mean[v], m.Std[v] = t, stat.Mean(latent, nil), deviation(latent)
	return latent
}

// chooseSoftness gives each variable of a grid that is never negative the softness that leaves it least skewed.
func (p *Plan) chooseSoftness(c Census) {
	m, n := p.Model, len(c.samples)
	m.Mean, m.Std, m.Softness = make([]float64, n), make([]float64, n), make([]float64, n)
	for v, values := range c.samples {
		mean, std := stat.Mean(values, nil), deviation(values)
		candidates := []float64{0}
		if !c.negative[v] {
			candidates = []float64{0.02 * std, mean / 2, mean, mean + std, mean + 3*std, mean + 10*std}
		}
		best, leastSkew := candidates[0], math.Inf(1)
		for _, softness := range candidates {
			// A stronger link must earn its place.
			if skew := math.Abs(stat.Skew(p.unlink(v, softness, values), nil)); skew < leastSkew-0.03 && (softness > 0 || c.negative[v]) {
				best, leastSkew = softness, skew
			}
		}
		p.unlink(v, best, values)
	}
	if !slices.Contains(c.negative, false) {
		m.Softness = nil
	}
}

// unlink sets a variable's softness, with the Mean and Std that follow, and returns its unlinked values.
func (p *Plan) unlink(v int, softness float64, values []float64) []float64 {
	m, unlinked := p.Model, make([]float64, len(values))
	m.Softness[v], m.Std[v] = softness, 0
	for range 2 { // Where a zero goes depends on Std.
		for i, value := range values {
			unlinked[i] = m.Unlink(v, value)
		}
		m.Mean[v], m.Std[v] = stat.Mean(unlinked, nil), deviation(unlinked)
	}
	return unlinked
}
