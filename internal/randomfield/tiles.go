package randomfield

import (
	"iter"
	"math"

	"sda/engine/tensor"
)

const (
	// overlapCells is the least that neighbouring tiles share in space.
	overlapCells = 24
	// marginSteps is the most that [Grid.Margin] is.
	marginSteps = 3
)

// Margin returns how many steps at either end of a tile only inform the others.
func (g Grid) Margin() int { return min(marginSteps, (g.Tile[0]-1)/2) }

// NewGrid returns a grid with the largest tiles that fit in a laptop's memory, and none
// longer than a record of the given steps needs.
func NewGrid(variables, x, y int, periodic [2]bool, steps int) Grid {
	const mostSide, mostValues, mostSteps, leastSteps = 160, 3 << 17, 32, 16
	g := Grid{Variables: variables, X: x, Y: y, Periodic: periodic}
	side := max(min(mostSide, int(math.Sqrt(mostValues/leastSteps/float64(variables)))), 2*overlapCells)
	for axis, n := range [2]int{x, y} {
		if g.Tile[1+axis] = n; n > side {
			shared := overlapCells
			if periodic[axis] {
				shared = 0
			}
			tiles := ceilDiv(n-shared, side-overlapCells)
			g.Tile[1+axis] = ceilDiv(n-shared, tiles) + overlapCells
		}
	}
	// A short record needs room beyond its ends, or its torus would tie its last steps to its first.
	needed := max(steps+1, min(2*steps, leastSteps))
	g.Tile[0] = min(max(mostValues/(variables*g.Tile[1]*g.Tile[2]), leastSteps), mostSteps, needed) &^ 1
	return g
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

// Tile is a box, and its share in the result at each place. The shares of all the
// tiles sum to 1. In space they fade into each other.
type Tile struct {
	Box
	weights [3][]float32
}

// span is a tile along one axis.
type span struct {
	from    int
	weights []float32
}

// Tiles covers some steps of the grid. Each step has one tile in time.
func (g Grid) Tiles(first, steps int) []Tile { return g.tilesOf(g.spansOfSteps(first, steps)) }

func (g Grid) tilesOf(inTime []span) (tiles []Tile) {
	alongX, alongY := spansOfCells(g.X, g.Tile[1], g.Periodic[0]), spansOfCells(g.Y, g.Tile[2], g.Periodic[1])
	for _, t := range inTime {
		for _, x := range alongX {
			for _, y := range alongY {
				box := Box{[3]int{t.from, x.from, y.from}, [3]int{len(t.weights), len(x.weights), len(y.weights)}}
				tiles = append(tiles, Tile{box, [3][]float32{t.weights, x.weights, y.weights}})
			}
		}
	}
	return tiles
}

func (g Grid) spansOfSteps(first, steps int) (spans []span) {
	margin := g.Margin()
	inner := steps - 2*margin
	count := max(ceilDiv(inner, g.Tile[0]-2*margin), 1)
	for i := range count {
		from, to := i*inner/count, (i+1)*inner/count+2*margin
		s := span{first + from, make([]float32, to-from)}
		for t := range s.weights {
			if (t >= margin || i == 0) && (t < to-from-margin || i == count-1) {
				s.weights[t] = 1
			}
		}
		spans = append(spans, s)
	}
	return spans
}

// Trimmed returns a tile without the sides on which no cell of a map [x, y] is needed. Each
// side stays a whole number of quarters, since every size has tables of its own.
func (g Grid) Trimmed(t Tile, needed []bool) Tile {
	low, high := [2]int{t.Size[1], t.Size[2]}, [2]int{}
	for i, is := range Crop(g, t.Box, needed) {
		if x, y := i/t.Size[2], i%t.Size[2]; is {
			low, high = [2]int{min(low[0], x), min(low[1], y)}, [2]int{max(high[0], x+1), max(high[1], y+1)}
		}
	}
	for axis, side := range [2]int{g.X, g.Y} {
		n := t.Size[1+axis]
		if g.Periodic[axis] && n == side || low[axis] >= high[axis] {
			continue
		}
		size := ceilDiv(ceilDiv(4*(high[axis]-low[axis]), n)*n, 4)
		from := min(low[axis], n-size)
		t.From[1+axis], t.Size[1+axis], t.weights[1+axis] = (t.From[1+axis]+from)%side, size, t.weights[1+axis][from:from+size]
	}
	return t
}

func spansOfCells(cells, side int, periodic bool) (spans []span) {
	count, travel, gaps := 1, 0, 1
	if side < cells && periodic {
		count = ceilDiv(cells, side-overlapCells)
		travel, gaps = cells, count
	} else if side < cells {
		count = ceilDiv(cells-overlapCells, side-overlapCells)
		travel, gaps = cells-side, count-1
	}
	totals := make([]float32, cells)
	for i := range count {
		s := span{i * travel / gaps, make([]float32, side)}
		for j := range side {
			// The square leaves the cells near a tile's edge almost wholly to its neighbour.
			depth := float32(min(j, side-1-j) + 1)
			s.weights[j] = depth * depth
			totals[(s.from+j)%cells] += s.weights[j]
		}
		spans = append(spans, s)
	}
	for _, s := range spans {
		for j := range s.weights {
			s.weights[j] /= totals[(s.from+j)%cells]
		}
	}
	return spans
}

// Share is one of a tile's values: its index within the tile and within whole maps,
// and the tile's weight there.
type Share struct {
	Inner, Outer int
	Weight       float32
}

// Shares yields the values in which a tile has a share. The whole maps start at step first.
func (g Grid) Shares(t Tile, first int) iter.Seq[Share] {
	return func(yield func(Share) bool) {
		for row := range t.Size[0] * g.Variables * t.Size[1] {
			layer, x := row/t.Size[1], row%t.Size[1]
			weight := t.weights[0][layer/g.Variables] * t.weights[1][x]
			outer := (((t.From[0]-first)*g.Variables+layer)*g.X + (t.From[1]+x)%g.X) * g.Y
			for y := 0; y < t.Size[2] && weight > 0; y++ {
				column := t.From[2] + y
				if column >= g.Y {
					column -= g.Y
				}
				if !yield(Share{row*t.Size[2] + y, outer + column, weight * t.weights[2][y]}) {
					return
				}
			}
		}
	}
}

// Within returns the index in a box of a value of whole maps that start at step first,
// or false if the box does not hold it.
func (g Grid) Within(b Box, first, index int) (int, bool) {
	step, v, x, y := g.locate(Box{Size: [3]int{0, g.X, g.Y}}, index)
	step, x, y = step+first-b.From[0], (x-b.From[1]+g.X)%g.X, (y-b.From[2]+g.Y)%g.Y
	return ((step*g.Variables+v)*b.Size[1]+x)*b.Size[2] + y, step >= 0 && step < b.Size[0] && x < b.Size[1] && y < b.Size[2]
}

// HasSoundTile reports whether the tile is large enough to overlap its neighbours.
func (g Grid) HasSoundTile() bool {
	fits := func(side, cells int) bool { return side == cells || side > overlapCells && side < cells }
	return g.Tile[0] >= 2 && fits(g.Tile[1], g.X) && fits(g.Tile[2], g.Y)
}

// FitsATile reports whether the cells of a reading of whole maps lie so close together
// that some tile holds them all, wherever they are.
func (g Grid) FitsATile(row []tensor.Entry) bool {
	first := int(row[0].Column)
	for _, e := range row {
		apart := [2]int{int(e.Column)/g.Y%g.X - first/g.Y%g.X, int(e.Column)%g.Y - first%g.Y}
		for axis, side := range [2]int{g.X, g.Y} {
			distance := max(apart[axis], -apart[axis])
			if g.Periodic[axis] {
				distance = min(distance, side-distance)
			}
			if g.Tile[1+axis] < side && distance > overlapCells/2 {
				return false
			}
		}
	}
	return true
}
