package classic

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"sda/engine/tensor"
	"sda/internal/seeded"
	"sda/internal/vector"
)

// Smoother is the ensemble Kalman smoother (Evensen and van Leeuwen 2000). An
// ensemble follows the system, and each observation in turn moves the recent
// states x by their regression on its predicted reading h:
//
//	x += cov(x, h) / (var(h) + std²) · (y − h)
type Smoother struct {
	// Size is the working ensemble's, which is raised to the members asked for.
	Size int
	// Inflation scales the newest state's spread after each observed step.
	Inflation float64
	// Radius is the distance in cells at which an observation's effect ends;
	// 0 is no localisation.
	Radius float64
	// Lag is how many steps back an observation reaches.
	Lag int
	// Perturb gives each member its own noisy copy of y, which suits large
	// ensembles. Otherwise the update is Whitaker and Hamill's (2002) square root.
	Perturb bool
}

// Run assimilates the problem's observations.
func (s Smoother) Run(ctx context.Context, p Problem) (tensor.Dense, error) {
	s.Size = max(s.Size, p.Members, 2)
	if err := s.check(p); err != nil {
		return tensor.Dense{}, err
	}
	e := &swarm{Smoother: s, Problem: p, rng: seeded.New("smoother", p.Seed, 0), size: p.System.Layout.Size()}
	e.values = make([]float64, p.Observations.Operator.Columns*s.Size)
	e.offsets = make([]float64, len(p.Observations.Instruments())*s.Size)
	for i := range e.offsets {
		e.offsets[i] = e.rng.NormFloat64()
	}
	for step, due := range p.byStep() {
		if err := e.forecast(ctx, step); err != nil {
			return tensor.Dense{}, err
		}
		for _, i := range due {
			e.analyse(i)
		}
		if len(due) > 0 {
			e.inflate(step)
		}
		if err := p.tick(ctx, step+1, p.Observations.Length); err != nil {
			return tensor.Dense{}, err
		}
	}
	ensemble := p.newEnsemble()
	for member, chosen := range e.rng.Perm(s.Size)[:p.Members] {
		dst := ensemble.At(member).Data
		for column := range dst {
			dst[column] = float32(e.at(column)[chosen])
		}
	}
	return finite(ensemble)
}

func (s Smoother) check(p Problem) error {
	if err := p.check(); err != nil {
		return err
	}
	if !(s.Inflation >= 1 && s.Radius >= 0 && s.Lag >= 0) {
		return fmt.Errorf("inflation must be at least 1, and radius and lag at least 0; they are %v, %v and %d", s.Inflation, s.Radius, s.Lag)
	}
	return p.fits(s.Size)
}

// A swarm is the smoother's working ensemble.
type swarm struct {
	Smoother
	Problem
	rng    *rand.Rand
	size   int       // of a state
	values []float64 // [step, state, member]
	// offsets is [instrument, member], in units of their prior std. They are estimated like the states.
	offsets []float64
}

// at returns every member's value at a column of the flat trajectory.
func (e *swarm) at(column int) []float64 { return e.values[column*e.Size:][:e.Size] }

// forecast fills a step from the one before, or the first from the climate.
func (e *swarm) forecast(ctx context.Context, step int) error {
	if step == 0 {
		const spacing = 12
		first, err := e.firstStates(ctx, e.Size, spacing, e.rng)
		for i, v := range first {
			e.at(i % e.size)[i/e.size] = float64(v)
		}
		return err
	}
	x := make([]float64, e.size)
	for member := range e.Size {
		for i := range x {
			x[i] = e.at((step-1)*e.size + i)[member]
		}
		if err := e.advance(ctx, x); err != nil {
			return err
		}
		for i, v := range x {
			e.at(step*e.size + i)[member] = v
		}
	}
	return nil
}

func (e *swarm) advance(ctx context.Context, x []float64) error {
	if e.System.Dynamics != nil {
		e.System.Advance(x, e.rng)
		return nil
	}
	first := make([]float32, len(x))
	vector.Narrow(first, x)
	run, err := e.System.Forecast(ctx, first, 2)
	if err == nil {
		copy(x, vector.Widen(run.At(1).Data))
	}
	return err
}

// analyse assimilates observation i.
func (e *swarm) analyse(i int) {
	anomalies, moves := e.innovate(i)
	weights := make([]float64, e.System.Layout.Cells())
	localise(weights, e.System.Layout, e.Observations.Operator.Row(i), e.Radius)
	first, last := e.Observations.Steps(i)
	for column := max(0, first-e.Lag) * e.size; column < (last+1)*e.size; column += len(weights) {
		for cell, weight := range weights {
			if x := e.at(column + cell); weight > 0 {
				floats.AddScaled(x, weight*floats.Dot(x, anomalies), moves)
			}
		}
	}
	// An offset has no place by which to localise it, so then only its own readings move it.
	own, u := e.Observations.Offset(i)
	for instrument := range e.Observations.Instruments() {
		if x := e.offsets[instrument*e.Size:][:e.Size]; e.Radius == 0 || u > 0 && instrument == own {
			floats.AddScaled(x, floats.Dot(x, anomalies), moves)
		}
	}
}

// innovate returns the members' predicted readings less their mean, and how
// far each member moves for a unit of Σ x·anomaly.
func (e *swarm) innovate(i int) (anomalies, moves []float64) {
	set, n := e.Observations, float64(e.Size)
	anomalies, moves = make([]float64, e.Size), make([]float64, e.Size)
	r := reader{set: set}
	for member := range anomalies {
		anomalies[member] = r.read(i, func(column int) float64 { return e.values[column*e.Size+member] })
	}
	if instrument, u := set.Offset(i); u > 0 {
		floats.AddScaled(anomalies, u*set.Std[i], e.offsets[instrument*e.Size:][:e.Size])
	}
	mean := floats.Sum(anomalies) / n
	floats.AddConst(-mean, anomalies)
	variance := floats.Dot(anomalies, anomalies)/(n-1) + set.Std[i]*set.Std[i]
	share := 1 / (1 + set.Std[i]/math.Sqrt(variance))
	if e.Perturb {
		for member := range moves {
			moves[member] = set.Std[i] * e.rng.NormFloat64()
		}
		share = 1
	}
	floats.AddConst(set.Value[i]-mean-floats.Sum(moves)/n, moves)
	floats.AddScaled(moves, -share, anomalies)
	floats.Scale(1/(variance*(n-1)), moves)
	return anomalies, moves
}

func (e *swarm) inflate(step int) {
	for i := range e.size {
		x := e.at(step*e.size + i)
		mean := floats.Sum(x) / float64(e.Size)
		floats.Scale(e.Inflation, x)
		floats.AddConst((1-e.Inflation)*mean, x)
	}
}
