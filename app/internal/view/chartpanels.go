package view

import (
	"math"
	"slices"

	"sda/app/internal/contour"
	"sda/app/internal/draw"
	"sda/internal/axis"
)

// drawChartPanels draws two small charts, and under them two pictures of where the members disagree.
// Each row has a colour bar.
func (p *Picture) drawChartPanels(c draw.Canvas, in draw.Rect) {
	const heading, footing, gap = 24, 36, 10
	size := p.newPlane(in.Inset(4, 0, 4, 0).Tile(0, 2, 0, 1, gap).Tile(0, 1, 0, 2, 0).Inset(0, heading, 0, footing))
	panel := func(column, row float64, title string) plane {
		pl := size
		pl.X, pl.Y = in.X+(in.W-gap)/2-size.W+column*(size.W+gap), in.Y+heading+row*(heading+size.H+footing)
		c.Text(title, pl.X, pl.Y-12, p.title(pl.W))
		return pl
	}
	bar := func(under plane, width float64, palette *draw.Palette, low, high float64) {
		box := draw.Rect{X: under.X, Y: under.Bottom() + 7, W: width, H: 7}
		drawPalette(c, box, palette)
		c.Text(p.Amount(low, 4), box.X, box.Bottom()+12, p.note(draw.Left))
		c.Text(p.Amount(high, 4), box.Right(), box.Bottom()+12, p.note(draw.Right))
	}

	if p.Truth.Data == nil && p.Posterior.Count() > 1 {
		other := panel(0, 0, "Another member")
		// The next member has the opposite noise, so it is the least like this one.
		other.drawChart(c, trajectory(p.Posterior.Members, p.Member+1), "")
		other.veil(c)
	} else {
		panel(0, 0, "Hidden truth").drawChart(c, trajectory(p.Truth, 0), "none")
	}
	mean := panel(1, 0, "Mean")
	mean.drawChart(c, p.Posterior.Mean, "")
	mean.veil(c)
	low, high := p.Range()
	mean.X -= size.W + gap
	bar(mean, 2*size.W+gap, p.Theme.Chart, low, high)

	_, scale := p.shownUnit()
	level := p.sharedLevel()
	panel(0, 1, p.Amount(level/scale, 6)+" in each member").drawSpaghetti(c, level)
	spread := panel(1, 1, "Where they disagree")
	// Members that know nothing differ by about the variable's deviation, and by more at lively places.
	ticks := append([]float64{scale * p.Model.Std[p.Variable]}, axis.Ticks(0, 2.5*scale*p.Model.Std[p.Variable], 8)...)
	widest := ticks[len(ticks)-1] / scale
	c.Fill(new(draw.Path).Box(spread.Rect), p.Theme.Well)
	if p.Posterior.Spread.Data != nil {
		spread.paintBy(c, spread.slice(p.Posterior.Spread), p.Theme.Spread, 0, widest, true)
	} else if p.Posterior.Count() == 1 {
		spread.show(c, p.Posterior.Spread, 0, "needs two members")
	}
	spread.drawLand(c)
	spread.veil(c)
	bar(spread, size.W, p.Theme.Spread, 0, widest)
}

// sharedLevel is the contour that is drawn for every member, in the unit shown.
func (p *Picture) sharedLevel() float64 {
	mean := p.Model.Mean[p.Variable]
	if scale := p.Atlas.Hectopascals(p.Variable); scale > 0 {
		// The isobar at the lower quartile goes round the lows, in any season.
		var some []float64
		for i, values := 0, p.Posterior.Mean.Data; i < len(values); i += 1 + len(values)/1000 {
			if p.Masked == nil || !p.Masked[i%len(p.Masked)] {
				some = append(some, float64(values[i]))
			}
		}
		if slices.Sort(some); len(some) > 0 {
			mean = some[len(some)/4]
		}
		return contour.IsobarSpacing * math.Round(scale*mean/contour.IsobarSpacing)
	}
	if near := axis.Ticks(mean, mean+p.Model.Std[p.Variable], 5); len(near) > 0 {
		return near[0]
	}
	return mean
}

// drawSpaghetti draws one contour of each of the first members. The lines run together where they agree.
func (pl plane) drawSpaghetti(c draw.Canvas, level float64) {
	const mostMembers = 16
	c.Fill(new(draw.Path).Box(pl.Rect), pl.Theme.Well)
	pl.drawLand(c)
	for member := range min(pl.Posterior.Count(), mostMembers) {
		line := pl.contours().Path(pl.contourField(pl.Posterior.Members.At(member)).Segments(level))
		c.Stroke(line, draw.Pen{Colour: pl.Theme.Modes[member%len(pl.Theme.Modes)], Width: 1})
	}
	pl.veil(c)
}
