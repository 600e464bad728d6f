package lower

// A tile is the part of a product that one thread computes.
type tile struct {
	rows, columns int // the columns in vectors
	lanes         int // threads that share their weights
	workgroup     int
}

func (t tile) threads(p product) int {
	return p.batches * ceil(p.rows, t.rows*t.lanes) * t.lanes * p.columns / t.columns
}

// fits reports whether the tile divides the columns, and holds both halves of a gate.
func (t tile) fits(p product) bool {
	return p.columns%t.columns == 0 && (!p.gate || t.columns%2 == 0)
}

func (target Target) tile(p product) tile {
	if target.Software {
		return softwareTile(p, target.Quads)
	}
	return hardwareTile(p)
}

// hardwareTile returns the largest tile that leaves a GPU threads enough to hide
// its latency. None needs more than about 100 registers.
func hardwareTile(p product) tile {
	const enough = 256 * 64
	var t tile
	for _, size := range [][2]int{{8, 2}, {4, 2}, {2, 2}, {4, 1}} {
		next := tile{rows: size[0], columns: size[1], lanes: 1, workgroup: 64}
		if p.rows < next.rows {
			next.rows = 1
		}
		if next.fits(p) {
			if t = next; t.threads(p) >= enough {
				break
			}
		}
	}
	return t
}

// softwareTile returns a large tile, since loads are all that a processor's time
// goes to. It has few cores, and small workgroups spread evenly over them.
func softwareTile(p product, quads bool) tile {
	t := tile{rows: 1, lanes: 1, workgroup: 16}
	switch {
	case p.rows >= 32 && quads:
		t.rows, t.lanes = 8, 4
	case p.rows >= 32:
		t.rows = 8
	case p.rows >= 3:
		t.rows = 4
	}
	for _, t.columns = range []int{6, 4, 2, 1} {
		if t.fits(p) {
			break
		}
	}
	return t
}
