package gaps

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"sda/engine/model"
	"sda/internal/data/kind"
	"sda/internal/data/series"
	"sda/internal/imputation"
	"sda/internal/posterior/pieces"
)

// Drawer draws gaps with one model.
type Drawer struct {
	Model *model.Model
	// Source is the model's, decoded.
	Source series.Source
	imputation.Settings
}

// Cell is a step and a place in a flat state.
type Cell struct{ Step, Place int }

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
	cut := d.cut(r, n)
	drawn := make([][]float32, d.Members)
	for i, piece := range cut {
		settings := d.Settings
		if d.Progress != nil {
			settings.Progress = func(done float64) { d.Progress((float64(i) + done) / float64(len(cut))) }
			settings.Progress(0)
		}
		run := r.Encode(piece.Range)
		p := imputation.Piece{
			First: piece.From, Values: run.States, Noise: run.Noise, Censored: run.Censored, Points: run.Points,
			Context: run.Timeline.Context(d.Source.Cycles, piece.Len()), Wanted: make([]bool, len(run.States.Data)),
		}
		copy(p.Wanted[(piece.Own.From-piece.From)*n.width:], n.within(piece.Own))
		result, err := imputation.Draw(ctx, d.Model, p, settings)
		if err == nil && !result.Members.Finite() {
			err = errors.New("the model's draws are not finite")
		}
		if err != nil {
			return e, fmt.Errorf("from %s to %s: %w", r.Timeline.Label(piece.Own.From), r.Timeline.Label(piece.Own.To-1), err)
		}
		for member := range drawn {
			drawn[member] = append(drawn[member], result.Members.At(member).Data...)
		}
		e.Passes = max(e.Passes, result.Passes)
	}
	n.decode(r, drawn, cells, e)
	return e, ctx.Err()
}

// Work returns about how many steps, margins included, drawing these cells would take.
// A step counts only by the share of its tiles that are drawn.
func (d Drawer) Work(r *Record, cells []Cell) (steps float64) {
	if len(cells) == 0 {
		return 0
	}
	for _, piece := range d.cut(r, newNeeds(r, cells)) {
		steps += float64(max(piece.Len(), d.Model.Window))
	}
	tiles, drawn := imputation.TilesOf(d.Model), map[int]bool{}
	for i := 0; i < len(cells) && tiles.Count > 1; i++ {
		if tile := tiles.Of[cells[i].Place%len(tiles.Of)]; tile >= 0 {
			drawn[tile] = true
		}
	}
	return steps * float64(max(len(drawn), 1)) / float64(tiles.Count)
}

func (d Drawer) cut(r *Record, n needs) []pieces.Piece {
	length, margin := imputation.Size(d.Model, d.Settings)
	return pieces.Cut(n.Range, r.Steps, func(step int) bool { return slices.Contains(n.within(pieces.Range{From: step, To: step + 1}), true) }, length, margin)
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

func (n needs) within(steps pieces.Range) []bool {
	return n.marked[(steps.From-n.From)*n.width : (steps.To-n.From)*n.width]
}

// decode turns each member's marked values into the cells' measurements. They are
// not yet confined to their bounds, of which a censored value has its own.
func (n needs) decode(r *Record, drawn [][]float32, cells []Cell, e Ensemble) {
	unbounded := *r.Kinds
	unbounded.Kinds = slices.Clone(unbounded.Kinds)
	for v, k := range unbounded.Kinds {
		if k.Form == kind.Plain {
			unbounded.Kinds[v].Floor, unbounded.Kinds[v].Ceiling = nil, nil
		}
	}
	size, measured := r.Size(), r.Read(n.Range)
	variables, values := make([]float32, len(n.marked)), make([]float64, n.Len()*size)
	for member, draws := range drawn {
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
