package randomfield

import "slices"

// Tiles that follow each other in time agree where they join, as long as both see readings
// nearby. Where an outage or a lasting cloud crosses the join they do not. A further tile,
// the bridge, is then centred on the join, and each side fades into it.

// Steps is the steps From up to To of a record.
type Steps struct{ From, To int }

// BridgeSteps returns how far a bridge reaches to either side. On a very large grid, of
// which few steps can be held, that is no further than any tile's margin.
func (g Grid) BridgeSteps() int {
	const mostValues = 1 << 22
	return max(min(g.Tile[0]/2, mostValues/g.Size()), g.Margin())
}

// BridgedTiles covers the wanted steps, among those that are known. IsOut says whether an
// outage spans some steps. The ends of the wanted steps count as joins too, so that whoever
// draws the steps beyond them meets the same bridge.
func (g Grid) BridgedTiles(wanted, known Steps, isOut func(Steps) bool) []Tile {
	if known.To-known.From <= g.Tile[0] {
		return g.Tiles(known.From, known.To-known.From)
	}
	around := func(s Steps, margin int) Steps {
		return Steps{max(s.From-margin, known.From), min(s.To+margin, known.To)}
	}
	seen := around(wanted, g.Margin())
	spans, joins := g.spansOfSteps(seen.From, seen.To-seen.From), []int{wanted.From, wanted.To}
	for _, s := range spans[1:] {
		joins = append(joins, s.from+g.Margin())
	}
	slices.Sort(joins)
	reach := g.BridgeSteps()
	fade := float32(max(reach-g.Margin(), 2))
	var bridges []span
	// taken is the bridges' share in each known step.
	taken := make([]float32, known.To-known.From)
	for _, join := range joins {
		if join == known.From || join == known.To || !isOut(around(Steps{join, join}, g.Margin())) {
			continue
		}
		steps := around(Steps{join, join}, reach)
		bridge := span{steps.From, make([]float32, steps.To-steps.From)}
		for i := range bridge.weights {
			away := max(steps.From+i-join, join-1-steps.From-i)
			bridge.weights[i] = max(1-float32(away)/fade, 0)
			taken[steps.From+i-known.From] += bridge.weights[i]
		}
		bridges = append(bridges, bridge)
	}
	for _, s := range spans {
		for i := range s.weights {
			s.weights[i] *= max(1-taken[s.from+i-known.From], 0)
		}
	}
	for _, s := range bridges {
		for i := range s.weights {
			s.weights[i] /= max(taken[s.from+i-known.From], 1)
		}
	}
	return g.tilesOf(append(spans, bridges...))
}
