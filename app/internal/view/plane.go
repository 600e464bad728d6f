package view

import (
	"image"
	"image/color"
	"math"

	"sda/app/internal/draw"
	"sda/app/internal/sketch"
	"sda/engine/tensor"
)

// maskGrey is in the colour scale of neither theme.
var maskGrey = color.RGBA{R: 140, G: 140, B: 140, A: 255}

// A plane is a field's cells laid over a rectangle. Its columns and rows are a
// map's x and y, or a diagram's steps and x. Rows count upwards.
type plane struct {
	*Picture
	draw.Rect
	columns, rows int
	// isLarge marks the drawing surface. As a chart, it has labels and every isobar.
	isLarge bool
}

func (p *Picture) newPlane(in draw.Rect) plane {
	nx, ny := p.Model.Layout.Extent()
	if p.Kind() == Diagram {
		return plane{Picture: p, Rect: in, columns: p.Length, rows: nx}
	}
	if p.Atlas != nil {
		pale := *p
		pale.Theme.Field = p.Theme.Chart
		return plane{Picture: &pale, Rect: in.Fit(p.Atlas.Aspect), columns: nx, rows: ny}
	}
	return plane{Picture: p, Rect: in.Fit(float64(nx) / float64(ny)), columns: nx, rows: ny}
}

// Range returns the values at the two ends of a field's colours.
func (p *Picture) Range() (low, high float64) {
	if p.Model.Layout.IsFlow() {
		return -1.25 * p.Model.Std[0], 1.25 * p.Model.Std[0]
	}
	mean, std := p.Model.Mean[p.Variable], p.Model.Std[p.Variable]
	if scale := p.Atlas.Hectopascals(p.Variable); scale > 0 {
		const usual, reach = 1013, 45 // hPa
		return (usual - reach) / scale, (usual + reach) / scale
	}
	low, high = mean-2.75*std, mean+2.75*std
	if p.Model.System != "" {
		return low, high
	}
	// A user's deviation leaves out the season and the mean's pattern, which the observations show.
	for _, r := range p.Rows {
		if variable, _, ok := p.Model.Layout.Find(r.Variable); ok && variable == p.Variable && r.IsInstant() {
			low, high = min(low, r.Value), max(high, r.Value)
		}
	}
	return low, high
}

// orient turns a cell into its place from the lower left, so that north is up and east to the right. It is its own inverse.
func (pl plane) orient(column, row float64) (across, up float64) {
	if pl.Atlas != nil && pl.Atlas.FlipX {
		column = float64(pl.columns-1) - column
	}
	if pl.Atlas != nil && pl.Atlas.FlipY {
		row = float64(pl.rows-1) - row
	}
	return column, row
}

// at returns the centre of a cell.
func (pl plane) at(column, row float64) draw.Point {
	column, row = pl.orient(column, row)
	return xy(pl.X+(column+0.5)*pl.W/float64(pl.columns), pl.Bottom()-(row+0.5)*pl.H/float64(pl.rows))
}

func (pl plane) cellSize() draw.Point { return xy(pl.W/float64(pl.columns), pl.H/float64(pl.rows)) }

// Place implements [Surface].
func (pl plane) Place(spot sketch.Spot) draw.Point {
	if pl.Kind() == Diagram {
		return pl.at(spot.Step, spot.X)
	}
	return pl.at(spot.X, spot.Y)
}

// slice returns the plane's values, [column, row], in a trajectory [step, cell].
func (pl plane) slice(trajectory tensor.Dense) []float32 {
	if pl.Kind() == Diagram {
		return trajectory.Data
	}
	return trajectory.At(pl.Step).Data
}

// paint colours the plane by its values plus an offset. NaN stays clear.
func (pl plane) paint(c draw.Canvas, values []float32, offset float64, smooth bool) {
	low, high := pl.Range()
	pl.paintBy(c, values, pl.Theme.Field, low-offset, high-offset, smooth)
}

// paintBy spreads a palette over the values from low to high.
func (pl plane) paintBy(c draw.Canvas, values []float32, palette *draw.Palette, low, high float64, smooth bool) {
	const mostColumns = 2048
	stride := 1 + (pl.columns-1)/mostColumns
	pixels := image.NewRGBA(image.Rect(0, 0, pl.columns/stride, pl.rows))
	for column := range pixels.Rect.Dx() {
		for row := range pl.rows {
			x, y := pl.orient(float64(column*stride), float64(row))
			i := int(x)*pl.rows + int(y)
			if pl.Masked != nil && pl.Masked[i%len(pl.Masked)] {
				pixels.SetRGBA(column, pl.rows-1-row, maskGrey)
			} else if v := float64(values[i]); !math.IsNaN(v) {
				copy(pixels.Pix[pixels.PixOffset(column, pl.rows-1-row):], palette[draw.Shade((v-low)/(high-low))][:])
			}
		}
	}
	c.Image(pixels, pl.Rect, smooth && pl.Masked == nil)
}

// show paints a trajectory [step, cell], or an empty plane with a remark if it has no Data.
func (pl plane) show(c draw.Canvas, trajectory tensor.Dense, offset float64, remark string) {
	c.Fill(new(draw.Path).Box(pl.Rect), pl.Theme.Well)
	if trajectory.Data != nil {
		pl.paint(c, pl.slice(trajectory), offset, true)
		return
	}
	font := pl.note(draw.Centre)
	font.Room = pl.W - 8
	c.Text(remark, pl.X+pl.W/2, pl.Y+pl.H/2, font)
}

// veil fades the plane if the posterior is stale.
func (pl plane) veil(c draw.Canvas) {
	if pl.Stale {
		c.Fill(new(draw.Path).Box(pl.Rect), pl.Theme.Paper.Faded(0.55))
	}
}

// trajectory returns element i of trajectories that may be absent.
func trajectory(all tensor.Dense, i int) tensor.Dense {
	if all.Data == nil {
		return all
	}
	return all.At(i % all.Shape[0])
}
