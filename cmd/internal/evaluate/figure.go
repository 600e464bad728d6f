package evaluate

import (
	"errors"
	"slices"

	"sda/cmd/internal/chart"
)

// Plot saves each method's error by step, rank histogram and, for a flow, spectrum.
func (r Report) Plot(path string) error {
	errorsByStep := r.panel(chart.Panel{Title: "Error of the mean", X: "step", Y: "RMSE"}, func(c Record) []float64 { return c.Errors })
	ranks := r.panel(chart.Panel{Title: "Rank histogram", X: "members below the truth", Y: "share"}, func(c Record) []float64 { return c.Ranks })
	if len(ranks.Series) > 0 {
		bins := len(ranks.Series[0].Values)
		ranks.Series = append(ranks.Series, chart.Series{Name: "ideal", Values: slices.Repeat([]float64{1 / float64(bins)}, bins), Reference: true})
		for _, s := range ranks.Series {
			ranks.High = max(ranks.High, 1.1*slices.Max(s.Values))
		}
	}
	spectra := r.panel(chart.Panel{Title: "Energy spectrum", X: "wavenumber", Y: "energy", LogX: true, LogY: true}, func(c Record) []float64 { return c.Spectrum })
	if len(spectra.Series) > 0 {
		truth := meanOf(r.Methods[0].Cases, func(c Record) []float64 { return c.TrueSpectrum })
		spectra.Series = append(spectra.Series, chart.Series{Name: "ideal", Values: truth, Reference: true})
	}
	panels := slices.DeleteFunc([]chart.Panel{errorsByStep, ranks, spectra}, func(p chart.Panel) bool { return len(p.Series) == 0 })
	if len(panels) == 0 {
		return errors.New("without a truth there are no scores to plot; --pictures draws the ensembles")
	}
	return chart.Panels(r.Title(), panels).Save(path)
}

// panel adds the mean of a list over the cases, for each method that has it.
func (r Report) panel(p chart.Panel, list func(Record) []float64) chart.Panel {
	for _, s := range r.Methods {
		if values := meanOf(s.Cases, list); len(values) > 0 {
			p.Series = append(p.Series, chart.Series{Name: s.Method, Values: values})
		}
	}
	return p
}
