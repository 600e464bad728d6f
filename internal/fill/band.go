package fill

import (
	"math"

	"sda/internal/data/kind"
	"sda/internal/data/record"
	"sda/internal/fill/gaps"
	"sda/internal/vector"
)

// A band from a few dozen members is speckled by chance. On a grid, each half of a cell's band
// therefore takes the mean width of those nearby cells whose spread differs from its own by no
// more than chance would (Lee's sigma filter). A coast or the edge of a shower stays sharp.

// widths is a band's halves below and above its median, and the members' deviation. A half
// that ends at a bound, such as no rain, is NaN: it is neither pooled nor changed.
type widths struct{ below, above, spread float32 }

// bandPool smooths the bands of one map at a time.
type bandPool struct {
	nx, ny int
	// tolerated is the largest ratio of two spreads that chance explains.
	tolerated float32
	// now and next have an entry for each cell. The spread is 0 where there is no band.
	now, next []widths
}

func newBandPool(nx, ny, members int) *bandPool {
	// Members come in mirrored pairs, so the logarithm of their deviation is off by 1/√members.
	const deviations = 2
	tolerated := math.Exp(deviations / math.Sqrt(float64(members)))
	return &bandPool{nx, ny, float32(tolerated), make([]widths, nx*ny), make([]widths, nx*ny)}
}

// smoothBands pools the bands of a grid's fills, which are in the order of their members.
func smoothBands(r *gaps.Record, fills []placed, drawn gaps.Ensemble) {
	layout, cells := r.Kinds.Layout, r.Kinds.Layout.Cells()
	if cells == 1 || len(fills) == 0 {
		return
	}
	nx, ny := layout.Extent()
	pool := newBandPool(nx, ny, len(drawn.Members(0)))
	for from, to := 0, 0; from < len(fills); from = to {
		clear(pool.now)
		for ; to < len(fills) && fills[to].step == fills[from].step && fills[to].Place/cells == fills[from].Place/cells; to++ {
			f := fills[to]
			floor, ceiling, isCensored := r.Bounds(f.step, f.Place)
			if !isCensored && r.Kind(f.Place).Form != kind.Direction {
				pool.now[f.Place%cells] = widthsOf(f.Fill, drawn.Members(to), floor, ceiling)
			}
		}
		pool.smooth(fills[from:to])
		for i := from; i < to; i++ {
			f := &fills[i]
			floor, ceiling, _ := r.Bounds(f.step, f.Place)
			pool.now[f.Place%cells].apply(&f.Fill, floor, ceiling)
		}
	}
}

func widthsOf(f record.Fill, members []float64, floor, ceiling float64) widths {
	squares, low, high := 0.0, math.Inf(1), math.Inf(-1)
	for _, member := range members {
		squares, low, high = squares+(member-f.Mean)*(member-f.Mean), min(low, member), max(high, member)
	}
	w := widths{float32(f.Median - f.Low), float32(f.High - f.Median), float32(math.Sqrt(squares / float64(len(members))))}
	if low <= floor {
		w.below = float32(math.NaN())
	}
	if high >= ceiling {
		w.above = float32(math.NaN())
	}
	return w
}

func (w widths) apply(f *record.Fill, floor, ceiling float64) {
	if w.spread > 0 && !vector.IsGap(w.below) {
		f.Low = max(f.Median-float64(w.below), floor)
	}
	if w.spread > 0 && !vector.IsGap(w.above) {
		f.High = min(f.Median+float64(w.above), ceiling)
	}
}

// smooth pools each cell with the eight around it, at distances that double.
func (p *bandPool) smooth(fills []placed) {
	const farthest = 4
	for distance := 1; distance <= farthest; distance *= 2 {
		clear(p.next)
		for _, f := range fills {
			if cell := f.Place % len(p.now); p.now[cell].spread > 0 {
				p.next[cell] = p.pooled(cell, distance)
			}
		}
		p.now, p.next = p.next, p.now
	}
}

// pooled returns the mean over a cell and its neighbours at a distance. These count in opposite
// pairs, so that a spread that rises steadily from a cloud's edge stays as it is.
func (p *bandPool) pooled(cell, distance int) widths {
	nx, ny := p.nx, p.ny
	own, x, y := p.now[cell], cell/ny, cell%ny
	// Each doubling finds less noise left to explain a difference.
	tolerated := 1 + (p.tolerated-1)/float32(math.Sqrt(float64(distance)))
	sum, counts := own, widths{1, 1, 1}
	for _, way := range [4][2]int{{1, 0}, {0, 1}, {1, 1}, {1, -1}} {
		dx, dy := distance*way[0], distance*way[1]
		if x-dx < 0 || x+dx >= nx || min(y-dy, y+dy) < 0 || max(y-dy, y+dy) >= ny {
			continue
		}
		a, b := p.now[cell-dx*ny-dy], p.now[cell+dx*ny+dy]
		if both := (a.spread + b.spread) / 2; a.spread == 0 || b.spread == 0 || both > tolerated*own.spread || own.spread > tolerated*both {
			continue
		}
		sum.spread, counts.spread = sum.spread+a.spread+b.spread, counts.spread+2
		if below := a.below + b.below; !vector.IsGap(below) {
			sum.below, counts.below = sum.below+below, counts.below+2
		}
		if above := a.above + b.above; !vector.IsGap(above) {
			sum.above, counts.above = sum.above+above, counts.above+2
		}
	}
	return widths{sum.below / counts.below, sum.above / counts.above, sum.spread / counts.spread}
}
