package chart

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"

	"sda/engine/observe"
	"sda/engine/tensor"
	"sda/internal/data/result"
)

// withParameters draws the states as they are drawn alone, and below them each parameter's posterior over its prior.
func (e Ensemble) withParameters() (Figure, error) {
	const perRow = 4
	f, err := e.states().figure()
	b := block{widths: []vg.Length{max(480/vg.Length(min(len(e.Parameters), perRow))-22, 100)}, height: 80}
	for row := range slices.Chunk(e.Parameters, perRow) {
		var panels []*plot.Plot
		for _, p := range row {
			panels = append(panels, e.parameterPanel(p))
		}
		b.rows = append(b.rows, panels)
	}
	f.key = append(f.key, keyEntry{"posterior", swatch{ink(0, 170)}}, keyEntry{"prior", swatch{ink(6, 70)}})
	f.blocks = append(f.blocks, b)
	return f, err
}

// states returns the ensemble without its parameters.
func (e Ensemble) states() Ensemble {
	isParameter := func(v int) bool {
		return slices.ContainsFunc(e.Parameters, func(p result.Parameter) bool { return p.Variable == v })
	}
	variables, cells := len(e.Layout.Variables), e.Layout.Cells()
	inState := func(i int) bool { return isParameter(i / cells % variables) }
	s := e
	s.Parameters, s.Rows = nil, slices.DeleteFunc(slices.Clone(e.Rows), func(r observe.Row) bool {
		v, _, ok := e.Layout.Find(r.Variable)
		return ok && isParameter(v)
	})
	s.Layout.Variables, s.Layout.Units, s.Kinds = without(e.Layout.Variables, isParameter), without(e.Layout.Units, isParameter), without(e.Kinds, isParameter)
	s.Truth, s.Masked, s.Exact = without(e.Truth, inState), without(e.Masked, inState), without(e.Exact, inState)
	s.Members = tensor.Of(without(e.Members.Data, inState), slices.Concat(e.Members.Shape[:2], s.Layout.Shape())...)
	return s
}

// without returns the items whose indices are not dropped.
func without[T any](items []T, isDropped func(index int) bool) (kept []T) {
	for i, item := range items {
		if !isDropped(i) {
			kept = append(kept, item)
		}
	}
	return kept
}

// parameterPanel shows two histograms, each as high as the panel, since a posterior may be a hundred times narrower than its prior.
func (e Ensemble) parameterPanel(p result.Parameter) *plot.Plot {
	const priorBins = 12
	panel := newPanel("", variableLabel(e.Layout, p.Variable), "")
	panel.HideY()
	// A long tail of the prior would leave the rest no room.
	from, to := p.Prior.Least, p.Prior.Most
	if inner := p.Simulated[len(p.Simulated)-2]; inner > from && to-inner > (inner-from)/4 {
		to = inner
	}
	from, to = min(from, p.Posterior.Least), max(to, p.Posterior.Most)
	// Scott's rule, for half as many members since they may be paired, and never too thin to see.
	width := max(3.5*p.Posterior.Std/math.Cbrt(float64(len(p.Members))/2), (to-from)/100)
	prior, posterior := histogram(p.Simulated, p.Prior.Least, min(to, p.Prior.Most), priorBins), histogram(p.Members, p.Posterior.Least-width/4, p.Posterior.Most+width/4, int((p.Posterior.Most-p.Posterior.Least)/width)+1)
	panel.Add(&plotter.Polygon{XYs: []plotter.XYs{prior}, Color: ink(6, 70)}, &plotter.Polygon{XYs: []plotter.XYs{posterior}, Color: ink(0, 170)})
	if len(e.Truth) > 0 {
		truth := float64(e.Truth[p.Variable*e.Layout.Cells()])
		panel.Add(line(plotter.XYs{{X: truth}, {X: truth, Y: 1}}, color.Black, 1, 3, 2))
	}
	return panel
}

// histogram returns the outline of the counts of values in equal bins, with the highest at 1.
func histogram(values []float64, from, to float64, bins int) plotter.XYs {
	counts, width := make([]float64, bins), (to-from)/float64(bins)
	for _, value := range values {
		if value <= to {
			counts[min(int((value-from)/width), bins-1)]++
		}
	}
	outline, highest := plotter.XYs{{X: from}}, slices.Max(counts)
	for i, count := range counts {
		outline = append(outline, plotter.XY{X: from + float64(i)*width, Y: count / highest}, plotter.XY{X: from + float64(i+1)*width, Y: count / highest})
	}
	return append(outline, plotter.XY{X: to})
}
