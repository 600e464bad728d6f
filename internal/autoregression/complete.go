package autoregression

import (
	"context"
	"math/rand/v2"
	"slices"

	"sda/engine/tensor"
)

// Complete returns the values with a draw in each gap. It ignores their noise.
func (p *Process) Complete(ctx context.Context, r Readings, random *rand.Rand) (tensor.Dense, error) {
	const work = 2e9
	x := tensor.Of(slices.Clone(r.Values.Data), r.Values.Shape...)
	r.Bounds = slices.Clone(r.Bounds)
	return x, p.redraw(ctx, x, r, work, mostRounds, random)
}

// redraw draws the gaps of r into x, a stretch at a time, given what x holds around
// that stretch. It shortens the reach to keep to about so many multiplications. The bounds
// keep their stand-ins, so that a few rounds of propagation are enough when they are drawn again.
func (p *Process) redraw(ctx context.Context, x tensor.Dense, r Readings, work float64, rounds int, random *rand.Rand) error {
	const mostValues = 1 << 17
	r.Noise = nil
	bounds := r.Bounds
	if len(bounds) > 0 && !slices.ContainsFunc(bounds, func(b Bound) bool { return b.IsPiled }) {
		work /= 20
	}
	steps, v := x.Shape[0], p.Variables()
	length := max(mostValues/v, 64)
	for from := 0; from < steps; from += length {
		to := min(from+length, steps)
		own := r.Range(from, to)
		unknown := own.unknown()
		if len(unknown) == 0 {
			continue
		}
		short := p.within(unknown, work*float64(to-from)/float64(steps))
		first, end := max(from-short.Reach(), 0), min(to+short.Reach(), steps)
		around := Readings{Values: tensor.Of(slices.Clone(x.Range(first, end).Data), end-first, v), Bounds: own.Bounds}
		copy(around.Values.Data[(from-first)*v:], own.Values.Data)
		for i := range around.Bounds {
			around.Bounds[i].Index += (from - first) * v
		}
		post, err := short.condition(ctx, around, rounds)
		if err != nil {
			return err
		}
		for k := 0; len(post.bounds) == len(own.Bounds) && k < len(own.Bounds); k++ {
			bounds[k].standIn = post.bounds[k].standIn
		}
		bounds = bounds[len(own.Bounds):]
		for a, value := range post.Draw(1, func(_, _, _ int) float64 { return random.NormFloat64() })[0] {
			x.Data[first*v+post.Unknown[a]] = float32(value)
		}
	}
	return nil
}
