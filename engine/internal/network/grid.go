package network

import (
	"fmt"

	"sda/engine/graph"
)

// fold packs squares of side by side cells into the channels. A grid that does
// not divide is padded with zeros, and an axis of length 1 is left alone.
func fold(h *graph.Node, side int) *graph.Node {
	sx, sy := sideOf(h.Dim(2), side), sideOf(h.Dim(3), side)
	nx, ny := (h.Dim(2)+sx-1)/sx, (h.Dim(3)+sy-1)/sy
	padded := graph.Pad(graph.Pad(h, 2, 0, nx*sx-h.Dim(2)), 3, 0, ny*sy-h.Dim(3))
	squares := graph.Transpose(graph.Reshape(padded, -1, sx, ny, sy*h.Dim(4)), 0, 2, 1, 3)
	return graph.Reshape(squares, h.Dim(0), h.Dim(1), nx, ny, -1)
}

// unfold undoes fold, back to the grid of like.
func unfold(h, like *graph.Node, side int) *graph.Node {
	sx, sy := sideOf(like.Dim(2), side), sideOf(like.Dim(3), side)
	rows := graph.Transpose(graph.Reshape(h, -1, h.Dim(3), sx, h.Dim(4)/sx), 0, 2, 1, 3)
	padded := graph.Reshape(rows, h.Dim(0), h.Dim(1), h.Dim(2)*sx, h.Dim(3)*sy, -1)
	return graph.Slice(graph.Slice(padded, 2, 0, like.Dim(2)), 3, 0, like.Dim(3))
}

// folded returns how many cells of like's grid fold packs into one.
func folded(like *graph.Node, side int) int {
	return sideOf(like.Dim(2), side) * sideOf(like.Dim(3), side)
}

func sideOf(length, side int) int {
	if length == 1 {
		return 1
	}
	return side
}

// block is a residual block at a resolution, 0 being the finest.
type block func(name string, h *graph.Node, resolution int) *graph.Node

// pyramid is the U shape: blocks, then the coarser resolutions added to their
// own input, then blocks again.
func (s Spec) pyramid(l layers, h *graph.Node, resolution int, apply block) *graph.Node {
	stack := func(h *graph.Node, index int) *graph.Node {
		for i := range s.Blocks[index] {
			h = apply(fmt.Sprintf("stack%d.block%d", index, i), h, resolution)
		}
		return h
	}
	h = stack(h, resolution)
	if resolution == len(s.Channels)-1 {
		return h
	}
	coarse := l.linear(fmt.Sprintf("down%d.weight", resolution), fold(h, 2), nil, s.Channels[resolution+1], graph.Pointwise(), 1, true)
	coarse = s.pyramid(l, coarse, resolution+1, apply)
	fine := l.linear(fmt.Sprintf("up%d.weight", resolution), coarse, nil, h.Dim(4)*folded(h, 2), graph.Pointwise(), 0.5, true)
	return stack(graph.Add(h, unfold(fine, h, 2)), len(s.Blocks)-1-resolution)
}
