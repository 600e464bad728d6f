package simulation

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"time"

	"sda/engine/graph"
	"sda/engine/model"
	"sda/engine/observe"
	"sda/engine/sample"
	"sda/engine/tensor"
	"sda/internal/data/kind"
	"sda/internal/seeded"
)

// leastCases is the fewest twin experiments that a deadline or a costly model leaves.
const leastCases = 4

// An experiment is twin experiments on a model, with one pattern of readings.
type experiment struct {
	model           *model.Model
	truths, climate []tensor.Dense
	// settings are those of each draw. Their seed also seeds the readings' noise.
	settings sample.Settings
	// deadline, unless zero, ends the series early.
	deadline time.Time
	progress func(done float64)
}

func (e experiment) run(ctx context.Context, on graph.Executor, p pattern) (Twins, error) {
	m := e.model
	unread, err := observe.Compile(p.rows, m.Layout, m.Window)
	if err != nil {
		return Twins{}, err
	}
	judge, err := NewJudge(m.Simulation, m.Layout, unread, e.climate)
	if err != nil {
		return Twins{}, err
	}
	var cases [][]Scored
	for i, truth := range e.truths {
		if i >= leastCases && !e.deadline.IsZero() && time.Now().After(e.deadline) {
			break
		}
		random := seeded.New("twin", e.settings.Seed, i)
		set, settings := read(unread, truth, random), e.settings
		settings.Seed = random.Uint64()
		drawn, err := sample.Run(ctx, on, sample.Problem{Model: m, Observations: set}, settings)
		if errors.Is(err, sample.ErrDiverged) {
			// That is evidence too, and no reason to lose the model.
			return Twins{Title: p.title}, nil
		} else if err != nil {
			return Twins{}, err
		}
		cases = append(cases, judge.Score(drawn.Ensemble, truth.Data, set, random))
		e.progress(float64(i+1) / float64(len(e.truths)))
	}
	return Summarise(p.title, cases), nil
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
	// Both costs are in forward passes over one window, of which a step of training makes three for each example.
	ofACase := float64(len(patterns) * members * m.Sampling.Fast.Levels)
	trained, usual := 3*float64(m.Training.Steps*m.Training.Batch), 3*work/multiplications(m)
	// Enough cases to judge by are worth twice the usual share.
	affordable := max(min(2*trained, usual)*testingShare/ofACase, min(leastToJudge, 2*usual*testingShare/ofACase))
	cases := min(max(int(affordable), leastCases), mostCases, max(l.heldOut.apart(m.Window), 1))
	e := experiment{
		model: m, settings: sample.Settings{Members: members, Seed: o.Seed},
		truths: unlinked(l.Model, l.heldOut.windows(m, m.Window, cases)), climate: unlinked(l.Model, l.training.climate(m, m.Window)),
	}
	if len(e.climate) < 2 {
		return nil, nil
	}

	progress := o.Events.Phase("testing")
	for i, p := range patterns {
		e.progress = func(done float64) { progress((float64(i) + done) / float64(len(patterns))) }
		if !deadline.IsZero() {
			e.deadline = time.Now().Add(time.Until(deadline) / time.Duration(len(patterns)-i))
		}
		twins, err := e.run(ctx, o.Executor, p)
		if err != nil {
			return nil, err
		}
		evidence = append(evidence, twins)
	}
	return evidence, nil
}

// keepHeldOut stores some held-out runs in the model, in the user's variables, as truths for later twin experiments.
func (l *lesson) keepHeldOut() {
	const mostRuns, mostWindows, mostValues = 40, 4, 1 << 16
	m, size := l.Model, l.kinds.Layout.Size()
	length := max(min(l.heldOut.lengths()[0], mostWindows*m.Window, mostValues/(mostRuns/2*size)), m.Window)
	windows := l.heldOut.windows(m, length, min(mostRuns, l.heldOut.apart(length), mostValues/(length*size)))
	if len(windows) == 0 {
		return
	}
	kept, measured := tensor.Zeros(append([]int{len(windows), length}, l.kinds.Layout.Shape()...)...), make([]float64, length*size)
	for i, window := range windows {
		l.kinds.Decode(measured, window.Data, kind.Series{}, 0)
		for j, value := range measured {
			kept.At(i).Data[j] = float32(value)
		}
	}
	m.SetHeldOut(kept)
}

// withoutLinks returns the model of the logarithms that a model learned, under their own names.
func withoutLinks(m *model.Model) *model.Model {
	twin, simulation := &model.Model{Description: m.Description, Tensors: m.Tensors}, *m.Simulation
	twin.Layout.Variables = make([]string, len(m.Layout.Variables))
	for v := range m.Layout.Variables {
		twin.Layout.Variables[v] = scoredName(m, v)
	}
	simulation.Unknowns = slices.Clone(simulation.Unknowns)
	for i, u := range simulation.Unknowns {
		if m.IsLogarithm(u.Variable) {
			simulation.Unknowns[i].Quantiles = logarithms(u.Quantiles)
		}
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
