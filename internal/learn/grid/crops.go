package grid

import (
	"context"
	"math/rand/v2"
	"slices"

	"sda/engine/tensor"
	"sda/internal/learn/plan"
	"sda/internal/posterior"
	"sda/internal/posterior/grid"
	"sda/internal/randomfield"
	"sda/internal/seeded"
)

const (
	// cropSide bounds the cells a side of what the network trains on.
	cropSide = 48
	// maskedWeight is the weight in the loss of a place that never has a value. Without
	// any, nothing would restrain the network there.
	maskedWeight = 0.3
)

// exampleSize returns the steps, and the cells along x and y, of one example in a batch.
func (p Learner) exampleSize() [3]int {
	g := p.grid()
	return [3]int{p.Model.Window, min(g.Tile[1], cropSide), min(g.Tile[2], cropSide)}
}

// crop is a box of the record, standardised and with its gaps drawn from the posterior.
// Examples are windows of it.
type crop struct {
	version int
	// values and weights are [step, x, y, variable]. A drawn value is read, but has no
	// weight in the loss.
	values, weights []float32
	// known is [step, input], and fields [x, y, field].
	known, fields tensor.Dense
}

// pool is crops that are spread evenly over some stretches of the record. Each is made
// when it is first needed, and again when a later version is asked for.
type pool struct {
	Learner
	purpose string
	// stretches are each at least a window long, and have so many steps in all.
	stretches []plan.Block
	steps     int
	// length is the most steps in a crop, and values its most values.
	length, values int
	crops          []*crop
}

func (p Learner) newPool(r plan.Role, purpose string, mostValues int) *pool {
	size, g := p.exampleSize(), p.grid()
	l := &pool{Learner: p, purpose: purpose}
	l.stretches = slices.DeleteFunc(p.Joined(r), func(b plan.Block) bool { return b.To-b.From < size[0] })
	longest := 0
	for _, b := range l.stretches {
		l.steps, longest = l.steps+b.To-b.From, max(longest, b.To-b.From)
	}
	l.length = max(min(p.Model.Field.Tile[0], longest), size[0])
	l.values = l.length * g.Variables * size[1] * size[2]
	// The crops overlap, since a window must lie within one.
	l.crops = make([]*crop, max(min(3*l.steps*g.Size()/2, mostValues)/l.values, 2))
	return l
}

func (l *pool) get(ctx context.Context, i, version int) (*crop, error) {
	if c := l.crops[i]; c != nil && c.version == version {
		return c, nil
	}
	random := seeded.New(l.purpose, l.Options.Seed, version*len(l.crops)+i)
	// Once the network has learned something, it draws the gaps better than the Gaussian.
	record := l.Model.Training
	c, err := l.make(ctx, (float64(i)+random.Float64())/float64(len(l.crops)), version > 0 && record.Loss < 0.95*record.Untrained, random)
	if err == nil {
		c.version, l.crops[i] = version, c
	}
	return c, err
}

// around returns a crop's length of steps, about a share of the way through the stretches.
func (l *pool) around(share float64) plan.Block {
	i, step := 0, min(int(share*float64(l.steps)), l.steps-1)
	for ; step >= l.stretches[i].To-l.stretches[i].From; i++ {
		step -= l.stretches[i].To - l.stretches[i].From
	}
	b := l.stretches[i]
	length := min(l.length, b.To-b.From)
	b.From = min(max(b.From+step-length/2, b.From), b.To-length)
	b.To = b.From + length
	return b
}

func (l *pool) make(ctx context.Context, share float64, byNetwork bool, random *rand.Rand) (*crop, error) {
	g, climate := l.Model.RandomField()
	whole, size := l.standardBlock(l.around(share)), l.exampleSize()
	climate.Remove(whole)
	part, _ := g.RandomPart([]randomfield.Block{whole}, [3]int{whole.Steps(), size[1], size[2]}, random)
	masked, weights, gaps := randomfield.Crop(g.Grid, part.Box, l.Census.Masked), make([]float32, len(part.Values)), 0
	for i, measured := range part.Measured {
		switch {
		case measured:
			// An untrained network then has a loss of about 1, however many gaps there are.
			weights[i] = float32(1 / (1 - l.Census.GapShare))
		case masked[i%len(masked)]:
			weights[i] = maskedWeight
		default:
			gaps++
		}
	}
	if slices.Contains(part.Measured, false) || part.Noise != nil {
		// A few gaps are not worth the network's time.
		drawer := grid.Drawer{Model: l.Model, Network: byNetwork && 10*gaps >= len(weights), Rough: true}
		settings := posterior.Settings{Executor: l.Options.Executor, Members: 1, Seed: random.Uint64()}
		settings.Levels = min(l.Model.Field.Sampler.Levels, 6)
		drawn, err := drawer.DrawBox(ctx, grid.Box{Box: part.Box, Readings: part.Readings(), Known: whole.Known}, settings)
		if err != nil {
			return nil, err
		}
		// An exact value stays. A noisy one gives way to the draw, which has less of the noise.
		for i, value := range drawn.Ensemble.Data {
			if !part.Measured[i] || part.NoiseAt(i) > 0 {
				part.Values[i] = value
			}
		}
	}
	c, ones := &crop{known: whole.Known, fields: l.fieldsIn(part.Box)}, slices.Repeat([]float32{1}, g.Variables)
	for step := range whole.Steps() {
		from, to := step*len(masked), (step+1)*len(masked)
		c.values = append(c.values, interleave(part.Values[from:to], climate.Gains(whole.Known.At(step).Data))...)
		c.weights = append(c.weights, interleave(weights[from:to], ones)...)
	}
	return c, nil
}
