// Package pieces cuts a long record into overlapping pieces that can be drawn one
// at a time, and leaves out the stretches in which nothing is wanted.
package pieces

// Range is the steps From up to To.
type Range struct{ From, To int }

// Len returns the number of steps.
func (r Range) Len() int { return r.To - r.From }

// Has reports whether a step is among them.
func (r Range) Has(step int) bool { return step >= r.From && step < r.To }

// Widen returns r with a margin to either side, as far as that lies within other steps.
func (r Range) Widen(margin int, within Range) Range {
	return Range{max(r.From-margin, within.From), min(r.To+margin, within.To)}
}

// Piece is steps that are drawn together. Only its Own ones are kept: the rest is a
// margin, which shows them what was measured nearby.
type Piece struct {
	Range
	Own Range
}

// Cut covers the wanted steps of a record. Each is the
// own step of one piece. A piece has at most length steps, unless its margins leave
// too few of them, and ends early where going on would cost more than a new one.
func Cut(steps Range, wanted func(step int) bool, length, margin int) []Piece {
	var cut []Piece
	most := max(length-2*margin, margin, 1)
	for step := steps.From; step < steps.To; step++ {
		if !wanted(step) {
			continue
		}
		if n := len(cut); n == 0 || step-cut[n-1].Own.To > 2*margin || step-cut[n-1].Own.From >= most {
			cut = append(cut, Piece{Own: Range{From: step}})
		}
		last := &cut[len(cut)-1]
		last.Own.To = step + 1
		last.Range = last.Own.Widen(margin, steps)
	}
	return cut
}
