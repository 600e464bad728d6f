package cpu

import "sda/engine/internal/kernel"

const (
	// rowBlock is the most rows in one call of a tile. They stay in cache while one
	// panel after another passes over them.
	rowBlock = 384
	// leastRows is enough rows to repay fetching a panel.
	leastRows = 48
	// widestTile is the most columns of any tile.
	widestTile = 64
)

// panel is the columns of a product that one tile computes.
type panel struct {
	tile        kernel.Tile
	from, width int
	// packed is those columns of a constant right factor, side by side.
	packed []float32
}

// panels covers the columns of a right factor [depth, columns] with the tiles
// that take least time for calls of the given rows. It packs constant, unless nil.
func (l *lowering) panels(rows, depth, columns int, constant []float32) []panel {
	const latency, overhead = 8, 2 // in multiply-adds of one vector
	cost, choice := make([]int, columns+1), make([]kernel.Tile, columns+1)
	for left := 1; left <= columns; left++ {
		for i, t := range l.kernels.Tiles {
			c := ceilDiv(min(rows, rowBlock), t.Rows)*max(t.Rows*t.Vectors+overhead, latency+overhead) + cost[max(0, left-t.Width)]
			if t.Width > left {
				c += rows
			}
			if i == 0 || c < cost[left] {
				cost[left], choice[left] = c, t
			}
		}
	}
	var panels []panel
	for from := 0; from < columns; {
		t := choice[columns-from]
		p := panel{tile: t, from: from, width: min(t.Width, columns-from)}
		if constant != nil {
			p.packed = make([]float32, depth*t.Width)
			for k := range depth {
				copy(p.packed[k*t.Width:], constant[k*columns+from:][:p.width])
			}
		}
		panels, from = append(panels, p), from+p.width
	}
	l.needs.panel, l.needs.zeros = max(l.needs.panel, depth*widestTile), max(l.needs.zeros, depth)
	return panels
}

// multiply computes some panels of the product whose left factor is set in
// w.product. An addend without data is zero.
func (w *worker) multiply(panels []panel, out, right, addend kernel.Operand) {
	p, zero := &w.product, kernel.Operand{Data: w.zeros}
	p.Zeros = w.zeros
	for i := range panels {
		panel := &panels[i]
		p.B, p.Out, p.Addend = w.fetch(panel, right), columnsFrom(out, panel.from), zero
		if addend.Data != nil {
			p.Addend = columnsFrom(addend, panel.from)
		}
		if panel.width == panel.tile.Width {
			panel.tile.Run(p)
			continue
		}
		// The tile is wider than what is left, so it writes elsewhere first.
		result, term := p.Out, p.Addend
		p.Out, p.Addend = kernel.Operand{Data: w.edge, Stride: panel.tile.Width}, zero
		panel.tile.Run(p)
		w.combine(w.kernels.Add.Full, p.Rows, panel.width, result, p.Out, term)
	}
}

// fetch returns a panel of the right factor. It copies one that is too narrow for
// its tile, or whose rows would all fall into a few sets of the cache.
func (w *worker) fetch(panel *panel, right kernel.Operand) kernel.Operand {
	if panel.packed != nil {
		return kernel.Operand{Data: panel.packed, Stride: panel.tile.Width}
	}
	right = columnsFrom(right, panel.from)
	collides := right.Stride%128 == 0 && w.product.Rows > 2*panel.tile.Rows
	if panel.width == panel.tile.Width && !collides {
		return right
	}
	packed := kernel.Operand{Data: w.panel, Stride: panel.tile.Width}
	w.apply(w.kernels.Copy, w.product.Taps*w.product.Depth, panel.width, packed, right)
	return packed
}

// columnsFrom returns a matrix from a column on.
func columnsFrom(m kernel.Operand, column int) kernel.Operand {
	return kernel.Operand{Data: m.Data[column:], Stride: m.Stride}
}
