package randomfield

import (
	"context"
	"math"

	"sda/engine/graph"
	"sda/engine/tensor"
)

// Under a wide cloud, tiles that see different readings would disagree on the large scales,
// and leave a false front between them. On a grid of several tiles the field is therefore
// taken as the sum of two independent parts:
//
//	broad: the patterns, and a share ρ(k) of each wave's power, which is 1 for long waves
//	fine:  the rest, which coarse cells do not resolve
//
// The broad part is drawn once for the whole grid, given the readings' means over coarse
// cells. A tile starts from that, plus a draw of the fine part, where it would start from a
// draw of the prior. It then only corrects what they leave of its readings, which is little
// and local. In a rough field it leaves the longest waves alone, which the coarse cells know better.

// Broad is some draws of the broad part, over some steps of the whole grid.
type Broad struct {
	gaussian *Gaussian
	first    int
	drawn    map[Draw]broadDraw
}

// broadDraw is the waves on coarse cells, before any scale, and the patterns' amplitudes, [step, pattern].
type broadDraw struct{ waves, amplitudes []float32 }

// IsTiled reports whether the grid is wider than one tile.
func (g Grid) IsTiled() bool { return g.Tile[1] < g.X || g.Tile[2] < g.Y }

// DrawBroad draws the broad part, given readings of a box that covers the grid.
func (g *Gaussian) DrawBroad(ctx context.Context, on graph.Executor, whole Box, r *Readings, draws []Draw) (*Broad, error) {
	g.split.Do(g.splitScales)
	coarse := g.coarse
	box := Box{From: [3]int{whole.From[0]}, Size: [3]int{whole.Size[0], coarse.X, coarse.Y}}
	p, err := coarse.Condition(ctx, on, box, g.coarseReadings(whole, box, r))
	if err != nil {
		return nil, err
	}
	if p.whitener != nil {
		p.loosen() // The tiles will meet the readings.
	}
	// The coarse cells' noise must not be that of the cells with the same numbers.
	const apart = 0x6a09e667f3bcc908
	own := make([]Draw, len(draws))
	for i, d := range draws {
		own[i] = Draw{d.Kind, d.Seed ^ apart, d.Member}
	}
	s, err := newSeparator(p, g.broadShares(p.local.fourier.torus))
	if err != nil {
		return nil, err
	}
	defer s.program.Release()
	b := &Broad{g, whole.From[0], map[Draw]broadDraw{}}
	return b, p.Solve(ctx, own, func(i int, solved Solution) (err error) {
		b.drawn[draws[i]], err = s.broadPart(ctx, own[i], solved.weights)
		return err
	})
}

// Condition prepares the posterior of the whole field in a tile, for the draws that b has.
func (b *Broad) Condition(ctx context.Context, on graph.Executor, box Box, r *Readings) (*Posterior, error) {
	p, err := b.gaussian.corrector.Condition(ctx, on, box, r)
	if err == nil {
		p.broad, p.unseen = b, b.gaussian.fine.within(box)
	}
	return p, err
}

// broadShare is ρ at a wavenumber, in radians a cell. The fine part then keeps a power law
// about level below the cutoff.
func broadShare(kx, ky, cutoff float64) float64 {
	fine := -math.Expm1(-(kx*kx + ky*ky) / (cutoff * cutoff))
	return 1 - fine*fine
}

// overWavenumbers returns a function's values at one frequency's modes, given the cells' width.
func (t torus) overWavenumbers(width [2]float64, f func(kx, ky float64) float64) []float32 {
	values := make([]float32, 0, t[1]*t.half())
	for x := range t[1] {
		for y := range t.half() {
			values = append(values, float32(f(2*math.Pi*signedFrequency(x, t[1])/width[0], 2*math.Pi*signedFrequency(y, t[2])/width[1])))
		}
	}
	return values
}

// keptAmplitudes returns the share of each wavenumber's amplitude that is not left to a [Broad].
func (g *Gaussian) keptAmplitudes(t torus) []float32 {
	if g.cutoff == 0 {
		return []float32{1}
	}
	return t.overWavenumbers([2]float64{1, 1}, func(kx, ky float64) float64 { return math.Sqrt(1 - broadShare(kx, ky, g.cutoff)) })
}

// broadShares returns ρ at the wavenumbers of a torus of coarse cells.
func (g *Gaussian) broadShares(t torus) []float32 {
	return t.overWavenumbers(g.cellsEach(g.coarse.Grid), func(kx, ky float64) float64 { return broadShare(kx, ky, g.fine.cutoff) })
}

// A separator draws the broad part of a draw on coarse cells. With ξ that draw's white
// noise and η more of it, the broad waves are H [ρ (ξ + Hᵀ Aᵀ α) + √(ρ (1-ρ)) η].
type separator struct {
	*Posterior
	program                                    graph.Program
	noise, moreNoise, amplitudeNoise, solution *graph.Node
	waves, amplitudes                          *graph.Node
}

func newSeparator(p *Posterior, shares []float32) (s *separator, err error) {
	l, t := p.local, p.local.fourier.torus
	s = &separator{Posterior: p}
	s.noise, s.moreNoise = graph.Variable(1, t[0], p.grid.Variables, t[1]*t[2]), graph.Variable(1, t[0], p.grid.Variables, t[1]*t[2])
	pull := l.boxes(graph.Broadcast(graph.Scalar(0), p.grid.Values(l.box)))
	if n := len(p.readings.Value); n > 0 {
		s.solution = graph.Variable(n)
		pull = p.spread(s.solution)
	}
	rho, doubt := make([]float32, t.modes()), make([]float32, t.modes())
	for i := range rho {
		rho[i] = shares[i%len(shares)]
		doubt[i] = float32(math.Sqrt(float64(rho[i] * (1 - rho[i]))))
	}
	whole := newFourier(t, t)
	white := graph.Add(graph.Mul(graph.Add(whole.analyse(s.noise), l.whitened(pull)), vector(rho)), graph.Mul(whole.analyse(s.moreNoise), vector(doubt)))
	s.waves = graph.Variable(p.grid.Values(l.box))
	updates := []graph.Update{{Variable: s.waves, Value: l.fourier.synthesise(l.filter.colour(white))}}
	if l.maps != nil {
		s.amplitudeNoise, s.amplitudes = graph.Variable(l.patternSteps(), 1, l.patterns.Count()), graph.Variable(l.patternSteps(), l.patterns.Count())
		updates = append(updates, graph.Update{Variable: s.amplitudes, Value: l.patterns.evolve(graph.Add(s.amplitudeNoise, l.patterns.adjoint(l.projected(pull))))})
	}
	s.program, err = p.on.Compile(updates...)
	return s, err
}

func (s *separator) broadPart(ctx context.Context, d Draw, weights []float32) (part broadDraw, err error) {
	for variable, seed := range map[*graph.Node]uint64{s.noise: d.Seed, s.moreNoise: ^d.Seed} {
		noise := make([]float32, variable.Size())
		if d.Kind != Mean {
			s.grid.torusNoise(noise, s.local.box, Draw{d.Kind, seed, d.Member})
		}
		s.program.Write(variable, noise)
	}
	if s.solution != nil {
		s.program.Write(s.solution, weights)
	}
	if s.amplitudes != nil {
		noise := s.local.patternNoise(d)
		if d.Kind == Mean {
			clear(noise)
		}
		s.program.Write(s.amplitudeNoise, noise)
	}
	if part.waves, err = runAndRead(ctx, s.program, s.waves); err == nil && s.amplitudes != nil {
		part.amplitudes, err = s.program.Read(ctx, s.amplitudes)
	}
	return part, err
}

// addTo adds each draw's broad part to its field in a box.
func (b *Broad) addTo(ctx context.Context, on graph.Executor, fields tensor.Dense, box Box, draws []Draw) error {
	g, skipped := b.gaussian, box.From[0]-b.first
	scale, k := Crop(g.Grid, box, g.Scale.Data), g.Patterns.Count()
	refinement := g.refinement(g.coarse.Grid, box)
	var amplitudes []float32
	for i, d := range draws {
		drawn, field := b.drawn[d], fields.At(i).Data
		for j, wave := range alongAxes(refinement, drawn.waves[skipped*g.coarse.Size():][:box.Size[0]*g.coarse.Size()]) {
			field[j] += scale[j%len(scale)] * wave
		}
		amplitudes = append(amplitudes, drawn.amplitudes[skipped*k:][:box.Size[0]*k]...)
	}
	if k == 0 {
		return nil
	}
	maps := tensor.Of(Crop(g.Grid, box, g.Patterns.Maps.Data), k, len(scale))
	out, err := graph.Evaluate(ctx, on, nil, graph.MatMul(matrix(tensor.Of(amplitudes, len(amplitudes)/k, k)), matrix(maps)))
	if err != nil {
		return err
	}
	for i, v := range out[0].Data {
		fields.Data[i] += v
	}
	return nil
}
