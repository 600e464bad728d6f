package evidence

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"sda/internal/fill/gaps"
	"sda/internal/posterior/grid"
	"sda/internal/posterior/pieces"
	"sda/internal/seeded"
)

// Stretch is steps of a record on which a model may be tested.
type Stretch struct {
	Record *gaps.Record
	pieces.Range
}

// A Test is the trials of one model on one dataset, and their outcomes so far.
type Test struct {
	records []*gaps.Record
	census  census
	// gaps counts each variable's missing values.
	gaps     []int
	invented bool
	trials   []trial
	// block is the number of steps within which errors are taken to be related.
	block    int
	outcomes map[Method][][]outcome // by trial
}

// A trial is one stretch with some of its values hidden. The hiding may reach
// beyond the stretch, so that a long gap is long, but only the stretch is scored.
type trial struct {
	Stretch
	hidden *gaps.Record
	cells  []gaps.Cell
}

// designer lays copies of a record's gaps over the stretches.
type designer struct {
	census
	random *rand.Rand
	masked []bool
	tiles  grid.Tiles
	// spacing is the steps left between two copies.
	spacing int
	// share is each class of length's share of a variable's missing values, on average,
	// and spent is the steps given to it. Hidden counts each variable's values so far.
	share, spent [classes]float64
	hidden       []int
}

// Design chooses what to hide. Masked marks the places that are never filled. While
// the work stays modest, each stretch is used in so many rounds, under other gaps.
func Design(records []*gaps.Record, stretches []Stretch, masked []bool, tiles grid.Tiles, rounds int, seed uint64) *Test {
	layout, random := records[0].Kinds.Layout, seeded.New("evidence", seed, 0)
	t := &Test{records: records, census: takeCensus(records, masked, random), outcomes: map[Method][][]outcome{}}
	for _, v := range t.census.variables {
		t.gaps = append(t.gaps, v.missing)
	}
	if t.invented = !slices.ContainsFunc(t.gaps, func(n int) bool { return n > 0 }); t.invented {
		t.census = takeCensus([]*gaps.Record{usualGaps(layout, random)}, masked, random)
	}
	if t.census.isEmpty() {
		return t
	}
	d := designer{census: t.census, random: random, masked: masked, tiles: tiles, spacing: 5, hidden: make([]int, len(t.gaps))}
	for _, v := range t.census.variables {
		for class, n := range v.byLength {
			d.share[class] += n / max(floats.Sum(v.byLength[:]), 1)
		}
	}
	// These bound the work: the steps of one trial, and of all of them.
	longest, budget := 256, min(max((1<<17)/layout.Size(), 1024), 4096)
	if layout.Cells() > 1 {
		size := layout.Size() / tiles.Count
		d.spacing, longest, budget = 2, min(max((1<<16)/size, 4), 16), min(max((1<<17)/size, 12), 128)
	}
	stretches = chop(stretches, longest)
	tested := 0
	for round := 0; round < rounds && budget > 0; round++ {
		for _, i := range random.Perm(len(stretches)) {
			if budget <= 0 {
				break
			}
			one := d.lay(stretches[i])
			if len(one.cells) == 0 {
				continue
			}
			// A short stretch costs more than its length, since it needs margins.
			if t.trials, budget = append(t.trials, one), budget-max(one.Len(), longest/4); round == 0 {
				tested += one.Len()
			}
		}
	}
	t.block = min(max(tested/24, 1), longest)
	return t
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

// lay hides, one after another, copies of real gaps, each with whatever else was
// missing at the time. Where that is little, as in a wide table whose columns fail
// one by one, several such rows of copies are laid over each other.
func (d *designer) lay(s Stretch) trial {
	const overlap, overhang = 0.1, 4
	donors, hidden := map[int][]gap{}, *s.Record
	hidden.Hidden = func(step, place int) bool {
		return slices.ContainsFunc(donors[step], func(g gap) bool { return g.record.IsGap(g.first, place) })
	}
	present := presentIn(s)
	for range max(1, int(overlap/d.company)) {
		for at, isFirst := s.From+d.random.IntN(min(d.spacing, (s.Len()+1)/2)), true; at < s.To; isFirst = false {
			g, class, ok := d.pick(present)
			if !ok {
				break
			}
			length := min(g.size, overhang*max(s.Len(), 16))
			if room := s.To - at; isFirst && length > room {
				at -= d.random.IntN(length - room + 1)
			}
			for i := range length {
				donors[at+i] = append(donors[at+i], gap{g.record, g.first + i, 1})
			}
			d.spent[class] += float64(min(at+length, s.To) - max(at, s.From) + d.spacing)
			at += length + d.spacing
		}
	}
	t, cells := trial{Stretch: s, hidden: &hidden}, s.Record.Kinds.Layout.Cells()
	for step := s.From; step < s.To; step++ {
		for place := 0; len(donors[step]) > 0 && place < hidden.Size(); place++ {
			if !d.masked[place] && hidden.Hidden(step, place) && !math.IsNaN(s.Record.Value(step, place)) {
				t.cells = append(t.cells, gaps.Cell{Step: step, Place: place})
				d.hidden[place/cells]++
			}
		}
	}
	t.cells = d.inOneTile(t.cells)
	return t
}

// inOneTile keeps the cells that share a tile with one picked at random, so that a trial
// on a large grid costs no more than one on a small grid.
func (d *designer) inOneTile(cells []gaps.Cell) []gaps.Cell {
	if d.tiles.Count == 1 {
		return cells
	}
	tileOf := func(c gaps.Cell) int { return d.tiles.Of[c.Place%len(d.tiles.Of)] }
	if cells = slices.DeleteFunc(cells, func(c gaps.Cell) bool { return tileOf(c) < 0 }); len(cells) == 0 {
		return nil
	}
	tile := tileOf(cells[d.random.IntN(len(cells))])
	return slices.DeleteFunc(cells, func(c gaps.Cell) bool { return tileOf(c) != tile })
}

// presentIn marks the variables that have a value in a stretch.
func presentIn(s Stretch) []bool {
	layout := s.Record.Kinds.Layout
	present, cells := make([]bool, len(layout.Variables)), layout.Cells()
	for step := s.From; step < s.To; step++ {
		for place := range s.Record.Size() {
			present[place/cells] = present[place/cells] || !s.Record.IsGap(step, place)
		}
	}
	return present
}

// pick returns a gap of the length that has had the least room for its share, and of
// the variable that has been tested least.
func (d *designer) pick(present []bool) (g gap, class int, ok bool) {
	chosen, leastRoom := 0, math.Inf(1)
	for c, share := range d.share {
		best := -1
		for v := range d.variables {
			if present[v] && len(d.variables[v].examples[c]) > 0 && (best < 0 || d.hidden[v] < d.hidden[best]) {
				best = v
			}
		}
		if room := (d.spent[c] + 1) / math.Sqrt(share); best >= 0 && room < leastRoom {
			chosen, class, leastRoom, ok = best, c, room, true
		}
	}
	if !ok {
		return g, 0, false
	}
	examples := d.variables[chosen].examples[class]
	g = examples[d.random.IntN(len(examples))]
	// This counts at once, so that the next pick turns to another variable.
	d.hidden[chosen] += min(g.size, 16)
	return g, class, true
}
