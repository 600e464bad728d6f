package classic

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"sda/engine/observe"
	"sda/engine/tensor"
	"sda/internal/seeded"
)

// ParticleFilter runs the bootstrap particle filter (Gordon et al. 1993):
// particles follow the system, and are resampled by their likelihood at each
// observed step. Members are the ancestral lines of some of the last particles.
// As particles grow many, they are draws from the exact posterior.
//
// effective is the least effective number of particles at any step. Where it is
// not well above the number of members, the filter has collapsed.
func ParticleFilter(ctx context.Context, p Problem, particles int) (ensemble tensor.Dense, effective float64, err error) {
	if err := p.checkFilter(particles); err != nil {
		return tensor.Dense{}, 0, err
	}
	const spacing = 4
	rng := seeded.New("particle filter", p.Seed, 0)
	first, err := p.firstStates(ctx, particles, spacing, rng)
	if err != nil {
		return tensor.Dense{}, 0, err
	}
	tree := genealogy{size: p.System.Layout.Size(), count: particles, states: [][]float32{first}, offsets: make([]offsetBelief, len(p.Observations.Instruments()))}
	effective = float64(particles)
	for step, due := range p.byStep() {
		if step > 0 {
			tree.advance(p, rng)
		}
		var survivors []int32
		if len(due) > 0 {
			weights, size := tree.weigh(p.Observations, due)
			survivors, effective = resample(weights, rng), min(effective, size)
			tree.passOnOffsets(survivors)
		}
		tree.survivors = append(tree.survivors, survivors)
		if err := p.tick(ctx, step+1, p.Observations.Length); err != nil {
			return tensor.Dense{}, 0, err
		}
	}
	ensemble = p.newEnsemble()
	for member, particle := range rng.Perm(particles)[:p.Members] {
		for step := p.Observations.Length - 1; step >= 0; step-- {
			particle = tree.source(step, particle)
			copy(ensemble.At(member).At(step).Data, tree.states[step][particle*tree.size:])
		}
	}
	ensemble, err = finite(ensemble)
	return ensemble, effective, err
}

func (p Problem) checkFilter(particles int) error {
	if err := p.check(); err != nil {
		return err
	}
	if p.System.Noise == 0 {
		return fmt.Errorf("%w: %s has no model noise, so the copies that a particle filter makes never part, and one particle soon has all the weight",
			ErrInapplicable, p.System.Name)
	}
	if particles < p.Members {
		return fmt.Errorf("%d particles are fewer than the %d members", particles, p.Members)
	}
	return p.fits(particles)
}

// hopeless is a misfit so large that rounding ties the particles' weights,
// which must not pass for health.
const hopeless = 1e12

// A genealogy holds every step's particles, and who descends from whom.
type genealogy struct {
	size, count int
	states      [][]float32 // [step][particle, state], before resampling
	survivors   [][]int32   // [step][particle]; nil where nothing was observed
	offsets     []offsetBelief
}

// An offsetBelief is the posterior of an instrument's offset, in units of its prior std, given
// each particle's past. That is Gaussian, so the filter need not draw the offset.
type offsetBelief struct {
	// gained is the precision beyond the prior's 1, which is the same for all the particles.
	gained float64
	means  []float64
}

// absorb updates the belief with a reading that holds u times the offset, in units of its std.
// It leaves each particle's misfit as a standard normal score, given that particle's past.
func (b *offsetBelief) absorb(misfits []float64, u float64) {
	if b.means == nil {
		b.means = make([]float64, len(misfits))
	}
	deviation := math.Sqrt(1 + u*u/(1+b.gained))
	b.gained += u * u
	for particle, misfit := range misfits {
		misfit += u * b.means[particle]
		b.means[particle] -= u * misfit / (1 + b.gained)
		misfits[particle] = misfit / deviation
	}
}

// passOnOffsets gives each copy of a particle its source's beliefs.
func (g *genealogy) passOnOffsets(survivors []int32) {
	for _, belief := range g.offsets {
		for place, before := 0, slices.Clone(belief.means); place < len(before); place++ {
			belief.means[place] = before[survivors[place]]
		}
	}
}

// source returns the particle of a step whose copy took the given place.
func (g *genealogy) source(step, place int) int {
	if g.survivors[step] == nil {
		return place
	}
	return int(g.survivors[step][place])
}

func (g *genealogy) advance(p Problem, rng *rand.Rand) {
	last := len(g.states) - 1
	next, x := make([]float32, g.count*g.size), make([]float64, g.size)
	for particle := range g.count {
		for i, v := range g.states[last][g.source(last, particle)*g.size:][:g.size] {
			x[i] = float64(v)
		}
		p.System.Advance(x, rng)
		for i, v := range x {
			next[particle*g.size+i] = float32(v)
		}
	}
	g.states = append(g.states, next)
}

// misfits returns by how many std each of the newest particles, with its ancestors, misses observation i.
func (g *genealogy) misfits(set *observe.Set, i int) []float64 {
	first, last := set.Steps(i)
	misfits, line, r := make([]float64, g.count), make([]int, last+1-first), reader{set: set}
	at := func(column int) float64 {
		step := column / g.size
		return float64(g.states[step][line[step-first]*g.size+column%g.size])
	}
	for particle := range misfits {
		line[last-first] = particle
		for step := last - 1; step >= first; step-- {
			line[step-first] = g.source(step, line[step+1-first])
		}
		misfits[particle] = (r.read(i, at) - set.Value[i]) / set.Std[i]
	}
	return misfits
}

// weigh returns the newest particles' weights, which sum to 1, and their
// effective number 1/Σw².
func (g *genealogy) weigh(set *observe.Set, due []int) (weights []float64, effective float64) {
	weights = make([]float64, g.count)
	for _, i := range due {
		misfits := g.misfits(set, i)
		if instrument, u := set.Offset(i); u > 0 {
			g.offsets[instrument].absorb(misfits, u)
		}
		for particle, misfit := range misfits {
			weights[particle] -= min(misfit*misfit/2, math.MaxFloat32)
		}
	}
	peak, total, squares := slices.Max(weights), 0.0, 0.0
	for particle, logWeight := range weights {
		weights[particle] = math.Exp(logWeight - peak)
		total += weights[particle]
	}
	for particle := range weights {
		weights[particle] /= total
		squares += weights[particle] * weights[particle]
	}
	if peak < -hopeless {
		return weights, 1
	}
	return weights, 1 / squares
}

// resample draws as many particles as there are weights, systematically.
func resample(weights []float64, rng *rand.Rand) []int32 {
	chosen, offset := make([]int32, len(weights)), rng.Float64()
	particle, reach := 0, weights[0]
	for place := range chosen {
		for reach < (float64(place)+offset)/float64(len(weights)) && particle < len(weights)-1 {
			particle++
			reach += weights[particle]
		}
		chosen[place] = int32(particle)
	}
	return chosen
}
