package evaluate

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"sda/cmd/internal/chart"
)

// A Study is the paper's on Lorenz 1963: models of several reaches k, each
// sampled with several numbers of corrections, in each regime.
type Study struct {
	Version     int      `json:"version"`
	Regimes     []string `json:"regimes"`
	Models      []string `json:"models"`
	Corrections []int    `json:"corrections"`
	// Reports is [regime][model]. Its methods are SDA with each number of
	// corrections, and last the particle filter.
	Reports [][]Report `json:"reports"`
}

// Save writes the study as JSON.
func (s Study) Save(path string) error { return writeJSON(path, s) }

// scores returns a score for each number of corrections, and the filter's.
func (s Study) scores(regime, model int, name string) (sda []Estimate, filter Estimate) {
	all := each(s.Reports[regime][model].Methods, func(m Summary) Estimate { return m.Scores[name] })
	return all[:len(s.Corrections)], all[len(s.Corrections)]
}

// WriteTable prints, in Markdown, each model's W1 over the floor and its log-prior.
func (s Study) WriteTable(w io.Writer) error {
	var text strings.Builder
	row := func(cells ...string) { fmt.Fprintf(&text, "| %s |\n", strings.Join(cells, " | ")) }
	row(append([]string{"Regime", "Model"}, each(s.Corrections, func(c int) string { return fmt.Sprint("C = ", c) })...)...)
	row(slices.Repeat([]string{"---"}, 2+len(s.Corrections))...)
	for r, regime := range s.Regimes {
		for m, model := range s.Models {
			distances, _ := s.scores(r, m, w1OverFloor)
			priors, _ := s.scores(r, m, logPrior)
			cells := []string{regime, model}
			for c, distance := range distances {
				cells = append(cells, fmt.Sprintf("%v (%.0f)", distance, priors[c].Mean))
			}
			row(cells...)
		}
	}
	_, err := fmt.Fprintf(w, "W1 over the floor (and log-prior) by corrections C\n\n%s", &text)
	return err
}

// Plot saves the paper's figure: its three statistics against the corrections.
func (s Study) Plot(path string) error {
	var rows [][]chart.Panel
	for r, regime := range s.Regimes {
		prior := s.panel(r, logPrior, regime+": log-prior")
		// A poor sampler's log-prior is thousands below, and would flatten the rest.
		_, filter := s.scores(r, 0, logPrior)
		prior.Low, prior.High = filter.Mean-200, filter.Mean+20
		distance := s.panel(r, w1OverFloor, "W1 over the floor")
		distance.LogY = true
		rows = append(rows, []chart.Panel{prior, s.panel(r, logLikelihood, "log-likelihood"), distance})
	}
	first := s.Reports[0][0]
	title := fmt.Sprintf("Lorenz 1963: %d cases of %s members, with standard errors", len(first.Methods[0].Cases), first.Settings["members"])
	return chart.Panels(title, rows...).Save(path)
}

func (s Study) panel(regime int, name, title string) chart.Panel {
	p := chart.Panel{Title: title, X: "corrections", Ticks: each(s.Corrections, func(c int) string { return fmt.Sprint(c) })}
	for m, model := range s.Models {
		scores, _ := s.scores(regime, m, name)
		p.Series = append(p.Series, chart.Series{
			Name:   model,
			Values: each(scores, func(e Estimate) float64 { return e.Mean }),
			Errors: each(scores, func(e Estimate) float64 { return e.Error }),
		})
	}
	_, filter := s.scores(regime, 0, name)
	p.Series = append(p.Series, chart.Series{Name: "particle filter", Values: slices.Repeat([]float64{filter.Mean}, len(s.Corrections)), Reference: true})
	return p
}
