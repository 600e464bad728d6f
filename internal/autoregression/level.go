package autoregression

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"sda/internal/vector"
)

// An autoregression forgets within a few times its reach. What changes more slowly, such as a
// household's habits or a sensor's drift, is a level that each variable has of its own:
//
//	x(t) = autoregression(t) + level(t)
//
// The level is linear between knots, at which it is a first-order autoregression. The knots'
// values c are solved for together with the unknowns, exactly. With P the autoregression's
// precision, B the knots' hat functions and L the Cholesky factor of the unknowns' precision,
// W = L⁻¹ (P B) on the unknowns' rows. Then c has the precision Λ + Bᵀ P B - Wᵀ W, where Λ is
// its prior's, and given c the unknowns move by L⁻ᵀ W c.

// wander is the prior of the levels.
type wander struct {
	// spacing is the steps between knots, which lie at its multiples in the record.
	spacing int
	// deviations has each variable's, which is 0 if it has no level, and keeps its correlation between knots.
	deviations, keeps []float64
}

// knotsRead is how many knots to either side of a gap tell much of its level.
const knotsRead = 4

// Memory returns how many steps to either side of a gap are worth reading.
func (p *Process) Memory() int {
	if p.wander == nil {
		return p.Reach()
	}
	return max(p.Reach(), knotsRead*p.wander.spacing)
}

// span is a part of a vector, which is zero elsewhere.
type span struct {
	first  int
	values []float64
}

func (s span) end() int { return s.first + len(s.values) }

func (s span) dot(other span) float64 {
	from, to := max(s.first, other.first), min(s.end(), other.end())
	if from >= to {
		return 0
	}
	return vector.Dot(s.values[from-s.first:to-s.first], other.values[from-other.first:to-other.first])
}

// knot is one value of one variable's level.
type knot struct {
	// step counts from the readings' first, and may lie outside them.
	step, variable int
	// coupling is its column of W.
	coupling span
}

// levels is what some readings tell of the knots, which are in order of step and then of variable.
type levels struct {
	knots []knot
	// precision and pull are the knots' normal equations. Once they are solved, they are a
	// Cholesky factor and the mean.
	precision skyline
	pull      []float64
}

// hat visits the steps, of so many, in which a knot has a share.
func (k knot) hat(spacing, steps int, visit func(step int, share float64)) {
	for step := max(k.step-spacing+1, 0); step < min(k.step+spacing, steps); step++ {
		visit(step, 1-math.Abs(float64(step-k.step))/float64(spacing))
	}
}

// readLevels returns the normal equations of some variables' knots, without their prior.
func (post *Posterior) readLevels(r Readings, spacing int, variables []int) *levels {
	p, l := post.process, &levels{}
	v, reach := p.Variables(), p.Reach()
	// x is the departure from the mean, with the unknowns at their own mean, between margins.
	x := make([]float64, (post.steps+2*reach)*v)
	for i, value := range r.Values.Data {
		x[reach*v+i] = float64(value) - p.mean[i%v]
	}
	for a, i := range post.Unknown {
		x[reach*v+i] = post.Mean[a] - p.mean[i%v]
	}
	scratch := make([]float64, (2*reach+1)*v)
	for step := -(r.First%spacing + spacing) % spacing; step-spacing < post.steps-1; step += spacing {
		for _, variable := range variables {
			k := knot{step: step, variable: variable}
			// pulled is the knot's column of P B, by flat index.
			from, to := max(step-spacing+1, 0)-reach, min(step+spacing, post.steps)+reach
			pulled := span{from * v, make([]float64, (to-from)*v)}
			k.hat(spacing, post.steps, func(step int, share float64) {
				vector.AddScaled(pulled.values[(step-reach-from)*v:][:len(scratch)], share, p.precisionRow(scratch, step, variable, post.steps))
			})
			k.coupling = post.couple(pulled)
			l.knots, l.pull = append(l.knots, k), append(l.pull, pulled.dot(span{-reach * v, x}))
			l.precision = append(l.precision, l.lastRow(pulled, spacing, post.steps, v))
		}
	}
	// No row of a skyline starts before the one above it.
	for i := len(l.precision) - 2; i >= 0; i-- {
		if short := l.precision.first(i) - l.precision.first(i+1); short > 0 {
			l.precision[i] = append(make([]float64, short), l.precision[i]...)
		}
	}
	return l
}

// lastRow returns the last knot's row of Bᵀ P B - Wᵀ W, given its column of P B.
func (l *levels) lastRow(pulled span, spacing, steps, variables int) []float64 {
	own := l.knots[len(l.knots)-1]
	first := slices.IndexFunc(l.knots, func(k knot) bool {
		return (k.step+spacing)*variables > pulled.first || len(own.coupling.values) > 0 && k.coupling.end() > own.coupling.first
	})
	row := make([]float64, len(l.knots)-first)
	for j, k := range l.knots[first:] {
		row[j] = -k.coupling.dot(own.coupling)
		if (k.step+spacing)*variables <= pulled.first {
			continue
		}
		k.hat(spacing, steps, func(step int, share float64) {
			if at := step*variables + k.variable - pulled.first; at >= 0 {
				row[j] += share * pulled.values[at]
			}
		})
	}
	return row
}

// couple returns L⁻¹ b for the unknowns' entries b of a vector by flat index. It ends where that has died away.
func (post *Posterior) couple(pulled span) span {
	const negligible = 1e-7
	first, _ := slices.BinarySearch(post.Unknown, pulled.first)
	w, largest, felt := span{first: first}, 0.0, first-1
	for a := first; a < len(post.Unknown); a++ {
		row, value := post.factor[a], 0.0
		if i := post.Unknown[a]; i < pulled.end() {
			value = pulled.values[i-pulled.first]
		} else if post.factor.first(a) > felt {
			break
		}
		last := len(row) - 1
		value = (value - w.dot(span{a - last, row[:last]})) / row[last]
		w.values, largest = append(w.values, value), max(largest, math.Abs(value))
		if math.Abs(value) > negligible*largest {
			felt = a
		}
	}
	w.values = w.values[:felt+1-first]
	if len(w.values) == 0 {
		return span{}
	}
	return w
}

// addPrior adds the prior of one variable's knots, which lie a stride apart from a first one.
func addPrior(precision skyline, first, stride int, deviation, keep float64) {
	weight := 1 / (deviation * deviation * (1 - keep*keep))
	*precision.diagonal(first) += 1 / (deviation * deviation)
	for i := first + stride; i < len(precision); i += stride {
		*precision.diagonal(i) += weight
		*precision.diagonal(i - stride) += keep * keep * weight
		precision[i][len(precision[i])-1-stride] -= keep * weight
	}
}

// addLevels solves for the levels, and moves the unknowns' mean with them.
func (post *Posterior) addLevels(r Readings, w *wander) error {
	var variables []int
	for v, deviation := range w.deviations {
		if deviation > 0 {
			variables = append(variables, v)
		}
	}
	l := post.readLevels(r, w.spacing, variables)
	for first, v := range variables {
		addPrior(l.precision, first, len(variables), w.deviations[v], w.keeps[v])
	}
	if !l.precision.factorise() {
		return errSingular
	}
	l.precision.forward(l.pull)
	l.precision.backward(l.pull)
	moved := make([]float64, len(post.Unknown))
	l.addCouplings(moved, l.pull)
	post.factor.backward(moved)
	floats.Add(post.Mean, moved)
	post.levels = l
	return nil
}

// addCouplings adds W c to dst.
func (l *levels) addCouplings(dst, c []float64) {
	for j, k := range l.knots {
		vector.AddScaled(dst[k.coupling.first:k.coupling.end()], c[j], k.coupling.values)
	}
}

// addDraw adds to the unknowns' noise what a draw of the levels about their mean gives it.
func (l *levels) addDraw(dst []float64, variables int, noise func(index int) float64) {
	c := make([]float64, len(l.knots))
	for j, k := range l.knots {
		c[j] = noise(k.step*variables + k.variable)
	}
	l.precision.backward(c)
	l.addCouplings(dst, c)
}
