package correction

import (
	"math"

	"sda/engine/tensor"
)

// KeepTotal rescales the spread of a column that is mostly in a pile, so that if all its values were drawn
// deep in a gap they would add up to what they do. Such a total hangs on the far tail: a spread that is 3% too
// wide gives a tenth more rain, which no fit to the sizes of errors notices.
//
// Mean and deviation are those of the column's departures deep in a gap, and expected gives its
// mean in its own units, from a level and a deviation.
func (v Volatility) KeepTotal(r *Record, column int, mean, deviation float64, expected func(level, deviation float64) float64) {
	// The change is at most a share of the spread, and is damped where the total hardly depends on it.
	const mostSampled, probe, mostChange, damping = 4000, 0.05, 0.15, 0.5
	columns, every := r.Process.Variables(), totalSteps(r.Training)/mostSampled+1
	var measured, drawn, widened, count, sampled float64
	for _, part := range r.Parts {
		c, levels := part.Columns[column], part.levels(column)
		deep := &Gaps{Stretch: part, cells: tensor.Zeros(1, columns, features)}
		for step, own := range levels {
			if math.IsNaN(own) {
				continue
			}
			measured, count = measured+c.Physical(own), count+1
			if math.Mod(float64(step)*math.Phi, 1)*float64(every) >= 1 {
				continue
			}
			deep.Known = part.Known.Range(step, step+1)
			usual, cell := mean+float64(part.Trend.Data[step*columns+column]), deep.cell(column)
			c.describe(cell, usual)
			cell[logDeviation], cell[sparseness] = logDeviationOf(deviation), 1
			spread := deviation * v.scale(deep.cues(nil, column), column)
			drawn, widened, sampled = drawn+expected(usual, spread), widened+expected(usual, (1+probe)*spread), sampled+1
		}
	}
	if measured > 0 && drawn > 0 && widened > 0 {
		elasticity, excess := math.Log(widened/drawn)/math.Log(1+probe), math.Log(drawn/sampled/(measured/count))
		change := -excess * elasticity / (elasticity*elasticity + damping*damping)
		v.Data[column*v.Shape[1]] += float32(min(max(change, -mostChange), mostChange))
	}
}

// levels returns a column's trend plus its departure at each step. That is the corner for a value in a pile, and NaN for a gap.
func (s Stretch) levels(column int) []float64 {
	columns, levels := len(s.Columns), make([]float64, s.steps())
	for step := range levels {
		levels[step] = float64(s.Values.Data[step*columns+column] + s.Trend.Data[step*columns+column])
	}
	for _, b := range s.Bounds {
		if b.IsPiled && b.Index%columns == column {
			levels[b.Index/columns] = b.Limit + float64(s.Trend.Data[b.Index])
		}
	}
	return levels
}
