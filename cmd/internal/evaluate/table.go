package evaluate

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"sda/internal/learn/simulation"
)

// String gives the mean to the second digit of its standard error.
func (e Estimate) String() string {
	if e.Error == 0 {
		return fmt.Sprintf("%.4g", e.Mean)
	}
	digits := min(6, max(0, 1-int(math.Floor(math.Log10(e.Error)))))
	return fmt.Sprintf("%.*f ± %.*f", digits, e.Mean, digits, e.Error)
}

// Title says what was evaluated.
func (r Report) Title() string {
	s := r.Settings
	subject := strings.Join(slices.DeleteFunc([]string{s["model"], s["ensemble"], s["scenario"]}, func(v string) bool { return v == "" }), ", ")
	return fmt.Sprintf("%s (members: %s, cases: %d)", subject, s["members"], len(r.Methods[0].Cases))
}

// scoreNames lists the scores that some method has, in reading order.
func (r Report) scoreNames() []string {
	order := []string{
		rmse, spread, spreadOverError, crps, coverage, residual, logPrior, logLikelihood, w1, w1OverFloor, spreadOverFilter,
		signShare, correlation, correlationAll, meanCorrelation, physics, spectrumError, passes, seconds,
	}
	return slices.DeleteFunc(order, func(name string) bool {
		return !slices.ContainsFunc(r.Methods, func(s Summary) bool { _, ok := s.Scores[name]; return ok })
	})
}

func (s Summary) cell(name string) string {
	e, ok := s.Scores[name]
	switch {
	case !ok:
		return "-"
	case name == signShare:
		return fmt.Sprintf("%.2f to %.2f", e.Lowest, e.Highest)
	}
	return e.String()
}

// WriteTable prints a column for each method. With many methods, as in tuning,
// it prints a row for each instead, the lowest CRPS first.
func (r Report) WriteTable(w io.Writer) error {
	const mostColumns = 6
	table := tabwriter.NewWriter(w, 0, 0, 3, ' ', 0)
	row := func(head string, cells []string) { fmt.Fprintf(table, "%s\t%s\n", head, strings.Join(cells, "\t")) }
	fmt.Fprintln(table, r.Title())
	if len(r.Methods) > mostColumns {
		names := []string{crps, rmse, spreadOverError, seconds}
		row("", names)
		for _, s := range slices.SortedStableFunc(slices.Values(r.Methods), byCRPS) {
			row(s.Method, each(names, s.cell))
		}
	} else {
		row("", each(r.Methods, func(s Summary) string { return s.Method }))
		for _, name := range r.scoreNames() {
			row(name, each(r.Methods, func(s Summary) string { return s.cell(name) }))
		}
	}
	for _, s := range r.Methods {
		if i := slices.IndexFunc(s.Cases, func(c Record) bool { return c.Warning != "" }); i >= 0 {
			fmt.Fprintf(table, "warning: %s, first in case %d: %s\n", s.Method, s.Cases[i].Case, s.Cases[i].Warning)
		}
	}
	for _, s := range r.Methods {
		if s.ByVariable != nil {
			fmt.Fprint(table, simulation.Table([]simulation.Twins{*s.ByVariable}))
		}
	}
	return table.Flush()
}

func byCRPS(a, b Summary) int { return cmp.Compare(a.Scores[crps].Mean, b.Scores[crps].Mean) }

func each[T, U any](items []T, f func(T) U) []U {
	mapped := make([]U, len(items))
	for i, item := range items {
		mapped[i] = f(item)
	}
	return mapped
}
