package gaps

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"sda/engine/model"
	"sda/engine/observe"
	"sda/engine/sample"
	"sda/engine/tensor"
	"sda/internal/data/calendar"
	"sda/internal/data/kind"
	"sda/internal/data/series"
	"sda/internal/posterior"
	"sda/internal/posterior/grid"
	"sda/internal/posterior/pieces"
)

// Drawer draws gaps with one model.
type Drawer struct {
	posterior.Drawer
	posterior.Settings
	model *model.Model
	// cycles are the model's known inputs.
	cycles []calendar.Cycle
	tiles  grid.Tiles
	// Progress, if not nil, is told the share that is done.
	Progress func(done float64)
}

// NewDrawer returns the one that uses one of a model's methods.
func NewDrawer(d posterior.Drawer, m *model.Model, s posterior.Settings) (Drawer, error) {
	source, err := series.DecodeSource(m.Source, m.Layout)
	return Drawer{Drawer: d, Settings: s, model: m, cycles: source.Cycles, tiles: grid.TilesOf(m)}, err
}

// Cell is a step and a place in a flat state.
type Cell struct{ Step, Place int }

// Compare orders cells by step, and then by place.
func (c Cell) Compare(other Cell) int { return cmp.Or(c.Step-other.Step, c.Place-other.Place) }

// Ensemble is the draws of some cells, in the units of the measurements.
type Ensemble struct {
	members int
	values  []float64 // [cell, member]
	// Passes is the most evaluations of the network that a member took in any piece.
	Passes int
}

// NewEnsemble returns one of zeros.
func NewEnsemble(cells, members int) Ensemble {
	return Ensemble{members: members, values: make([]float64, cells*members)}
}

// Size returns the number of members.
func (e Ensemble) Size() int { return e.members }

// Members returns the draws of the i-th cell, which the caller may change.
func (e Ensemble) Members(i int) []float64 { return e.values[i*e.members : (i+1)*e.members] }

// Draw draws some cells of a record, which are in order and have no value. The work
// and the memory depend on the steps near them, not on the record's length.
func (d Drawer) Draw(ctx context.Context, r *Record, cells []Cell) (Ensemble, error) {
	e := NewEnsemble(len(cells), d.Members)
	if len(cells) == 0 {
		return e, nil
	}
	n := newNeeds(r, cells)
	p, err := d.pose(r, n)
	if err != nil {
		return e, err
	}
	if d.Progress != nil {
		d.Watch = func(at sample.Progress) error {
			d.Progress(float64(at.Done) / float64(at.Total))
			return nil
		}
		d.Progress(0)
	}
	drawn, err := d.Drawer.Draw(ctx, p, d.Settings)
	if err == nil && !drawn.Values.Finite() {
		err = errors.New("the model's draws are not finite")
	}
	if err != nil {
		return e, fmt.Errorf("from %s to %s: %w", r.Timeline.Label(n.From), r.Timeline.Label(n.To-1), err)
	}
	e.Passes = drawn.Passes
	n.decode(r, drawn.Values, cells, e)
	for i, c := range cells {
		r.Confine(c, e.Members(i))
	}
	return e, ctx.Err()
}

// pose states what is needed in the model's terms, with the steps around it that are worth reading.
func (d Drawer) pose(r *Record, n needs) (p posterior.Problem, err error) {
	length, margin := d.Reach()
	ends := pieces.Range{From: r.EndOfOutage(n.From, -1, length), To: r.EndOfOutage(n.To-1, 1, length) + 1}
	steps := ends.Widen(margin, pieces.Range{To: r.Steps})
	run, lines := r.Encode(steps), r.Lines()
	p = posterior.Problem{
		Steps: steps, IsPiece: true, Values: run.States, Noise: run.Noise, Censored: run.Censored,
		Context: run.Timeline.Context(d.cycles, steps.Len()), Wanted: make([]bool, len(run.States.Data)),
		Lines: func(step, place int) float64 {
			line, _ := lines(step, place)
			return line - r.Kind(place).Offset
		},
	}
	copy(p.Wanted[(n.From-steps.From)*n.width:], n.marked)
	if len(run.Points) > 0 {
		p.Observations, err = observe.Compile(run.Points, d.model.Layout, steps.Len())
	}
	return p, err
}

// EndOfOutage returns how far, from a step in a direction and for at most so many steps,
// some variable goes on having no value.
func (r *Record) EndOfOutage(step, direction, most int) int {
	end := step
	for v := range r.Kinds.Kinds {
		for at := step; at >= 0 && at < r.Steps && (at-step)*direction <= most && r.IsOut(at, v); at += direction {
			if (at-end)*direction > 0 {
				end = at
			}
		}
	}
	return end
}

// Work returns about how many steps drawing these cells would take.
// A step counts only by the share of its tiles that are drawn.
func (d Drawer) Work(r *Record, cells []Cell) (steps float64) {
	if len(cells) == 0 {
		return 0
	}
	for _, piece := range d.cut(r, newNeeds(r, cells)) {
		steps += float64(min(max(piece.Len(), d.model.Window), piece.Own.Len()+d.model.Window))
	}
	tiles, drawn := d.tiles, map[int]bool{}
	for i := 0; i < len(cells) && tiles.Count > 1; i++ {
		if tile := tiles.Of[cells[i].Place%len(tiles.Of)]; tile >= 0 {
			drawn[tile] = true
		}
	}
	return steps * float64(max(len(drawn), 1)) / float64(tiles.Count)
}

func (d Drawer) cut(r *Record, n needs) []pieces.Piece {
	length, margin := d.Reach()
	isWanted := func(step int) bool {
		return n.Has(step) && slices.Contains(n.marked[(step-n.From)*n.width:][:n.width], true)
	}
	return pieces.Cut(n.Widen(margin, pieces.Range{To: r.Steps}), isWanted, length, margin)
}

// needs marks the values of the model's variables, over some steps, that must be
// drawn to give some cells.
type needs struct {
	pieces.Range
	width  int
	marked []bool
}

func newNeeds(r *Record, cells []Cell) needs {
	n := needs{Range: pieces.Range{From: cells[0].Step, To: cells[len(cells)-1].Step + 1}, width: r.Kinds.ModelLayout().Size()}
	perVariable := r.Kinds.Layout.Cells()
	// A total needs its increments all through its gap, from the value before to the value after.
	var increments []Cell
	reached := map[int]int{}
	for _, c := range cells {
		if r.Kinds.Kinds[c.Place/perVariable].Form != kind.Total || c.Step < reached[c.Place] {
			continue
		}
		first, last := c.Step, c.Step
		for first > 0 && math.IsNaN(r.Value(first-1, c.Place)) {
			first--
		}
		for last < r.Steps-1 && math.IsNaN(r.Value(last, c.Place)) {
			last++
		}
		for step := first; step <= last; step++ {
			if math.IsNaN(r.Value(step, c.Place)) || !r.Kinds.Kinds[c.Place/perVariable].Resets(r.Timeline, step) {
				increments = append(increments, Cell{step, c.Place})
			}
		}
		n.From, n.To, reached[c.Place] = min(n.From, max(first-1, 0)), max(n.To, last+1), last+1
	}
	n.marked = make([]bool, n.Len()*n.width)
	for _, c := range slices.Concat(cells, increments) {
		at, v := (c.Step-n.From)*n.width+c.Place, c.Place/perVariable
		if n.marked[at] = true; r.Kinds.Kinds[v].Form == kind.Direction {
			n.marked[at+(r.Kinds.Sine(v)-v)*perVariable] = true
		}
	}
	return n
}

// decode turns each member's marked values into the cells' measurements. They are
// not yet confined to their bounds, of which a censored value has its own.
func (n needs) decode(r *Record, drawn tensor.Dense, cells []Cell, e Ensemble) {
	unbounded := *r.Kinds
	unbounded.Kinds = slices.Clone(unbounded.Kinds)
	for v, k := range unbounded.Kinds {
		if k.Form == kind.Plain {
			unbounded.Kinds[v].Floor, unbounded.Kinds[v].Ceiling = nil, nil
		}
	}
	size, measured := r.Size(), r.Read(n.Range)
	variables, values := make([]float32, len(n.marked)), make([]float64, n.Len()*size)
	for member := range drawn.Shape[0] {
		draws := drawn.At(member).Data
		for i, isMarked := range n.marked {
			if isMarked {
				variables[i], draws = draws[0], draws[1:]
			}
		}
		unbounded.Decode(values, variables, measured, member)
		for i, c := range cells {
			e.Members(i)[member] = values[(c.Step-n.From)*size+c.Place]
		}
	}
}
