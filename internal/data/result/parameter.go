package result

import (
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"

	"gonum.org/v1/gonum/stat"

	"sda/internal/data/kind"
)

// A Parameter is what was inferred of one of a simulator's parameters.
type Parameter struct {
	Name      string       `json:"name"`
	Posterior Distribution `json:"posterior"`
	Prior     Distribution `json:"prior"`

	// Variable is its place among the layout's.
	Variable int `json:"-"`
	// Members has each member's value, and Simulated evenly spaced quantiles of the values in the
	// training runs, from the least to the greatest. Both are in order.
	Members, Simulated []float64 `json:"-"`
}

// A Distribution sums up the values of a parameter.
type Distribution struct {
	Mean   float64 `json:"mean"`
	Std    float64 `json:"std"`
	Least  float64 `json:"min"`
	Low    float64 `json:"q05"`
	Median float64 `json:"q50"`
	High   float64 `json:"q95"`
	Most   float64 `json:"max"`
}

// Parameter sums up a variable that has one value in each member. Simulated is as in [Parameter].
func (e Ensemble) Parameter(variable int, simulated []float64) Parameter {
	p := Parameter{Name: e.Layout.Variables[variable], Variable: variable, Simulated: simulated}
	for member := range e.Members.Shape[0] {
		p.Members = append(p.Members, e.at(member*e.Members.Shape[1]*e.Layout.Size()+variable*e.Layout.Cells()))
	}
	slices.Sort(p.Members)
	p.Posterior, p.Prior = describe(p.Members), describe(simulated)
	// The two ends are no fair sample of the prior, and would widen it.
	if inner := simulated[1 : len(simulated)-1]; len(inner) > 1 {
		p.Prior.Mean, p.Prior.Std = stat.MeanStdDev(inner, nil)
	}
	return p
}

func describe(sorted []float64) Distribution {
	d := Distribution{
		Mean: stat.Mean(sorted, nil), Least: sorted[0], Most: sorted[len(sorted)-1],
		Low: kind.Quantile(sorted, 0.05), Median: kind.Quantile(sorted, 0.5), High: kind.Quantile(sorted, 0.95),
	}
	if len(sorted) > 1 {
		d.Std = stat.StdDev(sorted, nil)
	}
	return d
}

// ParameterTable lays out each parameter's posterior beside its prior. It is empty if there are none.
func ParameterTable(parameters []Parameter) string {
	if len(parameters) == 0 {
		return ""
	}
	var text strings.Builder
	w := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	fmt.Fprintln(w, "parameter\tposterior\t90% band\tprior\t90% band")
	for _, p := range parameters {
		fmt.Fprintf(w, "%s\t%s\t%s\n", p.Name, p.Posterior.cells(p.Prior), p.Prior.cells(p.Prior))
	}
	_ = w.Flush() // A strings.Builder takes everything.
	return text.String()
}

func (d Distribution) cells(prior Distribution) string {
	digits := digitsWithin(prior.Least, prior.Most)
	return fmt.Sprintf("%.*g ± %.2g\t%.*g to %.*g", digits, d.Mean, d.Std, digits, d.Low, digits, d.High)
}

// Range spells a range of values.
func Range(least, most float64) string {
	digits := digitsWithin(least, most)
	return fmt.Sprintf("%.*g to %.*g", digits, least, digits, most)
}

// digitsWithin returns enough digits to tell the values of a range apart, even far from zero.
func digitsWithin(least, most float64) int {
	const fewest, all = 3, 15
	digits := fewest
	for size := max(most, -least); (size > 3*(most-least) || size >= 1000) && digits < all; size /= 10 {
		digits++
	}
	return digits
}
