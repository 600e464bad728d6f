package simulation

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"sda/engine/model"
	"sda/engine/tensor"
	"sda/internal/advice"
	"sda/internal/data/dataset"
	"sda/internal/data/kind"
	"sda/internal/data/series"
	"sda/internal/preset"
	"sda/internal/seeded"
	"sda/internal/systems/recipe"
)

// A lesson is an untrained model, the settings of its training, and its runs.
type lesson struct {
	recipe.Recipe
	kinds *kind.Set
	// foundMirror says that the model's mirror was found in the runs, and not given.
	foundMirror bool
	// The held-out runs choose among the weights that training passes through, and then test them.
	training, heldOut runs
}

func newLesson(d *dataset.Dataset, o Options) (*lesson, error) {
	complete := completeRuns(d)
	if len(complete) == 0 {
		return nil, fmt.Errorf("a simulation needs runs without gaps, of 2 steps or more, and there is none; %s learns data with gaps", advice.Setting("as", AsRecord))
	}
	o.Events.Notef("%s", describe(d, complete))
	l := &lesson{}
	var err error
	if l.kinds, err = findKinds(d, complete, o); err != nil {
		return nil, err
	}
	all := encode(l.kinds, complete)
	if l.training, l.heldOut, err = all.split(); err != nil {
		return nil, err
	}
	if o.Kept != nil {
		l.keep(o)
	} else if err := l.design(d, all, o); err != nil {
		return nil, err
	}
	m := l.Model
	l.Options = sizeFor(m).schedule(m, l.training.steps(), o.Budget > 0)
	l.Options.Seed, l.Options.Executor = o.Seed, o.Executor
	if err := l.adjust(o); err != nil {
		return nil, err
	}
	if !m.Symmetries.IsZero() {
		l.Augment = m.Symmetries.Augment(m.Layout)
	}
	for _, note := range l.notes() {
		o.Events.Notef("%s", note)
	}
	return l, m.Check()
}

// adjust lets the caller change the design, and then settles what depends on it.
func (l *lesson) adjust(o Options) error {
	m, steps := l.Model, l.Options.Steps
	if o.Adjust != nil {
		if err := o.Adjust(&l.Recipe); err != nil {
			return err
		}
	}
	// More time is no reason to pass over the runs more often than they bear.
	l.Options.Steps = cmp.Or(l.Options.Steps, steps)
	if o.Kept == nil {
		m.Sampling = preset.For(m.ReadsPoints, m.Gaussian, m.Layout)
		if m.ReadsPoints {
			m.Sampling = preset.Simulation()
		}
		newFields(l.training, m).tell(m)
	}
	return nil
}

// findKinds returns the variables' kinds: a kept model's, or those that the user gave. Of the others
// it only notes which are never negative, since a simulator's columns are not a logger's.
func findKinds(d *dataset.Dataset, complete []dataset.Run, o Options) (*kind.Set, error) {
	if o.Kept != nil {
		return keptKinds(o.Kept, d)
	}
	given := map[string]string{}
	measured := runs{layout: d.Layout}
	var all []kind.Series
	for _, run := range complete {
		measured.all, all = append(measured.all, run.States), append(all, seriesOf(run))
	}
	for v, name := range d.Layout.Variables {
		given[name] = "plain"
		if _, least := measured.sample(v); least >= 0 {
			given[name] = "0.."
		}
	}
	said := maps.Clone(o.Kinds)
	if said == nil {
		said = map[string]string{}
	}
	for _, name := range o.Signed {
		said[name] = "plain"
	}
	for _, name := range slices.Sorted(maps.Keys(said)) {
		v, _, ok := d.Layout.Find(name)
		if !ok {
			return nil, fmt.Errorf("%s or %s: unknown variable %q; the runs have %s", advice.Setting("kind"), advice.Setting("signed"), name, d.Layout.Names())
		}
		given[d.Layout.Variables[v]] = said[name]
	}
	for _, name := range o.Mirror {
		if v, _, ok := d.Layout.Find(name); ok {
			given[d.Layout.Variables[v]] = "plain"
		}
	}
	kinds, err := kind.Find(all, d.Layout, given)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", advice.Setting("kind"), err)
	}
	return kinds, nil
}

func keptKinds(kept *model.Model, d *dataset.Dataset) (*kind.Set, error) {
	source, err := series.DecodeSource(kept.Source, kept.Layout)
	if err != nil {
		return nil, err
	}
	kinds, err := kind.Stored(source.Kinds, kept.Layout)
	if err == nil && (!slices.Equal(kinds.Layout.Variables, d.Layout.Variables) || !slices.Equal(kinds.Layout.Grid, d.Layout.Grid)) {
		return nil, fmt.Errorf("the model is of other data: it has %s, and was trained by: %s", kinds.Layout.Names(), kept.Training.Command)
	}
	return kinds, err
}

func seriesOf(run dataset.Run) kind.Series {
	return kind.Series{Values: run.States.Data, Exact: run.Exact, Timeline: run.Timeline}
}

// encode returns runs in the model's variables.
func encode(kinds *kind.Set, complete []dataset.Run) runs {
	r := runs{layout: kinds.ModelLayout()}
	for _, run := range complete {
		r.all = append(r.all, kinds.Encode(seriesOf(run)))
	}
	return r
}

// split holds out a tenth of the runs, whichever the seed, and in no order that a sweep of
// parameters might have. Of a few long runs it holds out the ends.
func (r runs) split() (training, heldOut runs, err error) {
	const (
		share, mostHeldOut = 10, 256
		// An end is a fifth of a run, and must have this many steps.
		endShare, leastEnd = 5, 32
	)
	training.layout, heldOut.layout = r.layout, r.layout
	if len(r.all) < share && r.lengths()[0] >= endShare*leastEnd {
		for _, run := range r.all {
			cut := run.Shape[0] - run.Shape[0]/endShare
			training.all, heldOut.all = append(training.all, run.Range(0, cut)), append(heldOut.all, run.Range(cut, run.Shape[0]))
		}
		return training, heldOut, nil
	}
	if len(r.all) < 2 {
		return training, heldOut, errors.New("too little data: one short run leaves nothing to hold out; simulate a few hundred")
	}
	for i, place := range seeded.New("held-out runs", 0, 0).Perm(len(r.all)) {
		if place < min(max(len(r.all)/share, 1), mostHeldOut) {
			heldOut.all = append(heldOut.all, r.all[i])
		} else {
			training.all = append(training.all, r.all[i])
		}
	}
	return training, heldOut, nil
}

// keep takes a kept model's description and tensors, but not its record of training.
func (l *lesson) keep(o Options) {
	m := &model.Model{Description: o.Kept.Description, Tensors: maps.Clone(o.Kept.Tensors)}
	m.Name, m.Training = cmp.Or(o.Name, m.Name), model.Training{}
	// A checkpoint's optimiser keeps its arrays in folders.
	maps.DeleteFunc(m.Tensors, func(name string, _ tensor.Dense) bool { return strings.Contains(name, "/") })
	l.Model = m
}

// standardise scales the model's variables, and returns the training runs on that scale. Unless the user
// has spoken of a mirror it looks for one, since a network that is not told favours one of two mirror images.
func (l *lesson) standardise(o Options) fields {
	m := l.Model
	l.training.standardise(m, func(v int) bool {
		return v >= len(l.kinds.Kinds) || l.kinds.Kinds[v].Floor == nil || l.kinds.Kinds[v].IsRecoded()
	})
	o.scaleFlow(m)
	f := newFields(l.training, m)
	if len(o.Mirror) == 0 && !l.kinds.IsRecoded() {
		m.Symmetries.Negated = l.training.findMirror(func(v int) bool {
			means, _ := f.byPlace(0, m.Simulation.Steps, v)
			return differ(means)
		})
		l.foundMirror = m.Symmetries.Negated != nil
	}
	for _, v := range m.Symmetries.Negated {
		m.Mean[v], m.Std[v] = 0, math.Hypot(m.Mean[v], m.Std[v])
	}
	return f
}

// design makes a new model. Only the list of parameters, and their priors, come from all the runs.
func (l *lesson) design(d *dataset.Dataset, all runs, o Options) (err error) {
	start := d.Runs[0].Timeline
	m := &model.Model{Tensors: map[string]tensor.Dense{}, Description: model.Description{
		Name: o.Name, Layout: all.layout, TimeStep: cmp.Or(start.Days(), start.Step),
		Simulation: &model.Simulation{Runs: len(all.all), Steps: slices.Max(all.lengths()), Unknowns: all.unknowns()},
	}}
	l.Model = m
	if len(m.Unknowns()) == len(m.Layout.Variables) {
		return errors.New("no variable changes along a run, so there are no dynamics to learn")
	}
	if !slices.ContainsFunc(m.Layout.Units, func(unit string) bool { return unit != "" }) {
		m.Layout.Units = nil
	}
	m.Layout.Periodic = append(slices.Clone(m.Layout.Periodic), false, false)[:len(m.Layout.Grid)]
	if err := o.symmetrise(m); err != nil {
		return err
	}
	f := l.standardise(o)
	nx, ny := m.Layout.Extent()
	for axis := range m.Layout.Grid {
		m.Layout.Periodic[axis] = m.Layout.Periodic[axis] || !o.PeriodicAsGiven && f.wraps([2]int{nx, ny}, axis)
	}

	// Most runs are to hold a window, and so is one that is held out.
	lengths := l.training.lengths()
	length := min(lengths[len(lengths)/4], slices.Max(l.heldOut.lengths()))
	if o.Window > length {
		return fmt.Errorf("%s: the runs have only %d steps", advice.Setting("window", fmt.Sprint(o.Window)), length)
	}
	m.Window = cmp.Or(o.Window, sizeFor(m).chooseWindow(f.memory(min(length, sizeFor(m).longest)), length))
	design(m, l.training.steps()*m.Layout.Size())

	source := d.Source
	source.Next, source.Cycles, source.Masked = start, nil, nil
	l.kinds.Layout.Periodic = m.Layout.Periodic
	if source.Kinds, err = json.Marshal(l.kinds); err != nil {
		return err
	}
	m.Source, err = source.Encode()
	return err
}
