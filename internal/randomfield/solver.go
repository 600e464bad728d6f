package randomfield

import (
	"context"
	"slices"

	"sda/engine/graph"
	"sda/engine/tensor"
)

// solver computes batches of a posterior's draws. Each of its three programs is
// compiled when it is first needed.
type solver struct {
	*Posterior
	batch int

	prior, iterate, update graph.Program
	// The variables of prior.
	stationaryNoise, patternNoise, drawn *graph.Node
	// Those of iterate: the vectors of conjugate gradients, [batch, reading], and the
	// squared length of the whitened residual, [batch, 1].
	weights, residual, direction, length *graph.Node
	// best is the blend of the weights so far that has the least residual.
	best blend
	// excess, [batch, 1], is that residual's size over what is tolerated, and tolerated the
	// present multiple of the tolerances. Moving is 1 for a draw until it has converged, and
	// isFirst is 1 in the first iteration.
	excess, tolerated, moving, isFirst *graph.Node
	// That of update, which also reads weights.
	shift *graph.Node
}

// A blend is some weights, their residual r, and G r, where rᵀ G r is the residual's size.
//
// That size leaps up and down in conjugate gradients. Going from the best blend so far
// towards each new iterate, for as long as it falls, ends a solve much sooner (Zhou and Walker 1994).
type blend struct{ weights, residual, measured *graph.Node }

func newSolver(p *Posterior, batch int) *solver { return &solver{Posterior: p, batch: batch} }

func (s *solver) release() {
	for _, program := range []graph.Program{s.prior, s.iterate, s.update} {
		if program != nil {
			program.Release()
		}
	}
}

// solve returns u + C Aᵀ α and α, where (A C Aᵀ + R) α is each draw's misfit.
func (s *solver) solve(ctx context.Context, draws []Draw) ([]Solution, error) {
	fields, err := s.drawPrior(ctx, draws)
	if err == nil && s.broad != nil {
		err = s.broad.addTo(ctx, s.on, fields, s.local.box, draws)
	}
	if err != nil {
		return nil, err
	}
	n := len(s.readings.Value)
	solved, misfits := make([]Solution, len(draws)), make([]float32, s.batch*n)
	for i, d := range draws {
		solved[i] = Solution{Field: fields.At(i).Data, misfit: misfits[i*n:][:n]}
		s.misfit(solved[i].misfit, solved[i].Field, d)
	}
	if n == 0 {
		return solved, nil
	}
	weights, err := s.conjugateGradients(ctx, draws, misfits)
	if err != nil {
		return nil, err
	}
	for i := range solved {
		solved[i].weights = weights[i*n:][:n]
	}
	if s.update == nil {
		s.shift = graph.Variable(fields.Shape...)
		if s.update, err = s.on.Compile(graph.Update{Variable: s.shift, Value: s.seen.covariance(s.spread(s.weights))}); err != nil {
			return nil, err
		}
	}
	s.update.Write(s.weights, weights)
	shift, err := runAndRead(ctx, s.update, s.shift)
	for i, v := range shift {
		fields.Data[i] += v
	}
	return solved, err
}

// drawPrior returns each draw's u, which is zero for the mean.
func (s *solver) drawPrior(ctx context.Context, draws []Draw) (tensor.Dense, error) {
	l := s.unseen
	fields := tensor.Zeros(s.batch, s.grid.Values(l.box))
	var stationary []float32
	for i, d := range draws {
		if d.Kind == Mean {
			continue
		}
		if err := s.compilePrior(); err != nil {
			return fields, err
		}
		if stationary == nil {
			stationary = make([]float32, s.stationaryNoise.Size())
		}
		s.grid.torusNoise(stationary, l.box, d)
		s.prior.Write(s.stationaryNoise, stationary)
		if s.patternNoise != nil {
			s.prior.Write(s.patternNoise, l.patternNoise(d))
		}
		drawn, err := runAndRead(ctx, s.prior, s.drawn)
		if err != nil {
			return fields, err
		}
		copy(fields.At(i).Data, drawn)
		s.grid.addNugget(fields.At(i).Data, s.local.nugget, l.box, d)
	}
	return fields, nil
}

func (s *solver) compilePrior() (err error) {
	if s.prior != nil {
		return nil
	}
	l, t := s.unseen, s.unseen.fourier.torus
	s.stationaryNoise = graph.Variable(1, t[0], s.grid.Variables, t[1]*t[2])
	if l.maps != nil {
		s.patternNoise = graph.Variable(l.patternSteps(), 1, l.patterns.Count())
	}
	s.drawn = graph.Variable(s.grid.Values(l.box))
	s.prior, err = s.on.Compile(graph.Update{Variable: s.drawn, Value: l.field(newFourier(t, t).analyse(s.stationaryNoise), s.patternNoise)})
	return err
}

// conjugateGradients returns (A C Aᵀ + R)⁻¹ times each misfit.
func (s *solver) conjugateGradients(ctx context.Context, draws []Draw, misfits []float32) ([]float32, error) {
	// Reading from a GPU takes as long as an iteration on few values.
	const fewValues = 1 << 16
	checkEvery := 1
	if s.batch*s.grid.Values(s.local.box) < fewValues {
		checkEvery = 2
	}
	if err := s.compileIteration(); err != nil {
		return nil, err
	}
	zeros, slacks := make([]float32, len(misfits)), make([]float32, s.batch)
	s.iterate.Write(s.residual, misfits)
	for _, vector := range []*graph.Node{s.weights, s.direction, s.best.weights, s.best.residual, s.best.measured} {
		s.iterate.Write(vector, zeros)
	}
	s.iterate.Write(s.length, slices.Repeat([]float32{1}, s.batch))
	s.iterate.Write(s.moving, slices.Repeat([]float32{1}, s.batch))
	for iteration := 1; ; iteration++ {
		for i := range slacks {
			slacks[i] = s.slack(draws[min(i, len(draws)-1)], iteration)
		}
		s.iterate.Write(s.tolerated, slacks)
		s.iterate.Write(s.isFirst, []float32{float32(max(2-iteration, 0))})
		if err := s.iterate.Run(ctx); err != nil {
			return nil, err
		}
		if iteration%checkEvery != 0 {
			continue
		}
		excesses, err := s.iterate.Read(ctx, s.excess)
		if err != nil {
			return nil, err
		}
		worst := slices.Max(excesses)
		if !finite(worst) || iteration >= mostIterations && worst > lastResort {
			return nil, ErrUnsolved
		}
		if worst < 1 || iteration >= mostIterations {
			s.iterations = max(s.iterations, iteration)
			return s.iterate.Read(ctx, s.best.weights)
		}
	}
}

// compileIteration prepares one iteration. A draw that has converged stands still,
// however long the others in its batch go on.
func (s *solver) compileIteration() (err error) {
	if s.iterate != nil {
		return nil
	}
	const tiny = 1e-20
	n := len(s.readings.Value)
	s.weights, s.residual, s.direction = graph.Variable(s.batch, n), graph.Variable(s.batch, n), graph.Variable(s.batch, n)
	s.length, s.excess, s.tolerated = graph.Variable(s.batch, 1), graph.Variable(s.batch, 1), graph.Variable(s.batch, 1)
	s.best = blend{graph.Variable(s.batch, n), graph.Variable(s.batch, n), graph.Variable(s.batch, n)}
	s.moving, s.isFirst = graph.Variable(s.batch, 1), graph.Variable(1)
	dot := func(a, b *graph.Node) *graph.Node { return graph.Sum(graph.Mul(a, b), 1) }
	std := vector(s.readings.Std)

	preconditioned := s.precondition(s.residual)
	length := dot(s.residual, preconditioned)
	direction := graph.Add(preconditioned, graph.Mul(graph.Div(length, graph.Shift(s.length, tiny)), s.direction))
	image := graph.Add(s.read(s.seen.covariance(s.spread(direction))), graph.Mul(graph.Mul(direction, std), std))

	measured := graph.Add(graph.Scale(preconditioned, 1/whitenedTolerance), graph.Div(s.residual, graph.Scale(graph.Mul(std, std), noiseTolerance)))
	way := blend{graph.Sub(s.weights, s.best.weights), graph.Sub(s.residual, s.best.residual), graph.Sub(measured, s.best.measured)}
	share := graph.Div(graph.Scale(dot(s.best.residual, way.measured), -1), graph.Shift(graph.Abs(dot(way.residual, way.measured)), tiny))
	along := func(from, by *graph.Node) *graph.Node {
		return graph.Add(from, graph.Mul(graph.Mul(s.moving, graph.Add(share, s.isFirst)), by))
	}
	best := blend{along(s.best.weights, way.weights), along(s.best.residual, way.residual), along(s.best.measured, way.measured)}
	excess := graph.Div(dot(best.residual, best.measured), graph.Scale(s.tolerated, float64(n)))
	moving := graph.Scale(graph.Shift(graph.Sign(graph.Shift(excess, -1)), 1), 0.5)
	step := graph.Mul(moving, graph.Div(length, graph.Shift(dot(direction, image), tiny)))
	s.iterate, err = s.on.Compile(
		graph.Update{Variable: s.weights, Value: graph.Add(s.weights, graph.Mul(step, direction))},
		graph.Update{Variable: s.residual, Value: graph.Sub(s.residual, graph.Mul(step, image))},
		graph.Update{Variable: s.direction, Value: direction},
		graph.Update{Variable: s.length, Value: length},
		graph.Update{Variable: s.best.weights, Value: best.weights},
		graph.Update{Variable: s.best.residual, Value: best.residual},
		graph.Update{Variable: s.best.measured, Value: best.measured},
		graph.Update{Variable: s.moving, Value: moving},
		graph.Update{Variable: s.excess, Value: excess})
	return err
}

// precondition multiplies by the whitener and by its transpose. The batch is put
// innermost and padded to whole vector registers, each of which costs no more than
// one value.
func (s *solver) precondition(residual *graph.Node) *graph.Node {
	const lanes = 8
	columns := graph.Reshape(graph.Transpose(residual, 1, 0), 1, -1, s.batch)
	if s.batch%lanes > 1 {
		columns = graph.Pad(columns, 2, 0, lanes-s.batch%lanes)
	}
	columns = graph.Sparse(s.whitener.Transpose(), graph.Sparse(s.whitener, columns))
	return graph.Transpose(graph.Reshape(graph.Slice(columns, 2, 0, s.batch), -1, s.batch), 1, 0)
}

func runAndRead(ctx context.Context, program graph.Program, variable *graph.Node) ([]float32, error) {
	if err := program.Run(ctx); err != nil {
		return nil, err
	}
	return program.Read(ctx, variable)
}
