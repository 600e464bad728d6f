package grid

import (
	"slices"

	"sda/internal/data/series"
	"sda/internal/randomfield"
)

// tiles returns those that have a share in some wanted value, in order of their steps.
func (r *run) tiles() ([]randomfield.Tile, error) {
	g, size := r.gaussian, r.gaussian.Size()
	first := slices.IndexFunc(r.slots, func(slot int32) bool { return slot >= 0 })
	if first < 0 {
		return nil, nil
	}
	last := len(r.slots) - 1
	for r.slots[last] < 0 {
		last--
	}
	source, err := series.DecodeSource(r.Model.Source, r.Model.Layout)
	if err != nil {
		return nil, err
	}
	masked := source.Mask(size)
	wanted := randomfield.Steps{From: r.Steps.From + first/size, To: r.Steps.From + last/size + 1}
	tiles := g.BridgedTiles(wanted, randomfield.Steps(r.Steps), func(s randomfield.Steps) bool { return r.isOut(s, masked) })
	tiles = slices.DeleteFunc(tiles, r.isUnwanted)
	if g.IsTiled() {
		needed := r.neededCells(masked)
		for i := range tiles {
			tiles[i] = g.Trimmed(tiles[i], needed)
		}
	}
	return tiles, nil
}

func (r *run) isUnwanted(tile randomfield.Tile) bool {
	for at := range r.gaussian.Shares(tile, r.Steps.From) {
		if r.slots[at.Outer] >= 0 {
			return false
		}
	}
	return true
}

// neededCells marks all cells but those of land, say, that are neither wanted nor read.
func (r *run) neededCells(masked []bool) []bool {
	needed := make([]bool, r.Model.Layout.Cells())
	for place, is := range masked {
		if !is {
			needed[place%len(needed)] = true
		}
	}
	for i, slot := range r.slots {
		if slot >= 0 {
			needed[i%len(needed)] = true
		}
	}
	for _, e := range r.Observations.Operator.Entries {
		needed[int(e.Column)%len(needed)] = true
	}
	return needed
}

// isOut reports whether, all through some steps, a variable has no reading in some square
// of the grid that is mostly not masked.
func (r *run) isOut(steps randomfield.Steps, masked []bool) bool {
	const side = 24
	g := r.gaussian
	nx, ny := max(g.X/side, 1), max(g.Y/side, 1)
	squareOf := func(place int) int { return (place/(g.X*g.Y)*nx+place/g.Y%g.X*nx/g.X)*ny + place%g.Y*ny/g.Y }
	// unread counts each square's open cells, less its masked ones, until a reading clears it.
	unread := make([]int, g.Variables*nx*ny)
	for place, is := range masked {
		if is {
			unread[squareOf(place)]--
		} else {
			unread[squareOf(place)]++
		}
	}
	if slices.Max(unread) <= 0 { // A narrow sea fills no square.
		for place, is := range masked {
			if !is {
				unread[squareOf(place)] = 1
			}
		}
	}
	for _, rows := range r.byStep[steps.From-r.Steps.From : steps.To-r.Steps.From] {
		for _, i := range rows {
			unread[squareOf(int(r.Observations.Operator.Row(int(i))[0].Column)%len(masked))] = 0
		}
	}
	return slices.Max(unread) > 0
}
