package sample

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"sda/engine/graph"
	"sda/engine/tensor"
	"sda/internal/preset"
	"sda/internal/seeded"
)

// localMoments is [momentMatching] in one iteration, for a network that reads points. Such a network
// has no Gaussian prior to precondition the system, but says what error it expects of each value.
// That gives each reading its own variance, and tells how far from linear a formula is.
//
// The iteration's step then takes another length at each time. V joins only nearby
// times, so this solves the stretches of a trajectory side by side.
func localMoments(p *posterior, x, denoised, level *graph.Node) *graph.Node {
	b, residual := p.localInnovation(denoised)
	b.covariance = p.learnedCovariance(x, denoised, level)
	shift, image := b.apply(normalised(residual))
	near := p.nearness()
	length := graph.Div(near(graph.Mul(residual, image)), graph.Shift(near(graph.Mul(image, image)), tiny))
	// Where a learned V is not positive, the length can be anything.
	const farthest = 8 // expected errors
	return graph.Sub(denoised, clipped(graph.Mul(positivePart(length), shift), graph.Scale(p.expectedError, farthest)))
}

// localInnovation is [posterior.innovation], scaled by the error that the network expects.
func (p *posterior) localInnovation(denoised *graph.Node) (b innovation, residual *graph.Node) {
	misfit := p.misfit(denoised)
	linear, curved := p.readingVariances(denoised, misfit)
	return p.innovationOf(denoised, misfit, p.standIn(misfit, linear).widened(curved), linear)
}

// clipped returns x, or the nearer of ±limit where x lies beyond them.
func clipped(x, limit *graph.Node) *graph.Node {
	isBeyond := isPositive(graph.Sub(graph.Abs(x), limit))
	return graph.Add(graph.Mul(x, graph.Sub(graph.Scalar(1), isBeyond)), graph.Mul(graph.Mul(graph.Sign(x), limit), isBeyond))
}

// guidingPoints returns the sampler that s becomes for a network that reads points, when some
// observations are left to a guidance.
func (s Multistep) guidingPoints(p *posterior) Multistep {
	// So few levels serve best at high noise, where a member's mode is settled.
	if levels := p.levelsWithin(s.Levels, s.Iterations); levels < s.Levels {
		usual := preset.Points().Fast
		s.Levels, s.Focus, s.Breadth = levels, usual.Focus, usual.Breadth
	}
	if s.Attempts == 0 && p.mayTrap() {
		s.Attempts = 2
	}
	return s
}

// memory returns the number of steps over which the denoiser's errors are taken to be alike.
func (p *posterior) memory() float64 {
	const memoriesInAWindow, least = 16, 2
	return max(float64(p.Model.Window)/memoriesInAWindow, least)
}

// probePairs is the number of opposite pairs of trajectories with which the readings are probed.
const probePairs = 8

// readingVariances reads trajectories that differ from the estimate by its expected error. It
// returns the variance of the misfits, [member, observation], in two parts. The one that changes
// sign with the difference is linear. The rest acts on a linear update as more noise.
func (p *posterior) readingVariances(denoised, misfit *graph.Node) (linear, curved *graph.Node) {
	members := denoised.Dim(0)
	flat := func(x *graph.Node) *graph.Node { return graph.Reshape(x, members, 1, -1) }
	read := func(probes *graph.Node) *graph.Node {
		misfits := p.misfit(graph.Reshape(probes, append([]int{-1}, p.shape[1:]...)...))
		return graph.Reshape(misfits, members, probePairs, -1)
	}
	meanSquare := func(x *graph.Node) *graph.Node { return graph.Reshape(graph.Mean(graph.Mul(x, x), 1), members, -1) }

	offsets := graph.Mul(flat(graph.Broadcast(p.expectedError, p.shape...)), graph.Constant(p.probes()))
	above, below := read(graph.Add(flat(denoised), offsets)), read(graph.Sub(flat(denoised), offsets))
	odd, even := graph.Scale(graph.Sub(above, below), 0.5), graph.Scale(graph.Add(above, below), 0.5)
	return meanSquare(odd), meanSquare(graph.Sub(even, flat(misfit)))
}

// probes returns fixed noise [pair, flat trajectory], which has the memory's correlation in time,
// and at each value a mean square of exactly 1.
func (p *posterior) probes() tensor.Dense {
	steps, size := p.shape[1], tensor.Size(p.shape[2:])
	probes, rng, kept := tensor.Zeros(probePairs, steps*size), seeded.New("probes", 0, 0), math.Exp(-1/p.memory())
	for place := range size {
		noise, fresh := make([]float64, probePairs), 1.0
		for step := range steps {
			for pair := range noise {
				noise[pair] = kept*noise[pair] + fresh*rng.NormFloat64()
			}
			fresh = math.Sqrt(1 - kept*kept)
			for pair, z := range noise {
				probes.At(pair).Data[step*size+place] = float32(z * math.Sqrt(probePairs) / floats.Norm(noise, 2))
			}
		}
	}
	return probes
}

// nearness returns a function that sums values [member, observation] for each step, into
// [member, step, 1, 1, 1]. An observation's weight fades with its distance from the step.
func (p *posterior) nearness() func(*graph.Node) *graph.Node {
	// Every observation counts a little everywhere, which decides where none is near.
	const everywhere, reachInMemories = 1e-3, 6
	set, steps := p.Observations, p.shape[1]
	// Both matrices have a column for each step, and a last one for all steps alike.
	at, fade := tensor.NewSparse(steps+1), tensor.NewSparse(steps+1)
	for i := range set.Len() {
		var read []int32
		for _, e := range set.Operator.Row(i) {
			read = append(read, e.Column/int32(p.Model.Layout.Size()))
		}
		slices.Sort(read)
		read = slices.Compact(read)
		row := []tensor.Entry{{Column: int32(steps), Weight: everywhere}}
		for _, step := range read {
			row = append(row, tensor.Entry{Column: step, Weight: 1 / float32(len(read))})
		}
		at.Append(row...)
	}
	for range len(p.value) - set.Len() { // A custom operator does not say which steps it reads.
		at.Append(tensor.Entry{Column: int32(steps), Weight: 1})
	}
	reach := int(reachInMemories * p.memory())
	for step := range steps {
		row := []tensor.Entry{{Column: int32(steps), Weight: 1}}
		for other := max(step-reach, 0); other <= min(step+reach, steps-1); other++ {
			row = append(row, tensor.Entry{Column: int32(other), Weight: float32(math.Exp(-math.Abs(float64(other-step)) / p.memory()))})
		}
		fade.Append(row...)
	}
	return func(x *graph.Node) *graph.Node {
		return graph.Reshape(applySparse(fade, applySparse(at.Transpose(), x)), -1, steps, 1, 1, 1)
	}
}
