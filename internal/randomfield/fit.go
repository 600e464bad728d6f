package randomfield

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"sda/engine/graph"
	"sda/engine/tensor"
)

// Record is what a Gaussian is fitted to, and how.
type Record struct {
	Grid
	// Blocks has a measured value, and a block that is not held out. [Fit] leaves the
	// field in them, without the climate, and with guesses or draws in the gaps.
	Blocks []Block
	// Local says, for the constant and then each known input, whether the record is long
	// enough to give each cell its own weight. Otherwise each variable has one.
	Local []bool

	Executor graph.Executor
	Seed     uint64
	// Work is about how many values the rounds may solve for, in all. A value counts for
	// more where that takes many iterations.
	Work int
	// Deadline, unless zero, cuts the rounds short if the machine is slow.
	Deadline time.Time
}

// crop is the size of the boxes that give a spectrum its rough shape.
var crop = [3]int{12, 48, 48}

// The shares of the work that the overall spectrum and the volatility take. The patterns
// take the rest, if there are any.
const overallShare, volatilityShare = 0.25, 0.06

type fitter struct {
	Record
	training, heldOut []Block
	// seen marks the places of a state that were ever measured, and gapShare is the
	// share of their values that were not.
	seen     []bool
	gapShare float64
	random   *rand.Rand

	// deviations has, for each training block that was completed, a draw of its gaps' error.
	deviations map[int]tensor.Dense

	// spent is the work so far.
	spent int

	climate Climate
	model   *Gaussian
}

// Fit learns a record's climate and Gaussian. It first fits a stationary field to the
// measured values alone. If the record is long enough it then goes on in rounds: draw
// the gaps from the posterior, find the patterns of the completed record, and let the
// held-out blocks decide how much is the patterns' and how much is stationary.
func Fit(ctx context.Context, r Record) (*Gaussian, Climate, error) {
	f := newFitter(r)
	if err := f.fitClimate(ctx); err != nil {
		return nil, Climate{}, err
	}
	k, work, deadline := f.patternCount(), int(overallShare*float64(r.Work)), r.Deadline
	if k > 0 && !deadline.IsZero() {
		deadline = time.Now().Add(time.Until(deadline) / 2)
	}
	err := f.fitOverall(ctx, work, deadline)
	if err == nil && k > 0 && !isPast(r.Deadline) {
		err = f.tryPatterns(ctx, k, r.Work-work)
	}
	if err == nil && r.IsTiled() && !isPast(r.Deadline) {
		err = f.fitCoarse(ctx, work)
	}
	if err == nil {
		err = f.fitVolatility(ctx, int(volatilityShare*float64(r.Work)))
	}
	f.fitAxes()
	return f.model, f.climate, err
}

func isPast(deadline time.Time) bool { return !deadline.IsZero() && time.Now().After(deadline) }

func newFitter(r Record) *fitter {
	f := &fitter{Record: r, deviations: map[int]tensor.Dense{}, seen: make([]bool, r.Size()), random: rand.New(rand.NewPCG(r.Seed, 0))}
	f.climate = Climate{tensor.Zeros(len(r.Local), r.Size()), tensor.Zeros(len(r.Local), r.Variables)}
	f.model = &Gaussian{Grid: r.Grid}
	steps, measured := 0, 0
	for _, b := range r.Blocks {
		if b.HeldOut {
			f.heldOut = append(f.heldOut, b)
		} else {
			f.training = append(f.training, b)
		}
		for step := range b.Steps() {
			for i, is := range b.Measured[step*len(f.seen):][:len(f.seen)] {
				f.seen[i] = f.seen[i] || is
			}
		}
		steps, measured = steps+b.Steps(), measured+count(b.Measured)
	}
	f.gapShare = 1 - float64(measured)/float64(steps*count(f.seen))
	return f
}

// replace makes the model one with other parts.
func (f *fitter) replace(overall, spectrum tensor.Dense, patterns *Patterns) {
	next := &Gaussian{Grid: f.Grid, Scale: f.model.Scale, Nugget: f.model.Nugget, Overall: overall, Spectrum: spectrum, Patterns: patterns}
	if patterns != nil {
		next.tables = f.model.tables // The overall spectrum no longer changes.
	}
	f.model = next
}

// round is one revision of the spectrum.
type round struct {
	// work is its share of the values, and step how far it moves.
	work, step float64
	// doubt is how many modes a knot needs to go half its own way, and not its neighbours'.
	doubt float64
	// whole says that it looks at tiles, not at crops.
	whole bool
}

// Early rounds are far off, and so need few values. Late ones move less and doubt more,
// which averages their noise.
var (
	overallRounds = []round{
		{0.03, 1, 12, false}, {0.03, 1, 12, false}, {0.04, 1, 12, false}, {0.05, 1, 12, false}, {0.05, 1, 12, false},
		{0.2, 1, 12, true}, {0.25, 0.8, 24, true}, {0.35, 0.6, 40, true},
	}
	sharingRounds = []round{{0.15, 1, 40, false}, {0.15, 1, 40, false}, {0.3, 1, 40, true}, {0.4, 0.7, 40, true}}
	coarseRounds  = []round{{0.1, 1, 40, true}, {0.1, 0.7, 40, true}, {0.2, 0.5, 40, true}}
)

// fitOverall fits a stationary field to all the blocks.
func (f *fitter) fitOverall(ctx context.Context, work int, deadline time.Time) error {
	spectrum := f.FirstSpectrum()
	f.replace(spectrum, spectrum, nil)
	for _, r := range overallRounds {
		// Crops are cheap, and without them there is no fit to speak of.
		if r.whole && isPast(deadline) {
			break
		}
		e, err := f.gather(ctx, f.Blocks, r, work, deadline)
		if err != nil {
			return err
		}
		spectrum = e.revised(r.step, r.doubt)
		f.replace(spectrum, spectrum, nil)
	}
	return nil
}

// partSize returns the largest size, up to a given one, that a part of the blocks can have.
func (f *fitter) partSize(most [3]int) [3]int {
	longest := 0
	for _, b := range f.Blocks {
		longest = max(longest, b.Steps())
	}
	return [3]int{min(most[0], longest), min(most[1], f.Tile[1]), min(most[2], f.Tile[2])}
}

// fitCoarse revises the spectrum of the coarse cells' means. They cost little, and show the
// longest waves over the whole grid.
func (f *fitter) fitCoarse(ctx context.Context, work int) error {
	g, blocks := f.model, f.Blocks
	if g.Patterns != nil {
		blocks = f.heldOut
	}
	g.split.Do(g.splitScales)
	c := &fitter{Record: Record{Grid: g.coarse.Grid, Executor: f.Executor}, model: g.coarse, random: f.random}
	for _, i := range f.random.Perm(len(blocks)) {
		if len(c.Blocks)*c.Values(Box{Size: c.Tile}) < work {
			c.Blocks = append(c.Blocks, g.coarseBlock(blocks[i]))
		}
	}
	for _, r := range coarseRounds {
		e, err := c.gather(ctx, c.Blocks, r, work, f.Deadline)
		if err != nil {
			return err
		}
		spectrum, overall := e.revised(r.step, r.doubt), c.model.Overall
		if g.Patterns == nil {
			overall = spectrum
		}
		c.replace(overall, spectrum, c.model.Patterns)
	}
	f.replace(g.Overall, g.Spectrum, g.Patterns)
	f.model.Coarse = c.model.Spectrum
	return nil
}

// gather collects a round's evidence from some blocks.
func (f *fitter) gather(ctx context.Context, blocks []Block, r round, work int, deadline time.Time) (*evidence, error) {
	const leastSteps, leastValues = 6, 12_000
	values := max(int(r.work*float64(work)), leastValues)
	size := f.partSize(crop)
	least := f.partSize([3]int{leastSteps})[0]
	// A tile that is beyond the round's means gives way to a smaller one.
	if r.whole {
		side := math.Sqrt(min(1, 1.5*float64(values)/float64(least*f.Variables*f.Tile[1]*f.Tile[2])))
		size = [3]int{0, max(size[1], int(side*float64(f.Tile[1]))), max(size[2], int(side*float64(f.Tile[2])))}
	}
	perStep := f.Variables * size[1] * size[2]
	size[0] = max(size[0], least, values/perStep)
	size = f.partSize(size)

	var parts []Part
	draws, available := 1, 0
	for _, b := range blocks {
		available += len(b.Measured)
	}
	if available <= values && perStep == f.Size() {
		// Work that the record cannot use goes into more draws, whose noise then matters less.
		draws = min(values/available, 3)
		for _, b := range blocks {
			parts = append(parts, f.Part(b, Box{Size: [3]int{b.Steps(), f.X, f.Y}}))
		}
	} else {
		for left := min(values, 2*available); left > 0; left -= size[0] * perStep {
			part, _ := f.RandomPart(blocks, size, f.random)
			parts = append(parts, part)
		}
	}
	e := newEvidence(f.model, size)
	for i, part := range parts {
		if i > 0 && isPast(deadline) {
			break
		}
		if err := e.add(ctx, f.Executor, part, draws, f.random.Uint64()); err != nil {
			return nil, err
		}
	}
	f.spent += e.work
	return e, nil
}

// addPatterns gives the model k patterns. What is drawn into the gaps leans on the last
// patterns, so the more gaps there are, the more passes it takes, as far as the work allows.
func (f *fitter) addPatterns(ctx context.Context, k, work int) error {
	const firstWeight, mostPasses = 0.7, 8
	weights := slices.Repeat([]float64{firstWeight}, k)
	spectrum := tensor.Of(slices.Clone(f.model.Overall.Data), f.model.Overall.Shape...)
	for v := range f.Variables {
		logs := spectrum.At(v).At(logAmplitude).Data
		for i := range logs {
			logs[i] += float32(math.Log(1-firstWeight) / 2)
		}
	}
	passes, sharing, end := 1, work/3, f.spent+work
	if f.gapShare > 0 {
		passes, sharing = int(min(math.Ceil(math.Log(0.02)/math.Log(f.gapShare)), mostPasses)), work/8
	}
	for pass := range passes {
		rounds, began := sharingRounds, f.spent
		if f.gapShare > 0 {
			if err := f.complete(ctx, f.spent+work/2); err != nil {
				return err
			}
			f.refitTrend()
		}
		patterns, err := f.fitPatterns(ctx, k)
		if err != nil {
			return err
		}
		if pass > 0 {
			rounds, spectrum = rounds[2:], f.model.Spectrum
		}
		f.replace(f.model.Overall, spectrum, patterns.weighted(weights))
		if err := f.share(ctx, patterns, weights, rounds, sharing); err != nil || f.model.Patterns == nil {
			return err
		}
		if f.spent+(f.spent-began)/2 > end || isPast(f.Deadline) {
			break
		}
	}
	return nil
}

// share lets the held-out blocks revise the patterns' weights and the other parts. It gives
// the patterns up where they make solves very long and the field is so smooth that it can
// have no detail that is tied to places.
func (f *fitter) share(ctx context.Context, patterns *Patterns, weights []float64, rounds []round, work int) error {
	const tooManyIterations = 90
	for _, r := range rounds {
		if r.whole && isPast(f.Deadline) {
			break
		}
		e, err := f.gather(ctx, f.heldOut, r, work, f.Deadline)
		if err != nil {
			return err
		}
		if e.iterations > tooManyIterations && e.isThinned {
			f.replace(f.model.Overall, f.model.Overall, nil)
			break
		}
		e.reweigh(weights, r.step)
		f.replace(f.model.Overall, e.revised(r.step, r.doubt), patterns.weighted(weights))
		f.model.Nugget = e.revisedNugget(r.step)
	}
	return nil
}

// complete gives the gaps of the training blocks the posterior's mean and a deviation, until so much work has
// been spent. The other blocks keep their last guesses.
func (f *fitter) complete(ctx context.Context, end int) error {
	seed, began := f.random.Uint64(), time.Now()
	for _, i := range f.random.Perm(len(f.training)) {
		b := f.training[i]
		// Half of the time that is left is kept for what follows.
		if f.spent+len(b.Measured) > end || !f.Deadline.IsZero() && time.Since(began) > time.Until(f.Deadline) {
			break
		}
		deviations, work, err := f.model.complete(ctx, f.Executor, b, Draw{Kind: Mean}, Draw{Deviation, seed, i})
		if err != nil {
			return err
		}
		f.deviations[i], f.spent = deviations[0], f.spent+work
	}
	return nil
}

// Complete replaces the gaps of a block by a draw from the posterior.
func (g *Gaussian) Complete(ctx context.Context, on graph.Executor, b Block, d Draw) error {
	_, _, err := g.complete(ctx, on, b, d)
	return err
}

// complete puts the first draw in a block's gaps, and returns the others, which are 0 outside
// them. It also returns the work that took, in the unit of [Record.Work].
func (g *Gaussian) complete(ctx context.Context, on graph.Executor, b Block, draws ...Draw) (others []tensor.Dense, work int, err error) {
	drawn := make([]tensor.Dense, len(draws))
	for i := range drawn {
		drawn[i] = tensor.Zeros(b.Values.Shape...)
	}
	for _, tile := range g.Tiles(0, b.Steps()) {
		p, err := g.Condition(ctx, on, tile.Box, g.Part(b, tile.Box).Readings())
		if err != nil {
			return nil, 0, err
		}
		p.Rough = true
		err = p.Solve(ctx, draws, func(i int, s Solution) error {
			for at := range g.Shares(tile, 0) {
				if !b.Measured[at.Outer] {
					drawn[i].Data[at.Outer] += at.Weight * s.Field[at.Inner]
				}
			}
			return nil
		})
		if err != nil {
			return nil, 0, err
		}
		work += p.work(len(draws))
	}
	for i, measured := range b.Measured {
		if !measured {
			b.Values.Data[i] = drawn[0].Data[i]
		}
	}
	return drawn[1:], work, nil
}
