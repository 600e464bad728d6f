package plot

import (
	"image"
	"math"

	"sda/app/internal/draw"
	"sda/internal/axis"
)

// The maps are of what was measured, of that with the fills, and of the band's width.
const (
	measuredMap = iota
	filledMap
	bandMap
	maps
)

// narrow is the width of a canvas under which the filled map stands above the other two.
const narrow = 620

// panel returns where a map is drawn, without its title and its scale.
func (p *Plot) panel(bounds draw.Rect, which int) draw.Rect {
	tile := bounds.Tile(which, maps, 0, 1, 18)
	if top := p.rowHeight(bounds.W); bounds.W < narrow && which == filledMap {
		tile = bounds.Inset(0, 0, 0, bounds.H-top)
	} else if bounds.W < narrow {
		tile = bounds.Inset(0, top, 0, 0).Tile(which/2, 2, 0, 1, 10)
	}
	return tile.Inset(0, titleHeight+4, 0, 36).Fit(p.aspect())
}

func (p *Plot) aspect() float64 { return min(max(p.Map.Aspect, 0.25), 4) }

// rowHeight returns the height of a map of some width, with its title and its scale.
func (p *Plot) rowHeight(width float64) float64 { return min(width/p.aspect(), 440) + 60 }

// MapHeight returns the height that the maps need on a canvas of some width.
func (p *Plot) MapHeight(width float64) float64 {
	if width < narrow {
		return p.rowHeight(width) + p.rowHeight(width/2)
	}
	return p.rowHeight(width / maps)
}

// cellAt returns the cell in a column and a row of a map.
func (p *Plot) cellAt(column, row int) int {
	nx, ny := p.Layout.Extent()
	if p.Map.FlipX {
		column = nx - 1 - column
	}
	if !p.Map.FlipY {
		row = ny - 1 - row
	}
	return column*ny + row
}

// colourRange returns, for the variable shown, the values at the ends of the colours and the widest band, each less its rare extremes.
func (p *Plot) colourRange() [3]float64 {
	if known, ok := p.ranges[p.First]; ok {
		return known
	}
	cells, values, widths := p.Layout.Cells(), []float64{}, []float64{}
	const samples, prime = 20_000, 7919
	for k := range min(samples, p.Steps*cells) {
		n := k * prime % (p.Steps * cells)
		i := n/cells*p.Layout.Size() + p.First*cells + n%cells
		if at := int(p.fillAt[i]); at > 0 {
			low, high := p.band(&p.outcome.Fills, at-1)
			widths = append(widths, high-low)
		} else if !math.IsNaN(p.Values[i]) {
			values = append(values, p.Values[i])
		}
	}
	low, high := axis.ColourRange(values)
	_, widest := axis.ColourRange(widths)
	p.ranges[p.First] = [3]float64{low, high, widest}
	return p.ranges[p.First]
}

// shade returns the colour at a share of a map's scale.
func (p *Plot) shade(which int, share float64) draw.Colour {
	if which == bandMap {
		share = 0.5 - min(share, 1)/2
	}
	return p.Theme.Field.At(share)
}

// Masked returns the colour of places that are never filled, such as land.
func Masked() draw.Colour { return draw.Colour{R: 0x84, G: 0x88, B: 0x8e, Opacity: 1} }

// colourOf returns the colour of an index on a map.
func (p *Plot) colourOf(which, index int, scale [3]float64) draw.Colour {
	value := p.Values[index]
	switch fills, n := p.fillOf(index); {
	case p.isMasked(index % p.Layout.Size()):
		return Masked()
	case fills != nil && which == bandMap:
		low, high := p.band(fills, n)
		return p.shade(which, (high-low)/scale[2])
	case fills != nil && which == filledMap:
		value = fills.Mean[n]
	case p.fillAt[index] > 0 || math.IsNaN(value):
		return draw.Colour{} // The hatching shows through.
	case which == bandMap:
		return p.shade(which, 0)
	}
	return p.shade(which, (value-scale[0])/(scale[1]-scale[0]))
}

func paint(width, height int, colour func(column, row int) draw.Colour) *image.RGBA {
	pixels := image.NewRGBA(image.Rect(0, 0, width, height))
	for i := range width * height {
		c := colour(i%width, i/width)
		copy(pixels.Pix[4*i:], []uint8{c.R, c.G, c.B, uint8(255 * c.Opacity)})
	}
	return pixels
}

func (p *Plot) drawMaps(c draw.Canvas) {
	nx, ny := p.Layout.Extent()
	first, scale := p.Step*p.Layout.Size()+p.First*p.Layout.Cells(), p.colourRange()
	name, unit := p.Title(p.First), 1.0
	if p.isPressure() {
		name, unit = p.Layout.Variables[p.First]+" (hPa)", p.Map.Hectopascals[p.First]
	}
	for which, title := range [maps]string{"Measured", "Filled: " + name, "Width of the 90% band"} {
		box := p.panel(c.Bounds(), which)
		c.Text(title, box.X, box.Y-11, draw.Font{Colour: p.Theme.Ink, Align: draw.Left, Size: 12, Bold: true, Room: box.W})
		c.Clip(box, func() {
			hatching := new(draw.Path)
			for x := box.X - box.H; x < box.Right(); x += 7 {
				hatching.Line(draw.Point{X: x, Y: box.Bottom()}, draw.Point{X: x + box.H, Y: box.Y})
			}
			c.Stroke(hatching, draw.Pen{Colour: p.Theme.Soft.Faded(0.45), Width: 1})
		})
		c.Image(paint(nx, ny, func(column, row int) draw.Colour { return p.colourOf(which, first+p.cellAt(column, row), scale) }), box, false)
		c.Stroke(new(draw.Path).Box(box), draw.Pen{Colour: p.Theme.Rule, Width: 1})
		p.drawCoasts(c, box)
		if which == filledMap && p.Map.Hectopascals != nil {
			p.drawContours(c, box, first, unit)
		}
		p.markCells(c, box, first)

		low, high, bar := unit*scale[0], unit*scale[1], draw.Rect{X: box.X, Y: box.Bottom() + 7, W: box.W, H: 7}
		if which == bandMap {
			low, high = 0, unit*scale[2]
		}
		c.Image(paint(64, 1, func(column, _ int) draw.Colour { return p.shade(which, float64(column)/63) }), bar, true)
		for _, value := range axis.Ticks(low, high, box.W/55) {
			x := bar.X + (value-low)/(high-low)*bar.W
			c.Text(draw.Number(value, 6), min(max(x, bar.X+8), bar.Right()-8), bar.Bottom()+10, p.small(draw.Centre))
		}
	}
}

// markCells rings a map's suspect readings, and frames the cells that a trial hid.
func (p *Plot) markCells(c draw.Canvas, box draw.Rect, first int) {
	nx, ny := p.Layout.Extent()
	w, h, rings := box.W/float64(nx), box.H/float64(ny), new(draw.Path)
	corner := func(index int) (_ draw.Point, isShown bool) {
		cell := index - first
		mirrored := p.cellAt(cell/ny, cell%ny) // Mirroring is its own inverse.
		return draw.Point{X: box.X + float64(mirrored/ny)*w, Y: box.Y + float64(mirrored%ny)*h}, cell >= 0 && cell < nx*ny
	}
	for _, i := range p.outcome.Suspects {
		if at, isShown := corner(i); isShown {
			rings.Circle(draw.Point{X: at.X + w/2, Y: at.Y + h/2}, max(w, 4.5))
		}
	}
	c.Stroke(rings, draw.Pen{Colour: p.Theme.Modes[1], Width: 2})
	var xs, ys axis.Extent
	for n := 0; p.Trial != nil && n < len(p.Trial.Indices); n++ {
		if at, isShown := corner(p.Trial.Indices[n]); isShown {
			xs.Add(at.X)
			ys.Add(at.Y)
		}
	}
	if xs.Count > 0 {
		frame := draw.Rect{X: xs.Low, Y: ys.Low, W: xs.High - xs.Low + w, H: ys.High - ys.Low + h}
		c.Stroke(new(draw.Path).Box(frame), draw.Pen{Colour: p.Theme.Ink, Width: 1.5, Dashed: true})
	}
}

// selectCells is [Plot.Select] on the map nearest to where the drag began.
func (p *Plot) selectCells(bounds draw.Rect, from, to draw.Point) (indices []int, covered draw.Rect) {
	distance := func(r draw.Rect) float64 {
		return from.Distance(draw.Point{X: min(max(from.X, r.X), r.Right()), Y: min(max(from.Y, r.Y), r.Bottom())})
	}
	box := p.panel(bounds, 0)
	for which := range maps {
		if other := p.panel(bounds, which); distance(other) < distance(box) {
			box = other
		}
	}
	nx, ny := p.Layout.Extent()
	w, h := box.W/float64(nx), box.H/float64(ny)
	column := func(x float64) int { return min(max(int((x-box.X)/w), 0), nx-1) }
	row := func(y float64) int { return min(max(int((y-box.Y)/h), 0), ny-1) }
	left, right, top, bottom := column(min(from.X, to.X)), column(max(from.X, to.X)), row(min(from.Y, to.Y)), row(max(from.Y, to.Y))
	for x := left; x <= right; x++ {
		for y := top; y <= bottom; y++ {
			indices = append(indices, p.Step*p.Layout.Size()+p.First*p.Layout.Cells()+p.cellAt(x, y))
		}
	}
	return indices, draw.Rect{X: box.X + float64(left)*w, Y: box.Y + float64(top)*h, W: float64(right+1-left) * w, H: float64(bottom+1-top) * h}
}
