package observe

import (
	"fmt"
	"slices"

	"sda/engine/state"
	"sda/engine/tensor"
)

// block is a rectangle of cells. It may wrap around a periodic axis.
type block struct {
	layout              state.Layout
	x, y, width, height int
}

func newBlock(layout state.Layout, x, y, size int) (block, error) {
	if size < 0 {
		return block{}, fmt.Errorf("size must be positive, not %d", size)
	}
	b := block{layout, x, y, max(size, 1), 1}
	if len(layout.Grid) == 2 {
		b.height = b.width
	}
	nx, ny := layout.Extent()
	wrapsX, wrapsY := layout.Wraps()
	switch {
	case len(layout.Grid) == 0 && (x != 0 || y != 0 || size > 1):
		return b, fmt.Errorf("x, y and size need a grid, and the model has none")
	case x < 0 || x >= nx || y < 0 || y >= ny:
		return b, fmt.Errorf("cell (%d, %d) is outside the %d by %d grid; cells count from 0", x, y, nx, ny)
	case b.width > nx || b.height > ny || !wrapsX && x+b.width > nx || !wrapsY && y+b.height > ny:
		return b, fmt.Errorf("a block of size %d at (%d, %d) does not fit the %d by %d grid", size, x, y, nx, ny)
	}
	return b, nil
}

// mean is weight times a variable's mean over the block moved by (dx, dy).
func (b block) mean(variable, dx, dy int, weight float32) []tensor.Entry {
	nx, ny := b.layout.Extent()
	entries := make([]tensor.Entry, 0, b.width*b.height)
	for i := range b.width {
		for j := range b.height {
			column := b.layout.Index(variable, (b.x+i+dx+nx)%nx, (b.y+j+dy+ny)%ny)
			entries = append(entries, tensor.Entry{Column: int32(column), Weight: weight / float32(b.width*b.height)})
		}
	}
	return entries
}

// vorticity is ∂u/∂y - ∂v/∂x of the block's mean, by central differences
// between blocks that lie spacing cells to each side.
func (b block) vorticity(spacing int) []tensor.Entry {
	const u, v = 0, 1
	return slices.Concat(
		b.mean(u, 0, spacing, 0.5), b.mean(u, 0, -spacing, -0.5),
		b.mean(v, spacing, 0, -0.5), b.mean(v, -spacing, 0, 0.5),
	)
}
