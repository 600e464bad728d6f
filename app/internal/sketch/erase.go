package sketch

import (
	"math"
	"slices"

	"sda/engine/observe"
)

// erase removes the rows under a spot. On a map, a sensor that reads at every
// step goes as a whole.
func (b Board) erase(rows []observe.Row, at Spot) []observe.Row {
	station := func(r observe.Row) place {
		r.Step = 0
		return placeOf(r)
	}
	readings := map[place]int{}
	for _, r := range rows {
		if len(b.Layout.Grid) == 2 && b.covers(r, at) {
			readings[station(r)]++
		}
	}
	return slices.DeleteFunc(rows, func(r observe.Row) bool {
		return b.covers(r, at) && (b.isNow(r, at) || readings[station(r)] >= b.Length)
	})
}

// covers reports whether the eraser touches a row, at any step.
func (b Board) covers(r observe.Row, at Spot) bool {
	variable, cell, _ := b.Layout.Find(r.Variable)
	if variable != at.Variable && !b.Layout.IsFlow() {
		return false
	}
	half := float64(max(1, r.Size)-1) / 2
	dx, dy := float64(max(r.X, cell))+half-at.X, float64(r.Y)+half-at.Y
	if len(b.Layout.Grid) < 2 {
		dy = 0
	}
	return math.Hypot(dx, dy) <= max(1.25*b.radius(), half)
}

func (b Board) isNow(r observe.Row, at Spot) bool {
	reach := [...]float64{at.Reach, 1.25 * b.radius(), 0}[len(b.Layout.Grid)]
	return math.Abs(float64(r.Step)-at.Step) <= max(0.5, reach)
}
