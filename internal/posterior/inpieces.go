package posterior

import (
	"context"
	"fmt"
	"slices"

	"sda/engine/state"
	"sda/engine/tensor"
	"sda/internal/posterior/pieces"
	"sda/internal/vector"
)

// InPieces draws a long trajectory in overlapping pieces, so that working memory does not
// grow with its length, and leaves out the stretches in which nothing is wanted.
//
// Two pieces draw nearly the same member where they overlap, since they share its noise.
// One fades into the other over the Fade steps to either side of their join.
type InPieces struct {
	Drawer
	Layout state.Layout
	Fade   int
}

// Draw implements [Drawer].
func (d InPieces) Draw(ctx context.Context, p Problem, s Settings) (Members, error) {
	cut, size := d.cut(p), d.Layout.Size()
	if len(cut) == 1 && cut[0].Range == p.Steps {
		return d.Drawer.Draw(ctx, p, s)
	}
	// firsts counts the wanted values before each step.
	firsts := make([]int, p.Steps.Len()+1)
	for step := range p.Steps.Len() {
		firsts[step+1] = firsts[step] + p.wantedIn(step, size)
	}
	whole := Members{Values: tensor.Zeros(s.Members, firsts[p.Steps.Len()])}
	for n, piece := range cut {
		kept, part := piece.Own.Widen(d.Fade, p.Steps), p.Part(piece.Range, size)
		isJoined := n > 0 && cut[n-1].Own.To == piece.Own.From
		if !isJoined {
			kept.From = piece.Own.From
		}
		part.Wanted = make([]bool, piece.Len()*size)
		for i := (kept.From - piece.From) * size; i < (kept.To-piece.From)*size; i++ {
			part.Wanted[i] = p.Wanted == nil || p.Wanted[i+(piece.From-p.Steps.From)*size]
		}
		drawn, err := d.Drawer.Draw(ctx, part, s.During(float64(n)/float64(len(cut)), float64(n+1)/float64(len(cut))))
		if err != nil {
			return Members{}, fmt.Errorf("in the piece that starts at step %d: %w", piece.From, err)
		}
		fading := 0
		if isJoined {
			fading = piece.Own.From + d.Fade - kept.From
		}
		fadeIn(whole.Values, drawn.Values, firsts[kept.From-p.Steps.From:kept.To-p.Steps.From+1], fading)
		whole.Passes = max(whole.Passes, drawn.Passes)
	}
	return whole, nil
}

// cut returns the pieces of a problem.
func (d InPieces) cut(p Problem) []pieces.Piece {
	length, margin := d.Reach()
	// An observation of several steps must lie whole within every piece that keeps any of them.
	for i := 0; p.Observations != nil && i < p.Observations.Len(); i++ {
		first, last := p.Observations.Steps(i)
		if needed := d.Fade + last - first; needed > margin {
			length, margin = max(length, 5*needed), needed
		}
	}
	// A custom operator reads the whole trajectory, and an instrument's offset is one for all of it.
	isTied := len(p.Custom) > 0 || p.Observations != nil && len(p.Observations.Instruments()) > 0
	if isTied || p.Wanted == nil && p.Steps.Len() <= length {
		return []pieces.Piece{{Range: p.Steps, Own: p.Steps}}
	}
	size := d.Layout.Size()
	cut := pieces.Cut(p.Steps, func(step int) bool { return p.wantedIn(step-p.Steps.From, size) > 0 }, length, margin)
	for i := range cut {
		ends := pieces.Range{From: d.endOfOutage(p, cut[i].Own.From, -1, length), To: d.endOfOutage(p, cut[i].Own.To-1, 1, length) + 1}
		cut[i].Range = ends.Widen(margin, p.Steps)
	}
	return cut
}

// endOfOutage follows, from a step in a direction, the wanted variables that have no value there.
// It returns the last step at which one still has none, or gives up after so many steps.
// A piece that saw only one end of a long gap would draw other members than the whole.
func (d InPieces) endOfOutage(p Problem, step, direction, most int) int {
	cells, size, end := d.Layout.Cells(), d.Layout.Size(), step
	for v := 0; p.Values.Data != nil && v < len(d.Layout.Variables); v++ {
		first := func(step int) int { return (step-p.Steps.From)*size + v*cells }
		if p.Wanted != nil && !slices.Contains(p.Wanted[first(step):][:cells], true) {
			continue
		}
		isOut := func(step int) bool {
			return p.Steps.Has(step) && !slices.ContainsFunc(p.Values.Data[first(step):][:cells], func(x float32) bool { return !vector.IsGap(x) })
		}
		for at := step; isOut(at) && (at-step)*direction <= most; at += direction {
			if (at-end)*direction > 0 {
				end = at
			}
		}
	}
	return end
}

func (p Problem) wantedIn(step, size int) (count int) {
	if p.Wanted == nil {
		return size
	}
	for _, isWanted := range p.Wanted[step*size:][:size] {
		if isWanted {
			count++
		}
	}
	return count
}

// fadeIn copies a piece's members into the whole, where each of its steps starts at one of
// firsts. Over so many of those steps, it takes over gradually from what is there.
func fadeIn(whole, drawn tensor.Dense, firsts []int, fading int) {
	for member := range whole.Shape[0] {
		to, from := whole.Data[member*whole.Shape[1]:], drawn.Data[member*drawn.Shape[1]:]
		for step := range len(firsts) - 1 {
			share := float32(step+1) / float32(fading+1)
			for i := firsts[step]; i < firsts[step+1]; i++ {
				if next := from[i-firsts[0]]; step < fading {
					to[i] += share * (next - to[i])
				} else {
					to[i] = next
				}
			}
		}
	}
}
