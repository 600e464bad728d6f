// Package correction improves on the Gaussian posterior of a table's gaps.
//
// A Gaussian's spread is the same in calm and in storm, its errors are symmetric, and
// its mean is linear in what was measured. Two corrections are learned, by hiding
// measured values and comparing them with the posterior. [Volatility] rescales the
// spread. A [Network] then gives each gap a distribution of its own. Both move each
// draw by a rising function, so the members keep the posterior's ranks, and with them
// its correlations between steps and columns.
package correction

import (
	"context"
	"math"

	"sda/engine/tensor"
	"sda/internal/autoregression"
)

// Stretch is consecutive steps of a table, in standardised units.
type Stretch struct {
	// Readings are departures from Trend, which is [step, column].
	autoregression.Readings
	Trend tensor.Dense
	// Known is [step, input], and may have no inputs.
	Known   tensor.Dense
	Columns []Column
}

// Column describes the values that a trend and a departure add up to.
type Column struct {
	// Spread is their standard deviation.
	Spread float64
	// Floor is the level below which the physical value falls no further. It may be -Inf.
	Floor float64
	// Physical returns the value in its own units.
	Physical func(level float64) float64
}

func (s Stretch) steps() int { return s.Values.Shape[0] }

// Range returns the steps from up to to, which share the stretch's memory.
func (s Stretch) Range(from, to int) Stretch {
	return Stretch{s.Readings.Range(from, to), s.Trend.Range(from, to), s.Known.Range(from, to), s.Columns}
}

// What is known of each cell, a column at a step. Each is of about unit size.
const (
	// departure is the measured value or the posterior mean, and level adds the trend.
	departure = iota
	level
	// nearZero is 1 where a column lies on its floor, and falls as it rises.
	nearZero
	unknown
	// logDeviation is the posterior's, for unknown cells.
	logDeviation
	// surprise is how far a measured value lies from what all the other values suggest.
	surprise
	surpriseSize
	// rise and bend are the first and second differences along time.
	rise
	bend
	// The unrests are logarithms of the mean size of surprises: of the column within a
	// few steps, a few dozen and a few hundred, and of all columns within the first two.
	nearUnrest
	middleUnrest
	farUnrest
	nearUnrestOfAll
	middleUnrestOfAll
	// sparseness is the share of the column's nearby cells that are unknown.
	sparseness
	features
)

// Gaps is the Gaussian posterior of a stretch, with what the corrections read.
type Gaps struct {
	Stretch
	*autoregression.Posterior
	// deviations has one for each unknown, and cells is [step, column, feature].
	deviations []float64
	cells      tensor.Dense
}

// Describe finds a stretch's posterior.
func Describe(ctx context.Context, process *autoregression.Process, s Stretch) (*Gaps, error) {
	post, err := process.Condition(ctx, s.Readings)
	if err != nil {
		return nil, err
	}
	steps, columns := s.steps(), len(s.Columns)
	g := &Gaps{Stretch: s, Posterior: post, deviations: post.Deviations(), cells: tensor.Zeros(steps, columns, features)}
	x := make([]float64, len(s.Values.Data))
	for i, value := range s.Values.Data {
		x[i] = float64(value)
	}
	for a, i := range post.Unknown {
		x[i] = post.Mean[a]
		g.cell(i)[unknown], g.cell(i)[logDeviation] = 1, logDeviationOf(g.deviations[a])
	}
	surprises, tightness := process.Surprises(x)
	for i, value := range x {
		cell, c, total := g.cell(i), s.Columns[i%columns], value+float64(s.Trend.Data[i])
		cell[departure] = squash(value)
		c.describe(cell, total)
		if cell[unknown] == 0 {
			cell[surprise] = squash(surprises[i])
			cell[surpriseSize] = max(cell[surprise], -cell[surprise])
		}
		if i >= columns && i+columns < len(x) {
			before, after, unit := x[i-columns], x[i+columns], tightness[i%columns]
			cell[rise], cell[bend] = squash((after-before)*unit/4), squash((value-(before+after)/2)*unit)
		}
	}
	g.addUnrest(surprises)
	return g, nil
}

// describe sets the features of a cell that follow from the sum of its trend and its departure.
func (c Column) describe(cell []float32, total float64) {
	cell[level], cell[nearZero] = squash(total/c.Spread), float32(1/(1+2*max(total-c.Floor, 0)))
}

func logDeviationOf(deviation float64) float32 { return float32(1 + math.Log(deviation)/2) }

func (g *Gaps) cell(index int) []float32 { return g.cells.Data[index*features:][:features] }

// squash is nearly the identity within ±1, and grows as a root beyond.
func squash(x float64) float32 { return float32(x / math.Sqrt(math.Sqrt(1+x*x/2))) }

// normalSize is the mean size of a standard normal value.
const normalSize = math.Sqrt2 / math.SqrtPi

// addUnrest takes means of the surprises' sizes with weights that fall exponentially.
// Each mean includes a little of the usual size, which is all that is left of it deep in a gap.
func (g *Gaps) addUnrest(surprises []float64) {
	const largest, usual = 12, 0.3
	steps, columns := g.steps(), len(g.Columns)
	sizes, weights := make([]float64, len(surprises)), make([]float64, len(surprises))
	for scale, reach := range []float64{2, 12, 72} {
		for i, s := range surprises {
			weights[i] = float64(1 - g.cell(i)[unknown])
			sizes[i] = weights[i] * min(math.Abs(s)/normalSize, largest)
		}
		keep := math.Exp(-1 / reach)
		spread(sizes, columns, keep)
		spread(weights, columns, keep)
		for step := range steps {
			size, weight := usual, usual
			for i := step * columns; i < (step+1)*columns; i++ {
				g.cell(i)[nearUnrest+scale] = float32(math.Log((sizes[i] + usual) / (weights[i] + usual)))
				if size, weight = size+sizes[i], weight+weights[i]; scale == 1 {
					g.cell(i)[sparseness] = float32(1 - weights[i]*(1-keep)/(1+keep))
				}
			}
			for i, all := step*columns, float32(math.Log(size/weight)); i < (step+1)*columns && scale < 2; i++ {
				g.cell(i)[nearUnrestOfAll+scale] = all
			}
		}
	}
}

// spread replaces x, [step, column], by the sums Σ keep^|t - u| x(u) along each column.
func spread(x []float64, columns int, keep float64) {
	// Without this floor, a long gap would fill with subnormal numbers, which are slow.
	const least = 1e-30
	for column := range columns {
		forward, last := 0.0, len(x)-columns+column
		for i := column; i <= last; i += columns {
			forward = keep*forward + x[i] + least
			x[i] = forward
		}
		for i := last - columns; i >= 0; i -= columns {
			x[i] = (1-keep*keep)*x[i] + keep*x[i+columns]
		}
	}
}
