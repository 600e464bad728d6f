package simulation

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"sda/engine/graph"
	"sda/engine/model"
	"sda/engine/observe"
	"sda/engine/sample"
	"sda/engine/tensor"
	"sda/internal/seeded"
)

// An Experiment is a series of twin experiments: each takes a run as the truth, reads it
// with noise, and compares the posterior of those readings with it.
type Experiment struct {
	Model *model.Model
	// Title says how the truths are read, and Observations where and with what noise. Its values are ignored.
	Title        string
	Observations *observe.Set
	// Truths and Climate are trajectories of that length, in the model's variables. The
	// Gaussian that the model is compared with is fitted to the climate.
	Truths, Climate []tensor.Dense
	// Settings are those of each draw. Their seed also seeds the readings' noise.
	Settings sample.Settings
	// Deadline, unless zero, ends the series early, after a few cases.
	Deadline time.Time
	// Progress, if not nil, is told the share that is done.
	Progress func(done float64)
}

// leastCases is the fewest twin experiments that a deadline leaves.
const leastCases = 4

// Run makes the experiments on an executor.
func (e Experiment) Run(ctx context.Context, on graph.Executor) (Twins, error) {
	linear, err := fitGaussian(e.Model, e.Observations, e.Climate)
	if err != nil {
		return Twins{}, err
	}
	network, gaussian := newTally(e.Model), newTally(e.Model)
	for i, truth := range e.Truths {
		if i >= leastCases && !e.Deadline.IsZero() && time.Now().After(e.Deadline) {
			break
		}
		random := seeded.New("twin", e.Settings.Seed, i)
		set, settings := read(e.Observations, truth, random), e.Settings
		settings.Seed = random.Uint64()
		drawn, err := sample.Run(ctx, on, sample.Problem{Model: e.Model, Observations: set}, settings)
		if err != nil {
			return Twins{}, fmt.Errorf("twin experiment %d: %w", i+1, err)
		}
		network.add(drawn.Ensemble, truth)
		gaussian.add(linear.draw(set, settings.Members, random), truth)
		if e.Progress != nil {
			e.Progress(float64(i+1) / float64(len(e.Truths)))
		}
	}
	return e.conclude(network, gaussian), nil
}

// read returns a pattern of observations with the values that its instruments give on a truth.
func read(pattern *observe.Set, truth tensor.Dense, random *rand.Rand) *observe.Set {
	set := *pattern
	set.Value = pattern.Predict(truth.Data)
	for i, err := range pattern.Errors(random) {
		set.Value[i] += set.Std[i] * err
	}
	return &set
}

// windows returns so many stretches of runs, spread evenly over them. They start where their runs
// do if the model tells the time, and anywhere otherwise. Some may overlap, but no two are the same.
func (r runs) windows(m *model.Model, length, most int) (windows []tensor.Dense) {
	var ends []int // the number of stretches up to the end of each run
	total := 0
	for _, run := range r.all {
		starts := max(run.Shape[0]-length+1, 0)
		if m.Clock().Data != nil {
			starts = min(starts, 1)
		}
		total += starts
		ends = append(ends, total)
	}
	count := min(most, total)
	for i := range count {
		pick := (2*i + 1) * total / (2 * count)
		run, _ := slices.BinarySearch(ends, pick+1)
		start := ends[run] - 1 - pick
		windows = append(windows, r.all[run].Range(start, start+length))
	}
	return windows
}

// apart counts the stretches of a length that the runs hold without overlap.
func (r runs) apart(length int) (count int) {
	for _, run := range r.all {
		count += run.Shape[0] / length
	}
	return count
}

// climateSize is how many windows the Gaussian is fitted to, unless they would hold more than climateValues.
const climateSize, climateValues = 1024, 1 << 24

// climate returns the windows to fit a Gaussian to. It gets the symmetries that the network has, by
// training or by its convolutions.
func (r runs) climate(m *model.Model, length int) []tensor.Dense {
	count := min(max(climateValues/(length*r.layout.Size()), 64), climateSize)
	windows, group := r.windows(m, length, count), m.Symmetries
	if _, isMapped := m.Tensors[model.FieldsTensor]; !isMapped {
		group.Shifts[0], group.Shifts[1] = m.Layout.Wraps()
	}
	if group.IsZero() || len(windows) == 0 {
		return windows
	}
	moved, augment, random := make([]tensor.Dense, count), group.Augment(m.Layout), seeded.New("climate", 0, 0)
	for i := range moved {
		from := windows[i%len(windows)]
		moved[i] = tensor.Of(slices.Clone(from.Data), from.Shape...)
		augment(moved[i], random)
	}
	return moved
}

// test makes twin experiments on the held-out runs, for each of the standard patterns of readings.
func (l *lesson) test(ctx context.Context, o Options, deadline time.Time) (evidence []Twins, err error) {
	const members, mostCases = 20, 40
	// Readings of a logarithm have a relative error, so the tests are of a twin that is never exponentiated.
	m := withoutLinks(l.Model)
	patterns := standardPatterns(m, newFields(l.training, l.Model).memory(m.Window))
	// The tests get a tenth as many multiplications as a default training, whose backward passes count double.
	passes := float64(len(patterns) * members * m.Sampling.Fast.Levels)
	affordable := int(3 * work / 10 / (passes * multiplications(m)))
	cases := min(max(affordable, leastCases), mostCases, cmp.Or(l.heldOut.apart(m.Window), 1))
	truths := unlinked(l.Model, l.heldOut.windows(m, m.Window, cases))
	climate := unlinked(l.Model, l.training.climate(m, m.Window))

	progress := o.Events.Phase("testing")
	for i, p := range patterns {
		e := Experiment{
			Model: m, Title: p.title, Truths: truths, Climate: climate, Settings: sample.Settings{Members: members, Seed: o.Seed},
			Progress: func(done float64) { progress((float64(i) + done) / float64(len(patterns))) },
		}
		if !deadline.IsZero() {
			e.Deadline = time.Now().Add(time.Until(deadline) / time.Duration(len(patterns)-i))
		}
		if e.Observations, err = observe.Compile(p.rows, m.Layout, m.Window); err != nil {
			return nil, err
		}
		twins, err := e.Run(ctx, o.Executor)
		if err != nil {
			return nil, err
		}
		evidence = append(evidence, twins)
	}
	return evidence, nil
}

// withoutLinks returns the model of the logarithms that a model learned, under their own names.
func withoutLinks(m *model.Model) *model.Model {
	twin, simulation := &model.Model{Description: m.Description, Tensors: m.Tensors}, *m.Simulation
	twin.Layout.Variables = make([]string, len(m.Layout.Variables))
	for v := range m.Layout.Variables {
		twin.Layout.Variables[v] = scoredName(m, v)
	}
	simulation.Logarithms, twin.Simulation = nil, &simulation
	return twin
}

// scoredName names a variable as it is scored: as a logarithm, if it was learned as one.
func scoredName(m *model.Model, variable int) string {
	if m.IsLogarithm(variable) {
		return "log " + m.Layout.Variables[variable]
	}
	return m.Layout.Variables[variable]
}

// unlinked returns trajectories with the logarithms that a model learned in place of their variables.
func unlinked(m *model.Model, trajectories []tensor.Dense) []tensor.Dense {
	all := make([]tensor.Dense, len(trajectories))
	for i, t := range trajectories {
		all[i] = mapLogarithms(m, t, safeLog)
	}
	return all
}
