// Package trial is the one loop that hides measured values and scores their fills.
//
// Values are hidden under copies of the record's own gaps, in several folds. A model that
// learned a fold's records never saw that fold's hidden values, so the whole record can be
// tested by fitting once for each fold. [Test.Judge] sums the outcomes up as evidence.
package trial

import (
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"sda/internal/fill/evidence"
	"sda/internal/fill/gaps"
	"sda/internal/posterior/grid"
	"sda/internal/posterior/pieces"
)

// Stretch is steps of one of the records, in which values may be hidden.
type Stretch struct {
	Record int
	pieces.Range
}

// Whole returns each record as one stretch.
func Whole(records []*gaps.Record) (stretches []Stretch) {
	for i, r := range records {
		stretches = append(stretches, Stretch{i, pieces.Range{To: r.Steps}})
	}
	return stretches
}

// Plan says what may be hidden.
type Plan struct {
	Records   []*gaps.Record
	Stretches []Stretch
	// Masked marks the places that are never filled.
	Masked []bool
	// Shares has an entry for each fold: about how much of a variable's values in the stretches it hides.
	Shares []float64
	// IsOfOneModel says that one model saw none of the stretches, and goes through all the folds at once.
	IsOfOneModel bool
	Random       *rand.Rand
}

// A Test is the trials of one record, and their outcomes so far.
type Test struct {
	records []*gaps.Record
	census  census
	// gaps counts each variable's missing values.
	gaps     []int
	invented bool
	// Folds has, for each fold, the records without its hidden values.
	Folds        [][]*gaps.Record
	isOfOneModel bool
	trials       []trial
	// blocks has the number of steps within which each variable's gaps are taken to err together.
	blocks       []int
	networkSteps int
	results      map[evidence.Method][]result
	random       *rand.Rand
}

// A trial is the hidden values of one stretch in one fold. They may reach beyond its end.
type trial struct {
	fold int
	Stretch
	cells []gaps.Cell
}

// effort bounds the work of a fold.
type effort struct {
	// stretch is the most steps of one trial, and steps those of all of them.
	stretch, steps int
	// networkSteps is those of the trials that a network goes through.
	networkSteps int
	// spacing is the fewest steps between two copies of gaps.
	spacing int
}

// effortFor sizes the trials, given the tiles in which a state is drawn.
func (t *Test) effortFor(tiles int) effort {
	size := t.records[0].Size() / tiles
	between := func(least, n, most int) int { return min(max(n, least), most) }
	if t.records[0].Kinds.Layout.Cells() > 1 {
		// A trial is drawn with margins, so few long ones cost less than many short ones.
		const valuesInATrial, values = 1 << 16, 1 << 17
		steps := between(16, min(values/size, tiles*totalSteps(Whole(t.records))/2), 128)
		return effort{stretch: between(12, valuesInATrial/size, 20), steps: steps, networkSteps: steps, spacing: 1}
	}
	const networkValues, gaussianValues, gapsInAStretch = 1 << 17, 1 << 18, 3
	network := between(1024, networkValues/size, 4096)
	return effort{
		stretch: between(256, gapsInAStretch*t.census.typicalLength(0.9), 4096),
		steps:   max(network, gaussianValues/size), networkSteps: network, spacing: 5,
	}
}

// mostInATile is about the cells of a grid that are drawn together.
const mostInATile = 96 * 96

// Design chooses what to hide.
func Design(p Plan) *Test {
	layout := p.Records[0].Kinds.Layout
	t := &Test{records: p.Records, census: takeCensus(p.Records, p.Masked, p.Random), results: map[evidence.Method][]result{}, random: p.Random, isOfOneModel: p.IsOfOneModel}
	own := t.census
	for _, v := range own.variables {
		t.gaps = append(t.gaps, v.missing)
	}
	t.invented = slices.Max(t.gaps) == 0
	if t.invented {
		t.census = takeCensus([]*gaps.Record{usualGaps(layout, p.Random)}, p.Masked, p.Random)
	}
	if t.census.isEmpty() || len(p.Stretches) == 0 {
		t.Folds = [][]*gaps.Record{p.Records}
		return t
	}
	e := t.effortFor(1 + layout.Cells()/mostInATile)
	t.networkSteps = e.networkSteps
	if p.IsOfOneModel {
		e.steps = e.networkSteps
	}
	d := designer{census: t.census, Plan: p, spacing: e.spacing, tested: make([]int, len(t.gaps))}
	for _, v := range t.census.variables {
		floats.AddScaled(d.share[:], 1/max(floats.Sum(v.byLength[:]), 1), v.byLength[:])
	}
	stretches, steps, all := chop(p.Stretches, e.stretch), totalSteps(p.Stretches), totalSteps(Whole(p.Records))
	budget := 0
	for fold, share := range p.Shares {
		if fold == 0 || !p.IsOfOneModel {
			budget = e.steps
		}
		// Where the work allows only some stretches, more is hidden in each.
		const densest = 0.3
		density := max(min(share*float64(steps)/float64(min(e.steps, steps)), densest), share)
		d.begin(own, share*float64(steps)/float64(all))
		for _, i := range p.Random.Perm(len(stretches)) {
			if budget <= 0 {
				break
			}
			if cells := d.lay(stretches[i], density); len(cells) > 0 {
				// A short stretch costs more than its length, since it needs margins.
				t.trials, budget = append(t.trials, trial{fold, stretches[i], cells}), budget-max(stretches[i].Len(), e.stretch/4)
			}
		}
		t.Folds = append(t.Folds, d.records())
	}
	// More blocks than these would hardly steady a standard error, and might cut a stormy spell apart.
	const fewestBlocks, mostBlocks = 8, 48
	for v := range t.gaps {
		own := census{variables: t.census.variables[v : v+1]}
		t.blocks = append(t.blocks, max(min(max(own.typicalLength(0.5), steps/mostBlocks), steps/fewestBlocks), 1))
	}
	return t
}

func totalSteps(stretches []Stretch) (steps int) {
	for _, s := range stretches {
		steps += s.Len()
	}
	return steps
}

// chop cuts stretches into equal parts of at most so many steps.
func chop(stretches []Stretch, longest int) (parts []Stretch) {
	for _, s := range stretches {
		n := (s.Len() + longest - 1) / longest
		for i := range n {
			parts = append(parts, Stretch{s.Record, pieces.Range{From: s.From + s.Len()*i/n, To: s.From + s.Len()*(i+1)/n}})
		}
	}
	return parts
}

// InTiles gives each trial of a large grid one tile, so that it costs no more than one on a small grid.
// The trials take turns at further tiles while the work allows.
func (t *Test) InTiles(tiles grid.Tiles) {
	if tiles.Count == 1 {
		return
	}
	var turns [][]trial
	for _, one := range t.trials {
		byTile := make([][]gaps.Cell, tiles.Count)
		for _, c := range one.cells {
			if tile := tiles.Of[c.Place%len(tiles.Of)]; tile >= 0 {
				byTile[tile] = append(byTile[tile], c)
			}
		}
		// A tile with many hidden cells tells more for the same work.
		for turn := 0; slices.ContainsFunc(byTile, func(cells []gaps.Cell) bool { return cells != nil }); turn++ {
			tile, at := 0, t.random.IntN(len(slices.Concat(byTile...)))
			for ; at >= len(byTile[tile]); tile++ {
				at -= len(byTile[tile])
			}
			if turn == len(turns) {
				turns = append(turns, nil)
			}
			turns[turn], byTile[tile] = append(turns[turn], trial{one.fold, one.Stretch, byTile[tile]}), nil
		}
	}
	t.trials = slices.Concat(turns...)
	t.networkSteps = t.effortFor(tiles.Count).steps
	t.trials = t.trials[:t.within(t.networkSteps)]
}

// shortGrid is the most steps of a grid that are always drawn whole.
const shortGrid = 16

// within counts the first trials, of the first model, that take about so many steps.
func (t *Test) within(steps int) (count int) {
	for ; count < len(t.trials) && (t.trials[count].fold == 0 || t.isOfOneModel) && steps > 0; count++ {
		const margins = 2
		cells := t.trials[count].cells
		taken := cells[len(cells)-1].Step + 1 - cells[0].Step + margins
		if r := t.records[t.trials[count].Record]; r.Kinds.Layout.Cells() > 1 && r.Steps <= shortGrid {
			taken = max(taken, r.Steps)
		}
		steps -= taken
	}
	return count
}
