package worker

import (
	"math"

	"sda/app/fill/internal/message"
	"sda/app/internal/atlas"
	"sda/internal/assimilation"
	"sda/internal/coast"
	"sda/internal/data/dataset"
)

// mapOf lays a grid out as the page's other maps are if it is on the Earth, and otherwise
// with its coordinates growing to the right and upwards.
func mapOf(d *dataset.Dataset) *message.Map {
	if a := atlas.Of(&assimilation.Model{Layout: d.Layout, Source: d.Source, Mean: means(d)}); a != nil {
		m := &message.Map{FlipX: a.FlipX, FlipY: a.FlipY, Aspect: a.Aspect}
		for v := range d.Layout.Variables {
			m.Hectopascals = append(m.Hectopascals, a.Hectopascals(v))
		}
		if rings, err := coast.Parse(coast.File()); err == nil && a.WantsLand() {
			a.AddLand(rings)
		}
		for _, outline := range a.Coasts {
			line := make([][2]float64, len(outline))
			for i, p := range outline {
				line[i] = [2]float64{p.X, p.Y}
			}
			m.Coasts = append(m.Coasts, line)
		}
		return m
	}
	nx, ny := d.Layout.Extent()
	m := &message.Map{Aspect: float64(nx) / float64(ny)}
	if len(d.Axes) == 2 && len(d.Axes[0].Values) > 1 && len(d.Axes[1].Values) > 1 {
		x, y := d.Axes[0], d.Axes[1]
		dx, dy := x.Values[1]-x.Values[0], y.Values[1]-y.Values[0]
		if m.FlipX, m.FlipY = dx < 0, dy < 0; x.Units == y.Units && dx*dy != 0 {
			m.Aspect *= math.Abs(dx / dy)
		}
	}
	return m
}

// means returns that of each variable's measured values.
func means(d *dataset.Dataset) []float64 {
	cells, variables := d.Layout.Cells(), len(d.Layout.Variables)
	means, counts := make([]float64, variables), make([]float64, variables)
	for i, value := range d.Runs[0].States.Data {
		if v := i / cells % variables; !math.IsNaN(float64(value)) {
			counts[v]++
			means[v] += (float64(value) - means[v]) / counts[v]
		}
	}
	return means
}
