package grid

import (
	"context"
	"fmt"
	"slices"

	"sda/engine/sample"
	"sda/engine/tensor"
	"sda/internal/posterior"
	"sda/internal/randomfield"
)

// Draw implements [posterior.Drawer].
func (d Drawer) Draw(ctx context.Context, p posterior.Problem, s posterior.Settings) (posterior.Members, error) {
	// The solver raises a noise of 0 to its least.
	r := &run{Drawer: d, Problem: p, Settings: s}
	r.Observations = p.Set(d.Model, 0)
	r.gaussian, r.climate = d.Model.RandomField()
	r.numberWanted()
	r.standardise()
	tiles, err := r.tiles()
	if err != nil {
		return posterior.Members{}, err
	}
	for i, tile := range tiles {
		if err := r.drawTile(ctx, tile, s.During(float64(i)/float64(len(tiles)), float64(i+1)/float64(len(tiles)))); err != nil {
			return posterior.Members{}, err
		}
	}
	// The bound is the sampler's own.
	if slices.ContainsFunc(r.members.Data, func(v float32) bool { return !(v > -1e3 && v < 1e3) }) {
		return posterior.Members{}, fmt.Errorf("%w: the observations may be in other units than the model", sample.ErrDiverged)
	}
	r.tighten()
	r.toPhysical()
	p.KeepMeasured(r.members)
	return posterior.Members{Values: r.members, Passes: r.passes}, nil
}

// run is one call of Draw.
type run struct {
	Drawer
	posterior.Problem
	posterior.Settings
	gaussian *randomfield.Gaussian
	climate  randomfield.Climate
	// slots has each value's place among the wanted ones, or -1.
	slots []int32
	// members holds values of the field, until the very end.
	members tensor.Dense
	passes  int
	readings
	// broad has the large scales at the steps of the last tile, whose box is widened to the grid in broadBox.
	broad    *randomfield.Broad
	broadBox randomfield.Box
}

func (r *run) drawTile(ctx context.Context, tile randomfield.Tile, s posterior.Settings) (err error) {
	g, inputs := r.gaussian, r.Model.Context
	if whole := (randomfield.Box{From: [3]int{tile.From[0]}, Size: [3]int{tile.Size[0], g.X, g.Y}}); g.IsTiled() && whole != r.broadBox {
		if r.broad, err = g.DrawBroad(ctx, s.Executor, whole, r.within(whole), drawsOf(s)); err != nil {
			return err
		}
		r.broadBox = whole
	}
	known := tensor.Of(r.Context.Data[(tile.From[0]-r.Steps.From)*inputs:][:tile.Size[0]*inputs], tile.Size[0], inputs)
	drawn, err := r.DrawBox(ctx, Box{Box: tile.Box, Readings: r.within(tile.Box), Known: known, Broad: r.broad}, s)
	if err == nil {
		r.add(tile, drawn.Ensemble)
		r.passes = drawn.Passes
	}
	return err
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

// add gives every member a tile's share.
func (r *run) add(tile randomfield.Tile, drawn tensor.Dense) {
	var shares []randomfield.Share
	for at := range r.gaussian.Shares(tile, r.Steps.From) {
		if at.Outer = int(r.slots[at.Outer]); at.Outer >= 0 {
			shares = append(shares, at)
		}
	}
	for member := range r.Members {
		from, to := drawn.At(member).Data, r.members.At(member).Data
		for _, at := range shares {
			to[at.Outer] += at.Weight * from[at.Inner]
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
