package plan

import (
	"fmt"
	"math"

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

// chooseLinks gives each variable a first transform, with its Mean and Std. A column that is
// never negative gets the strength that leaves it least skewed. A learner may then choose better.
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
			if c.negative[v] || m.Layout.Cells() > 1 {
				break
			}
		}
		p.SetTransform(v, best)
	}
	return nil
}

// Shape returns the distribution of a variable's values.
func (p *Plan) Shape(v int) transform.Shape {
	limits := transform.Limits{NonNegative: !p.Census.negative[v], Signed: p.Census.negative[v]}
	cells, each := p.Model.Layout.Cells(), 1/float64(p.Census.Counts[v])
	for _, run := range p.Censored {
		for _, c := range run {
			if c.Place/cells == v && c.Above {
				limits.Above += each
			} else if c.Place/cells == v {
				limits.Below += each
			}
		}
	}
	return transform.Survey(p.Census.samples[v], limits)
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
