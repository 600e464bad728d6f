package response

import (
	"context"
	"math"
	"slices"

	"sda/engine/tensor"
	"sda/internal/autoregression"
)

// shares are those of the members that a response may draw.
var shares = [...]float64{0, 0.25, 0.5, 0.75, 1}

// misses sums the sizes of the errors under each of the shares, and their squares.
type misses struct{ sizes, squares [len(shares)]float64 }

// share hides values of the column, and returns the share of a response under which they are best filled,
// in the column's own units. Neither the response nor the table's process has learned them.
func (c *cases) share(ctx context.Context, response *Response, heldOut [][]float64) (float64, error) {
	const worthwhile, triedSteps, mostRounds = 0.02, 8000, 6
	total := 0
	for _, part := range c.Parts {
		total += part.steps()
	}
	var sums misses
	length := min(total/folds+1, triedSteps/folds)
	// Of a long record, only one stretch in so many is tried.
	every := max(total/triedSteps, 1)
	for range min(triedSteps/total+1, mostRounds) {
		done := 0
		for i, part := range c.Parts {
			mask := c.hide(i)
			for from := 0; from < part.steps(); from += every * length {
				to := min(from+length, part.steps())
				table := c.Process.WithoutShare(float64(done+(from+to)/2) / float64(total))
				if err := c.try(ctx, &sums, [2]*autoregression.Process{table, response.Process}, i, from, mask[from:to], heldOut[i][from:to]); err != nil {
					return 0, err
				}
			}
			done += part.steps()
		}
	}
	best, lowest := 0.0, 1-worthwhile
	for k, share := range shares {
		if loss := (sums.sizes[k]/sums.sizes[0] + math.Sqrt(sums.squares[k]/sums.squares[0])) / 2; loss < lowest {
			best, lowest = share, loss
		}
	}
	return best, nil
}

// hide returns a mask of a part's steps: the column's own gaps at another time or, if those are few or very many, invented ones.
func (c *cases) hide(part int) []bool {
	const leastGaps, mostShare = 8, 0.6
	isRead, gaps, missing := c.isRead[part], 0, 0
	mask, shift := make([]bool, len(isRead)), c.Options.Random.IntN(len(isRead))
	for step, is := range isRead {
		if is {
			continue
		}
		mask[(step+shift)%len(mask)], missing = true, missing+1
		if step == 0 || isRead[step-1] {
			gaps++
		}
	}
	if gaps < leastGaps || float64(missing) > mostShare*float64(len(mask)) || missing < len(mask)/50 {
		return c.Invent(len(mask))
	}
	return mask
}

// try adds the errors at the masked steps of a stretch of a part, of the table's process and the response's.
// Both are given all other values.
func (c *cases) try(ctx context.Context, sums *misses, processes [2]*autoregression.Process, part, from int, mask []bool, predicted []float64) error {
	departures, columns := c.Parts[part].Departures.Range(from, from+len(mask)), c.Parts[part].columns()
	all := autoregression.Readings{Values: tensor.Of(slices.Clone(departures.Data), departures.Shape...)}
	var steps []int
	for step, isHidden := range mask {
		if isHidden || !c.isRead[part][from+step] {
			all.Values.Data[step*columns+c.column], steps = float32(math.NaN()), append(steps, step)
		}
	}
	var means [2][]float64
	for k, readings := range []autoregression.Readings{all, less(all, c.column, predicted)} {
		post, err := processes[k].Condition(ctx, readings)
		if err != nil {
			return err
		}
		for a, deviation := range post.Deviations() {
			means[k] = append(means[k], c.Mean(part, from+steps[a], c.column, post.Mean[a]+float64(k)*predicted[steps[a]], deviation))
		}
	}
	for a, step := range steps {
		for k := 0; c.isRead[part][from+step] && k < len(shares); k++ {
			miss := means[0][a] + shares[k]*(means[1][a]-means[0][a]) - float64(c.Parts[part].Values.Data[(from+step)*columns+c.column])
			sums.sizes[k], sums.squares[k] = sums.sizes[k]+math.Abs(miss), sums.squares[k]+miss*miss
		}
	}
	return nil
}
