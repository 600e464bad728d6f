package grid

import "sda/engine/model"

// Tiles says how a large grid is drawn: a tile at a time, and only where something is wanted.
type Tiles struct {
	// Count is 1 for a table or a small grid.
	Count int
	// Of, if there are several, holds for each cell the one tile that draws it, or -1 where tiles overlap.
	Of []int
}

// TilesOf returns a model's tiles.
func TilesOf(m *model.Model) Tiles {
	if m.Field == nil {
		return Tiles{Count: 1}
	}
	g, _ := m.RandomField()
	tiles := g.Tiles(0, 1)
	if len(tiles) == 1 {
		return Tiles{Count: 1}
	}
	t := Tiles{len(tiles), make([]int, m.Layout.Cells())}
	for i, tile := range tiles {
		for at := range g.Shares(tile, 0) {
			if at.Outer >= len(t.Of) {
				break // The other variables are tiled alike.
			}
			if t.Of[at.Outer] = i; at.Weight < 1 {
				t.Of[at.Outer] = -1
			}
		}
	}
	return t
}
