package plan

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"sda/engine/cpu"
	"sda/engine/metric"
	"sda/engine/tensor"
	"sda/internal/imputation"
	"sda/internal/posterior/table/correction"
	"sda/internal/seeded"
)

// shares are the blends of the Gaussian and the denoiser to choose from.
var shares = [...]float64{0, 0.2, 0.4, 0.6, 0.75, 0.9, 1}

// blendScores sums a variable's CRPS under each of the shares, over count hidden values.
type blendScores struct {
	crps  [len(shares)]float64
	count float64
}

// chooseSampling gives the sampler the fewest levels that fill hidden validation values nearly as well
// as any, and each variable its trust at that number. The sampler is run only if it is worthwhile.
func (p tableLearner) chooseSampling(ctx context.Context) error {
	const worthwhile, worthTwiceThePasses = 0.01, 0.005
	m, most := p.Model, tableLevels
	if p.budget >= ampleTime {
		most *= 2
	}
	chosen, trust, needed := tableLevels, tensor.Zeros(len(m.Mean)), worthwhile
	for levels := tableLevels / 2; levels <= most; levels *= 2 {
		m.Sampling.Fast.Levels = levels
		blend, gain, err := p.chooseTrust(ctx)
		if err != nil {
			return err
		}
		if gain >= needed {
			chosen, trust, needed = levels, blend, gain+worthTwiceThePasses
		}
	}
	m.Sampling.Fast.Levels, m.Tensors[imputation.TrustTensor] = chosen, trust
	return nil
}

// chooseTrust hides values in the validation blocks, and returns for each variable the blend of
// the Gaussian and the trained denoiser that fills them best. Gain is the share of the CRPS saved.
func (p tableLearner) chooseTrust(ctx context.Context) (trust tensor.Dense, gain float64, err error) {
	// A variable's own scores are weighed against so many of all the variables'.
	const mostSteps, leastCount, borrowed = 3600, 10, 100
	m, blocks := p.Model, p.joined(validation)
	scores := make([]blendScores, len(m.Mean))
	for number, steps := 0, 0; steps < mostSteps && number < min(6*len(blocks), 48); number++ {
		b := blocks[number%len(blocks)]
		b.to = min(b.to, b.from+max(mostSteps/len(blocks), 64))
		if err := p.scoreBlends(ctx, b, number, scores); err != nil {
			return trust, 0, err
		}
		steps += b.to - b.from
	}
	var pooled [len(shares)]float64
	for v := range scores {
		if s := &scores[v]; s.count >= leastCount && s.crps[0] > 0 {
			floats.Scale(1/s.crps[0], s.crps[:])
			floats.AddScaled(pooled[:], 1/float64(len(scores)), s.crps[:])
		}
	}
	trust = tensor.Zeros(len(scores))
	for v, s := range scores {
		if s.count >= leastCount && s.crps[0] > 0 {
			best := floats.MinIdx(floats.AddScaledTo(make([]float64, len(shares)), s.crps[:], borrowed/s.count, pooled[:]))
			trust.Data[v], gain = float32(shares[best]), gain+(1-s.crps[best])/float64(len(scores))
		}
	}
	return trust, gain, nil
}

// scoreBlends adds to scores those of one set of gaps in a block.
func (p tableLearner) scoreBlends(ctx context.Context, own block, number int, scores []blendScores) error {
	const members, hiddenShare = 4, 0.3
	m, variables, around := p.Model, len(scores), own
	for _, b := range p.joined(training, validation) {
		if b.series == own.series && b.from <= own.from && own.to <= b.to {
			around.from, around.to = max(own.from-2*m.Window, b.from), min(own.to+2*m.Window, b.to)
		}
	}
	piece, mask := p.piece(around), make([]bool, (own.to-own.from)*variables)
	truth := piece.Values.Data
	piece.Values = tensor.Of(slices.Clone(truth), piece.Values.Shape...)
	correction.InventGaps(mask, variables, hiddenShare, seeded.New("trust", p.Options.Seed, number))
	var hidden []int
	for j, isHidden := range mask {
		if i := (own.from-around.from)*variables + j; isHidden && !isGap(truth[i]) {
			hidden, piece.Values.Data[i] = append(hidden, i), float32(math.NaN())
		}
	}
	draws, err := imputation.DrawBoth(ctx, m, piece, imputation.Settings{Executor: cpu.New(), Members: members, Seed: p.Options.Seed + uint64(number)}, hidden)
	if err != nil {
		return err
	}
	blend, ensemble := make([]float64, members), tensor.Zeros(members, 1)
	for j, i := range hidden {
		scores[i%variables].count++
		for k, share := range shares {
			for member, value := range draws.Blend(blend, j, share) {
				ensemble.Data[member] = float32(value)
			}
			scores[i%variables].crps[k] += metric.CRPS(ensemble, truth[i:i+1])
		}
	}
	return nil
}
