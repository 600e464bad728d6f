package randomfield

import (
	"math"

	"sda/engine/tensor"
)

// This file restates a Gaussian and its readings on coarse cells, of which one tile holds the whole grid.

// coarseWidth returns about how many cells a coarse cell is wide.
func (g Grid) coarseWidth() int {
	const narrowest, mostCells = 4, 256
	return max(narrowest, ceilDiv(max(g.X, g.Y), mostCells))
}

// CoarseGrid returns the grid on which a [Broad] is drawn.
func (g Grid) CoarseGrid() Grid {
	x, y := ceilDiv(g.X, g.coarseWidth()), ceilDiv(g.Y, g.coarseWidth())
	return Grid{Variables: g.Variables, X: x, Y: y, Periodic: g.Periodic, Tile: [3]int{g.Tile[0], x, y}}
}

// splitScales sets the Gaussians of the coarse cells and of the fine part.
func (g *Gaussian) splitScales() {
	// Coarse cells resolve waves up to this many times the cutoff, where ρ is 4%.
	const resolved = 2
	// In a rough field, a tile corrects waves up to this many times longer than the fine part's.
	const longer = 3
	c := g.CoarseGrid()
	means := g.coarsening(c)
	g.coarse = &Gaussian{
		Grid: c, Scale: tensor.Of(alongAxes(means, g.Scale.Data), c.Variables, c.X, c.Y),
		Spectrum: g.coarseSpectrum(c, g.Spectrum), Overall: g.coarseSpectrum(c, g.Overall),
	}
	if g.Coarse.Data != nil {
		g.coarse.Spectrum = g.Coarse
	}
	if g.Patterns == nil {
		g.coarse.Overall = g.coarse.Spectrum
	} else {
		patterns := *g.Patterns
		patterns.Maps = tensor.Of(alongAxes(means, patterns.Maps.Data), patterns.Count(), c.Variables, c.X, c.Y)
		g.coarse.Patterns = &patterns
	}
	g.fine = &Gaussian{Grid: g.Grid, Scale: g.Scale, Spectrum: g.Spectrum, cutoff: math.Pi / float64(g.coarseWidth()) / resolved}
	g.unresolved, g.corrector = g.variancesWithin(g.cellsEach(c)), g
	if g.isRough() {
		g.corrector = &Gaussian{
			Grid: g.Grid, Scale: g.Scale, Spectrum: g.Spectrum, Overall: g.Overall, Patterns: g.Patterns, Nugget: g.Nugget, Volatility: g.Volatility,
			cutoff: g.fine.cutoff / longer,
		}
	}
}

// isRough reports whether no variable has slopes that carry far into a gap. Where one has, the
// pixels at the gap's edge tell of long waves too.
func (g *Gaussian) isRough() bool {
	// From squares of 2 cells a side to those of 4, the variance within them grows fivefold on a plane.
	const steepestGrowth = 3
	narrow := g.variancesWithin([2]float64{2, 2})
	for v, wide := range g.variancesWithin([2]float64{4, 4}) {
		if wide > steepestGrowth*narrow[v] {
			return false
		}
	}
	return true
}

// cellsEach returns the width of a coarser grid's cells along x and y. Around a periodic axis it need not be whole.
func (g Grid) cellsEach(c Grid) (each [2]float64) {
	for axis, sides := range [2][2]int{{g.X, c.X}, {g.Y, c.Y}} {
		each[axis] = float64(min(g.coarseWidth(), sides[0]))
		if g.Periodic[axis] {
			each[axis] = float64(sides[0]) / float64(sides[1])
		}
	}
	return each
}

// coarseCell returns which coarse cell of a width holds the centre of a cell.
func coarseCell(cell int, width float64) int { return int((float64(cell) + 0.5) / width) }

// unchanged is the matrix that leaves an axis of length 1 as it is.
func unchanged() *tensor.Sparse {
	m := tensor.NewSparse(1)
	m.Append(tensor.Entry{Weight: 1})
	return m
}

// coarsening returns the matrices that average maps over a coarser grid's cells.
func (g Grid) coarsening(c Grid) [3]*tensor.Sparse {
	along := func(cells, coarse int, width float64) *tensor.Sparse {
		rows, m := make([][]tensor.Entry, coarse), tensor.NewSparse(cells)
		for cell := range cells {
			at := coarseCell(cell, width)
			rows[at] = append(rows[at], tensor.Entry{Column: int32(cell)})
		}
		for _, row := range rows {
			for i := range row {
				row[i].Weight = 1 / float32(len(row))
			}
			m.Append(row...)
		}
		return m
	}
	each := g.cellsEach(c)
	return [3]*tensor.Sparse{unchanged(), along(g.X, c.X, each[0]), along(g.Y, c.Y, each[1])}
}

// refinement returns the matrices that interpolate a coarser grid's maps to a box, by Catmull and Rom's cubic.
func (g Grid) refinement(c Grid, b Box) [3]*tensor.Sparse {
	matrices := [3]*tensor.Sparse{unchanged()}
	for axis, coarse := range [2]int{c.X, c.Y} {
		m := tensor.NewSparse(coarse)
		for i := range b.Size[1+axis] {
			at := (float64(b.From[1+axis]+i)+0.5)/g.cellsEach(c)[axis] - 0.5
			below := math.Floor(at)
			s := at - below
			var row [4]tensor.Entry
			for j, weight := range [4]float64{-s * (1 - s) * (1 - s), 2 + s*s*(3*s-5), s * (1 + s*(4-3*s)), -s * s * (1 - s)} {
				column := int(below) + j - 1
				if g.Periodic[axis] {
					column = (column + 2*coarse) % coarse
				}
				row[j] = tensor.Entry{Column: int32(min(max(column, 0), coarse-1)), Weight: float32(weight / 2)}
			}
			m.Append(row[:]...)
		}
		matrices[1+axis] = m
	}
	return matrices
}

// coarseSpectrum returns the waves of a spectrum that a coarser grid resolves, at that grid's knots.
func (g Grid) coarseSpectrum(c Grid, spectrum tensor.Dense) tensor.Dense {
	each := g.cellsEach(c)
	var weights [3]*tensor.Sparse
	for axis, width := range [3]float64{1, each[0], each[1]} {
		from, to := g.knots()[axis], c.knots()[axis]
		weights[axis] = tensor.NewSparse(from.count)
		for knot := range to.count {
			weights[axis].Append(from.around(math.Copysign(to.frequency(knot), float64(to.count-2*knot)) / width)...)
		}
	}
	out := tensor.Of(alongAxes(weights, spectrum.Data), c.SpectrumShape()...)
	for v := range g.Variables {
		logs := out.At(v).At(logAmplitude).Data
		for i := range logs {
			logs[i] -= float32(math.Log(each[0]*each[1]) / 2)
		}
	}
	return out
}

// variancesWithin returns each variable's variance about its mean over rectangles with the given sides.
func (g *Gaussian) variancesWithin(each [2]float64) []float32 {
	t := g.torus(g.Tile)
	// A mean over a cell smooths much as a bell of the same variance does.
	lost := t.overWavenumbers([2]float64{1, 1}, func(kx, ky float64) float64 {
		return -math.Expm1(-(kx*kx*(each[0]*each[0]-1) + ky*ky*(each[1]*each[1]-1)) / 12)
	})
	variances := make([]float32, g.Variables)
	for v, power := range g.newFilter(g.Overall, t).power() {
		sum := 0.0
		for mode, p := range power {
			sum += multiplicity(mode%t.half(), t[2]) * float64(p*lost[mode%len(lost)])
		}
		variances[v] = float32(sum / float64(tensor.Size(t[:])))
	}
	return variances
}

// coarseReadings returns, for each coarse cell, the mean of the readings whose middles it holds.
// The less of the cell they cover, the less that tells of the cell's own mean.
func (g *Gaussian) coarseReadings(whole, box Box, r *Readings) *Readings {
	// aliased is the share of the variance within a cell that reaches even a whole one's mean.
	const aliased = 0.02
	type sums struct{ precision, value, cells float32 }
	c, each := g.coarse, g.cellsEach(g.coarse.Grid)
	all := make([]sums, c.Values(box))
	for i, value := range r.Value {
		row, total := r.Operator.Row(i), float32(0)
		for _, e := range row {
			total += e.Weight
		}
		if total < 0.5 {
			continue // A difference between cells says nothing of their level.
		}
		middle := row[len(row)/2].Column
		if side := int(math.Sqrt(float64(len(row)))); side*side == len(row) {
			middle = row[side/2*(side+1)].Column
		}
		step, v, x, y := g.locate(whole, int(middle))
		s := &all[((step*c.Variables+v)*c.X+coarseCell(x, each[0]))*c.Y+coarseCell(y, each[1])]
		precision := total * total / (r.Std[i]*r.Std[i] + nuggetOf(g.Nugget.Data, row))
		s.precision, s.value, s.cells = s.precision+precision, s.value+precision*value/total, s.cells+float32(len(row))
	}
	out := c.NewReadings(box)
	for i, s := range all {
		if s.cells == 0 {
			continue
		}
		scale, uncovered := c.Scale.Data[i%c.Size()], max(1-s.cells/float32(each[0]*each[1]), 0)
		variance := 1/s.precision + scale*scale*g.unresolved[i/(c.X*c.Y)%c.Variables]*(aliased+uncovered*uncovered)
		out.Add(s.value/s.precision, float32(math.Sqrt(float64(variance))), tensor.Entry{Column: int32(i), Weight: 1})
	}
	return out
}

// coarseBlock returns a block's readings of the coarse cells.
func (g *Gaussian) coarseBlock(b Block) Block {
	c := g.coarse
	whole, box := Box{Size: [3]int{b.Steps(), g.X, g.Y}}, Box{Size: [3]int{b.Steps(), c.X, c.Y}}
	out := Block{Values: tensor.Zeros(b.Steps(), c.Size()), Measured: make([]bool, c.Values(box)), Noise: make([]float32, c.Values(box))}
	r := g.coarseReadings(whole, box, g.Part(b, whole).Readings())
	for i, e := range r.Operator.Entries {
		out.Values.Data[e.Column], out.Measured[e.Column], out.Noise[e.Column] = r.Value[i], true, r.Std[i]
	}
	return out
}
