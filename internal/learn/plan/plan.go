// Package plan is what the learners of a user's record share: its census, standardisation,
// known inputs and window, and which stretches train the model and which validate it.
package plan

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"sda/engine/model"
	"sda/engine/tensor"
	"sda/internal/data/calendar"
	"sda/internal/data/dataset"
	"sda/internal/data/record"
	"sda/internal/data/series"
	"sda/internal/preset"
	"sda/internal/systems/recipe"
	"sda/internal/vector"
	"sda/train"
)

// leastSteps is the shortest table from which anything can be learned. One map of a grid will do.
const leastSteps = 2

// Options holds what the data cannot tell.
type Options struct {
	Name string
	// Signed names variables that may be negative, though the data never is.
	Signed []string
	// Window is chosen from the data if it is 0.
	Window int
	// Budget is the time that training may use, and the plan is as large as that
	// affords. With 0, it takes a modest number of steps whatever the clock says, so
	// that a seed always gives the same model.
	Budget time.Duration
	Seed   uint64
	// Kept, if not nil, is a model or a checkpoint of this data, to be trained further.
	// The plan takes its description, and does not design a new one.
	Kept *model.Model
}

// Stretch is the steps From up to To of one of the dataset's runs.
type Stretch struct{ Run, From, To int }

// Plan is an untrained model with the data to train it on.
type Plan struct {
	recipe.Recipe
	// Series is the whole record, in order of time, without its long voids.
	Series []train.Series
	Source series.Source
	// Notes tells the user what was found and chosen.
	Notes []string

	Census Census
	// Origins says where each of Series lies in the dataset, and Blocks divides them up.
	Origins []Stretch
	Blocks  []Block
	// Censored and Noise have those of each of the dataset's runs.
	Censored [][]record.Censored
	Noise    []tensor.Dense
	// Budget and Kept are the options'.
	Budget time.Duration
	Kept   *model.Model
	// IsOfOtherData says that the kept model learned a record with another end.
	IsOfOtherData bool
}

// New makes a plan, which a learner completes. It would like a window, if the record is long enough.
func New(d *dataset.Dataset, window int, o Options) (*Plan, error) {
	order := make([]int, len(d.Runs))
	for i := range order {
		order[i] = i
	}
	if d.Runs[0].Timeline.Dated() {
		slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(d.Runs[a].Timeline.Start, d.Runs[b].Timeline.Start) })
	}
	var runs []dataset.Run
	for _, i := range order {
		runs = append(runs, d.Runs[i])
	}
	c, err := takeCensus(runs, d.Layout)
	if err != nil {
		return nil, err
	}
	if c.Steps < leastSteps && d.Layout.Cells() == 1 {
		return nil, fmt.Errorf("too little data: there are %d steps with values, and learning needs %d", c.Steps, leastSteps)
	}
	last := runs[len(runs)-1]
	m := &model.Model{Tensors: map[string]tensor.Dense{}, Description: model.Description{
		Name: o.Name, Layout: d.Layout, TimeStep: cmp.Or(last.Timeline.Days(), last.Timeline.Step), Gaussian: true,
		Parts: preset.Parts{GaussianOnly: true},
	}}
	if !slices.ContainsFunc(m.Layout.Units, func(unit string) bool { return unit != "" }) {
		m.Layout.Units = nil
	}
	p := &Plan{Recipe: recipe.Recipe{Model: m}, Source: d.Source, Census: c, Budget: o.Budget, Kept: o.Kept}
	p.Options = train.Options{Duration: o.Budget, Seed: o.Seed, Patience: 6, Tempering: train.TemperAlways, Rate: 0.003}
	p.Source.Next, p.Source.Cycles, p.Source.Masked = last.Timeline.From(last.States.Shape[0]), nil, series.Runs(c.outside(d.Domain))
	for _, run := range d.Runs {
		p.Censored, p.Noise = append(p.Censored, run.Censored), append(p.Noise, run.Noise)
	}

	m.Window = cmp.Or(o.Window, fitWindow(window, runs, c.Steps))
	m.Stride = max(1, m.Window*2/3)
	if o.Kept != nil {
		if err := p.keep(); err != nil {
			return nil, err
		}
	}
	runs = p.cutAtVoids(runs, order)
	if o.Kept == nil {
		if err := p.chooseLinks(c, o.Signed); err != nil {
			return nil, err
		}
		p.chooseCycles(runs, c)
	}
	for _, run := range runs {
		p.Series = append(p.Series, train.Series{States: run.States, Context: run.Timeline.Context(p.Source.Cycles, run.States.Shape[0])})
	}
	p.split()
	if o.Kept == nil {
		m.Source, err = p.Source.Encode()
	}
	return p, err
}

// keep takes the kept model's description and tensors, but not its record of training.
func (p *Plan) keep() error {
	m, kept := p.Model, p.Kept
	if !slices.Equal(kept.Layout.Variables, m.Layout.Variables) || !slices.Equal(kept.Layout.Grid, m.Layout.Grid) {
		return fmt.Errorf("the model is of other data: it has %s, and was trained by: %s", kept.Layout.Names(), kept.Training.Command)
	}
	source, err := series.DecodeSource(kept.Source, kept.Layout)
	if err != nil {
		return err
	}
	if source.Next.Interval != p.Source.Next.Interval {
		return fmt.Errorf("the model is of other data: its steps are of %s, not %s", source.Next.Interval, p.Source.Next.Interval)
	}
	name := m.Name
	p.Source, p.IsOfOtherData = source, source.Next != p.Source.Next
	m.Description, m.Tensors = kept.Description, maps.Clone(kept.Tensors)
	m.Name, m.Training = cmp.Or(name, kept.Name), model.Training{}
	// A checkpoint's optimiser keeps its arrays in folders.
	maps.DeleteFunc(m.Tensors, func(name string, _ tensor.Dense) bool { return strings.Contains(name, "/") })
	return nil
}

// Notef adds a note.
func (p *Plan) Notef(format string, args ...any) {
	p.Notes = append(p.Notes, fmt.Sprintf(format, args...))
}

// cutAtVoids drops empty steps at the ends of a run, and cuts it wherever a whole
// window is empty. Order has the runs' numbers in the dataset.
func (p *Plan) cutAtVoids(runs []dataset.Run, order []int) []dataset.Run {
	var pieces []dataset.Run
	window := p.Model.Window
	if p.Model.Layout.Cells() == 1 {
		// A table's autoregression reaches further than its window.
		window = max(window, 64)
	}
	for i, run := range runs {
		first, end := -1, 0
		keep := func() {
			if first >= 0 {
				pieces = append(pieces, dataset.Run{States: run.States.Range(first, end), Timeline: run.Timeline.From(first)})
				p.Origins = append(p.Origins, Stretch{order[i], first, end})
			}
		}
		for step := range run.States.Shape[0] {
			if isVoid(run.States.At(step).Data) {
				continue
			}
			if first < 0 || step-end >= window {
				keep()
				first = step
			}
			end = step + 1
		}
		keep()
	}
	return pieces
}

func isVoid(state []float32) bool {
	return !slices.ContainsFunc(state, func(v float32) bool { return !vector.IsGap(v) })
}

// harmonics returns how many waves of a period the steps resolve, up to most, if
// the record covers the period often enough to learn it.
func harmonics(t calendar.Timeline, steps int, period calendar.Period, most int, times float64) int {
	if !t.Dated() {
		return 0
	}
	perPeriod := period.Days(t.Calendar) / t.Days()
	if float64(steps) < times*perPeriod {
		return 0
	}
	return min(most, int((perPeriod-0.5)/2))
}
