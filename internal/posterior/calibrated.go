package posterior

import (
	"context"
	"math"
	"slices"

	"sda/engine/model"
	"sda/engine/state"
	"sda/engine/tensor"
	"sda/internal/vector"
)

// Calibration corrects one variable's members by what hidden values showed. The zero value leaves them alone.
type Calibration struct {
	// Widening, if above 1, stretches them about their mean.
	Widening float64
	// SumWidening, if above Widening, is the factor for their sums over each of [Gaps] instead.
	SumWidening float64
	// OnLines moves their mean onto the problem's Lines, which makes the method linear interpolation.
	OnLines bool
}

func (c Calibration) changes() bool { return c.Widening > 1 || c.SumWidening > 1 || c.OnLines }

// referenceMembers is how many members, from number 0, give the mean that all are calibrated
// about. The ensemble's own mean would make a member depend on those drawn with it.
const referenceMembers = 16

// Calibrated is the one adjustment of spread, which every method goes through.
type Calibrated struct {
	Drawer
	Model *model.Model
	// Variables has an entry for each of the model's.
	Variables []Calibration
}

// Draw implements [Drawer].
func (d Calibrated) Draw(ctx context.Context, p Problem, s Settings) (Members, error) {
	// The tests were of gaps between readings, and say nothing of the prior.
	isObserved := slices.ContainsFunc(p.Values.Data, func(v float32) bool { return !vector.IsGap(v) }) || p.Observations != nil && p.Observations.Len() > 0
	if !slices.ContainsFunc(d.Variables, Calibration.changes) || !isObserved && !p.IsPiece {
		return d.Drawer.Draw(ctx, p, s)
	}
	drawn, reference, err := d.drawWithReference(ctx, p, s)
	if err != nil {
		return drawn, err
	}
	layout, isRead := d.Model.Layout, p.directlyRead()
	indices := p.Indices(layout.Size())
	for slot, i := range indices {
		if !d.Variables[i%layout.Size()/layout.Cells()].changes() || isRead(i) {
			indices[slot] = -1
		}
	}
	for _, gap := range Gaps(layout, indices) {
		v := indices[gap[0]] % layout.Size() / layout.Cells()
		g := newGap(gap, reference)
		g.possible = func(value float64) float64 { return d.Model.Link(v, d.Model.Unlink(v, value)) }
		for k := 0; d.Variables[v].OnLines && p.Lines != nil && k < len(gap); k++ {
			if line := p.Lines(p.Steps.From+indices[gap[k]]/layout.Size(), indices[gap[k]]%layout.Size()); !math.IsNaN(line) {
				g.targets[k] = line
			}
		}
		g.calibrate(drawn.Values, reference, d.Variables[v])
	}
	return drawn, nil
}

// drawWithReference also returns a copy of the reference members, which it draws if they are not among the others.
func (d Calibrated) drawWithReference(ctx context.Context, p Problem, s Settings) (drawn Members, reference tensor.Dense, err error) {
	if s.First == 0 {
		all := s
		all.Members = max(s.Members, referenceMembers)
		if drawn, err = d.Drawer.Draw(ctx, p, all); err != nil {
			return drawn, reference, err
		}
		reference = drawn.Values.Range(0, referenceMembers)
		drawn.Values = drawn.Values.Range(0, s.Members)
		return drawn, tensor.Of(slices.Clone(reference.Data), reference.Shape...), nil
	}
	share := float64(referenceMembers) / float64(referenceMembers+s.Members)
	first := s.During(0, share)
	first.First, first.Members = 0, referenceMembers
	if drawn, err = d.Drawer.Draw(ctx, p, first); err != nil {
		return drawn, reference, err
	}
	reference = drawn.Values
	drawn, err = d.Drawer.Draw(ctx, p, s.During(share, 1))
	return drawn, reference, err
}

// directlyRead returns what tells whether a flat index has a reading of its own, whose noise sets its spread.
func (p Problem) directlyRead() func(i int) bool {
	isRead := map[int]bool{}
	for k := 0; p.Observations != nil && k < p.Observations.Len(); k++ {
		if row := p.Observations.Operator.Row(k); len(row) == 1 {
			isRead[int(row[0].Column)] = true
		}
	}
	return func(i int) bool { return isRead[i] || p.Values.Data != nil && !vector.IsGap(p.Values.Data[i]) }
}

// LeastSummed is the fewest values in a gap whose sum is tested and calibrated.
const LeastSummed = 4

// Gaps groups rising flat indices, and returns each group's places among them. A group is a run of
// steps of a table's column, or what a grid's variable has at one step. Negative indices are left out.
func Gaps(layout state.Layout, indices []int) (groups [][]int) {
	size, cells := layout.Size(), layout.Cells()
	// last has each variable's latest group, counted from 1.
	last := make([]int, len(layout.Variables))
	for slot, i := range indices {
		if i < 0 {
			continue
		}
		v, goesOn := i%size/cells, false
		if last[v] > 0 {
			group := groups[last[v]-1]
			apart := i/size - indices[group[len(group)-1]]/size
			goesOn = apart == 0 || apart == 1 && cells == 1
		}
		if !goesOn {
			groups = append(groups, nil)
			last[v] = len(groups)
		}
		groups[last[v]-1] = append(groups[last[v]-1], slot)
	}
	return groups
}
