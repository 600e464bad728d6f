// Package analysis draws the posterior of a model whose Gaussian is a random field,
// given linear observations with Gaussian errors.
//
// In each tile it solves for members of the Gaussian's posterior. The sampler then covers
// them with moderate noise and denoises them with the network, in a few levels. Members
// come in pairs, 0 with 1 and so on, whose noise is opposite. A pair thus costs one
// solve, and the mean of an even ensemble has little sampling error.
package analysis

import (
	"context"
	"fmt"
	"slices"

	"sda/engine/graph"
	"sda/engine/model"
	"sda/engine/observe"
	"sda/engine/sample"
	"sda/engine/tensor"
	"sda/internal/randomfield"
)

// Problem is consecutive steps of a record, and what was observed of them.
type Problem struct {
	Model *model.Model
	// Observations must pass [Suits].
	Observations *observe.Set
	// Context is the known inputs, [step, input].
	Context tensor.Dense
	// First is the first step's number in the record, on which the noise is keyed.
	First int
	// Wanted marks the values to return, or is nil for all. Tiles with none are skipped.
	Wanted []bool
}

// Settings says how to draw.
type Settings struct {
	Executor graph.Executor
	// Members are drawn, numbered from First. None depends on the others drawn with it.
	Members, First int
	Seed           uint64
	// Gaussian leaves the network out.
	Gaussian bool
	// Rough solves for the Gaussian only as exactly as learning needs.
	Rough bool
	// Levels, unless 0, replaces the model's number of noise levels.
	Levels int
	// Progress, if not nil, is told the share that is done. An error from it ends the run.
	Progress func(done float64) error
}

// Draw returns the members, [member, wanted value] in physical units, and how many passes
// of the network each took.
func Draw(ctx context.Context, p Problem, s Settings) (members tensor.Dense, passes int, err error) {
	r := &run{Problem: p, Settings: s}
	r.gaussian, r.climate = p.Model.RandomField()
	r.numberWanted()
	r.standardise()
	tiles := slices.DeleteFunc(r.gaussian.Tiles(p.First, p.Observations.Length), r.isUnwanted)
	for i, tile := range tiles {
		box, inTile := Box{Box: tile.Box, Readings: r.within(tile.Box)}, s
		box.Known = tensor.Of(p.Context.Data[(tile.From[0]-p.First)*p.Model.Context:][:tile.Size[0]*p.Model.Context], tile.Size[0], p.Model.Context)
		if s.Progress != nil {
			inTile.Progress = func(done float64) error { return s.Progress((float64(i) + done) / float64(len(tiles))) }
		}
		drawn, err := DrawBox(ctx, p.Model, box, inTile)
		if err != nil {
			return tensor.Dense{}, 0, err
		}
		r.add(tile, drawn.Ensemble)
		passes = drawn.Passes
	}
	// The bound is the sampler's own.
	if slices.ContainsFunc(r.members.Data, func(v float32) bool { return !(v > -1e3 && v < 1e3) }) {
		return tensor.Dense{}, 0, fmt.Errorf("%w: the observations may be in other units than the model", sample.ErrDiverged)
	}
	r.tighten()
	r.toPhysical()
	return r.members, passes, nil
}

// run is one call of Draw.
type run struct {
	Problem
	Settings
	gaussian *randomfield.Gaussian
	climate  randomfield.Climate
	// slots has each value's place among the wanted ones, or -1.
	slots []int32
	// members holds values of the field, until the very end.
	members tensor.Dense
	readings
}

func (r *run) numberWanted() {
	r.slots = make([]int32, r.Observations.Operator.Columns)
	wanted := 0
	for i := range r.slots {
		if r.slots[i] = -1; r.Wanted == nil || r.Wanted[i] {
			r.slots[i] = int32(wanted)
			wanted++
		}
	}
	r.members = tensor.Zeros(r.Members, wanted)
}

func (r *run) isUnwanted(tile randomfield.Tile) bool {
	for at := range r.gaussian.Shares(tile, r.Problem.First) {
		if r.slots[at.Outer] >= 0 {
			return false
		}
	}
	return true
}

// add gives every member a tile's share.
func (r *run) add(tile randomfield.Tile, drawn tensor.Dense) {
	for member := range r.Members {
		from, to := drawn.At(member).Data, r.members.At(member).Data
		for at := range r.gaussian.Shares(tile, r.Problem.First) {
			if slot := r.slots[at.Outer]; slot >= 0 {
				to[slot] += at.Weight * from[at.Inner]
			}
		}
	}
}

// toPhysical turns the members' values of the field into the variables' own.
func (r *run) toPhysical() {
	m, cells, wanted := r.Model, r.Model.Layout.Cells(), r.members.Shape[1]
	trend := make([]float32, r.gaussian.Size())
	for step := range r.Observations.Length {
		gains := r.climate.At(trend, r.known(step))
		for place, slot := range r.slots[step*len(trend):][:len(trend)] {
			v := place / cells
			for i := int(slot); slot >= 0 && i < len(r.members.Data); i += wanted {
				r.members.Data[i] = float32(m.Link(v, m.Mean[v]+m.Std[v]*float64(trend[place]+gains[v]*r.members.Data[i])))
			}
		}
	}
}

func (r *run) known(step int) []float32 {
	return r.Context.Data[step*r.Model.Context:][:r.Model.Context]
}
